"""Makes the question that predict mode asks about a step, and judges the reply."""

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.explain.node_names import noun_phrase, quoted_title, title_of
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.text.display import BRIEF_WIDTH, brief
from isaldbg.core.text.inputs import read_line
from isaldbg.core.values import Value, type_name

FLOAT_TOLERANCE = 0.005  # three digits are enough to show that it was understood

_YES, _NO = ("y", "yes", "true"), ("n", "no", "false")
_NOTHING = ("nothing", "no-op", "noop", "same")


class Question(NamedTuple):
    """A question about the next step, with its answer."""

    text: str
    answer: str  # as it is revealed
    spellings: tuple[str, ...]  # that count as right, in lower case
    value: Value | None = None  # if the answer is a value, any way of writing it counts

    def accepts(self, reply: str) -> bool:
        """Whether a reply is right."""
        reply = reply.strip()
        if reply.lower() in self.spellings:
            return True
        if self.value is None:
            return False
        if reply == self.value:
            return True
        try:
            (given,) = read_line(reply).values
            if isinstance(self.value, float) and not isinstance(given, str):
                return isclose(given, self.value, rel_tol=FLOAT_TOLERANCE)
        except (IsalError, ValueError, OverflowError):
            return False
        return given == self.value


def question_about(event: Event, program: Program) -> Question:
    """Ask what one instruction will do. For a no-op, "nothing" is right too."""
    question = _question(event, program)
    return question._replace(spellings=question.spellings + _NOTHING) if event.no_op else question


def question_about_macro(events: Sequence[Event], program: Program) -> Question:
    """Ask about a macro's result, and never about the tokens inside it."""
    macro, last = program.macro_at(events[0].position), events[-1]
    assert macro is not None
    if macro.kind is MacroKind.BRANCH:
        return _yes_or_no(f"Will {macro.text} jump?", last.jumped)
    if macro.kind is MacroKind.JUMP:
        return _which_node(
            f"Which node will s and t be on after {macro.text}?", last.after.s, program
        )
    if macro.kind is MacroKind.PUSH:
        text = f"After which node will {macro.text} put the new one?"
        return _which_node(text, events[0].before.p, program)
    if last.instruction.action is Action.CALL:
        text = f"On which node do the arguments of {macro.label} start?"
        return _which_node(text, last.after.p, program)
    return _which_node(f"Which node will p be on once {macro.text} is over?", last.after.p, program)


def _question(event: Event, program: Program) -> Question:
    instruction, before, after = event.instruction, event.before, event.after
    token, target = instruction.token, instruction.target
    match instruction.action:
        case Action.STORE:
            node = after.node(target)
            text = f"What will {target} ({quoted_title(node, program)}) hold after {token}?"
            return Question(text, brief(node.value), (), node.value)
        case Action.MOVE | Action.DELETE:
            pointer = target or "p"
            return _which_node(
                f"Which node will {pointer} be on after {token}?", after.node(pointer), program
            )
        case Action.INSERT:
            return _which_node(f"After which node will {token} put the new one?", before.p, program)
        case Action.BRANCH:
            return _yes_or_no(f"Will {token} jump?", event.jumped)
        case Action.SET_JP:
            return _which_position(f"Which position will JP hold after {token}?", after.jp, program)
        case Action.HALT | Action.WAIT:
            return _yes_or_no(f"Will the program stop after {token}?", after.ip > len(program))
        case _:
            return _which_position(f"Which position runs after {token}?", after.ip, program)


def _which_node(text: str, node: Node, program: Program) -> Question:
    title, answer = title_of(node, program), noun_phrase(node, program)
    spellings = (
        str(node.number),
        f"#{node.number}",
        title.lower(),
        answer.lower(),
        answer.lower().replace("`", ""),
    )
    return Question(text, answer, spellings)


def _yes_or_no(text: str, answer: bool) -> Question:
    return Question(f"{text} (y/n)", "yes" if answer else "no", _YES if answer else _NO)


def _which_position(text: str, position: int, program: Program) -> Question:
    names = [label.lower() for label, at in program.labels.items() if at == position]
    if position > len(program):
        names += ["end", "the end", "halt"]
    return Question(text, program.place(position), (str(position), *names))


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
