"""Executes one instruction. Everything else that runs a program must agree with this."""

from isaldbg.core.language.instructions import INSTRUCTIONS, NoOp
from isaldbg.core.machine.codegen import StepFunction, step_function
from isaldbg.core.machine.runtime import DidNothing
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Traps


class StepFunctions(dict[str, StepFunction]):
    """Each token's function for one set of traps, compiled on first use to keep start-up short."""

    def __init__(self, traps: Traps) -> None:
        self._traps = traps

    def __missing__(self, token: str) -> StepFunction:
        function = self[token] = step_function(INSTRUCTIONS[token], self._traps)
        return function


_FUNCTIONS = StepFunctions(Traps(no_ops=True))


def execute_instruction(m: Machine) -> NoOp | None:
    """Execute the instruction at IP, and give the reason if it did nothing.

    The machine must not have halted. LimitReached leaves it as it was.
    """
    try:
        _FUNCTIONS[m.program.tokens[m.ip - 1]](m)
    except DidNothing as nothing:
        m.ip += 1
        m.step += 1
        return nothing.reason
    return None
