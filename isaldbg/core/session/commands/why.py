"""The command that asks how a value came about."""

from isaldbg.core.session.commands.table import Answer, define
from isaldbg.core.session.session import Session


@define("why", "NODE|jp", "show how its value was computed, as a tree")
def _why(session: Session, text: str) -> Answer:
    from isaldbg.core.session.why import report  # on demand, for a quick start

    return report(session, text)
