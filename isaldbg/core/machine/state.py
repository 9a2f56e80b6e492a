"""The machine's mutable state.

The ring is five parallel sequences indexed by *slot*, so that a checkpoint is five block copies.
They are lists, which are the fastest, until the ring is large enough for arrays' size to matter.
Slots are reused; a node's *number* is its identity for the whole run. Each pointer also knows its
*rank*, its distance from the ring's first node, so drawing a ring never has to walk round it.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, MutableSequence, Sequence
from itertools import chain, repeat
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.machine.limits import (
    FRAME_BYTES,
    NODE_BYTES,
    LimitReached,
    Limits,
    extra_bytes,
)
from isaldbg.core.text.lists import check_values
from isaldbg.core.values import EMPTY_INPUT, Value


class Abridged(NamedTuple):
    """Stands in for a large argument, which a frame must not keep alive."""

    text: str


Argument = Value | Abridged


class Frame(NamedTuple):
    """A call in progress. Only `return_to` is semantics; the rest is for showing the call."""

    return_to: int
    entry: int
    call_step: int  # the step whose IP is on the K
    nodes: tuple[int, ...]  # the numbers of p's node at the call, and of further arguments
    arguments: tuple[Argument, ...]
    created: int  # nodes numbered above this were made during the call

    @property
    def primary(self) -> int:
        """The number of the node that p was on at the call."""
        return self.nodes[0]


# `Machine.calls` has so many items for each frame: its fields after `return_to`, at these offsets.
CALL_FIELDS = len(Frame._fields) - 1
ENTRY, CALL_STEP, NODES, ARGUMENTS, CREATED = range(CALL_FIELDS)

LISTED_SLOTS = 8192  # a checkpoint of so many still takes only a tenth of a millisecond


def starting_values(program: Program, inputs: Sequence[Value] | None) -> tuple[Value, ...]:
    """Choose a run's first ring: the given inputs, else the program's `@input`, else one 0."""
    if inputs is None:
        return program.default_input or EMPTY_INPUT
    return check_values(inputs) or EMPTY_INPUT


def _ring_of(size: int) -> list[MutableSequence[int]]:
    """Make `following`, `preceding`, `numbers` and `births` for a ring of inputs."""
    columns = (
        chain(range(1, size), [0]),
        chain([size - 1], range(size - 1)),
        range(1, size + 1),
        repeat(0, size),
    )
    return _packed(columns) if size > LISTED_SLOTS else [list(column) for column in columns]


def _packed(columns: Iterable[Iterable[int]]) -> list[MutableSequence[int]]:
    """Turn those four into arrays. `following` is signed, as -1 ends the chain of free slots."""
    return [array(code, column) for code, column in zip("iIQI", columns, strict=True)]


# Copying one of these, instead of building it, saves a sixth of a very short run.
_SMALL_RINGS = {size: _ring_of(size) for size in range(1, 9)}


def _ignore(step: int, value: int) -> None:
    """The listener of a machine that no one is scanning."""


class Machine:
    """The registers, the ring and the call stack at one step of a program's run.

    `p`, `s` and `t` are slots. `ip`, `jp` and return addresses are positions, counted from 1.
    """

    __slots__ = (
        *("ip", "jp", "step", "stack", "calls", "p", "s", "t", "rank_p", "rank_s", "rank_t"),
        *("values", "following", "preceding", "numbers", "births"),
        *("size", "created", "free", "large_value_bytes"),
        *("program", "end", "functions", "argument_names"),
        *("limits", "max_nodes", "max_frames", "max_value_bytes", "small_bits"),
        *("horizon", "listener", "subject", "probed", "deadline", "overdue", "offered"),
        *("ring_operations", "peak_depth"),
    )

    def __init__(self, program: Program, inputs: Sequence[Value], limits: Limits) -> None:
        size = len(inputs)
        self.ip = self.jp = 1
        self.step = 0
        self.stack: list[int] = []  # return addresses
        # The rest of each Frame, flat: with an object for each call, the garbage collector would
        # make deep recursion quadratic. A lone argument is not wrapped in a tuple either.
        self.calls: list[Any] = []
        self.p = self.s = self.t = self.rank_p = self.rank_s = self.rank_t = 0

        self.values = list(inputs)
        following, preceding, numbers, births = _SMALL_RINGS.get(size) or _ring_of(size)
        self.following, self.preceding = following[:], preceding[:]
        self.numbers = numbers[:]  # 0 in a free slot
        self.births = births[:]  # the position that inserted it; 0 for an input
        self.size = size
        self.created = size  # the nodes made so far, and so the newest one's number
        self.free = -1  # the first free slot; `following` chains the others
        self.large_value_bytes = 0  # at least the sum of `extra_bytes` over all values

        # Fixed for the run, and kept here because generated code reads them often.
        self.program = program
        self.end = len(program.tokens) + 1  # IP rests here once halted
        self.functions = program.functions
        self.argument_names = program.argument_names
        self.limits = limits
        self.max_nodes, self.max_frames = limits.max_nodes, limits.max_frames
        self.max_value_bytes, self.small_bits = limits.value_bytes, limits.small_bits

        # The engine's scratch space, which is no part of the state.
        self.horizon = 0  # the step towards which compiled blocks count down
        self.listener: Callable[[int, int], object] = _ignore  # takes a probe's step and value
        self.subject = 0  # what the probes' tests compare with
        self.probed = -1  # the last step reported, as one that is interrupted runs again
        self.deadline = inf  # when the time slice ends, by `perf_counter`
        self.overdue = False  # whether a slow step has seen that it has ended
        self.offered: Value | None = None  # what the last store was given, before conversion
        self.ring_operations = self.peak_depth = 0  # counted only under `Traps.tally`

        if size > self.max_nodes or not self._all_small(inputs):
            self._check_inputs()

    def _all_small(self, inputs: Sequence[Value]) -> bool:
        """Whether the inputs plainly need no checks and no accounting, as is usual."""
        for value in inputs:
            if type(value) is str or (type(value) is int and value.bit_length() > self.small_bits):
                return False
        return True

    def pack(self, most_listed: int = LISTED_SLOTS) -> None:
        """Change to arrays, which are smaller and slower, if the ring has grown large."""
        if len(self.values) > most_listed and type(self.numbers) is list:
            columns = _packed((self.following, self.preceding, self.numbers, self.births))
            self.following, self.preceding, self.numbers, self.births = columns

    def unpack(self) -> None:
        """Change back to lists, unless the ring is large."""
        if len(self.values) <= LISTED_SLOTS and type(self.numbers) is not list:
            columns = map(list, (self.following, self.preceding, self.numbers, self.births))
            self.following, self.preceding, self.numbers, self.births = columns

    def _check_inputs(self) -> None:
        """Account for large inputs, and raise IsalError if they pass a limit."""
        self.large_value_bytes = sum(map(extra_bytes, self.values))
        try:
            if self.size > self.max_nodes:
                raise self.limits.too_many_nodes()
            if self.large_value_bytes > self.max_value_bytes:
                raise self.limits.too_much_data("the ring's values")
            for value in self.values:
                self.limits.check(value)
        except LimitReached as limit:
            raise IsalError(f"the input is too large: {limit}") from None

    @property
    def halted(self) -> bool:
        return self.ip == self.end

    @property
    def structure_bytes(self) -> int:
        """An estimate of the memory that the ring and the stack take, without large values."""
        return len(self.values) * NODE_BYTES + len(self.stack) * FRAME_BYTES

    def copy(self) -> "Machine":
        """Make an independent machine in the same state, which no one is listening to."""
        twin = Machine.__new__(Machine)
        twin.ip, twin.jp, twin.step = self.ip, self.jp, self.step
        twin.p, twin.s, twin.t = self.p, self.s, self.t
        twin.rank_p, twin.rank_s, twin.rank_t = self.rank_p, self.rank_s, self.rank_t
        twin.stack, twin.calls, twin.values = self.stack[:], self.calls[:], self.values[:]
        twin.following, twin.preceding = self.following[:], self.preceding[:]
        twin.numbers, twin.births = self.numbers[:], self.births[:]
        twin.size, twin.free, twin.created = self.size, self.free, self.created
        twin.large_value_bytes = self.large_value_bytes
        twin.program, twin.end, twin.limits = self.program, self.end, self.limits
        twin.functions, twin.argument_names = self.functions, self.argument_names
        twin.max_value_bytes, twin.small_bits = self.max_value_bytes, self.small_bits
        twin.max_nodes, twin.max_frames = self.max_nodes, self.max_frames
        twin.horizon, twin.deadline = self.horizon, self.deadline
        twin.listener, twin.subject, twin.probed = _ignore, 0, -1
        twin.ring_operations, twin.peak_depth = self.ring_operations, self.peak_depth
        twin.overdue, twin.offered = self.overdue, None
        return twin

    def slot(self, pointer: str) -> int:
        slot: int = getattr(self, pointer)
        return slot

    def rank(self, pointer: str) -> int:
        rank: int = getattr(self, f"rank_{pointer}")
        return rank

    def offset(self, pointer: str) -> int:
        """How many nodes past p the pointer is."""
        return (self.rank(pointer) - self.rank_p) % self.size

    def walk(self, slot: int, count: int) -> Iterator[int]:
        """Yield so many slots from this one onwards, at most once round the ring."""
        following = self.following
        for _ in range(min(count, self.size)):
            yield slot
            slot = following[slot]

    def output(self, count: int | None = None) -> list[Value]:
        """The ring's values from p onwards."""
        values, following, slot, found = self.values, self.following, self.p, []
        for _ in range(self.size if count is None else min(count, self.size)):
            found.append(values[slot])
            slot = following[slot]
        return found

    def slot_at(self, rank: int) -> int:
        """Find the slot at a rank, by walking from the nearest pointer."""
        routes = []
        for pointer in "pst":
            ahead = rank - self.rank(pointer)
            routes.append((ahead % self.size, self.slot(pointer), self.following))
            routes.append((-ahead % self.size, self.slot(pointer), self.preceding))
        distance, slot, links = min(routes, key=itemgetter(0))
        for _ in range(distance):
            slot = links[slot]
        return slot

    def find(self, number: int) -> int | None:
        """The slot of the node with this number, if it exists now."""
        for likely in (self.p, self.s, self.t, number - 1):  # these save a search of the ring
            if 0 <= likely < len(self.numbers) and self.numbers[likely] == number:
                return likely
        try:
            return self.numbers.index(number) if number > 0 else None
        except ValueError:
            return None

    def rank_of(self, slot: int) -> int:
        """Find the rank of a slot that is in the ring, by walking from p."""
        offset = next(i for i, at in enumerate(self.walk(self.p, self.size)) if at == slot)
        return (self.rank_p + offset) % self.size

    def frame(self, depth: int) -> Frame:
        """The call at a depth, where 1 is the outermost."""
        first = (depth - 1) * CALL_FIELDS
        entry, step, nodes, arguments, created = self.calls[first : first + CALL_FIELDS]
        if type(nodes) is not tuple:
            nodes = (nodes,)
        if type(arguments) is not tuple:
            arguments = (arguments,)
        return Frame(self.stack[depth - 1], entry, step, nodes, arguments, created)

    def entry_and_nodes(self, depth: int) -> tuple[int, tuple[int, ...]]:
        """Two fields of `frame`, for callers that cannot afford the whole."""
        first = (depth - 1) * CALL_FIELDS
        entry, nodes = self.calls[first + ENTRY], self.calls[first + NODES]
        return entry, nodes if type(nodes) is tuple else (nodes,)

    def entries_and_nodes(self) -> Iterator[tuple[int, int | tuple[int, ...]]]:
        """The same of every call, from the outermost inwards. A single node is not in a tuple."""
        return zip(self.calls[ENTRY::CALL_FIELDS], self.calls[NODES::CALL_FIELDS], strict=True)

    def created_at_calls(self) -> list[int]:
        """Each frame's `created`, from the outermost call inwards."""
        return self.calls[CREATED::CALL_FIELDS]

    def owner(self, number: int) -> int:
        """The depth of the call in progress that inserted a node; 0 for the main program."""
        created_indexes = range(CREATED, len(self.calls), CALL_FIELDS)
        return bisect_left(created_indexes, number, key=self.calls.__getitem__)
