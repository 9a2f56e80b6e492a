"""Runs the text that is being typed in the editor, on a debugger of its own.

The user's run, with its breakpoints, edits and notes, is left alone until the editor is closed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop, first_arrival
from isaldbg.core.errors import IsalError, ParseError, Problem
from isaldbg.core.explain.macro_steps import stride_at
from isaldbg.core.language.assembler import LABEL
from isaldbg.core.language.program import Program
from isaldbg.core.session.lines import LineEffects
from isaldbg.core.session.moved_addresses import MovedAddress
from isaldbg.core.session.session import Session
from isaldbg.core.values import EMPTY_INPUT, Value, same_values

# The cursor's line is looked for at every key, so the search is short.
SEARCH_STEPS = 200_000
SEARCH_SECONDS = 0.1  # as steps on huge numbers are slow


class EditorText(NamedTuple):
    """What the editor holds, and wants previewed."""

    text: str
    parse: Callable[[str], Program]
    line: int  # the cursor's
    case_offset: int  # how many cases after the run's own the user has switched to


class LivePreview:
    """Keeps a second session on the editor's text, stopped just after the cursor's line.

    Call `follow`, then read `effects`, and then call `go_past_the_line`.
    """

    def __init__(self, base: Session) -> None:
        self.problems: tuple[Problem, ...] = ()
        self.error = ""  # a fault that belongs to no line, such as an input past a limit
        self.line = 0  # whose pass the machine is just after, if any
        self.place = ""  # where the machine is, in words
        self.moved_addresses: tuple[MovedAddress, ...] = ()  # in the last text that could be read
        self._base = base
        base.addresses.start(base.debugger.program)
        self._text = base.debugger.program.source
        self._case_offset = 0
        self._step_to_show = 0
        self._deadline = 0.0
        self._unreached_lines: set[int] = set()
        self._start(base.debugger.program)
        # A step in the round of the loop, or the call, that is shown. At first it is the user's
        # own step, if this run, which has no what-if edits, can get there.
        self._anchor = 0
        if base.debugger.current_step < SEARCH_STEPS and not base.history.timeline.edits:
            self._anchor = base.debugger.current_step

    def follow(self, editor: EditorText) -> None:
        """Load the text if it has changed, and go to the round in which the cursor's line runs."""
        self._deadline = perf_counter() + SEARCH_SECONDS
        self._load(editor)
        self.session.debugger.goto(self._anchor)
        line, label = self._place_of_cursor(editor.line)
        found = self._current_pass(line) or self._go_to_first_pass(line)
        self.line = 0
        if found and label:
            self._step_to_show, self.place = found.start, f"at {label}"
        elif found:
            self.line = line
            self._step_to_show, self.place = found.stop or found.start, f"after line {line}"
        elif line:  # a label at the very end is reached, if at all, as the run ends
            self._step_to_show = SEARCH_STEPS
            self.place = "at the end" if label else "the end: this line does not run"
        else:
            self._step_to_show, self.place = 0, "at the start"

    def go_past_the_line(self) -> None:
        """Go to the step that `place` describes.

        This may leave the line's round or frame, so the lines' effects must be read first.
        """
        self.session.debugger.goto(self._step_to_show)
        if self._step_to_show == SEARCH_STEPS and not self.session.history.at_end:
            self.place = "this line is not reached soon"

    def _load(self, editor: EditorText) -> None:
        """Switch to the editor's text and case. Text with errors leaves the last good program."""
        program = self.session.debugger.program
        if editor.text != self._text:
            self._text = editor.text
            parsed = self._parse(editor)
            if parsed is not None:
                program = parsed
        if program is not self.session.debugger.program or editor.case_offset != self._case_offset:
            self._case_offset = editor.case_offset
            self._change_to(program)
        self.moved_addresses = self._base.addresses.follow(self.session.debugger.program)

    def _parse(self, editor: EditorText) -> Program | None:
        """Parse the text, and record its problems. None if it cannot be run."""
        self.problems, self.error = (), ""
        try:
            return editor.parse(editor.text)
        except ParseError as error:
            self.problems = error.problems
            return _with_missing_labels(editor, error.problems)
        except IsalError as error:
            self.error = str(error)
        return None

    def _start(self, program: Program) -> None:
        """Make a new session for the program."""
        inputs = inputs_for(self._base, program, self._case_offset)
        debugger = Debugger(program, inputs, limits=self._base.limits, max_steps=SEARCH_STEPS)
        debugger.on_progress = self._cancel_if_late
        self.session = Session(debugger)
        self.effects = LineEffects(self.session)  # of the lines in sight
        self._cursor_effects = LineEffects(self.session)  # each remembers only one question

    def _change_to(self, program: Program) -> None:
        """Run another program, from the same place if its input is the same."""
        debugger = self.session.debugger
        self._unreached_lines = set()
        try:
            if same_values(inputs_for(self._base, program, self._case_offset), debugger.inputs):
                debugger.goto(self._anchor)
                self._anchor = debugger.reload(program, keep_place=True).step
            else:
                self._start(program)
                self._anchor = 0
        except IsalError as error:  # the input is past a limit
            self.error = str(error)

    def _cancel_if_late(self, step: int) -> None:
        """Cancel a move that is well past the deadline, and give the next move its own time."""
        if perf_counter() > self._deadline + SEARCH_SECONDS:
            self._deadline = perf_counter()
            self.session.debugger.cancel()

    def _place_of_cursor(self, cursor_line: int) -> tuple[int, str]:
        """Find the line of code that the cursor stands for, and the label that it is at, if any.

        That is the nearest code at or above the cursor, or line 0 if there is none. If a label
        comes between the two, it is the code that the label names.
        """
        program = self.session.debugger.program
        next_position = program.positions_on(cursor_line).stop
        last_position = next_position - 1
        line_above = program.lines[last_position - 1] if last_position > 0 else 0
        for word in " ".join(program.source_lines[line_above:cursor_line]).split():
            label = LABEL.fullmatch(word)
            if label and program.labels.get(label[1]) == next_position:
                if next_position > len(program):
                    return cursor_line, label[1]
                return program.lines[next_position - 1], label[1]
        return line_above, ""

    def _current_pass(self, line: int) -> LineView | None:
        """Find the line's pass in the present round, if it has one."""
        lines = range(line, line + 1)
        return self._cursor_effects.at_present(lines, None, SEARCH_SECONDS).get(line)

    def _go_to_first_pass(self, line: int) -> LineView | None:
        """Move the anchor to the line's first pass, or to step 0 for line 0. None if no pass."""
        debugger = self.session.debugger
        if not line:
            self._anchor = debugger.goto(0).step
        positions = debugger.program.positions_on(line)
        if not positions or line in self._unreached_lines:
            return None
        first_arrival(debugger, positions, SEARCH_STEPS)  # a wrong address lands inside a line
        if self.session.history.machine.ip in positions:
            self._anchor = debugger.current_step
            return self._current_pass(line)
        self._unreached_lines.add(line)
        debugger.goto(self._anchor)
        return None


def _with_missing_labels(editor: EditorText, problems: Sequence[Problem]) -> Program | None:
    """Parse the text with its missing labels added at the end; None if it has other problems.

    A jump is usually typed before its label, and the preview should go on meanwhile.
    """
    if not all(problem.missing_label for problem in problems):
        return None
    labels = " ".join(dict.fromkeys(f"{problem.missing_label}:" for problem in problems))
    try:
        return editor.parse(f"{editor.text}\n{labels}")
    except IsalError:
        return None


def apply_edited_program(session: Session, edited: Program, case_offset: int = 0) -> Stop:
    """Debug an edited program in place of the old one, at the same place if that still exists."""
    debugger, inputs = session.debugger, inputs_for(session, edited, case_offset)
    notes: tuple[str, ...] = ()
    if edited is not debugger.program:
        notes = debugger.reload(edited, keep_place=same_values(inputs, debugger.inputs)).notes
        ip = session.history.machine.ip
        steps_into_macro = ip - stride_at(edited, ip).start
        debugger.back(min(steps_into_macro, debugger.current_step))
    if not same_values(inputs, debugger.inputs):
        stop = debugger.restart(inputs)
        return replace(stop, notes=tuple(dict.fromkeys(notes + stop.notes)))
    return replace(debugger.step(0), notes=notes)


def inputs_for(session: Session, edited: Program, case_offset: int = 0) -> tuple[Value, ...]:
    """Choose the input for an edited program, `case_offset` cases after the session's own.

    A run on `@input` or on a case follows an edit of that line. The user's own input stays.
    """
    inputs, cases = session.debugger.inputs, edited.tests
    was_default = same_values(session.debugger.program.default_input or EMPTY_INPUT, inputs)
    if was_default and edited.default_input and not case_offset:
        return edited.default_input
    if not cases:
        return inputs
    same_input = [n for n, case in enumerate(cases) if same_values(case.start, inputs)]
    if same_input:
        index = same_input[0]
    elif old_case := session.current_case:  # its input was edited, or its line deleted
        index = min(old_case.number, len(cases)) - 1
    elif was_default:
        index = 0
    elif case_offset:
        index = -1  # so that the first switch leads to the first case
    else:
        return inputs
    return cases[(index + case_offset) % len(cases)].start
