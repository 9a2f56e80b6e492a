"""Describes a step by its frames: where each one stands, its values, and which nodes are its.

The screen, the projector, the replay page and the figure all draw calls from this.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from functools import partial
from itertools import count
from typing import NamedTuple

from isaldbg.core.analysis.calls import ARGUMENT_WIDTH
from isaldbg.core.explain.addresses import address_in
from isaldbg.core.language.program import MAX_SHOWN_ARGUMENTS, Signature
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.machine.naming import own_name
from isaldbg.core.machine.runtime import abridge
from isaldbg.core.machine.state import Frame
from isaldbg.core.session.paging import line_of
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief

# Grouping walks the whole ring and the whole stack for each step that is drawn. Up to this many
# nodes and frames, that takes about 2 ms. Beyond it, nodes are drawn ungrouped.
MAX_GROUPED = 4000
MAX_VALUES = 8  # of one frame; they share a row


class Part(Enum):
    """What a node is in the call protocol."""

    ARGUMENT = ("argument", "arg")
    REPLACED_ARGUMENT = ("argument → result", "arg → result", "arg→result", "arg→res")
    RESULT = ("result",)

    def __init__(self, *wordings: str) -> None:
        self.wordings = wordings  # the longest first


class FrameState(NamedTuple):
    """Where a frame stands, and what it holds now."""

    position: int  # IP, or the K at which it waits
    line: int
    values: tuple[str, ...]  # "n→6" for an argument that has changed, then "less=2"


class Grouping(NamedTuple):
    """Which frame each node belongs to, with one frame open: the innermost, or a selected one."""

    # By rank: the innermost call that takes the node as an argument, or else the one that inserted
    # it. The main program is 0, and has the input.
    depths: Sequence[int]
    opened: int
    open_ranks: frozenset[int]  # the open frame's arguments, and the nodes that it inserted
    parts: Mapping[int, Part]  # by rank: its arguments, and the results of a call that just ended

    def depths_in(self, ranks: range) -> set[int]:
        """The frames that have nodes among some ranks, which may run on round the ring."""
        wrapped = max(0, ranks.stop - len(self.depths))
        return {*self.depths[ranks.start : ranks.stop], *self.depths[:wrapped]}

    def label(self, ranks: range) -> str:
        """Say whose some nodes are: "f2", "f1–f3" or "main–f3"."""
        depths = self.depths_in(ranks)
        return "–".join(dict.fromkeys(map(frame_label, (min(depths), max(depths)))))


def frame_label(depth: int) -> str:
    """Name the frame at a depth: "main" or "f2"."""
    return f"f{depth}" if depth else "main"


class FrameDescriber:
    """Describes the frames of a session's present step. It is good until the session moves."""

    def __init__(self, session: Session) -> None:
        self._m = m = session.history.machine
        self._last_event = session.history.last_event
        self._is_grouped = m.program.makes_calls and max(m.size, len(m.stack)) <= MAX_GROUPED
        # Each node's slot, rank and inserting frame. They are empty unless nodes are grouped.
        self._slots = list(m.walk(m.slot_at(0), m.size)) if self._is_grouped else []
        numbers = [m.numbers[slot] for slot in self._slots]
        self._ranks = dict(zip(numbers, count()))
        created = m.created_at_calls() if self._is_grouped else []
        self._owners = list(map(partial(bisect_left, created), numbers))

    def grouping(self, opened: int | None = None) -> Grouping | None:
        """Group the nodes by frame; None if there are too many, or the program makes no calls."""
        m, ranks = self._m, self._ranks
        if not self._is_grouped:
            return None
        opened = len(m.stack) if opened is None else opened
        depths = self._owners.copy()
        no_arguments = {entry for entry, declared in m.functions.items() if not declared.arguments}
        for depth, (entry, numbers) in enumerate(m.entries_and_nodes(), start=1):
            if entry not in no_arguments:
                for number in numbers if type(numbers) is tuple else (numbers,):
                    if number in ranks:
                        depths[ranks[number]] = depth
        parts = {}
        for index, rank in self._argument_ranks(opened).items():
            results = m.functions.get(m.frame(opened).entry, Signature()).results
            parts[rank] = Part.REPLACED_ARGUMENT if index < results else Part.ARGUMENT
        if opened == len(m.stack):
            parts |= dict.fromkeys(self._result_ranks(self._last_event), Part.RESULT)
        open_ranks = frozenset((*self._inserted_by([opened])[opened], *parts))
        return Grouping(depths, opened, open_ranks, parts)

    def states(self, depths: Iterable[int]) -> dict[int, FrameState]:
        """Describe the frames at some depths, where 0 is the main program."""
        m, states = self._m, {}
        for depth, ranks in self._inserted_by(depths).items():
            position = m.stack[depth] - 1 if depth < len(m.stack) else self._own_position()
            values = self._changed_arguments(depth) + self._own_values(ranks)
            states[depth] = FrameState(position, line_of(m.program, position), tuple(values))
        return states

    def _own_position(self) -> int:
        """IP; or once halted, the position of the last token that ran."""
        event = self._last_event
        return event.position if event and self._m.halted else self._m.ip

    def _inserted_by(self, depths: Iterable[int]) -> dict[int, list[int]]:
        """List the ranks of the nodes that each of some frames inserted."""
        found: dict[int, list[int]] = {depth: [] for depth in depths}
        for rank, owner in enumerate(self._owners):
            if owner in found:
                found[owner].append(rank)
        return found

    def _argument_ranks(self, depth: int) -> dict[int, int]:
        """Map the index of each of a call's arguments that is still in the ring to its rank."""
        if not depth:
            return {}
        entry, numbers = self._m.entry_and_nodes(depth)
        if not self._m.functions.get(entry, Signature()).arguments:
            return {}
        ranks = self._ranks
        return {index: ranks[number] for index, number in enumerate(numbers) if number in ranks}

    def _result_ranks(self, event: Event | None) -> list[int]:
        """Find the nodes that a call has just left as its results, from p onwards."""
        m = self._m
        if not (event and event.returned_from) or event.after.p.number != m.numbers[m.p]:
            return []  # the second, if a what-if edit has moved p since
        results = m.functions.get(event.returned_from, Signature()).results
        return [(m.rank_p + n) % m.size for n in range(min(results, MAX_SHOWN_ARGUMENTS))]

    def _changed_arguments(self, depth: int) -> list[str]:
        """Write each argument that no longer has the value that the call's title shows."""
        m, written = self._m, []
        for index, rank in self._argument_ranks(depth).items():
            frame, slot = m.frame(depth), self._slots[rank]
            if index < len(frame.arguments) and abridge(m.values[slot]) != frame.arguments[index]:
                name = self._argument_name(frame, index) or f"#{m.numbers[slot]}"
                written.append(f"{name}→{brief(m.values[slot], ARGUMENT_WIDTH)}")
        return written

    def _argument_name(self, frame: Frame, index: int) -> str:
        names = self._m.argument_names.get(frame.entry, ())
        return names[index] if index < len(names) else ""

    def _own_values(self, ranks: list[int]) -> list[str]:
        """Write nodes under the names that their own frame knows. Addresses are left out."""
        m = self._m
        written: list[str] = []
        for rank in ranks:
            if len(written) == MAX_VALUES:
                return [*written, "…"]
            slot = self._slots[rank]
            number, value, birth = m.numbers[slot], m.values[slot], m.births[slot]
            name = own_name(m.program, number, birth)
            if name or address_in(Node(number, value, birth=birth), m.program) is None:
                written.append(f"{name or f'#{number}'}={brief(value, ARGUMENT_WIDTH)}")
        return written
