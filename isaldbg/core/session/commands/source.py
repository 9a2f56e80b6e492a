"""The commands that go from pass to pass through a source line, and try out instructions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.explain.sentences import explain
from isaldbg.core.language.parser import parse
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.machine.events import observe
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import to_pass
from isaldbg.core.text.inputs import read_count

MAX_TRIED_TOKENS = 20  # each gets a line of the answer, which should fit a small screen


@define("next-pass", "[LINE]", "go to the next pass through this source line, or that one")
def _next_pass(session: Session, text: str) -> Stop:
    return to_pass(session, _read_line_number(text), direction=1)


@define("previous-pass", "[LINE]", "go to the previous pass through it")
def _previous_pass(session: Session, text: str) -> Stop:
    return to_pass(session, _read_line_number(text), direction=-1)


def _read_line_number(text: str) -> int | None:
    return read_count(text.removeprefix("line:")) if text else None


@define("try", "TOKENS", "say what these would do at this step, changing nothing", instant=True)
def _try(session: Session, text: str) -> Iterator[str]:
    """Run each token on a copy of the machine, as if it stood at IP, until one jumps."""
    tokens = _read_tokens(text)
    program, m = session.debugger.program, session.history.machine.copy()
    position = max(1, min(m.ip, len(program)))
    for token in tokens:
        m.ip = position
        m.program = _with_token_at(program, position, token)
        try:
            event = observe(m)
        except LimitReached as limit:
            raise IsalError(str(limit)) from None
        sentence = explain(event, m.program, future=True)
        if event.jumped:
            yield sentence
            return
        yield sentence.removesuffix("; the program will end")


def _read_tokens(text: str) -> Sequence[str]:
    try:
        tokens = parse(text).tokens
    except ParseError as error:
        # The parser's advice on macros does not apply at the prompt.
        if any(word in list(MacroKind) or word.endswith(":") for word in text.lower().split()):
            raise IsalError("try takes tokens, not macros or labels") from None
        raise IsalError(error.problems[0].message) from None
    if not 1 <= len(tokens) <= MAX_TRIED_TOKENS:
        raise IsalError(f"try takes 1 to {MAX_TRIED_TOKENS} tokens, as in try Msp Aa")
    return tokens


def _with_token_at(program: Program, position: int, token: str) -> Program:
    """Replace one token, and drop the macro and the node's name that belonged to the old one."""
    old_macro = program.macro_at(position)
    return replace(
        program,
        tokens=(*program.tokens[: position - 1], token, *program.tokens[position:]),
        macros=tuple(macro for macro in program.macros if macro is not old_macro),
        inserted_names={at: name for at, name in program.inserted_names.items() if at != position},
    )
