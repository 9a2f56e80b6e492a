"""Resource limits. They are not semantics: a step that would pass one is not executed."""

from dataclasses import dataclass
from functools import cached_property

from isaldbg.core.values import Value

MIB = 1 << 20
NEVER = 1 << 62  # a step that no run reaches; `sys.maxsize` is a few minutes away on 32 bits

# Estimates of what CPython spends, small values included.
NODE_BYTES = 96
FRAME_BYTES = 256

# Values below these sizes are covered by NODE_BYTES and need no accounting.
SMALL_INT_BITS = 62
SMALL_INT = 1 << SMALL_INT_BITS
SMALL_STRING = 16


class Stopped(Exception):
    """Stops a run in front of an instruction, before that has changed anything."""


class LimitReached(Stopped):
    """The next step would pass a limit. The message names it, and the option that raises it."""


@dataclass(frozen=True)
class Limits:
    """The most that a run may use. `memory` is in bytes, and covers its data and its history."""

    int_bits: int = 1 << 18
    string_length: int = 1 << 22
    nodes: int = 2_000_000
    frames: int = 1_000_000
    memory: int = 1024 * MIB

    @cached_property
    def value_bytes(self) -> int:
        """The share of memory for large values; the history keeps within what is left."""
        return self.memory * 3 // 4

    @cached_property
    def max_nodes(self) -> int:
        """The limit on nodes, or as many as fit a quarter of the memory if that is fewer."""
        return min(self.nodes, self.memory // 4 // NODE_BYTES)

    @cached_property
    def max_frames(self) -> int:
        """The limit on frames, or as many as fit a quarter of the memory if that is fewer."""
        return min(self.frames, self.memory // 4 // FRAME_BYTES)

    @cached_property
    def small_bits(self) -> int:
        """The most bits of an int that needs neither a check nor accounting."""
        return min(SMALL_INT_BITS, self.int_bits)

    def check(self, value: Value) -> None:
        """Raise LimitReached if a string or an int is too long."""
        if isinstance(value, str):
            if len(value) > self.string_length:
                what = f"a string would pass the limit of {self.string_length:,} characters"
                raise self._reached(what, "--max-string-length")
        elif type(value) is int and value.bit_length() > self.int_bits:
            what = f"an int would pass the limit of {self.int_bits:,} bits"
            raise self._reached(what, "--max-int-bits")

    def too_many_nodes(self) -> LimitReached:
        if self.max_nodes < self.nodes:
            return self.too_much_data("the ring's nodes")
        return self._reached(
            f"the ring would pass the limit of {self.nodes:,} nodes", "--max-nodes"
        )

    def too_many_frames(self) -> LimitReached:
        if self.max_frames < self.frames:
            return self.too_much_data("the call stack")
        what = f"the call stack would pass the limit of {self.frames:,} frames"
        return self._reached(what, "--max-frames")

    def too_much_data(self, what: str) -> LimitReached:
        limit = f"the memory limit of {self.memory / MIB:,.0f} MiB for data and history"
        return self._reached(f"{what} would not fit {limit}", "--max-memory")

    def _advice(self, option: str) -> str:
        return f"{option} raises it"

    def _reached(self, what: str, option: str) -> LimitReached:
        return LimitReached(f"{what}; {self._advice(option)}")


def extra_bytes(value: Value) -> int:
    """Estimate the bytes that a value takes beyond NODE_BYTES, alike on every Python."""
    if isinstance(value, str):
        if len(value) < SMALL_STRING:
            return 0
        return len(value) if value.isascii() else 4 * len(value)
    if type(value) is int and not -SMALL_INT < value < SMALL_INT:
        return int_bytes(value.bit_length())
    return 0


def int_bytes(bits: int) -> int:
    return bits * 2 // 15  # CPython keeps 30 bits in 4 bytes
