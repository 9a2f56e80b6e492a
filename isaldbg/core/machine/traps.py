"""What the engine should stop in front of, or report as it runs.

A trap may fire needlessly but must never miss: whoever set it then looks at the step properly.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

Place = int | str  # a position, or a token wherever it stands


class Guard(NamedTuple):
    """A trap on a place that fires only when `test`, a fragment, is true."""

    where: Place
    test: str
    fires_on_error: bool = True  # whether it also fires if the test raises


class Probe(NamedTuple):
    """Reports a step without stopping: where `test` is true, `m.listener` gets `value`.

    Both are fragments, and are evaluated in front of the instruction. To reuse the compiled code
    for another node or depth, compare with `m.subject` instead of a constant.
    """

    where: Place
    test: str = "True"
    value: str = "HERE"


_Placed = TypeVar("_Placed", Guard, Probe)


@dataclass(frozen=True)
class Traps:
    """All that one run of the engine watches for. The engine compiles code for each set."""

    places: frozenset[Place] = frozenset()  # stop in front of these, whatever the state
    guards: tuple[Guard, ...] = ()
    probes: tuple[Probe, ...] = ()
    no_ops: bool = False  # stop in front of any instruction that would do nothing
    changes: frozenset[int] = frozenset()  # numbers of nodes about to change, appear or go
    writes: frozenset[int] = frozenset()  # the same, even if the value stays as it is
    tally: bool = False  # no trap: count ring operations and peak depth

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Cached, as the engine looks up its compiled code by the traps at every slice."""
        return hash((self.places, self.guards, self.probes, self.no_ops, self.changes, self.writes))

    @property
    def on_data(self) -> "Traps":
        """Only the traps that are tested inside an instruction: no places, guards or probes."""
        return Traps(no_ops=self.no_ops, changes=self.changes, writes=self.writes, tally=self.tally)

    @cached_property
    def guards_at(self) -> Mapping[Place, tuple[Guard, ...]]:
        return _by_place(self.guards)

    @cached_property
    def probes_at(self) -> Mapping[Place, tuple[Probe, ...]]:
        return _by_place(self.probes)


NO_TRAPS = Traps()


def merged(several: Iterable[Traps]) -> Traps:
    """Join sets of traps, in linear time. Guards and probes keep their order."""
    parts = list(several)
    return Traps(
        places=frozenset().union(*(part.places for part in parts)),
        guards=tuple(dict.fromkeys(guard for part in parts for guard in part.guards)),
        probes=tuple(dict.fromkeys(probe for part in parts for probe in part.probes)),
        no_ops=any(part.no_ops for part in parts),
        changes=frozenset().union(*(part.changes for part in parts)),
        writes=frozenset().union(*(part.writes for part in parts)),
    )


def _by_place(items: Iterable[_Placed]) -> dict[Place, tuple[_Placed, ...]]:
    grouped: dict[Place, list[_Placed]] = {}
    for item in items:
        grouped.setdefault(item.where, []).append(item)
    return {place: tuple(group) for place, group in grouped.items()}
