"""The reasons to distrust a fix that passes every case, and how each is put to the user."""

from enum import Enum
from typing import NamedTuple


class Reason(Enum):
    """Each has a phrase that names no line, and a sentence that does."""

    HALF = (
        "leaves alone a line that may have the same mistake",
        "line {line} is much the same, and the cases do not tell whether it needs that too",
    )
    UNTESTED = (
        "is repeated on a line that is alike, where the cases do not tell whether it is needed",
        "the cases do not tell whether line {line} needs its change",
    )
    COMMENT = (
        "changes a line that then does not seem to do what its comment says",
        "line {line} does not seem to do what its comment says",
    )
    SYMPTOM = (
        "leaves a sign of a bug in the run ({symptom})",
        "the run then shows a sign of a bug{on_line} ({symptom})",
    )
    CONSTANT = (
        "changes a constant, which may suit only these cases",
        "it changes a constant on line {line}, which may suit only these cases",
    )

    def __init__(self, phrase: str, sentence: str) -> None:
        self.phrase, self.sentence = phrase, sentence


class Doubt(NamedTuple):
    reason: Reason
    line: int  # in the mended text; 0 if no line is at fault
    symptom: str = ""

    @property
    def phrase(self) -> str:
        """What the fix does, without saying where."""
        return self.reason.phrase.format(symptom=self.symptom)

    @property
    def sentence(self) -> str:
        on_line = f" on line {self.line}" if self.line else ""
        text = self.reason.sentence.format(line=self.line, on_line=on_line, symptom=self.symptom)
        return f"But {text}."
