"""Writes a worksheet: a trace table to fill in on paper, and its answer key."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from math import ceil
from string import Template
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.session import describe
from isaldbg.core.session.describe import NodeView, StepView
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.core.text.display import brief, brief_list, clip
from isaldbg.export.common import (
    asset,
    innermost_depths,
    listing,
    name_of,
    ring_of,
    run_to_range_end,
)

MAX_ROWS = 300  # ten pages or more, and as many for the key
SUGGESTED_ROWS = 30  # the range that is offered in place of one that is too long
FILLED_ROWS = 2  # the start, and one worked example
# A student must copy these out in every row, so they are kept small.
NODES = 24
FRAMES = 4
NAME_WIDTH = 12
WHOLE_LINES = 200  # a longer source is cut to the lines that run
LINE_MM, PADDING_MM = 5, 3  # the height of a blank, for handwriting
MOST_WRITTEN_LINES = 8  # in one blank, so that several rows still fit on a page
WRITTEN_WIDTH = 38  # characters that a hand fits across the ring's column


class _WorksheetRow(NamedTuple):
    """A move, and the state after it. The first row has only a state."""

    step: int
    move: StepView | None
    edits: str
    ring: list[NodeView | int]  # a number stands for so many nodes that are left out
    pointers: list[int]
    jp: int
    stack: str


def worksheet_of(session: Session, first: int, last: int | None) -> str:
    """Return the worksheet for a range of steps as HTML, leaving the session at its last step."""
    program, rows = session.debugger.program, _rows(session, first, last)
    table = _TraceTable(program, rows)
    exercise, key = table.html(is_key=False), table.html(is_key=True)
    if describe.registers(session).ip is None:  # it has halted
        ending = '<p class="ending">Output, the whole ring from p: {}</p>'
        exercise += ending.format('<span class="blank"></span>')
        key += ending.format(f"<code>{escape(describe.output_text(session))}</code>")
    lines = (program.lines[row.move.position - 1] for row in rows if row.move)
    return Template(asset("worksheet.html")).substitute(
        title=escape(name_of(program)),
        input=escape(brief_list(session.debugger.inputs)),
        steps=f"steps {first:,} to {rows[-1].step:,}",
        style=asset("worksheet.css"),
        program="\n".join(_listing(program, lines)),
        advice=" ".join(table.advice()),
        exercise=exercise,
        key=key,
    )


def _rows(session: Session, first: int, last: int | None) -> list[_WorksheetRow]:
    """Run through the range, making a row for its start and for each token or macro."""
    debugger = session.debugger
    run_to_range_end(session, first, first if last is None else min(first, last), most=0)
    edits = defaultdict(list)
    for edit in view_of(session).edits:
        edits[edit.step].append(edit.describe())
    rows = [_row(session, None, edits[first])]
    while (move := describe.next_step(session, whole_macro=True)) and rows[-1].step != last:
        if len(rows) > MAX_ROWS:
            raise IsalError(
                f"a worksheet holds at most {MAX_ROWS} rows, and this would be more; choose a "
                f"range, as in --from {first} --to {rows[SUGGESTED_ROWS].step}, or a smaller input"
            )
        is_whole = last is None or move.step <= last
        debugger.goto(move.step if is_whole else rows[-1].step + 1)
        done = describe.last_step(session, whole_macro=is_whole and len(move.positions) > 1)
        # After a what-if edit at its end, a macro cannot be described as done. Its forecast serves.
        if not done or (is_whole and done.positions != move.positions):
            done = move
        rows.append(_row(session, done, edits[debugger.current_step]))
    if len(rows) == 1:
        cause = "the range" if last == first else "the run"
        raise IsalError(f"{cause} ends at step {first:,}, so a worksheet would have no row")
    return rows


def _row(session: Session, move: StepView | None, edits: list[str]) -> _WorksheetRow:
    now = describe.registers(session)
    ring = ring_of(session, now, NODES)
    depths = reversed(innermost_depths(now.depth, FRAMES))
    returns = ["…"] if now.depth > FRAMES else []
    returns += (str(describe.frame(session, depth).return_to) for depth in depths)
    return _WorksheetRow(
        now.step, move, ", ".join(edits), ring.pieces, ring.pointers, now.jp, " ".join(returns)
    )


def _listing(program: Program, needed: Iterator[int]) -> Iterator[str]:
    """Yield the HTML rows of the program's listing: line, positions, code and comment."""
    shown = listing(program, WHOLE_LINES, needed)
    for line, (code, comment) in shown.items():
        if code or comment:
            positions = program.positions_on(line)
            span = str(positions[0]) if positions else ""
            if len(positions) > 1:
                span += f"–{positions[-1]}"
            remark = f"<i>{escape(comment)}</i>"
            cells = f"<td>{escape(code)}<td>{remark}" if code else f'<td colspan="2">{remark}'
            yield f"<tr><td>{line}<td>{span}{cells}"
    if len(shown) < len(program.source_lines):
        yield '<tr><td><td><td colspan="2"><i>Lines that do not run here are left out.</i>'


class _TraceTable:
    """Renders the rows as an HTML table, either with blanks or as the key."""

    def __init__(self, program: Program, rows: Sequence[_WorksheetRow]) -> None:
        self._program, self._rows = program, rows
        self._node_labels = _node_labels(
            [x for row in rows for x in row.ring if not isinstance(x, int)]
        )
        self._has_stack = any(row.stack for row in rows)
        # Every blank is as tall as the fullest needs, so that none gives its answer away.
        longest = max(len(" ".join(self._nodes(row.ring))) for row in rows)
        lines = min(ceil(longest / WRITTEN_WIDTH), MOST_WRITTEN_LINES)
        self._height = PADDING_MM + LINE_MM * lines

    def advice(self) -> Iterator[str]:
        """Yield the instructions that these rows call for."""
        if self._has_stack:
            yield "The stack holds the positions to return to, the newest last."
        if any(row.move and len(row.move.positions) > 1 for row in self._rows):
            yield "A macro takes one row, though the step numbers count its tokens."
        if any(isinstance(node, int) for row in self._rows for node in row.ring):
            yield "Of a large ring, write only the nodes near the pointers."

    def html(self, is_key: bool) -> str:
        names = ["Step", "Line", "Runs", "Ring", "p", "s", "t", "JP"]
        if self._has_stack:
            names.append("Stack")
        head = "".join(f'<th scope="col" class="{name.lower()}">{name}' for name in names)
        body = "\n".join(
            self._html_row(row, is_filled=is_key or index < FILLED_ROWS)
            for index, row in enumerate(self._rows)
        )
        return (
            f'<table class="trace" style="--blank: {self._height}mm">\n'
            f"<thead><tr>{head}</thead>\n<tbody>\n{body}\n</tbody></table>\n"
        )

    def _html_row(self, row: _WorksheetRow, is_filled: bool) -> str:
        line, runs = "", "start"
        if row.move:
            line = str(self._program.lines[row.move.position - 1])
            runs = self._what_runs(row.move)
        if row.edits:
            runs += f"<small>then {escape(row.edits)}</small>"
        answers = self._answers(row)
        if is_filled:
            opening, cells = "<tr>", "".join(f"<td>{answer}" for answer in answers)
        else:
            opening, cells = '<tr class="open">', "<td>" * len(answers)
        return f'{opening}<th scope="row">{row.step:,}<td>{line}<td>{runs}{cells}'

    def _what_runs(self, move: StepView) -> str:
        """Name the token or macro, with whatever a student could not work out from the listing."""
        text = f"<b>{escape(clip(move.token))}</b>"
        if move.change and move.change.old is None and move.change.number in self._node_labels:
            text += f"<small>new: {self._node_labels[move.change.number]}</small>"
        if len(move.positions) > 1:
            # A call macro is two rows, and the listing does not show where it is cut.
            if move.after.depth > move.before.depth:
                text += f"<small>returns to {move.positions.stop}</small>"
            elif move.positions.start > self._program.span(move.position).start:
                text += "<small>the rest of the macro</small>"
        return text

    def _answers(self, row: _WorksheetRow) -> list[str]:
        """List the cells that a student fills in: the ring, p, s, t, JP and the stack."""
        ring = " ".join(f"<span>{node}</span>" for node in self._nodes(row.ring))
        if row.move:
            ring += f"<small>{escape(row.move.sentence)}</small>"
        nodes = (row.ring[index] for index in row.pointers)
        pointers = [self._node_labels[node.number] for node in nodes if not isinstance(node, int)]
        answers = [ring, *pointers, str(row.jp)]
        if self._has_stack:
            answers.append(row.stack or "–")
        return answers

    def _nodes(self, ring: list[NodeView | int]) -> Iterator[str]:
        for node in ring:
            if isinstance(node, int):
                yield f"… {node:,} more"
            else:
                yield f"{self._node_labels[node.number]}={escape(brief(node.value))}"


def _node_labels(nodes: Sequence[NodeView]) -> dict[int, str]:
    """Label each node for the whole table: its first name, with its number if that is shared."""
    names: dict[int, str] = {}
    for node in nodes:
        names.setdefault(node.number, clip(node.name, NAME_WIDTH))
    uses = Counter(names.values())
    return {
        number: escape(name if name and uses[name] == 1 else f"{name}#{number}")
        for number, name in names.items()
    }
