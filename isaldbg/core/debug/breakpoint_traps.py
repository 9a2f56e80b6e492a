"""The traps that find named nodes, and conditions that become true."""

from collections.abc import Iterable, Iterator

from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Program
from isaldbg.core.machine.expressions import literal
from isaldbg.core.machine.naming import births_by_name
from isaldbg.core.machine.traps import Guard, Traps


def at_any_step(test: str, fires_on_error: bool) -> Traps:
    return Traps(guards=tuple(Guard(token, test, fires_on_error) for token in INSTRUCTIONS))


def telling_of(names: Iterable[str], program: Program) -> Traps:
    """Guards that never fire, but tell the machine's finder of each new node of these names."""
    births = (at for name in names for at in births_by_name(program).get(name, ()))
    return Traps(guards=tuple(Guard(at + 1, "just_inserted(m, p)") for at in sorted(births)))


def on_nodes_named(name: str, program: Program) -> Traps:
    """In front of whatever inserts, writes or deletes one."""
    births = births_by_name(program).get(name, frozenset())
    inputs = {index + 1 for index, called in enumerate(program.input_names) if called == name}
    is_argument = any(name in names for names in program.argument_names.values())

    def tests(x: str) -> Iterator[str]:
        if births:
            yield f"births[{x}] in {set(births)}"
        if inputs:
            yield f"numbers[{x}] in {inputs}"
        if is_argument:
            yield f"is_argument(m, {x}, {literal(name)})"

    by_pointer = {x: " or ".join(tests(x)) or "False" for x in "pst"}
    guards = tuple(
        Guard(token, by_pointer[instruction.target or "p"])
        for token, instruction in INSTRUCTIONS.items()
        if instruction.action in (Action.STORE, Action.DELETE)
    )
    return Traps(places=frozenset(births), guards=guards)
