"""Lesson files: a program with its input, breakpoints, edits and bookmarks, as JSON."""

from typing import Any, NamedTuple, TypeVar

from isaldbg.core.debug.breakpoints import Breakpoint, Breakpoints
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.displays import MAX_DISPLAYS
from isaldbg.core.debug.navigation import breakpoints_of, history_of
from isaldbg.core.debug.reload.bookmarks import LostNote
from isaldbg.core.errors import IsalError
from isaldbg.core.history.what_if import MOVABLE, MovePointer, SetValue, WhatIfEdit
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import unwrapped
from isaldbg.core.machine.expressions import Expression
from isaldbg.core.text import jsontext
from isaldbg.core.text.display import clip, visible
from isaldbg.core.text.inputs import check_values
from isaldbg.core.values import Value

FORMAT = "isaldbg-lesson"
VERSION = 2  # the newest; a lesson is written in the oldest that can hold it

_INT_LIMIT = 1 << 62  # far beyond any real step or node, so a larger number is damage
_T = TypeVar("_T")
_TYPE_WORDS = {
    dict: "an object",
    list: "a list",
    str: "a string",
    int: "a whole number",
    bool: "a bool",
}


class DamagedLesson(IsalError):
    """A lesson that cannot be read, for a `cause`."""

    def __init__(self, name: str, cause: object) -> None:
        super().__init__(f"{visible(name)} is a damaged lesson, and was left as it is: {cause}")
        self.cause = str(cause)


class Lesson(NamedTuple):
    """The contents of a lesson file. Its edits are only checked by `install`."""

    name: str
    program: Program
    inputs: tuple[Value, ...]
    breakpoints: tuple[Breakpoint, ...]
    edits: tuple[WhatIfEdit, ...]
    bookmarks: dict[int, str]
    displays: tuple[Expression, ...] = ()
    lost_notes: tuple[LostNote, ...] = ()

    def install(self, debugger: Debugger, with_edits: bool = True) -> None:
        """Give a fresh debugger of this program the lesson's contents; IsalError for a bad edit."""
        breakpoints_of(debugger).extend(self.breakpoints)
        debugger.bookmarks.update(self.bookmarks)
        debugger.lost_notes += self.lost_notes
        debugger.displays.extend(self.displays)
        if with_edits and self.edits:
            history = history_of(debugger)
            try:
                edited = history.timeline.with_edits(self.edits, debugger.max_steps, history.token)
            except IsalError as error:
                raise DamagedLesson(self.name, error) from None
            debugger.adopt(edited)


def lesson_text(debugger: Debugger) -> str:
    """Write a debugger's state as the text of a lesson file."""
    return jsontext.dumps(lesson_data(debugger), indent=2) + "\n"


def lesson_data(debugger: Debugger) -> dict[str, Any]:
    """Return a debugger's state as a lesson's JSON data, in the oldest version that holds it."""
    program = debugger.program
    version_2_fields = {
        "displays": debugger.displays.texts,
        "lost_notes": [{"step": note.step, "note": note.text} for note in debugger.lost_notes],
    }
    needs_version_2 = any(version_2_fields.values()) or any(
        map(_needs_version_2, debugger.breakpoints)
    )
    return {
        "format": FORMAT,
        "version": 2 if needs_version_2 else 1,
        "program": {
            "name": program.name.replace("\\", "/").rpartition("/")[2],
            "language": "isasm" if program.is_assembly else "isal",
            "source": list(program.source_lines),
        },
        "input": list(debugger.inputs),
        "breakpoints": [breakpoint_data(bp) for bp in debugger.breakpoints],
        "edits": [_edit_data(edit) for edit in history_of(debugger).timeline.edits.all],
        "bookmarks": [
            {"step": at, "note": note} for at, note in sorted(debugger.bookmarks.items())
        ],
        **(version_2_fields if needs_version_2 else {}),
    }


def breakpoint_data(bp: Breakpoint) -> dict[str, Any]:
    return {
        "kind": bp.kind,
        "where": bp.where,
        "condition": bp.condition.text if bp.condition else None,
        "enabled": bp.enabled,
        **({"name": bp.name} if bp.name else {}),  # only a caption, so safe to ignore
    }


def _needs_version_2(bp: Breakpoint) -> bool:
    watches_a_name = bp.kind == "watch" and isinstance(bp.where, str)
    return bp.kind == "step" or watches_a_name or bool(bp.condition and bp.condition.nodes)


def _edit_data(edit: WhatIfEdit) -> dict[str, Any]:
    if isinstance(edit, SetValue):
        return {"step": edit.step, "node": edit.node, "value": edit.value}
    return {"step": edit.step, "pointer": edit.pointer, "to": edit.to}


def read_lesson(text: str, name: str, max_tokens: int) -> Lesson:
    """Read the text of a lesson file; IsalError if it is damaged or too new."""
    try:
        data = jsontext.loads(unwrapped(text))
    except ValueError as error:
        raise DamagedLesson(name, f"it is not valid JSON: {error}") from None
    return lesson_from(data, name, max_tokens)


def lesson_from(data: object, name: str, max_tokens: int) -> Lesson:
    """Check a lesson's JSON data, and make it a Lesson; IsalError if it is damaged or too new."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise IsalError(f'{visible(name)} is JSON, but no lesson: it lacks "format": "{FORMAT}"')
    version = data.get("version")
    if type(version) is int and version > VERSION:
        raise IsalError(
            f"{visible(name)} is a version {clip(jsontext.dumps(version))} lesson, and this "
            f"isaldbg reads up to version {VERSION}; upgrade isaldbg to open it"
        )
    try:
        if _field(data, "version", int) < 1:
            raise IsalError('"version" counts from 1')
        return _read(data, name, max_tokens)
    except IsalError as error:
        raise DamagedLesson(name, error) from None


def _read(data: dict[str, Any], name: str, max_tokens: int) -> Lesson:
    """Read the fields of a lesson whose format and version have been checked."""
    about = _field(data, "program", dict)
    language, lines = _field(about, "language", str), _field(about, "source", list)
    if language not in ("isal", "isasm") or not all(isinstance(line, str) for line in lines):
        raise IsalError('"language" must be isal or isasm, and "source" a list of lines')
    source = "".join(f"{line}\n" for line in lines)
    program = read_program(source, _field(about, "name", str), language == "isasm", max_tokens)
    bookmarks, version = _field(data, "bookmarks", list), data["version"]
    displays = _field(data, "displays", list) if version > 1 else []
    lost = _field(data, "lost_notes", list) if version > 1 else []
    if len(displays) > MAX_DISPLAYS or not all(isinstance(text, str) for text in displays):
        raise IsalError(f'"displays" must be a list of at most {MAX_DISPLAYS} expressions')
    return Lesson(
        name,
        program,
        check_values(_field(data, "input", list)),
        read_breakpoints(_field(data, "breakpoints", list), program, version),
        tuple(sorted(map(_read_edit, _field(data, "edits", list)), key=lambda edit: edit.step)),
        {_field(bookmark, "step", int): _field(bookmark, "note", str) for bookmark in bookmarks},
        tuple(Expression(text, None) for text in displays),
        tuple(LostNote(_field(note, "step", int), _field(note, "note", str)) for note in lost),
    )


def read_breakpoints(items: list[Any], program: Program, version: int) -> tuple[Breakpoint, ...]:
    """Read a lesson's breakpoints, and refuse any kind that its version does not have."""
    # In version 2, a condition may use a name that was edited out of the program.
    breakpoints = Breakpoints(program if version == 1 else None)
    for item in items:
        kind = _field(item, "kind", str)
        condition = None if item.get("condition") is None else _field(item, "condition", str)
        if kind == "position":
            added = breakpoints.add(
                "position", program.locate(_field(item, "where", int)), condition
            )
        elif kind == "watch" and version > 1 and str(item.get("where")).isidentifier():
            added = breakpoints.add("watch", _field(item, "where", str), condition)
        elif kind == "watch":
            name = item.get("name")
            name = name if isinstance(name, str) and name in program.node_names else ""
            added = breakpoints.add("watch", _field(item, "where", int), condition, name)
        elif kind == "step" and version > 1:
            added = breakpoints.add_kind("step", condition)
        elif kind in ("instruction", "no-op"):
            added = breakpoints.add_kind(_field(item, "where", str), condition)
        else:
            raise IsalError(f"'{clip(kind)}' is no kind of breakpoint")
        breakpoints.enable(added.number, _field(item, "enabled", bool))
    return breakpoints.all


def _read_edit(item: Any) -> WhatIfEdit:
    step = _field(item, "step", int)
    if "pointer" not in item:
        return SetValue(step, _field(item, "node", int), check_values([item.get("value")])[0])
    pointer = _field(item, "pointer", str)
    if pointer not in MOVABLE:
        raise IsalError(f"'{clip(pointer)}' is no pointer")
    return MovePointer(step, pointer, _field(item, "to", int))


def _field(item: object, key: str, kind: type[_T]) -> _T:
    """Return a field of a JSON object; IsalError unless it is there and of this type."""
    value = item.get(key) if isinstance(item, dict) else None
    is_out_of_range = isinstance(value, int) and not 0 <= value < _INT_LIMIT
    if type(value) is not kind or is_out_of_range:
        raise IsalError(f'"{key}" is missing, or is not {_TYPE_WORDS[kind]}')
    return value
