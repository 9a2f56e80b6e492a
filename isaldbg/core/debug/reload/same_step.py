"""Finds a step of one run again in another, whose program or input differs.

A step's *moment* is which pass it is through the token under IP. To learn it, and to find it,
a machine of its own runs from the start with probes that count the passes. The start and the halt
are moments too, whatever tokens stand there.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from isaldbg.core.debug.reload.token_map import follow
from isaldbg.core.errors import IsalError
from isaldbg.core.history.replay import Observer, Timeline
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Probe, Traps
from isaldbg.core.work import Cancelled, CancelToken, Slices, finish

SECONDS = 5.0  # for all that one change of run has to find
# The new run may never end, so it is searched to this multiple of the old step, and some more.
STEP_MULTIPLE, EXTRA_STEPS = 4, 500_000
START, HALT = 0, -1  # in place of a position


_See = Callable[[int, int, int], bool | None]  # takes a position, its round and the step


class StepAnchor(NamedTuple):
    program: Program
    position: int
    round: int = 0  # the pass through that position, from 1


class _PassCounter(Observer):
    """Shows `see` each pass through some places, until it returns True."""

    def __init__(self, places: Iterable[int | str], see: _See) -> None:
        self.traps = Traps(probes=tuple(map(Probe, places)))
        self._see = see
        self._rounds: Counter[int] = Counter()

    def on_probe(self, step: int, value: int) -> None:
        if not self.is_done:
            self._rounds[value] += 1
            self.is_done = bool(self._see(value, self._rounds[value], step))


class StepMatcher:
    """Once it is cancelled or out of time, its methods give only what they have found so far."""

    def __init__(self, token: CancelToken) -> None:
        self.gave_up = False
        self._token = token.within(SECONDS)

    def anchors_of(self, timeline: Timeline, steps: Iterable[int]) -> dict[int, StepAnchor]:
        program, wanted = timeline.program, set(steps)
        found = {0: StepAnchor(program, START)} if 0 in wanted else {}
        positions = {}
        for m in self._states(timeline, sorted(wanted - {0})):
            if m.halted:
                found[m.step] = StepAnchor(program, HALT)
            else:
                positions[m.step] = m.ip

        def see(position: int, round: int, step: int) -> None:
            if step in positions:
                found[step] = StepAnchor(program, position, round)

        if positions:
            self._count(timeline, set(positions.values()), max(positions), see)
        return found

    def steps_of(
        self, timeline: Timeline, moments: Collection[StepAnchor], old_step: int
    ) -> dict[StepAnchor, int | None]:
        """None for a moment whose token is gone. One that the run does not reach is left out."""
        found: dict[StepAnchor, int | None] = {one: 0 for one in moments if one.position == START}
        wanted: dict[tuple[int, int], list[StepAnchor]] = {}
        for program in {one.program for one in moments}:
            own = [one for one in moments if one.program is program and one.position > 0]
            moved = follow(program, timeline.program, (one.position for one in own))
            for one in own:
                if one.position in moved:
                    wanted.setdefault((moved[one.position], one.round), []).append(one)
                else:
                    found[one] = None
        halts = [one for one in moments if one.position == HALT]

        def see(position: int, round: int, step: int) -> bool:
            if (position, round) in wanted:
                found.update(dict.fromkeys(wanted.pop((position, round)), step))
            return not (wanted or halts)

        if wanted or halts:
            positions = {position for position, _ in wanted}
            m = self._count(timeline, positions, STEP_MULTIPLE * old_step + EXTRA_STEPS, see)
            found.update(dict.fromkeys(halts if m and m.halted else (), m.step if m else 0))
        return found

    def nearest_step(self, old: Timeline, step: int, new: Timeline) -> int:
        """The step of the new run with this one's moment, or with the nearest earlier one."""
        if (found := self._same_moment(old, step, new)) is not None:
            return found
        moved = follow(old.program, new.program, range(1, len(old.program) + 1))
        rounds: dict[int, int] = {}

        def count(position: int, round: int, _: int) -> None:
            rounds[position] = round

        self._count(new, None, STEP_MULTIPLE * step + EXTRA_STEPS // 10, count)
        last = StepAnchor(old.program, START)

        def see(position: int, round: int, _: int) -> None:
            nonlocal last
            if round <= rounds.get(moved.get(position, 0), 0):
                last = StepAnchor(old.program, position, round)

        self._count(old, None, step, see)
        return self.steps_of(new, [last], step).get(last) or 0

    def _same_moment(self, old: Timeline, step: int, new: Timeline) -> int | None:
        moment = self.anchors_of(old, [step]).get(step)
        return self.steps_of(new, [moment], step).get(moment) if moment else None

    def _states(self, timeline: Timeline, steps: Iterable[int]) -> Iterator[Machine]:
        with self._until_stopped():
            replay = timeline.start()
            for step in steps:
                self._finish(replay.advance(step))
                if replay.machine.step == step:
                    yield replay.machine

    def _count(
        self, timeline: Timeline, positions: set[int] | None, last: int, see: _See
    ) -> Machine | None:
        """Show `see` each pass through these positions, or through all, up to step `last`."""
        counter = _PassCounter(INSTRUCTIONS if positions is None else sorted(positions), see)
        with self._until_stopped():
            replay = timeline.start()
            self._finish(replay.scan(last + 1, counter))
            return replay.machine
        return None

    def _until_stopped(self) -> suppress:
        """A run may also end at an edit that a lesson has wrong."""
        return suppress(Cancelled, IsalError)

    def _finish(self, slices: Slices[None]) -> None:
        if self.gave_up:
            raise Cancelled
        try:
            self._token.check()
            finish(slices, self._token)
        except Cancelled:
            self.gave_up = True
            raise
