"""Writes the lines of Python that test for traps inside generated code.

Each function gives no lines where the traps ask for nothing, so code without traps pays nothing.
"""

from collections.abc import Sequence

from isaldbg.core.language.instructions import Action, Instruction
from isaldbg.core.machine.traps import Probe, Traps


def guard_lines(instruction: Instruction, position: int, traps: Traps) -> list[str]:
    """Test the places, guards and probes in front of the instruction at a position."""
    if position in traps.places or instruction.token in traps.places:
        return ["raise Trapped"]
    lines = []
    for where in (position, instruction.token):
        for guard in traps.guards_at.get(where, ()):
            on_error = "raise Trapped" if guard.fires_on_error else "pass"
            lines += ["try:", f"    if {guard.test}: raise Trapped", f"except FAILURES: {on_error}"]
    for where in (position, instruction.token):
        lines += probe_lines(traps.probes_at.get(where, ()))
    return lines


def probe_lines(probes: Sequence[Probe]) -> list[str]:
    """Report to the listener, at most once for each step."""
    return [
        f"if ({test}) and m.probed < (now := STEP): m.probed = now; m.listener(now, {value})"
        for _, test, value in probes
    ]


def node_trap_lines(instruction: Instruction, traps: Traps) -> list[str]:
    """Stop before a watched node is inserted, deleted or written."""
    if instruction.action is Action.INSERT:
        number, watched = "m.created + 1", traps.changes | traps.writes
    elif instruction.action is Action.DELETE:
        number, watched = "numbers[p]", traps.changes
    elif instruction.action is Action.STORE:
        number, watched = f"numbers[{instruction.target}]", traps.writes
    else:
        return []
    return [f"if {_is_among(number, watched)}: raise Trapped"] if watched else []


def change_lines(pointer: str, value: str, traps: Traps) -> list[str]:
    """Stop before a store gives a watched node another value."""
    if not traps.changes:
        return []
    is_watched = _is_among(f"numbers[{pointer}]", traps.changes)
    return [f"if {is_watched} and {value} != values[{pointer}]: raise Trapped"]


def tally_lines(instruction: Instruction, traps: Traps) -> list[str]:
    """Keep the counts for a run's statistics, after the instruction has done its work."""
    if traps.tally and instruction.works_on_ring:
        return ["m.ring_operations += 1"]
    if traps.tally and instruction.action is Action.CALL:
        return ["m.peak_depth = max(m.peak_depth, len(stack))"]
    return []


def _is_among(number: str, numbers: frozenset[int]) -> str:
    return f"{number} == {min(numbers)}" if len(numbers) == 1 else f"{number} in {set(numbers)}"
