"""Reads a file of cases: a program's `@test` lines, or plain lines such as [5] -> [120]."""

import re

from isaldbg.core.errors import IsalError, Problem
from isaldbg.core.language.assembler import Assembler
from isaldbg.core.language.directives import ARROW, BARE_CASE
from isaldbg.core.language.parser import MAX_TOKENS, Parser
from isaldbg.core.language.program import Case
from isaldbg.core.language.scanner import SourceLine
from isaldbg.core.text.display import clip, visible

_FORM = "write lines such as [5] -> [120]"
_PLAIN_CASE = re.compile(r"[\s\u200b-\u200f\u2060\ufeff]*+(?:@test(?![\w-]):?\s*|(?=\[))", re.I)
_CASE_IN_COMMENT = re.compile(rf"[;#/]++\s*+{BARE_CASE}")


def read_cases(
    text: str, name: str, is_assembly: bool, max_tokens: int = MAX_TOKENS
) -> tuple[tuple[Case, ...], tuple[str, ...]]:
    """Read at least one case, and notes that name the file; ParseError lists every fault."""
    parser = _AssemblyCaseParser if is_assembly else _CaseParser
    program = parser(text, name, max_tokens).read()
    notes = tuple(f"{visible(name)}, {note}" for note in program.notes)
    if not program.tests:
        raise IsalError("\n".join([f"{visible(name)} has no case; {_FORM}", *notes]))
    return program.tests, notes


class _CaseParser(Parser):
    """Parses a program in which a case may also stand on a line with no comment marker."""

    def read_line(self, line: SourceLine) -> None:
        if start := _PLAIN_CASE.match(line.code):
            # Read it as a directive. A string may hold a comment marker, so join the line again.
            prefix = "; @test "
            text = (line.code + line.comment)[start.end() :]
            self.read_comment(SourceLine(line.number, "", prefix + text), start.end() - len(prefix))
        elif "[" in line.code or re.search(ARROW, line.code):
            shown = line.code.strip()
            message = f"'{clip(shown)}' is not a case; {_FORM}"
            column = line.code.index(shown) + 1
            self.problems.append(Problem(line.number, column, len(shown), message))
        else:
            super().read_line(line)
            if not self.tokens and _CASE_IN_COMMENT.match(line.comment):
                self.notes.add(line.number, "this case is in a comment, so it is not run")


class _AssemblyCaseParser(_CaseParser, Assembler):
    """The same for a program with macros."""
