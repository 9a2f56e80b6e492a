"""The commands that speak of source lines and instructions."""

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session.commands.table import Answer, define
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import to_pass
from isaldbg.core.session.trying import try_out
from isaldbg.core.text.inputs import read_count


def _line(text: str) -> int | None:
    return read_count(text.removeprefix("line:")) if text else None


@define("next-pass", "[LINE]", "go to the next pass through this source line, or that one")
def _next_pass(session: Session, text: str) -> Stop:
    return to_pass(session, _line(text), 1)


@define("previous-pass", "[LINE]", "go to the previous pass through it")
def _previous_pass(session: Session, text: str) -> Stop:
    return to_pass(session, _line(text), -1)


@define("try", "TOKENS", "say what these would do at this step, changing nothing", instant=True)
def _try(session: Session, text: str) -> Answer:
    return list(try_out(session, text))
