"""A program as a list of the words that its author wrote, and edits to that list."""

from collections import defaultdict
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from isaldbg.core.language.assembler import LABEL
from isaldbg.core.language.directives import DIRECTIVE
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.language.scanner import WORD, SourceLine, scan

MAX_EMPTY_LINES = 3  # that are offered for an insertion; the nearest to the next word are taken


class Word(NamedTuple):
    """A token, or a macro with its operand."""

    text: str
    instruction: Instruction | None = None  # of a token
    macro: MacroKind | None = None
    number: int | None = None  # that it loads or pushes
    label: str = ""  # that a macro names

    @property
    def may_jump(self) -> bool:
        return self.instruction.may_jump if self.instruction else self.macro is not MacroKind.PUSH

    @property
    def inserts_node(self) -> bool:
        if self.instruction:
            return self.instruction.action is Action.INSERT
        return self.macro is MacroKind.PUSH


Words = tuple[Word, ...]

TOKEN_WORDS = {token: Word(token, i, number=i.constant) for token, i in INSTRUCTIONS.items()}


def token_words(text: str) -> Words:
    """Make words of tokens that are separated by spaces."""
    return tuple(TOKEN_WORDS[token] for token in text.split())


def push_word(number: int) -> Word:
    return Word(f"push {number}", macro=MacroKind.PUSH, number=number)


def label_word(macro: MacroKind, label: str) -> Word:
    """Make a macro that jumps to a label, calls it or pushes its address."""
    operand = f"@{label}" if macro is MacroKind.PUSH else label
    return Word(f"{macro} {operand}", macro=macro, label=label)


def text_of(words: Words | list[Word]) -> str:
    return " ".join(word.text for word in words)


class WordPlace(NamedTuple):
    """Where a word stands in the text."""

    line: int
    column: int  # from 0
    width: int


class WordChange(NamedTuple):
    """Puts `words` in the place of `removed` words, from the one with the index `start`."""

    start: int
    removed: int
    words: Words
    labels_before: int = 0  # for an insertion where jumps land: the labels that it goes behind

    @property
    def stop(self) -> int:
        return self.start + self.removed

    @property
    def growth(self) -> int:
        return len(self.words) - self.removed


class Edit(NamedTuple):
    """The changes that undo one supposed mistake."""

    cost: float  # how unlikely that mistake is, as a negative logarithm
    changes: tuple[WordChange, ...]  # in order, and not overlapping
    keeps_constants: bool = False  # in `.isal`, though the tokens that they point at move
    word_share: float = 1  # of what its words cost; less if they repeat, or a count dictates them


class InsertionKind(Enum):
    AFTER_WORD = auto()
    BEFORE_WORD = auto()
    EMPTY_LINE = auto()  # one that has no code
    NEW_LINE = auto()  # below the line


class InsertionPoint(NamedTuple):
    """Where in the text an insertion may be written."""

    line: int
    kind: InsertionKind


class EditableProgram:
    """A program's words, with their places in the text and among its labels.

    Words are counted by an index from 0. The index after the last word stands for the end.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.lines: list[SourceLine] = list(scan(program.source))
        self.words: list[Word] = []
        self.places: list[WordPlace] = []
        self.positions = [1]  # of each word's first token, and of the end
        while (position := self.positions[-1]) <= len(program):
            if macro := program.macro_at(position):
                self.words.append(Word(macro.text, None, macro.kind, macro.number, macro.label))
            else:
                self.words.append(TOKEN_WORDS[program.tokens[position - 1]])
            line, column = program.lines[position - 1], program.columns[position - 1] - 1
            self.places.append(WordPlace(line, column, program.width(position)))
            self.positions.append(program.span(position).stop)
        self.index_at = {position: index for index, position in enumerate(self.positions)}
        # The words that jumps land on with no label to say so. `Baseline` finds them.
        self.targets: set[int] = set()

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def on_line(self) -> dict[int, list[int]]:
        """The indexes of the words on each line that has any."""
        found = defaultdict(list)
        for index, place in enumerate(self.places):
            found[place.line].append(index)
        return dict(found)

    @cached_property
    def label_lines(self) -> dict[int, list[int]]:
        """By the index of a word, the lines of the labels between it and the word before."""
        last_lines = {}  # the last, because a @function stands above its label
        for line in self.lines:
            names = [label[1] for w in WORD.findall(line.code) if (label := LABEL.fullmatch(w))]
            directive = DIRECTIVE.match(line.comment)
            if directive and directive[1].lower() in ("label", "function"):
                names += WORD.findall(line.comment[directive.end() :])[:1]
            for name in names:
                if name in self.program.labels:
                    last_lines[name] = line.number
        by_index = defaultdict(list)
        for name, number in last_lines.items():
            by_index[self.index_at[self.program.labels[name]]].append(number)
        return {index: sorted(numbers) for index, numbers in by_index.items()}

    def labels_at(self, index: int) -> int:
        """Count the labels in front of a word. A target with none counts as having one."""
        if index in self.label_lines:
            return len(self.label_lines[index])
        return 1 if index in self.targets else 0

    def spots(self, insertion: WordChange) -> list[InsertionPoint]:
        """List the ways to write an insertion, which all run alike."""
        index, labels_before = insertion.start, insertion.labels_before
        previous_line = self.places[index - 1].line if index else 0
        next_line = self.places[index].line if index < len(self) else len(self.lines) + 1
        follows_word, precedes_word = not labels_before, labels_before == self.labels_at(index)
        spots = []
        if index and follows_word:
            spots.append(InsertionPoint(previous_line, InsertionKind.AFTER_WORD))
        if index < len(self) and precedes_word and not (spots and previous_line == next_line):
            spots.append(InsertionPoint(next_line, InsertionKind.BEFORE_WORD))

        labels = self.label_lines.get(index, [])
        above = labels[labels_before - 1] if labels and not follows_word else previous_line
        below = labels[labels_before] if labels and not precedes_word else next_line
        between = self.lines[above : below - 1]
        empty = [line for line in between if self._has_room(line)]
        spots += [
            InsertionPoint(line.number, InsertionKind.EMPTY_LINE)
            for line in empty[-MAX_EMPTY_LINES:]
        ]
        if spots and (self.words or empty[-1].comment):
            return spots
        commented = [line.number for line in between if line.comment]
        if commented and not self.words:  # the first code goes under the cases
            return [InsertionPoint(commented[-1], InsertionKind.NEW_LINE)]
        return [InsertionPoint(above, InsertionKind.NEW_LINE)]

    def _has_room(self, line: SourceLine) -> bool:
        """Whether a line is blank, or has only a remark that stands where remarks on code do."""
        source_lines = self.program.source_lines
        if line.number > len(source_lines) or line.code.strip():
            return False
        if source_lines[line.number - 1] != line.code + line.comment:  # it has a Markdown fence
            return False
        directive = DIRECTIVE.match(line.comment)
        is_for_code = not directive or directive[1].lower() == "names"
        return not line.comment or (bool(line.code) and is_for_code)
