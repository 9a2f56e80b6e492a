"""Gives the right answer to a question of predict mode, as data."""

from typing import NamedTuple

from isaldbg.core.analysis.quiz import FLOAT_TOLERANCE as FLOAT_TOLERANCE
from isaldbg.core.analysis.quiz import Question
from isaldbg.core.text.display import BRIEF_WIDTH, brief
from isaldbg.core.values import type_name


class AnswerKey(NamedTuple):
    """What an exported page needs to judge a reply, as it cannot call `Question.accepts`."""

    answer: str  # as it is revealed; a value is in JSON
    kind: str  # the value's type; "" if only the spellings count; "long" if it is abbreviated
    spellings: tuple[str, ...]  # the words that are accepted, such as "y" and "yes"


def answer_key_of(question: Question) -> AnswerKey:
    """Describe the replies that a question accepts."""
    value = question.value
    if value is None:
        kind = ""
    elif brief(value, 2 * BRIEF_WIDTH) != question.answer:  # with more room, it shows more
        kind = "long"
    else:
        kind = type_name(value)
    return AnswerKey(question.answer, kind, tuple(dict.fromkeys(question.spellings)))
