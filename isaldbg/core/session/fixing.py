"""The search for a fix, with its results ready to show. The search is imported when first used."""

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
    from isaldbg.core.repair.find_fixes import Mending

FIX_SECONDS = 20
MOST_SHOWN_LINES = 12  # of the best fix; the others get a sentence each
NO_CASES = "there is no case to pass; write one as in ; @test [3, 4] -> [7, 4]"


class LineChange(NamedTuple):
    number: int  # in the mended text
    old: str  # empty for a line that is new
    new: str
    edit: str  # "insert Nt before Ad"


@dataclass(frozen=True)
class Fix:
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
class Question:
    """An input that tells the fixes apart."""

    inputs: tuple[Value, ...]
    outputs: tuple[tuple[Value, ...] | None, ...]  # of each fix; None if it was not seen to halt
    text: str  # it gives away no edit
    answers: tuple[str, ...]  # "fix 1 gives [3]", one for each output that some fix gives


@dataclass(frozen=True)
class FixReport:
    fixes: tuple[Fix, ...]  # best first; all pass every case, or there is one partial fix, or none
    question: Question | None
    summary: str  # what was found, and how far the search went
    tried: int
    already_passes: bool
    is_complete: bool  # it was not stopped by the clock

    @property
    def is_solved(self) -> bool:
        return self.already_passes or any(not fix.is_partial for fix in self.fixes)


class FixProgress(NamedTuple):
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
    from isaldbg.core.repair.find_fixes import mend

    cases = program.tests if cases is None else cases
    if not cases:
        raise IsalError(NO_CASES)
    _refuse_contradiction(cases)
    if not max_seconds > 0:
        raise IsalError("the search needs more than 0 seconds")
    found = mend(
        program,
        cases,
        limits or Limits(),
        min(max_seconds, 1e9),
        (token or CancelToken()).check,
        lambda progress: on_progress(FixProgress(*progress)),
    )
    total = len(cases)
    counted = [found.partial] if found.partial else [(fixed, total) for fixed in found.fixes]
    doubts = zip(counted, found.contradicted or [()] * len(counted), strict=True)
    fixes = tuple(_fix(program, *pair, total, contradicted) for pair, contradicted in doubts)
    question = _question(*found.difference) if found.difference else None
    summary = _summary(program, found, total, max_seconds)
    return FixReport(
        fixes, question, summary, found.tried, found.passed == total, found.is_complete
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
    """The report as text. With `only_lines` it gives away no edit."""
    yield report.summary
    for number, fix in enumerate(report.fixes[:1] if only_lines else report.fixes, start=1):
        title = "Partial fix" if fix.is_partial else f"Fix {number}"
        if only_lines:
            yield fix.where
            continue
        yield ""
        yield f"{title}: {fix.what[0].lower()}{fix.what[1:]}"
        width = len(str(fix.lines[-1]))
        for line, old, new, _ in fix.changes[: MOST_SHOWN_LINES if number == 1 else 0]:
            for sign, text in (("-", old), ("+", new))[not old.strip() :]:
                yield f"  {line:>{width}} {sign} {visible(text.expandtabs(4))}".rstrip()
        if fix.caution:
            yield fix.caution
        if fix.is_partial:
            yield f"It passes {fix.passed} of {_your(fix.total)}, so there is more to mend."
    if question := report.question:
        yield ""
        yield question.text
        yield from () if only_lines else (f"  {answer}" for answer in question.answers)
        yield f"Add the answer as a case, and search again: ; @test {dumps(question.inputs)} -> […]"


def with_answer(program: Program, question: Question, answer: str | Sequence[Value]) -> str:
    """The program's text with one more `@test` line. The answer may be typed, as 7 or [7, 4]."""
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
        lines.insert(lines[0].lstrip().startswith(("```", "~~~")), f"; {case}")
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


def _fix(program: Program, fixed: Program, passed: int, total: int, doubted: Sequence[int]) -> Fix:
    from isaldbg.core.repair.wording import described

    changes, main = described(program, fixed)
    lines = tuple(change[0] for change in changes)
    verdict = f"passes {_your(total)}" if passed == total else f"passes {passed} of {_your(total)}"
    place = f"line{'s' * (len(main) > 1)} {joined(main)}"
    moved = [number for number in lines if number not in main]
    edits = [f"on line {number}, {edit}" for number, _, _, edit in changes if number in main]
    if moved:
        edits.append(f"addresses move with it on line{'s' * (len(moved) > 1)} {joined(moved)}")
    what = "; ".join(edits)
    where = f"With a change to {place}, the program {verdict}."
    if not program.tokens:
        where = f"A program of {plural(len(fixed), 'token')} {verdict}."
    shown = tuple(LineChange(*change) for change in changes)
    caution = "".join(
        f"But line {n} does not seem to do what its comment says." for n in doubted[:1]
    )
    what = f"{what[0].upper()}{what[1:]}."
    return Fix(fixed.source, lines, passed, total, shown, where, what, main[0], caution)


def _question(inputs: tuple[Value, ...], outputs: tuple[tuple[Value, ...] | None, ...]) -> Question:
    numbers: dict[str | None, list[int]] = {}
    for number, output in enumerate(outputs, start=1):
        numbers.setdefault(output and brief_list(output), []).append(number)  # type: ignore[arg-type]
    answers = []
    for shown, who in numbers.items():
        verb = ("gives", "give") if shown else ("is still running", "are still running")
        subject = f"fix{'es' * (len(who) > 1)} {joined(who)}"
        answers.append(f"{subject} {verb[len(who) > 1]} {shown or 'after many steps'}")
    text = f"The fixes behave differently. What should {brief_list(inputs)} give?"
    return Question(inputs, outputs, text, tuple(answers))


def _summary(program: Program, found: "Mending", total: int, seconds: float) -> str:
    if found.passed == total:
        return f"The program already passes {_your(total)}."
    tried = plural(found.tried, "candidate")
    clock = "" if found.is_complete else f" before the limit of {seconds:g} s"
    if found.fixes:
        count = len(found.fixes)
        subject = "1 fix passes" if count == 1 else f"{count} fixes pass"
        return f"{subject} {_your(total)}, out of {tried} tried{clock}."
    if found.passed is None or not (found.tried or found.is_complete):
        return f"The cases were still running at the limit of {seconds:g} s, so nothing was tried."
    if not program.tokens:
        scope = "of up to four tokens, without jumps," if found.is_complete else "that was tried"
        return f"No program {scope} passes {_your(total)}: {tried} tried{clock}."
    kinds = [f"all {kind}" for kind in found.finished] or ["some single edits"]
    kinds += [f"up to {found.deepest} edits one upon another"] * (found.deepest > 1)
    return f"No edit that was tried passes {_your(total)}: {tried}{clock}, with {joined(kinds)}."
