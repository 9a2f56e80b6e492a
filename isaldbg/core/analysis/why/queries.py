"""Defines the kinds of step that `why` looks for, as probes and as tests of an event.

The node's number is the probes' `m.subject`, so the code compiled for one node serves every node.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from isaldbg.core.explain.formulas import JP, operands
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction
from isaldbg.core.machine.codegen import faults_of
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.traps import Probe, Traps

# The values that the probes report. A reset is a step before which no hit counts.
_HIT = "True"
_RESET = "False"


class Query(NamedTuple):
    """A kind of step to search for. The steps that match are its hits."""

    name: str  # with `node`, the key under which results are cached
    traps: Traps
    node: int
    is_hit: Callable[[Event], bool]


def _number_at(event: Event, operand: str) -> int:
    return JP if operand == "jp" else event.before.node(operand).number


def aimed_at(event: Event) -> int | None:
    """Give the number of the node that a step wrote or inserted, or as a no-op tried to."""
    action = event.instruction.action
    if action is Action.STORE:
        return _number_at(event, event.instruction.target)
    if action is Action.INSERT:
        return event.after.p.number
    return JP if action is Action.SET_JP else None


def is_update(event: Event) -> bool:
    """Whether a write used the value that it replaced."""
    return any(_number_at(event, x) == aimed_at(event) for x in operands(event.instruction))


def attempts(node: int) -> Query:
    """Match the insertion of a node and the writes to it, no-ops included."""
    traps = _attempt_traps(of_jp=node == JP)
    return Query("attempts", traps, node, lambda event: aimed_at(event) == node)


def writes(node: int) -> Query:
    """Match the insertion of a node and the writes to it that worked."""
    return Query("writes", _write_traps(of_jp=node == JP), node, partial(_is_write, node))


def insertion(node: int) -> Query:
    """Match the insertion of a node."""

    def is_hit(event: Event) -> bool:
        return event.instruction.action is Action.INSERT and aimed_at(event) == node

    return Query("insertion", Traps(probes=_insert_probes(_HIT)), node, is_hit)


def updates(node: int) -> Query:
    """Match the writes that use a node's old value. Any other write to it is a reset."""
    return Query("updates", _update_traps(of_jp=node == JP), node, partial(_is_write, node))


def writes_at(position: int, instruction: Instruction, node: int | None) -> Query:
    """Match the writes of the instruction at a position: to one node, or with None to any."""
    if node:
        test = _all_of(*_target_tests(instruction), *_success_tests(instruction))
        probes = (Probe(position, test, _HIT), *_insert_probes(_RESET))
    else:
        probes = (Probe(position, _all_of(*_success_tests(instruction)), _HIT),)

    def is_hit(event: Event) -> bool:
        return event.position == position and not event.no_op and node in (None, aimed_at(event))

    return Query(f"writes at {position}", Traps(probes=probes), node or JP, is_hit)


@cache
def moves(pointer: str) -> Query:
    """Match the steps that set a pointer, even to the node that it is on, or delete its node."""
    tests = {"D": f"size > 1 and {pointer} == p"}
    for token, instruction in INSTRUCTIONS.items():
        if _sets_pointer(instruction, pointer):
            tests[token] = "True"

    def is_hit(event: Event) -> bool:
        has_moved = event.before.node(pointer).number != event.after.node(pointer).number
        return has_moved or _sets_pointer(event.instruction, pointer)

    probes = tuple(Probe(token, test, _HIT) for token, test in tests.items())
    return Query(f"moves of {pointer}", Traps(probes=probes), JP, is_hit)


@cache
def branches() -> Query:
    """Match every branch, whether it jumps or not."""
    probes = tuple(Probe(i.token, value=_HIT) for i in _those_that(Action.BRANCH))
    return Query(
        "branches",
        Traps(probes=probes),
        JP,
        lambda event: event.instruction.action is Action.BRANCH,
    )


@cache
def on_stores_to_older_nodes() -> Traps:
    """Make traps that report the target of each store, if its number is at most the subject."""
    probes = (
        Probe(each.token, f"numbers[{each.target}] <= m.subject", f"numbers[{each.target}]")
        for each in _those_that(Action.STORE)
    )
    return Traps(probes=tuple(probes))


def _sets_pointer(instruction: Instruction, pointer: str) -> bool:
    if instruction.action is Action.INSERT:
        return pointer == "p"
    return instruction.action is Action.MOVE and instruction.target == pointer


def _is_write(node: int, event: Event) -> bool:
    return not event.no_op and aimed_at(event) == node


def _those_that(action: Action) -> list[Instruction]:
    return [each for each in INSTRUCTIONS.values() if each.action is action]


def _writers(of_jp: bool) -> list[Instruction]:
    return _those_that(Action.SET_JP if of_jp else Action.STORE)


def _insert_probes(value: str) -> tuple[Probe, ...]:
    """Make the probes that report the insertion of the subject."""
    test = "m.created + 1 == m.subject"
    return tuple(Probe(each.token, test, value) for each in _those_that(Action.INSERT))


@cache
def _attempt_traps(of_jp: bool) -> Traps:
    probes = [] if of_jp else list(_insert_probes(_HIT))
    for each in _writers(of_jp):
        probes.append(Probe(each.token, _all_of(*_target_tests(each)), _HIT))
    return Traps(probes=tuple(probes))


@cache
def _write_traps(of_jp: bool) -> Traps:
    probes = [] if of_jp else list(_insert_probes(_HIT))
    for each in _writers(of_jp):
        test = _all_of(*_target_tests(each), *_success_tests(each))
        probes.append(Probe(each.token, test, _HIT))
    return Traps(probes=tuple(probes))


@cache
def _update_traps(of_jp: bool) -> Traps:
    probes = [] if of_jp else list(_insert_probes(_RESET))
    for each in _writers(of_jp):
        test = _all_of(*_target_tests(each), *_success_tests(each))
        hit_or_reset = " or ".join(_in_place_tests(each)) or _RESET
        probes.append(Probe(each.token, test, hit_or_reset))
    return Traps(probes=tuple(probes))


def _all_of(*tests: str) -> str:
    return " and ".join(tests) or "True"


def _target_tests(instruction: Instruction) -> Iterator[str]:
    """Give the test that a store is aimed at the subject. A write to JP needs none."""
    if instruction.action is Action.STORE:
        yield f"numbers[{instruction.target}] == m.subject"


def _in_place_tests(instruction: Instruction) -> Iterator[str]:
    """Give a test for each operand that may be the very thing that the instruction writes."""
    if instruction.action is Action.STORE:
        for pointer in instruction.reads:
            yield f"{pointer} == {instruction.target}"
    elif instruction.reads_jp:
        yield "True"


def _success_tests(instruction: Instruction) -> Iterator[str]:
    """Give tests that fail for a no-op. A few overflows pass them, so `is_hit` decides."""
    yield from (f"not ({test})" for test, _ in faults_of(instruction))
    if instruction.token in ("Aa", "As", "Am"):
        yield f"(type(values[p]) is not float or abs({instruction.value}) < 1e309)"  # not infinite
