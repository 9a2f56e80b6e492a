"""Carries breakpoints into an edited program, where tokens have moved and names have changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.reload.token_map import follow
from isaldbg.core.language.program import Program
from isaldbg.core.text.display import clip


def renamed_nodes(old: Program, new: Program) -> dict[str, str]:
    """Each name that is gone, if all that it named now has one other name."""
    gone = old.node_names - new.node_names
    heirs: dict[str, set[str]] = {}
    for before, after in _same_nodes(old, new, gone) if gone else ():
        if before in gone:
            heirs.setdefault(before, set()).add(after)
    return {name: min(now) for name, now in heirs.items() if len(now) == 1 and min(now)}


def _same_nodes(old: Program, new: Program, gone: frozenset[str]) -> Iterator[tuple[str, str]]:
    yield from zip(old.input_names, new.input_names, strict=False)
    moved = follow(old, new, (at for at, name in old.inserted_names.items() if name in gone))
    for before, after in moved.items():
        yield old.inserted_names[before], new.inserted_names.get(after, "")
    for entry, names in old.argument_names.items():
        heir = new.labels.get(old.function_name(entry), 0)
        yield from zip(names, new.argument_names.get(heir, ()), strict=False)


def carry_breakpoints(
    breakpoints: Sequence[Breakpoint], old: Program, new: Program, renamed: Mapping[str, str]
) -> tuple[list[Breakpoint], list[str]]:
    """Those that survive, and what the user should be told."""
    moved = follow(old, new, (one.position for one in breakpoints if one.position))
    # Any macro or insertion that is added shifts the numbers of later nodes; a name stays true.
    shifting = frozenset(new.inserted_names.values() if old.tokens != new.tokens else ())
    kept, notes = [], []
    for before in breakpoints:
        if before.position and before.position not in moved:
            notes.append(f"{before.title} is lost: its token, {before.describe(old)}, is gone")
            continue
        one = replace(before, condition=before.condition and before.condition.renamed(renamed))
        name = renamed.get(one.name, one.name)
        if one.position:
            one = replace(one, where=moved[one.position])
        elif name in shifting:
            one = replace(one, where=name, name="")
            notes.append(f"{one.title} now follows every node named {clip(name)}")
        elif one.kind == "watch" and isinstance(one.where, str):
            one = replace(one, where=renamed.get(one.where, one.where))
        else:
            one = replace(one, name=name if name in new.node_names else "")
        kept.append(one)
        notes += [
            f"{one.title} speaks of {clip(word)}, which no longer names a node"
            for word in sorted(_names_in(one))
            if word in old.node_names and word not in new.node_names
        ]
    return kept, notes


def _names_in(one: Breakpoint) -> set[str]:
    nodes = [*(one.condition.nodes if one.condition else ()), *[one.where] * (one.kind == "watch")]
    return {node for node in nodes if isinstance(node, str)}
