"""How far a `@test` case may run, and whether it passed."""

from typing import NamedTuple

from isaldbg.core.language.program import Case
from isaldbg.core.values import Value, same_values

CASE_BUDGET = 5_000_000  # under a second, so that a class of endless loops is soon marked
CASE_SECONDS = 20  # steps on huge numbers are slow, so the budget alone could take hours


class Verdict(NamedTuple):
    case: Case
    actual: tuple[Value, ...] | None  # None if the program did not halt
    problem: str = ""

    @property
    def passed(self) -> bool:
        """Types count: 1, 1.0 and true are three different outputs."""
        return self.actual is not None and same_values(self.actual, self.case.expected)
