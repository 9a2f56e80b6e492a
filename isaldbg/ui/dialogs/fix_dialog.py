"""Searches for a fix. It gives the line first, and the edit only when asked."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.session.fixing import (
    FIX_SECONDS,
    Fix,
    FixProgress,
    FixReport,
    find_fixes,
    with_answer,
)
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief_list
from isaldbg.core.work import Cancelled
from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.text import Span, wrap
from isaldbg.ui.editor.actions import EditorActions
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

PROGRESS_SECONDS = 0.2  # between redraws while the search runs


class FixDecision(NamedTuple):
    """What the user chose to do with a fix: apply it, edit its line, or answer the question."""

    action: Literal["apply", "edit", "answer"]
    program: Program  # that was searched
    report: FixReport
    fix: Fix


class FixDialog(ListDialog[FixDecision]):
    """Runs the search on the worker, shows its progress, and then its report."""

    heading = "Fix"

    def __init__(self, submit: Callable[[Job], None]) -> None:
        super().__init__()
        self._submit = submit
        self._job = Job(self._search, self._show, "fix", waits=True)
        self._progress = FixProgress(0, "starting")
        self._found: tuple[Program, FixReport] | None = None
        self._problem = ""
        self._chosen = 0
        self._is_revealed = False
        self.hints = [("Esc", "cancel")]

    def on_mount(self) -> None:
        self._timer = self.set_interval(PROGRESS_SECONDS, self.widget.redraw)
        self._submit(self._job)

    def close(self, result: FixDecision | None = None) -> None:
        self._job.is_cancelled = True
        super().close(result)

    def count(self) -> int:
        self._rows = list(self._make_rows())
        return len(self._rows)

    def row(self, index: int) -> Sequence[Span]:
        return self._rows[index]

    def choose(self) -> None:
        if self._found:
            self._is_revealed = True
            self._update_hints()

    def press_other(self, key: str, character: str | None) -> None:
        if key == "q":
            self.close()
        if not self._found or not self._found[1].fixes:
            return
        program, report = self._found
        fix = report.fixes[self._chosen]
        if key == "tab" and self._is_revealed:
            self._chosen = (self._chosen + 1) % len(report.fixes)
        elif key == "a" and self._is_revealed:
            self.close(FixDecision("apply", program, report, fix))
        elif key == "e":
            self.close(FixDecision("edit", program, report, fix))
        elif key == "t" and report.question:
            self.close(FixDecision("answer", program, report, fix))

    def _search(self, session: Session) -> tuple[Program, FixReport] | str:
        """Search, on the worker. Gives the program and its report, or an error's text."""

        def note(progress: FixProgress) -> None:
            self._progress = progress

        program = session.debugger.program
        try:
            return program, find_fixes(
                program, limits=session.limits, token=session.token, on_progress=note
            )
        except IsalError as error:
            return str(error)
        except Cancelled:
            return "The search was stopped before it had finished."

    def _show(self, found: tuple[Program, FixReport] | str) -> None:
        self._timer.stop()
        if isinstance(found, str):
            self._problem = found
        else:
            self._found = found
        self._update_hints()
        self.widget.redraw()

    def _update_hints(self) -> None:
        """Offer the keys that apply to what is now shown."""
        report = self._found[1] if self._found else None
        hints = []
        if report and report.fixes:
            hints += [("a", "apply it")] if self._is_revealed else [("Enter", "show the edit")]
            if self._is_revealed and len(report.fixes) > 1:
                hints.append(("Tab", "next fix"))
            if report.question:
                hints.append(("t", "add that case"))
            hints.append(("e", "edit it myself"))
        self.hints = [*hints, ("Esc", "back")]

    def _make_rows(self) -> Iterator[list[Span]]:
        """The error, the progress or the report, whichever there is."""
        if self._problem:
            yield from self._paragraph(self._problem, "bad")
            return
        if not self._found:
            yield from self._paragraph(
                f"Trying small edits on your cases, for up to {FIX_SECONDS} s…"
            )
            yield from self._paragraph(self._progress.text, "dim")
            return
        program, report = self._found
        yield from self._paragraph(report.summary)
        if report.doubt:
            yield from self._paragraph(report.doubt, "change")
        if report.fixes and self._is_revealed:
            yield from self._edit_rows(report)
        elif report.fixes:
            yield from self._location_rows(program, report.fixes[0])
        if self._is_revealed and report.fixes and (caution := report.fixes[self._chosen].caution):
            yield from self._paragraph(caution, "change")
        if report.question:
            yield from self._paragraph(report.question.text, "label bold")
            for answer in report.question.answers if self._is_revealed else ():
                yield [(f"  {answer}", "")]
        if report.is_solved and report.fixes:
            yield from self._paragraph(
                "Passing the cases does not make it right: read the change.", "dim"
            )

    def _location_rows(self, program: Program, fix: Fix) -> Iterator[list[Span]]:
        """Say where the fix is, without giving it away."""
        yield from self._paragraph(fix.where, "bold")
        yield []
        for change in fix.changes if program.tokens else ():
            yield [(f"{change.number:>5}   ", "dim"), (change.old.expandtabs(4).strip(), "")]

    def _edit_rows(self, report: FixReport) -> Iterator[list[Span]]:
        """Show the chosen fix as a diff."""
        fix = report.fixes[self._chosen]
        title = f"Fix {self._chosen + 1} of {len(report.fixes)}"
        if fix.is_partial:
            title = f"A partial fix, passing only {fix.passed} of {fix.total}"
        yield from self._paragraph(f"{title}. {fix.what}", "bold")
        yield []
        for change in fix.changes:
            number = (f"{change.number:>5} ", "dim")
            if change.old.strip():
                yield [number, (f"- {change.old.expandtabs(4).strip()}", "bad")]
            yield [number, (f"+ {change.new.expandtabs(4).strip()}", "good")]

    def _paragraph(self, text: str, style: str = "") -> Iterator[list[Span]]:
        yield []
        yield from ([(line, style)] for line in wrap(text, self.row_width))


def search_for_fix(controller: Controller, editor: EditorActions) -> None:
    """Open the dialog, and carry out what the user decides there."""

    def decided(decision: FixDecision) -> None:
        action, program, report, fix = decision
        if action == "edit":
            editor.open_editor(fix.line)
        elif action == "apply":
            editor.replace_text(program, fix.source, "fix applied, not yet saved (z undoes it)")
        elif question := report.question:

            def answered(text: str) -> None:
                """Add the answer as a case, and search again."""
                try:
                    source = with_answer(program, question, text)
                except IsalError as error:
                    controller.add_notice(str(error), "bad")
                    return
                if editor.replace_text(program, source, "case added, not yet saved"):
                    search_for_fix(controller, editor)

            label = f"{brief_list(question.inputs, width=16)} should give:"
            controller.open_prompt(label, answered, hint="such as  7  or  [7, 4]")

    controller.open_dialog(FixDialog(controller.submit), decided)
