"""Keeps the timeline's samples and the lines' counts up with a session's run."""

from collections.abc import Mapping

from isaldbg.core.analysis.profile import LineCounts, PeakSample, PeakSampler
from isaldbg.core.session.session import LOOK_AHEAD_STEPS, Session, is_too_large_to_follow


class Profile:
    """Samples and counts in the background, and starts again when the timeline changes."""

    def __init__(self, session: Session) -> None:
        self.is_counting = False  # lines are counted only while someone looks
        self._session = session
        self._sampler: PeakSampler | None = None
        self._counts: LineCounts | None = None

    @property
    def counted(self) -> int:
        """The number of steps that the lines' counts cover."""
        return self._counts.machine.step if self._counts else 0

    def shape(self) -> tuple[PeakSample, ...]:
        """Give the samples so far. Beyond the sampled steps, the checkpoints stand in."""
        self._drop_stale()
        close = self._sampler.samples if self._sampler else []
        later = self._session.history.checkpoints.after(close[-1].step) if close else []
        return (*close, *(PeakSample(m.step, len(m.stack), m.size) for m in later))

    def counts(self, lines: range) -> Mapping[int, int]:
        """Give how often each of some lines ran, in the steps counted so far."""
        self._drop_stale()
        if self._counts is None:
            self.work()  # a short run's are then there at once
        return self._counts.of(lines) if self._counts else {}

    def work(self) -> bool:
        """Take one slice; False if there is no more to do."""
        self._drop_stale()
        history = self._session.history
        if self.is_counting:
            counts = self._counts = self._counts or LineCounts(history.timeline)
            goal = history.frontier + LOOK_AHEAD_STEPS
            if not is_too_large_to_follow(counts.machine) and counts.work(goal):
                return True
        sampler = self._sampler = self._sampler or PeakSampler(history.timeline)
        goal = LOOK_AHEAD_STEPS
        if proof := self._session.endless:  # one more round shows all that the loop does
            goal = min(goal, max(history.frontier, proof.step + proof.period))
        return not is_too_large_to_follow(sampler.machine) and sampler.work(goal)

    def _drop_stale(self) -> None:
        timeline = self._session.history.timeline
        if self._sampler and self._sampler.timeline is not timeline:
            self._sampler = None
        if self._counts and self._counts.timeline is not timeline:
            self._counts = None
