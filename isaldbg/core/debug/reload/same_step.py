"""Finds the step of one run that matches a step of another, whose program or input differs.

Step numbers shift, so a step is identified by its *anchor*: the token under IP, and which pass
through that token it is. Messages call this the step's "moment". To work out an anchor, or to find
one, a separate machine runs from the start with probes that count the passes.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from isaldbg.core.debug.reload.token_map import map_positions
from isaldbg.core.errors import IsalError
from isaldbg.core.history.replay import Observer, Timeline
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Probe, Traps
from isaldbg.core.work import Cancelled, CancelToken, Slices, finish

TIMEOUT_SECONDS = 5.0  # for all the searches of one reload, since the user is waiting
# The new run may never end, so it is searched to this multiple of the old step, and some more.
STEP_MULTIPLE = 4
EXTRA_STEPS = 500_000
START, HALT = 0, -1  # in place of a position: these steps match whatever tokens stand there


# Takes a position, the number of the pass through it, and the step. True ends the run.
_OnPass = Callable[[int, int, int], bool | None]


class StepAnchor(NamedTuple):
    """Identifies a step in a way that survives a change of the program or the input."""

    program: Program
    position: int
    pass_number: int = 0  # the pass through that position, from 1


class _PassCounter(Observer):
    """Calls `on_pass` for each pass through some places, until it returns True."""

    def __init__(self, places: Iterable[int | str], on_pass: _OnPass) -> None:
        self.traps = Traps(probes=tuple(map(Probe, places)))
        self._on_pass = on_pass
        self._passes: Counter[int] = Counter()

    def on_probe(self, step: int, value: int) -> None:
        if not self.is_done:
            self._passes[value] += 1
            self.is_done = bool(self._on_pass(value, self._passes[value], step))


class StepMatcher:
    """Turns steps into anchors and back, within one time limit.

    Once it is cancelled or out of time, its methods return only what they have found so far.
    """

    def __init__(self, token: CancelToken) -> None:
        self.gave_up = False
        self._token = token.within(TIMEOUT_SECONDS)

    def anchors_of(self, timeline: Timeline, steps: Iterable[int]) -> dict[int, StepAnchor]:
        """Work out the anchor of each of these steps that the run reaches."""
        program, wanted = timeline.program, set(steps)
        found = {0: StepAnchor(program, START)} if 0 in wanted else {}
        positions = {}
        for m in self._machines_at(timeline, sorted(wanted - {0})):
            if m.halted:
                found[m.step] = StepAnchor(program, HALT)
            else:
                positions[m.step] = m.ip

        def on_pass(position: int, pass_number: int, step: int) -> None:
            if step in positions:
                found[step] = StepAnchor(program, position, pass_number)

        if positions:
            self._count_passes(timeline, set(positions.values()), max(positions), on_pass)
        return found

    def steps_of(
        self, timeline: Timeline, anchors: Collection[StepAnchor], old_step: int
    ) -> dict[StepAnchor, int | None]:
        """Find the step of each anchor in a run. `old_step` sets how far to look.

        An anchor whose token is gone maps to None. One that the run does not reach is left out.
        """
        found: dict[StepAnchor, int | None] = {
            anchor: 0 for anchor in anchors if anchor.position == START
        }
        wanted: dict[tuple[int, int], list[StepAnchor]] = {}
        for program in {anchor.program for anchor in anchors}:
            own = [
                anchor for anchor in anchors if anchor.program is program and anchor.position > 0
            ]
            moved = map_positions(program, timeline.program, (anchor.position for anchor in own))
            for anchor in own:
                if anchor.position in moved:
                    wanted.setdefault((moved[anchor.position], anchor.pass_number), []).append(
                        anchor
                    )
                else:
                    found[anchor] = None
        halts = [anchor for anchor in anchors if anchor.position == HALT]

        def on_pass(position: int, pass_number: int, step: int) -> bool:
            if (position, pass_number) in wanted:
                found.update(dict.fromkeys(wanted.pop((position, pass_number)), step))
            return not (wanted or halts)

        if wanted or halts:
            positions = {position for position, _ in wanted}
            m = self._count_passes(
                timeline, positions, STEP_MULTIPLE * old_step + EXTRA_STEPS, on_pass
            )
            if m and m.halted:
                found.update(dict.fromkeys(halts, m.step))
        return found

    def nearest_step(self, old: Timeline, step: int, new: Timeline) -> int:
        """Find the new run's match for a step, or for the latest earlier step that has one."""
        if (found := self._matching_step(old, step, new)) is not None:
            return found
        moved = map_positions(old.program, new.program, range(1, len(old.program) + 1))
        new_passes: dict[int, int] = {}

        def count(position: int, pass_number: int, _: int) -> None:
            new_passes[position] = pass_number

        # A probe on every token is slow, so this run gets fewer extra steps.
        self._count_passes(new, None, STEP_MULTIPLE * step + EXTRA_STEPS // 10, count)
        last = StepAnchor(old.program, START)

        def on_pass(position: int, pass_number: int, _: int) -> None:
            nonlocal last
            if pass_number <= new_passes.get(moved.get(position, 0), 0):
                last = StepAnchor(old.program, position, pass_number)

        self._count_passes(old, None, step, on_pass)
        return self.steps_of(new, [last], step).get(last) or 0

    def _matching_step(self, old: Timeline, step: int, new: Timeline) -> int | None:
        anchor = self.anchors_of(old, [step]).get(step)
        return self.steps_of(new, [anchor], step).get(anchor) if anchor else None

    def _machines_at(self, timeline: Timeline, steps: Iterable[int]) -> Iterator[Machine]:
        """Yield one machine at each of these rising steps in turn, as far as the run goes."""
        with self._ignoring_early_end():
            replay = timeline.start()
            for step in steps:
                self._finish(replay.advance(step))
                if replay.machine.step == step:
                    yield replay.machine

    def _count_passes(
        self, timeline: Timeline, positions: set[int] | None, last: int, on_pass: _OnPass
    ) -> Machine | None:
        """Run to step `last`, calling `on_pass` at these positions, or at all with None.

        Return the machine where it stopped, or None if the run was cut short.
        """
        counter = _PassCounter(INSTRUCTIONS if positions is None else sorted(positions), on_pass)
        with self._ignoring_early_end():
            replay = timeline.start()
            self._finish(replay.scan(last + 1, counter))
            return replay.machine
        return None

    def _ignoring_early_end(self) -> suppress:
        """Leave a block quietly on a cancel, a timeout, or an invalid edit from a lesson."""
        return suppress(Cancelled, IsalError)

    def _finish(self, slices: Slices[None]) -> None:
        """Run the slices to their end, or raise Cancelled and give up for good."""
        if self.gave_up:
            raise Cancelled
        try:
            self._token.check()
            finish(slices, self._token)
        except Cancelled:
            self.gave_up = True
            raise
