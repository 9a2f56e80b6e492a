"""Turns a draft into code for the search's interpreter, and an edit into a patch of that code."""

import re
from collections.abc import Sequence

from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.repair.editable import Change, Draft, ends_stretch
from isaldbg.core.repair.search_machine import OPCODES, Code
from isaldbg.core.text.jsontext import read_int

STOP, WAIT = OPCODES["stop"], OPCODES["W"]

Steps = tuple[tuple[int, int], ...]  # an opcode and an operand for each

_TOKEN_STEPS: dict[str, Steps] = {
    token: ((OPCODES["load"], i.constant) if i.constant else (OPCODES[token], 0),)
    for token, i in INSTRUCTIONS.items()
}
_OPERATIONS = frozenset(
    token for token, i in INSTRUCTIONS.items() if i.action is Action.STORE and "s" in i.reads
)


def code_of(tokens: Sequence[str]) -> Code:
    steps = [(STOP, 0), *(_TOKEN_STEPS[token][0] for token in tokens), (STOP, 0)]
    opcodes, operands = map(list, zip(*steps, strict=True))
    return Code(opcodes, operands, [*range(1, len(steps) + 1)], len(tokens) + 1)


def number_in(text: str) -> int | None:
    """Of a `push` or a load."""
    digits = re.fullmatch(r"(?:push |L)([+\-−–]?[0-9]+)", text)
    return read_int(re.sub("[−–]", "-", digits[1]).removeprefix("+")) if digits else None


class Patcher:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._steps = dict(_TOKEN_STEPS)
        self.code = opcodes, operands, onward, _ = code_of(draft.program.tokens)
        after_jumps = (at + 1 for at, text in enumerate(draft.texts) if ends_stretch(text))
        self._apart = {0, *(at for at in after_jumps if not draft.labels_at(at))}
        self.lines = [0, *draft.program.lines, 0]  # by slot
        self.last_slots = draft.positions[:-1]  # of each word
        for index, word in enumerate(draft.words):
            if word.text not in INSTRUCTIONS:
                # What lies between stays, for a jump that lands inside the macro.
                after = draft.positions[index + 1]
                steps = self.steps_of(word.text)
                slots = [word.position, after - 2][: len(steps)]
                for slot, step, following in zip(slots, steps, [*slots[1:], after], strict=True):
                    (opcodes[slot], operands[slot]), onward[slot] = step, following
                self.last_slots[index] = slots[-1]

    def steps_of(self, text: str) -> Steps:
        if text not in self._steps:
            keyword, _, operand = text.partition(" ")
            number = number_in(text)
            if number is None:
                number = self._draft.program.labels[operand.removeprefix("@")]
            elif 0 <= number <= LARGEST:
                keyword = "push small"
            resume = ((OPCODES["resume"], 0),) * (keyword == "call")
            self._steps[text] = ((OPCODES[keyword], number), *resume)
        return self._steps[text]

    def anchor(self, change: Change) -> int:
        """The word that a run must come to for the change to matter."""
        index, removed, _, labels = change
        return index if removed or labels or index in self._apart else index - 1

    def can_patch(self, change: Change) -> bool:
        """Not where some jumps to a word should run an insertion, and others should not."""
        index, removed, _, labels = change
        return bool(removed or (index and not labels)) or labels == self._draft.labels_at(index)

    def _ends_a_line(self, change: Change) -> bool:
        """Between two lines, an operation is more likely to end one than to begin the other."""
        return bool(self._draft.labels_at(change.index)) or change.words[-1] in _OPERATIONS

    def patched(self, changes: tuple[Change, ...], lines: list[int] | None = None) -> Code:
        """Every address keeps its meaning. `lines`, by slot, is extended to match."""
        opcodes, operands, onward, end = self.code
        opcodes, operands, onward = opcodes[:], operands[:], onward[:]
        draft, known = self._draft, self._steps
        for change in reversed(changes):
            index, removed, words, _ = change
            here, first = draft.positions[index], len(opcodes)
            for text in words:
                for opcode, operand in known.get(text) or self.steps_of(text):
                    opcodes.append(opcode)
                    operands.append(operand)
                    onward.append(len(opcodes))
            if removed:
                after = onward[self.last_slots[index + removed - 1]]
                if words:
                    onward[-1] = after
                opcodes[here], onward[here] = WAIT, first if words else after
            elif self.anchor(change) < index:
                last = self.last_slots[index - 1]
                onward[-1], onward[last] = onward[last], first
                here = last if lines and (here == end or self._ends_a_line(change)) else here
            else:  # the word moves aside, so that jumps to it land on the insertion
                opcodes.append(opcodes[here])
                operands.append(operands[here])
                onward.append(onward[here])
                opcodes[here], onward[here] = WAIT, first
                end = len(opcodes) - 1 if here == end else end
            if lines:
                lines += lines[here : here + 1] * (len(opcodes) - first)
        return Code(opcodes, operands, onward, end)

    def spliced(self, changes: tuple[Change, ...], lines: list[int] | None = None) -> Code:
        """Of plain tokens: those after a change move, and no constant does."""
        opcodes, operands = self.code.opcodes[:], self.code.operands[:]
        for change in reversed(changes):
            index, removed, words, _ = change
            span = slice(index + 1, index + 1 + removed)
            opcodes[span] = [_TOKEN_STEPS[text][0][0] for text in words]
            operands[span] = [_TOKEN_STEPS[text][0][1] for text in words]
            if lines:
                is_last = self.anchor(change) < index and self._ends_a_line(change)
                lines[span] = [lines[index + (not is_last)]] * len(words)
        return Code(opcodes, operands, [*range(1, len(opcodes) + 1)], len(opcodes) - 1)
