"""Says what a fix changes, from the two texts alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from isaldbg.core.explain.addresses import addresses_in
from isaldbg.core.language.program import Program
from isaldbg.core.repair.editable import EditableProgram
from isaldbg.core.text.display import visible

_ORDINALS = ("first", "second", "third", "fourth", "fifth")


class ChangedLine(NamedTuple):
    number: int  # in the new text
    old: str  # empty for a line that is new
    new: str


class DescribedLine(NamedTuple):
    changed: ChangedLine
    edit: str  # "insert Nt before Ad"
    only_moves_address: bool  # which follows its token


def changed_lines(old: Program, new: Program) -> list[ChangedLine]:
    """Compare two texts, of which the second may have more lines."""
    before, after = old.source.split("\n"), new.source.split("\n")
    if len(before) == len(after):
        pairs = enumerate(zip(before, after, strict=True), start=1)
        return [ChangedLine(number, was, now) for number, (was, now) in pairs if was != now]
    found = []
    matcher = SequenceMatcher(None, before, after, autojunk=False)
    for kind, old_start, old_stop, start, stop in matcher.get_opcodes():
        if kind != "equal":
            lost = iter(before[old_start:old_stop])
            found += [ChangedLine(at + 1, next(lost, ""), after[at]) for at in range(start, stop)]
    return [line for line in found if line.old != line.new]


def describe_changes(old: Program, new: Program) -> list[DescribedLine]:
    """Put the edit of each changed line into words."""
    before, after = EditableProgram(old), EditableProgram(new)
    masked_before, masked_after = _with_addresses_masked(before), _with_addresses_masked(after)
    is_longer = len(new.source_lines) > len(old.source_lines)
    described, added_lines = [], 0
    for line in changed_lines(old, new):
        was_blank = old.source_lines[line.number - added_lines - 1 :][:1] == ("",)
        if is_longer and not line.old and not was_blank:
            added_lines += 1
        lost = before.on_line.get(line.number - added_lines, []) if line.old else []
        gained = after.on_line.get(line.number, [])
        edits = _edits(
            [before.words[at].text for at in lost], [after.words[at].text for at in gained]
        )
        is_same = _essentials(masked_before, lost) == _essentials(masked_after, gained)
        described.append(DescribedLine(line, visible(", and ".join(edits)), is_same))
    return described


def _with_addresses_masked(base: EditableProgram) -> list[str]:
    """Give the words' texts, with each address as the one word "address" and empty padding."""
    texts = [word.text for word in base.words]
    for address in addresses_in(base.program, base.program.label_at):
        stop = address.stop
        # The assembler's smallest addresses end with these, and the others have them inside.
        if texts[stop : stop + 2] == ["Msp", "Mtp"]:
            stop += 2
        texts[address.start : stop] = ["address"] + [""] * (stop - address.start - 1)
    return texts


def _essentials(texts: list[str], indexes: list[int]) -> list[str]:
    return [texts[at] for at in indexes if texts[at] not in ("", "W")]


def _edits(old: list[str], new: list[str]) -> Iterator[str]:
    if not old:
        yield f"write {' '.join(new)}"
        return
    for start, stop, words in _differences(old, new):
        if stop > start:
            lost = _name_word(old, start) if stop == start + 1 else " ".join(old[start:stop])
            yield f"change {lost} to {words}" if words else f"delete {lost}"
        elif start == len(old):
            yield f"add {words} at the end"
        else:
            yield f"insert {words} before {_name_word(old, start)}"


def _differences(old: list[str], new: list[str]) -> list[tuple[int, int, str]]:
    """List the start and stop of each stretch that is replaced, and its new words."""
    most = min(len(old), len(new))
    head = next((at for at in range(most) if old[at] != new[at]), most)
    tail = next((at for at in range(most - head) if old[-1 - at] != new[-1 - at]), most - head)
    lost, gained = old[head : len(old) - tail], new[head : len(new) - tail]
    is_swap = len(lost) == len(gained) == 2
    if is_swap or not Counter(lost) & Counter(gained):
        return [(head, head + len(lost), " ".join(gained))]
    matcher = SequenceMatcher(None, lost, gained, autojunk=False)
    return [
        (head + start, head + stop, " ".join(gained[new_start:new_stop]))
        for kind, start, stop, new_start, new_stop in matcher.get_opcodes()
        if kind != "equal"
    ]


def _name_word(words: Sequence[str], index: int) -> str:
    """Name a word so that it can be found on its line: "Np" or "the second Np"."""
    word = words[index]
    if words.count(word) == 1:
        return word
    earlier = words[:index].count(word)
    if earlier < len(_ORDINALS):
        return f"the {_ORDINALS[earlier]} {word}"
    return f"word {index + 1}, {word}"
