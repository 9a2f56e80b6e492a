"""The commands that move through time."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Literal
from unicodedata import normalize

from isaldbg.core.debug.breakpoints import Breakpoint, Breakpoints, describe_hit
from isaldbg.core.debug.search import SearchResult, SearchTarget, StepSearch
from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.explain.node_names import quoted_title
from isaldbg.core.history.history import History, Tuning
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.instructions import POINTERS, Action, tokens_that
from isaldbg.core.machine.events import node_at
from isaldbg.core.machine.expressions import living_slot
from isaldbg.core.machine.naming import name_of
from isaldbg.core.machine.run import budget_message
from isaldbg.core.machine.traps import Guard, Traps
from isaldbg.core.text.display import clip
from isaldbg.core.work import Cancelled, CancelToken

PROGRESS_SECONDS = 0.002  # between calls of `on_progress`, so that they cannot slow a run
MAX_GUARDS = 1000  # for more positions, the depth is tested after each trap, not compiled into it
MAX_NUMBER_DIGITS = 18  # of a node's number; no run inserts more nodes

Reason = Literal["arrived", "hit", "halted", "start", "limit", "loop", "budget", "cancelled"]


@dataclass(frozen=True)
class Stop:
    """Where a move ended, and why."""

    step: int
    reason: Reason
    message: str = ""
    hits: tuple[Breakpoint, ...] = ()
    notes: tuple[str, ...] = ()


class Navigator:
    """The half of `Debugger` that moves through a run. Each move returns a `Stop`.

    A move ends on a valid step even if it is cancelled or interrupted.
    """

    def __init__(self, timeline: Timeline, tuning: Tuning, max_steps: int | None) -> None:
        self.max_steps = max_steps  # how far one search may run forwards
        self.on_progress: Callable[[int], None] | None = None
        self._breakpoints = Breakpoints(timeline.program)
        self._token = CancelToken(self._report_progress)
        self._history = History(timeline, tuning, self._token)
        self._next_report = 0.0

    @property
    def current_step(self) -> int:
        return self._history.machine.step

    def cancel(self) -> None:
        """End the move in progress; safe from `on_progress`, another thread or a signal."""
        self._token.cancel()

    def step(self, count: int = 1) -> Stop:
        """Go forwards so many steps, past any breakpoint."""
        return self.goto(self.current_step + _check_at_least(0, count))

    def back(self, count: int = 1) -> Stop:
        """Go back so many steps, past any breakpoint."""
        return self.goto(max(0, self.current_step - _check_at_least(0, count)))

    def goto(self, step: int | str) -> Stop:
        """Go to a step, "start" or "end", or to the end if the run is shorter."""
        if step == "end":
            return self._move(
                lambda: self._search(ignore_breakpoints=True).forwards(1, self.max_steps)
            )
        goal = 0 if step == "start" else _check_at_least(0, step)
        return self._move(lambda: self._history.seek(goal))

    def continue_(self, count: int = 1) -> Stop:
        """Run to the `count`th next hit, or to the end."""
        return self._forwards(SearchTarget(), _check_at_least(1, count))

    def reverse_continue(self, count: int = 1) -> Stop:
        """Run back to the `count`th previous hit, or to the start."""
        return self._backwards(SearchTarget(), count=_check_at_least(1, count))

    def play(self, steps: int) -> Stop:
        """Go so many steps, backwards if negative, but stop at a hit."""
        if steps < 0:
            return self._backwards(SearchTarget(), floor=max(0, self.current_step + steps))
        return self._move(lambda: self._search().within(steps))

    def next(self) -> Stop:
        """Take one step, and if it is a call, run until that returns. A hit stops it sooner."""
        return self._forwards(_no_deeper_than(len(self._history.machine.stack)))

    def finish(self) -> Stop:
        """Run until the current call returns, or to a hit."""
        return self._forwards(_no_deeper_than(len(self._history.machine.stack) - 1))

    def reverse_next(self) -> Stop:
        """Go back one step, or to the call if that step was its return. A hit stops it sooner."""
        history, latest = self._history, self.current_step - 1
        depth = len(history.machine.stack)

        def move() -> SearchResult | None:
            history.seek(max(0, latest))
            m = history.machine
            floor = m.frame(depth + 1).call_step if len(m.stack) > depth else m.step
            return self._search().backwards(1, latest, floor)

        return self._move(move)

    def reverse_finish(self) -> Stop:
        """Run back to where the current call was made, or to a hit."""
        m = self._history.machine
        return self._backwards(
            SearchTarget(), floor=m.frame(len(m.stack)).call_step if m.stack else 0
        )

    def until(self, location: int | str) -> Stop:
        """Run to a position, a label or "line:N", or to a hit."""
        return self._forwards(
            _at_positions(frozenset([self._history.timeline.program.locate(location)]))
        )

    def reverse_until(self, location: int | str) -> Stop:
        """Run back to a position, a label or "line:N", or to a hit."""
        return self._backwards(
            _at_positions(frozenset([self._history.timeline.program.locate(location)]))
        )

    def step_line(self, over_calls: bool = False) -> Stop:
        """Run to the next start of a line, or to a hit."""
        return self._forwards(self._line_starts(over_calls))

    def back_line(self) -> Stop:
        """Run back to the previous start of a line, or to a hit."""
        return self._backwards(self._line_starts(over_calls=False))

    def origin(self, subject: int | str) -> Stop:
        """Go to just after the last write to "jp" or to a node."""
        node = None if subject == "jp" else self.node_number(subject)
        name = "JP" if node is None else self.node_title(node)
        search = self._search(
            _JP_WRITTEN if node is None else _written(node), ignore_breakpoints=True
        )
        stop = self._move(lambda: search.backwards(1, self.current_step))
        if stop.reason == "cancelled":
            return stop
        found = (
            f"{name} was last written here" if stop.step else f"{name} is as it was at the start"
        )
        return Stop(stop.step, stop.reason, found)

    def node_number(self, subject: int | str) -> int:
        """The number of the node that "p", "s", "t", "#3", 3 or a name stands for now."""
        m = self._history.machine
        return m.numbers[living_slot(m, self._parse_node(subject))]

    def node_title(self, subject: int | str) -> str:
        """Name the node that a subject stands for now, as sentences name it."""
        m = self._history.machine
        return quoted_title(node_at(m, living_slot(m, self._parse_node(subject))), m.program)

    def _parse_node(self, subject: int | str) -> int | str:
        """Read what the user typed as a node's number or name. The node need not exist now."""
        m, text = self._history.machine, str(subject).strip()
        if text.lower() in POINTERS:
            return m.numbers[m.slot(text.lower())]
        digits, name = text.rpartition("#")[2], normalize("NFKC", text)  # "tmp#3" is #3
        if digits.isdecimal() and len(digits) <= MAX_NUMBER_DIGITS:
            return int(digits)
        if name in m.program.node_names:
            return name
        hint = did_you_mean(name, m.program.node_names) or "; write p, s, t or #3"
        raise IsalError(f"'{clip(text)}' names no node{hint}")

    def _node_name(self, number: int) -> str:
        m = self._history.machine
        slot = m.find(number)
        return "" if slot is None else name_of(m, slot)

    def _line_starts(self, over_calls: bool) -> SearchTarget:
        depth = len(self._history.machine.stack) if over_calls else None
        return _at_positions(self._history.timeline.program.line_starts, depth)

    def _search(
        self, target: SearchTarget | None = None, ignore_breakpoints: bool = False
    ) -> StepSearch:
        breakpoints = Breakpoints() if ignore_breakpoints else self._breakpoints
        return StepSearch(self._history, breakpoints, target or SearchTarget())

    def _forwards(self, target: SearchTarget, count: int = 1) -> Stop:
        return self._move(lambda: self._search(target).forwards(count, self.max_steps))

    def _backwards(self, target: SearchTarget, count: int = 1, floor: int = 0) -> Stop:
        latest = self.current_step - 1
        return self._move(lambda: self._search(target).backwards(count, latest, floor))

    def _move(self, move: Callable[[], SearchResult | None]) -> Stop:
        """Make a move, and say where it ended and why."""
        history = self._history
        self._token.reset()
        try:
            result = move()
            history.seek(history.machine.step)  # so that the last step's result is known
        except Cancelled:
            message = f"paused; {history.endless.describe()}" if history.endless else "paused"
            return Stop(self.current_step, "cancelled", message, (), self._notes())
        except KeyboardInterrupt:  # it may have struck in the middle of an instruction
            history.restore(history.machine.step)
            raise
        return self._describe_stop(result)

    def _describe_stop(self, result: SearchResult | None) -> Stop:
        """Say why the run stands at the current step, given how any search ended."""
        history = self._history
        history.peek()  # finds out if a limit forbids the next step
        hits = self._breakpoints.hits(history) if result == "hit" else ()
        reason: Reason = "arrived" if self.current_step else "start"
        message = ""
        if hits:
            reason, message = "hit", "; ".join(describe_hit(bp, history) for bp in hits)
        elif history.end and history.at_end:
            reason, message = "limit" if history.end.limit else "halted", history.end.limit
        elif result == "loop" and history.endless:
            reason, message = "loop", history.endless.describe(self.current_step)
        elif result == "budget":
            reason, message = "budget", budget_message(self.max_steps or 0, history.endless)
        return Stop(self.current_step, reason, message, hits, self._notes())

    def _notes(self) -> tuple[str, ...]:
        return self._breakpoints.take_failures()

    def _report_progress(self, _: int) -> None:
        if self.on_progress and perf_counter() > self._next_report:
            self.on_progress(self.current_step)
            self._next_report = perf_counter() + PROGRESS_SECONDS


def history_of(debugger: Navigator) -> History:
    """Return a debugger's history, which is for `core` and no part of the public interface."""
    return debugger._history


def breakpoints_of(debugger: Navigator) -> Breakpoints:
    """Return a debugger's set of breakpoints, which is likewise only for `core`."""
    return debugger._breakpoints


def first_arrival(debugger: Navigator, positions: range, budget: int) -> Stop:
    """Go to the run's first step with IP at one of these, past any breakpoint. Only for `core`."""
    start = debugger.goto(0)
    if debugger._history.machine.ip in positions:
        return start
    search = debugger._search(_at_positions(frozenset(positions)), ignore_breakpoints=True)
    return debugger._move(lambda: search.forwards(1, budget))


def _check_at_least(least: int, number: object) -> int:
    if not isinstance(number, int) or number < least:
        raise IsalError(f"expected a whole number from {least} up, not {clip(repr(number))}")
    return number


def _no_deeper_than(depth: int) -> SearchTarget:
    """Make a target of the steps with at most so many calls in progress."""
    traps = Traps(guards=(Guard("R", f"len(stack) == {depth + 1}"),))
    return SearchTarget(traps, lambda history: len(history.machine.stack) <= depth)


def _at_positions(positions: frozenset[int], depth: int | None = None) -> SearchTarget:
    """Make a target of these positions; with a `depth`, not in calls deeper than that."""

    def reached(history: History) -> bool:
        m = history.machine
        return m.ip in positions and not m.halted and (depth is None or len(m.stack) <= depth)

    if depth is None or len(positions) > MAX_GUARDS:
        return SearchTarget(Traps(places=positions), reached)
    guards = tuple(Guard(position, f"len(stack) <= {depth}") for position in positions)
    return SearchTarget(Traps(guards=guards), reached)


def _written(node: int) -> SearchTarget:
    """Make a target of the steps just after a node is written, inserted or deleted."""

    def reached(history: History) -> bool:
        return bool(history.last_result and history.last_result.change_to(node))

    return SearchTarget(Traps(writes=frozenset([node])), reached)


def _jp_written(history: History) -> bool:
    event = history.last_event
    is_set = bool(event and event.instruction.action is Action.SET_JP and not event.no_op)
    return is_set or history.timeline.edits.moves_jp_at(history.machine.step)


_JP_WRITTEN = SearchTarget(Traps(places=tokens_that(Action.SET_JP)), _jp_written)
