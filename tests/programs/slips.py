"""Seeds one slip in a right program: a word is dropped, or swapped for one that looks like it."""

from typing import NamedTuple

from isaldbg import IsalError, Program
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.instructions import INSTRUCTIONS
from tests.programs import passes_all


class Slip(NamedTuple):
    program: Program
    line: int


def look_alikes(word):
    """List tokens with a letter changed or the last two turned round, and likewise macros."""
    keyword, _, operand = word.partition(" ")
    if keyword == "push":
        return [f"push {int(operand) + by}" for by in (-1, 1)] if operand.isdigit() else []
    if operand:
        return [f"{'branch' if keyword == 'jump' else 'jump'} {operand}"]
    return [
        other
        for other in INSTRUCTIONS
        if len(other) == len(word) > 1
        and other != word
        and (sum(map(str.__ne__, word, other)) == 1 or other == word[0] + word[:0:-1])
    ]


def slips(program, count, random):
    """Yield slips that fail a case, half of each kind. No constant or comment is adjusted."""
    starts = sorted({program.span(at).start for at in range(1, len(program) + 1)})
    made = set()
    for _ in range(100 * count):
        position = random.choice(starts)
        macro = program.macro_at(position)
        word = macro.text if macro else program.tokens[position - 1]
        choices = look_alikes(word) if len(made) % 2 else [""]
        if len(made) == count or not choices:
            continue
        number, start = program.lines[position - 1], program.columns[position - 1] - 1
        lines = program.source.split("\n")
        code, marker, comment = lines[number - 1].partition(";")
        new, rest = random.choice(choices), code[start + program.width(position) :]
        changed = (code[:start] + new + (rest if new else rest.lstrip())).rstrip()
        lines[number - 1] = f"{changed} ".ljust(len(code)) + marker + comment if marker else changed
        try:
            slipped = read_program("\n".join(lines), program.name, program.is_assembly)
        except IsalError:
            continue
        if not passes_all(slipped) and slipped.source not in made:
            made.add(slipped.source)
            yield Slip(slipped, number)
