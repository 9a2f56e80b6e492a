"""The rules of the call protocol, applied to the events that could break them.

A call owns its arguments and the nodes that it inserts. It may delete any of those, must leave as
many as it declares, and returns with p on the first.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

from isaldbg.core.analysis.findings import HINTS, Finding
from isaldbg.core.explain.node_names import Titles, noun_phrase
from isaldbg.core.explain.sentences import why_nothing
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, NoOp, tokens_that
from isaldbg.core.language.program import Program, Signature
from isaldbg.core.machine.events import Event, Node, nodes_at
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Guard, Traps, merged
from isaldbg.core.text.display import plural

NAMED_NODES = 4  # of a leak; more would not fit in the message's row

_JUMPS = [INSTRUCTIONS[token] for token in sorted(tokens_that(Action.JUMP, Action.BRANCH))]
_BAD_ARGUMENT_ADVICE = HINTS["address-as-argument"]

FindingKey = tuple[str, int]  # a finding's kind and position
Message = str | Callable[[], str]  # a costly one is a function, and is built only once


class _BadCall(NamedTuple):
    """A call that was given the address node of a call as an argument."""

    event: Event
    argument: int  # counted from 1


@dataclass(slots=True, eq=False, repr=False)
class _OpenCall:
    """A call in progress: how things were when it was made, and what it has done since."""

    entry: int
    created: int  # nodes numbered above this were inserted during the call
    size: int  # of the ring
    jp: int
    stale_jp: str  # as in ProtocolRules
    primary: Node  # where p was, under the name that it has inside the call
    address: int  # the node in front of p that the caller will delete with `Pp D`; else 0
    arguments: set[int]  # the numbers of those not yet deleted
    given: int  # how many arguments there were
    is_undeclared: bool  # its count of nodes rests on a function that has no `@function`
    cause: _BadCall | None  # the first: this call, one around it, or a faulty one inside it
    excess_delete: Event | None = None  # the D that left too few arguments for the results
    deleted_older: int = 0  # how many nodes it deleted that were older than the call
    leaks_reported: int = 0  # how many leaked nodes a finding covers, here or in an inner call
    is_count_explained: bool = False  # a reported deletion explains its count of nodes
    has_finding: bool = False  # of its own, or in an inner call

    def owns(self, number: int) -> bool:
        """Whether a node is one of its arguments, or was inserted during it."""
        return number > self.created or number in self.arguments


class ProtocolRules:
    """Collects the findings of one run. Call `see` for each step that `traps` stop at."""

    def __init__(self, program: Program) -> None:
        self.findings: dict[FindingKey, Finding] = {}
        # The findings that are always faults. The rest may be meant, and passing cases excuse them.
        self.certain: set[FindingKey] = set()
        self._program = program
        self._calls: list[_OpenCall] = []
        self._addresses: set[int] = set()  # of the calls in progress
        self._stale_jp = ""  # the function that left JP as it is, if it has returned
        self._usual_traps = Traps(
            places=tokens_that(Action.CALL, Action.RETURN),
            guards=(
                Guard("D", "stack and numbers[p] <= calls[-1]"),  # a node older than the call
                Guard(len(program), "stack"),
                *(Guard(jump.token, "jp == END and stack") for jump in _JUMPS),
            ),
            no_ops=True,
        )
        on_jumps = Traps(
            places=tokens_that(Action.SET_JP),
            guards=tuple(Guard(jump.token, jump.when or "True") for jump in _JUMPS),
        )
        self._stale_traps = merged([self._usual_traps, on_jumps])

    @property
    def traps(self) -> Traps:
        """The traps that stop in front of every instruction that `see` must be shown."""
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
        elif action is Action.SET_JP and not event.instruction.reads_jp:
            self._stale_jp = ""
        elif self._stale_jp and event.instruction in _JUMPS and event.jumped:
            target = self._program.describe_address(event.before.jp)
            cause = f"jumps to {target}, where the call of {self._stale_jp} left JP"
            text = f"{event.instruction.token} {cause}"
            self._report("clobbered-jump", event, text, may_be_meant=True)
        if self._calls and event.after.ip == m.end and action is not Action.HALT:
            text = f"the program ends inside {self._function_name(self._calls[-1])}"
            self._report("halt-in-call", event, text, may_be_meant=event.jumped)

    def jp_was_edited(self) -> None:
        """Note that a what-if edit has set JP, so that no call is to blame for it."""
        self._stale_jp = ""

    def _no_op(self, event: Event) -> None:
        instruction, program = event.instruction, self._program
        if instruction.action is Action.CALL:
            # A call on a condition: the address was multiplied by 0.
            kind, may_be_meant = "bad-call", event.before.node(instruction.source).value == 0
        elif event.no_op is NoOp.EMPTY_STACK:
            kind, may_be_meant = "empty-return", event.position == len(program)
        elif event.no_op is NoOp.WRONG_TYPE:
            # The language has no other way to test for a string.
            kind, may_be_meant = "type-mismatch", self._is_branch(event.position + 1)
        else:
            return
        self._report(
            kind,
            event,
            lambda: f"{instruction.token} does nothing: {why_nothing(event, program)}",
            may_be_meant,
        )

    def _is_branch(self, position: int) -> bool:
        """Whether the token or macro at a position is a branch."""
        program = self._program
        if position > len(program):
            return False
        return program.instruction_at(program.span(position)[-1]).action is Action.BRANCH

    def _call(self, event: Event, m: Machine) -> None:
        entry, before, program = event.after.ip, event.before, self._program
        takes = program.functions.get(entry, Signature()).arguments
        arguments = [m.numbers[slot] for slot in m.walk(m.p, takes)]
        if address := address_node(m, event.position, before.node(event.instruction.source).number):
            self._addresses.add(address)
        cause = self._calls[-1].cause if self._calls else None
        if not (cause or self._addresses.isdisjoint(arguments)):
            first = next(i for i, n in enumerate(arguments, start=1) if n in self._addresses)
            cause = _BadCall(event, argument=first)
        self._calls.append(
            _OpenCall(
                entry=entry,
                created=m.created,
                size=m.size,
                jp=before.jp,
                stale_jp=self._stale_jp,
                primary=event.after.p,
                address=address,
                arguments=set(arguments),
                given=len(arguments),
                is_undeclared=entry not in program.functions,
                cause=cause,
            )
        )

    def _delete(self, event: Event) -> None:
        """Check that each call which is younger than a deleted node has it as an argument."""
        node, calls = event.before.p.number, self._calls
        owner = bisect_left(calls, node, key=lambda call: call.created)
        if owner == len(calls):
            return
        # Every call above the owner has lost a node; returns carry the count down to it.
        calls[-1].deleted_older += 1
        if owner:
            calls[owner - 1].deleted_older -= 1
        for call in islice(reversed(calls), len(calls) - owner):
            if node not in call.arguments:
                self._report_deletion(call, event)
                return
            call.arguments.remove(node)
            if not call.excess_delete and len(call.arguments) < self._signature(call).results:
                call.excess_delete = event

    def _report_deletion(self, call: _OpenCall, event: Event) -> None:
        call.is_count_explained = True
        node, name = noun_phrase(event.before.p, self._program), self._function_name(call)
        text = f"D deletes {node}, which was there before {name} was called"
        self._report_call(call, "deleted-caller-node", event, text)

    def _return(self, event: Event, m: Machine) -> None:
        """Check a call's results, and pass what it did on to its caller."""
        call = self._calls.pop()
        self._addresses.discard(call.address)
        self._count_results(call, event, m)
        if not self._is_on_first_result(call, m):
            self._report_call(
                call, "moved-primary", event, lambda: self._moved_primary_message(call, event)
            )
        self._stale_jp = call.stale_jp if event.after.jp == call.jp else self._function_name(call)
        if self._calls:
            caller = self._calls[-1]
            caller.deleted_older += call.deleted_older
            caller.leaks_reported += call.leaks_reported
            caller.is_count_explained |= call.is_count_explained
            if call.has_finding:
                caller.has_finding = True
                caller.is_undeclared |= call.is_undeclared
                caller.cause = caller.cause or call.cause

    def _count_results(self, call: _OpenCall, event: Event, m: Machine) -> None:
        """Check that a call leaves as many nodes as it declares, and report the likeliest fault."""
        takes, leaves = self._signature(call)
        growth = event.after.size - call.size - call.leaks_reported
        inserted = growth + call.deleted_older
        surplus = inserted + len(call.arguments) - call.given - (leaves - takes)
        # Arguments that stay are no leak, and nor are new nodes in the place of those that went.
        leaked = min(surplus, inserted - max(0, leaves - takes))
        if leaked > 0:
            call.leaks_reported += leaked
            self._report_call(
                call, "leaked-node", event, lambda: self._leak_message(call, leaked, m)
            )
        elif growth == leaves - takes or call.is_count_explained or call.leaks_reported:
            return
        elif surplus < 0 and call.excess_delete and not inserted:
            self._report_deletion(call, call.excess_delete)
        else:
            left = plural(takes + growth, "node")
            text = f"{self._function_name(call)} leaves {left}, but declares {leaves}"
            self._report_call(call, "result-count", event, text)

    def _is_on_first_result(self, call: _OpenCall, m: Machine) -> bool:
        """Whether a call has returned with p where its caller expects it."""
        here, in_front = m.numbers[m.p], m.numbers[m.preceding[m.p]]
        if here == call.primary.number or in_front == call.address:
            return True
        if call.primary.number not in call.arguments and (
            call.is_count_explained or call.leaks_reported
        ):
            return True  # there is no telling which node was meant as the result
        if call.address:
            return False
        owns_the_ring = call.given == call.size
        return not self._signature(call).results or (
            call.owns(here) and (owns_the_ring or not call.owns(in_front))
        )

    def _moved_primary_message(self, call: _OpenCall, event: Event) -> str:
        titles = Titles(self._program, event.before.nodes)  # a finding is shown in front of its R
        returns = f"{self._function_name(call)} returns with p on {titles.noun(event.before.p)}"
        if call.primary.number in call.arguments:
            return f"{returns}, but was called with p on {titles.noun(call.primary)}"
        if self._signature(call).results:
            return f"{returns}, not on its first result"
        return f"{returns}, not on the node after its address"

    def _leak_message(self, call: _OpenCall, leaked: int, m: Machine) -> str:
        made = ((number, slot) for slot, number in enumerate(m.numbers) if number > call.created)
        nodes = nodes_at(m, (slot for _, slot in nsmallest(NAMED_NODES + 1, made)))
        # In a recursion the R may be far from the insertion, and a number says little.
        is_recursive = any(outer.entry == call.entry for outer in self._calls)
        names, titles = [], Titles(self._program)
        for node in nodes[:NAMED_NODES]:
            where = f" (line {self._program.lines[node.birth - 1]})" if is_recursive else ""
            names.append(titles.quoted(node) + where)
        if len(nodes) > NAMED_NODES:
            names.append("…")
        function, surplus = self._function_name(call), plural(leaked, "node")
        return f"{function} returns with {surplus} too many: it inserted {', '.join(names)}"

    def _signature(self, call: _OpenCall) -> Signature:
        return self._program.functions.get(call.entry, Signature())

    def _function_name(self, call: _OpenCall) -> str:
        return self._program.function_name(call.entry)

    def _report_call(self, call: _OpenCall, kind: str, event: Event, message: Message) -> None:
        """Report a call's fault. If it was given the wrong nodes, report that call instead."""
        call.has_finding = True
        if not (cause := call.cause):
            self._report(kind, event, message, call.is_undeclared)
            return

        def traced() -> str:
            callee = self._program.function_name(cause.event.after.ip)
            later = plural(event.step - cause.event.step, "step")
            return (
                f"argument {cause.argument} of {callee} is the address node of a call; "
                f"{later} later, on line {self._program.lines[event.position - 1]}, "
                f"{_text(message)}"
            )

        # No style of calling passes an address node, so cases that pass do not excuse it.
        self._report(kind, cause.event, traced, may_be_meant=False, advice=_BAD_ARGUMENT_ADVICE)

    def _report(
        self, kind: str, event: Event, message: Message, may_be_meant: bool, advice: str = ""
    ) -> None:
        """Add a finding, or count one more time of the same kind at the same position."""
        key = (kind, event.position)
        if not may_be_meant:
            self.certain.add(key)
        if known := self.findings.get(key):
            self.findings[key] = known._replace(times=known.times + 1)
        else:
            line = self._program.lines[event.position - 1]
            self.findings[key] = Finding(
                kind, event.step - 1, event.position, line, _text(message), advice=advice
            )


def address_node(m: Machine, position: int, called_through: int) -> int:
    """Give the node that a K called through, if it is in front of p and `Pp D` follows; else 0."""
    tidies = m.program.tokens[position : position + 2] == ("Pp", "D")
    return called_through if tidies and called_through == m.numbers[m.preceding[m.p]] else 0


def _text(message: Message) -> str:
    return message if isinstance(message, str) else message()
