"""Moves that follow the source: over a macro, from pass to pass, and from case to case."""

from dataclasses import replace

from isaldbg.core.cases.board import CaseView
from isaldbg.core.debug.debugger import has_given_inputs
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.session import describe
from isaldbg.core.session.lines import effect_of
from isaldbg.core.session.paging import line_of
from isaldbg.core.session.session import Session

# How long to look for a failing case when commands are about to be run on it. That is enough
# for a case to use up its budget of steps.
PATIENT_SECONDS = 1


def tokens_in_step(session: Session, direction: int) -> int:
    """Count the tokens in the next step, or the last, where a whole macro is one step.

    `direction` is 1 for forwards and -1 for backwards, here and below. The count has its sign.
    """
    if direction > 0:
        step = describe.next_step(session, whole_macro=True)
    else:
        step = describe.last_step(session, whole_macro=True)
    return direction * (len(step.positions) if step else 1)


def step_whole(session: Session, direction: int) -> Stop:
    """Step over one token, or over one whole macro."""
    debugger = session.debugger
    return debugger.goto(max(0, debugger.current_step + tokens_in_step(session, direction)))


def step_over(session: Session, direction: int) -> Stop:
    """Step over a call, as `next` and `reverse-next` do, but never stop inside a macro."""
    debugger = session.debugger
    while True:
        stop = debugger.next() if direction > 0 else debugger.reverse_next()
        ip = session.history.machine.ip
        if stop.reason != "arrived" or debugger.program.span(ip).start == ip:
            return stop


def to_pass(session: Session, line: int | None, direction: int) -> Stop:
    """Go to the next or the previous pass through a line, by default the line at IP.

    Passes are counted from the one whose effect is shown beside the line. If there is no other,
    the debugger stays where it is.
    """
    debugger = session.debugger
    origin = debugger.current_step
    line = line or line_of(debugger.program, session.history.machine.ip)
    position = _start_of_pass(debugger.program, line)
    if shown := effect_of(session, line):
        debugger.goto(shown.start)
        debugger.step(max(0, position - session.history.machine.ip))
    searched_from = debugger.current_step
    stop = debugger.until(position) if direction > 0 else debugger.reverse_until(position)
    has_arrived = session.history.machine.ip == position and stop.step != searched_from
    if has_arrived or stop.reason in ("hit", "cancelled"):
        return stop
    message = f"line {line} has no {'later' if direction > 0 else 'earlier'} pass"
    return replace(debugger.goto(origin), message=message)


def _start_of_pass(program: Program, line: int) -> int:
    """Find where a line's passes start: at the top of a loop within it, else at its first token."""
    positions = program.positions_on(line)
    if not positions:
        raise IsalError(f"there is no token on line {line}")
    for position in reversed(positions[:-1]):
        if program.tokens[position - 1] == "Mji" or position in program.label_at:
            return position
    return positions.start


def change_case(session: Session, direction: int) -> Stop:
    """Start a run on the next or the previous case, wrapping round.

    From the end of one run it goes to the end of the other, so that they can be compared.
    """
    debugger, chosen = session.debugger, _neighbouring_case(session, direction)
    was_at_end = session.history.machine.halted and debugger.current_step > 0
    stop = debugger.restart(chosen.case.inputs)
    if was_at_end and chosen.actual:
        return replace(debugger.goto("end"), notes=stop.notes)
    return stop


def _neighbouring_case(session: Session, direction: int) -> CaseView:
    """Find the case after or before the run's own; if it has none, the first or the last."""
    results, current = session.cases.results, session.current_case
    if not results:
        raise IsalError("there is no case; add a line such as ; @test [5] -> [120]")
    if current:
        index = current.number - 1 + direction
    elif direction > 0:
        index = 0
    else:
        index = len(results) - 1
    while True:
        candidate = results[index % len(results)]
        # Of several cases with one input only one can be shown, so the others are passed over.
        if session.cases.case_for(candidate.case.start) == candidate:
            return candidate
        index += direction


def lacks_input(session: Session) -> bool:
    """Say whether the program has cases, but was given no input and declares none."""
    debugger = session.debugger
    if has_given_inputs(debugger) or debugger.program.default_input:
        return False
    return bool(debugger.program.tests)


def open_on_a_case(session: Session, seconds: float, is_patient: bool = False) -> bool:
    """Start a run on the first case that fails, or on the first case if all pass.

    It runs the cases for at most `seconds`, as `CaseBoard.find_first_unpassed` describes. It
    returns False if the chosen case has no verdict yet, so that the choice may prove wrong.
    """
    cases = session.cases
    cases.find_first_unpassed(seconds, is_patient=is_patient)
    chosen = cases.first_unpassed or cases.results[0]
    if session.current_case != chosen:
        session.debugger.restart(chosen.case.inputs)
    return chosen.verdict is not None
