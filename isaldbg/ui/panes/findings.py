"""The list of findings and hints, and the key that visits them in turn."""

from dataclasses import replace

from textual.geometry import Region

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import plural
from isaldbg.ui.panes.list_pane import ListEntry, ListPane
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import ScreenState

BORDER_MARGIN = 9  # columns for the border's two ends, and between its two captions


class FindingsPane(ListPane):
    """Lists the findings and hints. It appears only once there are some."""

    FOCUS = "findings"
    EMPTY = "none so far"
    HINTS = (("↑↓", "select"), ("Enter", "go there"), ("e", "edit"))

    @classmethod
    def is_available(cls, state: ScreenState) -> bool:
        return bool(state.findings)

    @classmethod
    def row_count(cls, state: ScreenState) -> int:
        return len(state.findings)

    @property
    def heading(self) -> str:
        view = self.state.view
        title = "Hints" if view.hints and not view.findings else "Findings"
        room = self.size.width - BORDER_MARGIN - len(self.overflow_caption)
        headings = (f"{title} · press !", f"{title} · !")
        return next((text for text in headings if len(text) <= room), title)

    def note_placement(self, region: Region | None) -> None:
        self.state.lists_findings = region is not None

    def entry(self, index: int) -> ListEntry:
        found = self.state.findings[index]
        times = f" ×{found.times:,}" if found.times > 1 else ""
        style = "change bold" if found.step == self.state.view.step else ""
        details = [f"line {found.line:,}{times} ", times.strip()]
        return ListEntry(
            [(f" {finding_symbol(found)} ", "change bold"), (found.kind, style)], details
        )

    def activate(self) -> None:
        """Go to the step of the selected finding."""
        if self.state.findings:
            self.controller.run_command(f"goto {self.state.findings[self.selected].step}")


def finding_symbol(found: Finding) -> str:
    return "?" if found.is_hint else "!"


def go_to_next_finding(controller: Controller) -> None:
    """Go to the next finding or hint in the order listed, which puts the likeliest cause first."""

    def go(session: Session) -> Stop:
        findings, checked = controller.worker.view_builder.remarks()
        steps = list(dict.fromkeys(found.step for found in findings))
        debugger, here = session.debugger, session.debugger.current_step
        if not steps:
            return replace(debugger.step(0), message=f"no findings in {plural(checked, 'step')}")
        following = (steps.index(here) + 1) % len(steps) if here in steps else 0
        return debugger.goto(steps[following])

    controller.move("checking", go)
