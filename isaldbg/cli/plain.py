"""`isaldbg FILE --plain`: a prompt that only prints lines, for screen readers."""

import codecs
import io
import re
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from time import monotonic

from isaldbg.cli.console import ExitStatus, say, say_notes
from isaldbg.core.errors import IsalError
from isaldbg.core.files.recovery import (
    DECLINED_DAYS,
    AbandonedWork,
    RecoveryFile,
    UnsavedWork,
    find_lost,
)
from isaldbg.core.session.execute import interpret, read_command
from isaldbg.core.session.reports import source_report
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import PATIENT_SECONDS, lacks_input, open_on_a_case
from isaldbg.core.text.display import brief_list, plural, visible

PROMPT = "(isaldbg) "
SLOW_SECONDS = 0.2  # a move that ends sooner needs no warning that it is in an endless loop

# Enter does not repeat these, though they move: to do one twice by accident would change the run.
_NOT_REPEATED = ("set", "move", "undo", "input", "case", "fix")
# Box-drawing characters at the start of a line, which a screen reader would spell out.
_TREE_LINES = re.compile("(?m)^[ \u2500-\u257f]+")


class PlainPrompt:
    """Reads commands from stdin, and prints their replies."""

    def __init__(self, session: Session, max_line: int) -> None:
        self._session = session
        self._max_line = max_line
        self._is_interactive = sys.stdin.isatty()
        self._repeatable = ""  # what an empty line repeats
        self._has_warned = False  # the last command was a quit, refused for unsaved notes

    def run(self, opening: Sequence[str]) -> ExitStatus:
        """Run the `opening` commands, and then those on stdin until one quits."""
        _set_encoding(self._is_interactive)
        # A script needs no autosave, as it can be run again.
        autosave = PromptAutosave(self._session, is_enabled=self._is_interactive)
        autosave.offer_recovery(self._read)
        debugger = self._session.debugger
        if lacks_input(self._session):
            open_on_a_case(self._session, PATIENT_SECONDS, is_patient=True)
        program, inputs = debugger.program, brief_list(debugger.inputs)
        print(f"{visible(program.name)}: {plural(len(program), 'token')}, input {inputs}")
        if self._is_interactive:
            print("Type help for the commands, and quit to leave. Enter repeats a move.")
        self._execute(f"goto {debugger.current_step}")  # FILE:LINE has moved already
        self._repeatable = ""
        for line in chain(opening, iter(self._read, None)):
            if not self._execute(line):
                break
            autosave.update()
        if self._session.has_unsaved_notes:
            say_notes(["the notes and what-if edits that were not saved are gone"])
        autosave.discard()
        return ExitStatus.DONE

    def _read(self, prompt: str = PROMPT) -> str:
        """Read one line. The end of the input reads as "quit"."""
        while True:
            try:
                if self._is_interactive:
                    print(prompt, end="")
                sys.stdout.flush()
                line = sys.stdin.readline(self._max_line)
            except KeyboardInterrupt:
                if not self._is_interactive:
                    raise
                print("\nType quit to leave.")
                continue
            except UnicodeError:
                raise IsalError("the commands on stdin are damaged UTF-16") from None
            if len(line) == self._max_line and not line.endswith("\n"):
                raise IsalError("a command is too long; --max-file-size raises the limit")
            if line:
                return line.strip("\ufeff\x1a \t\r\n")  # Windows adds the first two
            if self._is_interactive:
                print("quit")
            return "quit"

    def _execute(self, line: str) -> bool:
        """Run one line and print the reply. Return False when it is time to leave."""
        line, self._repeatable = line or self._repeatable, ""
        if not line or line.startswith(("#", ";")):
            return True
        had_warned, self._has_warned = self._has_warned, False
        try:
            if re.search("[\udc80-\udcff]", line):  # bytes that could not be decoded
                raise IsalError(f"this line is not UTF-8, so it was not run: {visible(line[:80])}")
            with self._interruptible(), self._warning_of_endless_loop():
                reply = interpret(self._session, line)
        except IsalError as error:
            say(str(error))
            return True
        except KeyboardInterrupt:
            say("interrupted")
            return True
        if reply.quits:
            if self._is_interactive and self._session.has_unsaved_notes and not had_warned:
                print("There are unsaved notes or edits. Type save to keep them, or quit again.")
                self._has_warned = True
                return True
            return False
        print(_TREE_LINES.sub(lambda lines: " " * len(lines[0]), reply.as_text(self._session)))
        if reply.stop:
            for text in source_report(self._session):
                print(text)
            say_notes(reply.stop.notes)
            command, _ = read_command(line)
            if command.name not in _NOT_REPEATED:
                self._repeatable = line
        return True

    @contextmanager
    def _warning_of_endless_loop(self) -> Iterator[None]:
        """Print the proof, once, if a slow move is running on in a loop that never ends."""
        debugger = self._session.debugger
        first_step, slow_from = debugger.current_step, monotonic() + SLOW_SECONDS

        def on_progress(step: int) -> None:
            warning = self._session.endless_warning(first_step, step)
            if warning and monotonic() > slow_from:
                debugger.on_progress = None
                print(f"{warning}. Ctrl-C stops it.", flush=True)

        if debugger.max_steps is None:  # with a budget, the move ends by itself and says why
            debugger.on_progress = on_progress
        try:
            yield
        finally:
            debugger.on_progress = None

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """Make Ctrl-C stop a move at a whole step. A second Ctrl-C interrupts anything else."""

        def cancel(*_: object) -> None:
            self._session.debugger.cancel()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        before = signal.signal(signal.SIGINT, cancel)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)


def _set_encoding(is_interactive: bool) -> None:
    """Choose stdin's encoding: a terminal's own, or for a script UTF-8 or PowerShell's UTF-16."""
    stdin = sys.stdin
    if not isinstance(stdin, io.TextIOWrapper):
        return
    encoding = stdin.encoding
    if not is_interactive:
        start = stdin.buffer.peek(2) if isinstance(stdin.buffer, io.BufferedReader) else b""
        is_wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = "utf-16" if is_wide else "utf-8"
    stdin.reconfigure(encoding=encoding, errors="surrogateescape", newline=None)


class PromptAutosave:
    """Keeps a copy of unsaved notes and edits on disk, and offers it back after a crash."""

    def __init__(self, session: Session, is_enabled: bool) -> None:
        self._session = session
        self._file = session.opened.path if session.opened and is_enabled else None
        self._text = session.debugger.program.source
        self._copy: RecoveryFile | None = None
        self._last_saved: object = None

    def offer_recovery(self, ask: Callable[[str], str]) -> None:
        """Ask what to do with each copy of this file's work that an earlier process left behind."""
        if self._file is None:
            return
        copies, notes = find_lost(self._file, self._text)
        say_notes(notes)
        for lost in copies:
            work = lost.work
            if work.text is not None or work.running is not None or work.note:
                say_notes([f"there is unsaved text from {lost.when}; the screen can restore it"])
            elif self._copy is None:
                question = f"Restore the unsaved notes and edits of {lost.when}?"
                self._apply_answer(lost, ask(f"{question} Type yes, later or delete: ").lower())
            if lost.copy is not self._copy:
                lost.copy.release()

    def update(self) -> None:
        """Bring the copy up to date, or remove it if nothing is unsaved."""
        if self._file is None or (unsaved := self._session.unsaved_lesson()) is self._last_saved:
            return
        self._last_saved = unsaved
        if unsaved is None:
            self.discard()
            return
        try:
            self._copy = self._copy or RecoveryFile.new(self._file)
            self._copy.write(self._file, self._text, UnsavedWork(marks=unsaved))
        except (OSError, RuntimeError):  # the second is for a user with no home
            self._file = None
            say_notes(["the state folder cannot be written, so no copy of unsaved work is kept"])

    def discard(self) -> None:
        if self._copy:
            self._copy.remove()
        self._copy = None

    def _apply_answer(self, lost: AbandonedWork, answer: str) -> None:
        if answer == "delete":
            lost.copy.remove()
        elif answer == "later":
            lost.copy.decline()
            print(f"The copy is kept for {DECLINED_DAYS} days from now.")
        elif answer in ("y", "yes"):
            try:
                say_notes(self._session.restore_notes_and_edits(lost.work.marks))
            except IsalError as error:
                say(str(error))
            else:
                self._copy = lost.copy
                self._copy.keep()
                print("Restored, and not yet saved.")
