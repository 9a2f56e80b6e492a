"""Tells the user when a failure comes from the installed Textual, and what to install.

It does not import Textual, as that may be what fails.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from isaldbg.core.errors import IsalError

TESTED_VERSION = "8.2.8"  # pyproject.toml allows its minor version only


class MissingTextualName(Exception):
    """Textual lacks a private name that we use or override."""


def require(owner: object, *names: str) -> None:
    """Check that one of Textual's modules, classes or objects still has some private names."""
    for name in names:
        if not hasattr(owner, name):
            raise MissingTextualName(f"it has no {name}")


def textual_advice(error: BaseException | None) -> str:
    """Name the cause and the cure if Textual's version explains an error; else give nothing."""
    from importlib import metadata  # slow to import

    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    install = f'{python} -m pip install "textual=={TESTED_VERSION}"'
    try:
        version = metadata.version("textual")
    except metadata.PackageNotFoundError:
        return f"the screen needs Textual, which is not installed. Install it with:\n  {install}"
    is_missing_name = isinstance(error, MissingTextualName)
    is_import = isinstance(error, ImportError) and (error.name or "").startswith("textual")
    is_other_minor = version.split(".")[:2] != TESTED_VERSION.split(".")[:2]
    if not (is_missing_name or is_import or is_other_minor):
        return ""
    cause = str(error) if is_missing_name else f"{type(error).__name__}: {error}"
    if version == TESTED_VERSION:
        install += " --force-reinstall"
    return (
        f"the screen failed with Textual {version}: {cause}\n"
        f"It is tested with Textual {TESTED_VERSION}. Install that with:\n  {install}"
    )


@contextmanager
def explaining_textual_errors() -> Iterator[None]:
    """Turn an error that Textual's version explains into an IsalError with the advice."""
    try:
        yield
    except IsalError:
        raise
    except Exception as error:
        if advice := textual_advice(error):
            raise IsalError(advice) from error
        raise
