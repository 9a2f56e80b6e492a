"""A program as its author wrote it, word by word, and what it means to change some words."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from isaldbg.core.language.assembler import LABEL
from isaldbg.core.language.directives import DIRECTIVE
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import WORD, Line, scan


class Word(NamedTuple):
    """A token, or a macro with its operand."""

    text: str
    position: int
    line: int
    column: int  # from 0
    width: int


class Change(NamedTuple):
    """`words` take the place of `removed` words, from the one at `index`."""

    index: int  # type: ignore[assignment]
    removed: int
    words: tuple[str, ...]
    # Of an insertion where jumps land: how many of the labels there stand before it.
    labels: int = 0


class Edit(NamedTuple):
    cost: float  # how unlikely the mistake is that it undoes, as a negative logarithm
    changes: tuple[Change, ...]  # in order, and apart
    keeps_constants: bool = False  # in `.isal`, though the tokens that they point at move


class Spot(NamedTuple):
    """Where in the text an insertion may be written."""

    line: int
    kind: str  # "after" the word before, "before" the next, "alone" on a line, or on a "new" one


def ends_stretch(text: str) -> bool:
    instruction = INSTRUCTIONS.get(text)
    return bool(instruction.goto) if instruction else not text.startswith("push")


class Draft:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.lines: list[Line] = list(scan(program.source))
        self.words: list[Word] = []
        position = 1
        while position <= len(program):
            macro = program.macro_at(position)
            text = macro.text if macro else program.tokens[position - 1]
            line, column = program.lines[position - 1], program.columns[position - 1] - 1
            self.words.append(Word(text, position, line, column, program.width(position)))
            position = program.span(position).stop
        self.texts = [word.text for word in self.words]
        self.positions = [*(word.position for word in self.words), position]  # with the end's
        self.index_at = {position: index for index, position in enumerate(self.positions)}
        # Where jumps land with no label to say so; `addresses` adds them.
        self.targets: set[int] = set()

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def on_line(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for index, word in enumerate(self.words):
            found[word.line].append(index)
        return dict(found)

    @cached_property
    def label_lines(self) -> dict[int, list[int]]:
        """By the index of a word, the lines of the labels between it and the word before."""
        found = defaultdict(list)
        for line in self.lines:
            names = [label[1] for w in WORD.findall(line.code) if (label := LABEL.fullmatch(w))]
            directive = DIRECTIVE.match(line.comment)
            if directive and directive[1].lower() in ("label", "function"):
                names += WORD.findall(line.comment[directive.end() :])[:1]
            for name in names:
                if name in self.program.labels:
                    found[self.index_at[self.program.labels[name]], name].append(line.number)
        by_index = defaultdict(list)
        for (index, _), numbers in found.items():
            by_index[index].append(numbers[-1])  # a @function stands above its label
        return {index: sorted(numbers) for index, numbers in by_index.items()}

    def labels_at(self, index: int) -> int:
        return len(self.label_lines.get(index, ())) or int(index in self.targets)

    def spots(self, change: Change) -> list[Spot]:
        """Every way to write an insertion; they all run alike."""
        index, labels = change.index, self.label_lines.get(change.index, [])
        before = self.words[index - 1].line if index else 0
        after = self.words[index].line if index < len(self) else len(self.lines) + 1
        is_first, is_last = not change.labels, change.labels == self.labels_at(index)
        spots = [Spot(before, "after")] if index and is_first else []
        if index < len(self) and is_last and not (spots and before == after):
            spots.append(Spot(after, "before"))
        low = labels[change.labels - 1] if labels and not is_first else before
        high = labels[change.labels] if labels and not is_last else after
        empty = [line for line in self.lines[low : high - 1] if self._has_room(line)]
        spots += [Spot(line.number, "alone") for line in empty[-3:]]
        if spots and (self.words or empty[-1].comment):
            return spots
        filled = [line.number for line in self.lines[low : high - 1] if line.comment]
        return [Spot(filled[-1] if filled and not self.words else low, "new")]

    def _has_room(self, line: Line) -> bool:
        """A blank line, or a remark that stands where remarks on code do."""
        text = self.program.source_lines[line.number - 1 : line.number]
        if not text or text[0] != line.code + line.comment or line.code.strip():
            return False
        directive = DIRECTIVE.match(line.comment)
        is_for_code = not directive or directive[1].lower() == "names"
        return not line.comment or (bool(line.code) and is_for_code)
