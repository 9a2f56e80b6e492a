"""Keeps a session's shape and line counts up with its run."""

from collections.abc import Mapping

from isaldbg.core.analysis.profile import LineCounts, PeakSampler, Sample
from isaldbg.core.session.session import LOOK_AHEAD_STEPS, Session, is_too_large_to_follow


class Profile:
    def __init__(self, session: Session) -> None:
        self.is_counting = False  # lines are counted only while someone looks
        self._session = session
        self._shape: PeakSampler | None = None
        self._counts: LineCounts | None = None

    @property
    def counted(self) -> int:
        return self._counts.machine.step if self._counts else 0

    def shape(self) -> tuple[Sample, ...]:
        """Past the steps that are sampled closely, the history's checkpoints are the samples."""
        self._drop_stale()
        close = self._shape.samples if self._shape else []
        later = self._session.history.checkpoints.after(close[-1].step) if close else []
        return (*close, *(Sample(m.step, len(m.stack), m.size) for m in later))

    def counts(self, lines: range) -> Mapping[int, int]:
        self._drop_stale()
        if self._counts is None:
            self.work()  # a short run's are then there at once
        return self._counts.of(lines) if self._counts else {}

    def work(self) -> bool:
        """One slice; False if there is no more to do."""
        self._drop_stale()
        history = self._session.history
        if self.is_counting:
            counts = self._counts = self._counts or LineCounts(history.timeline)
            goal = history.frontier + LOOK_AHEAD_STEPS
            if not is_too_large_to_follow(counts.machine) and counts.work(goal):
                return True
        shape = self._shape = self._shape or PeakSampler(history.timeline)
        loop = self._session.endless
        goal = max(history.frontier, loop.step + loop.period) if loop else LOOK_AHEAD_STEPS
        return not is_too_large_to_follow(shape.machine) and shape.work(min(goal, LOOK_AHEAD_STEPS))

    def _drop_stale(self) -> None:
        timeline = self._session.history.timeline
        if self._shape and self._shape.timeline is not timeline:
            self._shape = None
        if self._counts and self._counts.timeline is not timeline:
            self._counts = None
