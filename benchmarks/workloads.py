"""The programs that are measured. None halts or repeats a state."""

from typing import NamedTuple

from isaldbg import Limits, Program, assemble

LIMITS = Limits(nodes=50_000_000, frames=50_000_000, memory=1 << 34)


class Workload(NamedTuple):
    """A program and its inputs, with places for a breakpoint and a watch that never hit."""

    name: str
    program: Program
    inputs: list
    hot: int  # a position that runs in every round
    watched: str  # a node that never changes, if there is one


def _workload(name, source, inputs, watched="#2"):
    program = assemble(f"{source} H")  # a last token, for a breakpoint that is never reached
    return Workload(name, program, inputs, program.labels["hot"], watched)


COUNTING = _workload("counting loop", "Nt Mji hot: Aa Bp", [1, 1])
MIXED = _workload(
    "mixed arithmetic",
    """
    Mji
    Msp Mtp Nt Aa       ; count
    Np Np Nt Nt hot: Am ; a float product
    Msp Aq Aa Ad As
    Nt Cpt An           ; and stores that convert
    Pp Pp J
    """,
    [1, 1, 1.5, 2.5, 7],
)
WALK = _workload(  # adds 1 to each node in turn
    "walk round 1,000 nodes", "Mji Np Msp Ii L1 Mtp Pp hot: Aa Np D Pp J", [1] * 1000, watched=""
)
RECURSION = _workload(
    "recursion",
    """
        call fib H
    fib:
        hot: Msp push 2 Mtp Ad
        branch recurse
        D Pp R
    recurse:
        Msp Ps L1 Mtp As call fib
        Msp Ps push 2 Mtp As call fib
        Msp Mtp Pt Pp Pp Aa Np D D Pp R
    """,
    [60, 0],
)
GROWING_RING = _workload("growing ring", "Nt Mji Msp Ii hot: Aa J", [1, 1])
GROWING_STACK = _workload("growing stack", "W hot: W W Kp", [1, 1])

STEADY = [COUNTING, MIXED, WALK, RECURSION]  # their memory stays bounded
BY_NAME = {each.name: each for each in [*STEADY, GROWING_RING, GROWING_STACK]}
