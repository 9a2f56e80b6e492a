"""Records a range of steps, and joins it with a viewer into one self-contained HTML page."""

import re
from collections.abc import Hashable, Iterable
from html import escape
from string import Template
from typing import Any

from isaldbg.core.analysis.quiz import FLOAT_TOLERANCE, Question, answer_key_of
from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.session import describe
from isaldbg.core.session.describe import NodeView, StepView
from isaldbg.core.session.frames import FrameDescriber
from isaldbg.core.session.mismatch import mismatch_at_end
from isaldbg.core.session.round_log import Round, Segment, rounds_between
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.core.text.display import brief, brief_list, clip, visible
from isaldbg.core.text.html import embedded_json, script_hash
from isaldbg.core.values import type_name
from isaldbg.export.common import (
    asset,
    cell_text,
    innermost_depths,
    listing,
    name_of,
    ring_of,
    run_to_range_end,
)

SCRIPTS = ("page-data.js", "page-draw.js", "page-predict.js", "page.js")


MAX_STEPS = 50_000  # under 10 MB, which a mail can still carry
# Each step stores these, so they bound the page's size.
NODES = 14
GROUPED_NODES = 9  # inside a call, so that they keep to one row
FRAMES = 8
STRIP_REACH = 60  # tokens kept either side of any that runs
VALUE_WIDTH = 60  # characters of a node's value
WHOLE_LINES = 3000  # a longer source is cut to the lines near those that run
SUGGESTED_STEPS = 1000  # the range that is offered in place of one that is too long

_NUMBER = re.compile(r"(?<!\w)([0-9](?:[0-9.,…]*[0-9])?)")


def page_of(recording: dict[str, Any]) -> str:
    """Put a recording, the viewer's scripts and its styles into one HTML file."""
    script = '"use strict";\n' + "\n".join(map(asset, SCRIPTS))
    return Template(asset("page.html")).substitute(
        title=escape(recording["name"]),
        data=embedded_json(recording),
        script=script,
        script_hash=script_hash(script),
        style=asset("page.css"),
    )


def record(session: Session, first: int, last: int | None) -> dict[str, Any]:
    """Run from step `first` to `last`, or to the end, and return the data that the page draws."""
    debugger, program = session.debugger, session.debugger.program
    last = run_to_range_end(session, first, last, MAX_STEPS)
    if last - first > MAX_STEPS:
        raise IsalError(
            f"a page holds at most {MAX_STEPS:,} steps, and this would be more; choose a range, "
            f"as in --from {first} --to {first + SUGGESTED_STEPS}, or a smaller input"
        )
    recorder = _PageRecorder(session)
    for step, shares in enumerate(rounds_between(session, first, last), start=first):
        debugger.goto(step)
        recorder.add_step(shares)
    view = view_of(session)
    notes: dict[int, str] = {}
    for edit in view.edits:
        notes[edit.step] = f"{notes.get(edit.step, '')}What if: {edit.describe()}. "
    for step, note in debugger.bookmarks.items():
        notes[step] = notes.get(step, "") + visible(note or "Bookmark")
    case = session.cases.case_for(debugger.inputs)
    return {
        "name": name_of(program),
        "input": brief_list(debugger.inputs),
        "first": first,
        "length": len(program),
        "reach": STRIP_REACH,
        "tolerance": FLOAT_TOLERANCE,
        **_program_near(program, recorder.positions),
        "notes": {step: note for step, note in notes.items() if first <= step <= last},
        "output": view.output or None,
        "expected": brief_list(case.case.expected) if case else None,
        "mismatch": mismatch_at_end(session, case) if case else None,
        "limit": view.end.limit if view.end and view.at_end else "",
        "pool": list(recorder.pool),
        "steps": recorder.steps,
    }


class _PageRecorder:
    """Encodes steps compactly, as indices into a pool of values.

    The fields of each record are in the order in which page-data.js reads them.
    """

    def __init__(self, session: Session) -> None:
        self.steps: list[list[Any]] = []
        self.positions: set[int] = set()
        # Steps repeat themselves, so each thing is stored once and named by its index.
        self.pool: dict[Hashable, int] = {None: 0}
        self._session = session
        self._segments: dict[Segment, int] = {}
        self._round: Round = ()
        self._stack_and_lines = 0

    def add_step(self, shares: Round) -> None:
        """Record the session's current step. `shares` holds the lines' effects to show at it."""
        session, program = self._session, self._session.debugger.program
        now, last = describe.registers(session), describe.last_step(session)
        ip = now.ip or len(program) + 1
        coming, describer = describe.next_step(session), FrameDescriber(session)
        grouping = describer.grouping()
        capacity = GROUPED_NODES if grouping and now.depth else NODES
        ring = ring_of(session, now, capacity, grouping, last, coming)
        labels = self._intern(tuple(zip(ring.frames, ring.parts, strict=True)))
        if shares is not self._round:  # the stack changes only with the round
            self._round = shares
            self._stack_and_lines = self._intern(
                (now.depth, self._frames(now.depth), self._shares(shares))
            )
        fields = [
            self._intern((ip, now.jp, last.position if last else 0, describe.phase(session))),
            self._intern(tuple(map(self._node, ring.pieces))),
            self._intern((*ring.pointers, labels, self._frame_states(describer, now.depth))),
            self._stack_and_lines,
            self._step(last),
            self._step(coming),
            self._question(describe.question(session)),
        ]
        if program.macro_at(ip) or (last and program.macro_at(last.position)):
            last_macro = _if_macro(describe.last_step(session, whole_macro=True))
            next_macro = _if_macro(describe.next_step(session, whole_macro=True))
            if last_macro or next_macro:
                fields += [self._step(last_macro), self._step(next_macro)]
        self.steps.append(fields)
        self.positions.add(ip)

    def _intern(self, item: Hashable) -> int:
        """Return an item's index in the pool, adding it if it is new."""
        return self.pool.setdefault(item, len(self.pool))

    def _sentence(self, text: str) -> tuple[int, ...]:
        """Encode a sentence as its wording, and then each of its numbers.

        Few sentences recur whole, but these parts do.
        """
        parts = _NUMBER.split(text)
        return self._intern(tuple(parts[::2])), *map(self._intern, parts[1::2])

    def _step(self, step: StepView | None) -> Hashable:
        if step is None:
            return 0
        wording, *numbers = self._sentence(step.sentence)
        # The changed node is highlighted only once the step has been taken.
        is_past = step.step == self._session.debugger.current_step
        changed = step.change.number if step.change and is_past else 0
        kind = self._intern((wording, step.token, len(step.positions), step.is_no_op))
        return (kind, changed, *numbers)

    def _question(self, question: Question | None) -> Hashable:
        if question is None:
            return 0
        wording, *numbers = self._sentence(question.text)
        return (self._intern(answer_key_of(question)), wording, *numbers)

    def _node(self, node: NodeView | int) -> int:
        if isinstance(node, int):
            return self._intern(node)
        about = self._intern((type_name(node.value), visible(node.name), node.role))
        return self._intern((node.number, brief(node.value, VALUE_WIDTH), node.owner, about))

    def _frames(self, top: int) -> tuple[int, ...]:
        frames = (describe.frame(self._session, depth) for depth in innermost_depths(top, FRAMES))
        return tuple(self._intern((one.title, one.return_to)) for one in frames)

    def _frame_states(self, describer: FrameDescriber, top: int) -> int:
        """Encode the line and the values of each frame of `_frames`, and then of main."""
        if not self._session.debugger.program.makes_calls:
            return 0
        states = describer.states([*innermost_depths(top, FRAMES), 0]).values()
        rows = ((state.line, visible(" ".join(state.values))) for state in states)
        return self._intern(tuple(map(self._intern, rows)))

    def _shares(self, shares: Round) -> tuple[int, ...]:
        return tuple(self._intern((self._segment(one), stop)) for one, stop in shares)

    def _segment(self, segment: Segment) -> int:
        """Encode the effects of a segment's lines.

        Each pass's end is counted from the segment's start, so that like passes are stored once.
        """
        if segment not in self._segments:
            start = min((one.start for one in segment.passes.values()), default=0)
            passes = []
            for line, one in segment.passes.items():
                wording, *numbers = self._sentence(one.text)
                stop = None if one.stop is None else one.stop - start
                passes.append((self._intern((line, stop, one.has_no_op, wording)), *numbers))
            self._segments[segment] = self._intern((start, *passes))
        return self._segments[segment]


def _if_macro(step: StepView | None) -> StepView | None:
    """Keep a move only if it covers several tokens."""
    return step if step and len(step.positions) > 1 else None


def _program_near(program: Program, positions: Iterable[int]) -> dict[str, Any]:
    """Collect the tokens, macros, labels and lines within `STRIP_REACH` of the positions."""
    near: list[int] = []
    for at in sorted(positions):
        start = max(at - STRIP_REACH, near[-1] + 1 if near else 1)
        near += range(start, min(at + STRIP_REACH, len(program)) + 1)
    macros = {macro.positions for macro in map(program.macro_at, near) if macro}
    return {
        "tokens": {
            at: (
                program.tokens[at - 1],
                program.lines[at - 1],
                program.columns[at - 1],
                program.width(at),
            )
            for at in near
        },
        "macros": sorted((one.start, one.stop, cell_text(program, one.start)) for one in macros),
        "labels": {at: clip(program.label_at[at]) for at in near if at in program.label_at},
        "lines": listing(program, WHOLE_LINES, (program.lines[at - 1] for at in near)),
    }
