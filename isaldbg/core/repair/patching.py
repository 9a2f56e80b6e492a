"""Compiles a program for the search's machine, and turns an edit into a patch of that code."""

from collections.abc import Sequence
from typing import NamedTuple

from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import MacroKind
from isaldbg.core.repair.editable import EditableProgram, Word, WordChange
from isaldbg.core.repair.search_machine import OPCODES, SlotCode

STOP, WAIT = OPCODES["stop"], OPCODES["W"]


class _SlotContents(NamedTuple):
    opcode: int
    operand: int = 0


_TOKEN_SLOTS = {
    token: _SlotContents(OPCODES["load"], i.constant)
    if i.constant
    else _SlotContents(OPCODES[token])
    for token, i in INSTRUCTIONS.items()
}


def code_of(tokens: Sequence[str]) -> SlotCode:
    """Compile plain tokens. Slot 0 is not used, and the last slot halts."""
    slots = [_SlotContents(STOP), *(_TOKEN_SLOTS[token] for token in tokens), _SlotContents(STOP)]
    opcodes, operands = map(list, zip(*slots, strict=True))
    return SlotCode(opcodes, operands, [*range(1, len(slots) + 1)], len(tokens) + 1)


class Patcher:
    """Holds a program's code, and makes edited copies of it."""

    def __init__(self, base: EditableProgram) -> None:
        self._base = base
        self._compiled: dict[str, tuple[_SlotContents, ...]] = {
            token: (contents,) for token, contents in _TOKEN_SLOTS.items()
        }
        self.code = code_of(base.program.tokens)
        self.lines = [0, *base.program.lines, 0]  # by slot
        self._last_slots = base.positions[:-1]  # of each word
        # The words that a run does not come to simply by finishing the one before.
        after_jumps = (index + 1 for index, word in enumerate(base.words) if word.may_jump)
        self._entries = {0, *(index for index in after_jumps if not base.labels_at(index))}
        for index, word in enumerate(base.words):
            if word.macro:
                self._shorten_macro(index)

    def _shorten_macro(self, index: int) -> None:
        """Make a macro one step. Its expansion stays, for a jump that lands inside it."""
        opcodes, operands, successors, _ = self.code
        first, after = self._base.positions[index : index + 2]
        contents = self._compile(self._base.words[index])
        slots = [first, after - 2][: len(contents)]  # a call returns to its closing `Pp D`
        for slot, content, successor in zip(slots, contents, [*slots[1:], after], strict=True):
            opcodes[slot], operands[slot] = content
            successors[slot] = successor
        self._last_slots[index] = slots[-1]

    def _compile(self, word: Word) -> tuple[_SlotContents, ...]:
        if word.text not in self._compiled:
            name = str(word.macro)
            number = self._base.program.labels[word.label] if word.number is None else word.number
            if word.number == 0:
                name = "Ii"
            elif word.number and 0 < word.number <= LARGEST:
                name = "push small"
            contents = [_SlotContents(OPCODES[name], number)]
            if word.macro is MacroKind.CALL:
                contents.append(_SlotContents(OPCODES["resume"]))
            self._compiled[word.text] = tuple(contents)
        return self._compiled[word.text]

    def anchor(self, change: WordChange) -> int:
        """Give the index of the word that a run must come to for the change to matter."""
        if change.removed or change.labels_before or change.start in self._entries:
            return change.start
        return change.start - 1

    def can_patch(self, change: WordChange) -> bool:
        """False where some jumps to a word should run an insertion, and others should not."""
        if change.removed or (change.start and not change.labels_before):
            return True
        return change.labels_before == self._base.labels_at(change.start)

    def patched(self, changes: Sequence[WordChange], lines: list[int] | None = None) -> SlotCode:
        """Make edited code in which every address keeps its meaning.

        `lines`, a copy of `self.lines`, is extended to match.
        """
        opcodes, operands, successors, end = self.code
        opcodes, operands, successors = opcodes[:], operands[:], successors[:]
        for change in reversed(changes):
            here, first_new = self._base.positions[change.start], len(opcodes)
            for word in change.words:
                for opcode, operand in self._compile(word):
                    opcodes.append(opcode)
                    operands.append(operand)
                    successors.append(len(opcodes))
            if change.removed:  # the first old word becomes a detour round them all
                after = successors[self._last_slots[change.stop - 1]]
                if change.words:
                    successors[-1] = after
                opcodes[here], successors[here] = WAIT, first_new if change.words else after
            elif self.anchor(change) < change.start:  # the word before leads to the insertion
                previous = self._last_slots[change.start - 1]
                successors[-1], successors[previous] = successors[previous], first_new
                if lines and (here == end or self._ends_a_line(change)):
                    here = previous
            else:  # the word moves aside, so that jumps to it land on the insertion
                opcodes.append(opcodes[here])
                operands.append(operands[here])
                successors.append(successors[here])
                opcodes[here], successors[here] = WAIT, first_new
                if here == end:
                    end = len(opcodes) - 1
            if lines:
                lines += lines[here : here + 1] * (len(opcodes) - first_new)
        return SlotCode(opcodes, operands, successors, end)

    def spliced(self, changes: Sequence[WordChange], lines: list[int] | None = None) -> SlotCode:
        """Make edited code of plain tokens, in which later tokens move and no constant changes."""
        opcodes, operands = self.code.opcodes[:], self.code.operands[:]
        for change in reversed(changes):
            span = slice(change.start + 1, change.stop + 1)
            opcodes[span] = [_TOKEN_SLOTS[word.text].opcode for word in change.words]
            operands[span] = [_TOKEN_SLOTS[word.text].operand for word in change.words]
            if lines:
                joins_previous = self.anchor(change) < change.start and self._ends_a_line(change)
                line = lines[change.start] if joins_previous else lines[change.start + 1]
                lines[span] = [line] * len(change.words)
        return SlotCode(opcodes, operands, [*range(1, len(opcodes) + 1)], len(opcodes) - 1)

    def _ends_a_line(self, insertion: WordChange) -> bool:
        """Guess if an insertion between two lines belongs to the first, as an operation would."""
        last = insertion.words[-1].instruction
        is_operation = last is not None and last.action is Action.STORE and "s" in last.reads
        return is_operation or self._base.labels_at(insertion.start) > 0
