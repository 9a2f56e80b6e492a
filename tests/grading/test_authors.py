"""In made-up classes, no author is missing, and none is marked on another's file."""

import random
from unicodedata import normalize

import pytest

from isaldbg.grading.roster import find_submissions
from tests.grading.zips import zipped
from tests.support import seeds

NAMES = ["ana", "bo", "j.smith", "j.jones", "de_la_o", "team_2", "team_3", "zoë", "李", "s1", "s2"]
GROUPS = ["", "", "late/", "section-a/", "section-b/", "section-a/late/", "2026/cs_101/mon/"]
JUNK = ["index.html", ".DS_Store", "__MACOSX/._add.isal", "Thumbs.db", "marks.csv"]
NAMINGS = [
    "{name}",
    "{name}_add",
    "cs_101_{number}_{name}",
    "cs_10{section}_{number}_{name}",
    "hw_1_2026_{name}",
    "lab{section}_2026030{section}_{number}_{name}",
    "{name}_{number}_1_add",
    "cs_hw_attempt_2026-03-01-10-00-00_{name}",
]


def work(rng):
    """Choose the files that one student hands in. A dict is a zip, and the rest are not read."""
    return rng.choice(
        [
            {"add.isal": ""},
            {"add.isal": ""},
            {"add.isal": "", "report.pdf": ""},
            {"add.isal": "", "add-1.isal": ""},
            {"add.isal": "", "1_2_sub.isal": ""},
            {"work.zip": {"work/add.isal": "", "__MACOSX/work/._add.isal": ""}},
            {"work.zip": "broken"},
            {"add.docx": ""},
        ]
    )


def moodle(rng, names):
    separator = rng.choice(["/", "_/", "_"])
    for number, name in enumerate(names):
        start = f"{name.replace('_', ' ')}_{number}_assignsubmission_file{separator}"
        yield {start + file: content for file, content in work(rng).items()}


def canvas(rng, names):
    uploads = iter(rng.sample(range(9_900_000, 9_999_999), 99))
    for number, name in enumerate(names, start=310_111):
        start = f"{name.replace('.', '')}_{rng.choice(['', '', 'LATE_'])}{number}"
        yield {f"{start}_{next(uploads)}_{file}": each for file, each in work(rng).items()}


def blackboard(rng, names):
    for number, name in enumerate(names):
        files = {}
        for day in range(1, rng.randint(2, 4)):
            start = f"HW_1_{name}{number}_attempt_2026-03-0{day}-10-00-00"
            files[f"{start}.txt"] = ""
            files |= {f"{start}_{file}": each for file, each in rng.choice([work(rng), {}]).items()}
        yield files


def brightspace(rng, names):
    for number, name in enumerate(names, start=1001):
        days = rng.sample(range(1, 29), rng.randint(1, 3))
        starts = [f"{number}-555 - {name} - Mar {day}, 2026 900 AM/" for day in days]
        yield {start + file: each for start in starts for file, each in work(rng).items()}


def by_hand(rng, names):
    """Lay out loose files, folders and zips in groups. Namesakes are in different groups."""
    naming, groups = rng.choice(NAMINGS), rng.sample(GROUPS, rng.randint(1, 4))
    forms = rng.sample(["file", "folder", "zip"], rng.randint(1, 3))
    for number, name in enumerate(names):
        group = "other/" if name in names[:number] else rng.choice(groups)
        start = group + naming.format(name=name, number=20231234 + number, section=number % 2)
        form = rng.choice(forms)
        if form == "file":
            yield {start + rng.choice([".isal", ".isal", ".isal", ".docx", ".rar"]): ""}
        elif form == "zip":
            yield {f"{start}.zip": rng.choice([work(rng), work(rng), "broken"])}
        else:
            yield {f"{start}/{file}": content for file, content in work(rng).items()}


def late_and_nameless(rng, names):
    """Put a file with the assignment's name among the named files and folders of late students."""
    late = rng.choice(["late", "Late work", "section 2"])
    yield {f"{late}/add.isal": ""}
    for number, name in enumerate(names):
        if number % 3:
            yield {f"{name}{number}/{file}": content for file, content in work(rng).items()}
        else:
            ending = rng.choice([".isal", ".isal", ".pdf", ".rar", "/add.isal", "/add.docx"])
            yield {f"{late}/{name}{number}{ending}": ""}


def tiny_sections(rng, names):
    """Lay out three or four sections of two or three students, with a namesake in each."""
    for section in rng.sample(["mon", "tue", "wed", "thu"], rng.randint(3, 4)):
        for name in ["ana", *(f"{name}_{section}" for name in names[: rng.randint(1, 2)])]:
            yield {f"{section}/{name}.isal": ""}


def like_canvas(rng, names):
    """Name files by a course's number and a student's, with the late ones marked."""
    course, first = rng.choice([(101, 20231234), (31234, 20231234), (31234, 1)])
    for number, name in enumerate(names):
        late = rng.choice(["", "late_", "LATE_"]) if number else ""
        yield {f"cs_{late}{course}_{first + number}_{name}.isal": ""}


def like_students(rng, names):
    """Name the files of each section as one student might have named theirs."""
    naming = rng.choice(
        [
            "{day}/s{seat}.isal",
            "{day}/{name}.{extension}",
            "{day}_3123{section}_2023{section}00{seat}_{name}.{extension}",
        ]
    )
    for section, day in enumerate(["mon", "tue", "wed", "thu", "fri"][: rng.randint(3, 5)]):
        for seat in range(rng.randint(1, 3)):
            name, extension = "add", "isal"
            if seat:
                name, extension = f"{names[seat]}{day}", rng.choice(["isal", "pdf"])
            parts = {"day": day, "section": section, "seat": seat}
            yield {naming.format(**parts, name=name, extension=extension): ""}


def check_class(rng, layout, path):
    names = rng.sample(NAMES, rng.randint(4, len(NAMES)))
    authors = list(layout(rng, [*names, names[0]]))
    files = {name: content for each in authors for name, content in each.items()}
    files |= dict.fromkeys(rng.sample(JUNK, 2), "")
    form = rng.choice(["NFC", "NFD"])
    files = {normalize(form, name): content for name, content in files.items()}
    wrapper = rng.choice(["", "week 3/", "all.zip/"])
    if wrapper == "all.zip/":
        path.write_bytes(zipped({"all.zip": files}))
    else:
        path.write_bytes(zipped({wrapper + name: content for name, content in files.items()}))

    def authors_at(place):
        place = place.removeprefix(f"{path}/{wrapper}") + "/"
        return {
            number
            for number, own in enumerate(authors)
            if any(f"{name}/".startswith(place) or place.startswith(f"{name}/") for name in own)
        }

    roster = find_submissions([str(path)], 1000, has_cases=True)
    with_row = set()
    for row in roster.submissions:
        found = set().union(*map(authors_at, row.programs or [row.path]))
        assert len(found) == 1, (row, list(files))
        with_row |= found
    assert len(with_row) == len(authors), list(files)
    if layout in (moodle, canvas, blackboard, brightspace):
        assert len(roster.submissions) == roster.students == len(authors), list(files)
        assert roster.layout.lower() == layout.__name__
        assert len({row.id for row in roster.submissions}) == len(authors)
    elif len(roster.submissions) > len(authors):
        assert roster.is_in_doubt, list(files)


@pytest.mark.parametrize(
    ("layout", "count"),
    [
        (moodle, 60),
        (canvas, 150),
        (blackboard, 60),
        (brightspace, 60),
        (by_hand, 900),
        (late_and_nameless, 150),
        (tiny_sections, 60),
        (like_canvas, 60),
    ],
)
def test_every_author_has_a_row_with_only_their_own_files(tmp_path, layout, count):
    for seed in seeds(count):
        check_class(random.Random(seed), layout, tmp_path / "hw.zip")


def test_authors_share_a_row_only_if_it_says_what_was_assumed(tmp_path):
    path = tmp_path / "hw.zip"
    for seed in seeds(150):
        rng = random.Random(seed)
        files = [name for own in like_students(rng, rng.sample(NAMES, 3)) for name in own]
        path.write_bytes(zipped(dict.fromkeys(files, "")))
        roster = find_submissions([str(path)], 1000, has_cases=True)
        alone = [row for row in roster.submissions if not row.assumption]
        assert all(len(row.programs) <= 1 for row in alone), files
        named = sum(row.assumption.count(",") + 1 for row in roster.submissions if row.assumption)
        assert len(alone) + named == len(files), files
