"""Writes the grades as CSV for a spreadsheet, and as JUnit XML for CI."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from xml.etree import ElementTree

from isaldbg.core.text.display import brief_list, clip, visible
from isaldbg.grading.grader import GradedProgram, GradingRules
from isaldbg.grading.submissions import GradedSubmission

LONGEST_CELL = 8_000  # characters; Excel takes 32,767, and an escape makes one into several

# Where a spreadsheet would see a formula start. In locales that separate lists with semicolons,
# Excel starts a cell at each one, even inside our quotes.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-+=@＝＋－＠])')
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


# Gives the lines that explain a failure, from the program and the case's number.
DescribeFailure = Callable[[GradedProgram, int], list[str]]


def as_csv(rows: Sequence[GradedSubmission], rules: GradingRules, line_end: str) -> str:
    """Write a table with a row for each submission, and a column for each common case."""
    stats = ["tokens", "steps", "peak_ring_size"] if rules.for_each_case.stats else []
    cases = [f"case_{number}" for number in range(1, len(rules.cases or ()) + 1)]
    header = ["submission", "passed", "total", *stats, "late", "file", "problem", "notes", *cases]
    table = io.StringIO()
    table.write(",".join([*header, "id"]) + line_end)
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC, lineterminator=line_end)
    for row in rows:
        program = row.best
        problems = (verdict.problem for verdict in program.verdicts if verdict.problem)
        problem = program.error or next(problems, "")
        scores = [int(verdict.passed) for verdict in program.verdicts] or [0] * len(cases)
        writer.writerow(
            [
                _cell(row.name),
                program.passed,
                row.total,
                *(row.stats[name] for name in stats),
                "late" if row.submission.is_late else "",
                _cell(program.file if row.submission.programs else ""),
                _cell(_on_one_line(problem)),
                _cell(" | ".join(row.notes)),
                *scores[: len(cases)],
                _cell(row.submission.id),
            ]
        )
    return table.getvalue()


def _on_one_line(message: str) -> str:
    """Join a message's lines, but for the indented excerpts, whose carets need columns."""
    return " | ".join(line for line in message.split("\n") if not line.startswith("  "))


def _cell(text: str) -> str:
    """Clip text to fit a cell, and put an apostrophe before whatever would start a formula."""
    return _FORMULA.sub(r"\1'", clip(text, LONGEST_CELL))


def as_junit(
    rows: Sequence[GradedSubmission], rules: GradingRules, describe_failure: DescribeFailure
) -> str:
    """Write a report with a suite for each submission, and a test for each case."""
    root = ElementTree.Element("testsuites", name="isaldbg")
    for row in rows:
        suite = _add(root, "testsuite", name=visible(row.name), file=visible(row.best.file))
        _add_properties(suite, row, with_stats=rules.for_each_case.stats)
        _add_tests(suite, row, describe_failure)
        if row.notes:
            _add(suite, "system-out", "\n".join(row.notes))
    counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for element in (root, *root):
        for attribute, tag in counted.items():
            element.set(attribute, str(len(list(element.iter(tag)))))
    del root.attrib["skipped"]  # the schema of Jenkins's xunit plugin allows it only on a suite
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_properties(suite: ElementTree.Element, row: GradedSubmission, with_stats: bool) -> None:
    facts = {"late": "true"} if row.submission.is_late else {}
    if with_stats:
        facts |= {key: str(value) for key, value in row.stats.items() if value is not None}
    if facts:
        properties = _add(suite, "properties")
        for key, value in facts.items():
            _add(properties, "property", name=key, value=value)


def _add_tests(
    suite: ElementTree.Element, row: GradedSubmission, describe_failure: DescribeFailure
) -> None:
    """Add a test for each case, or a single one that says why no case was run."""
    program, name = row.best, visible(row.name)
    if program.error:
        test = _add(suite, "testcase", classname=name, name="reading the program")
        _add(test, "error", program.error, message=_on_one_line(program.error))
    elif not program.cases:
        test = _add(suite, "testcase", classname=name, name="its own tests")
        _add(test, "skipped", message="it has no @test line")
    for number, (verdict, summary) in enumerate(program.cases, start=1):
        title = f"case {number}: {brief_list(verdict.case.inputs)}"
        test = _add(suite, "testcase", classname=name, name=title)
        if not verdict.passed:
            message = f"expected {brief_list(verdict.case.expected)}; actual {summary}"
            _add(test, "failure", "\n".join(describe_failure(program, number)), message=message)


def _add(
    parent: ElementTree.Element, tag: str, text: str = "", **attributes: str
) -> ElementTree.Element:
    """Append a child element, and return it."""
    element = ElementTree.SubElement(
        parent, tag, {k: _escape_illegal(v) for k, v in attributes.items()}
    )
    element.text = _escape_illegal(text)
    return element


def _escape_illegal(text: str) -> str:
    """Write Python's escapes for the characters that XML cannot hold, even by number."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
