"""`isaldbg diff`"""

from collections.abc import Iterator, Sequence
from typing import Any

from isaldbg.cli.console import ExitStatus, ProgressLine
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.core.analysis.diff import (
    Parting,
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
CONTEXT = 3
ROW_WIDTH = 72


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
    path = _path(a, edits, inputs, options) if options.path else None
    if options.json:
        print(dumps(_as_json(edits, inputs, parting) | ({"path": list(path)} if path else {})))
        return ExitStatus.FOUND if edits else ExitStatus.DONE
    print(f"distance {len(edits)}" + ("" if edits else ": the programs have the same tokens"))
    if edits:
        for label, program in (("A", a), ("B", b)):
            print(f"  {label}: {visible(program.name)}, {plural(len(program), 'token')}")
        print(*_aligned(a, edits), *_runs(parting, inputs), sep="\n")
    for index, stage in enumerate(path or ()):
        result = brief_list(stage["output"]) if stage["output"] else f"({stage['status']})"
        print(f"{chr(10) * (not index)}{index:>3}  {stage['program']}  →  {result}")
    return ExitStatus.FOUND if edits else ExitStatus.DONE


def _path(
    a: Program, edits: Sequence[TokenEdit], inputs: Sequence[Value], options: Options
) -> Iterator[dict[str, Any]]:
    for tokens in programs_between(a, edits):
        program = parse(" ".join(tokens), max_tokens=len(tokens))
        budget = options.budget(DIFF_BUDGET)
        outcome = run(program, inputs, budget, limits=options.limits, stop_on_loop=True)
        output = outcome.ring if outcome.halted else None
        yield {"program": program.source, "status": outcome.status, "output": output}


def _aligned(a: Program, edits: Sequence[TokenEdit]) -> Iterator[str]:
    """The two programs one above the other, round the edits."""
    rows: list[list[tuple[str, str, str]]] = []
    starts: list[tuple[int, int]] = []
    shown = 0  # tokens of A so far

    def add(at_a: int, at_b: int, column: tuple[str, str, str], is_gap: bool) -> None:
        if is_gap or not rows or 4 * len(rows[-1]) >= ROW_WIDTH - 8:
            rows.append([])
            starts.append((at_a, at_b))
        rows[-1].append(column)

    for edit, later in zip(edits, [*edits[1:], None], strict=True):
        shift, lead = edit.position_b - edit.position_a, max(shown + 1, edit.position_a - CONTEXT)
        for at in range(lead, edit.position_a):
            add(at, at + shift, (a.tokens[at - 1], a.tokens[at - 1], ""), at == lead > shown + 1)
        mark = {"insert": "+", "delete": "-", "replace": "~"}[edit.operation]
        add(edit.position_a, edit.position_b, (edit.old or "·", edit.new or "·", mark), False)
        shown = edit.position_a - (edit.old is None)
        shift += (edit.new is not None) - (edit.old is not None)
        for at in range(
            shown + 1, min(shown + 1 + CONTEXT, later.position_a if later else len(a) + 1)
        ):
            add(at, at + shift, (a.tokens[at - 1], a.tokens[at - 1], ""), False)
            shown = at
    for (at_a, at_b), row in zip(starts, rows, strict=True):
        yield ""
        for index, head in enumerate((f"A {at_a:>5}", f"B {at_b:>5}", "")):
            yield f"  {head:<9}{''.join(f'{column[index]:<4}' for column in row)}".rstrip()


def _runs(parting: Parting, inputs: Sequence[Value]) -> Iterator[str]:
    lead = f"\non input {brief_list(inputs)} the data"
    if not parting.differ:
        ended = parting.a.halted and parting.b.halted
        yield f"{lead} are the same " + ("to the end" if ended else f"for {parting.step:,} steps")
        return
    yield f"{lead} first differ at step {parting.step:,}"
    yield f"  A: {_data(parting.a, parting.step)}"
    yield f"  B: {_data(parting.b, parting.step)}"


def _data(m: Machine, step: int) -> str:
    halted = f" (halted at step {m.step:,})" if m.step < step else ""
    ring = brief_list(m.output(BRIEF_NODES), m.size)
    return f"{ring} with s at p+{m.offset('s')}, t at p+{m.offset('t')}{halted}"


def _as_json(edits: Sequence[TokenEdit], inputs: Sequence[Value], at: Parting) -> dict[str, Any]:
    states = {"a": snapshot_of(at.a).to_dict(), "b": snapshot_of(at.b).to_dict()}
    return {
        "distance": len(edits),
        "edits": [edit._asdict() for edit in edits],
        "input": inputs,
        "steps_compared": at.step,
        "first_difference": {"step": at.step, **states} if at.differ else None,
    }
