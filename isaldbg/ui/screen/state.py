"""What the panes draw: the latest view of the machine, and where the user is in the screen."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session import describe
from isaldbg.core.session.paging import line_of
from isaldbg.core.session.view import PreviewView, View, Viewport
from isaldbg.ui.screen.prompt import InputLine

if TYPE_CHECKING:
    from isaldbg.core.language.text_search import Found
    from isaldbg.ui.editor.editor import Editor

# Each selectable pane has a `FOCUS` of its own. These are the ones that other code refers to.
PROGRAM_FOCUS, RING_FOCUS, STACK_FOCUS = "program", "ring", "stack"

SPEEDS = (0.5, 1, 2, 4, 8, 15, 30, 100, 1_000, 10_000)  # steps a second


class Notice(NamedTuple):
    """A line that is shown under the explanation until the next key."""

    text: str
    style: str = "focus"


@dataclass(eq=False, repr=False)
class ScreenState:
    """All that the panes draw from. The worker neither reads nor changes it."""

    run: View  # the latest view of the user's run; panes draw `view`
    stop: Stop | None = None  # why the last move ended, while the run is still at that step
    notices: list[Notice] = field(default_factory=list)  # until the next key
    prompt: InputLine | None = None

    focus: str = PROGRAM_FOCUS
    chosen_position: int | None = None  # None follows IP
    chosen_rank: int | None = None  # None follows p
    chosen_depth: int | None = None  # None follows the innermost call
    chosen_row: int = 0  # of the list that has the focus
    last_found: "Found | None" = None  # by `/`

    activity: str = ""  # a long command that is running
    playing: int = 0  # 1 forwards, -1 backwards
    speed: float = 4
    score: dict[int, bool] | None = None  # in predict mode: whether each step was foreseen
    is_modified: bool = False

    is_presenting: bool = False
    is_maximised: bool = False
    is_source_hidden: bool = False
    shows_counts: bool = False
    are_macros_open: bool = False
    editor: "Editor | None" = None  # while it is open
    source_rows: int = 0  # these two are as the panes were last placed
    lists_findings: bool = False

    @property
    def preview(self) -> PreviewView | None:
        """The live preview of the text, while the editor is open."""
        return self.run.preview if self.editor else None

    @property
    def view(self) -> View:
        """What is drawn: the user's run, or while they type, that of their text."""
        return self.preview.view if self.preview else self.run

    @property
    def ip(self) -> int:
        """The position to show as IP."""
        return self.view.shown_ip

    @property
    def depth(self) -> int | None:
        """The selected frame, while the call stack has the focus."""
        if self.focus != STACK_FOCUS:
            return None
        return min(
            self.view.depth, self.view.depth if self.chosen_depth is None else self.chosen_depth
        )

    @property
    def cursor(self) -> int:
        """A position from 1 to n + 1: where a selected frame stands, the one chosen, or IP."""
        if self.depth is not None and (frame := self.view.frame_states.get(self.depth)):
            return frame.position
        return min(self.chosen_position or self.ip, len(self.view.program) + 1)

    @property
    def has_own_cursor(self) -> bool:
        """Whether the user has chosen a token or a frame, so that the cursor does not follow IP."""
        return self.chosen_position is not None or self.depth is not None

    @property
    def rank(self) -> int:
        """The selected node."""
        chosen = self.view.ranks["p"] if self.chosen_rank is None else self.chosen_rank
        return min(chosen, self.view.size - 1)

    @property
    def viewport(self) -> Viewport:
        """What the worker must put in the next view, besides what is near the pointers."""
        if self.editor:
            return Viewport(
                lines=self.editor.lines_in_sight,
                whole_macros=True,
                preview=self.editor.text_to_preview,
            )
        line = line_of(self.view.program, self.cursor) if self.has_own_cursor else None
        return Viewport(
            rank=self.chosen_rank,
            depth=self.depth,
            line=line,
            rows=self.source_rows,
            whole_macros=self.steps_whole_macros,
            counts=self.shows_counts,
        )

    @property
    def steps_whole_macros(self) -> bool:
        """Whether a macro is one step. In predict mode it always is."""
        return not self.are_macros_open or self.score is not None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Findings and hints; none in predict mode, where they would give answers away."""
        return self.view.remarks if self.score is None else ()

    def is_macro_open(self, position: int) -> bool:
        """Whether the macro at a position is shown as its tokens.

        It always is while IP has stopped inside it.
        """
        program, ip = self.view.program, self.view.ip
        is_inside = (
            ip is not None
            and ip in program.span(position)
            and not describe.starts_a_step(program, ip)
        )
        return self.are_macros_open or is_inside

    @property
    def node(self) -> str:
        """The selected node, as a command names it."""
        chosen = None if self.chosen_rank is None else self.view.nodes.get(self.rank)
        return f"#{chosen.number}" if chosen else "p"

    def follow_machine(self) -> None:
        """Drop the selected token, node and frame."""
        self.chosen_position = self.chosen_rank = self.chosen_depth = None
