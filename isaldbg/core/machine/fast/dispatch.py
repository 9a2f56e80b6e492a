"""One generated loop that runs any tokens, for code that has not earned a compilation.

It is compiled once for the whole process, so a short run starts at once. The registers stay in
locals, and a tree of comparisons, shallowest for the commonest tokens, picks each instruction.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import repeat
from operator import length_hint
from typing import Protocol

from isaldbg.core.language.instructions import INSTRUCTIONS, Instruction
from isaldbg.core.machine import codegen
from isaldbg.core.machine.codegen import fill, indent
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Traps


class Dispatch(Protocol):
    """Takes so many steps, but returns early in front of a STOP, and after a jump to a position
    whose hot_counter the jumps there have used up. With `sought`, only if the `features` match too.
    """

    def __call__(
        self, m: Machine, code: list[int], hot_counter: list[int], steps: int, sought: object = None
    ) -> None: ...


# Roughly, how many times in a hundred steps of assembled programs; other tokens count for little.
_SHARES: dict[str, float] = {"Pp": 14, "D": 10, "Ii": 10, "Msp": 9, "Mtp": 9, "Np": 7, "Aa": 5}
_SHARES |= {"Cpj": 4, "Am": 3, "Bp": 3, "As": 2, "J": 2, "Kt": 1, "R": 1, "Ps": 1, "Pt": 1, "Ns": 1}
_LOADS_SHARE, _RARE_STORES_SHARE, _LEAST_SHARE = 14.0, 8.0, 0.5

# The loads of whole numbers share a branch, where each one's opcode is its number. The rare stores
# share another, which calls a function. That keeps the loop small, and so quick to compile.
_LOADS = [i for i in INSTRUCTIONS.values() if i.constant is not None]
_UNLOADED = [i for i in INSTRUCTIONS.values() if i not in _LOADS]
_RARE_STORES = [i for i in _UNLOADED if i.value and i.token not in _SHARES]
_OTHERS = [i for i in _UNLOADED if i not in _RARE_STORES]
_OTHERS.sort(key=lambda i: -_SHARES.get(i.token, 0))
_BY_OPCODE = dict(enumerate([*_LOADS, *_RARE_STORES, *_OTHERS], 1))
_OPCODES = {i.token: opcode for opcode, i in _BY_OPCODE.items()}
STOP = max(_OPCODES.values()) + 1
_opcode = _OPCODES.__getitem__


def opcodes(tokens: Sequence[str]) -> list[int]:
    """Indexed by position, with a STOP at the end."""
    return [STOP, *map(_opcode, tokens), STOP]


_FEATURES = "(values[p], values[s], values[t], size, jp, len(stack))"


def features(m: Machine) -> object:
    """What equal states share, and is cheap to compare."""
    values = m.values
    return values[m.p], values[m.s], values[m.t], m.size, m.jp, len(m.stack)


@cache
def dispatcher(tally: bool, /) -> Dispatch:  # one way to call it, or it is compiled twice
    traps = Traps(tally=tally)

    def leave(target: str) -> list[str]:
        tired = (
            f"if hot_counter[ip] < 0 and (not sought or sought == {_FEATURES}): unused = 0; break"
        )
        return [f"ip = {target}", "hot_counter[ip] -= 1", tired, "continue"]

    def store(instruction: Instruction, value: str) -> list[str]:
        tests = codegen.int_tests(codegen.pointers_of(instruction), codegen.faults_of(instruction))
        return codegen.int_store_lines(instruction, traps, value, tests, any_store)

    any_store = "STORES[op](m, p, s, t, jp)"
    branches = [
        (len(_LOADS), _LOADS_SHARE, store(_LOADS[0], "op")),
        (len(_LOADS) + len(_RARE_STORES), _RARE_STORES_SHARE, [any_store]),
    ]
    for i in _OTHERS:
        lines = store(i, i.value) if i.value else codegen.instruction_lines(i, traps, leave)
        branches.append((_OPCODES[i.token], _SHARES.get(i.token, _LEAST_SHARE), lines))
    branches.append((STOP, _LEAST_SHARE, ["break"]))

    body = ["op = code[ip]", *codegen.branch_tree(branches), "ip += 1"]
    body = fill(body, HERE="ip", NEXT="ip + 1", STEP="(goal - length_hint(countdown) - 1)")
    body = fill(body, END="end", MAX_ADDRESS="end", SMALL="small_bits")
    loads, saves = codegen.register_traffic(body)
    loop = ["for _ in countdown:", *indent(body), "else: unused = 0"]
    lines = [
        *("ip = m.ip", "end = m.end", "small_bits = m.small_bits", *loads),
        # Counting with `repeat` makes no ints. A step that stops or raises was counted, but unused.
        *("goal = m.step + steps", "countdown = repeat(None, steps)", "unused = 1"),
        *("try:", *indent(loop)),
        *(
            "finally:",
            *indent([*saves, "m.ip = ip", "m.step = goal - length_hint(countdown) - unused"]),
        ),
    ]
    head = "def run(m, code, hot_counter, steps, sought=None):"
    source = "\n".join([head, *indent(lines)])
    function: Dispatch = codegen.define(
        source, STORES=_stores(traps), repeat=repeat, length_hint=length_hint
    )
    return function


def _stores(traps: Traps) -> list[Callable[..., None]]:
    """By opcode. Each is compiled when it is first called."""

    def first_call(opcode: int, *arguments: object) -> None:
        stores[opcode] = codegen.store_function(_BY_OPCODE[opcode], traps)
        stores[opcode](*arguments)

    stores: list[Callable[..., None]] = [partial(first_call, opcode) for opcode in range(STOP)]
    return stores
