"""Every student of a class gets one row, whatever was handed in and however it was packed."""

import json
import random
import shlex
import struct
import zipfile
import zlib
from pathlib import Path
from unicodedata import normalize

import pytest

from isaldbg.core.files import archives
from isaldbg.grading import file_tree
from tests.grading.zips import patched, zipped

RIGHT, WRONG = "Aa", "W"


def moodle(name, number, file="sol.isal"):
    """Make the path that Moodle gives to a student's file."""
    return f"{name}_{number}_assignsubmission_file_/{file}"


@pytest.fixture
def grade(cli):
    """Gives a function that grades a zip, and returns each row's cases passed, or its error.

    The whole JSON report is left in the function's `report` attribute.
    """
    Path("c.txt").write_text("[2] -> [4]\n[3] -> [6]\n")

    def call(content, *paths):
        if content is not None:
            Path("hw.zip").write_bytes(content if isinstance(content, bytes) else zipped(content))
        result = cli("test", *(paths or ["hw.zip"]), "--cases", "c.txt", "--json")
        call.report = json.loads(result.out.replace("\\\\", "/"))
        rows = {
            each["submission"]: each["error"] or sum(case["passed"] for case in each["cases"])
            for each in call.report["files"]
        }
        assert len(rows) == len(call.report["files"])
        return rows

    return call


@pytest.fixture(params=["zip", "wrapped", "zip in a zip", "folder", "wildcard"])
def grade_packed(request, grade):
    """Like `grade`, with the files packed in each of the ways that a teacher may have them."""

    def call(files):
        if request.param == "wrapped":
            return grade({f"Week 3/{name}": each for name, each in files.items()})
        if request.param == "zip in a zip":
            return grade({"all.zip": files, "__MACOSX/._all.zip": "\0"})
        if request.param == "zip":
            return grade(files)
        Path("hw.zip").write_bytes(zipped(files))
        with zipfile.ZipFile("hw.zip") as archive:
            archive.extractall("hw")
        return grade(None, "hw" if request.param == "folder" else "hw/*")

    return call


def test_moodle(grade_packed, grade):
    rows = grade_packed(
        {
            moodle("Zoë", 1): RIGHT.encode("utf-16"),
            "Zoë_1_assignsubmission_onlinetext_/onlinetext.html": "<p>see the file",
            moodle("Zoë", 2, "a.isal"): WRONG,
            moodle("Zoë", 2, "b.isal"): RIGHT,
            moodle("C", 3, "work.zip"): {"work/s.isasm": RIGHT, "__MACOSX/work/._s.isasm": "\0"},
            "D_4_assignsubmission_file/essay.docx": zipped({"word/document.xml": ""}),
            "E_5_assignsubmission_file_sol.isal": "; é\nW".encode("cp1252"),
            moodle("F", 6, "work.rar"): "Rar!",
            moodle("G", 7, ".DS_Store"): "\0",
            moodle("H", 8, "work.zip"): "PK broken",
        }
    )
    assert list(rows) == [
        "C (3)",
        "D (4)",
        "E (5)",
        "F (6)",
        "G (7)",
        "H (8)",
        "Zoë (1)",
        "Zoë (2)",
    ]
    assert [rows[name] for name in ("C (3)", "E (5)", "Zoë (1)", "Zoë (2)")] == [2, 0, 2, 2]
    assert "essay.docx: it is a word" in rows["D (4)"] and "not a zip" in rows["F (6)"]
    assert "hidden" in rows["G (7)"] and "work.zip: it is damaged" in rows["H (8)"]
    assert grade.report["files"][-1]["notes"] == [
        "marked: b.isal, the best of 2 programs",
        "not marked: a.isal: it passes 0 of 2",
    ]
    skipped = " ".join(each["file"] for each in grade.report["skipped"])
    assert all(name in skipped for name in ("a.isal", "onlinetext.html", "__MACOSX", ".DS_Store"))


@pytest.mark.parametrize(
    "grade_packed", ["zip", "wrapped", "zip in a zip", "folder"], indirect=True
)
def test_canvas(grade_packed, grade):
    rows = grade_packed(
        {
            "aa_101_9001_sol.isal": RIGHT,
            "aa_101_9002_report.pdf": "%PDF",
            "bb_LATE_102_9003_my_1_2_sol.isal": RIGHT,
            "cc_103_9004_sol.isal": RIGHT,
            "cc_103_9010_sol-1.isal": WRONG,
            "dd_104_text.html": "<p>",
            "ee_105_9006_work.zip": {"sol.isal": RIGHT},
        }
    )
    assert list(rows) == ["aa (101)", "bb (102)", "cc (103)", "dd (104)", "ee (105)"]
    assert [rows["aa (101)"], rows["bb (102)"], rows["cc (103)"], rows["ee (105)"]] == [2, 2, 2, 2]
    assert "text.html" in rows["dd (104)"]
    assert [each["late"] for each in grade.report["files"]] == [False, True, False, False, False]
    assert "sol-1.isal: it passes 0 of 2" in grade.report["files"][2]["notes"][1]


def test_canvas_with_hidden_names(grade):
    files = ["LATE_anon_x7Yq2_9001_a.isal", "anon_b3Kp9_9002_a.isal", "anon_b3Kp9_9003_b.isal"]
    assert grade(dict.fromkeys(files, RIGHT)) == {"anon_x7Yq2": 2, "anon_b3Kp9": 2}


@pytest.mark.parametrize(
    ("files", "rows"),
    [
        ("a.isal b.isal c.docx a.docx notes.txt d.7z", 4),
        ("lab_1_2_a.isal lab_1_2_b.isal", 2),
        ("cs_101_2024_a.isal cs_101_2024_b.isal", 2),
        ("lab_1_2_a.isal lab_1_2_b.isal quiz_1_2_a.isal", 3),
        ("a/cs_101_2024_s.isal b/cs_101_2024_s.isal", 2),
        ("w/a.isal w/b.isal w/c/", 3),
        ("a/s.isal a/old/s.isal a/img/x.png b/s.isal c/s.isal d/", 5),
        ("a/src/s.isal a/doc/r.pdf b/src/s.isal b/doc/r.pdf", 2),
        ("late/a/s.isal late/b/r.pdf c/s.isal d/s.isal", 4),
        ("a/x.isal a/y.isal b/x.isal b/y.isal", 4),
        ("a/x.isal a/y.isal b/x.isal b/y.isal c/x.isal", 3),
        ("a/a.isal a/report.pdf b/b.isal b/report.pdf", 2),
        ("mon/a.isal mon/b.isal tue/a.isal tue/c.isal", 4),
        ("mon/a.isal mon/b.isal late/a.isal", 3),
        ("ontime/a/s.isal ontime/b/s.isal ontime/c/s.isal late/d/s.isal", 4),
        ("a/s.isal b/s.isal late/c/s.isal late/d/s.isal", 4),
        ("a/s.isal b/s.isal late/c.isal late/d.docx", 4),
        ("a/s.isal b/s.isal late/c/s.docx late/d/s.docx", 4),
        ("j.smith.isal j.jones.docx j.smith.pdf index.html", 2),
        ("cs_101_20231234_a.isal cs_101_20235678_b.isal", 2),
        ("cs_101_20231234_a.isal cs_101_20235678_b.isal ma_202_20239999_c.isal", 3),
        ("cs_202601_20231234_a.isal cs_202601_20235678_b.isal", 2),
        ("x_31234_11_a.isal x_31234_12_b.isal y_31235_13_c.isal y_31235_14_d.isal", 4),
        ("cs_hw_attempt_2026-03-01-10-00-00_a.isal cs_hw_attempt_2026-03-01-10-00-00_b.isal", 2),
        ("mon/a.isal mon/b.isal tue/c.isal tue/d.isal", 4),
        ("mon/a/s.isal mon/b/s.isal tue/c/s.isal tue/d/s.txt", 4),
        ("a/s.docx b/s.docx", 2),
        ("a/s.isal b/s.isal c/s.isal late/s.isal late/d.isal late/e.pdf late/f/s.txt", 7),
        ("section1_a/s.isal section1_a/a.pdf section1_b/s.isal late_c/s.isal", 3),
        ("mon/a.isal mon/b.isal tue/a.isal tue/c.isal wed/a.isal wed/d.isal", 6),
        (" ".join(f"{name}/s.isal {name}/{name}.isal" for name in "abcde"), 5),
        ("cs_late_101_20231234_a.isal cs_late_101_20235678_b.isal", 2),
        ("cs_31234_1_student1.isal cs_31234_2_student2.isal", 2),
        ("a_LATE_310111_9900001_s.isal a_LATE_310111_9900002_report.pdf", 1),
    ],
)
def test_other_layouts(grade, files, rows):
    assert len(grade(dict.fromkeys(files.split(), RIGHT))) == rows


def test_a_row_names_the_files_that_it_assumes_to_be_one_students(grade):
    files = [f"{name}/{file}" for name in "abcd" for file in ("s.isal", "report.pdf")]
    grade(dict.fromkeys([*files, "d/e.isal", "d/f.pdf"], RIGHT))
    *others, last = (each["notes"] for each in grade.report["files"])
    assert others == [[], [], []]
    assert last[-1] == "assumed to be one student's: e.isal, f.pdf, s.isal"


def test_a_document_on_its_own_has_a_row_and_may_be_no_students(cli, grade):
    rows = grade({moodle("a", 1): RIGHT, moodle("b", 2, "sol.pdf"): "", "sheet.pdf": ""})
    assert list(rows) == ["a (1)", "b (2)", "hw.zip/sheet.pdf"] and "PDF" in rows["b (2)"]
    (note,) = grade.report["notes"]
    assert note.endswith("nobody's work: hw.zip/sheet.pdf")
    assert "up to 3 students" in cli("test", "hw.zip", "--cases", "c.txt").out


def test_a_zip_from_each_student(grade):
    Path("a.zip").write_bytes(zipped({"s.isal": RIGHT, "t.isal": WRONG}))
    Path("b.zip").write_bytes(zipped({"s.isal": WRONG}))
    Path("c.zip").write_text("broken")
    Path("d.zip").write_bytes(zipped({"d/s.isal": WRONG}))
    assert list(grade(None, "*.zip").values())[:2] == [2, 0] and len(grade(None, ".")) == 4


def ids(grade):
    return [each["id"] for each in grade.report["files"]]


def test_canvas_runs_all_the_files_of_a_student(grade):
    files = {"ana_310111_9900001_part-1.isal": RIGHT, "ana_310111_9900002_part-2.isal": WRONG}
    assert grade(files) == {"ana (310111)": 2}


def test_a_number_in_a_canvas_name_is_told_from_the_id(grade):
    files = [
        "ana_310111_9900001_add.isal",
        "bo_310113_9900003_20231234_add.isal",
        "team_2_310112_9900002_add.isal",
        "team_3_LATE_310114_9900004_1_add.isal",
        "team_4_310115_text.html",
    ]
    rows = grade(dict.fromkeys(files, RIGHT))
    assert [name.split()[0] for name in rows] == ["ana", "bo", "team_2", "team_3", "team_4"]
    assert ids(grade) == ["310111", "310113", "310112", "310114", "310115"]


def test_names_that_only_resemble_the_rest_of_a_canvas_class_stay_apart(grade):
    files = [f"{name}_31011{n}_990000{n}_add.isal" for n, name in enumerate("abc")]
    files += ["cs_101_20231234_di.isal", "cs_101_20235678_ed.isal"]
    assert len(grade(dict.fromkeys(files, RIGHT))) == 5
    assert ids(grade) == ["310110", "310111", "310112", "", ""]


def test_files_named_one_by_one_are_never_merged(grade):
    files = ["ana_310111_9900001_a.isal", "ana_310111_9900002_b.isal", "bo_310112_9900003_a.isal"]
    for name, text in zip(files, (RIGHT, WRONG, RIGHT), strict=True):
        Path(name).write_text(text)
    assert grade(None, *files) == {files[0]: 2, files[1]: 0, "bo (310112)": 2}
    assert "several rows for ana (310111)" in grade.report["notes"][0]


def test_blackboard(grade):
    def attempt(user, day):
        return f"HW_1_{user}_attempt_2026-03-0{day}-10-00-00"

    files = {f"{attempt(*each)}.txt": "" for each in [("a_b", 1), ("a_b", 2), ("c", 1), ("d", 2)]}
    files |= {f"{attempt('a_b', 1)}_add.isal": RIGHT, f"{attempt('a_b', 2)}_add.isal": WRONG}
    files |= {f"{attempt('d', 1)}_add.isal": RIGHT, f"{attempt('d', 2)}_add.pdf": ""}
    rows = grade(files)
    assert list(rows) == ids(grade) == ["a_b", "c", "d"]
    assert rows["a_b"] == 0 and "no program" in rows["c"] and "add.pdf" in rows["d"]
    assert grade.report["files"][2]["notes"] == [
        "the last of 2 attempts counts, that of 2026-03-02 10:00:00",
        "not marked: add.isal: it is from an earlier attempt, of 2026-03-01 10:00:00",
    ]


@pytest.mark.parametrize("separator", ["/", " - "])
@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("Mar 1, 2026 900 AM", "Mar 1, 2026 1000 AM"),
        ("Mar 1, 2026 1230 AM", "Mar 1, 2026 100 AM"),
        ("Mar 1, 2026 1230 PM", "Mar 1, 2026 100 PM"),
        ("Mar 31, 2026 1159 PM", "Apr 1, 2026 900\u202fAM"),
        ("9 March 2026 2300", "10 March 2026 0900"),
    ],
)
def test_brightspace(grade, separator, earlier, later):
    files = {
        f"1001-555 - Ana Uno - {earlier}{separator}add.isal": RIGHT,
        f"1001-555 - Ana Uno - {later}{separator}add.isal": WRONG,
        f"1002-555 - Ana Uno - {earlier}{separator}add.isal": RIGHT,
        "index.html": "",
    }
    assert grade(files) == {"Ana Uno (1001)": 0, "Ana Uno (1002)": 2}
    assert (grade.report["layout"], grade.report["students"]) == ("Brightspace", 2)


def test_attempts_that_cannot_be_put_in_order_stay_apart(cli):
    files = {f"1-5 - A - {day} ene 2026 900/s.isal": RIGHT for day in (1, 2)}
    Path("hw.zip").write_bytes(zipped(files))
    report = json.loads(cli("test", "hw.zip", "--cases", "gcd", "--json").out)
    assert len(report["files"]) == 2 and "order of time" in report["notes"][0]


def test_file_names_the_program_to_mark(cli, grade):
    files = {moodle("a", 1, "ADD.isal"): WRONG, moodle("a", 1, "sub.isal"): RIGHT}
    files["addy_2_assignsubmission_file_sub.isal"] = RIGHT
    assert grade(files) == {"a (1)": 2, "addy (2)": 2}
    assert grade.report["chose_among_programs"] == 1
    out = cli("test", "hw.zip", "--cases", "c.txt").out
    assert "layout: Moodle; 2 students; 1 row chose among programs" in out
    for pattern in ("add.isal", "add*"):
        rows = grade(None, "hw.zip", "--file", pattern)
        assert rows["a (1)"] == 0 and f"no program matches {pattern}" in rows["addy (2)"]
    assert cli("test", "hw.zip", "--file", "a/add.isal").status == 2


def test_file_allows_for_the_number_that_canvas_adds(grade):
    files = {"a_310111_9900001_add-1.isal": RIGHT, "b_310112_9900002_add.isal": WRONG}
    files["b_310112_9900003_add-1.isal"] = RIGHT
    assert grade(files, "hw.zip", "--file", "add.isal") == {"a (310111)": 2, "b (310112)": 0}
    assert "not marked: add-1.isal" in grade.report["files"][1]["notes"][1]


@pytest.mark.parametrize(
    ("files", "pattern", "marked", "errors"),
    [
        ("a/add.isal a/sub.isal b/add.isal b/mul.isal c/div.isal", "add.isal", 2, 1),
        ("a/add.isal a/sub.isal b/add.isal b/mul.isal", "ad*", 2, 0),
        ("a_add.isal b_sub.isal", "*_add.isal", 1, 1),
        ("a/add.isal a/sub.isal b/sub.isal", "add.isal", 1, 1),
        ("add.isal a.isal b/add.isal", "add.isal", 2, 1),
        ("a/add.isal b/add.isal late/add.isal late/c.isal", "add.isal", 3, 1),
    ],
)
def test_file_in_plain_folders(grade, files, pattern, marked, errors):
    rows = grade(dict.fromkeys(files.split(), RIGHT), "hw.zip", "--file", pattern)
    assert (len(rows), grade.report["errors"]) == (marked + errors, errors)


@pytest.mark.parametrize(
    ("name", "encoding", "shown", "note"),
    [
        ("Álvarez João", "cp850", "Álvarez João", "code page 850"),
        ("Muñoz", "cp850", "Muñoz", ""),
        ("Иван", "cp866", "êóá¡", "code page 437"),
    ],
)
def test_a_code_page_is_told_or_noted(grade, name, encoding, shown, note):
    raw = name.encode(encoding)
    content = zipped({moodle("Q" * len(raw), 1): RIGHT}).replace(b"Q" * len(raw), raw)
    assert grade(content) == {f"{shown} (1)": 2}
    assert [note in each for each in grade.report["notes"]] == ([True] if note else [])


@pytest.mark.parametrize("way", ["flagged", "utf-8", "nfd", "cp437", "wrong flag", "extra field"])
def test_a_name_in_any_encoding_can_be_debugged(cli, grade, way):
    text = normalize("NFD" if way == "nfd" else "NFC", "Müller")
    raw = text.encode("cp437" if way in ("cp437", "wrong flag") else "utf-8")
    raw = b"M_ller" if way == "extra field" else raw
    stand_in = text if way == "flagged" else "Q" * len(raw)
    info = zipfile.ZipInfo(moodle(stand_in, 1, "w.zip"))
    if way == "extra field":
        checksum = zlib.crc32(info.filename.encode().replace(stand_in.encode(), raw))
        field = struct.pack("<BI", 1, checksum) + moodle(text, 1, "w.zip").encode()
        info.extra = struct.pack("<HH", 0x7075, len(field)) + field
    content = zipped([(info, {"a\\$b.isal": WRONG})])
    content = patched(content, info.filename, 8, b"\0\x08") if way == "wrong flag" else content
    assert grade(content.replace(stand_in.encode(), raw)) == {"Müller (1)": 0}
    out = cli("test", "hw.zip", "--cases", "c.txt").out
    command = shlex.split(out.split("debug it")[1].split("\n")[0])[1:]
    assert json.loads(cli(*command, "--batch", "--ex", "state").out)["ring"][0]["value"] == 2


def test_a_zip_is_never_written_to(cli, grade):
    grade({"a.isal": RIGHT})
    before = Path("hw.zip").read_bytes()
    assert "inside a zip" in cli("asm", "gcd", "-o", "hw.zip/a.isal").err
    assert cli("test", "hw.zip", "--csv", "hw.zip").status == 2
    assert "no such file" in cli("run", "hw.zip/b.isal").err
    assert Path("hw.zip").read_bytes() == before


def test_odd_names_stay_inside_and_apart(grade):
    names = ["../a.isal", "/b.isal", "c.isal", "c.isal", "d/" * 9000 + "e.isal"]
    rows = grade(zipped([(name, RIGHT) for name in names]))
    assert list(rows.values()) == [2] * 5 and "hw.zip/c (2).isal" in rows


@pytest.mark.parametrize("method", [0, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize(
    ("offset", "value", "reason"),
    [
        (8, b"\1\0", "password"),
        (10, b"\x09\0", "compressed"),
        (16, b"\0\0\0\0", "damaged"),
        (24, b"\2\0\0\0", "damaged"),  # its size is understated
        (24, b"\0\0\0\x70", "larger than 16 MiB"),
    ],
)
def test_a_bad_member_costs_one_row(grade, method, offset, value, reason):
    content = zipped({"a.isal": RIGHT + " " * 9999, "b.isal": RIGHT}, method)
    rows = grade(patched(content, "a.isal", offset, value))
    assert reason in rows["hw.zip/a.isal"] and rows["hw.zip/b.isal"] == 2


def test_a_student_past_a_limit_costs_one_row(grade, monkeypatch):
    monkeypatch.setattr(file_tree, "STUDENT_BYTES", 50_000)
    monkeypatch.setattr(file_tree, "STUDENT_ENTRIES", 50)
    rows = grade(
        {
            moodle("a", 1, "w.zip"): {f"{n}.isal": " " * 20_000 for n in range(3)},
            moodle("b", 2, "w.zip"): {f".git/{n}": "" for n in range(51)},
            moodle("c", 3, "2.zip"): {"3.zip": {"4.zip": {"5.zip": {"s.isal": RIGHT}}}},
            moodle("d", 4, "2.zip"): {"3.zip": {"4.zip": {"s.isal": RIGHT}}},
        }
    )
    assert "unpacks to" in rows["a (1)"] and "more than 50 files" in rows["b (2)"]
    assert "nested" in rows["c (3)"] and rows["d (4)"] == 2


def test_a_zip_past_a_limit_is_refused(cli, monkeypatch):
    def refusal(content):
        Path("hw.zip").write_bytes(content)
        result = cli("test", "hw.zip")
        assert result.status == 2 and not result.out
        return result.err

    monkeypatch.setattr(file_tree, "MAX_GROWTH", 50_000)
    assert "unpacks to" in refusal(zipped({f"{n}.isal": " " * 20_000 for n in range(3)}))
    assert "nested" in refusal(zipped({"2.zip": {"3.zip": {"4.zip": {"5.zip": {}}}}}))
    assert "damaged" in refusal(zipped({"a.isal": RIGHT})[:-30])
    one = zipped({"a": ""})
    entry = one[one.index(b"PK\1\2") : -22] * (archives.MAX_ENTRIES + 1)
    end = struct.pack("<4s4H2IH", b"PK\5\6", 0, 0, 1, 1, len(entry), 0, 0)  # it claims one entry
    assert "more than 50,000" in refusal(entry + end)


def test_no_damage_is_a_crash(cli):
    rng, whole = random.Random(3), zipped({"é.isal": RIGHT, "b/w.zip": {"s.isal": RIGHT}})
    for _ in range(150):
        raw = bytearray(whole)
        for _ in range(3):
            raw[rng.randrange(len(raw))] = rng.randrange(256)
        Path("hw.zip").write_bytes(raw)
        assert cli("test", "hw.zip", "--cases", "gcd").status in (1, 2)


def test_without_cases_each_program_has_a_row_that_names_it(cli):
    files = {moodle("a", 1, name): "; @test [1] -> [1]" for name in ("x.isal", "y.isal")}
    Path("hw.zip").write_bytes(zipped(files))
    out = cli("test", "hw.zip").out
    assert "x.isal: 1 of 1" in out and "y.isal: 1 of 1" in out
