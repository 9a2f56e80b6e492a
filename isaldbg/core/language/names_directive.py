"""Works out which nodes each `; @names` speaks of. A fault here is a note, never an error."""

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
    """Names that wait until every function's entry is known."""

    names: tuple[str, ...]
    line: int
    function: str  # empty for whichever starts at `position`
    position: int


class NameCollector:
    """Positions are counted before macros are expanded."""

    def __init__(self, add_note: Callable[[int, str], None]) -> None:
        self.inputs: tuple[str, ...] = ()
        self.inserted: dict[int, str] = {}
        self._add_note = add_note  # takes a line number and a text
        self._inputs_line = 0
        self._arguments: list[_PendingArguments] = []
        self._function = ""  # the last one declared, until its arguments are named
        self._function_position = 0
        self._under_function = 0  # the line under it, or under its labels

    def after_function(self, function: str, line: int, position: int) -> None:
        self._function, self._function_position = function, position
        self._under_function = line + 1

    def after_label(self, line: int) -> None:
        if line == self._under_function:
            self._under_function += 1

    def read(self, text: str, line: int, positions: range, inserts: Sequence[int]) -> None:
        """`positions` are those of the line's code, and `inserts` those that insert a node."""
        names = self._split(text, line)
        if not names:
            return
        is_under = line <= self._under_function
        # At the top of the file, names that stand apart from a @function are the input's.
        is_near = positions.start == self._function_position > 1 and not positions
        if inserts:
            names = self._first(len(inserts), names, line, "the line inserts {}", "node")
            self.inserted.update(pair for pair in zip(inserts, names, strict=False) if pair[1])
        elif self._function and (is_under or is_near):
            self._arguments.append(_PendingArguments(names, line, self._function, 0))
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
        """An input given later may be longer, so the spare names are kept."""
        if len(self.inputs) > longest:
            cause = f"no @input or @test has more than {plural(longest, 'node')}"
            self._too_many(self.inputs, self._inputs_line, cause)

    def arguments(
        self, signatures: Mapping[str, Signature], labels: Mapping[str, int]
    ) -> dict[str, tuple[str, ...]]:
        """By the function's label."""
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
                found[function] = self._first(count, names, line, cause, "argument")
        return {function: names for function, names in found.items() if any(names)}

    def _split(self, text: str, line: int) -> tuple[str, ...]:
        # Python reads the names in an expression in this normal form.
        words = [normalize("NFKC", word) for word in WORD.findall(text)]
        if not words:
            self._add_note(line, "@names has no name after it; write as in ; @names n total")
        faults = {word: fault for word in words if (fault := _fault(word))}
        for word, fault in faults.items():
            self._add_note(line, f"@names: '{clip(word)}' cannot be a name: {fault}")
        return tuple("" if word == SKIP or word in faults else word for word in words)

    def _first(
        self, count: int, names: tuple[str, ...], line: int, cause: str, noun: str
    ) -> tuple[str, ...]:
        if len(names) > count:
            self._too_many(names, line, cause.format(plural(count, noun)))
        return names[:count]

    def _too_many(self, names: tuple[str, ...], line: int, cause: str) -> None:
        given = plural(len(names), "name")
        self._add_note(line, f"@names gives {given}, but {cause}; a remark goes after a second ;")


def _fault(word: str) -> str:
    if word.lower() in RESERVED:
        return "it is a word of expressions"
    return "" if word.isidentifier() else "use letters, digits and _, and start with a letter"
