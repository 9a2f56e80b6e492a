"""Carries the bookmarks' notes into a new run. One that finds no place there keeps its text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from isaldbg.core.debug.reload.same_step import StepAnchor, StepMatcher
from isaldbg.core.history.replay import Timeline
from isaldbg.core.text.display import clip, plural

LISTED = 3  # losses are told one by one up to this many


@dataclass(frozen=True)
class LostNote:
    """Its `source` is its moment, or else the run in which that is yet to be worked out.

    With one, it comes back by itself in any later run that has the moment.
    """

    step: int  # where it last stood
    text: str
    source: StepAnchor | Timeline | None = field(default=None, compare=False, repr=False)


class Carried(NamedTuple):
    bookmarks: dict[int, str]
    lost: list[LostNote]
    remarks: tuple[str, ...]


def carry(
    bookmarks: Mapping[int, str],
    lost: Sequence[LostNote],
    old: Timeline,
    new: Timeline,
    search: StepMatcher,
) -> Carried:
    placed = [LostNote(step, text, old) for step, text in sorted(bookmarks.items())]
    notes = _with_moments([*placed, *lost], search)
    moments = {note.source for note in notes if isinstance(note.source, StepAnchor)}
    steps = search.steps_of(new, moments, max((note.step for note in notes), default=0))
    kept: dict[int, str] = {}
    still_lost, losses, moved, returned = [], [], 0, 0
    for index, note in enumerate(notes):
        moment = note.source if isinstance(note.source, StepAnchor) else None
        step = steps.get(moment) if moment else None
        if step is not None and step not in kept:
            kept[step] = note.text
            moved += index < len(placed) and step != note.step
            returned += index >= len(placed)
            continue
        still_lost.append(note)
        if index >= len(placed):
            continue
        if step is not None:
            losses.append((note, "another note has its step"))
        elif moment in steps:
            losses.append((note, "its token is gone"))
        elif search.gave_up:
            losses.append((note, "the search for its moment was cut short"))
        else:
            losses.append((note, "the new run does not reach its moment"))
    remarks = list(_losses(losses))
    remarks += [f"{plural(moved, 'note')} moved to the same moment of the new run"] * bool(moved)
    remarks += [f"{plural(returned, 'lost note')} found again"] * bool(returned)
    if any(kept.values()) and old.inputs != new.inputs:
        remarks.append("the notes were written for another input; check that they still fit")
    return Carried(kept, still_lost, tuple(remarks))


def _with_moments(notes: list[LostNote], search: StepMatcher) -> list[LostNote]:
    runs = {id(note.source): note.source for note in notes if isinstance(note.source, Timeline)}
    for run in runs.values():
        found = search.anchors_of(run, (note.step for note in notes if note.source is run))
        unknown = run if search.gave_up else None
        notes = [
            replace(note, source=found.get(note.step, unknown)) if note.source is run else note
            for note in notes
        ]
    return notes


def _losses(losses: list[tuple[LostNote, str]]) -> Iterator[str]:
    if len(losses) > LISTED:
        yield f"{len(losses):,} notes are lost; `info` has their text, and `reattach` places one"
        return
    for note, cause in losses:
        text = f" ({clip(note.text, 24)})" if note.text else ""
        yield f"the note of step {note.step:,}{text} is lost: {cause}; `reattach` places it"
