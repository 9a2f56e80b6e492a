"""Carries breakpoints into an edited program, where tokens have moved and names have changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.reload.token_map import map_positions
from isaldbg.core.language.program import Program
from isaldbg.core.text.display import clip


def renamed_nodes(old: Program, new: Program) -> dict[str, str]:
    """Map each name that is gone to its new name, if all its nodes now have the same one."""
    gone = old.node_names - new.node_names
    if not gone:
        return {}
    new_names: dict[str, set[str]] = {}
    for before, after in _name_pairs(old, new, gone):
        if before in gone:
            new_names.setdefault(before, set()).add(after)
    return {
        name: names.pop()
        for name, names in new_names.items()
        if len(names) == 1 and "" not in names
    }


def _name_pairs(old: Program, new: Program, gone: frozenset[str]) -> Iterator[tuple[str, str]]:
    """Yield the old and new name of the inputs, the arguments, and the insertions in `gone`."""
    yield from zip(old.input_names, new.input_names, strict=False)
    moved = map_positions(old, new, (at for at, name in old.inserted_names.items() if name in gone))
    for before, after in moved.items():
        yield old.inserted_names[before], new.inserted_names.get(after, "")
    for entry, names in old.argument_names.items():
        new_entry = new.labels.get(old.function_name(entry), 0)
        yield from zip(names, new.argument_names.get(new_entry, ()), strict=False)


def carry_breakpoints(
    breakpoints: Sequence[Breakpoint], old: Program, new: Program, renamed: Mapping[str, str]
) -> tuple[list[Breakpoint], list[str]]:
    """Move breakpoints into the new program. Return those that survive, and notes for the user."""
    moved = map_positions(old, new, (bp.position for bp in breakpoints if bp.position))
    # Any macro or insertion that is added shifts the numbers of later nodes; a name stays true.
    renumbered = frozenset(new.inserted_names.values() if old.tokens != new.tokens else ())
    kept, notes = [], []
    for before in breakpoints:
        if before.position and before.position not in moved:
            notes.append(f"{before.title} is lost: its token, {before.describe(old)}, is gone")
            continue
        bp = replace(before, condition=before.condition and before.condition.renamed(renamed))
        name = renamed.get(bp.name, bp.name)
        if bp.position:
            bp = replace(bp, where=moved[bp.position])
        elif name in renumbered:
            bp = replace(bp, where=name, name="")
            notes.append(f"{bp.title} now follows every node named {clip(name)}")
        elif bp.kind == "watch" and isinstance(bp.where, str):
            bp = replace(bp, where=renamed.get(bp.where, bp.where))
        else:
            bp = replace(bp, name=name if name in new.node_names else "")
        kept.append(bp)
        notes += [
            f"{bp.title} speaks of {clip(word)}, which no longer names a node"
            for word in sorted(_names_in(bp))
            if word in old.node_names and word not in new.node_names
        ]
    return kept, notes


def _names_in(bp: Breakpoint) -> set[str]:
    """Return the nodes' names that a breakpoint watches or tests."""
    nodes = set(bp.condition.nodes if bp.condition else ())
    if bp.kind == "watch":
        nodes.add(bp.where)
    return {node for node in nodes if isinstance(node, str)}
