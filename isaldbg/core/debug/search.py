"""Finds the nearest step at which something is true, in either direction.

Both directions run forwards, with the same traps and the same test, which is why the hits are one
set of steps. Going back, they replay windows of the past and keep the last hits of each.
"""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Literal, NamedTuple

from isaldbg.core.debug.breakpoints import Breakpoints
from isaldbg.core.history.history import History
from isaldbg.core.machine import naming
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.traps import NO_TRAPS, Traps, merged
from isaldbg.core.work import Cancelled

# Windows start at the undo log's length and grow by this much, so that a near hit is found at once
# even where hits are dense.
WINDOW_GROWTH = 4
SEARCH_BUDGET = 200_000_000  # so that a script never hangs; the screen has a pause key instead
KEPT_TRAPS = 16  # sets of them, one for each way that the conditions on any step can stand

SearchResult = Literal["found", "hit", "end", "loop", "budget"]


class SearchTarget(NamedTuple):
    """The steps sought besides the hits. The traps must fire at them, or just before."""

    traps: Traps = NO_TRAPS
    reached: Callable[[History], bool] = lambda history: False


class StepSearch:
    def __init__(self, history: History, breakpoints: Breakpoints, target: SearchTarget) -> None:
        self._history = history
        self._breakpoints = breakpoints
        self._target = target
        self._known = breakpoints.traps
        self._traps = merged([breakpoints.traps, target.traps])
        self._traps_while: dict[frozenset[int], Traps] = {}
        self._stops_at_any_proof = False  # and not only at a repeated state
        self._quiet_since = history.machine.step  # the present traps have not hit since

    def forwards(self, count: int, budget: int | None) -> SearchResult:
        history = self._history
        landing = history.machine.step
        # A chosen budget asks for the state at its end, and with none there is a pause key.
        self._stops_at_any_proof = budget == SEARCH_BUDGET
        last = sys.maxsize if budget is None else landing + budget
        if self._traps == NO_TRAPS:
            history.jump(min(last, history.frontier))
        with closing(self._candidates(last)) as candidates:
            return self._forwards(candidates, count, landing)

    def _forwards(self, candidates: Iterator[int], count: int, landing: int) -> SearchResult:
        history = self._history
        created = history.machine.created
        for _ in candidates:
            m = history.machine
            if self._breakpoints.hits(history):
                landing = self._quiet_since = m.step
                count -= 1
                if not count:
                    return "hit"
            if self._target.reached(history):
                return "found"
            if created < m.created and created < self._breakpoints.index.highest_node_number:
                self._quiet_since = m.step  # a watched node may be yet to come
            created = m.created
            if history.last_result:
                history.look_for_proof()
            if (proof := history.endless) and self._nothing_left_to_hit(proof):
                history.seek(max(landing, proof.step))
                return "loop"
        history.look_for_proof(is_out_of_budget=True)
        return "end" if history.at_end else "budget"

    def within(self, steps: int) -> SearchResult:
        """Go to the next hit, or else so many steps on, even round a loop."""
        with closing(self._candidates(self._history.machine.step + steps)) as candidates:
            return "hit" if any(self._matches() for _ in candidates) else "found"

    def backwards(self, count: int, latest: int, floor: int = 0) -> SearchResult:
        """Go to the `count`th last match at or before `latest`, or else to `floor`."""
        history, width = self._history, self._history.tuning.undo_steps
        began = history.machine.step
        try:
            while latest > floor and self._traps != NO_TRAPS:
                low = max(floor, latest - width, history.checkpoints.step_before(latest - 1))
                known = self._known
                history.jump(low)
                with closing(self._candidates(latest)) as candidates:
                    matches = deque(
                        (at for at in candidates if self._matches()), min(count, latest)
                    )
                if known is not self._known:
                    continue  # the breakpoints changed on the way
                if len(matches) == count:
                    count, latest, floor = 1, matches[0], matches[0]
                else:
                    count, latest, width = count - len(matches), low, width * WINDOW_GROWTH
        except Cancelled:
            history.seek(min(latest + 1, began))  # all that is later has been searched
            raise
        history.seek(floor)
        is_hit = count == 1 and latest >= floor and self._breakpoints.hits(history)
        return "hit" if is_hit else "found"

    def _matches(self) -> bool:
        return bool(self._breakpoints.hits(self._history)) or self._target.reached(self._history)

    def _candidates(self, last: int) -> Generator[int, None, None]:
        """Move up to step `last`, pausing at every later step that could match."""
        history, breakpoints = self._history, self._breakpoints
        m = history.machine
        self._track_nodes()
        try:
            while m.step < last:
                true = breakpoints.true_step_conditions(m)
                if not history.step():
                    break
                if history.timeline.edits.at(m.step):
                    self._track_nodes()  # the edit may have moved p off a new node
                yield self._arrived(true)
                history.token.check()
                if self._known is not breakpoints.traps:
                    self._known = breakpoints.traps
                    self._traps = merged([self._known, self._target.traps])
                    self._traps_while.clear()
                    self._quiet_since = m.step
                    self._track_nodes()
                true = breakpoints.true_step_conditions(m)
                # `last` is recorded, to save a replay for it.
                if history.run(last - 1, self._traps_for(true)):
                    yield self._arrived(true)
        finally:
            naming.stop_tracking(m)

    def _track_nodes(self) -> None:
        if self._breakpoints.index.most_nodes_mentioned:
            naming.start_tracking(self._history.machine, self._breakpoints.index.names)

    def _arrived(self, true_before: frozenset[int]) -> int:
        m = self._history.machine
        naming.report_insertion(m, m.p)
        self._breakpoints.remember_previous(self._history, true_before)
        return m.step

    def _traps_for(self, true: frozenset[int]) -> Traps:
        if not true:
            return self._traps
        if true not in self._traps_while:
            if len(self._traps_while) > KEPT_TRAPS:
                self._traps_while.clear()
            traps = self._breakpoints.traps_while(true)
            self._traps_while[true] = merged([traps, self._target.traps])
        return self._traps_while[true]

    def _nothing_left_to_hit(self, proof: Endless) -> bool:
        """Whether the loop has been gone round often enough, with no hit, to know."""
        m = self._history.machine
        quiet_since = max(
            self._quiet_since, proof.start, self._breakpoints.index.last_compared_step
        )
        if not proof.repeats_state:  # the values change, so a condition may yet come true
            if not self._stops_at_any_proof or self._breakpoints.index.depends_on_values:
                return False
            return proof.is_worth_stopping(m.limits) and m.step - proof.period > quiet_since
        # Equal states may hold different nodes in each place, so a node may need one round for
        # every place before it has done all that it ever will, and two may need one for each pair.
        rounds: int = (len(m.values) + 1) ** self._breakpoints.index.most_nodes_mentioned
        if self._breakpoints.index.names or self._breakpoints.index.watches_names:
            rounds *= 2  # the nodes from before the loop may all have to go first
        return m.step - rounds * proof.period > quiet_since
