"""What the checker can find, and the likely fix for each."""

from typing import NamedTuple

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


class Finding(NamedTuple):
    """Repeats of one kind at one position are folded into the first."""

    kind: str
    step: int  # IP is on the instruction at fault, which has yet to run
    position: int
    line: int
    message: str
    times: int = 1

    @property
    def fix(self) -> str:
        return FIXES[self.kind]

    def to_dict(self) -> dict[str, object]:
        return {**self._asdict(), "fix": self.fix}
