"""The kinds of step that `why` looks for, each as probes for fast code and as a test of an event.

The node's number is the probes' `m.subject`, so the code compiled for one node serves every node.
"""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from isaldbg.core.explain.formulas import JP, operands
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction
from isaldbg.core.machine.codegen import faults_of
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.traps import Probe, Traps

_HIT, _FLOOR = "True", "False"  # the values that the probes report


class Query(NamedTuple):
    """Steps that are hits, and perhaps a floor: a step before which no hit counts."""

    name: str
    traps: Traps
    node: int
    is_hit: Callable[[Event], bool]


def number_at(event: Event, operand: str) -> int:
    return JP if operand == "jp" else event.before.node(operand).number


def aimed_at(event: Event) -> int | None:
    """What a step wrote or inserted, or would have written if it had not been a no-op."""
    action = event.instruction.action
    if action is Action.STORE:
        return number_at(event, event.instruction.target)
    return {Action.INSERT: event.after.p.number, Action.SET_JP: JP}.get(action)


def is_update(event: Event) -> bool:
    """Whether a write used the value that it replaced."""
    return any(number_at(event, x) == aimed_at(event) for x in operands(event.instruction))


def attempts(node: int) -> Query:
    """Writes, no-ops included."""
    return Query("attempts", _on_writes(node == JP, "attempts"), node, _aims_at(node))


def writes(node: int) -> Query:
    return Query("writes", _on_writes(node == JP, "writes"), node, _writes(node))


def insertion(node: int) -> Query:
    return Query("insertion", _on_writes(False, "insertion"), node, _inserts(node))


def updates(node: int) -> Query:
    """Writes that use the old value, since the last one that did not."""
    return Query("updates", _on_writes(node == JP, "updates"), node, _writes(node))


def passes(position: int, token: str, node: int | None) -> Query:
    """The writes of one token: to one node, or to any."""
    instruction = INSTRUCTIONS[token]
    tests = [*(_aims(instruction) if node else ()), *_works(instruction)]
    probes = (Probe(position, _all(tests), _HIT), *(_on_inserts(_FLOOR) if node else ()))

    def is_hit(event: Event) -> bool:
        return event.position == position and not event.no_op and node in (None, aimed_at(event))

    name = f"passes of {position}"
    return Query(name, Traps(probes=probes), node or JP, is_hit)


@cache
def moves(pointer: str) -> Query:
    """Steps that aim a pointer, even at the node that it is on, or carry it to another."""
    tests = {"D": f"size > 1 and {pointer} == p"}
    for token, instruction in INSTRUCTIONS.items():
        if _aims_pointer(instruction, pointer):
            tests[token] = "True"

    def is_hit(event: Event) -> bool:
        has_moved = event.before.node(pointer).number != event.after.node(pointer).number
        return has_moved or _aims_pointer(event.instruction, pointer)

    probes = tuple(Probe(token, test, _HIT) for token, test in tests.items())
    return Query(f"moves of {pointer}", Traps(probes=probes), JP, is_hit)


@cache
def branches() -> Query:
    probes = tuple(Probe(i.token, value=_HIT) for i in _those_that(Action.BRANCH))
    return Query(
        "branches",
        Traps(probes=probes),
        JP,
        lambda event: event.instruction.action is Action.BRANCH,
    )


@cache
def on_stores_to_older_nodes() -> Traps:
    """Tells of each store aimed at a node whose number is at most the subject."""
    probes = (
        Probe(each.token, f"numbers[{each.target}] <= m.subject", f"numbers[{each.target}]")
        for each in _those_that(Action.STORE)
    )
    return Traps(probes=tuple(probes))


def _aims_pointer(instruction: Instruction, pointer: str) -> bool:
    if instruction.action is Action.INSERT:
        return pointer == "p"
    return instruction.action is Action.MOVE and instruction.target == pointer


def _aims_at(node: int) -> Callable[[Event], bool]:
    return lambda event: aimed_at(event) == node


def _writes(node: int) -> Callable[[Event], bool]:
    return lambda event: not event.no_op and aimed_at(event) == node


def _inserts(node: int) -> Callable[[Event], bool]:
    return lambda event: event.instruction.action is Action.INSERT and aimed_at(event) == node


def _those_that(action: Action) -> list[Instruction]:
    return [each for each in INSTRUCTIONS.values() if each.action is action]


def _on_inserts(value: str) -> list[Probe]:
    return [
        Probe(each.token, "m.created + 1 == m.subject", value)
        for each in _those_that(Action.INSERT)
    ]


@lru_cache
def _on_writes(of_jp: bool, kind: str) -> Traps:
    probes = [] if of_jp else _on_inserts(_FLOOR if kind == "updates" else _HIT)
    writers = [] if kind == "insertion" else _those_that(Action.SET_JP if of_jp else Action.STORE)
    for each in writers:
        tests = [*_aims(each), *(() if kind == "attempts" else _works(each))]
        value = _HIT
        if kind == "updates":  # a hit if it works in place, and else a floor
            value = " or ".join(_same_place(each)) or _FLOOR
        probes.append(Probe(each.token, _all(tests), value))
    return Traps(probes=tuple(probes))


def _all(tests: list[str]) -> str:
    return " and ".join(tests) or "True"


def _aims(instruction: Instruction) -> Iterator[str]:
    if instruction.action is Action.STORE:
        yield f"numbers[{instruction.target}] == m.subject"


def _same_place(instruction: Instruction) -> Iterator[str]:
    for x in operands(instruction):
        if (x == "jp") == (instruction.action is Action.SET_JP):
            yield f"{x} == {instruction.target or 'jp'}"


def _works(instruction: Instruction) -> Iterator[str]:
    """Tests that fail for a no-op. A few overflows pass them, so an event has the last word."""
    yield from (f"not ({test})" for test, _ in faults_of(instruction))
    if instruction.token in ("Aa", "As", "Am"):
        yield f"(type(values[p]) is not float or abs({instruction.value}) < 1e309)"
