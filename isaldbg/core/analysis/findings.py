"""The kinds of finding and of symptom, with the advice that goes with each."""

from typing import NamedTuple

from isaldbg.core.values import Value

# The rules that the checker in `analysis.protocol` enforces.
FIXES = {
    "leaked-node": "Delete each temporary with D before R, or declare more results with @function.",
    "deleted-caller-node": "Check where p is before D, or declare fewer results with @function.",
    "moved-primary": "Move p back before R; D leaves p on the node after the one it deletes.",
    "clobbered-jump": "Set JP again after the call, or save it with Cjx and restore it with Cxj.",
    "bad-call": "Store the function's position in an int node, and point to that node before K.",
    "empty-return": "End the main program with H, so that it does not fall into a function.",
    "halt-in-call": "End the function with R.",
    "type-mismatch": "Check where the pointers are, or insert a node of the right type.",
    "result-count": "Leave as many nodes as @function declares, or correct the declaration.",
}


class Symptom(NamedTuple):
    """A sign of a bug, which one detector in `analysis.hints` looks for."""

    name: str
    advice: str = ""  # a symptom that has some is shown as a hint
    weight: float = 0  # what it counts against a candidate in the search for a fix


# Weights are on the scale of an edit's cost, where one missing word is about 3.
GRAVE = 2.0  # a right program hardly ever does it
SUSPICIOUS = 1.5  # a right program sometimes does

# At one step, a hint that is higher in this table is preferred: causes come before results.
_SYMPTOMS = (
    Symptom(
        "wrong-address", "Count again: the first token is 1, and every edit moves those after it."
    ),
    Symptom(
        "moved-by-macro", "Aim s and t again after any macro but a push of 0 to 15.", SUSPICIOUS
    ),
    Symptom(
        "address-as-argument",
        "Put p on the first argument before the call, with the others after it.",
    ),
    Symptom(
        "address-as-data",
        "The node in front of a function's first argument is not the caller's data.",
        GRAVE,
    ),
    Symptom("same-node", "Move one of the two pointers first.", SUSPICIOUS),
    Symptom(
        "unused-move",
        "Another pointer may be meant, or the operation that needs it may be missing.",
    ),
    Symptom(
        "overwritten", "Put p on a spare node first, or use the old value before this.", SUSPICIOUS
    ),
    Symptom("comment-differs", "Check where p, s and t are, or correct the comment."),
    Symptom("stale-result", "Clear p with Zp before a root that tests a sign.", GRAVE),
    Symptom(
        "drift", "Before the jump, put p back and delete the nodes inserted since.", SUSPICIOUS
    ),
    Symptom("answer-deleted", "Check where p is before D, which leaves it on the next node."),
    Symptom(
        "deleted-unread",
        "Check where s and t are when it should be used, and where p is before D.",
        SUSPICIOUS,
    ),
    Symptom("extra-node", "Delete it with D before the end."),
    Symptom("output-turned", "The output starts at p, so move p to its first node before the end."),
    Symptom(
        "runaway",
        "Check what is tested, what changes it, and whether the first round needs a test.",
    ),
    Symptom("no-op", weight=GRAVE),
    Symptom("address-deleted", weight=GRAVE),
    Symptom("return-size", weight=GRAVE),
    Symptom("return-node", weight=SUSPICIOUS),
    Symptom("no-return", weight=GRAVE),
)
SYMPTOMS = {symptom.name: symptom for symptom in _SYMPTOMS}
HINTS = {symptom.name: symptom.advice for symptom in _SYMPTOMS if symptom.advice}
CAUSES = ("wrong-address", "address-as-argument")  # hints that explain the findings after them


class Finding(NamedTuple):
    """A broken rule or a hint. Repeats of one kind at one position are folded into the first."""

    kind: str
    step: int  # IP is on the instruction at fault, which has yet to run
    position: int
    line: int
    message: str
    times: int = 1
    input: tuple[Value, ...] = ()  # of the run that `step` belongs to
    advice: str = ""  # in place of the usual fix for its kind

    @property
    def is_hint(self) -> bool:
        return self.kind in HINTS

    @property
    def fix(self) -> str:
        """The advice to show."""
        if self.advice:
            return self.advice
        return HINTS[self.kind] if self.is_hint else FIXES[self.kind]

    def to_dict(self) -> dict[str, object]:
        fields = {**self._asdict(), "input": list(self.input), "fix": self.fix}
        del fields["advice"]
        return fields


def causes_first(findings: tuple[Finding, ...], hints: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """Order one run's remarks as they are shown: causes, then findings, then other hints."""
    causes = tuple(hint for hint in hints if hint.kind in CAUSES)
    if not causes and findings and hints and _leads_to(hints[0], findings[0]):
        causes = hints[:1]
    return causes + findings + tuple(hint for hint in hints if hint not in causes)


def _leads_to(hint: Finding, finding: Finding) -> bool:
    """Whether a hint comes first in their run. Then it is far more often at the mistake.

    A runaway is left out, as its step is only where the loop starts.
    """
    return hint.kind != "runaway" and hint.step < finding.step
