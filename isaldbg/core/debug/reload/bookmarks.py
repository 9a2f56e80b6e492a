"""Carries bookmarks into a new run. One that has no matching step there becomes a lost note."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from isaldbg.core.debug.reload.same_step import StepAnchor, StepMatcher
from isaldbg.core.history.replay import Timeline
from isaldbg.core.text.display import clip, plural

MAX_LISTED_LOSSES = 3  # more are only counted, so that the message stays short
EXCERPT_WIDTH = 24  # characters: enough to recognise a note by


@dataclass(frozen=True)
class LostNote:
    """A bookmark's note that has no step in the current run.

    `source` is its step's anchor, or else the run from which that is yet to be worked out. A note
    with a source comes back by itself in any later run that has a matching step.
    """

    step: int  # where it last stood
    text: str
    source: StepAnchor | Timeline | None = field(default=None, compare=False, repr=False)


class CarriedBookmarks(NamedTuple):
    """The bookmarks of a new run, and the notes that found no step in it."""

    bookmarks: dict[int, str]
    lost: list[LostNote]
    remarks: tuple[str, ...]  # to tell the user


def carry_bookmarks(
    bookmarks: Mapping[int, str],
    lost: Sequence[LostNote],
    old: Timeline,
    new: Timeline,
    matcher: StepMatcher,
) -> CarriedBookmarks:
    """Find a step in the new run for each bookmark of the old one, and for each lost note."""
    placed = [LostNote(step, text, old) for step, text in sorted(bookmarks.items())]
    notes = _with_anchors([*placed, *lost], matcher)
    anchors = {note.source for note in notes if isinstance(note.source, StepAnchor)}
    steps = matcher.steps_of(new, anchors, max((note.step for note in notes), default=0))
    kept: dict[int, str] = {}
    still_lost, losses = [], []
    moved = found_again = 0
    for index, note in enumerate(notes):
        was_lost = index >= len(placed)
        anchor = note.source if isinstance(note.source, StepAnchor) else None
        step = steps.get(anchor) if anchor else None
        if step is not None and step not in kept:
            kept[step] = note.text
            if was_lost:
                found_again += 1
            elif step != note.step:
                moved += 1
            continue
        still_lost.append(note)
        if was_lost:
            continue
        if step is not None:
            losses.append((note, "another note has its step"))
        elif anchor in steps:
            losses.append((note, "its token is gone"))
        elif matcher.gave_up:
            losses.append((note, "the search for its moment was cut short"))
        else:
            losses.append((note, "the new run does not reach its moment"))
    remarks = list(_describe_losses(losses))
    if moved:
        remarks.append(f"{plural(moved, 'note')} moved to the same moment of the new run")
    if found_again:
        remarks.append(f"{plural(found_again, 'lost note')} found again")
    if any(kept.values()) and old.inputs != new.inputs:
        remarks.append("the notes were written for another input; check that they still fit")
    return CarriedBookmarks(kept, still_lost, tuple(remarks))


def _with_anchors(notes: list[LostNote], matcher: StepMatcher) -> list[LostNote]:
    """Replace each note's source, where that is a run, with its step's anchor in that run."""
    runs = {id(note.source): note.source for note in notes if isinstance(note.source, Timeline)}
    for run in runs.values():
        found = matcher.anchors_of(run, (note.step for note in notes if note.source is run))
        unknown = run if matcher.gave_up else None  # with the run kept, a later reload can retry
        notes = [
            replace(note, source=found.get(note.step, unknown)) if note.source is run else note
            for note in notes
        ]
    return notes


def _describe_losses(losses: list[tuple[LostNote, str]]) -> Iterator[str]:
    if len(losses) > MAX_LISTED_LOSSES:
        yield f"{len(losses):,} notes are lost; `info` has their text, and `reattach` places one"
        return
    for note, cause in losses:
        text = f" ({clip(note.text, EXCERPT_WIDTH)})" if note.text else ""
        yield f"the note of step {note.step:,}{text} is lost: {cause}; `reattach` places it"
