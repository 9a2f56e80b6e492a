"""Says what a fix changes, from the two texts alone."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from isaldbg.core.explain.addresses import Address, rebuildable_addresses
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
    only_moves_address: bool  # which follows its token, unless it is corrected
    changes_constant: bool  # other than an address
    corrected: list[tuple[int, int]]  # the old and new position of each that leads to other code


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
    old_addresses, new_addresses = _addresses_in(old), _addresses_in(new)
    masked_before = _with_addresses_masked(before, old_addresses)
    masked_after = _with_addresses_masked(after, new_addresses)
    is_longer = len(new.source_lines) > len(old.source_lines)
    corrected = {}
    if len(old_addresses) == len(new_addresses) and len(before.lines) == len(after.lines):
        pairs = zip(old_addresses, new_addresses, strict=True)
        corrected = _corrected_addresses(pairs, before, after, masked_before, masked_after)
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
        had, has = _constants(before, masked_before, lost), _constants(after, masked_after, gained)
        described.append(
            DescribedLine(
                line,
                visible(", and ".join(edits)),
                only_moves_address=is_same,
                changes_constant=bool(had - has and has - had),
                corrected=corrected.get(line.number, []),
            )
        )
    return described


def _constants(base: EditableProgram, masked: list[str], indexes: list[int]) -> Counter[int]:
    """Count the numbers that some words load or insert, leaving out those of addresses."""
    words = (base.words[at] for at in indexes if masked[at] == base.words[at].text)
    numbers = (0 if word.text in ("Ii", "If") else word.number for word in words)
    return Counter(number for number in numbers if number is not None)


def _corrected_addresses(
    pairs: Iterable[tuple[Address, Address]],
    before: EditableProgram,
    after: EditableProgram,
    old_texts: list[str],
    new_texts: list[str],
) -> dict[int, list[tuple[int, int]]]:
    """Find, by line, the addresses that were rebuilt to lead to other code."""
    found: dict[int, list[tuple[int, int]]] = {}
    for was, now in pairs:
        old_target = _offsets_in_line(before, old_texts, was.position)
        new_target = _offsets_in_line(after, new_texts, now.position)
        if was.position != now.position and old_target.isdisjoint(new_target):
            # Its last load is what changes, and its tokens may take several lines.
            loads = [at for at in range(now.start, now.stop) if after.words[at].number]
            line = after.places[loads[-1] if loads else now.start].line
            found.setdefault(line, []).append((was.position, now.position))
    return found


def _offsets_in_line(
    base: EditableProgram, texts: list[str], position: int
) -> set[tuple[int, int]]:
    """Place a token from each end of its line. An edit of that line keeps one of the two."""
    if position > len(base):
        return {(0, 0)}
    line = base.places[position - 1].line
    earlier = [at for at in base.on_line[line] if at < position - 1]
    count = len(_essentials(texts, earlier))
    return {(line, count), (line, count - len(_essentials(texts, base.on_line[line])) - 1)}


def _addresses_in(program: Program) -> list[Address]:
    inputs = (case.start for case in program.tests)  # only a run shows one whose call is far off
    return rebuildable_addresses(program, program.label_at, inputs=inputs)


def _with_addresses_masked(base: EditableProgram, addresses: list[Address]) -> list[str]:
    """Give the words' texts, with each address as the one word "address" and empty padding."""
    texts = [word.text for word in base.words]
    for address in addresses:
        stop = address.stop
        # The assembler's smallest addresses end with these, and the others have them inside.
        if texts[stop : stop + 2] == ["Msp", "Mtp"]:
            stop += 2
        texts[address.start : stop] = ["address"] + [""] * (stop - address.start - 1)
    return texts


def _essentials(texts: list[str], indexes: list[int]) -> list[str]:
    """List the texts of some words, without padding."""
    return [texts[at] for at in indexes if texts[at] not in ("", "W")]


def _edits(old: list[str], new: list[str]) -> Iterator[str]:
    if not old:
        yield f"write {' '.join(new)}"
        return
    for replaced, gained in differences(old, new):
        start, stop, words = replaced.start, replaced.stop, " ".join(new[at] for at in gained)
        if stop > start:
            lost = _name_word(old, start) if stop == start + 1 else " ".join(old[start:stop])
            yield f"change {lost} to {words}" if words else f"delete {lost}"
        elif start == len(old):
            yield f"add {words} at the end"
        else:
            yield f"insert {words} before {_name_word(old, start)}"


def differences(old: list[str], new: list[str]) -> list[tuple[range, range]]:
    """List the indexes of each stretch of words that is replaced, and of those that replace it."""
    most = min(len(old), len(new))
    head = next((at for at in range(most) if old[at] != new[at]), most)
    tail = next((at for at in range(most - head) if old[-1 - at] != new[-1 - at]), most - head)
    lost, gained = old[head : len(old) - tail], new[head : len(new) - tail]
    is_swap = len(lost) == len(gained) == 2
    if is_swap or not Counter(lost) & Counter(gained):
        return [(range(head, head + len(lost)), range(head, head + len(gained)))]
    matcher = SequenceMatcher(None, lost, gained, autojunk=False)
    return [
        (range(head + start, head + stop), range(head + new_start, head + new_stop))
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
