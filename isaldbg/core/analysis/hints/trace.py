"""A record of a run's steps, in which detectors look for the symptoms of a bug.

Both the real machine (`record.py`) and the search's machine (`repair.search_machine`) make one, so
a symptom has one detector, whether it is shown as a hint or scored by the search for a fix.

The search reads thousands of traces, so the detectors that it uses look up an enum's members, which
is slow, before their loops.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from isaldbg.core.analysis.findings import SYMPTOMS, Symptom
from isaldbg.core.language.instructions import Action, Instruction, NoOp
from isaldbg.core.language.program import MacroKind, Program, Signature
from isaldbg.core.values import Value

Site = tuple[str, int]  # a symptom's name, and the position that it is about
Describe = Callable[..., str]  # is given the step's event, the trace and the suspicion's facts

_UNDECLARED = Signature()


class TracedCall(NamedTuple):
    """What a call was given. Nodes are given by their numbers."""

    entry: int
    arguments: tuple[int, ...]
    address: int  # the node in front of p that the caller will delete with `Pp D`; else 0


@dataclass(slots=True)
class TraceStep:
    """One instruction that was executed, and the state in front of it."""

    index: int  # in the trace
    position: int
    instruction: Instruction
    macro: MacroKind | None  # of the macro that it belongs to
    nodes: dict[str, int]  # the number of the node under each pointer
    size: int  # of the ring
    no_op: NoOp | None = None
    stored: Value | None = None  # after a store, the value in its target
    call: TracedCall | None = None


class Suspicion(NamedTuple):
    """The first time that a symptom was seen at one site."""

    kind: str
    step: int
    describe: Describe | None  # None for a symptom that is not shown
    facts: tuple[object, ...]


@dataclass
class Trace:
    """The steps of a run, and what the detectors have found in them.

    The search traces edited code, whose positions are not all the program's. So a detector that it
    uses asks `program` only for declarations.
    """

    program: Program
    steps: list[TraceStep]
    halted: bool
    suspicions: dict[Site, Suspicion] = field(default_factory=dict)
    cleared: set[Site] = field(default_factory=set)  # these did their job at least once

    def suspect(
        self, site: Site, step: int, describe: Describe | None = None, *facts: object
    ) -> None:
        """Note a symptom. Its message is only written if it is shown."""
        if site not in self.suspicions:
            self.suspicions[site] = Suspicion(site[0], step, describe, facts)

    @cached_property
    def operations(self) -> list[TraceStep]:
        """The steps that do more than move a pointer, which are fewer than half."""
        move = Action.MOVE
        return [step for step in self.steps if step.instruction.action is not move]

    @cached_property
    def has_calls(self) -> bool:
        return any(step.call for step in self.operations)


def signature_of(program: Program, entry: int) -> Signature:
    return program.functions.get(entry, _UNDECLARED)


def argument_count(program: Program, entry: int) -> int:
    """How many nodes the function at a position declares or names as its arguments."""
    declared = signature_of(program, entry).arguments
    return max(declared, len(program.argument_names.get(entry, ())))


class Detector(NamedTuple):
    """A function that reads a trace, and the symptoms that it reports."""

    detect: Callable[[Any], None]
    symptoms: tuple[Symptom, ...]


DETECTORS: list[Detector] = []

_Detect = TypeVar("_Detect", bound=Callable[[Any], None])


def detects(*names: str) -> Callable[[_Detect], _Detect]:
    """Register the detector of these rows of `findings.SYMPTOMS`.

    If one has a weight, the detector must take any `Trace`. Otherwise it may take a `CaseTrace`.
    """

    def register(detect: _Detect) -> _Detect:
        DETECTORS.append(Detector(detect, tuple(SYMPTOMS[name] for name in names)))
        return detect

    return register
