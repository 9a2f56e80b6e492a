"""What the checker can find, what a hint can suspect, and the likely fix for each."""

from typing import NamedTuple

from isaldbg.core.values import Value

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
HINTS = {  # in order of preference
    "moved-by-macro": "Aim s and t again after any macro but a push of 0 to 15.",
    "address-as-argument": "Put p on the first argument before the call, with the others after it.",
    "address-as-data": "The node in front of a function's first argument is not the caller's data.",
    "same-node": "Move one of the two pointers first.",
    "unused-move": "Another pointer may be meant, or the operation that needs it may be missing.",
    "overwritten": "Put p on a spare node first, or use the old value before this.",
    "comment-differs": "Check where p, s and t are, or correct the comment.",
    "answer-deleted": "Check where p is before D, which leaves it on the next node.",
    "extra-node": "Delete it with D before the end.",
    "output-turned": "The output starts at p, so move p to its first node before the end.",
}


class Finding(NamedTuple):
    """Repeats of one kind at one position are folded into the first."""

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
        return self.advice or (HINTS if self.is_hint else FIXES)[self.kind]

    def to_dict(self) -> dict[str, object]:
        fields = {**self._asdict(), "input": list(self.input), "fix": self.fix}
        del fields["advice"]
        return fields
