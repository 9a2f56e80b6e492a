"""Text that is still being typed, run on a debugger of its own.

The user's run, with its breakpoints, edits and notes, is left alone until the editor is closed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError, ParseError, Problem
from isaldbg.core.explain.macro_steps import stride_at
from isaldbg.core.language.assembler import LABEL, NO_SUCH_LABEL
from isaldbg.core.language.program import Program
from isaldbg.core.session.lines import LineEffects, LineView
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value, same_values

REACH_STEPS = 200_000  # in which the cursor's line is looked for
REACH_SECONDS = 0.1  # for the same, as steps on huge numbers are slow


class EditorText(NamedTuple):
    text: str
    parse: Callable[[str], Program]
    line: int  # the cursor's
    turns: int  # how many cases on from the run's own


class LivePreview:
    def __init__(self, base: Session) -> None:
        self.problems: tuple[Problem, ...] = ()
        self.error = ""  # one that has no place in the text
        self.line = 0  # whose pass the machine is just after, if any
        self.place = ""  # where the machine is, in words
        self._stop = 0
        self._base = base
        self._text = base.debugger.program.source
        self._turns = 0
        self._deadline = 0.0
        self._unreached: set[int] = set()
        self._start(base.debugger.program)
        self._anchor = base.debugger.current_step  # a step of the round that is shown
        self._anchor *= self._anchor < REACH_STEPS and not base.history.timeline.edits.all

    def follow(self, draft: EditorText) -> None:
        """Take up the text, and go to the round in which the cursor's line runs."""
        self._deadline = perf_counter() + REACH_SECONDS
        program = self.session.debugger.program
        if draft.text != self._text:
            self._text, read = draft.text, self._read(draft)
            program = program if read is None else read  # an empty program is false
        if program is not self.session.debugger.program or draft.turns != self._turns:
            self._turns = draft.turns
            self._change_to(program)
        self.session.debugger.goto(self._anchor)
        line, label = self._place_of_cursor(draft)
        found = self._pass_of(line) or self._first_pass_of(line)
        self.line = line if found and not label else 0
        if found:
            self._stop = found.start if label else found.stop or found.start
            self.place = f"at {label}" if label else f"after line {line}"
        elif line:  # a label at the very end is reached, if at all, as the run ends
            self._stop = REACH_STEPS
            self.place = "at the end" if label else "the end: this line does not run"
        else:
            self._stop, self.place = 0, "at the start"

    def go_past_the_line(self) -> None:
        """The lines' effects are asked for before this, which may leave their round or frame."""
        self.session.debugger.goto(self._stop)
        if self._stop == REACH_STEPS and not self.session.history.at_end:
            self.place = "this line is not reached soon"

    def _read(self, draft: EditorText) -> Program | None:
        self.problems, self.error = (), ""
        try:
            return draft.parse(draft.text)
        except ParseError as error:
            self.problems = error.problems
            return _with_missing_labels(draft, error.problems)
        except IsalError as error:
            self.error = str(error)
        return None

    def _start(self, program: Program) -> None:
        inputs = inputs_for(self._base, program, self._turns)
        debugger = Debugger(program, inputs, limits=self._base.limits, max_steps=REACH_STEPS)
        debugger.on_progress = self._keep_time
        self.session = Session(debugger)
        self.effects = LineEffects(self.session)
        self._own = LineEffects(self.session)

    def _change_to(self, program: Program) -> None:
        debugger, self._unreached = self.session.debugger, set()
        try:
            if same_values(inputs_for(self._base, program, self._turns), debugger.inputs):
                debugger.goto(self._anchor)
                self._anchor = debugger.reload(program, keep_place=True).step
            else:
                self._start(program)
                self._anchor = 0
        except IsalError as error:  # the input is past a limit
            self.error = str(error)

    def _keep_time(self, step: int) -> None:
        if perf_counter() > self._deadline + REACH_SECONDS:
            self._deadline = perf_counter()
            self.session.debugger.cancel()

    def _place_of_cursor(self, draft: EditorText) -> tuple[int, str]:
        """The nearest line with code at or above it; or, just under a label, that label's line."""
        program = self.session.debugger.program
        following = program.positions_on(draft.line).stop
        above = program.lines[following - 2] if following > 1 else 0
        between = " ".join(program.source_lines[above : draft.line]).split()
        labels = (found[1] for word in between if (found := LABEL.fullmatch(word)))
        label = next((name for name in labels if program.labels.get(name) == following), "")
        if not label:
            return above, ""
        return program.lines[following - 1] if following <= len(program) else draft.line, label

    def _pass_of(self, line: int) -> LineView | None:
        return self._own.at_present(range(line, line + 1), None, REACH_SECONDS).get(line)

    def _first_pass_of(self, line: int) -> LineView | None:
        debugger = self.session.debugger
        if not line:
            self._anchor = debugger.goto(0).step
        positions = debugger.program.positions_on(line)
        if not positions or line in self._unreached:
            return None
        debugger.goto(0)
        if debugger.program.lines[0] != line:
            debugger.until(positions.start)
        if self.session.history.machine.ip in positions:
            self._anchor = debugger.current_step
            return self._pass_of(line)
        self._unreached.add(line)
        debugger.goto(self._anchor)
        return None


def _with_missing_labels(draft: EditorText, problems: Sequence[Problem]) -> Program | None:
    """A jump is usually typed before its label, which meanwhile stands for the end."""
    if not all(problem.message.startswith(NO_SUCH_LABEL) for problem in problems):
        return None
    lines = draft.text.split("\n")
    words = (lines[at.line - 1][at.column - 1 :][: at.length] for at in problems)
    labels = " ".join(dict.fromkeys(f"{word.removeprefix('@')}:" for word in words))
    try:
        return draft.parse(f"{draft.text}\n{labels}")
    except IsalError:
        return None


def adopt(session: Session, edited: Program, turns: int = 0) -> Stop:
    """Make an edited program the one that is debugged, at the same moment if that still exists."""
    debugger, inputs = session.debugger, inputs_for(session, edited, turns)
    is_same_input = same_values(inputs, debugger.inputs)
    notes: tuple[str, ...] = ()
    if edited is not debugger.program:
        stop = debugger.reload(edited, keep_place=is_same_input)
        notes = stop.notes
        ip = session.history.machine.ip  # the moment that is left may lie inside a macro
        debugger.back(min(ip - stride_at(edited, ip).start, debugger.current_step))
    if not same_values(inputs, debugger.inputs):
        stop = debugger.restart(inputs)
        return replace(stop, notes=tuple(dict.fromkeys(notes + stop.notes)))
    return replace(debugger.step(0), notes=notes)


def inputs_for(session: Session, edited: Program, turns: int = 0) -> tuple[Value, ...]:
    """What an edited program should run on: the user's own input, or the same case."""
    old, inputs, tests = session.debugger.program, session.debugger.inputs, edited.tests
    was_case = session.cases.case_for(inputs)
    alike = (n for n, case in enumerate(tests) if same_values(case.start, inputs))
    index = next(alike, None)
    was_default = same_values(old.default_input or (0,), inputs)
    if was_default and edited.default_input and not turns:
        return edited.default_input
    if index is None and tests and (was_case or was_default or turns):
        # From an input of the user's own, the first turn leads to the first case.
        index = min(was_case.number, len(tests)) - 1 if was_case else 0 if was_default else -1
    return inputs if index is None else tests[(index + turns) % len(tests)].start
