"""What to tell someone who wrote a word that is not a token."""

import re
import unicodedata
from itertools import pairwise

from isaldbg.core.errors import (
    LONGEST_SUGGESTION,
    Problem,
    closest,
    did_you_mean,
    lines_at,
)
from isaldbg.core.language.directives import NAME
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.language.program import MacroKind
from isaldbg.core.language.scanner import TOKEN, split_word
from isaldbg.core.text.display import clip

COMMENT_ADVICE = "if this is a title or a comment, start it with ;"
MAX_LISTED_TOKENS = 7  # of those with the same first letter; more would not be read
LONGEST_TOKEN = max(map(len, INSTRUCTIONS))

_TOKEN_SYNONYMS = {
    "add": "Aa",
    "sub": "As",
    "mul": "Am",
    "div": "Ad",
    "neg": "An",
    "sqrt": "Aq",
    "jmp": "J",
    "ret": "R",
    "return": "R",
    "halt": "H",
    "nop": "W",
    "wait": "W",
    "del": "D",
    "delete": "D",
    "lpi": "Lp",
    "mij": "Mji",
    "l0": "Zp",
}
_MACRO_SYNONYMS = {
    **dict.fromkeys(("jmp", "goto"), MacroKind.JUMP),
    **dict.fromkeys(("br", "bnz", "jnz"), MacroKind.BRANCH),
}
_LINE_NUMBER = re.compile(r"[\s│|]*+([0-9]{1,7})(?:\s*+[.:)|│](?![0-9])|(?=\s|$))")


def macro_meant(word: str) -> str:
    """Return the macro that a word is, or was probably meant to be; or ""."""
    return _MACRO_SYNONYMS.get(word.lower()) or closest(word.lower(), MacroKind)


def merge_line_number_problems(problems: list[Problem], source: str) -> list[Problem]:
    """Replace the problems that pasted line numbers cause with one that says so.

    Numbers are taken for line numbers if they start two or more of the faulty lines, and rise.
    """
    lines = lines_at(source, (problem.line for problem in problems))
    found = {at: number for at, text in lines.items() if (number := _LINE_NUMBER.match(text))}
    is_rising = all(a < b for a, b in pairwise(int(number[1]) for number in found.values()))
    has_text = any(lines[at][number.end() :].strip() for at, number in found.items())
    if len(found) < 2 or not is_rising or not has_text:
        return problems
    at, first = next(iter(found.items()))
    message = "these look like line numbers; delete them from the start of each line"
    others = [problem for problem in problems if problem.line not in found]
    return [Problem(at, first.start(1) + 1, len(first[1]), message), *others]


def suggestion(word: str, in_assembly: bool) -> str:
    """Guess what was meant by a word that is no token, and say how to write that."""
    lower = word.lower()
    macro = macro_meant(word)
    if lower in _TOKEN_SYNONYMS and not (macro and in_assembly):
        meant = INSTRUCTIONS[_TOKEN_SYNONYMS[lower]]
        return f"write {meant.token} to {meant.summary}"
    if "\x1b" in word:
        return "it has a terminal's colour codes in it; copy the program as plain text"
    if not word.isascii() or not word.isprintable():
        return _advice_on_characters(word)
    if macro and in_assembly:
        if lower.startswith(macro):
            return f"did you mean {macro}, then a space?"
        return f"did you mean {macro}?"
    if macro and macro != lower:
        return f"did you mean {macro}? Macros need a file named .isasm; {COMMENT_ADVICE}"
    if in_assembly and re.match(rf"{NAME}:.|:$", word):
        return "a label has no space before its colon, and one after it, as in loop: Np"
    if re.fullmatch(r"l-?[0-9]+", lower):
        return f"L goes from 1 to 15; use arithmetic, or `push {clip(word[1:])}` in an .isasm file"
    if re.fullmatch(r"-?[0-9.]+", word):
        return (
            "a program holds no numbers, nor line numbers; "
            "L1 to L15 load a constant, and --input gives data"
        )
    if re.fullmatch(r"[mc]([pst])\1", lower):
        return f"its two pointers must differ, as in {word[0].upper()}ps"
    if not in_assembly and (lower in list(MacroKind) or re.fullmatch(r"\w+:", word)):
        return f"labels and macros need a file named .isasm; {COMMENT_ADVICE}"
    if word.startswith("@"):
        return "@label, @input, @test, @function and @names are comments: put a ; before it"
    if word.startswith(("```", "~~~")):
        return "a Markdown fence must be the first and last line; remove the text outside it"
    return _advice_on_spelling(word)


def _advice_on_characters(word: str) -> str:
    odd = next(character for character in word if not " " <= character <= "~")
    plain = (
        unicodedata.normalize("NFKC", word[:LONGEST_SUGGESTION]).replace(",", " ").partition(";")[0]
    )
    name = unicodedata.name(odd, "a control character").lower()
    found = f"it has the character U+{ord(odd):04X} ({name})"
    if all(map(split_word, plain.split())):
        return f"{found}; retype it with plain letters and signs"
    return f"{found}; {COMMENT_ADVICE}"


def _advice_on_spelling(word: str) -> str:
    """Suggest the tokens that a word resembles, or else that it be made a comment."""
    if len(word) > LONGEST_SUGGESTION:
        return COMMENT_ADVICE
    if len(word) <= LONGEST_TOKEN:
        family = [token for token in INSTRUCTIONS if token[0] == word[0].upper()]
        if family and len(family) <= MAX_LISTED_TOKENS:
            return f"did you mean {' or '.join(family)}?"
        if close := did_you_mean(word.capitalize(), INSTRUCTIONS):
            return close.removeprefix("; ")
    pieces = re.findall(TOKEN.pattern, word, re.IGNORECASE)
    if sum(map(len, pieces)) == len(word):
        exact = "".join(split_word(piece)[0] for piece in pieces)
        return f"tokens run together need their exact case, as in {clip(exact)}; {COMMENT_ADVICE}"
    return COMMENT_ADVICE
