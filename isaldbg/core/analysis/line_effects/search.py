"""The passes through source lines that belong with a step: those of its frame and its round.

A frame's run is cut into *stretches* by its backward jumps, so a stretch meets each line once. A
step's round is its own stretch, the part yet to come included, and for the lines above that
stretch's start, the latest earlier stretch that began higher up. A loop's lines therefore never
show an earlier round, while the lines before the loop keep what they did.

Nothing is recorded as the program runs. Backward jumps are found by replaying blocks of the past
with a probe that notes them, and a stretch is replayed slowly only on the lines asked for. Both
are cached, and every search is a generator that yields between slices, so it can wait for keys.
"""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, TypeVar

from isaldbg.core.analysis.line_effects.summary import PassSummary, ends_pass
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
CALL_REACH = 2_000_000  # how far beyond the steps reached a call is followed to its return
STRAIGHT = 256  # tokens searched at a time for the next jump
KEPT = 512  # blocks, and stretches
_T = TypeVar("_T")
_JUMPS_BACK = Traps(
    probes=tuple(
        Probe(token, f"jp <= HERE and len(stack) == m.subject and {instruction.when or True}", "jp")
        for token, instruction in INSTRUCTIONS.items()
        if instruction.action in (Action.JUMP, Action.BRANCH)
    )
)
_BEFORE_RETURN = Traps(guards=(Guard("R", "len(stack) == m.subject + 1"),))


class _JumpsBack(Observer):
    """Collects the backward jumps of the frames at one depth."""

    traps = _JUMPS_BACK

    def __init__(self, depth: int) -> None:
        self.subject = depth
        self.jumps: dict[int, int] = {}

    def on_probe(self, step: int, value: int) -> None:
        self.jumps[step + 1] = value

    def on_event(self, event: Event, m: Machine) -> None:
        if m.ip <= event.position and len(m.stack) == event.before.depth == self.subject:
            self.jumps[m.step] = m.ip  # a what-if edit may have moved IP


class _UntilReturn(Observer):
    """Ends a scan when the stack is back at a depth."""

    traps = _BEFORE_RETURN

    def __init__(self, depth: int) -> None:
        self.subject = depth

    def on_event(self, event: Event, m: Machine) -> None:
        self.is_done = len(m.stack) <= self.subject


class Pass(NamedTuple):
    start: int  # the step whose IP is on its first token
    stop: int | None  # the step after its last; None while a call in it has not returned
    text: str
    has_no_op: bool


class _Block(NamedTuple):
    jumps: dict[int, int]  # the position jumped to, by the step that arrives there
    earlier: int  # the frame's latest step before the block


class PassSearch:
    def __init__(self, history: History) -> None:
        self.timeline = history.timeline
        self._history = history
        self._program = history.timeline.program
        self._blocks: dict[tuple[int, int], _Block] = {}
        self._stretches: dict[tuple[int, range], dict[int, Pass]] = {}

    def passes(
        self, step: int, depth: int, floor: int, lines: range, found: dict[int, Pass]
    ) -> Slices[None]:
        """Add to `found` those of some lines, for the frame that began at step `floor`."""
        wanted = lines
        for start in self._stretch_starts(step, depth, floor):
            if isinstance(start, int):
                yield start
                continue
            first_step, first_line = start
            if first_line < wanted.stop:
                key = (first_step, wanted)
                if key not in self._stretches:
                    yield from self._walk(first_step, wanted, found)
                    _keep(self._stretches, key, {n: found[n] for n in found if n in wanted})
                found |= self._stretches[key]
            wanted = range(lines.start, min(wanted.stop, first_line))
            if not wanted:
                return

    def _stretch_starts(self, step: int, depth: int, floor: int) -> Iterator[tuple[int, int] | int]:
        """(step, line) of those that start higher than all later, latest first; or a pause."""
        lines, highest = self._program.lines, len(self._program.source_lines) + 1
        for _ in range(MOST_BLOCKS):
            if step <= floor:
                yield floor, 0
                return
            key = (depth, (step - 1) // BLOCK_STEPS)
            if key not in self._blocks:
                _keep(self._blocks, key, (yield from self._scan(*key)))
            jumps, earlier = self._blocks[key]
            for at in reversed(jumps):
                if floor < at <= step and lines[jumps[at] - 1] < highest:
                    highest = lines[jumps[at] - 1]
                    yield at, highest
            step = earlier

    def _scan(self, depth: int, block: int) -> Slices[_Block]:
        replay = yield from self._replay_at(block * BLOCK_STEPS)
        m, last = replay.machine, (block + 1) * BLOCK_STEPS
        earlier = m.frame(depth + 1).call_step if len(m.stack) > depth else m.step
        observer = _JumpsBack(depth)
        yield from replay.scan(last, observer)
        return _Block(observer.jumps, earlier)

    def _walk(self, start: int, lines: range, passes: dict[int, Pass]) -> Slices[None]:
        """Follow one stretch as far as the last of the lines."""
        program, replay = self._program, (yield from self._replay_at(start))
        shown = range(
            program.positions_on(lines.start).start, program.positions_on(lines.stop - 1).stop
        )
        m, depth = replay.machine, len(replay.machine.stack)
        effect: PassSummary | None = None
        with suppress(LimitReached):
            while m.ip < shown.stop:
                if m.ip < shown.start:
                    replay.run_slice(m.step + self._straight_run(m.ip, shown.start))
                if m.ip >= shown.stop:
                    return
                position, line = m.ip, program.lines[m.ip - 1]
                if effect is None and position in shown:
                    effect, began = PassSummary(m), m.step
                event = replay.step().event
                assert event is not None
                is_over = ends_pass(event, m)
                if effect:
                    effect.see(event, m)
                if len(m.stack) > depth:
                    if effect:
                        passes[line] = Pass(began, None, effect.text(), effect.has_no_op)
                    replay = yield from self._to_return(replay, depth)
                    m = replay.machine
                    if len(m.stack) > depth:
                        return
                    is_over = m.halted or program.lines[m.ip - 1] != line
                    if effect:
                        effect.see_return(m)
                if effect and is_over:
                    passes[line] = Pass(began, m.step, effect.text(), effect.has_no_op)
                    effect = None
                if len(m.stack) < depth or m.ip <= position:
                    return
                yield m.step

    def _straight_run(self, position: int, stop: int) -> int:
        """How many tokens from a position surely run one after the other."""
        tokens = self._program.tokens[position - 1 : min(stop, position + STRAIGHT) - 1]
        return next(
            (n for n, token in enumerate(tokens) if INSTRUCTIONS[token].may_jump), len(tokens)
        )

    def _to_return(self, replay: Replay, depth: int) -> Slices[Replay]:
        """Run until the stack is back at a depth, or for as long as is reasonable."""
        m, history = replay.machine, self._history
        call_step = m.frame(depth + 1).call_step

        def has_returned(later: Machine) -> bool:
            return len(later.stack) <= depth or later.frame(depth + 1).call_step != call_step

        checkpoints = history.checkpoints.after(m.step)
        if inside := bisect_left(checkpoints, True, key=has_returned):
            m = checkpoints[inside - 1].copy()
            replay = Replay(self.timeline, m)
        yield from replay.scan(max(history.frontier, call_step + CALL_REACH), _UntilReturn(depth))
        return replay

    def _replay_at(self, step: int) -> Slices[Replay]:
        replay = Replay(self.timeline, self._history.checkpoints.restore(step))
        yield from replay.advance(step)
        return replay


_K = TypeVar("_K")


def _keep(cache: dict[_K, _T], key: _K, value: _T) -> None:
    cache[key] = value
    if len(cache) > KEPT:
        del cache[next(iter(cache))]
