"""Reads the text of an `.isal` program."""

import re
from array import array
from collections.abc import Iterator
from operator import itemgetter

from isaldbg.core.errors import IsalError, ParseError, Problem
from isaldbg.core.language.directives import (
    ARROW,
    BARE_CASE,
    DIRECTIVE,
    NAME,
    names_in,
    notes_on_unread,
)
from isaldbg.core.language.names_directive import INSERTS, NameCollector
from isaldbg.core.language.program import Case, Macro, Program, Signature
from isaldbg.core.language.scanner import (
    WORD,
    SourceLine,
    normalise,
    significant_lines,
    split_word,
    without_fence,
)
from isaldbg.core.language.suggestions import (
    COMMENT_ADVICE,
    macro_meant,
    merge_line_number_problems,
    suggestion,
)
from isaldbg.core.language.token_count import PLAIN_ITEM, min_tokens, tokens_in
from isaldbg.core.text.display import clip
from isaldbg.core.text.lists import read_list_prefix
from isaldbg.core.values import Value

MAX_TOKENS = 1_000_000  # by default; it bounds the time and memory that reading can take
NAME_WIDTH = 200  # characters of a file's name in a message: all but a freak path is shown whole
# About a screenful of each; more would bury the first.
MAX_PROBLEMS = 20
MAX_NOTES = 20

_ARROW = rf"\s*{ARROW}\s*"
_SIGNATURE = re.compile(rf"({NAME})\s+([0-9]{{1,4}}){_ARROW}([0-9]{{1,4}})\b")
_MAY_HOLD_DIRECTIVE = re.compile(r"[@＠\[]")


def parse(text: str, name: str = "<program>", *, max_tokens: int = MAX_TOKENS) -> Program:
    """Parse plain IsalProgram text into a program; ParseError lists every fault."""
    return Parser(text, name, max_tokens).read()


class ParseNotes:
    """Collects notes on text that was not read as its author may have meant, up to a limit."""

    def __init__(self) -> None:
        self._kept: list[tuple[int, str]] = []
        self._more = False

    @property
    def is_full(self) -> bool:
        return self._more

    def add(self, line: int, text: str) -> None:
        if len(self._kept) < MAX_NOTES:
            self._kept.append((line, text))
        else:
            self._more = True

    def texts(self) -> tuple[str, ...]:
        """Return the notes in the order of their lines."""
        notes = [f"line {line}: {text}" for line, text in sorted(self._kept, key=itemgetter(0))]
        if self._more:
            notes.append(f"there are more notes; only {MAX_NOTES} are listed")
        return tuple(notes)


class Parser:
    """Collects tokens and directives line by line. The assembler extends it with macros."""

    is_assembly = False

    def __init__(self, text: str, name: str, max_tokens: int, lenient_tests: bool = False) -> None:
        self.source = normalise(text)
        self.name = name
        self.max_tokens = max_tokens
        self.lenient_tests = lenient_tests
        self.tokens: list[str] = []
        self.lines = array("I")
        self.columns = array("I")
        self.labels: dict[str, int] = {}
        self.macros: list[Macro] = []
        self.problems: list[Problem] = []
        self.signatures: dict[str, Signature] = {}
        self._declared_at: dict[str, int] = {}  # the position of each `@function`
        self.default_input: tuple[Value, ...] | None = None
        self.tests: list[Case] = []
        self.notes = ParseNotes()
        self.names = NameCollector(self.notes.add)
        self._tokens_of_word: dict[str, tuple[str, ...]] = {}

    def read(self) -> Program:
        """Read the whole text, and return its program."""
        text = without_fence(self.source)
        self.check_length(self.min_length(text))
        for line in significant_lines(text):
            self.read_line(line)
            if len(self.problems) > MAX_PROBLEMS:
                self._raise_problems()
        for label, position in self._declared_at.items():  # with no label, it starts there
            self.labels.setdefault(label, position)
        signatures = self.signatures
        arguments = self.names.arguments(signatures, self.labels)
        inputs = [case.inputs for case in self.tests]
        if self.default_input is not None:
            inputs.append(self.default_input)
        if inputs:
            self.names.check_inputs(max(1, *map(len, inputs)))
        self.resolve()
        self._raise_problems()
        self.check_length(len(self.tokens))
        return Program(
            name=self.name,
            source=self.source,
            tokens=tuple(self.tokens),
            lines=self.lines,
            columns=self.columns,
            labels=self.labels,
            functions={self.labels[label]: signature for label, signature in signatures.items()},
            default_input=self.default_input,
            tests=tuple(self.tests),
            macros=tuple(self.macros),
            is_assembly=self.is_assembly,
            input_names=self.names.inputs,
            inserted_names=self.names.inserted,
            argument_names={self.labels[label]: names for label, names in arguments.items()},
            notes=self.notes.texts(),
        )

    def min_length(self, text: str) -> int:
        """Return a quick lower bound on the tokens; 0 for a text too short to be worth counting."""
        if len(text) <= self.max_tokens:
            return 0
        return min_tokens(text, PLAIN_ITEM, tokens_in, self.max_tokens)

    def read_line(self, line: SourceLine) -> None:
        first = len(self.tokens) + 1
        self._read_code(line)
        if line.comment and _MAY_HOLD_DIRECTIVE.search(line.comment):
            self.read_comment(line, len(line.code), len(self.tokens) + 1 - first)
        elif not line.comment and first > len(self.tokens) and line.code.strip():
            self.names.after_label(line.number)

    def read_comment(self, line: SourceLine, offset: int, tokens_on_line: int = 0) -> None:
        """Read a comment's directives. `offset` is the number of characters before it."""
        directive = DIRECTIVE.match(line.comment)
        if directive and directive[1].lower() != "names":
            self._read_directive(line, directive, offset)
        if texts := [text for _, _, text in names_in(line)]:
            positions = range(len(self.tokens) + 1 - tokens_on_line, len(self.tokens) + 1)
            inserts = list(filter(self.inserts, positions))
            self.names.read(" ".join(texts), line.number, positions, inserts)
        if not self.notes.is_full:
            for note in notes_on_unread(line):
                self.notes.add(line.number, note)

    def read_non_token(
        self, line: SourceLine, word: re.Match[str], rest: Iterator[re.Match[str]]
    ) -> bool:
        """Let a subclass read a word that is no token, and take its operands from `rest`.

        Return False if the word is unknown.
        """
        return False

    def resolve(self) -> None:
        """Let a subclass finish its work once every line is read."""

    def inserts(self, position: int) -> bool:
        """Whether what was read at the position leaves a new node."""
        return self.tokens[position - 1] in INSERTS

    def add_token(self, token: str, line: int, column: int) -> None:
        self.tokens.append(token)
        self.lines.append(line)
        self.columns.append(column)

    def add_label(self, label: str) -> None:
        if label in self.labels:
            raise IsalError(f"the label {clip(label)} is already defined; choose another name")
        self.labels[label] = len(self.tokens) + 1

    def check_length(self, count: int) -> None:
        if count > self.max_tokens:
            raise IsalError(
                f"{clip(self.name, NAME_WIDTH)} has more than {self.max_tokens:,} tokens; "
                "--max-tokens raises the limit"
            )

    def _read_code(self, line: SourceLine) -> None:
        """Add the tokens of a line, and report its unknown words."""
        unknown = []
        count = len(self.tokens)
        words = WORD.finditer(line.code)
        for word in words:
            text = word[0]
            tokens = self._tokens_of_word.get(text)
            if tokens is None and text[-1] != ":":  # labels all differ, so they are not cached
                tokens = self._tokens_of_word[text] = split_word(text)
            if tokens:
                column = word.start() + 1
                for token in tokens:  # `add_token`, inlined for speed
                    self.tokens.append(token)
                    self.lines.append(line.number)
                    self.columns.append(column)
                    column += len(token)
                continue
            if not self.read_non_token(line, word, words):
                unknown.append(word)
            if len(unknown) + len(self.problems) > MAX_PROBLEMS:
                break
        self.check_length(len(self.tokens))
        if unknown:
            self._report_unknown(line, unknown, len(self.tokens) - count)

    def _report_unknown(
        self, line: SourceLine, words: list[re.Match[str]], tokens_on_line: int
    ) -> None:
        """Report a line's unknown words: each with its advice, or all as one if they are prose."""
        if len(words) == 2:
            first, second = words
            # What follows a misspelt macro is its operand, and no fault of its own.
            if macro_meant(first[0]) and not WORD.search(line.code[first.end() : second.start()]):
                words = [first]
        advice = [suggestion(word[0], self.is_assembly) for word in words]
        is_prose = sum(hint.endswith(COMMENT_ADVICE) for hint in advice) > max(1, tokens_on_line)
        if is_prose:
            start, end = words[0].start(), words[-1].end()
            message = f"'{clip(line.code[start:end])}' is not code: {COMMENT_ADVICE}"
            self.problems.append(Problem(line.number, start + 1, end - start, message))
            return
        for word, hint in zip(words, advice, strict=True):
            message = f"'{clip(word[0])}' is not an instruction: {hint}"
            self.problems.append(Problem(line.number, word.start() + 1, len(word[0]), message))

    def _read_directive(self, line: SourceLine, directive: re.Match[str], offset: int) -> None:
        """Read any directive but `@names`, and report it if it is malformed."""
        kind, text = directive[1].lower(), line.comment[directive.end() :]
        try:
            if kind == "label":
                self._read_label(text)
                self.names.after_label(line.number)
            elif kind == "function":
                self._read_signature(text, line.number)
            elif kind == "input":
                self._read_input(text, line.number)
            else:
                self._read_test(text, line.number)
        except IsalError as error:
            if self.lenient_tests and kind in ("input", "test"):
                self.notes.add(line.number, f"@{kind} is not read: {error}")
            else:
                column = offset + directive.end() + 1
                self.problems.append(Problem(line.number, column, len(text), f"@{kind}: {error}"))

    def _read_label(self, text: str) -> None:
        name = re.match(NAME, text)
        if not name:
            raise IsalError("expected a name that starts with a letter, as in ; @label loop")
        self.add_label(name[0])

    def _read_signature(self, text: str, line: int) -> None:
        declared = _SIGNATURE.match(text)
        if not declared:
            raise IsalError("expected a name and two counts, as in ; @function gcd 2 -> 1")
        function, arguments, results = declared.groups()
        if function in self.signatures:
            raise IsalError(f"{clip(function)} is already declared")
        position = len(self.tokens) + 1
        self.signatures[function] = Signature(int(arguments), int(results))
        self._declared_at[function] = position
        self.names.after_function(function, line, position)

    def _read_input(self, text: str, line: int) -> None:
        if self.default_input is not None:
            raise IsalError("the default input is already given; keep one such line")
        self.default_input, rest = _last_list(text)
        if re.match(rf"{_ARROW}\[", rest):
            self.notes.add(line, "the output after @input is not checked; a case starts with @test")

    def _read_test(self, text: str, line: int) -> None:
        inputs, rest = read_list_prefix(text)
        arrow = re.match(_ARROW, rest)
        if not arrow:
            raise IsalError("expected -> and the output, as in ; @test [5] -> [120]")
        expected, rest = _last_list(rest[arrow.end() :])
        self.tests.append(Case(inputs, expected, line))
        if "@" not in rest and re.search(BARE_CASE, rest):
            self.notes.add(line, "only the first case is read; give each a line of its own")

    def _raise_problems(self) -> None:
        if self.problems:
            problems = merge_line_number_problems(self.problems, self.source)
            problems.sort(key=lambda problem: (problem.line, problem.column))
            more = len(problems) > MAX_PROBLEMS
            raise ParseError(self.name, self.source, problems[:MAX_PROBLEMS], more)


def _last_list(text: str) -> tuple[tuple[Value, ...], str]:
    """Read a directive's last list, which a remark may follow, but no further data."""
    values, rest = read_list_prefix(text)
    if re.match(r"\s*[\[\],\d]", rest):
        raise IsalError(f"'{clip(rest.strip())}' follows the list; put every value inside it")
    return values, rest
