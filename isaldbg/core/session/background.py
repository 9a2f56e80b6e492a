"""Makes views, and between them does the slower work that they show, a slice at a time."""

from time import perf_counter

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.session.lines import LineEffects
from isaldbg.core.session.live_preview import EditorText, LivePreview
from isaldbg.core.session.mismatch import mismatch_at_end
from isaldbg.core.session.paging import line_of, lines_shown
from isaldbg.core.session.profile import Profile
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import PreviewView, View, Viewport, view_of

EFFECTS_SECONDS = 0.008  # a view waits this long for its lines' effects; the rest follow
SUSPECTS_SECONDS = 0.5


class ViewBuilder:
    def __init__(self, session: Session) -> None:
        self.has_news = False  # something was finished since the last view
        self._session = session
        self._effects = LineEffects(session)
        self._hints: tuple[object, tuple[Finding, ...]] = (None, ())  # with their timeline
        self._draft: LivePreview | None = None
        self._profile = Profile(session)
        self._busy: set[str] = set()

    def view(self, viewport: Viewport, is_moving: bool = False) -> View:
        """In the middle of a long move, only what is at hand."""
        self.has_news, self._profile.is_counting = False, viewport.counts
        viewport = viewport._replace(whole_macros=viewport.whole_macros and not is_moving)
        view = _with_cases(self._session, view_of(self._session, viewport))
        if viewport.draft:
            return view._replace(draft=self._draft_view(viewport, viewport.draft))
        self._draft, lines = None, range(0) if is_moving else _lines_in_sight(view)
        return view._replace(
            effects=self._effects.at_present(lines, view.viewport.depth, EFFECTS_SECONDS),
            hints=self._known_hints,
            shape=self._profile.shape(),
            counts=self._profile.counts(lines) if viewport.counts else None,
            counted=self._profile.counted,
        )

    def work(self) -> bool:
        """One slice of whatever is most urgent; False if there is no more to do."""
        shown = self._draft.session if self._draft else self._session
        if self._note("effects", (self._draft.effects if self._draft else self._effects).work()):
            return True
        results = shown.cases.results
        has_worked = self._note("ahead", shown.look_ahead())
        has_worked |= shown.cases.work()
        has_worked |= not self._draft and self._note("profile", self._profile.work())
        self.has_news |= results != shown.cases.results
        return (not self._draft and self._find_hints()) or has_worked

    def suspects(self) -> tuple[tuple[Finding, ...], int]:
        """Findings then hints, and how many steps were checked. It waits for what is quick."""
        deadline = perf_counter() + SUSPECTS_SECONDS
        while perf_counter() < deadline and self.work():
            pass
        checker = self._session.checker
        return checker.findings + self._known_hints, checker.machine.step

    @property
    def _known_hints(self) -> tuple[Finding, ...]:
        return self._hints[1] if self._hints[0] is self._session.history.timeline else ()

    def _draft_view(self, viewport: Viewport, draft: EditorText) -> PreviewView:
        run = self._draft = self._draft or LivePreview(self._session)
        run.follow(draft)
        effects = run.effects.at_present(viewport.lines or range(0), None, EFFECTS_SECONDS)
        run.go_past_the_line()
        run.session.cases.work()
        view = _with_cases(run.session, view_of(run.session, viewport))
        return PreviewView(
            view._replace(effects=effects), run.line, run.place, run.problems, run.error
        )

    def _note(self, job: str, has_worked: bool) -> bool:
        self.has_news |= job in self._busy and not has_worked
        (self._busy.add if has_worked else self._busy.discard)(job)
        return has_worked

    def _find_hints(self) -> bool:
        session, timeline = self._session, self._session.history.timeline
        if self._hints[0] is timeline:
            return False
        case = session.cases.case_for(timeline.inputs)
        if case and case.passed is None:
            return False
        hints: tuple[Finding, ...] = ()
        if case and not case.passed and not timeline.edits.all:
            from isaldbg.core.analysis.hints import hints_for  # not needed for the first paint

            hints = hints_for(timeline.program, [case.case], timeline.limits, session.token)
        self._hints = (timeline, hints)
        self.has_news |= bool(hints)
        return bool(hints)


def _with_cases(session: Session, view: View) -> View:
    case = session.cases.case_for(view.inputs)
    mismatch = mismatch_at_end(session, case) if case else None
    return view._replace(cases=session.cases.results, case=case, mismatch=mismatch)


def _lines_in_sight(view: View) -> range:
    viewport, program = view.viewport, view.program
    if viewport.lines is not None or not viewport.rows:
        return viewport.lines or range(0)
    here = view.last.position if view.ip is None and view.last and view.last.halts else view.ip
    shown = lines_shown(
        program, viewport.line or line_of(program, here or len(program)), viewport.rows
    )
    return range(shown[0], shown[-1] + 1)
