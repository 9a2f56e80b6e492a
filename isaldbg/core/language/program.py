"""A parsed program: its tokens, where each came from, and what its comments declare."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction, tokens_that
from isaldbg.core.text.display import clip
from isaldbg.core.values import EMPTY_INPUT, Value

MAX_POSITION_DIGITS = 19  # more make no position, and `int` refuses thousands


class Case(NamedTuple):
    """A test case: an input and its expected output, from a `@test` line."""

    inputs: tuple[Value, ...]
    expected: tuple[Value, ...]
    line: int

    @property
    def start(self) -> tuple[Value, ...]:
        """The ring that its run starts with, which is never empty."""
        return self.inputs or EMPTY_INPUT


MAX_SHOWN_ARGUMENTS = 6  # of a call, so that a frame stays small


class Signature(NamedTuple):
    """How many nodes, from p onwards, a function takes and leaves."""

    arguments: int = 1
    results: int = 1


class MacroKind(StrEnum):
    """An assembler macro's keyword."""

    PUSH = "push"
    JUMP = "jump"
    BRANCH = "branch"
    CALL = "call"


class Macro(NamedTuple):
    """One use of an assembler macro, and the positions that it became."""

    kind: MacroKind
    operand: str  # as written: "12", "@loop" or "loop"
    number: int | None  # the operand, unless that is a label
    positions: range
    width: int  # characters that it takes in the source

    @property
    def label(self) -> str:
        """The label that it names; empty if it pushes a number."""
        return self.operand.removeprefix("@") if self.number is None else ""

    @property
    def text(self) -> str:
        return f"{self.kind} {self.operand}"


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """A program that has been parsed or assembled. Positions count its tokens from 1."""

    name: str
    source: str
    tokens: tuple[str, ...]
    lines: Sequence[int]  # of each token, counted from 1, like `columns`
    columns: Sequence[int]
    labels: Mapping[str, int] = field(default_factory=dict)
    functions: Mapping[int, Signature] = field(default_factory=dict)
    default_input: tuple[Value, ...] | None = None
    tests: tuple[Case, ...] = ()
    macros: tuple[Macro, ...] = ()
    is_assembly: bool = False
    # What `@names` declares. An empty name stands for a node that was skipped.
    input_names: tuple[str, ...] = ()
    inserted_names: Mapping[int, str] = field(default_factory=dict)  # by the inserting position
    argument_names: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # by the entry
    notes: tuple[str, ...] = ()  # on text that was not read as its author may have meant

    def __len__(self) -> int:
        return len(self.tokens)

    def __repr__(self) -> str:
        return f"<Program {self.name!r}, {len(self)} tokens>"

    @cached_property
    def source_lines(self) -> tuple[str, ...]:
        return tuple(self.source.removesuffix("\n").split("\n"))

    @cached_property
    def label_at(self) -> Mapping[int, str]:
        """The first label of each position that has one."""
        return {position: label for label, position in reversed(list(self.labels.items()))}

    @cached_property
    def line_starts(self) -> frozenset[int]:
        """Where stepping by line stops: each line's first token, and each label."""
        firsts = {line: index + 1 for index, line in reversed(list(enumerate(self.lines)))}
        return frozenset((*firsts.values(), *self.label_at))

    @cached_property
    def node_names(self) -> frozenset[str]:
        """Every name that `@names` gives."""
        arguments = (name for names in self.argument_names.values() for name in names)
        return frozenset((*self.input_names, *self.inserted_names.values(), *arguments)) - {""}

    @cached_property
    def argument_counts(self) -> Mapping[int, int]:
        """How many arguments each function declares or names, by entry, if that is several."""
        counts = {entry: signature.arguments for entry, signature in self.functions.items()}
        counts = {entry: min(count, MAX_SHOWN_ARGUMENTS) for entry, count in counts.items()}
        for entry, names in self.argument_names.items():
            counts[entry] = max(counts.get(entry, 0), len(names))
        return {entry: count for entry, count in counts.items() if count > 1}

    @cached_property
    def makes_calls(self) -> bool:
        return not tokens_that(Action.CALL).isdisjoint(self.tokens)

    def instruction_at(self, position: int) -> Instruction:
        return INSTRUCTIONS[self.tokens[position - 1]]

    def place(self, position: int) -> str:
        """Write a position as people name it: "fact (23)", "23" or "the end (70)"."""
        name = self.label_at.get(position, "the end" if position > len(self) else "")
        return f"{name} ({position})" if name else str(position)

    def describe_address(self, position: int) -> str:
        """Write a position with what is there: "9 (`Ii`, line 8)" or "fact (9: `Ii`, line 8)"."""
        if position > len(self) + 1:
            return f"{position}, past the end"
        if position > len(self):
            return self.place(position)
        macro = self.macro_at(position)
        word = f"`{self.tokens[position - 1]}`"
        if macro:
            word = f"`{macro.text}`" if position == macro.positions.start else f"in `{macro.text}`"
        there = f"{word}, line {self.lines[position - 1]}"
        label = self.label_at.get(position)
        return f"{label} ({position}: {there})" if label else f"{position} ({there})"

    def function_name(self, entry: int) -> str:
        return self.label_at.get(entry, f"@{entry}")

    def positions_on(self, line: int) -> range:
        return range(bisect_left(self.lines, line) + 1, bisect_right(self.lines, line) + 1)

    def macro_at(self, position: int) -> Macro | None:
        """Find the macro whose expansion holds this position, if any."""
        index = bisect_right(self.macros, position, key=lambda macro: macro.positions.start) - 1
        if index >= 0 and position in self.macros[index].positions:
            return self.macros[index]
        return None

    def span(self, position: int) -> range:
        """Return the positions of the whole macro at a position, or else just that one."""
        macro = self.macro_at(position)
        return macro.positions if macro else range(position, position + 1)

    def width(self, position: int) -> int:
        """Count the characters of source that the token or macro at a position takes."""
        macro = self.macro_at(position)
        return macro.width if macro else len(self.tokens[position - 1])

    def position_near(self, line: int, column: int = 1) -> int | None:
        """Find the token at a line and column of the source, or else the first one after it."""
        on_line = self.positions_on(line)
        passed = bisect_right(on_line, column, key=lambda at: self.columns[at - 1] + self.width(at))
        position = on_line.start + passed
        return position if position <= len(self) else None

    def locate(self, location: int | str) -> int:
        """Find the position that a user named: a number, a label or "line:N"."""
        text = str(location).strip()
        if text in self.labels:
            if self.labels[text] > len(self):
                raise IsalError(f"{text} names the end of the program, where no token stands")
            return self.labels[text]
        digits = text.removeprefix("line:")
        if not (digits.isdecimal() and len(digits) <= MAX_POSITION_DIGITS):
            hint = did_you_mean(text, self.labels) or "; give a position, a label or line:N"
            raise IsalError(f"there is no label '{clip(text)}'{hint}")
        number = int(digits)
        if digits == text:
            if not 1 <= number <= len(self):
                span = f"positions run from 1 to {len(self)}" if self.tokens else "it is empty"
                raise IsalError(f"the program has no position {number}: {span}")
            return number
        position = self.position_near(number) if number else None
        if position is None:
            raise IsalError(f"there is no token on or after line {number}")
        return position
