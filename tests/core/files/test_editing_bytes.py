"""A save changes only the bytes of what was changed."""

import codecs
import json
import random
from pathlib import Path

import pytest

from isaldbg import Limits, execute
from isaldbg.core.files.alignment import align
from isaldbg.core.files.documents import CannotEncode, decode
from isaldbg.core.files.editing import as_utf8, with_text
from isaldbg.core.files.lessons import lesson_text
from isaldbg.core.files.loading import Loader
from isaldbg.core.language.scanner import normalise
from isaldbg.core.session.session import Session
from tests.support import debugger_of, seeds

ENDS = ["\n", "\r\n", "\r", "\r\r\n", "\x0b", "\u2028"]
WORDS = ["Np", "Aa", "\t", "\xa0", "  ", "; é", "\u200b", "日本"]
STRAYS = ["; \udce9", "\udca0", "\udc81"]
FORMS = [
    (b"", "utf-8", b""),
    (codecs.BOM_UTF8, "utf-8", b""),
    (codecs.BOM_UTF8 * 2, "utf-8", b""),
    (codecs.BOM_UTF16_LE, "utf-16-le", b"\x1a"),
    (codecs.BOM_UTF16_BE, "utf-16-be", b""),
    (codecs.BOM_UTF32_LE, "utf-32-le", b""),
]


def text_of(raw):
    return normalise(decode(raw, "a").text)


def saved(raw, text):
    return with_text(decode(raw, "a"), text).raw


def odd_file(rng):
    """Return a file's exact text, with a § for each word to be changed, and its encoder."""
    mark, codec, odd_byte = rng.choice(FORMS)
    words = WORDS + STRAYS if codec == "utf-8" and rng.random() < 0.7 else WORDS
    pool = [" ".join(["§", *rng.choices(words, k=rng.randrange(5))]) for _ in range(6)]
    pool += [f"{line} § {rng.choice(words)}" for line in pool[:2]]
    lines = rng.choices(pool[: rng.randint(1, 8)], k=rng.randint(1, 30))
    text = "".join(line + rng.choice(ENDS) for line in lines)
    text += rng.choice(["", "H", "\x1a", "H\x1a\x1a\r\n"])
    return text, lambda exact: mark + exact.encode(codec, "surrogateescape") + odd_byte


@pytest.mark.parametrize("seed", seeds(30))
def test_only_the_changed_words_change(seed):
    rng = random.Random(seed)
    for _ in range(30):
        text, encode = odd_file(rng)
        old = new = text
        changed = rng.sample(range(text.count("§")), min(text.count("§"), rng.randrange(4)))
        for number in range(text.count("§")):
            old = old.replace("§", "Mtp", 1)
            new = new.replace("§", f"Ns L{number}" if number in changed else "Mtp", 1)
        assert saved(encode(old), text_of(encode(new))) == encode(new)


@pytest.mark.parametrize("seed", seeds(30))
def test_any_edits_are_read_back_as_they_were_made(seed):
    rng = random.Random(seed)
    for _ in range(10):
        exact, encode = odd_file(rng)
        document = decode(encode(exact.replace("日本", "ñ").replace("\u200b", "")), "a")
        text = normalise(document.text)
        for _ in range(4):
            at = rng.randint(0, len(text))
            typed = rng.choice(["", "\n", "\n\n", " ü ", "W\nW"])
            text = text[:at] + typed + text[at + rng.choice([0, 1, 9]) :]
            try:
                document = with_text(document, text)
            except CannotEncode:  # two stray bytes have met, and would be one letter of UTF-8
                assert document.encoding == "legacy"
                document = with_text(as_utf8(document), text)
            assert text_of(document.raw) == text


@pytest.mark.parametrize(
    ("raw", "text", "expected"),
    [
        (b"A\r\nB\nC\r\n", "A\nnew\nB\nC\n", b"A\r\nnew\r\nB\nC\r\n"),
        (b"A\r\nB\nC\rD", "A\nC\nD", b"A\r\nC\rD"),
        (b"Np\r\nAa\nH\n", "Aa\nNp\nH\n", b"Aa\r\nNp\nH\n"),
        (b"Mtp\xa0Aa ; \xc3\xa9", "Aa\xa0Mtp ; é", b"Aa\xa0Mtp ; \xc3\xa9"),
        (b"A\rB\n\nC\n", "A\n\nC\n", b"A\r\r\nC\n"),
        (b"; \xe9 \xc3\xa9\n", "; é é 日\n", b"; \xe9 \xc3\xa9 \xe6\x97\xa5\n"),
        (b"; \xe9\n", "; é ñ\n", b"; \xe9 \xf1\n"),
        (b"W ; \xe9 \xc3\xa9\n", "W\n; é é\n", b"W\n; \xe9 \xc3\xa9\n"),
        (b"; \xe9 \xc3\xa9\nA\nB\n", "A\nB\n; é é\n", b"A\nB\n; \xe9 \xc3\xa9\n"),
    ],
)
def test_lines_and_letters_that_are_added_removed_or_moved(raw, text, expected):
    assert saved(raw, text) == expected


def test_letters_that_would_be_read_as_others_are_refused():
    with pytest.raises(CannotEncode, match="read back as others"):
        saved(b"; \xe9", "; é Ã©")


def test_a_long_paste_leaves_the_lines_after_it_alone():
    lines = [b"W ; %d%s" % (n, b"\n" if n % 3 else b"\r\n") for n in range(500)]
    new = b"".join([b"H\n", *lines[:100], b"Np\n" * 300, *lines[100:], b"H\n"])
    assert saved(b"".join(lines), text_of(new)) == new


def test_the_comparisons_grow_linearly_where_lines_repeat():
    class Counted(str):
        comparisons = 0
        __hash__ = str.__hash__

        def __eq__(self, other):
            Counted.comparisons += 1
            return str.__eq__(self, other)

    counts = []
    for size in (500, 2000):
        rng, Counted.comparisons = random.Random(0), 0
        list(align(*([Counted(rng.choice("abc")) for _ in range(size)] for _ in range(2))))
        counts.append(Counted.comparisons)
    assert counts[1] < 5 * counts[0]


def test_fix_changes_only_its_word(cli):
    raw = b"; @test [3, 4] -> [7, 4]\r\r\nW\n\tNt\xc2\xa0As ; \xc3\xa9 \xe9  \r\n\x1a"
    Path("a.isal").write_bytes(raw)
    assert cli("fix", "a.isal", "--write").status == 0
    assert Path("a.isal").read_bytes() == raw.replace(b"As", b"Aa")


def test_a_line_separator_in_a_lessons_note_is_no_line_end(tmp_path):
    data = json.loads(lesson_text(debugger_of("W")))
    data["bookmarks"] = [{"step": 0, "note": "a\u2028b"}]
    path = tmp_path / "l.json"
    path.write_text(json.dumps(data, indent=2, ensure_ascii=False), "utf-8")
    session = Session.start(Loader().open(str(path)), None, Limits(), None)
    execute(session.debugger, "bookmark c")
    session.save_lesson(path)
    assert json.loads(path.read_bytes())["bookmarks"] == [{"step": 0, "note": "c"}]
