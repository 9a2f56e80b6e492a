"""Resource limits. They are not semantics: a step that would pass one is not executed."""

from dataclasses import dataclass

from isaldbg.core.values import Value

MIB = 1 << 20

# Estimates of what CPython spends, small values included.
NODE_BYTES = 96
FRAME_BYTES = 256

# Values below these sizes are covered by NODE_BYTES and need no accounting.
SMALL_INT = 1 << 62
SMALL_STRING = 16


class Stopped(Exception):
    """Raised before an instruction has changed anything, so the machine is whole."""


class LimitReached(Stopped):
    """The message names the limit and the option that raises it."""


@dataclass(frozen=True)
class Limits:
    int_bits: int = 1 << 18
    string_length: int = 1 << 22
    nodes: int = 2_000_000
    frames: int = 1_000_000
    memory: int = 1024 * MIB

    @property
    def value_bytes(self) -> int:
        """The share of memory for large values; the history keeps within what is left."""
        return self.memory * 3 // 4

    @property
    def max_nodes(self) -> int:
        return min(self.nodes, self.memory // 4 // NODE_BYTES)

    @property
    def max_frames(self) -> int:
        return min(self.frames, self.memory // 4 // FRAME_BYTES)

    def check(self, value: Value) -> None:
        if isinstance(value, str):
            if len(value) > self.string_length:
                what = f"a string would pass the limit of {self.string_length:,} characters"
                raise _reached(what, "--max-string-length")
        elif type(value) is int and value.bit_length() > self.int_bits:
            raise _reached(
                f"an int would pass the limit of {self.int_bits:,} bits", "--max-int-bits"
            )

    def too_many_nodes(self) -> LimitReached:
        if self.max_nodes < self.nodes:
            return self.too_much_data("the ring's nodes")
        return _reached(f"the ring would pass the limit of {self.nodes:,} nodes", "--max-nodes")

    def too_many_frames(self) -> LimitReached:
        if self.max_frames < self.frames:
            return self.too_much_data("the call stack")
        what = f"the call stack would pass the limit of {self.frames:,} frames"
        return _reached(what, "--max-frames")

    def too_much_data(self, what: str) -> LimitReached:
        limit = f"the memory limit of {self.memory / MIB:,.0f} MiB for data and history"
        return _reached(f"{what} would not fit {limit}", "--max-memory")


def extra_bytes(value: Value) -> int:
    """Bytes that a value takes beyond NODE_BYTES; the same on every Python."""
    if isinstance(value, str):
        if len(value) < SMALL_STRING:
            return 0
        return len(value) if value.isascii() else 4 * len(value)
    if type(value) is int and not -SMALL_INT < value < SMALL_INT:
        return int_bytes(value.bit_length())
    return 0


def int_bytes(bits: int) -> int:
    return bits * 2 // 15  # CPython keeps 30 bits in 4 bytes


def _reached(what: str, option: str) -> LimitReached:
    return LimitReached(f"{what}; {option} raises it")
