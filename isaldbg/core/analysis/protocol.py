"""The rules of the call protocol, applied to the events that could break them."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.language.display import plural
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, NoOp, tokens_that
from isaldbg.core.language.program import Program, Signature
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.explain import why_nothing
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Guard, Traps

NAMED_NODES = 4

_JUMPS = [INSTRUCTIONS[token] for token in sorted(tokens_that(Action.JUMP, Action.BRANCH))]
_RELATIVE_JP_MOVES = ("Nj", "Pj")


@dataclass(slots=True)
class _Call:
    entry: int
    created: int
    size: int
    jp: int
    stale_jp: str
    arguments: list[int]  # the numbers of those not yet deleted
    may_delete: int
    lost: int = 0  # nodes older than the call that it deleted
    blamed: int = 0  # nodes that an inner call has been blamed for leaking
    spoiled: bool = False  # a finding already explains its count of nodes


class Protocol:
    def __init__(self, program: Program) -> None:
        self.findings: dict[tuple[str, int], Finding] = {}
        self._program = program
        self._calls: list[_Call] = []
        self._stale_jp = ""  # the function that left JP as it is, if it has returned
        self._usual_traps = Traps(
            places=tokens_that(Action.CALL, Action.RETURN),
            guards=(
                Guard("D", "stack and numbers[p] <= calls[-1]"),
                Guard(len(program), "stack"),
                *(Guard(jump.token, "jp == END and stack") for jump in _JUMPS),
            ),
            no_ops=True,
        )
        self._stale_traps = self._usual_traps | Traps(
            places=tokens_that(Action.SET_JP),
            guards=tuple(Guard(jump.token, jump.when or "True") for jump in _JUMPS),
        )

    @property
    def traps(self) -> Traps:
        """Fire before every instruction that `see` must be shown."""
        return self._stale_traps if self._stale_jp else self._usual_traps

    def see(self, event: Event, m: Machine) -> None:
        """Judge an event; `m` is the machine just after it."""
        action = event.instruction.action
        if event.no_op:
            self._no_op(event)
        elif action is Action.CALL:
            self._call(event, m)
        elif action is Action.RETURN:
            self._return(event, m)
        elif action is Action.DELETE:
            self._delete(event)
        elif action is Action.SET_JP and event.instruction.token not in _RELATIVE_JP_MOVES:
            self._stale_jp = ""
        elif self._stale_jp and event.instruction in _JUMPS and event.jumped:
            cause = f"jumps to {event.before.jp}, where the call of {self._stale_jp} left JP"
            self._report("clobbered-jump", event, f"{event.instruction.token} {cause}")
        if self._calls and event.after.ip == m.end and action is not Action.HALT:
            inside = self._name(self._calls[-1])
            self._report("halt-in-call", event, f"the program ends inside {inside}")

    def jp_was_edited(self) -> None:
        self._stale_jp = ""

    def _no_op(self, event: Event) -> None:
        if event.instruction.action is Action.CALL:
            kind = "bad-call"
        elif event.no_op is NoOp.EMPTY_STACK:
            kind = "empty-return"
        elif event.no_op is NoOp.WRONG_TYPE:
            kind = "type-mismatch"
        else:
            return
        token = event.instruction.token
        self._report(
            kind, event, lambda: f"{token} does nothing: {why_nothing(event, self._program)}"
        )

    def _call(self, event: Event, m: Machine) -> None:
        entry, before = event.after.ip, event.before
        takes, leaves = self._program.functions.get(entry, Signature())
        arguments = [before.p.number]
        if takes > 1:
            arguments += [m.numbers[slot] for slot in m.walk(m.p, takes)][1:]
        self._calls.append(
            _Call(entry, m.created, m.size, before.jp, self._stale_jp, arguments, takes - leaves)
        )

    def _delete(self, event: Event) -> None:
        node, calls = event.before.p.number, self._calls
        owner = bisect_left(calls, node, key=lambda call: call.created)
        if owner == len(calls):
            return
        # Every call above the owner has lost a node; returns carry the count down to it.
        calls[-1].lost += 1
        if owner:
            calls[owner - 1].lost -= 1
        for call in islice(reversed(calls), len(calls) - owner):
            if call.may_delete <= 0 or node not in call.arguments:
                call.spoiled = True
                text = f"D deletes #{node}, which was there before {self._name(call)} was called"
                self._report("deleted-caller-node", event, text)
                return
            call.may_delete -= 1
            call.arguments.remove(node)

    def _return(self, event: Event, m: Machine) -> None:
        call = self._calls.pop()
        name, here = self._name(call), event.after.p.number
        takes, leaves = self._program.functions.get(call.entry, Signature())
        growth = event.after.size - call.size - call.blamed
        leaked = growth + call.lost - max(0, leaves - takes)
        if leaked > 0:
            call.blamed += leaked
            self._report("leaked-node", event, lambda: self._leak(call, leaked, m))
        elif growth != leaves - takes and not (call.spoiled or call.blamed):
            text = f"{name} leaves {plural(takes + growth, 'node')}, but declares {leaves}"
            self._report("result-count", event, text)
        if leaves and call.arguments and here != call.arguments[0]:
            text = (
                f"{name} returns with p on #{here}, but was called with p on #{call.arguments[0]}"
            )
            self._report("moved-primary", event, text)
        self._stale_jp = call.stale_jp if event.after.jp == call.jp else name
        if self._calls:
            caller = self._calls[-1]
            caller.lost += call.lost
            caller.blamed += call.blamed
            caller.spoiled |= call.spoiled

    def _leak(self, call: _Call, leaked: int, m: Machine) -> str:
        made = sorted(number for number in m.numbers if number > call.created)
        named = ", ".join(f"#{number}" for number in made[:NAMED_NODES])
        more = ", …" if len(made) > NAMED_NODES else ""
        surplus = plural(leaked, "node")
        return f"{self._name(call)} returns with {surplus} too many: it inserted {named}{more}"

    def _name(self, call: _Call) -> str:
        return self._program.function_name(call.entry)

    def _report(self, kind: str, event: Event, message: str | Callable[[], str]) -> None:
        """A message that is costly to build is given as a function, and built only once."""
        key = (kind, event.position)
        if known := self.findings.get(key):
            self.findings[key] = known._replace(times=known.times + 1)
        else:
            line = self._program.lines[event.position - 1]
            text = message if isinstance(message, str) else message()
            self.findings[key] = Finding(kind, event.step - 1, event.position, line, text)
