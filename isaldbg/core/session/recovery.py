"""Brings back the notes and what-if edits of a debugger that ended without saving them."""

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.errors import IsalError
from isaldbg.core.files.lessons import lesson_from
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.text.display import plural


def restore(debugger: Debugger, data: object) -> tuple[str, ...]:
    """They are made again on the text that they were made on, and carried over to today's."""
    program = debugger.program
    lesson = lesson_from(data, "the recovered work", max(MAX_TOKENS, 2 * len(program)))
    is_same = (lesson.program.source_lines, lesson.program.is_assembly) == (
        program.source_lines,
        program.is_assembly,
    )
    lesson = lesson._replace(program=program) if is_same else lesson
    spare = Debugger(lesson.program, lesson.inputs, limits=history_of(debugger).timeline.limits)
    lesson.install(spare, with_edits=False)
    notes: tuple[str, ...] = ()
    try:
        history = history_of(spare)
        token = history_of(debugger).token
        spare.adopt(history.timeline.with_edits(lesson.edits, spare.max_steps, token))
    except IsalError as error:
        notes = (f"{plural(len(lesson.edits), 'what-if edit')} could not be made again: {error}",)
    if not is_same:
        notes += spare.reload(program).notes
    debugger.take_over(spare)
    return notes
