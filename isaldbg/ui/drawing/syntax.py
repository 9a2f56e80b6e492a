"""Highlighting for a line of source, in the source pane and the editor."""

from collections.abc import Iterator

from isaldbg.core.language.assembler import LABEL, MACROS
from isaldbg.core.language.directives import DIRECTIVE
from isaldbg.core.language.scanner import COMMENT, WORD, split_word

_FLOW = frozenset("JBKRH")  # the first letters of the tokens that jump, call, return or halt


def highlights(line: str, is_assembly: bool) -> Iterator[tuple[int, int, str]]:
    """Give (start, stop, style) for each part of a line that is not plain."""
    marker = COMMENT.search(line)
    cut = marker.start() if marker else len(line)
    is_operand = False
    for word in WORD.finditer(line, 0, cut):
        is_macro = is_assembly and word[0].lower() in MACROS
        if is_operand or (is_assembly and LABEL.fullmatch(word[0])):
            yield word.start(), word.end(), "label"
        elif is_macro:
            yield word.start(), word.end(), "focus bold"
        elif tokens := split_word(word[0]):
            yield word.start(), word.end(), "focus bold" if tokens[0][0] in _FLOW else "bold"
        is_operand = is_macro and not is_operand
    if marker:
        yield cut, len(line), "label" if DIRECTIVE.match(line, cut) else "dim"
