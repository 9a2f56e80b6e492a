"""Generates the dispatch loop: one function that runs any tokens, for code that is not yet hot.

It is compiled once for the whole process, so a short run starts at once. The registers stay in
locals, and a tree of comparisons, shallowest for the commonest tokens, picks each instruction.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import repeat
from operator import length_hint
from typing import Protocol

from isaldbg.core.language.instructions import INSTRUCTIONS, Instruction
from isaldbg.core.machine import codegen
from isaldbg.core.machine.codegen import fill, indent
from isaldbg.core.machine.fast import stores
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Traps


class Dispatch(Protocol):
    """Runs `code`, a list of `opcodes`, for so many steps or until it is in front of a STOP.

    Each jump counts down its target's entry in `hot_counter`, and the loop returns after a jump
    that takes that below zero. With `sought`, it does so only if the state has those `features`.
    """

    def __call__(
        self, m: Machine, code: list[int], hot_counter: list[int], steps: int, sought: object = None
    ) -> None: ...


# Roughly, how many times in a hundred steps of assembled programs.
_SHARES: dict[str, float] = {"Pp": 14, "D": 10, "Ii": 10, "Msp": 9, "Mtp": 9, "Np": 7, "Aa": 5}
_SHARES |= {"Cpj": 4, "Am": 3, "Bp": 3, "As": 2, "J": 2, "Kt": 1, "R": 1, "Ps": 1, "Pt": 1, "Ns": 1}
_LOADS_SHARE = 14.0  # all of them together
_RARE_STORES_SHARE = 8.0  # likewise
_LEAST_SHARE = 0.5  # any other token

# The loads of whole numbers share a branch, where each one's opcode is its number. The rare stores
# share another, which calls a function. That keeps the loop small, and so quick to compile.
_LOADS = [i for i in INSTRUCTIONS.values() if i.constant is not None]
_RARE_STORES = [
    i for i in INSTRUCTIONS.values() if i.value and i not in _LOADS and i.token not in _SHARES
]
_OTHERS = [i for i in INSTRUCTIONS.values() if i not in _LOADS and i not in _RARE_STORES]
_OTHERS.sort(key=lambda i: -_SHARES.get(i.token, _LEAST_SHARE))
_BY_OPCODE = dict(enumerate([*_LOADS, *_RARE_STORES, *_OTHERS], start=1))
_OPCODES = {i.token: opcode for opcode, i in _BY_OPCODE.items()}
_opcode_of = _OPCODES.__getitem__
STOP = len(_OPCODES) + 1

_CALL_STORE = "STORES[op](m, p, s, t, jp)"
_FEATURES = "(values[p], values[s], values[t], size, jp, len(stack))"  # as in `features`


def opcodes(tokens: Sequence[str]) -> list[int]:
    """Translate tokens into opcodes, indexed by position, with a STOP at the end."""
    return [STOP, *map(_opcode_of, tokens), STOP]


def features(m: Machine) -> object:
    """Pick out a few things that equal states share, and that are cheap to compare."""
    values = m.values
    return values[m.p], values[m.s], values[m.t], m.size, m.jp, len(m.stack)


@cache
def dispatcher(tally: bool, /) -> Dispatch:  # no keyword, which would be cached separately
    """Compile the dispatch loop, with or without the counts for a run's statistics."""
    traps = Traps(tally=tally)
    body = ["op = code[ip]", *codegen.branch_tree(_branches(traps)), "ip += 1"]
    body = fill(body, HERE="ip", NEXT="ip + 1", STEP="(goal - length_hint(countdown) - 1)")
    body = fill(body, END="end", MAX_ADDRESS="end", SMALL="small_bits")
    loads, saves = codegen.loads_and_saves([body])
    lines = [
        "ip, end, small_bits = m.ip, m.end, m.small_bits",
        *loads,
        "goal = m.step + steps",
        "countdown = repeat(None, steps)",  # unlike `range`, it makes no ints
        "unused = 1",  # a step that stops or raises has been counted, but not taken
        "try:",
        "    for _ in countdown:",
        *indent(body, 2),
        "    else: unused = 0",
        "finally:",
        *indent(saves),
        "    m.ip = ip",
        "    m.step = goal - length_hint(countdown) - unused",
    ]
    source = "\n".join(["def run(m, code, hot_counter, steps, sought=None):", *indent(lines)])
    function: Dispatch = codegen.define(
        source, STORES=_store_functions(traps), repeat=repeat, length_hint=length_hint
    )
    return function


def _branches(traps: Traps) -> list[tuple[int, float, list[str]]]:
    """Write the loop's branches, in the form that `branch_tree` takes."""
    any_load = replace(_LOADS[0], value="op")
    branches = [
        (len(_LOADS), _LOADS_SHARE, _lines_of(any_load, traps)),
        (len(_LOADS) + len(_RARE_STORES), _RARE_STORES_SHARE, [_CALL_STORE]),
    ]
    for instruction in _OTHERS:
        share = _SHARES.get(instruction.token, _LEAST_SHARE)
        branches.append((_OPCODES[instruction.token], share, _lines_of(instruction, traps)))
    branches.append((STOP, _LEAST_SHARE, ["break"]))
    return branches


def _lines_of(instruction: Instruction, traps: Traps) -> list[str]:
    if not instruction.value:
        return codegen.instruction_lines(instruction, traps, _jump_lines)
    tests = stores.int_tests(stores.pointers_of(instruction), codegen.faults_of(instruction))
    return stores.int_store_lines(instruction, traps, tests, otherwise=_CALL_STORE)


def _jump_lines(target: str) -> list[str]:
    return [
        f"ip = {target}",
        "hot_counter[ip] -= 1",
        f"if hot_counter[ip] < 0 and (not sought or sought == {_FEATURES}): unused = 0; break",
        "continue",
    ]


def _store_functions(traps: Traps) -> list[stores.StoreFunction]:
    """List the stores' functions by opcode. Each is compiled when it is first called."""

    def first_call(opcode: int, m: Machine, p: int, s: int, t: int, jp: int) -> None:
        functions[opcode] = stores.store_function(_BY_OPCODE[opcode], traps)
        functions[opcode](m, p, s, t, jp)

    functions: list[stores.StoreFunction] = [partial(first_call, opcode) for opcode in range(STOP)]
    return functions
