"""The debugger that the command line, the screen and the editor adapter all drive."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from isaldbg.core.debug.breakpoints import Breakpoint, is_instruction_kind
from isaldbg.core.debug.displays import Displays
from isaldbg.core.debug.navigation import Navigator, Stop
from isaldbg.core.debug.reload.bookmarks import LostNote, carry_bookmarks
from isaldbg.core.debug.reload.breakpoints import carry_breakpoints, renamed_nodes
from isaldbg.core.debug.reload.same_step import StepMatcher
from isaldbg.core.debug.search import SEARCH_BUDGET
from isaldbg.core.errors import IsalError
from isaldbg.core.explain.sentences import explain
from isaldbg.core.history.history import History, Tuning
from isaldbg.core.history.replay import Timeline
from isaldbg.core.history.what_if import (
    MOVABLE,
    EditLog,
    MovePointer,
    SetValue,
    WhatIfEdit,
    apply_and_record,
)
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.expressions import Expression
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.naming import slot_named
from isaldbg.core.machine.snapshot import Snapshot, snapshot_of
from isaldbg.core.machine.state import starting_values
from isaldbg.core.text.display import brief, clip, plural
from isaldbg.core.text.lists import check_values
from isaldbg.core.values import Value, a_type, same_values


class Debugger(Navigator):
    """Runs a program forwards and backwards, with breakpoints, what-if edits and bookmarks.

    `inputs` defaults to the program's `@input`. `max_steps` bounds how far one search may run
    forwards; None lifts the bound.
    """

    def __init__(
        self,
        program: Program,
        inputs: Sequence[Value] | None = None,
        *,
        limits: Limits | None = None,
        max_steps: int | None = SEARCH_BUDGET,
        _tuning: Tuning | None = None,
    ) -> None:
        tuning = _tuning or Tuning()
        values = starting_values(program, inputs)
        timeline = Timeline(Engine(program, tuning.hot), values, limits or Limits())
        super().__init__(timeline, tuning, max_steps)
        self.bookmarks: dict[int, str] = {}  # each bookmarked step's note
        self.lost_notes: list[LostNote] = []  # those that have no step in this run
        self.displays = Displays()
        self._inputs_given = inputs is not None
        # Each edit, with the later edits that making it dropped.
        self._undo_stack: list[tuple[WhatIfEdit, tuple[WhatIfEdit, ...]]] = []
        self.undone: set[WhatIfEdit] = set()  # taken back on purpose, so they are no lost work

    @property
    def program(self) -> Program:
        return self._history.timeline.program

    @property
    def inputs(self) -> tuple[Value, ...]:
        return self._history.timeline.inputs

    @property
    def breakpoints(self) -> tuple[Breakpoint, ...]:
        return self._breakpoints.all

    def snapshot(self) -> Snapshot:
        """Return a copy of the machine's state at the current step."""
        return snapshot_of(self._history.machine)

    def evaluate(self, expression: str) -> Value:
        """Return an expression's value at the current step."""
        value = Expression(expression, self.program.node_names).evaluate(self._history.machine)
        if isinstance(value, float) and not isfinite(value):
            raise IsalError(f"{clip(expression)} is too large for a float")
        return value

    def explain_last(self) -> str | None:
        """What the last step did; None at step 0."""
        if self._history.last_result is None:
            self.goto(self.current_step)
        event = self._history.last_event
        return explain(event, self.program) if event else None

    def explain_next(self) -> str | None:
        """What the next step will do; None at the end."""
        event = self._history.peek()
        return explain(event, self.program, future=True) if event else None

    def add_breakpoint(self, location: int | str, condition: str | None = None) -> Breakpoint:
        """Break at a position, a label, "line:N", "any K", "any no-op" or "any step"."""
        text = str(location).strip()
        if text.startswith("any ") or (
            is_instruction_kind(text) and text not in self.program.labels
        ):
            return self._breakpoints.add_kind(text.removeprefix("any ").strip(), condition)
        return self._breakpoints.add("position", self.program.locate(text), condition)

    def watch(self, subject: int | str, condition: str | None = None) -> Breakpoint:
        """Stop when a node changes. If no node has the name now, watch every node that gets it."""
        node = self._parse_node(subject)
        if isinstance(node, str):
            if slot_named(self._history.machine, node) is None:
                return self._breakpoints.add("watch", node, condition)
            return self._breakpoints.add("watch", self.node_number(node), condition, node)
        if not node:
            raise IsalError("there is no node #0: they count from 1")
        return self._breakpoints.add("watch", node, condition, self._node_name(node))

    def remove_breakpoint(self, number: int) -> None:
        self._breakpoints.remove(number)

    def enable_breakpoint(self, number: int, enabled: bool = True) -> None:
        self._breakpoints.enable(number, enabled)

    def set_value(self, subject: int | str, value: Value) -> Stop:
        """Give a node another value at this step, as a what-if edit. Later edits are dropped."""
        node, (value,) = self.node_number(subject), check_values([value])
        m = self._history.machine
        edit = apply_and_record(SetValue(m.step, node, value), m.copy())
        assert isinstance(edit, SetValue)
        stop, stored = self._edit(edit), edit.value
        if stored == value:
            return stop
        loss = f"{brief(value)} became {brief(stored)}: {self.node_title(node)} is {a_type(stored)}"
        return replace(stop, notes=(loss, *stop.notes))

    def move_pointer(self, pointer: str, to: int | str) -> Stop:
        """Move p, s or t to a node, or IP or JP to a location, as a what-if edit at this step."""
        if pointer not in MOVABLE:
            raise IsalError(f"'{clip(pointer)}' is not a pointer; use {', '.join(MOVABLE)}")
        if pointer in POINTERS:
            goal = self.node_number(to)
        else:
            end = len(self.program) + 1
            goal = end if str(to) == str(end) else self.program.locate(to)
        m = self._history.machine
        return self._edit(apply_and_record(MovePointer(m.step, pointer, goal), m.copy()))

    def undo(self) -> Stop:
        """Take back the last edit, and bring back any that it dropped."""
        if not self._undo_stack:
            raise IsalError("there is no edit to undo")
        step, (edit, dropped) = self.current_step, self._undo_stack[-1]

        def move() -> None:
            history = self._history
            rewrite = history.rewrite_future if edit.step > step else history.rewrite
            rewrite(history.timeline.edits.replace_last(1, dropped), edit.step)
            self._undo_stack.pop()
            self.undone.add(edit)
            self._history.seek(step)

        stop = self._move(move)
        undone = f"undone: {edit.describe()} at step {edit.step:,}"
        return stop if stop.reason == "cancelled" else replace(stop, message=undone)

    def restart(self, inputs: Sequence[Value] | None = None) -> Stop:
        """Go to step 0. With inputs, start a new run on them."""
        if inputs is None:
            return self.goto(0)
        old, values = self._history.timeline, starting_values(self.program, inputs)
        notes = self._start_new_run(Timeline(old.engine, values, old.limits), self._new_matcher())
        self._inputs_given = True
        return replace(self._describe_stop(None), notes=notes)

    def reload(self, program: Program, keep_place: bool = False) -> Stop:
        """Start a new run of an edited program, and carry breakpoints and bookmarks over to it.

        With `keep_place`, go to the step that matches the current one, or the nearest earlier
        match.
        """
        old, step, matcher = self._history.timeline, self.current_step, self._new_matcher()
        inputs = self.inputs if self._inputs_given else starting_values(program, None)
        new = Timeline(Engine(program, self._history.tuning.hot), inputs, old.limits)
        renamed = renamed_nodes(old.program, program)
        notes: tuple[str, ...] = ()
        is_same_run = same_values(inputs, old.inputs) and program.tokens == old.program.tokens
        if is_same_run:
            names = {name: name for name in program.node_names} | renamed
            edits = (replace(edit, name=names.get(edit.name, "")) for edit in old.edits.all)
            self.adopt(replace(new, edits=EditLog(edits)))
        else:
            notes = self._start_new_run(new, matcher)
        kept, remarks = carry_breakpoints(self.breakpoints, old.program, program, renamed)
        self._breakpoints.replace_all(kept)
        self.displays.rename(renamed)
        if keep_place and not is_same_run:
            step = matcher.nearest_step(old, step, new)
        stop = self.goto(step) if keep_place and step else self._describe_stop(None)
        return replace(stop, notes=(*remarks, *notes, *stop.notes))

    def carry_notes_from(self, old: Timeline) -> tuple[str, ...]:
        """Move bookmarks that were made in the run `old` to the matching steps of this run."""
        new, matcher = self._history.timeline, self._new_matcher()
        self.bookmarks, self.lost_notes, remarks = carry_bookmarks(
            self.bookmarks, self.lost_notes, old, new, matcher
        )
        return remarks

    def adopt(self, timeline: Timeline) -> None:
        """Go to step 0 of another run, whose edits can then be undone.

        Breakpoints, bookmarks and displays stay as they are.
        """
        self._history = History(timeline, self._history.tuning, self._token)
        self._breakpoints.program = timeline.program
        self._history.frontier = timeline.edits.last_step
        self._undo_stack = [(edit, ()) for edit in timeline.edits.all]

    def take_over(self, other: "Debugger") -> None:
        """Change to another debugger's run of this program, with its breakpoints and displays.

        Its bookmarks replace ours, which become lost notes unless it has the same text.
        """
        if other.inputs != self.inputs:
            self._inputs_given = True
        old, texts = self._history.timeline, set(other.bookmarks.values())
        texts.update(note.text for note in other.lost_notes)
        own = [LostNote(step, text, old) for step, text in self.bookmarks.items()]
        others = [note for note in (*own, *self.lost_notes) if note.text not in texts]
        self.adopt(other._history.timeline)
        self._breakpoints.extend(other.breakpoints)
        self.displays.extend(other.displays.by_number.values())
        self.bookmarks, self.lost_notes = dict(other.bookmarks), [*other.lost_notes, *others]

    def _edit(self, edit: WhatIfEdit) -> Stop:
        """Make a what-if edit at the current step, in place of any later ones."""
        before = self._history.timeline.edits
        dropped = before.after(edit.step)

        def move() -> None:
            self._history.rewrite(before.replace_last(len(dropped), [edit]), edit.step)
            self._undo_stack.append((edit, dropped))
            self.undone.discard(edit)

        stop = self._move(move)
        if stop.reason == "cancelled":
            return stop
        notes = [f"{plural(len(dropped), 'later edit')} dropped; undo goes back"] if dropped else []
        return replace(stop, message=f"what if: {edit.describe()}", notes=tuple(notes))

    def _new_matcher(self) -> StepMatcher:
        self._token.reset()
        return StepMatcher(self._token)

    def _start_new_run(self, new: Timeline, matcher: StepMatcher) -> tuple[str, ...]:
        """Change to a new run and carry the bookmarks over. Return what to tell the user."""
        old, before = self._history.timeline, dict(self.bookmarks)
        carried = carry_bookmarks(before, self.lost_notes, old, new, matcher)
        # A note may have been written while the search went on.
        late = [LostNote(step, text, old) for step, text in self.bookmarks.items() - before.items()]
        self.adopt(new)
        self.bookmarks, self.lost_notes = carried.bookmarks, carried.lost + late
        if old.edits:
            return (f"{plural(len(old.edits), 'edit')} of the old run dropped", *carried.remarks)
        return carried.remarks


def has_given_inputs(debugger: Debugger) -> bool:
    """Say whether the inputs were given, and are not the program's default. Only for `core`."""
    return debugger._inputs_given
