"""Tries a fix's edits again on the lines that are alike, in case it is half of a repair."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.explain.addresses import followed_addresses
from isaldbg.core.language.program import Program
from isaldbg.core.repair.alike import Stretch, alike_stretches, change_at
from isaldbg.core.repair.baseline import Baseline
from isaldbg.core.repair.budget import PARSE_WORK
from isaldbg.core.repair.doubts import Doubt, Reason
from isaldbg.core.repair.editable import Edit, EditableProgram
from isaldbg.core.repair.edits import REPEATED
from isaldbg.core.repair.ranking import FixScorer, ScoredFix
from isaldbg.core.repair.rewriting import PlacedChange, edited_program
from isaldbg.core.repair.wording import describe_changes, differences

CURE = 1.0  # a fall in faults that is no accident: a little less than the mildest symptom


class _Repeat(NamedTuple):
    """A fix, with the edits of one of its lines made on some more."""

    program: Program
    lines: list[int]
    are_copies: bool


def with_repeats(fix: ScoredFix, original: Baseline, scorer: FixScorer) -> list[ScoredFix]:
    """Give what should be offered in the place of a fix.

    If repeating it cures a symptom, that is only the longer fix. If the cases cannot choose between
    the two, it is both, each with its doubt. Otherwise it is the fix as it is.
    """
    passing = [
        (repeat, whole)
        for repeat in _repeats(fix.program, original)
        if (whole := scorer.score(repeat.program, fix.cost + REPEATED * len(repeat.lines)))
    ]
    if cured := [whole for _, whole in passing if whole.faults <= fix.faults - CURE]:
        return with_repeats(min(cured, key=lambda whole: whole.score), original, scorer)
    for repeat, whole in reversed(passing):
        cases_cannot_tell = whole.outputs != fix.outputs or fix.lines_run.isdisjoint(repeat.lines)
        if repeat.are_copies and cases_cannot_tell and whole.faults <= fix.faults:
            line = min(repeat.lines)
            return [
                replace(whole, doubts=[Doubt(Reason.UNTESTED, line), *whole.doubts]),
                replace(
                    fix, cost=whole.cost + REPEATED, doubts=[Doubt(Reason.HALF, line), *fix.doubts]
                ),
            ]
    return [fix]


def _repeats(fixed: Program, original: Baseline) -> Iterator[_Repeat]:
    """Repeat each changed line's edits on each line that is alike, and then on all of those."""
    before, after = original.base, EditableProgram(fixed)
    if len(before.lines) != len(after.lines):  # their numbers no longer match
        return
    described = describe_changes(before.program, fixed)
    unchanged = sorted(before.on_line.keys() - {each.changed.number for each in described})
    addresses = followed_addresses(fixed, fixed.label_at, original.budget.token)
    after.targets.update(address.position - 1 for address in addresses)
    for each in described:
        line = each.changed.number
        if each.only_moves_address or line not in before.on_line:
            continue
        old, new = (
            [base.words[at] for at in base.on_line.get(line, ())] for base in (before, after)
        )
        changes: dict[int, list[PlacedChange]] = {}  # by line
        copies = set()
        for lost, gained in differences([word.text for word in old], [word.text for word in new]):
            words = tuple(new[at] for at in gained)
            for alike in alike_stretches(before, Stretch(line, lost.start, len(lost)), unchanged):
                other = alike.stretch.line
                changes.setdefault(other, []).append(change_at(after, alike.stretch, words))
                if alike.is_copy:
                    copies.add(other)
        groups = [*((other,) for other in changes), tuple(sorted(copies)), tuple(sorted(changes))]
        for group in filter(None, dict.fromkeys(groups)):
            placement = tuple(placed for other in group for placed in changes[other])
            edit = Edit(0, tuple(placed.change for placed in placement))
            original.budget.spend(PARSE_WORK * len(fixed))
            if program := edited_program(after, addresses, edit, placement):
                yield _Repeat(program, list(group), copies.issuperset(group))
