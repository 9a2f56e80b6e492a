"""How a reply in predict mode is judged, as data for a client that cannot run `accepts`."""

from typing import NamedTuple

from isaldbg.core.analysis.quiz import FLOAT_TOLERANCE as FLOAT_TOLERANCE
from isaldbg.core.analysis.quiz import Question
from isaldbg.core.text.display import BRIEF_WIDTH, brief
from isaldbg.core.values import type_name


class Marking(NamedTuple):
    answer: str  # as it is revealed; a value is in JSON
    kind: str  # the value's type; "" if only the spellings count; "long" if it is abbreviated
    spellings: tuple[str, ...]


def marking_of(question: Question) -> Marking:
    value = question.value
    kind = "" if value is None else type_name(value)
    if value is not None and brief(value, 2 * BRIEF_WIDTH) != question.answer:
        kind = "long"
    return Marking(question.answer, kind, tuple(dict.fromkeys(question.spellings)))
