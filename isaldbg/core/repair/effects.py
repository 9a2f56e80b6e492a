"""Tells which edits have the same effect, so that only one of them need be run on the cases.

An edit's effect is what the basic block round it does to rings like those that the block meets.
"""

from collections.abc import Hashable

from isaldbg.core.language.instructions import Action
from isaldbg.core.repair.baseline import Baseline
from isaldbg.core.repair.editable import Edit, EditableProgram, Word
from isaldbg.core.repair.patching import STOP
from isaldbg.core.repair.search_machine import RunState, SlotCode
from isaldbg.core.values import Value

MAX_SAMPLE_NODES = 100  # comparing larger rings would cost more than running the cases
SAMPLE_TEXT_LENGTH = 24  # room for slices between the small numbers that go with texts


class EffectFinder:
    """Works out the effects of one program's edits."""

    def __init__(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self._blocks = _basic_blocks(baseline.base)
        self._samples: dict[int, list[RunState]] = {}  # by the first word of a block

    def effect_of(self, edit: Edit, code: SlotCode | None) -> Hashable:
        """Give a key that edits with one effect share; None if the edit is not inside one block."""
        baseline, base = self._baseline, self._baseline.base
        first, last = edit.changes[0], edit.changes[-1]
        block = self._blocks[baseline.patcher.anchor(first)]
        if not code or baseline.patcher.anchor(last) >= block.stop or last.stop > block.stop:
            return None
        if any(_ends_block(word) for change in edit.changes for word in change.words):
            return None
        samples = self._samples_at(block.start)
        if not samples:
            return None
        growth = sum(change.growth for change in edit.changes) if edit.keeps_constants else 0
        # A macro that ends the block leaves s and t the same, wherever they were.
        s_and_t_matter = block.stop == len(base) or not base.words[block.stop].macro

        effect: list[object] = [block.start, growth]
        exit_slot = base.positions[block.stop] + growth
        opcode, code.opcodes[exit_slot] = code.opcodes[exit_slot], STOP
        for sample in samples:
            _, state, _ = baseline.budget.run(
                baseline.runs[0].roomy, code, sample, len(code.opcodes)
            )
            slots, values = state.ring_slots(), state.values
            ring = [values[slot] for slot in slots]
            effect += (*ring, *map(type, ring), state.jp)
            if s_and_t_matter:
                effect += slots.index(state.s), slots.index(state.t)
        code.opcodes[exit_slot] = opcode
        return tuple(effect)

    def _samples_at(self, index: int) -> list[RunState]:
        """Make states like the smallest and the largest that were seen in front of a word."""
        if index not in self._samples:
            slot = self._baseline.base.positions[index]
            states = [state for run in self._baseline.runs for state in run.states.get(slot, ())]
            states = [state for state in states if state.size < MAX_SAMPLE_NODES]
            self._samples[index] = []
            if states:
                smallest = min(states, key=lambda state: state.size)
                largest = max(states, key=lambda state: state.size)
                self._samples[index] = [
                    _scrambled(smallest, is_second=False),
                    _scrambled(largest, is_second=True),
                ]
        return self._samples[index]


def _ends_block(word: Word) -> bool:
    """Whether a word may jump, or depends on positions through JP."""
    i = word.instruction
    if i is None:
        return word.may_jump
    return i.may_jump or i.reads_jp or i.action is Action.SET_JP


def _basic_blocks(base: EditableProgram) -> list[range]:
    """For each word, and the end, find the words round it that nothing jumps into or out of."""
    blocks: list[range] = []
    start = 0
    for index in range(len(base) + 1):
        is_exit = index == len(base) or _ends_block(base.words[index])
        if is_exit or base.labels_at(index):
            blocks += [range(start, index)] * (index - start)
            start = index
        if is_exit:
            blocks.append(range(index, index))
            start = index + 1
    return blocks


def _scrambled(state: RunState, is_second: bool) -> RunState:
    """Give a state values that no two blocks treat alike by chance.

    A quotient or a root may lose them all in one order of sizes, so the second sample has the
    other. It also has the other parity, or a remainder of 2 would look like a constant.
    """
    has_text = any(type(value) is str for value in state.values)
    values: list[Value] = []
    for slot, value in enumerate(state.values):
        rank = len(state.values) - 1 - slot if is_second else slot
        if has_text:
            number = 1 + 2 * rank  # small enough to be an index
        else:  # odd, far apart, and with no simple relation among them
            number = 17 * 5 ** (rank % 9) + 6 * rank * rank
            if is_second:
                number += 1
        if isinstance(value, bool):
            values.append(not value if is_second else value)
        elif isinstance(value, str):  # of letters that no other has
            first = ord("Ā") + SAMPLE_TEXT_LENGTH * slot
            values.append("".join(map(chr, range(first, first + SAMPLE_TEXT_LENGTH))))
        else:
            values.append(number + 0.37 if isinstance(value, float) else number)
    return state._replace(values=values)
