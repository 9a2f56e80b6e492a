"""The command that searches for a fix."""

from collections.abc import Iterator

from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip


@define("fix", "[hint]", "search for small edits that pass the cases; hint gives only the line")
def _fix(session: Session, text: str) -> Iterator[str]:
    from isaldbg.core.session.fixing import find_fixes, report_lines  # for a quick start

    word = text.strip().lower()
    if word not in ("", "hint", "--hint"):
        raise IsalError(f"fix takes hint or nothing after it, not '{clip(text)}'")
    report = find_fixes(session.debugger.program, None, session.limits, token=session.token)
    return report_lines(report, only_lines=bool(word))
