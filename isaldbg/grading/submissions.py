"""Grades each submission by its best program, and counts the cases that the class fails most."""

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
    """One student's grade: a row of the report."""

    submission: Submission
    best: GradedProgram  # the program that counts
    total: int  # the number of cases
    others: Sequence[GradedProgram] = ()  # the student's other programs

    @property
    def name(self) -> str:
        return self.submission.student or self.best.file

    @property
    def remarks(self) -> list[str]:
        """Lines that say which file counts, which do not, and what was assumed about them."""
        lines = [self.submission.attempt] if self.submission.attempt else []
        if self.others:
            count = len(self.others) + 1
            lines.append(f"marked: {self._short_name(self.best)}, the best of {count} programs")
        elif self.submission.remarks and self.submission.programs:
            lines.append(f"marked: {self._short_name(self.best)}")
        others = [f"{self._short_name(each)}: {self.outcome_of(each)}" for each in self.others]
        lines += [f"not marked: {each}" for each in (*others, *self.submission.remarks)]
        return [*lines, self.submission.assumption] if self.submission.assumption else lines

    @property
    def notes(self) -> list[str]:
        """The remarks, and then the notes from reading the program."""
        return [*self.remarks, *self.best.notes]

    @property
    def stats(self) -> dict[str, int | None]:
        """The program's length, its total steps and its largest ring.

        Only cases that halted count: the others' figures would just tell where they were cut off.
        """
        measured = [verdict.stats for verdict in self.best.verdicts if verdict.stats]
        return {
            "tokens": self.best.tokens,
            "steps": sum(each.steps for each in measured) if measured else None,
            "peak_ring_size": max((each.peak_ring_size for each in measured), default=None),
        }

    def outcome_of(self, other: GradedProgram) -> str:
        """Say how one of the student's other programs did."""
        return "it cannot be read" if other.error else f"it passes {other.passed} of {self.total}"

    def _short_name(self, program: GradedProgram) -> str:
        """Give a file's path from the submission's folder, or from the folder that holds both."""
        name, folder = program.file.replace("\\", "/"), self.submission.path.replace("\\", "/")
        if name.startswith(f"{folder}/"):
            return visible(name.removeprefix(f"{folder}/"))
        return visible(name[folder.rfind("/") + 1 :])


class CaseFailures(NamedTuple):
    """How many programs failed one of the common cases."""

    number: int  # from 1
    case: Case
    failures: int


def grade_submissions(
    submissions: Sequence[Submission], rules: GradingRules, progress: ProgressCallback
) -> Generator[GradedSubmission, None, None]:
    """Grade the submissions, and yield them in order. Close the generator to stop early."""
    names = [name for submission in submissions for name in submission.programs]
    with closing(grade_programs(names, rules, progress)) as graded:
        for submission in submissions:
            programs = list(islice(graded, len(submission.programs)))
            if not programs:
                programs = [GradedProgram(submission.path, error=submission.problem)]
            best = max(programs, key=lambda program: (program.passed, not program.error))
            others = [program for program in programs if program is not best]
            yield GradedSubmission(submission, best, len(rules.cases or best.cases), others)


def most_failed(rows: Sequence[GradedSubmission], cases: Sequence[Case]) -> list[CaseFailures]:
    """List the common cases that any program failed, the most failed first."""
    if not cases:
        return []
    failures: Counter[int] = Counter()
    for row in rows:
        for index, verdict in enumerate(row.best.verdicts):
            if not verdict.passed:
                failures[index] += 1
    order = sorted(failures, key=lambda index: (-failures[index], index))
    return [CaseFailures(index + 1, cases[index], failures[index]) for index in order]
