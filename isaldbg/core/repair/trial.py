"""Very many short runs of bare tokens, with nothing to set up.

There is no Program, no compilation, no history and no look for a loop: a run that passes its
budget or its bounds is dropped there and then. The result never depends on timing.

    output, steps = try_tokens(["Nt", "Aa"], (2, 3), 1000)  # (5, 3) and 2

Tokens must be spelt as in the table, and inputs be values that a node can hold. Outputs compare
as Python's values do, so use `values.same` to tell 1 from 1.0 and true.
"""

from collections.abc import Sequence
from typing import NamedTuple

from isaldbg.core.language.program import Program
from isaldbg.core.machine.fast.dispatch import dispatcher, opcodes
from isaldbg.core.machine.limits import MIB, LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.values import Value

# Room for homework, while no step can take long.
BOUNDS = Limits(int_bits=4096, string_length=10_000, nodes=2000, frames=2000, memory=16 * MIB)

_NO_PROGRAM = Program("", "", (), (), ())


class Trial(NamedTuple):
    output: tuple[Value, ...] | None  # None if the run was dropped
    steps: int  # below the budget, for a dropped run, if it passed its bounds


def try_tokens(
    tokens: Sequence[str], inputs: Sequence[Value], max_steps: int, bounds: Limits = BOUNDS
) -> Trial:
    """What `run` would give. IsalError if the inputs themselves pass the bounds."""
    m, code = Machine(_NO_PROGRAM, inputs or (0,), bounds), opcodes(tokens)
    m.end = len(tokens) + 1
    try:
        dispatcher(False)(m, code, [max_steps] * len(code), max_steps)
    except LimitReached:
        return Trial(None, m.step)
    return Trial(tuple(m.output()) if m.halted else None, m.step)
