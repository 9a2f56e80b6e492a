"""Reads `.isasm`: IsalProgram with labels and macros, expanded into the 70 tokens."""

import re
from array import array
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

from isaldbg.core.errors import IsalError, Problem, did_you_mean
from isaldbg.core.language.address_layout import address_sizes
from isaldbg.core.language.constants import LARGEST, build, min_length
from isaldbg.core.language.directives import NAME
from isaldbg.core.language.names_directive import INSERTS
from isaldbg.core.language.parser import MAX_PROBLEMS, MAX_TOKENS, Parser
from isaldbg.core.language.program import Macro, MacroKind, Program
from isaldbg.core.language.scanner import WORD, SourceLine
from isaldbg.core.language.token_count import item_pattern, min_tokens, tokens_in
from isaldbg.core.text.display import clip
from isaldbg.core.text.jsontext import read_int


class Expansion(NamedTuple):
    """A macro's fixed tokens, before and after those that build its number."""

    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()


MACROS: dict[MacroKind, Expansion] = {
    MacroKind.PUSH: Expansion(),
    MacroKind.JUMP: Expansion(after=("Cpj", "D", "Pp", "J")),
    MacroKind.BRANCH: Expansion(after=("Cpj", "D", "Pp", "Bp")),
    # The address goes in front of the arguments, so that they stay together.
    MacroKind.CALL: Expansion(before=("Pp",), after=("Np", "Kt", "Pp", "D")),
}
LABEL = re.compile(rf"({NAME}):")

_FIXED_SIZES = {kind: len(before + after) for kind, (before, after) in MACROS.items()}
_SHORTEST_ADDRESS = len(build(1))
_NUMBER = re.compile(r"[+\-−–]?[0-9]+")
_ADDRESS = re.compile(f"(?P<at_sign>@?){NAME}")
_ITEM = item_pattern("|".join(MACROS))
_MAX_TOKENS_PER_CHARACTER = 8  # `jump e` far into a program makes about 40


def assemble(text: str, name: str = "<program>", *, max_tokens: int = MAX_TOKENS) -> Program:
    """Assemble text with labels and macros into a program; ParseError lists every fault."""
    return Assembler(text, name, max_tokens).read()


def read_program(
    text: str,
    name: str,
    is_assembly: bool,
    max_tokens: int = MAX_TOKENS,
    *,
    lenient_tests: bool = False,
) -> Program:
    """Parse or assemble a text.

    With `lenient_tests`, a malformed `@test` or `@input` is a note instead of an error.
    """
    parser = Assembler if is_assembly else Parser
    return parser(text, name, max_tokens, lenient_tests).read()


class _MacroUse(NamedTuple):
    """A macro as it was written, before it is expanded."""

    kind: MacroKind
    operand: str
    number: int | None  # None if the operand is a label
    width: int  # characters that it takes in the source

    @property
    def label(self) -> str:
        return self.operand.removeprefix("@")


def _read_number(operand: str) -> int:
    return read_int(operand.replace("−", "-").replace("–", "-"))


def _push_tokens(value: int) -> list[str]:
    """Expand `push` of a number."""
    tokens = build(value)
    if 0 <= value <= LARGEST:
        return tokens[:-2]  # it needs no arithmetic, so it drops Msp Mtp and leaves s and t alone
    return tokens


def _min_size(item: str, limit: int) -> int | None:
    """Count the fewest tokens that a word, or a macro with its operand, can become."""
    if item.endswith(":"):
        return 0
    kind, *operands = WORD.findall(item)
    if not operands:
        return tokens_in(item, limit)
    if _NUMBER.fullmatch(operands[0]):
        digits = operands[0].lstrip("+-−–0")
        is_short = len(digits) <= len(str(LARGEST))  # then `push` may be shorter than `build`
        return len(_push_tokens(int(digits or 0))) if is_short else min_length(digits)
    return _FIXED_SIZES[MacroKind(kind.lower())] + _SHORTEST_ADDRESS


class Assembler(Parser):
    """Parses text with labels and macros.

    While lines are read, each macro is one placeholder token, whose index is its *place*. At the
    end, `resolve` chooses the macros' sizes and expands them.
    """

    is_assembly = True

    def __init__(self, text: str, name: str, max_tokens: int, lenient_tests: bool = False) -> None:
        super().__init__(text, name, max_tokens, lenient_tests)
        self._uses: dict[int, _MacroUse] = {}
        self._distinct: dict[_MacroUse, _MacroUse] = {}  # equal uses are shared, to save memory
        self._push_tokens_of: dict[int, list[str]] = {}

    def min_length(self, text: str) -> int:
        if len(text) * _MAX_TOKENS_PER_CHARACTER <= self.max_tokens:
            return 0
        return min_tokens(text, _ITEM, _min_size, self.max_tokens)

    def read_non_token(
        self, line: SourceLine, word: re.Match[str], rest: Iterator[re.Match[str]]
    ) -> bool:
        try:
            if label := LABEL.fullmatch(word[0]):
                self.add_label(label[1])
            elif word[0].lower() in MACROS:
                self._read_macro(line.number, word, next(rest, None))
            else:
                return False
        except IsalError as error:
            self.problems.append(Problem(line.number, word.start() + 1, len(word[0]), str(error)))
        return True

    def inserts(self, position: int) -> bool:
        use = self._uses.get(position - 1)
        return use.kind is MacroKind.PUSH if use else super().inserts(position)

    def _read_macro(self, line: int, word: re.Match[str], operand: re.Match[str] | None) -> None:
        """Check a macro's operand, and add a placeholder token for it."""
        kind = MacroKind(word[0].lower())
        is_push = kind is MacroKind.PUSH
        wanted = "a whole number or @label" if is_push else "a label"
        if operand is None:
            raise IsalError(f"{kind} needs {wanted} after it, on the same line")
        text, number = operand[0], None
        if is_push and _NUMBER.fullmatch(text):
            try:
                number = _read_number(text)
            except ValueError as error:
                raise IsalError(str(error)) from None
        elif not (address := _ADDRESS.fullmatch(text)) or (is_push and not address["at_sign"]):
            raise IsalError(f"{kind} needs {wanted}, not '{clip(text)}'")
        use = _MacroUse(kind, text, number, operand.end() - word.start())
        self._uses[len(self.tokens)] = self._distinct.setdefault(use, use)
        self.add_token("W", line, word.start() + 1)

    def resolve(self) -> None:
        """Report undefined labels, or else expand the macros."""
        undefined = (
            (place, use)
            for place, use in self._uses.items()
            if use.number is None and use.label not in self.labels
        )
        for place, use in islice(undefined, MAX_PROBLEMS + 1):
            message = f"there is no label {clip(use.label)}{did_you_mean(use.label, self.labels)}"
            column = self.columns[place] + use.width - len(use.operand)
            self.problems.append(
                Problem(
                    self.lines[place], column, len(use.operand), message, missing_label=use.label
                )
            )
        if not self.problems:
            self._splice(self._lay_out())

    def _lay_out(self) -> list[int]:
        """Choose every macro's size, and give the final position of each place."""
        sizes = [1] * len(self.tokens)
        total, targets = len(sizes), {}
        for place, use in self._uses.items():
            if use.number is None:
                sizes[place] = _FIXED_SIZES[use.kind]
                targets[place] = self.labels[use.label] - 1
            else:
                if use.number not in self._push_tokens_of:
                    self._push_tokens_of[use.number] = _push_tokens(use.number)
                sizes[place] = len(self._push_tokens_of[use.number])
                total += sizes[place] - 1
                self.check_length(total)
        reserved = address_sizes(sizes, targets, self.check_length)
        for place, target in targets.items():
            sizes[place] += reserved[target]
        return list(accumulate(sizes, initial=1))

    def _splice(self, starts: list[int]) -> None:
        """Replace each placeholder with its macro's tokens, and move labels and names to match."""
        tokens, lines, columns = self.tokens, self.lines, self.columns
        self.tokens, self.lines, self.columns = [], array("I"), array("I")
        self.labels = {label: starts[place - 1] for label, place in self.labels.items()}
        done = 0
        for place, use in self._uses.items():
            positions = range(starts[place], starts[place + 1])
            self.tokens += tokens[done:place] + self._expand(use, len(positions))
            self.lines += lines[done:place] + lines[place : place + 1] * len(positions)
            self.columns += columns[done:place] + columns[place : place + 1] * len(positions)
            self.macros.append(Macro(use.kind, use.operand, use.number, positions, use.width))
            done = place + 1
        self.tokens += tokens[done:]
        self.lines += lines[done:]
        self.columns += columns[done:]
        named = self.names.inserted.items()
        self.names.inserted = {self._last_insertion(starts[at] - 1): name for at, name in named}

    def _expand(self, use: _MacroUse, size: int) -> list[str]:
        """Return a macro's tokens, padded in front with W to `size`."""
        if use.number is not None:
            return self._push_tokens_of[use.number]
        before, after = MACROS[use.kind]
        tokens = [*before, *build(self.labels[use.label]), *after]
        return ["W"] * (size - len(tokens)) + tokens

    def _last_insertion(self, position: int) -> int:
        """Find the last insertion at or before a position.

        A push may build its number in two nodes, and the second is the one that survives.
        """
        while self.tokens[position - 1] not in INSERTS:
            position -= 1
        return position
