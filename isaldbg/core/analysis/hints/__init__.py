"""Finds the symptoms of a bug in a program that fails a case, though it may break no rule.

`findings.SYMPTOMS` lists the symptoms. Each has one detector, which reads a `trace.Trace` of the
start of a run. Hints show what the detectors find, and the search for a fix scores it.

To add a symptom, give it a row in that table and a detector, marked `@detects`, in one of:

    pointers.py  a pointer is not where the author thinks
    values.py    an operation is wasted
    calls.py     a call or a jump is made with the wrong nodes
    comments.py  a line does not do what its comment says
    ending.py    the output is nearly right
    runaway.py   a loop or a recursion does not end

`causes.py` finds the hints that come before the findings. For one of them, `addresses.py` tries the
cases with other addresses.
"""

from collections.abc import Iterable, Sequence

from isaldbg.core.analysis.findings import CAUSES, HINTS, Finding

# Importing these registers their detectors.
from isaldbg.core.analysis.hints import (  # noqa: F401
    calls,
    comments,
    ending,
    pointers,
    runaway,
    values,
)
from isaldbg.core.analysis.hints.causes import find_causes
from isaldbg.core.analysis.hints.record import CaseTrace, StoppedRun, bare_case, trace_case
from isaldbg.core.analysis.hints.trace import DETECTORS, Site, Suspicion, Trace
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.work import CancelToken, Slices, finish

MAX_HINTS = 3  # later ones are nearly always results of the earlier
FAILING_CASES = 3  # that are traced; more seldom show anything new
PASSING_CASES = 2  # that are traced, to learn what is harmless

# A right program may do these too, and be only untidy.
_UNTIDY = ("moved-by-macro", "unused-move", "overwritten", "stale-result", "deleted-unread")
# These show in the code whatever went before. The others, after a first hint, are mostly results
# of the same mistake.
_INDEPENDENT = ("moved-by-macro", "unused-move")

_SHOWN = [each.detect for each in DETECTORS if any(symptom.advice for symptom in each.symptoms)]
_SCORED = [each.detect for each in DETECTORS if any(symptom.weight for symptom in each.symptoms)]

_Sighting = tuple[CaseTrace, Suspicion]


def hints_for(
    program: Program,
    failing_cases: Iterable[Case],
    limits: Limits,
    token: CancelToken | None = None,
    unfinished: Sequence[StoppedRun] = (),
) -> tuple[Finding, ...]:
    """Find the best few hints, the best first: those of `find_causes`, then of `add_hints`."""
    failing = list(failing_cases)
    causes = finish(find_causes(program, failing or program.tests, limits), token)
    return finish(add_hints(causes, program, failing, unfinished, limits), token)


def add_hints(
    causes: tuple[Finding, ...],
    program: Program,
    failing: Sequence[Case],
    unfinished: Sequence[StoppedRun],
    limits: Limits,
) -> Slices[tuple[Finding, ...]]:
    """Add to the causes the hints that rest on how runs ended. A runaway is always kept, last."""
    if any(cause.kind == "wrong-address" for cause in causes):
        return causes  # all else follows from that
    failing_lines = {case.line for case in failing}
    others = [case for case in program.tests if failing and case.line not in failing_lines]
    traces = []
    for case in [*failing[:FAILING_CASES], *others[-PASSING_CASES:]]:
        if trace := trace_case(program, case, limits, CancelToken()):
            for detect in _SHOWN:
                yield 0
                detect(trace)
            traces.append(trace)
    lines = {cause.line for cause in causes}
    hints = list(causes)
    for trace, suspicion in _ranked(traces)[:MAX_HINTS]:
        if suspicion.kind not in CAUSES and trace.line_at(suspicion.step) not in lines:
            hints.append(trace.finding(suspicion))
            yield 0
    last = yield from _runaway_hint(program, unfinished, limits)
    return (*hints[: MAX_HINTS - len(last)], *last)


def _runaway_hint(
    program: Program, unfinished: Sequence[StoppedRun], limits: Limits
) -> Slices[list[Finding]]:
    """Describe the first of these runs that can be described, if any."""
    for stop in unfinished[:FAILING_CASES]:
        if trace := trace_case(program, bare_case(stop.input), limits, CancelToken()):
            yield 0
            trace.unfinished = stop
            runaway.runaway(trace)
            if trace.suspicions:
                return [trace.finding(each) for each in trace.suspicions.values()]
    return []


def detect_scored_symptoms(trace: Trace) -> None:
    """Run the detectors of the symptoms that have a weight in the search for a fix."""
    for detect in _SCORED:
        detect(trace)


def _ranked(traces: list[CaseTrace]) -> list[_Sighting]:
    """Choose one suspicion for each line, from the first failing case that shows it.

    Most mistakes spoil all that follows them, so the earliest is the best. One that a passing case
    shares may be the author's style, and comes after the others.
    """
    sightings = _in_failing_cases(traces)
    # A drift shows only at the end of a round, so any other hint is nearer to the mistake.
    drifts = [sightings.pop(site)[0] for site in list(sightings) if site[0] == "drift"]
    shared = {site for trace in traces if trace.passed for site in trace.suspicions}
    earliest = {site: min(each.step for _, each in seen) for site, seen in sightings.items()}
    harmless = {(kind, position) for kind, position in shared if kind in _UNTIDY}
    telling_steps = {step for site, step in earliest.items() if site not in harmless}

    def rank(site: Site) -> tuple[bool, int, int]:
        kind, _ = site
        return earliest[site] not in telling_steps, earliest[site], list(HINTS).index(kind)

    by_line: dict[int, _Sighting] = {}
    for site in sorted(sightings, key=rank):
        trace, suspicion = sightings[site][0]
        is_explained = any(each.kind != "unused-move" for _, each in by_line.values())
        if not is_explained or (suspicion.kind in _INDEPENDENT and site not in shared):
            by_line.setdefault(trace.line_at(suspicion.step), (trace, suspicion))
    for trace, suspicion in drifts[:MAX_HINTS]:
        if not calls.is_harmless_drift(trace, suspicion):
            by_line.setdefault(trace.line_at(suspicion.step), (trace, suspicion))
            break
    return list(by_line.values())


def _in_failing_cases(traces: list[CaseTrace]) -> dict[Site, list[_Sighting]]:
    """Gather the suspicions that can be shown, and that no case has cleared."""
    cleared = {site for trace in traces for site in trace.cleared}
    # A loop that also drifts in a passing case is meant to walk along the ring.
    passing = (site for trace in traces if trace.passed for site in trace.suspicions)
    cleared.update(site for site in passing if site[0] == "drift")
    sightings: dict[Site, list[_Sighting]] = {}
    for trace in traces:
        for site, suspicion in trace.suspicions.items():
            if suspicion.describe and not trace.passed and site not in cleared:
                sightings.setdefault(site, []).append((trace, suspicion))
    return sightings
