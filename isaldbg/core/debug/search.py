"""Finds the nearest step that hits a breakpoint or meets a target, in either direction.

Both directions run forwards, with the same traps and the same test, so they find the same steps. A
backward search replays ever earlier windows of the past, and keeps the last matches of each.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Literal, NamedTuple

from isaldbg.core.debug.breakpoints import Breakpoints
from isaldbg.core.history.history import History
from isaldbg.core.machine import naming
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.limits import NEVER
from isaldbg.core.machine.traps import NO_TRAPS, Traps, merged
from isaldbg.core.work import Cancelled

# Windows start at the undo log's length and grow by this much, so that a near hit is found at once
# even where hits are dense.
WINDOW_GROWTH = 4
SEARCH_BUDGET = 200_000_000  # so that a script never hangs; the screen has a pause key instead
MAX_CACHED_TRAPS = 16  # enough for every mix of true and false among four `any step` conditions

SearchResult = Literal["found", "hit", "end", "loop", "budget"]


class SearchTarget(NamedTuple):
    """What a search looks for besides breakpoints, such as the return for `finish`.

    The traps must fire at each step where `reached` is true, or just before it.
    """

    traps: Traps = NO_TRAPS
    reached: Callable[[History], bool] = lambda history: False


class StepSearch:
    """One search, which moves the history as it goes and leaves it at the step found."""

    def __init__(self, history: History, breakpoints: Breakpoints, target: SearchTarget) -> None:
        self._history = history
        self._breakpoints = breakpoints
        self._target = target
        self._breakpoint_traps = breakpoints.traps
        self._traps = merged([breakpoints.traps, target.traps])
        self._traps_while: dict[frozenset[int], Traps] = {}
        self._stops_at_any_proof = False  # and not only at a repeated state
        self._no_hit_since = history.machine.step  # with the present traps

    def forwards(self, count: int, budget: int | None) -> SearchResult:
        """Go to the `count`th next hit or to the target, in at most `budget` steps.

        It also stops at the end of the run, and in an endless loop that can bring no more hits.
        """
        history = self._history
        start = history.machine.step
        # Only the default budget is cut short by every proof: one that the user chose asks for
        # the state at its end, and a run with none can be paused.
        self._stops_at_any_proof = budget == SEARCH_BUDGET
        last = NEVER if budget is None else start + budget
        if self._traps == NO_TRAPS:
            history.skip_to(min(last, history.frontier))
        with closing(self._candidates(last)) as candidates:
            return self._forwards(candidates, count, start)

    def _forwards(self, candidates: Iterator[int], count: int, last_hit: int) -> SearchResult:
        """Test each candidate in turn. `last_hit` starts as the step that the search began at."""
        history = self._history
        created = history.machine.created
        for _ in candidates:
            m = history.machine
            if self._breakpoints.hits(history):
                last_hit = self._no_hit_since = m.step
                count -= 1
                if not count:
                    return "hit"
            if self._target.reached(history):
                return "found"
            if created < m.created and created < self._breakpoints.index.highest_node_number:
                self._no_hit_since = m.step  # a watched node may be yet to come
            created = m.created
            if history.last_result:
                history.look_for_proof()
            if (proof := history.endless) and self._nothing_left_to_hit(proof):
                history.seek(max(last_hit, proof.step))
                return "loop"
        history.look_for_proof(is_out_of_budget=True)
        return "end" if history.at_end else "budget"

    def within(self, steps: int) -> SearchResult:
        """Go forwards so many steps, or to the first match before that. A loop does not stop it."""
        with closing(self._candidates(self._history.machine.step + steps)) as candidates:
            return "hit" if any(self._matches() for _ in candidates) else "found"

    def backwards(self, count: int, latest: int, floor: int = 0) -> SearchResult:
        """Go to the `count`th last match at or before `latest`, or else to `floor`."""
        history, width = self._history, self._history.tuning.undo_steps
        starting_step = history.machine.step
        try:
            while latest > floor and self._traps != NO_TRAPS:
                window_start = max(
                    floor, latest - width, history.checkpoints.step_before(latest - 1)
                )
                traps_at_start = self._breakpoint_traps
                history.skip_to(window_start)
                with closing(self._candidates(latest)) as candidates:
                    matches = deque(
                        (at for at in candidates if self._matches()), maxlen=min(count, latest)
                    )
                if traps_at_start is not self._breakpoint_traps:
                    continue  # the breakpoints changed on the way
                if len(matches) == count:
                    count, floor = 1, matches[0]  # the earliest is the one to land on
                    break
                count -= len(matches)
                latest, width = window_start, width * WINDOW_GROWTH
        except Cancelled:
            history.seek(min(latest + 1, starting_step))  # all that is later has been searched
            raise
        history.seek(floor)
        is_hit = count == 1 and latest >= floor and self._breakpoints.hits(history)
        return "hit" if is_hit else "found"

    def _matches(self) -> bool:
        return bool(self._breakpoints.hits(self._history)) or self._target.reached(self._history)

    def _candidates(self, last: int) -> Generator[int, None, None]:
        """Move up to step `last`, and yield at every step on the way that could match.

        It takes one recorded step, then runs fast to the next trap, and so on in turn.
        """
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
                yield self._note_candidate(true)
                history.token.check()
                if self._breakpoint_traps is not breakpoints.traps:  # they have changed
                    self._breakpoint_traps = breakpoints.traps
                    self._traps = merged([self._breakpoint_traps, self._target.traps])
                    self._traps_while.clear()
                    self._no_hit_since = m.step
                    self._track_nodes()
                true = breakpoints.true_step_conditions(m)
                # Stop one short, so that the last step is recorded and needs no replay.
                if history.run(last - 1, self._traps_for(true)):
                    yield self._note_candidate(true)
        finally:
            naming.stop_tracking(m)

    def _track_nodes(self) -> None:
        """Track the nodes that breakpoints mention, which saves searches of the ring."""
        if self._breakpoints.index.most_nodes_mentioned:
            naming.start_tracking(
                self._history.machine, self._breakpoints.index.names_in_conditions
            )

    def _note_candidate(self, true_before: frozenset[int]) -> int:
        """Prepare for testing the current step, and return its number."""
        m = self._history.machine
        naming.report_insertion(m, m.p)
        self._breakpoints.remember_previous(self._history, true_before)
        return m.step

    def _traps_for(self, true: frozenset[int]) -> Traps:
        """Return the traps for running on while these `any step` conditions are true."""
        if not true:
            return self._traps
        if true not in self._traps_while:
            if len(self._traps_while) > MAX_CACHED_TRAPS:
                self._traps_while.clear()
            traps = self._breakpoints.traps_while(true)
            self._traps_while[true] = merged([traps, self._target.traps])
        return self._traps_while[true]

    def _nothing_left_to_hit(self, proof: Endless) -> bool:
        """Say whether an endless loop has gone round with no hit for so long that none can come."""
        m = self._history.machine
        no_hit_since = max(
            self._no_hit_since, proof.start, self._breakpoints.index.last_compared_step
        )
        if not proof.repeats_state:  # the values change, so a condition may yet come true
            if not self._stops_at_any_proof or self._breakpoints.index.depends_on_values:
                return False
            return proof.is_worth_stopping(m.limits) and m.step - proof.period > no_hit_since
        # Equal states may hold different nodes in each place, so a node may need one round for
        # every place before it has done all that it ever will, and two may need one for each pair.
        rounds: int = (len(m.values) + 1) ** self._breakpoints.index.most_nodes_mentioned
        if self._breakpoints.index.names_in_conditions or self._breakpoints.index.watches_names:
            rounds *= 2  # the nodes from before the loop may all have to go first
        return m.step - rounds * proof.period > no_hit_since
