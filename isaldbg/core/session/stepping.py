"""Moves that follow the source: over a whole macro, and from pass to pass through one line."""

from dataclasses import replace

from isaldbg.core.debug.debugger import has_given_inputs
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.lines import effect_of
from isaldbg.core.session.paging import line_of
from isaldbg.core.session.session import Session

PATIENT_SECONDS = 1  # to find the failing case, where commands are about to be run on it


def tokens_in_step(session: Session, direction: int) -> int:
    """How many tokens the next or the last step has, if a macro is one step; negative backwards."""
    step = (describe.next_step if direction > 0 else describe.last_step)(session, True)
    return direction * (len(step.positions) if step else 1)


def step_whole(session: Session, direction: int) -> Stop:
    debugger = session.debugger
    return debugger.goto(max(0, debugger.current_step + tokens_in_step(session, direction)))


def step_over(session: Session, direction: int) -> Stop:
    """As `next` and `reverse-next`, but never into the middle of a macro."""
    debugger = session.debugger
    while True:
        stop = debugger.next() if direction > 0 else debugger.reverse_next()
        ip = session.history.machine.ip
        if stop.reason != "arrived" or debugger.program.span(ip).start == ip:
            return stop


def to_pass(session: Session, line: int | None, direction: int) -> Stop:
    """Go to the pass through a line after or before the one that is shown beside it."""
    debugger, program, origin = (
        session.debugger,
        session.debugger.program,
        session.debugger.current_step,
    )
    line = line or line_of(program, session.history.machine.ip)
    positions = program.positions_on(line)
    if not positions:
        raise IsalError(f"there is no token on line {line}")
    # A loop within one line comes back to its top, not to the line's start.
    tops = [
        at for at in positions[:-1] if program.tokens[at - 1] == "Mji" or at in program.label_at
    ]
    position = tops[-1] if tops else positions.start
    if shown := effect_of(session, line):
        debugger.goto(shown.start)
        debugger.step(max(0, position - session.history.machine.ip))
    left = debugger.current_step
    stop = debugger.until(position) if direction > 0 else debugger.reverse_until(position)
    has_arrived = session.history.machine.ip == position and stop.step != left
    if has_arrived or stop.reason in ("hit", "cancelled"):
        return stop
    message = f"line {line} has no {'later' if direction > 0 else 'earlier'} pass"
    return replace(debugger.goto(origin), message=message)


def change_case(session: Session, by: int) -> Stop:
    """Round the cases. From the end of one run it goes to the end of the next, to compare them."""
    results, now = session.cases.results, session.cases.case_for(session.debugger.inputs)
    if not results:
        raise IsalError("there is no case; add a line such as ; @test [5] -> [120]")
    # Of cases with one input only one can be shown, so the others are passed over.
    start = now.number - 1 if now else -(by > 0)
    others = (results[(start + by * n) % len(results)] for n in range(1, len(results) + 1))
    chosen = next(one for one in others if session.cases.case_for(one.case.start) == one)
    was_at_end = session.history.machine.halted and session.debugger.current_step
    stop = session.debugger.restart(chosen.case.inputs)
    return (
        replace(session.debugger.goto("end"), notes=stop.notes)
        if was_at_end and chosen.actual
        else stop
    )


def lacks_input(session: Session) -> bool:
    """Whether a case would be a better start than the one int 0."""
    debugger = session.debugger
    return bool(debugger.program.tests) and not (
        has_given_inputs(debugger) or debugger.program.default_input
    )


def open_on_a_case(session: Session, seconds: float, is_patient: bool = False) -> bool:
    """Start on the first case that fails, else on the first. False if that is not yet certain."""
    board = session.cases
    board.find_first_unpassed(seconds, is_patient=is_patient)
    chosen = board.first_unpassed or board.results[0]
    if board.case_for(session.debugger.inputs) != chosen:
        session.debugger.restart(chosen.case.inputs)
    return chosen.passed is not None
