"""Links: what they hold, and what a bad one is told."""

import json
import zlib
from base64 import urlsafe_b64encode
from dataclasses import replace
from random import Random

import pytest

from isaldbg import IsalError
from isaldbg.core.files.links import MAX_BYTES, MAX_LENGTH, link_to, read_link
from tests.support import ROOT

FRAGMENT = (ROOT / "tests/fixtures/link-v1.txt").read_text().strip().partition("#")[2]


def packed(raw):
    return f"v1.{urlsafe_b64encode(zlib.compress(raw)).decode().rstrip('=')}.end"


def changed(**fields):
    return packed(json.dumps({**read_link(FRAGMENT).as_data(), **fields}).encode())


def test_a_link_of_version_1_opens_whole():
    snapshot = read_link(FRAGMENT)
    lesson = snapshot.read_lesson()
    assert (lesson.program.name, len(lesson.program), lesson.inputs) == ("factorial.isal", 38, (3,))
    assert (snapshot.step, snapshot.text) == (60, None)
    assert lesson.bookmarks == {23: "Two calls deep: ¿qué pasa? <b>"}
    assert [(one.kind, one.where) for one in lesson.breakpoints] == [
        ("position", 18),
        ("watch", 1),
    ]
    assert lesson.breakpoints[0].condition.text == "depth > 2"
    assert [(edit.step, edit.value) for edit in lesson.edits] == [(41, 2)]
    assert [display.text for display in lesson.displays] == ["depth"]


def test_any_text_comes_back_and_an_old_fragment_is_replaced():
    snapshot = replace(read_link(FRAGMENT), text="; 日本 😀 \x1b[0m \ud800 </script>\n")
    site, _, fragment = link_to("https://example.org/a/?b#old", snapshot).partition("#")
    assert (site, read_link(fragment)) == ("https://example.org/a/?b", snapshot)


def test_what_a_mail_or_a_chat_adds_is_ignored():
    mangled = f"{FRAGMENT[:70]}%0D%0A{FRAGMENT[70:140]} {FRAGMENT[140:]})."
    assert read_link(mangled) == read_link(FRAGMENT)


def test_a_link_that_is_cut_anywhere_says_so():
    for length in range(1, len(FRAGMENT)):
        with pytest.raises(IsalError, match="cut short"):
            read_link(FRAGMENT[:length])


def test_a_changed_or_a_lost_character_never_gives_another_program():
    whole = read_link(FRAGMENT)
    for at in range(len("v1."), len(FRAGMENT) - len(".end")):
        for other in ("", "B" if FRAGMENT[at] == "A" else "A"):
            try:
                assert read_link(FRAGMENT[:at] + other + FRAGMENT[at + 1 :]) == whole
            except IsalError as error:
                assert "damaged" in str(error)


@pytest.mark.parametrize(
    ("fragment", "message"),
    [
        ("top", "no link of isaldbg's"),
        ("v2.anything", "version 2 link"),
        ("v1." + "A" * MAX_LENGTH, "too long"),
        (packed(b" " * (MAX_BYTES + 1)), "unpacks to more than"),
        (packed(b"[" * 100_000), "nested too deeply"),
        (packed(b"\xff"), "damaged"),
        (packed(b"[]"), "lacks its program"),
        (changed(step=-1), "step is out of range"),
        (changed(step=True), "step is out of range"),
        (changed(text=5), "lacks its program"),
        (
            changed(lesson={"format": "isaldbg-lesson", "version": 1}),
            'damaged: "program" is missing',
        ),
        (changed(lesson={"format": "isaldbg-lesson", "version": 99}), "version 99"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_link_is_told_why(fragment, message):
    with pytest.raises(IsalError, match=message):
        read_link(fragment)


@pytest.mark.parametrize("text", [" " * MAX_BYTES, Random(0).randbytes(MAX_LENGTH).hex()], ids=len)
def test_no_link_is_made_that_could_not_be_opened(text):
    with pytest.raises(IsalError, match="send the file instead"):
        link_to("https://example.org/", replace(read_link(FRAGMENT), text=text))
