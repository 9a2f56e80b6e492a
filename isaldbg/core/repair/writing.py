"""Makes real programs of an edit, through the text and the parser."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from isaldbg.core.errors import IsalError
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.program import Program
from isaldbg.core.repair.addresses import Address, moved
from isaldbg.core.repair.editable import Draft, Edit, Spot
from isaldbg.core.repair.rewriting import Placed, rewritten

MAX_PLACINGS = 8


def placings(draft: Draft, edit: Edit) -> list[tuple[Placed, ...]]:
    """The ways to write an edit, which all run alike."""
    ways = []
    for change in edit.changes:
        if change.removed:
            ways.append([(change, None)])
            continue
        # A label in `.isal` is only a comment, unless the addresses are to follow it.
        counts = range(draft.labels_at(change.index) + 1) if edit.keeps_constants else ()
        changes = [change._replace(labels=count) for count in counts] or [change]
        spots: dict[Spot, Placed] = {s: (each, s) for each in changes for s in draft.spots(each)}
        ways.append(list(spots.values()))  # type: ignore[arg-type]
    return list(islice(product(*ways), MAX_PLACINGS))


def program_of(
    draft: Draft, addresses: Sequence[Address], edit: Edit, placed: Sequence[Placed]
) -> Program | None:
    further = [] if edit.keeps_constants else moved(addresses, edit.changes)
    if further is None:
        return None
    return reread(draft.program, rewritten(draft, [*placed, *((each, None) for each in further)]))


def programs_of(draft: Draft, addresses: Sequence[Address], edit: Edit) -> Iterator[Program]:
    made = (program_of(draft, addresses, edit, placed) for placed in placings(draft, edit))
    return (program for program in made if program is not None)


def reread(program: Program, text: str) -> Program | None:
    try:
        return read_program(text, program.name, program.is_assembly, lenient_tests=True)
    except IsalError:
        return None
