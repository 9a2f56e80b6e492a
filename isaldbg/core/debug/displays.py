"""Expressions whose values are shown at every stop, as with gdb's `display`."""

from collections.abc import Iterable, Iterator, Mapping
from math import isfinite
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.machine.expressions import Expression, NoSuchNode
from isaldbg.core.machine.state import Machine
from isaldbg.core.text.display import brief, visible

MAX_DISPLAYS = 100  # each is worked out at every stop


class Displayed(NamedTuple):
    """One display as it is shown at a step."""

    number: int
    text: str
    value: str  # or the reason that it has none


class Displays:
    """A debugger's numbered displays."""

    def __init__(self) -> None:
        self.by_number: dict[int, Expression] = {}
        self._last_number = 0

    @property
    def texts(self) -> list[str]:
        return [expression.text for expression in self.by_number.values()]

    def add(self, expression: Expression) -> int:
        """Add an expression unless it is here already, and return its number."""
        for number, present in self.by_number.items():
            if present.text == expression.text:
                return number
        if len(self.by_number) >= MAX_DISPLAYS:
            raise IsalError(f"there are {MAX_DISPLAYS} displays already; undisplay removes them")
        self._last_number += 1
        self.by_number[self._last_number] = expression
        return self._last_number

    def extend(self, expressions: Iterable[Expression]) -> None:
        """Add as many of these as there is room for."""
        for expression in expressions:
            if len(self.by_number) < MAX_DISPLAYS:
                self.add(expression)

    def rename(self, names: Mapping[str, str]) -> None:
        """Change the nodes' names in every expression, from old to new."""
        self.by_number = {
            number: display.renamed(names) for number, display in self.by_number.items()
        }

    def at(self, m: Machine) -> Iterator[Displayed]:
        """Evaluate every display on a machine."""
        for number, expression in self.by_number.items():
            yield Displayed(number, visible(expression.text), _value(expression, m))


def _value(expression: Expression, m: Machine) -> str:
    """Return an expression's value as short text, or the reason that it has none."""
    try:
        value = expression.evaluate(m)
    except NoSuchNode as missing:
        if isinstance(missing.node, int):
            return "no node yet" if missing.node > m.created else "deleted"
        return "no node now" if missing.node in m.program.node_names else "no such name"
    except IsalError as failure:
        return str(failure).rpartition(": ")[2]
    return "too large" if isinstance(value, float) and not isfinite(value) else brief(value)
