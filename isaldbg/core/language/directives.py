"""Finds the directives in a comment, and what only looks like one."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from isaldbg.core.errors import closest
from isaldbg.core.language.program import MacroKind
from isaldbg.core.language.scanner import COMMENT, WORD, SourceLine, split_word
from isaldbg.core.text.display import clip

NAME = r"[^\W\d][\w.-]*"
KINDS = ("label", "input", "test", "function", "names")
# A run of markers is tried from its start only, so a search stays linear.
DIRECTIVE = re.compile(rf"(?<![;#/])[;#/]+[\s\u200b]*@({'|'.join(KINDS)})(?![\w-]):?\s*", re.I)
# The last three are what Word makes of a typed arrow.
ARROW = r"(?:(?<![-–—−=])[-–—−=]++ ?[>＞]|[→⇒⟶⟹⇨↦⭢➔➜➝➞➡\U0001f86a\uf0e0\uf0e8]\ufe0f?)"
BARE_CASE = rf"\[[^\[\]]*+\]\s*+{ARROW}\s*+\["

# A word after @, with the marker before it if there is one.
_MENTION = re.compile(
    r"(?P<marker>(?<![;#/])[;#/]++[\s\u200b]*+)?(?<!\w)(?P<typed>[@＠] ?(?P<word>\w[\w-]*+))"
)
_TEST_WITHOUT_AT = re.compile(rf"[;#/]++\s*+test\w*+[\s:]*+{BARE_CASE}", re.I)
# In the middle of a comment, a directive is told from talk of one by what follows it.
_OPERAND = {
    "label": re.compile(rf":?\s+{NAME}\s*(?:$|[;#/])"),
    "input": re.compile(r":?\s*\["),
    "test": re.compile(r":?\s*\["),
    "function": re.compile(rf":?\s+{NAME}\s+[0-9]"),
    "names": re.compile(r":?\s+\w"),
}
_SYNONYMS = {
    **dict.fromkeys(("case", "cases", "example", "expect", "expected", "output", "assert"), "test"),
    **dict.fromkeys(("func", "fun", "fn", "def"), "function"),
    **dict.fromkeys(("var", "vars", "node", "nodes", "args"), "names"),
    "in": "input",
}
_STRING = re.compile(r""""(?:[^"\\]|\\.)*+"?|“[^”]*”?|‘[^’]*’?|(?<!\w)'(?:[^'\\]|\\.)*+'?""")
_MACRO_OR_LABEL = re.compile(rf"(?<!\S)(?:(?:{'|'.join(MacroKind)})\s+\S+|{NAME}:)", re.I)


def outside_strings(comment: str) -> str:
    """Blank out the strings of an `@input` or `@test`, keeping every column."""
    first = DIRECTIVE.match(comment)
    if not first or first[1].lower() not in ("input", "test"):
        return comment
    return _STRING.sub(lambda string: "_" * len(string[0]), comment)


def is_commented_out(line: SourceLine) -> bool:
    """Whether the line is code or a comment that was switched off with a marker in front."""
    if line.code.strip():
        return False
    parts = COMMENT.split(line.comment.lstrip(";#/"), maxsplit=1)
    return len(parts) > 1 and all(map(split_word, WORD.findall(_MACRO_OR_LABEL.sub("", parts[0]))))


def names_in(line: SourceLine) -> Iterator[tuple[int, int, str]]:
    """Yield each `@names` of a line's comment: its start, its stop, and the text of its names."""
    if "@names" not in line.comment.lower() or is_commented_out(line):
        return
    for found in DIRECTIVE.finditer(outside_strings(line.comment)):
        if found[1].lower() == "names":
            following = COMMENT.search(line.comment, found.end())
            stop = following.start() if following else len(line.comment)
            yield found.start(), stop, line.comment[found.end() : stop]


def notes_on_unread(line: SourceLine) -> Iterator[str]:
    """Yield a note on each thing in a comment that looks like a directive, but is not read."""
    if _TEST_WITHOUT_AT.match(line.comment):
        yield "this is a plain comment; a case starts with ; @test"
    already_read = 1 if DIRECTIVE.match(line.comment) else 0
    if line.comment.count("@") + line.comment.count("＠") == already_read or is_commented_out(line):
        return
    comment = outside_strings(line.comment)
    for found in islice(_MENTION.finditer(comment), already_read, None):
        marker, typed, kind = found["marker"], found["typed"], _kind_meant(found["word"].lower())
        if not kind or not (marker or _OPERAND[kind].match(comment, found.end())):
            continue
        if typed.lower() != f"@{kind}":
            yield f"{clip(typed)} is not read; did you mean @{kind}?"
        elif kind != "names":
            yield f"{typed} is not read unless it starts the comment; give it a line of its own"
        elif not marker:
            yield f"{typed} is not read in the middle of a comment; put a ; before it"


@lru_cache(maxsize=256)
def _kind_meant(word: str) -> str:
    """Return the directive that a word is, or was probably meant to be; or ""."""
    for kind in KINDS:
        if word.startswith(kind):
            return kind
    return _SYNONYMS.get(word) or closest(word, KINDS)
