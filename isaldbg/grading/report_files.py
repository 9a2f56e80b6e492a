"""The files that `isaldbg test` writes: CSV for a spreadsheet, and JUnit's XML for CI."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from xml.etree import ElementTree

from isaldbg.core.text.display import brief_list, clip, visible
from isaldbg.grading.grader import GradingRules
from isaldbg.grading.submissions import GradedSubmission

LONGEST_CELL = 8_000  # characters; Excel takes 32,767, and an escape makes one into several

# Where lists are written with semicolons, Excel starts a cell at each, even inside our quotes.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-+=@＝＋－＠])')
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def as_csv(rows: Sequence[GradedSubmission], rules: GradingRules, line_end: str) -> str:
    stats = ["tokens", "steps", "peak_ring_size"] * rules.for_each_case.stats
    cases = [f"case_{number}" for number in range(1, len(rules.cases or ()) + 1)]
    header = ["submission", "passed", "total", *stats, "late", "file", "problem", "notes", *cases]
    table = io.StringIO()
    table.write(",".join(header) + line_end)
    writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC, lineterminator=line_end)
    for row in rows:
        report = row.report
        problem = report.error or next((r.problem for r in report.results if r.problem), "")
        marks = [int(result.passed) for result in report.results] or [0] * len(cases)
        writer.writerow(
            [
                *(_cell(row.name), report.passed, row.total),
                *(row.stats[name] for name in stats),
                "late" * row.submission.is_late,
                _cell(report.file if row.submission.programs else ""),
                _cell(_on_one_line(problem)),
                _cell(" | ".join([*row.remarks, *report.notes])),
                *marks[: len(cases)],
            ]
        )
    return table.getvalue()


def _on_one_line(message: str) -> str:
    """Without the indented excerpts, whose carets mean nothing in a cell."""
    return " | ".join(line for line in message.split("\n") if not line.startswith("  "))


def _cell(text: str) -> str:
    return _FORMULA.sub(r"\1'", clip(text, LONGEST_CELL))


def as_junit(
    rows: Sequence[GradedSubmission],
    rules: GradingRules,
    details: Callable[[GradedSubmission, int], list[str]],
) -> str:
    """A suite for each submission, and a test for each case."""
    root = ElementTree.Element("testsuites", name="isaldbg")
    for row in rows:
        report, name = row.report, visible(row.name)
        suite = _add(root, "testsuite", name=name, file=visible(report.file))
        facts = {"late": "true"} if row.submission.is_late else {}
        if rules.for_each_case.stats:
            facts |= {key: str(value) for key, value in row.stats.items() if value is not None}
        if facts:
            properties = _add(suite, "properties")
            for key, value in facts.items():
                _add(properties, "property", name=key, value=value)
        if report.error:
            test = _add(suite, "testcase", classname=name, name="reading the program")
            _add(test, "error", report.error, message=_on_one_line(report.error))
        elif not report.results:
            test = _add(suite, "testcase", classname=name, name="its own tests")
            _add(test, "skipped", message="it has no @test line")
        for number, result in enumerate(report.results, start=1):
            title = f"case {number}: {brief_list(result.case.inputs)}"
            test = _add(suite, "testcase", classname=name, name=title)
            if not result.passed:
                message = f"expected {brief_list(result.case.expected)}; actual {result.got}"
                _add(test, "failure", "\n".join(details(row, number)), message=message)
        if notes := [*row.remarks, *report.notes]:
            _add(suite, "system-out", "\n".join(notes))
    counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for element in (root, *root):
        for attribute, tag in counted.items():
            element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add(
    parent: ElementTree.Element, tag: str, text: str = "", **attributes: str
) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, {k: _legal(v) for k, v in attributes.items()})
    element.text = _legal(text)
    return element


def _legal(text: str) -> str:
    """XML has no way to write these characters, not even by number."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
