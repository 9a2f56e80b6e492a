"""What some instructions would do at the present step. They run on a copy of the machine."""

from collections.abc import Iterator
from dataclasses import replace

from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.explain.sentences import explain
from isaldbg.core.language.parser import parse
from isaldbg.core.machine.events import observe
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.session.session import Session

MOST_TOKENS = 20


def try_out(session: Session, text: str) -> Iterator[str]:
    """A sentence for each, as if it stood at IP. One that jumps is the last."""
    try:
        tokens = parse(text).tokens
    except ParseError as error:
        first = error.problems[0].message
        raise IsalError("try takes tokens, not macros" if ".isasm" in first else first) from None
    if not 1 <= len(tokens) <= MOST_TOKENS:
        raise IsalError(f"try takes 1 to {MOST_TOKENS} tokens, as in try Msp Aa")
    program, m = session.debugger.program, session.history.machine.copy()
    here = max(1, min(m.ip, len(program)))
    macro = program.macro_at(here)
    for token in tokens:
        m.ip, m.program = (
            here,
            replace(
                program,
                tokens=(*program.tokens[: here - 1], token, *program.tokens[here:]),
                macros=tuple(other for other in program.macros if other is not macro),
                inserted_names={
                    at: name for at, name in program.inserted_names.items() if at != here
                },
            ),
        )
        try:
            event = observe(m)
        except LimitReached as limit:
            raise IsalError(str(limit)) from None
        sentence = explain(event, m.program, future=True)
        yield sentence if event.jumped else sentence.removesuffix("; the program will end")
        if event.jumped:
            return
