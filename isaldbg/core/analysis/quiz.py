"""The question that predict mode asks about a step, and how an answer is judged."""

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.explain.node_names import title_of
from isaldbg.core.explain.sentences import noun_phrase
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.text.display import brief
from isaldbg.core.text.inputs import read_line
from isaldbg.core.values import Value

FLOAT_TOLERANCE = 0.005  # three digits are enough to show that it was understood

_YES, _NO = ("y", "yes", "true"), ("n", "no", "false")
_NOTHING = ("nothing", "no-op", "noop", "same")


class Question(NamedTuple):
    text: str
    answer: str  # as it is revealed
    spellings: tuple[str, ...]  # that count as right, in lower case
    value: Value | None = None

    def accepts(self, reply: str) -> bool:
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
    question = _question(event, program)
    return question._replace(spellings=question.spellings + _NOTHING) if event.no_op else question


def question_about_macro(events: Sequence[Event], program: Program) -> Question:
    """About what the macro comes to, never about how."""
    macro, last = program.macro_at(events[0].position), events[-1]
    assert macro is not None
    if macro.kind is MacroKind.BRANCH:
        return _yes_or_no(f"Will {macro.text} jump?", last.jumped)
    if macro.kind is MacroKind.JUMP:
        return _node(f"Which node will s and t be on after {macro.text}?", last.after.s, program)
    if macro.kind is MacroKind.PUSH:
        text = f"After which node will {macro.text} put the new one?"
        return _node(text, events[0].before.p, program)
    if last.instruction.action is Action.CALL:
        text = f"On which node do the arguments of {macro.label} start?"
        return _node(text, last.after.p, program)
    return _node(f"Which node will p be on once {macro.text} is over?", last.after.p, program)


def _question(event: Event, program: Program) -> Question:
    instruction, before, after = event.instruction, event.before, event.after
    token, target = instruction.token, instruction.target
    match instruction.action:
        case Action.STORE:
            node = after.node(target)
            text = f"What will {target} ({title_of(node, program)}) hold after {token}?"
            return Question(text, brief(node.value), (), node.value)
        case Action.MOVE | Action.DELETE:
            pointer = target or "p"
            return _node(
                f"Which node will {pointer} be on after {token}?", after.node(pointer), program
            )
        case Action.INSERT:
            return _node(f"After which node will {token} put the new one?", before.p, program)
        case Action.BRANCH:
            return _yes_or_no(f"Will {token} jump?", event.jumped)
        case Action.SET_JP:
            return _place(f"Which position will JP hold after {token}?", after.jp, program)
        case Action.HALT | Action.WAIT:
            return _yes_or_no(f"Will the program stop after {token}?", after.ip > len(program))
        case _:
            return _place(f"Which position runs after {token}?", after.ip, program)


def _node(text: str, node: Node, program: Program) -> Question:
    title, answer = title_of(node, program), noun_phrase(node, program)
    spellings = (str(node.number), f"#{node.number}", title.lower(), answer.lower())
    return Question(text, answer, spellings)


def _yes_or_no(text: str, answer: bool) -> Question:
    return Question(f"{text} (y/n)", "yes" if answer else "no", _YES if answer else _NO)


def _place(text: str, position: int, program: Program) -> Question:
    names = [label.lower() for label, at in program.labels.items() if at == position]
    names += ["end", "the end", "halt"] if position > len(program) else []
    return Question(text, program.place(position), (str(position), *names))
