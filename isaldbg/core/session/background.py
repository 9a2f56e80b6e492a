"""Makes views, and between them does the slower work that they show, a slice at a time."""

from collections.abc import Callable
from time import perf_counter

from isaldbg.core.analysis.findings import Finding, causes_first
from isaldbg.core.session.hints import RunHints
from isaldbg.core.session.lines import LineEffects
from isaldbg.core.session.live_preview import EditorText, LivePreview
from isaldbg.core.session.mismatch import mismatch_at_end
from isaldbg.core.session.paging import line_of, lines_shown
from isaldbg.core.session.profile import Profile
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import PreviewView, View, Viewport, view_of

EFFECTS_SECONDS = 0.008  # half a frame: a view waits so long for its lines' effects
FINDINGS_SECONDS = 0.5  # the longest that a key may seem to do nothing
# While cases run, they get this many slices for each one of the look-ahead and the profile. That
# delays a verdict by about a tenth, and slow cases cannot leave the timeline blank.
CASE_SLICES_PER_ROUND = 24


class ViewBuilder:
    """Makes a session's views, and adds what `work` has found out to them."""

    def __init__(self, session: Session) -> None:
        self.has_news = False  # something was finished since the last view
        self._session = session
        self._effects = LineEffects(session)
        self._profile = Profile(session)
        self._preview: LivePreview | None = None  # while the editor is open
        self._hints = RunHints(session)
        self._busy_jobs: set[str] = set()  # those that had work to do in their last turn
        self._case_slices = 0  # since the look-ahead and the profile last had a turn

    def view(self, viewport: Viewport, is_moving: bool = False) -> View:
        """Describe the present step. During a long move, leave out what needs a replay."""
        self.has_news = False
        self._profile.is_counting = viewport.counts
        if is_moving:
            viewport = viewport._replace(whole_macros=False)
        view = _view_with_cases(self._session, viewport)
        if viewport.preview:
            return view._replace(preview=self._preview_view(viewport, viewport.preview))
        self._preview = None
        lines = range(0) if is_moving else _lines_in_sight(view)
        return view._replace(
            effects=self._effects.at_present(lines, view.viewport.depth, EFFECTS_SECONDS),
            hints=self._hints.known,
            shape=self._profile.shape(),
            counts=self._profile.counts(lines) if viewport.counts else None,
            counted=self._profile.counted,
        )

    def work(self) -> bool:
        """Do one slice of the most urgent job; False if there is no more to do.

        First come the effects of the lines in sight, then the findings in the run's first steps,
        then the hints, the cases, and last the look-ahead and the profile.
        """
        shown = self._preview.session if self._preview else self._session
        effects = self._preview.effects if self._preview else self._effects
        if self._take_turn("effects", effects.work):
            return True
        if self._take_turn("opening", shown.check_opening):
            return True
        if not self._preview and self._take_turn("hints", self._hints.work):
            return True
        has_run_cases = self._run_cases(shown)
        if has_run_cases and self._case_slices < CASE_SLICES_PER_ROUND:
            return True
        self._case_slices = 0
        has_looked = self._take_turn("look-ahead", shown.look_ahead)
        has_profiled = not self._preview and self._take_turn("profile", self._profile.work)
        return has_run_cases or has_looked or has_profiled

    def remarks(self) -> tuple[tuple[Finding, ...], int]:
        """Give the findings and hints, causes first, and the number of steps that were checked.

        It first works for a moment, so that the answer is complete for a short run.
        """
        deadline = perf_counter() + FINDINGS_SECONDS
        while perf_counter() < deadline and self.work():
            pass
        checker = self._session.checker
        return causes_first(checker.findings, self._hints.known), checker.machine.step

    def _preview_view(self, viewport: Viewport, text: EditorText) -> PreviewView:
        """Run the editor's text as far as the cursor, and describe that step."""
        if self._preview is None:
            self._preview = LivePreview(self._session)
        live = self._preview
        live.follow(text)
        effects = live.effects.at_present(viewport.lines or range(0), None, EFFECTS_SECONDS)
        live.go_past_the_line()
        live.session.cases.work()  # short cases then have their verdicts in this very view
        view = _view_with_cases(live.session, viewport)._replace(effects=effects)
        return PreviewView(
            view, live.line, live.place, live.problems, live.error, live.moved_addresses
        )

    def _take_turn(self, job: str, work: Callable[[], bool]) -> bool:
        """Give a job one slice, and note if it has just finished. False if it had nothing to do."""
        if work():
            self._busy_jobs.add(job)
            return True
        if job in self._busy_jobs:
            self._busy_jobs.remove(job)
            self.has_news = True
        return False

    def _run_cases(self, session: Session) -> bool:
        """Give the cases one slice, and note a new verdict. False if all were judged already."""
        before = session.cases.results
        if not session.cases.work():
            return False
        self._case_slices += 1
        if session.cases.results != before:
            self.has_news = True
        return True


def _view_with_cases(session: Session, viewport: Viewport) -> View:
    view, case = view_of(session, viewport), session.current_case
    mismatch = mismatch_at_end(session, case) if case else None
    return view._replace(cases=session.cases.results, case=case, mismatch=mismatch)


def _lines_in_sight(view: View) -> range:
    """Find the source lines that the program's pane will draw."""
    viewport = view.viewport
    if viewport.lines is not None:
        return viewport.lines
    if not viewport.rows:
        return range(0)
    line = viewport.line or line_of(view.program, view.shown_ip)
    shown = lines_shown(view.program, line, viewport.rows)
    return range(shown[0], shown[-1] + 1)
