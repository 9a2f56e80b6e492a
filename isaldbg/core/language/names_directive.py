"""Works out which nodes each `; @names` names. A fault here is a note, never an error."""

from collections.abc import Callable, Mapping, Sequence
from keyword import kwlist
from typing import NamedTuple
from unicodedata import normalize

from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.language.program import Signature
from isaldbg.core.language.scanner import WORD
from isaldbg.core.text.display import clip, plural

INSERTS = tokens_that(Action.INSERT)
SKIP = "_"
RESERVED = frozenset(("p", "s", "t", "ip", "jp", "step", "depth", "size", *map(str.lower, kwlist)))


class _PendingArguments(NamedTuple):
    """Arguments' names, kept until every function's entry is known."""

    names: tuple[str, ...]
    line: int
    function: str  # empty for whichever starts at `position`
    position: int


class NameCollector:
    """Assigns each `@names` to the input, to insertions or to a function's arguments.

    Which one depends on where it stands. Positions are counted before macros are expanded.
    """

    def __init__(self, add_note: Callable[[int, str], None]) -> None:
        self.inputs: tuple[str, ...] = ()
        self.inserted: dict[int, str] = {}
        self._add_note = add_note  # takes a line number and a text
        self._inputs_line = 0
        self._arguments: list[_PendingArguments] = []
        self._function = ""  # the last one declared, until its arguments are named
        self._function_position = 0
        self._line_under_function = 0  # the line under it, or under its labels

    def after_function(self, function: str, line: int, position: int) -> None:
        """Note a `@function`, whose arguments the next `@names` may name."""
        self._function, self._function_position = function, position
        self._line_under_function = line + 1

    def after_label(self, line: int) -> None:
        """Note a line of labels, which may stand between a `@function` and its `@names`."""
        if line == self._line_under_function:
            self._line_under_function += 1

    def read(self, text: str, line: int, positions: range, inserts: Sequence[int]) -> None:
        """Take the text of a line's `@names`.

        `positions` are those of the line's code, and `inserts` those of them that insert a node.
        """
        names = self._split(text, line)
        if not names:
            return
        is_under = line <= self._line_under_function
        # At the top of the file, names that stand apart from a @function are the input's.
        is_near = positions.start == self._function_position > 1 and not positions
        if inserts:
            names = self._keep_first(len(inserts), names, line, "the line inserts {}", "node")
            for position, name in zip(inserts, names, strict=False):
                if name:
                    self.inserted[position] = name
        elif self._function and (is_under or is_near):
            self._arguments.append(_PendingArguments(names, line, self._function, position=0))
            self._function = ""
        elif positions:
            cause = "this line has no Ib, Ii, If, Is or push"
            self._add_note(line, f"@names names nothing: {cause}; put it after one")
        elif positions.start > 1:
            self._arguments.append(_PendingArguments(names, line, "", positions.start))
        elif self.inputs:
            self._add_note(line, f"@names is not read: line {self._inputs_line} names the input")
        else:
            self.inputs, self._inputs_line = names, line

    def check_inputs(self, longest: int) -> None:
        """Add a note if the input has more names than the `longest` known input has nodes.

        The extra names are kept, as an input that is given later may be longer.
        """
        if len(self.inputs) > longest:
            cause = f"no @input or @test has more than {plural(longest, 'node')}"
            self._note_too_many(self.inputs, self._inputs_line, cause)

    def arguments(
        self, signatures: Mapping[str, Signature], labels: Mapping[str, int]
    ) -> dict[str, tuple[str, ...]]:
        """Return the names of each function's arguments, by its label."""
        starting = {labels[function]: function for function in signatures}
        found: dict[str, tuple[str, ...]] = {}
        for names, line, declared, position in self._arguments:
            function = declared or starting.get(position)
            if function is None:
                places = "before the first token, after code that inserts, or under a @function"
                self._add_note(line, f"@names names nothing here; it goes {places}")
            elif function in found:
                cause = f"the arguments of {clip(function)} are already named"
                self._add_note(line, f"@names is not read: {cause}")
            else:
                count, cause = signatures[function].arguments, clip(function) + " takes {}"
                found[function] = self._keep_first(count, names, line, cause, "argument")
        return {function: names for function, names in found.items() if any(names)}

    def _split(self, text: str, line: int) -> tuple[str, ...]:
        """Split a text into names, with "" for each that is skipped or invalid."""
        # Python reads the names in an expression in this normal form.
        words = [normalize("NFKC", word) for word in WORD.findall(text)]
        if not words:
            self._add_note(line, "@names has no name after it; write as in ; @names n total")
        faults = {word: fault for word in words if (fault := _why_invalid(word))}
        for word, fault in faults.items():
            self._add_note(line, f"@names: '{clip(word)}' cannot be a name: {fault}")
        return tuple("" if word == SKIP or word in faults else word for word in words)

    def _keep_first(
        self, count: int, names: tuple[str, ...], line: int, cause: str, noun: str
    ) -> tuple[str, ...]:
        """Keep `count` names, and add a note if there were more. `cause` has {} for the count."""
        if len(names) > count:
            self._note_too_many(names, line, cause.format(plural(count, noun)))
        return names[:count]

    def _note_too_many(self, names: tuple[str, ...], line: int, cause: str) -> None:
        given = plural(len(names), "name")
        self._add_note(line, f"@names gives {given}, but {cause}; a remark goes after a second ;")


def _why_invalid(word: str) -> str:
    if word.lower() in RESERVED:
        return "it is a word of expressions"
    return "" if word.isidentifier() else "use letters, digits and _, and start with a letter"
