"""One row for each student, and what the rows add up to."""

from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from isaldbg.core.language.program import Case
from isaldbg.core.text.display import visible
from isaldbg.grading.grader import GradedProgram, GradingRules
from isaldbg.grading.process_pool import ProgressCallback, grade_programs
from isaldbg.grading.roster import Submission


class GradedSubmission(NamedTuple):
    submission: Submission
    report: GradedProgram  # of the program that counts
    total: int
    others: Sequence[GradedProgram] = ()  # the student's other programs

    @property
    def name(self) -> str:
        return self.submission.student or self.report.file

    @property
    def remarks(self) -> list[str]:
        """Which file counts, where there was a choice."""
        if not self.others and not self.submission.remarks:
            return []
        choice = f", the best of {len(self.others) + 1} programs" * bool(self.others)
        others = [f"{self._short(each)}: {self.outcome_of(each)}" for each in self.others]
        passed_over = (f"not marked: {each}" for each in (*others, *self.submission.remarks))
        return [f"marked: {self._short(self.report)}{choice}", *passed_over]

    @property
    def stats(self) -> dict[str, int | None]:
        """Over the cases that halted: the others' figures would only tell where they were cut."""
        results = self.report.results
        steps = [each.steps for each in results if each.steps is not None]
        return {
            "tokens": self.report.tokens,
            "steps": sum(steps) if steps else None,
            "peak_ring_size": max(filter(None, (r.peak_ring_size for r in results)), default=None),
        }

    def outcome_of(self, other: GradedProgram) -> str:
        return "it cannot be read" if other.error else f"it passes {other.passed} of {self.total}"

    def _short(self, report: GradedProgram) -> str:
        name, folder = report.file.replace("\\", "/"), self.submission.path.replace("\\", "/")
        is_within = name.startswith(f"{folder}/")
        return visible(name[len(folder) + 1 if is_within else folder.rfind("/") + 1 :])


class CaseFailures(NamedTuple):
    number: int
    case: Case
    failures: int


def grade_submissions(
    submissions: Sequence[Submission], rules: GradingRules, progress: ProgressCallback
) -> Generator[GradedSubmission, None, None]:
    """In the order given. Close it to stop the marking."""
    names = [name for submission in submissions for name in submission.programs]
    with closing(grade_programs(names, rules, progress)) as reports:
        for submission in submissions:
            own = list(islice(reports, len(submission.programs)))
            own = own or [GradedProgram(submission.path, error=submission.problem)]
            best = max(own, key=lambda report: (report.passed, not report.error))
            others = [report for report in own if report is not best]
            yield GradedSubmission(submission, best, len(rules.cases or best.results), others)


def most_failed(rows: Sequence[GradedSubmission], cases: Sequence[Case]) -> list[CaseFailures]:
    """Each of the common cases that was failed, the worst first, among the programs that ran."""
    failures = Counter(
        index for row in rows for index, each in enumerate(row.report.results) if not each.passed
    )
    order = sorted(failures, key=lambda index: (-failures[index], index)) if cases else []
    return [CaseFailures(index + 1, cases[index], failures[index]) for index in order]
