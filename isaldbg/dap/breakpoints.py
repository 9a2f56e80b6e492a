"""Keeps the editor's breakpoints and the debugger's in step.

The editor sends each group whole, and may do so before the launch. Console commands and lessons
change the debugger's breakpoints too, and the editor hears of that in events.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, count
from typing import NamedTuple

from isaldbg import Breakpoint, Debugger, IsalError
from isaldbg.dap.sources import Sources
from isaldbg.dap.token_locations import TokenLocations
from isaldbg.dap.wire import Json, field

NO_OP_FILTER = "no-op"


class BreakpointGroup(NamedTuple):
    """Names a set of breakpoints that one request replaces as a whole."""

    reason: str  # the protocol's word for a stop on one of them
    source_key: str = ""  # for source breakpoints, their file


SOURCE = "breakpoint"  # the reason of every group of source breakpoints
FUNCTIONS = BreakpointGroup("function breakpoint")
DATA = BreakpointGroup("data breakpoint")
FILTERS = BreakpointGroup("exception")

_ACCEPTED: Json = {"verified": True}
_PENDING: Json = {"verified": False, "reason": "pending", "message": "nothing is launched yet"}


class _BreakpointSpec(NamedTuple):
    """What the editor asked for. Two requests with equal specs mean the same breakpoint."""

    where: int | str  # a position, or the text that the editor sent
    condition: str | None = None


@dataclass
class _KnownBreakpoint:
    """A breakpoint that the editor knows of."""

    id: int
    reason: str
    spec: _BreakpointSpec | None
    breakpoint: Breakpoint  # as the editor last heard of it
    group: BreakpointGroup | None  # None if the editor did not ask for it


# A breakpoint as the editor sent it, after the id that it will have if it is new.
_Numbered = tuple[int, object]
# The breakpoints that a request may keep, if it asks for them again.
_Reusable = dict[_BreakpointSpec | None, list[_KnownBreakpoint]]


class EditorBreakpoints:
    """Sets the breakpoints that the editor asks for, and tracks which it knows of."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._debugger: Debugger | None = None
        self._before_launch: dict[BreakpointGroup, list[_Numbered]] = {}
        self._entries: dict[int, _KnownBreakpoint] = {}  # by the debugger's number
        self._ids = count(1)

    def replace(self, group: BreakpointGroup, items: list[object]) -> Json:
        """Replace a group's breakpoints, and return the body of the response."""
        numbered = [(next(self._ids), item) for item in items]
        if self._debugger is None:
            self._before_launch[group] = numbered
        return {"breakpoints": self._apply(group, numbered)}

    def attach(self, debugger: Debugger) -> list[Json]:
        """Set the breakpoints that came before the launch, and return an event for each."""
        self._debugger = debugger
        placed = [
            {"reason": "changed", "breakpoint": report}
            for group, numbered in self._before_launch.items()
            for report in self._apply(group, numbered)
        ]
        return [*placed, *self.changes()]

    def changes(self) -> Iterator[Json]:
        """Yield an event for each change to the breakpoints that the editor has not heard of."""
        now = (
            {point.number: point for point in self._debugger.breakpoints} if self._debugger else {}
        )
        for number in [number for number in self._entries if number not in now]:
            gone = {"id": self._entries.pop(number).id, "verified": False}
            yield {"reason": "removed", "breakpoint": gone}
        for number, point in now.items():
            if number not in self._entries:
                entry = self._entries[number] = self._entry_for(point)
                yield {"reason": "new", "breakpoint": self._report(entry)}
            elif (entry := self._entries[number]).breakpoint != point:
                entry.breakpoint = point
                yield {"reason": "changed", "breakpoint": self._report(entry)}

    def explain(self, hits: tuple[Breakpoint, ...]) -> tuple[str, list[int]]:
        """Return the protocol's reason for a stop on these breakpoints, and the editor's ids."""
        known = [self._entries[point.number] for point in hits if point.number in self._entries]
        reason = known[0].reason if known else SOURCE
        return reason, [entry.id for entry in known]

    def _entry_for(self, point: Breakpoint) -> _KnownBreakpoint:
        """Start tracking a breakpoint that was set by a command or a lesson."""
        assert self._debugger
        spec = None
        if point.position:
            # An editor that draws it will send it back with its own, by its location alone.
            spec = _BreakpointSpec(self._debugger.program.span(point.position).start)
        reason = DATA.reason if point.kind == "watch" else SOURCE
        return _KnownBreakpoint(next(self._ids), reason, spec, point, group=None)

    def _apply(self, group: BreakpointGroup, numbered: list[_Numbered]) -> list[Json]:
        """Make a group hold just these breakpoints, and report on each.

        Before the launch they are only validated.
        """
        try:
            locations = (
                self._sources.token_locations(group.source_key) if group.reason == SOURCE else None
            )
        except IsalError as error:
            return [_failure(id_, error) for id_, _ in numbered]
        if self._debugger is None:
            trial = Debugger(locations.program, [0]) if locations else None
            return _report_each(numbered, partial(self._validate, trial, group, locations))
        # One that is sent again keeps its id and its number, and stays disabled if it was.
        reusable: _Reusable = {}
        for entry in reversed(self._entries.values()):
            if entry.group == group or (locations and entry.group is None):
                reusable.setdefault(entry.spec, []).append(entry)
        reports = _report_each(numbered, partial(self._set, reusable, group, locations))
        for entry in chain.from_iterable(reusable.values()):
            if entry.group:
                del self._entries[entry.breakpoint.number]
                self._debugger.remove_breakpoint(entry.breakpoint.number)
        return reports

    def _validate(
        self,
        trial: Debugger | None,
        group: BreakpointGroup,
        locations: TokenLocations | None,
        id_: int,
        item: object,
    ) -> Json:
        """Report whether a breakpoint would be accepted, by trying it on a scratch debugger."""
        spec = self._read(group, locations, item)
        if trial is None or locations is None:
            return {"id": id_, **(_ACCEPTED if group == FILTERS else _PENDING)}
        trial.remove_breakpoint(_add(trial, group, spec).number)
        return {
            "id": id_,
            **_ACCEPTED,
            **self._sources.conventions.line_and_column(locations, int(spec.where)),
        }

    def _set(
        self,
        reusable: _Reusable,
        group: BreakpointGroup,
        locations: TokenLocations | None,
        id_: int,
        item: object,
    ) -> Json:
        """Set one breakpoint, or take an equal one from `reusable`, and report on it."""
        assert self._debugger
        spec = self._read(group, locations, item)
        if same := reusable.get(spec):
            entry = same.pop()
            entry.group = group
        else:
            entry = _KnownBreakpoint(
                id_, group.reason, spec, _add(self._debugger, group, spec), group
            )
            self._entries[entry.breakpoint.number] = entry
        return self._report(entry)

    def _read(
        self, group: BreakpointGroup, locations: TokenLocations | None, item: object
    ) -> _BreakpointSpec:
        """Read one breakpoint of a request."""
        if group == FILTERS:
            if item != NO_OP_FILTER:
                raise IsalError(f"the only filter is {NO_OP_FILTER}")
            return _BreakpointSpec(f"any {NO_OP_FILTER}")
        condition = field(item, "condition", str, "").strip() or None
        if locations:
            return _BreakpointSpec(self._sources.conventions.position(locations, item), condition)
        return _BreakpointSpec(field(item, "dataId" if group == DATA else "name", str), condition)

    def _report(self, entry: _KnownBreakpoint) -> Json:
        """Describe a breakpoint as the protocol's `Breakpoint` object."""
        assert self._debugger
        point = entry.breakpoint
        report: Json = {"id": entry.id, "verified": point.enabled}
        if not point.enabled:  # the protocol has no other way to grey one out
            report["message"] = f"disabled; `enable {point.number}` in the console brings it back"
        elif entry.group is None:
            report["message"] = f"{point.title}: {point.describe(self._debugger.program)}"
        if point.position:
            report |= self._sources.location(point.position)
        return report


def _add(debugger: Debugger, group: BreakpointGroup, spec: _BreakpointSpec) -> Breakpoint:
    if group == DATA:
        return debugger.watch(str(spec.where), spec.condition)
    return debugger.add_breakpoint(spec.where, spec.condition)


def _report_each(numbered: list[_Numbered], handle: Callable[[int, object], Json]) -> list[Json]:
    """Collect a report on each breakpoint. An error fails that one alone."""
    reports = []
    for id_, item in numbered:
        try:
            reports.append(handle(id_, item))
        except IsalError as error:
            reports.append(_failure(id_, error))
    return reports


def _failure(id_: int, error: IsalError) -> Json:
    return {"id": id_, "verified": False, "reason": "failed", "message": str(error)}
