"""The system's own way to copy, for terminals that ignore OSC 52, as GNOME's and Apple's do."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from threading import Thread

TOOL_SECONDS = 5  # a tool that takes longer is taken to hang

_TOOLS = (  # the variable that shows a desktop, and a command that copies its input there
    ("WAYLAND_DISPLAY", ["wl-copy"]),
    ("DISPLAY", ["xclip", "-selection", "clipboard"]),
    ("DISPLAY", ["xsel", "--clipboard", "--input"]),
)


def copy_with_tool(text: str) -> None:
    """Send text to the system's clipboard tool, if there is one, without waiting for it."""
    if command := _tool():
        # `clip` would copy a byte-order mark as part of the text.
        data = text.encode("utf-16-le" if sys.platform == "win32" else "utf-8")
        Thread(target=_run, args=(command, data), name="clipboard", daemon=True).start()


def _tool() -> list[str] | None:
    """The command that copies its input to the user's clipboard, if one is installed."""
    if "SSH_CONNECTION" in os.environ:  # this machine's clipboard is not the user's
        return None
    own = {"darwin": [["pbcopy"]], "win32": [["clip"]]}.get(sys.platform)
    commands = own or [command for variable, command in _TOOLS if os.getenv(variable)]
    return next((command for command in commands if shutil.which(command[0])), None)


def _run(command: list[str], data: bytes) -> None:
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run(
            command,
            input=data,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=TOOL_SECONDS,
            start_new_session=True,  # on X11 it must outlive the terminal, to serve the text
            check=False,
        )
