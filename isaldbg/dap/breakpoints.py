"""Keeps the editor's breakpoints and the debugger's alike.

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

# A group is named by the reason that a stop on it gives, and for source breakpoints by the file.
BreakpointGroup = tuple[str, str]
SOURCE = "breakpoint"
FUNCTIONS, DATA, FILTERS = ("function breakpoint", ""), ("data breakpoint", ""), ("exception", "")

_ACCEPTED: Json = {"verified": True}
_PENDING: Json = {"verified": False, "reason": "pending", "message": "nothing is launched yet"}


class _BreakpointSpec(NamedTuple):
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


_Reusable = dict[_BreakpointSpec | None, list[_KnownBreakpoint]]


class EditorBreakpoints:
    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._debugger: Debugger | None = None
        self._early: dict[BreakpointGroup, list[tuple[int, object]]] = {}  # each with its id
        self._entries: dict[int, _KnownBreakpoint] = {}  # by the debugger's number
        self._ids = count(1)

    def replace(self, group: BreakpointGroup, items: list[object]) -> Json:
        numbered = [(next(self._ids), item) for item in items]
        if self._debugger is None:
            self._early[group] = numbered
        return {"breakpoints": self._place(group, numbered)}

    def attach(self, debugger: Debugger) -> list[Json]:
        """Set those that came early; the events that say how each fared."""
        self._debugger = debugger
        placed = [
            {"reason": "changed", "breakpoint": report}
            for group, numbered in self._early.items()
            for report in self._place(group, numbered)
        ]
        return [*placed, *self.changes()]

    def changes(self) -> Iterator[Json]:
        """The events for whatever the editor has neither done nor heard of."""
        now = {one.number: one for one in self._debugger.breakpoints} if self._debugger else {}
        for number in [number for number in self._entries if number not in now]:
            gone = {"id": self._entries.pop(number).id, "verified": False}
            yield {"reason": "removed", "breakpoint": gone}
        for number, one in now.items():
            if number not in self._entries:
                entry = self._entries[number] = self._entry_for(one)
                yield {"reason": "new", "breakpoint": self._report(entry)}
            elif (entry := self._entries[number]).breakpoint != one:
                entry.breakpoint = one
                yield {"reason": "changed", "breakpoint": self._report(entry)}

    def explain(self, hits: tuple[Breakpoint, ...]) -> tuple[str, list[int]]:
        """The reason for a stop on these, and the editor's ids for them."""
        known = [self._entries[one.number] for one in hits if one.number in self._entries]
        return known[0].reason if known else SOURCE, [entry.id for entry in known]

    def _entry_for(self, one: Breakpoint) -> _KnownBreakpoint:
        assert self._debugger
        # An editor that draws it will send it back with its own, by its place alone.
        spec = (
            _BreakpointSpec(self._debugger.program.span(one.position).start)
            if one.position
            else None
        )
        return _KnownBreakpoint(
            next(self._ids), DATA[0] if one.kind == "watch" else SOURCE, spec, one, None
        )

    def _place(self, group: BreakpointGroup, numbered: list[tuple[int, object]]) -> list[Json]:
        try:
            layout = self._sources.layout(group[1]) if group[0] == SOURCE else None
        except IsalError as error:
            return [_failure(id_, error) for id_, _ in numbered]
        if self._debugger is None:
            trial = Debugger(layout.program, [0]) if layout else None
            return _each(numbered, partial(self._try, trial, group, layout))
        # One that is sent again keeps its id and its number, and stays disabled if it was.
        reusable: _Reusable = {}
        for entry in reversed(self._entries.values()):
            if entry.group == group or (layout and entry.group is None):
                reusable.setdefault(entry.spec, []).append(entry)
        reports = _each(numbered, partial(self._set, reusable, group, layout))
        for entry in chain.from_iterable(reusable.values()):
            if entry.group:
                del self._entries[entry.breakpoint.number]
                self._debugger.remove_breakpoint(entry.breakpoint.number)
        return reports

    def _try(
        self,
        trial: Debugger | None,
        group: BreakpointGroup,
        layout: TokenLocations | None,
        id_: int,
        item: object,
    ) -> Json:
        """Before the launch: would it be accepted?"""
        spec = self._read(group, layout, item)
        if trial is None or layout is None:
            return {"id": id_, **(_ACCEPTED if group == FILTERS else _PENDING)}
        trial.remove_breakpoint(_add(trial, group, spec).number)
        return {"id": id_, **_ACCEPTED, **self._sources.places.of(layout, int(spec.where))}

    def _set(
        self,
        reusable: _Reusable,
        group: BreakpointGroup,
        layout: TokenLocations | None,
        id_: int,
        item: object,
    ) -> Json:
        assert self._debugger
        spec = self._read(group, layout, item)
        if same := reusable.get(spec):
            entry = same.pop()
            entry.group = group
        else:
            entry = _KnownBreakpoint(id_, group[0], spec, _add(self._debugger, group, spec), group)
            self._entries[entry.breakpoint.number] = entry
        return self._report(entry)

    def _read(
        self, group: BreakpointGroup, layout: TokenLocations | None, item: object
    ) -> _BreakpointSpec:
        if group == FILTERS:
            if item != NO_OP_FILTER:
                raise IsalError(f"the only filter is {NO_OP_FILTER}")
            return _BreakpointSpec(f"any {NO_OP_FILTER}")
        condition = field(item, "condition", str, "").strip() or None
        if layout:
            return _BreakpointSpec(self._sources.places.position(layout, item), condition)
        return _BreakpointSpec(field(item, "dataId" if group == DATA else "name", str), condition)

    def _report(self, entry: _KnownBreakpoint) -> Json:
        assert self._debugger
        one = entry.breakpoint
        report: Json = {"id": entry.id, "verified": one.enabled}
        if not one.enabled:  # the protocol has no other way to grey one out
            report["message"] = f"disabled; `enable {one.number}` in the console brings it back"
        elif entry.group is None:
            report["message"] = f"{one.title}: {one.describe(self._debugger.program)}"
        return report | (self._sources.place(one.position) if one.position else {})


def _add(debugger: Debugger, group: BreakpointGroup, spec: _BreakpointSpec) -> Breakpoint:
    return debugger.watch(*spec) if group == DATA else debugger.add_breakpoint(*spec)


def _each(numbered: list[tuple[int, object]], place: Callable[[int, object], Json]) -> list[Json]:
    reports = []
    for id_, item in numbered:
        try:
            reports.append(place(id_, item))
        except IsalError as error:
            reports.append(_failure(id_, error))
    return reports


def _failure(id_: int, error: IsalError) -> Json:
    return {"id": id_, "verified": False, "reason": "failed", "message": str(error)}
