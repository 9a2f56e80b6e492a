"""The help on the language, which the `help` command and the help dialog share."""

import re
from collections.abc import Iterator

from isaldbg.core.language.instructions import GROUPS, INSTRUCTIONS, Instruction

Entry = tuple[str, str]  # a term and its meaning

FAMILIES: tuple[Entry, ...] = (
    ("Bx", "branch: jump to JP if x is true, non-zero or non-empty; x and y stand for p, s or t"),
    ("Kx", "call the address that x's node holds; R returns"),
    ("Mxy", "move pointer x to y's node; no value changes"),
    ("Nx", "move x to the next node, or JP forward one position"),
    ("Px", "move x to the previous node, or JP back one position"),
    ("Ix", "insert a bool, int, float or string node after p, and move p to it"),
    ("Cxy", "copy x's value into y, which keeps its type; j stands for JP"),
    ("Ax", "arithmetic on s and t, stored into p, which keeps its type"),
    ("Sx", "strings: Sc joins two, and the token Sx slices one; nothing compares them"),
    ("Zx", 'set x\'s node to false, 0, 0.0 or ""'),
    ("Ln", "store a constant into p: 1 to 15, e or π"),
)
MACROS: tuple[Entry, ...] = (
    ("name:", "a label for the next token; macros and labels need an .isasm file"),
    ("push N", "insert the int N after p, and move p to it; outside 0 to 15 it moves s and t too"),
    ("push @label", "the same for the label's address; it moves s and t"),
    ("jump label", "go to the label; it sets JP, and leaves s and t on the node after p"),
    ("branch label", "jump if p is true, non-zero or non-empty; JP, s and t change either way"),
    ("call label", "call a function, whose arguments are the nodes from p on; it moves s and t"),
)
DIRECTIVES: tuple[Entry, ...] = (
    ("; @input [3, 4]", "the input, unless another is given"),
    ("; @test [3, 4] -> [7, 4]", "a case: an input, and the ring from p onwards that it must give"),
    ("; @names a b", "before the first token, names the input nodes; _ skips one"),
    ("Ii ; @names a", "after code, names the nodes that the line inserts with Ix or push"),
    ("; @label name", "a label for the next token"),
    (
        "; @function f 2 -> 1",
        "f takes two nodes from p on and leaves one; @names on the next line names its arguments",
    ),
)
ARGUMENTS: tuple[Entry, ...] = (
    ("LOC", "a position, a label, or line:N for the first token on or after that line"),
    (
        "KIND",
        "a token (Kt), a first letter (K), no-op, or step for where COND has just become true",
    ),
    ("NODE", "p, s or t for the node under it now, a number such as #3, or a name from @names"),
    (
        "COND, EXPR",
        "Python's syntax over p, s, t, names and #3 (their values), ip, jp, step, depth and size",
    ),
)


def _entry(instruction: Instruction) -> Entry:
    idle = f"; nothing if {instruction.idle}" if instruction.idle else ""
    return instruction.token, instruction.summary + idle


TOKENS: dict[str, tuple[Entry, ...]] = {
    title: tuple(map(_entry, group)) for title, group in GROUPS.items()
}
SECTIONS: dict[str, tuple[Entry, ...]] = {
    "Arguments": ARGUMENTS,
    "Families": FAMILIES,
    "Macros": MACROS,
    "Directives": DIRECTIVES,
}
# The topics that stand for a whole section.
_WHOLE_SECTIONS: dict[str, tuple[Entry, ...]] = {
    **{title.lower(): entries for title, entries in (TOKENS | SECTIONS).items()},
    "tokens": tuple(entry for entries in TOKENS.values() for entry in entries),
}


def _index() -> dict[str, list[Entry]]:
    """Map each word that can be asked about to its entries."""
    found = {token: [_entry(instruction)] for token, instruction in INSTRUCTIONS.items()}
    for term, meaning in FAMILIES:
        letter = term[0]
        members = [_entry(each) for each in INSTRUCTIONS.values() if each.family == letter]
        found[term] = found[letter] = [(term, meaning), *members]
    for term, meaning in (*MACROS, *DIRECTIVES, *ARGUMENTS):
        for word in _words_for(term):
            found.setdefault(word, []).append((term, meaning))
    return found | {title: list(entries) for title, entries in _WHOLE_SECTIONS.items()}


def _words_for(term: str) -> Iterator[str]:
    """Give the words under which a directive, a macro or a kind of argument is looked up."""
    if directive := re.search(r"; @(\w+)", term):
        yield from (f"@{directive[1]}", directive[1])
    elif term.endswith(":"):
        yield "label"
    elif term.isupper():  # "COND, EXPR"
        yield from term.split(", ")
    else:  # "push N"
        yield term.split()[0]


def topics() -> list[str]:
    """List the words that `entries_on` knows."""
    return list(_index())


def entries_on(word: str, *, any_case: bool = True) -> list[Entry]:
    """Look up a token, a family, a macro, a directive or a whole section.

    With `any_case`, looser spellings count too: other capitals, "macro" for "macros", and "c*"
    for "Cxy".
    """
    known, word = _index(), word.lstrip("; ")
    if word in known or not any_case:
        return known.get(word, [])
    lowered = {each.lower(): entries for each, entries in known.items()}
    word = word.lower()
    family = re.sub(r"(?<=^.)[xyn*]+$", "", word)  # the first letter, if only placeholders follow
    return lowered.get(word) or lowered.get(f"{word}s") or lowered.get(family, [])
