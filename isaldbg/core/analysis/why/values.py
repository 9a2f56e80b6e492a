"""Makes the entries for values: the write that made one, its operands, and the rounds of a loop."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from isaldbg.core.analysis.why import queries
from isaldbg.core.analysis.why.backward_search import BackwardSearch, HitCount
from isaldbg.core.analysis.why.entries import Entry, edit_entry, entry_at, macro_events, source_word
from isaldbg.core.analysis.why.pointers import (
    origin_phrase,
    pointer_entries,
    pointer_entry,
    pointer_origin,
)
from isaldbg.core.analysis.why.queries import aimed_at, is_update
from isaldbg.core.explain.formulas import (
    JP,
    formula_in_names,
    formula_in_values,
    jp_node,
    operand_nodes,
    operands,
    result_text,
    value_text,
)
from isaldbg.core.explain.node_names import Titles, noun_phrase, title_of
from isaldbg.core.explain.sentences import why_nothing
from isaldbg.core.language.instructions import Action
from isaldbg.core.machine.events import Event, Focus, Node
from isaldbg.core.machine.naming import Qualifier
from isaldbg.core.values import Value, same

LEAST_ROUNDS = 3  # fewer are not folded
LISTED_ROUNDS = 10  # more are grouped by powers of this
# When the tree opens by itself, the plain flow of values comes first: these count as deeper.
BRANCH_DELAY = 1
POINTER_DELAY = 1
ROUNDS_DELAY = 4

# The node that each ancestor of an entry wrote, by its position and depth of calls. To meet such a
# place again is a loop. A recursion is not folded, as its calls need not follow from one another.
AncestorWrites = Mapping[tuple[int, int], int]


class Provenance:
    """Builds the tree of the writes that led to a value."""

    def __init__(self, search: BackwardSearch) -> None:
        self.search = search
        self.program = search.program

    def root(self, node: Node, focus: Focus, pointer: str) -> Entry:
        """Make the top entry, for a node's present value.

        `pointer` is the one through which the node was asked for, if any.
        """
        search = self.search
        entry, *no_ops = self.values(node, search.now, {})
        has_halted = focus.ip > len(self.program) and node.number != JP

        pointers = [pointer] if pointer else []
        if has_halted and pointer != "p":
            pointers.append("p")  # the output starts there

        def below() -> Iterator[Entry]:
            yield from no_ops
            own = entry.load() if entry.load else ()
            yield from (replace(x, delay=BRANCH_DELAY) if x.kind == "branch" else x for x in own)
            if has_halted and focus.size > 1 and node.birth:
                yield from self._insertion(node, entry)
            for x in pointers:
                one = pointer_origin(search, x, focus.node(x), search.now)
                text = f"{x} {'ended' if has_halted else 'is'} {origin_phrase(search, one)}"
                # In a ring of one node, p cannot be on the wrong one.
                delay = POINTER_DELAY if focus.size > 1 else ROUNDS_DELAY
                yield replace(pointer_entry(search, one, text), delay=delay)
            if has_halted:
                shown = {x.step for x in own if x.kind == "branch"}
                yield from (
                    x for x in self._branch(search.now, BRANCH_DELAY) if x.step not in shown
                )

        is_leaf = not (no_ops or entry.load or pointers)
        return replace(entry, delay=0, load=None if is_leaf else lambda: list(below()))

    def values(self, node: Node, step: int, ancestors: AncestorWrites) -> list[Entry]:
        """List what gave a node its value at a step, and then any later write that failed."""
        search, edit = self.search, self.search.last_edit(node.number, step)
        since = edit.step if edit else 0
        event, failed = search.last(queries.attempts(node.number), step, since), []
        if event and event.no_op:
            failed = [self._no_op(event)]
            event = search.last(queries.writes(node.number), event.step, since)
        if event:
            return [
                self._folded(event, node, ancestors) or self._write(event, node, ancestors),
                *failed,
            ]
        if edit:
            return [
                edit_entry(edit, "value", f"{self._equals(node)}, set by a what-if edit"),
                *failed,
            ]
        origin = "as at the start" if node.number == JP else f"input {node.number}, unchanged"
        return [Entry("value", f"{self._equals(node)}: {origin}", 0), *failed]

    def _equals(self, node: Node) -> str:
        """Write a node with its value: "n = 7"."""
        return f"{title_of(node, self.program)} = {self._value_of(node)}"

    def _value_of(self, node: Node) -> str:
        if node.number == JP and isinstance(node.value, int):
            return self.program.describe_address(node.value)
        return value_text(node.value)

    def _write(self, event: Event, node: Node, ancestors: AncestorWrites) -> Entry:
        """Make the entry for one write, whose children are its pointers and operands."""
        search, instruction = self.search, event.instruction
        events = macro_events(search, event)
        if len(events) > 1 and same(node.value, _final_value(events, node)):
            return entry_at(
                search, event, "value", f"{self._equals(node)}, from {source_word(search, event)}"
            )
        used, titles = operands(instruction), Titles(self.program)
        then = _written(event, event.after) if instruction.action is Action.STORE else node
        if then.name in ("", node.name):
            titles.title(node)  # so that it has this title as an operand too, and no other has
        else:  # an argument has another name inside a call
            both = f"{title_of(node, self.program)} (as {then.name})"
            node = node._replace(name=both, qualifier=Qualifier.NONE)
        if instruction.action is Action.INSERT:
            text = f"{self._equals(node)}, still as {source_word(search, event)} inserted it"
        elif used:
            text = self._formula(event, node, titles)
        else:
            old = _written(event, event.before)
            lost = (
                f" (it was {self._value_of(old)})" if old.value and old.value != node.value else ""
            )
            text = f"{self._equals(node)}, by {instruction.token}{lost}"

        def below() -> list[Entry]:
            entries = self._operands(event, {**ancestors, _place(event): node.number})
            # A constant has no operands; why it was chosen is the nearest thing.
            return entries if used else [*entries, *self._branch(event.step, None)]

        has_pointers = bool(used or instruction.target)
        entry = entry_at(
            search,
            event,
            "value",
            text,
            key=event.step if used else None,
            delay=0 if used else None,
            load=below if has_pointers else None,
        )
        return replace(entry, step=event.step)

    def _formula(self, event: Event, node: Node, titles: Titles) -> str:
        """Write a store with its operands: "half = n ÷ two = 7 ÷ 2 = 3.5 → 3"."""
        if event.instruction.is_copy:
            (source,) = operand_nodes(event).values()
            kept = "" if same(source.value, node.value) else f" ({value_text(source.value)})"
            return f"{self._equals(node)}, copied from {titles.noun(source)}{kept}"
        names, values = formula_in_names(event, titles), formula_in_values(event)
        result = self._value_of(node) if node.number == JP else result_text(event)
        return f"{title_of(node, self.program)} = {names} = {values} = {result}"

    def _operands(self, event: Event, ancestors: AncestorWrites) -> list[Entry]:
        """List the entries for the pointers that a step used, and for the values that it read."""
        used = operands(event.instruction)
        pointers = [x for x in (*used, event.instruction.target) if x not in ("jp", "")]
        entries = pointer_entries(self.search, event, pointers)
        nodes = {node.number: node for node in operand_nodes(event).values()}
        for node in nodes.values():
            entries += self.values(node, event.step - 1, ancestors)
        return entries

    def _no_op(self, event: Event) -> Entry:
        """Make the entry for a write that did nothing."""
        text = f"{event.instruction.token} did nothing to it: {why_nothing(event, self.program)}"
        return entry_at(
            self.search,
            event,
            "no-op",
            text,
            is_suspect=True,
            key=event.step,
            delay=0,
            load=lambda: self._operands(event, {}),
        )

    def _insertion(self, node: Node, value: Entry) -> list[Entry]:
        """List the insertion of a node of the output, which perhaps should have been deleted."""
        event = self.search.last(queries.insertion(node.number), value.step)
        if event is None:
            return []
        word, name = source_word(self.search, event), noun_phrase(node, self.program)
        text = f"{word} inserted {name}; no D deleted it"
        return [entry_at(self.search, event, "insertion", text)]

    def _branch(self, step: int, delay: int | None) -> list[Entry]:
        """List the last branch up to a step, if there was one."""
        event = self.search.last(queries.branches(), step)
        if event is None:
            return []
        tested = event.before.node(event.instruction.source)
        outcome = "jumped" if event.jumped else "did not jump"
        word, title = source_word(self.search, event), noun_phrase(tested, self.program)
        text = f"last choice: {word} {outcome}, as {title} was {value_text(tested.value)}"

        def below() -> list[Entry]:
            entries = self._operands(event, {})
            if event.jumped and not self.program.macro_at(event.position):
                entries += self.values(jp_node(event.before.jp), event.step - 1, {})
            return [*entries, *self._branch(event.step - 1, None)]

        return [
            entry_at(self.search, event, "branch", text, key=event.step, delay=delay, load=below)
        ]

    def _folded(self, event: Event, node: Node, ancestors: AncestorWrites) -> Entry | None:
        """Make one entry for all the earlier rounds, if a write is in a long enough loop."""
        if _place(event) not in ancestors or not operands(event.instruction):
            return None
        search, is_same_node = self.search, ancestors[_place(event)] == node.number
        in_place = is_same_node and is_update(event)
        if in_place:
            edit = search.last_edit(node.number, event.step)
            hit_count = search.count(
                queries.updates(node.number), event.step, edit.step if edit else 0
            )
        else:
            only = node.number if is_same_node else None
            hit_count = search.count(
                queries.writes_at(event.position, event.instruction, only), event.step
            )
        if (total := hit_count.total) < LEAST_ROUNDS:
            return None
        first = search.nth(hit_count, 0)
        start = _written(first, first.before)
        if in_place:
            text = f"{self._equals(node)}, after {total:,} updates from {self._value_of(start)}"
        else:
            text = f"{self._equals(node)}, in round {total:,} of this {event.instruction.token}"

        def below() -> list[Entry]:
            earliest = self.values(start, first.step - 1, ancestors) if in_place else []
            ends = (range(1), range(1, total - 1), range(total - 1, total))
            rounds = [self._rounds(hit_count, part, ancestors) for part in ends]
            if not in_place:  # the first round is what leads on to the inputs
                rounds[0] = replace(rounds[0], delay=0)
            return [*earliest, *rounds]

        key = ("rounds", event.step)
        return entry_at(search, event, "rounds", text, key=key, delay=ROUNDS_DELAY, load=below)

    def _rounds(self, hit_count: HitCount, part: range, ancestors: AncestorWrites) -> Entry:
        """Make the entry for one round, or for a range that opens into smaller ranges."""
        event = self.search.nth(hit_count, part[-1])
        node = _written(event, event.after)
        if len(part) == 1:
            entry = self._no_op(event) if event.no_op else self._write(event, node, ancestors)
            return replace(entry, text=f"round {part.stop:,}: {entry.text}", delay=None)
        size = 1
        while len(part) > size * LISTED_ROUNDS:
            size *= LISTED_ROUNDS
        starts = range(part.start - part.start % size, part.stop, size)
        parts = [range(max(at, part.start), min(at + size, part.stop)) for at in starts]
        text = f"rounds {part.start + 1:,}–{part.stop:,}, up to {self._equals(node)}"
        return entry_at(
            self.search,
            event,
            "rounds",
            text,
            load=lambda: [self._rounds(hit_count, each, ancestors) for each in parts],
        )


def _place(event: Event) -> tuple[int, int]:
    return event.position, event.before.depth


def _written(event: Event, focus: Focus) -> Node:
    """Give the node that a step writes, from its `before` or its `after`."""
    return jp_node(focus.jp) if aimed_at(event) == JP else focus.node(event.instruction.target)


def _final_value(events: list[Event], node: Node) -> Value:
    """Give the value that a macro leaves in a node, once all its steps have run."""
    last = next(event for event in reversed(events) if aimed_at(event) == node.number)
    return last.after.jp if node.number == JP else last.after.p.value
