"""`isaldbg diff`: shows the edits between two programs, and where their runs first differ."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from isaldbg.cli.console import ExitStatus, ProgressLine
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.core.analysis.diff import (
    SideBySideResult,
    TokenEdit,
    first_parting,
    programs_between,
    token_edits,
)
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import STDIN
from isaldbg.core.language.parser import parse
from isaldbg.core.language.program import Program
from isaldbg.core.machine.run import run
from isaldbg.core.machine.snapshot import snapshot_of
from isaldbg.core.machine.state import Machine, starting_values
from isaldbg.core.text.display import BRIEF_NODES, brief_list, plural, visible
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.values import Value

DIFF_BUDGET = 100_000  # the two runs go one step at a time, and a path has many programs
CONTEXT = 3  # unchanged tokens shown on each side of an edit
TOKENS_PER_ROW = 16  # with the row's heading, this fits in 80 columns
_SIGNS = {"insert": "+", "delete": "-", "replace": "~"}


class _AlignedPair(NamedTuple):
    """A token of A and the token of B below it, with their positions."""

    position_a: int
    position_b: int
    token_a: str
    token_b: str
    sign: str = ""  # of the edit, if they differ
    follows_gap: bool = False  # the unchanged tokens before it are left out


def parser() -> CommandLineParser:
    options = subcommand_parser("diff", "call bugs/leaked-node", "a.isal b.isal --input 3 --path")
    options.add_input()
    about = "also list a shortest path of programs from A to B, with their outputs"
    options.add_argument("--path", action="store_true", help=about)
    options.add_budget(DIFF_BUDGET, "follow each run for N steps")
    options.add_argument("--json", action="store_true", help="print the comparison as JSON")
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    if options.files == [STDIN, STDIN]:
        raise IsalError("only one of the programs can come from stdin")
    first, second = options.open(0), options.open(1)
    a, b = first.program, second.program
    inputs = starting_values(a if a.default_input else b, options.inputs(first))
    edits = token_edits(a, b)
    with ProgressLine("comparing") as progress:
        budget = options.budget(DIFF_BUDGET) if edits else 0
        parting = first_parting((a, b), inputs, budget, options.limits, progress)
    path = _run_path(a, edits, inputs, options) if options.path else None
    status = ExitStatus.FOUND if edits else ExitStatus.DONE
    if options.json:
        comparison = _as_json(edits, inputs, parting)
        if path:
            comparison["path"] = list(path)
        print(dumps(comparison))
        return status
    if edits:
        print(f"distance {len(edits)}")
        for label, program in (("A", a), ("B", b)):
            print(f"  {label}: {visible(program.name)}, {plural(len(program), 'token')}")
        print(*_aligned(a, edits), *_describe_runs(parting, inputs), sep="\n")
    else:
        print("distance 0: the programs have the same tokens")
    for index, stage in enumerate(path or ()):
        if index == 0:
            print()
        result = brief_list(stage["output"]) if stage["output"] else f"({stage['status']})"
        print(f"{index:>3}  {stage['program']}  →  {result}")
    return status


def _run_path(
    a: Program, edits: Sequence[TokenEdit], inputs: Sequence[Value], options: Options
) -> Iterator[dict[str, Any]]:
    """Run each program on the way from A to B, one edit apart, and yield how it ends."""
    for tokens in programs_between(a, edits):
        program = parse(" ".join(tokens), max_tokens=len(tokens))
        budget = options.budget(DIFF_BUDGET)
        outcome = run(program, inputs, budget, limits=options.limits, stop_on_loop=True)
        output = outcome.ring if outcome.halted else None
        yield {"program": program.source, "status": outcome.status, "output": output}


def _aligned(a: Program, edits: Sequence[TokenEdit]) -> Iterator[str]:
    """Yield lines that show the two programs one above the other, around the edits."""
    rows: list[list[_AlignedPair]] = []
    for pair in _pairs(a, edits):
        if not rows or pair.follows_gap or len(rows[-1]) == TOKENS_PER_ROW:
            rows.append([])
        rows[-1].append(pair)
    for row in rows:
        yield ""
        yield _line(f"A {row[0].position_a:>5}", [pair.token_a for pair in row])
        yield _line(f"B {row[0].position_b:>5}", [pair.token_b for pair in row])
        yield _line("", [pair.sign for pair in row])


def _line(heading: str, cells: list[str]) -> str:
    return (f"  {heading:<9}" + "".join(f"{cell:<4}" for cell in cells)).rstrip()


def _pairs(a: Program, edits: Sequence[TokenEdit]) -> Iterator[_AlignedPair]:
    """Yield each edit, with the unchanged tokens just before and after it."""
    unshown = 1  # the first position of A that is yet to be shown
    for edit, next_edit in zip(edits, [*edits[1:], None], strict=True):
        shift = edit.position_b - edit.position_a  # from a position in A to the same one in B
        first = max(unshown, edit.position_a - CONTEXT)
        for at in range(first, edit.position_a):
            token = a.tokens[at - 1]
            follows_gap = at == first and first > unshown
            yield _AlignedPair(at, at + shift, token, token, follows_gap=follows_gap)

        old, new = edit.old or "·", edit.new or "·"
        yield _AlignedPair(edit.position_a, edit.position_b, old, new, _SIGNS[edit.operation])
        unshown = edit.position_a
        if edit.old is not None:
            unshown += 1
            shift -= 1
        if edit.new is not None:
            shift += 1

        stop = min(unshown + CONTEXT, next_edit.position_a if next_edit else len(a) + 1)
        for at in range(unshown, stop):
            token = a.tokens[at - 1]
            yield _AlignedPair(at, at + shift, token, token)
            unshown = at + 1


def _describe_runs(parting: SideBySideResult, inputs: Sequence[Value]) -> Iterator[str]:
    """Yield lines that say at which step the two runs' data first differ, and how."""
    lead = f"\non input {brief_list(inputs)} the data"
    if not parting.differ:
        ended = parting.a.halted and parting.b.halted
        yield f"{lead} are the same " + ("to the end" if ended else f"for {parting.step:,} steps")
        return
    yield f"{lead} first differ at step {parting.step:,}"
    yield f"  A: {_describe_data(parting.a, parting.step)}"
    yield f"  B: {_describe_data(parting.b, parting.step)}"


def _describe_data(m: Machine, step: int) -> str:
    """Describe a machine's ring and pointers, and say so if it halted before `step`."""
    halted = f" (halted at step {m.step:,})" if m.step < step else ""
    ring = brief_list(m.output(BRIEF_NODES), m.size)
    return f"{ring} with s at p+{m.offset('s')}, t at p+{m.offset('t')}{halted}"


def _as_json(
    edits: Sequence[TokenEdit], inputs: Sequence[Value], at: SideBySideResult
) -> dict[str, Any]:
    states = {"a": snapshot_of(at.a).to_dict(), "b": snapshot_of(at.b).to_dict()}
    return {
        "distance": len(edits),
        "edits": [edit._asdict() for edit in edits],
        "input": inputs,
        "steps_compared": at.step,
        "first_difference": {"step": at.step, **states} if at.differ else None,
    }
