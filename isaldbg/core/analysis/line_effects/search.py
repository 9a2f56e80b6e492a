"""Finds the passes that one step shows, for a few lines, without going through the whole run.

Nothing is recorded as the program runs. Segments (see `tracker`) are found by replaying blocks of
steps with a probe on backward jumps, and a segment is replayed slowly only on the lines asked for.
Both are cached. Every search yields between slices, so that it can give way to keys.
"""

from contextlib import suppress
from typing import NamedTuple, TypeVar

from isaldbg.core.analysis.call_horizon import last_checkpoint_in_call
from isaldbg.core.analysis.line_effects.tracker import LineView, PassTracker, starts_segment
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Observer, Replay
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Guard, Probe, Traps
from isaldbg.core.work import Slices

BLOCK_STEPS = 8192  # a millisecond or two of replay
MOST_BLOCKS = 128  # a line that last ran a million of its frame's steps ago shows nothing
CALL_STEPS = 2_000_000  # a call is followed this far for its return: a fraction of a second
STRAIGHT_TOKENS = 256  # searched at a time for the next jump, so that a slice stays short
CACHE_SIZE = 512  # blocks, and segments: a few searches' worth

PassesByLine = dict[int, LineView]
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class _BackwardJumps(Observer):
    """Collects the backward jumps of the frames at one depth."""

    traps = Traps(
        probes=tuple(
            Probe(token, f"jp <= HERE and len(stack) == m.subject and {jump.when or True}", "jp")
            for token, jump in INSTRUCTIONS.items()
            if jump.action in (Action.JUMP, Action.BRANCH)
        )
    )

    def __init__(self, depth: int) -> None:
        self.subject = depth
        self.targets: dict[int, int] = {}  # the position jumped to, by the step that arrives there

    def on_probe(self, step: int, value: int) -> None:
        self.targets[step + 1] = value

    def on_event(self, event: Event, m: Machine) -> None:
        # No probe sees a what-if edit that moves IP.
        if len(m.stack) == self.subject and starts_segment(event, m):
            self.targets[m.step] = m.ip


class _UntilReturn(Observer):
    """Ends a scan when the stack is back at a depth."""

    traps = Traps(guards=(Guard("R", "len(stack) == m.subject + 1"),))

    def __init__(self, depth: int) -> None:
        self.subject = depth

    def on_event(self, event: Event, m: Machine) -> None:
        self.is_done = len(m.stack) <= self.subject


class FrameAtStep(NamedTuple):
    """A frame whose passes are wanted."""

    depth: int
    first_step: int
    step: int  # the present one, or for a caller that of its call


class _JumpsInBlock(NamedTuple):
    """The backward jumps at one depth in a block of steps."""

    targets: dict[int, int]
    step_before: int  # the latest step at that depth before the block


class PassSearch:
    """Searches one timeline, and remembers what it has replayed."""

    def __init__(self, history: History) -> None:
        self.timeline = history.timeline
        self._history = history
        self._program = history.timeline.program
        self._blocks: dict[tuple[int, int], _JumpsInBlock] = {}  # by depth and index
        self._segments: dict[tuple[int, range], PassesByLine] = {}  # by first step and lines

    def find(self, frame: FrameAtStep, lines: range, found: PassesByLine) -> Slices[None]:
        """Add a frame's passes through some lines to `found`, each as soon as it is known."""
        step, wanted = frame.step, lines
        for _ in range(MOST_BLOCKS):
            if step <= frame.first_step:
                yield from self._add_segment(frame.first_step, wanted, found)
                return
            block = yield from self._jumps_before(step, frame.depth)
            for start, position in reversed(block.targets.items()):
                first_line = self._program.lines[position - 1]
                if frame.first_step < start <= step and first_line < wanted.stop:
                    yield from self._add_segment(start, wanted, found)
                    wanted = range(wanted.start, first_line)
                    if not wanted:
                        return
            step = block.step_before

    def _jumps_before(self, step: int, depth: int) -> Slices[_JumpsInBlock]:
        """Find the backward jumps in the block that leads up to a step."""
        index = (step - 1) // BLOCK_STEPS
        if (depth, index) not in self._blocks:
            replay = yield from self._replay_at(index * BLOCK_STEPS)
            m, jumps = replay.machine, _BackwardJumps(depth)
            step_before = m.frame(depth + 1).call_step if len(m.stack) > depth else m.step
            yield from replay.scan((index + 1) * BLOCK_STEPS, jumps)
            _remember(self._blocks, (depth, index), _JumpsInBlock(jumps.targets, step_before))
        return self._blocks[depth, index]

    def _add_segment(self, start: int, lines: range, found: PassesByLine) -> Slices[None]:
        """Add the passes through some lines of the segment that starts at a step."""
        if (start, lines) not in self._segments:
            with suppress(LimitReached):
                yield from self._follow_segment(start, lines, found)
            passes = {line: one for line, one in found.items() if line in lines}
            _remember(self._segments, (start, lines), passes)
        found.update(self._segments[start, lines])

    def _follow_segment(self, start: int, lines: range, found: PassesByLine) -> Slices[None]:
        """Show a tracker a segment's steps on some lines, and run fast through all others."""
        program = self._program
        shown = range(
            program.positions_on(lines.start).start, program.positions_on(lines.stop - 1).stop
        )
        replay = yield from self._replay_at(start)
        m = replay.machine
        tracker, depth = PassTracker(m, self.timeline.edits), len(m.stack)
        while True:
            if m.ip < shown.start:
                replay.run_slice(m.step + self._tokens_before_jump(m.ip, shown.start))
            if m.ip >= shown.stop:
                return
            event = replay.step().event
            assert event is not None
            is_shown = event.position in shown
            if is_shown:
                found.update((one.line, one) for one in tracker.see(event, m))
            if len(m.stack) > depth:
                replay = yield from self._skip_call(replay)
                m = replay.machine
                if is_shown and len(m.stack) == depth:
                    found.update((one.line, one) for one in tracker.see_return(m))
            if len(m.stack) != depth or m.ip <= event.position:
                return
            yield m.step

    def _tokens_before_jump(self, position: int, stop: int) -> int:
        """Count the tokens from a position, and before `stop`, that surely run in a row."""
        stop = min(stop, position + STRAIGHT_TOKENS)
        for at in range(position, stop):
            if self._program.instruction_at(at).may_jump:
                return at - position
        return stop - position

    def _skip_call(self, replay: Replay) -> Slices[Replay]:
        """Run until the call that was just made returns, or give up after `CALL_STEPS`."""
        m, history = replay.machine, self._history
        depth = len(m.stack)
        call_step = m.frame(depth).call_step
        if later := last_checkpoint_in_call(history.checkpoints.after(m.step), depth, call_step):
            replay = Replay(self.timeline, later)
        goal = max(history.frontier, call_step + CALL_STEPS)
        yield from replay.scan(goal, _UntilReturn(depth - 1))
        return replay

    def _replay_at(self, step: int) -> Slices[Replay]:
        replay = Replay(self.timeline, self._history.checkpoints.restore(step))
        yield from replay.advance(step)
        return replay


def _remember(cache: dict[_Key, _Value], key: _Key, value: _Value) -> None:
    """Add to a cache, and drop its oldest item if it is full."""
    cache[key] = value
    if len(cache) > CACHE_SIZE:
        del cache[next(iter(cache))]
