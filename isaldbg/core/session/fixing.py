"""Runs the search for a fix, and puts its results into words.

The search is imported when it is first used, to keep start-up quick.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.text.display import brief_list, clip, joined, plural, visible
from isaldbg.core.text.inputs import read_arguments
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.text.lists import read_list_prefix
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken

if TYPE_CHECKING:
    from isaldbg.core.repair.find_fixes import ConfirmedFix, FixSearchResult

FIX_SECONDS = 20  # about as long as someone will watch a progress line
MOST_SHOWN_LINES = 12  # of the best fix; the others get a sentence each
_LONGEST_SECONDS = 1e9  # in place of infinity, from which no time can be taken
NO_CASES = "there is no case to pass; write one as in ; @test [3, 4] -> [7, 4]"


class LineChange(NamedTuple):
    """One line that a fix changes."""

    number: int  # in the mended text
    old: str  # empty for a line that is new
    new: str
    edit: str  # "insert Nt before Ad"


@dataclass(frozen=True)
class Fix:
    """An edited program that passes every case, or at least more of them."""

    source: str  # the whole mended text
    lines: tuple[int, ...]
    passed: int
    total: int
    changes: tuple[LineChange, ...]
    where: str  # a sentence that gives only the lines
    what: str  # a sentence that gives the edit
    line: int  # the first that is changed for its own sake, and not for an address
    caution: str = ""  # a sentence, if there is a reason to doubt it

    @property
    def is_partial(self) -> bool:
        return self.passed < self.total

    def to_dict(self) -> dict[str, object]:
        counts = {"passed": self.passed, "total": self.total}
        return {"source": self.source, "lines": list(self.lines), **counts}


@dataclass(frozen=True)
class DecidingInput:
    """An input that tells the fixes apart."""

    inputs: tuple[Value, ...]
    outputs: tuple[tuple[Value, ...] | None, ...]  # of each fix; None if it was not seen to halt
    text: str  # it gives away no edit
    answers: tuple[str, ...]  # "fix 1 gives [3]", one for each output that some fix gives


@dataclass(frozen=True)
class FixReport:
    """What one search found."""

    fixes: tuple[Fix, ...]  # best first; all pass every case, or there is one partial fix, or none
    question: DecidingInput | None
    summary: str  # what was found, and how far the search went
    tried: int
    already_passes: bool
    is_complete: bool  # it was not stopped by the clock
    doubt: str = ""  # a sentence that names no line, if the best fix is not to be trusted

    @property
    def is_solved(self) -> bool:
        return self.already_passes or any(not fix.is_partial for fix in self.fixes)


class FixProgress(NamedTuple):
    """How far a search has got."""

    tried: int
    stage: str  # "single edits"

    @property
    def text(self) -> str:
        return f"{self.stage}: {self.tried:,} tried"


def find_fixes(
    program: Program,
    cases: Sequence[Case] | None = None,
    limits: Limits | None = None,
    max_seconds: float = FIX_SECONDS,
    token: CancelToken | None = None,
    on_progress: Callable[[FixProgress], None] = lambda _: None,
) -> FixReport:
    """Search for edits that pass the cases. `on_progress` is called every few milliseconds."""
    from isaldbg.core.repair.find_fixes import search_for_fixes

    cases = program.tests if cases is None else cases
    if not cases:
        raise IsalError(NO_CASES)
    _refuse_contradiction(cases)
    if not max_seconds > 0:
        raise IsalError("the search needs more than 0 seconds")
    found = search_for_fixes(
        program,
        cases,
        limits or Limits(),
        min(max_seconds, _LONGEST_SECONDS),
        token or CancelToken(),
        lambda tried, activity: on_progress(FixProgress(tried, activity)),
    )
    total = len(cases)
    return FixReport(
        fixes=tuple(_described(program, fix, total) for fix in found.fixes),
        question=_question(*found.disagreement) if found.disagreement else None,
        summary=_summary(program, found, total, max_seconds),
        tried=found.tried,
        already_passes=found.passed == total,
        is_complete=found.is_complete,
        doubt=_doubt(found.fixes),
    )


def repair(
    program: Program,
    cases: Sequence[Case] | None = None,
    *,
    max_seconds: float = FIX_SECONDS,
    limits: Limits | None = None,
) -> list[Fix]:
    """Small edits that make the program pass its `@test` cases, best first.

    Each has `source`, `lines`, `passed` and `total`. If none passes them all, the list holds the
    best partial fix, or nothing. It is empty too if the program passes as it is.
    """
    return list(find_fixes(program, cases, limits, max_seconds).fixes)


def report_lines(report: FixReport, only_lines: bool = False) -> Iterator[str]:
    """Write the report as text. With `only_lines` it gives away no edit."""
    yield report.summary
    if report.doubt:
        yield report.doubt
    if not only_lines:
        for number, fix in enumerate(report.fixes, start=1):
            yield ""
            yield from _fix_lines(fix, number)
    elif report.fixes:
        yield report.fixes[0].where
    if question := report.question:
        yield ""
        yield question.text
        if not only_lines:
            yield from (f"  {answer}" for answer in question.answers)
        yield f"Add the answer as a case, and search again: ; @test {dumps(question.inputs)} -> […]"


def _fix_lines(fix: Fix, number: int) -> Iterator[str]:
    title = "Partial fix" if fix.is_partial else f"Fix {number}"
    yield f"{title}: {fix.what[0].lower()}{fix.what[1:]}"
    if number == 1:
        width = len(str(fix.lines[-1]))
        for change in fix.changes[:MOST_SHOWN_LINES]:
            if change.old.strip():
                yield _diff_line(f"{change.number:>{width}} -", change.old)
            yield _diff_line(f"{change.number:>{width}} +", change.new)
    if fix.caution:
        yield fix.caution
    if fix.is_partial:
        yield f"It passes {fix.passed} of {_your(fix.total)}, so there is more to mend."


def _diff_line(margin: str, text: str) -> str:
    return f"  {margin} {visible(text.expandtabs(4))}".rstrip()


def with_answer(program: Program, question: DecidingInput, answer: str | Sequence[Value]) -> str:
    """Add a `@test` line to the program's text. The answer may be typed, as 7 or [7, 4]."""
    expected = _read_answer(answer) if isinstance(answer, str) else tuple(answer)
    if not expected:
        raise IsalError("an output has at least one value, as in 7 or [7, 4]")
    case = f"@test {dumps(list(question.inputs))} -> {dumps(list(expected))}"
    lines = program.source.split("\n")
    # Under the last case that has a line to itself, and marked as that is.
    for number in reversed([test.line for test in program.tests]):
        marker = lines[number - 1].partition("@")[0]
        if marker and not marker.strip(" \t;#/"):
            lines.insert(number, marker + case)
            break
    else:
        has_fence = lines[0].lstrip().startswith(("```", "~~~"))
        lines.insert(1 if has_fence else 0, f"; {case}")
    text = "\n".join(lines)
    read_program(text, program.name, program.is_assembly, lenient_tests=True)
    return text


def _read_answer(text: str) -> tuple[Value, ...]:
    if not text.lstrip().startswith("["):
        return read_arguments(text.split())[0] if text.strip() else ()
    values, rest = read_list_prefix(text.strip())
    if rest.strip():
        raise IsalError(f"'{clip(rest.strip())}' follows the list; put every value inside it")
    return values


def _refuse_contradiction(cases: Sequence[Case]) -> None:
    first: dict[str, Case] = {}
    for case in cases:
        other = first.setdefault(dumps(list(case.start)), case)
        if dumps(list(other.expected)) != dumps(list(case.expected)):
            both = f"the cases on lines {other.line} and {case.line}"
            raise IsalError(f"no program can pass {both}: one input is to give two outputs")


def _your(total: int) -> str:
    return "your case" if total == 1 else f"your {total:,} cases"


def _lines_named(numbers: Sequence[int]) -> str:
    return f"line {numbers[0]}" if len(numbers) == 1 else f"lines {joined(numbers)}"


def _described(program: Program, fix: "ConfirmedFix", total: int) -> Fix:
    from isaldbg.core.repair.wording import describe_changes

    described = describe_changes(program, fix.program)
    changes = tuple(LineChange(*each.changed, each.edit) for each in described)
    lines = tuple(change.number for change in changes)
    own = [each for each in described if each.corrected or not each.only_moves_address]
    main = [each.changed.number for each in own or described]

    edits = []
    for each in own or described:
        edit = f"on line {each.changed.number}, {each.edit}"
        for old, new in each.corrected:
            was, now = program.describe_address(old), fix.program.describe_address(new)
            edit += f", so that the address is {visible(now)} and not {visible(was)}"
        edits.append(edit)
    if moved := [number for number in lines if number not in main]:
        edits.append(f"addresses move with it on {_lines_named(moved)}")
    what = "; ".join(edits)
    what = f"{what[0].upper()}{what[1:]}."

    cases = _your(total) if fix.passed == total else f"{fix.passed} of {_your(total)}"
    if program.tokens:
        where = f"With a change to {_lines_named(main)}, the program passes {cases}."
    else:
        where = f"A program of {plural(len(fix.program), 'token')} passes {cases}."
    caution = fix.doubts[0].sentence if fix.doubts else ""
    return Fix(fix.program.source, lines, fix.passed, total, changes, where, what, main[0], caution)


def _doubt(fixes: Sequence["ConfirmedFix"]) -> str:
    if not fixes or not fixes[0].doubts:
        return ""
    why = fixes[0].doubts[0].phrase
    if len(fixes) == 1:
        return f"This fix is doubtful: it {why}."
    if all(fix.doubts for fix in fixes):
        return f"All of them are doubtful: the best {why}."
    return f"The best of them is doubtful: it {why}."


def _question(
    inputs: tuple[Value, ...], outputs: tuple[tuple[Value, ...] | None, ...]
) -> DecidingInput:
    fixes_by_output: dict[str, list[int]] = {}
    for number, output in enumerate(outputs, start=1):
        fixes_by_output.setdefault(brief_list(output) if output else "", []).append(number)
    answers = []
    for shown, numbers in fixes_by_output.items():
        if len(numbers) == 1:
            subject, gives, runs = f"fix {numbers[0]}", "gives", "is still running"
        else:
            subject, gives, runs = f"fixes {joined(numbers)}", "give", "are still running"
        answers.append(
            f"{subject} {gives} {shown}" if shown else f"{subject} {runs} after many steps"
        )
    text = f"The fixes behave differently. What should {brief_list(inputs)} give?"
    return DecidingInput(inputs, outputs, text, tuple(answers))


def _summary(program: Program, found: "FixSearchResult", total: int, seconds: float) -> str:
    if found.passed == total:
        return f"The program already passes {_your(total)}."
    tried = plural(found.tried, "candidate")
    clock = "" if found.is_complete else f" before the limit of {seconds:g} s"
    if count := sum(fix.passed == total for fix in found.fixes):
        subject = "1 fix passes" if count == 1 else f"{count} fixes pass"
        return f"{subject} {_your(total)}, out of {tried} tried{clock}."
    if found.passed is None or not (found.tried or found.is_complete):
        return f"The cases were still running at the limit of {seconds:g} s, so nothing was tried."
    if not program.tokens:
        scope = "of up to four tokens, without jumps," if found.is_complete else "that was tried"
        return f"No program {scope} passes {_your(total)}: {tried} tried{clock}."
    kinds = [f"all {kind}" for kind in found.finished_kinds] or ["some single edits"]
    if found.depth > 1:
        kinds.append(f"up to {found.depth} edits one upon another")
    return f"No edit that was tried passes {_your(total)}: {tried}{clock}, with {joined(kinds)}."
