"""The whole state at one step, frozen, and its JSON form."""

from dataclasses import dataclass
from typing import Any

from isaldbg.core.machine.state import Machine
from isaldbg.core.text.display import brief_list
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.values import Value, type_name


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot:
    """All that a program can observe at one step. It does not change as the run goes on."""

    step: int
    halted: bool
    ip: int | None  # None once halted
    jp: int | None  # None in a program with no tokens
    stack: tuple[int, ...]  # return addresses, oldest first
    ring: tuple[Value, ...]  # from p onwards
    s: int  # an index into `ring`, as is t
    t: int

    def __repr__(self) -> str:
        place = "halted" if self.halted else f"at {self.ip}"
        return f"<{type(self).__name__}: step {self.step}, {place}, {brief_list(self.ring)}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.step, self.ip, self.ring))

    @property
    def output(self) -> list[Value]:
        return list(self.ring)

    def to_dict(self) -> dict[str, Any]:
        return {
            "step": self.step,
            "halted": self.halted,
            "ip": self.ip,
            "jp": self.jp,
            "stack": list(self.stack),
            "ring": [{"type": type_name(value), "value": value} for value in self.ring],
            "s": self.s,
            "t": self.t,
        }

    def to_json(self) -> str:
        """One line of JSON. Unlike `json.dumps`, it writes ints of any length."""
        return dumps(self.to_dict())


def snapshot_of(m: Machine) -> Snapshot:
    return Snapshot(**fields_of(m))


def fields_of(m: Machine) -> dict[str, Any]:
    """Read the fields of a Snapshot from a machine."""
    halted = m.ip == m.end
    return {
        "step": m.step,
        "halted": halted,
        "ip": None if halted else m.ip,
        "jp": m.jp if m.end > 1 else None,
        "stack": tuple(m.stack),
        "ring": tuple(m.output()),
        "s": (m.rank_s - m.rank_p) % m.size,
        "t": (m.rank_t - m.rank_p) % m.size,
    }
