"""Suspicions about a program that fails a case, though it may break no rule.

The start of each case's run is recorded, and each detector reads the record. Most mistakes spoil
all that follows them, so the earliest suspicion is the best. One that a passing case shares may be
the author's style, and comes after the others.
"""

from collections.abc import Iterable

from isaldbg.core.analysis.findings import HINTS, Finding
from isaldbg.core.analysis.hints import comments, ending, pointers, values
from isaldbg.core.analysis.hints.record import Key, Record, Suspicion, record
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.work import CancelToken

MAX_HINTS = 3
FAILING_CASES = 3
PASSING_CASES = 2

_DETECTORS = (
    pointers.left_by_macros,
    pointers.same_node,
    pointers.unused_moves,
    values.addresses,
    values.unread,
    comments.contradicted,
    ending.wrong_shape,
    ending.answer_deleted,
)
# A right program may do these too, and be only untidy.
_UNTIDY = ("moved-by-macro", "unused-move", "overwritten")
# These show in the code whatever went before. The others, after a first hint, are mostly results
# of the same mistake.
_INDEPENDENT = ("moved-by-macro", "unused-move")


def hints_for(
    program: Program,
    failing_cases: Iterable[Case],
    limits: Limits,
    token: CancelToken | None = None,
) -> tuple[Finding, ...]:
    """Find the best few hints, the best first."""
    failing, token = list(failing_cases), token or CancelToken()
    if not failing:
        return ()
    failed = {case.line for case in failing}
    others = [case for case in program.tests if case.line not in failed]
    records = []
    for case in failing[:FAILING_CASES] + others[-PASSING_CASES:]:
        if run := record(program, case, limits, token):
            for detect in _DETECTORS:
                detect(run)
                token.check()
            records.append(run)
    return tuple(run.finding(suspicion) for run, suspicion in _ranked(records)[:MAX_HINTS])


def _ranked(records: list[Record]) -> list[tuple[Record, Suspicion]]:
    """One for each line, from the first failing case that shows it."""
    cleared = {key for run in records for key in run.cleared}
    shared = {key for run in records if run.passed for key in run.suspicions}
    found: dict[Key, list[tuple[Record, Suspicion]]] = {}
    for run in records:
        for key, suspicion in run.suspicions.items():
            if not (run.passed or key in cleared):
                found.setdefault(key, []).append((run, suspicion))

    earliest = {key: min(each.step for _, each in seen) for key, seen in found.items()}
    telling = {earliest[key] for key in found if not (key in shared and key[0] in _UNTIDY)}

    def rank(key: Key) -> tuple[bool, int, int]:
        """At one step, the kind that names a cause comes before those that name a result."""
        return earliest[key] not in telling, earliest[key], list(HINTS).index(key[0])

    by_line: dict[int, tuple[Record, Suspicion]] = {}
    for key in sorted(found, key=rank):
        run, suspicion = found[key][0]
        is_explained = any(each.kind != "unused-move" for _, each in by_line.values())
        if not is_explained or (suspicion.kind in _INDEPENDENT and key not in shared):
            by_line.setdefault(run.line_at(suspicion.step), (run, suspicion))
    return list(by_line.values())
