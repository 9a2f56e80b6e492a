"""Says what a fix changes, from the two texts alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from isaldbg.core.language.program import Program
from isaldbg.core.repair.addresses import addresses_in
from isaldbg.core.repair.editable import Draft
from isaldbg.core.repair.ranking import changed_lines
from isaldbg.core.text.display import visible


def described(old: Program, new: Program) -> tuple[list[tuple[int, str, str, str]], list[int]]:
    """Each changed line's number, old text, new text and edit; and the lines that matter.

    The others only have an address that follows its token.
    """
    before, after = Draft(old), Draft(new)
    changes, main, added = [], [], 0
    plain_before, plain_after = _without_addresses(before), _without_addresses(after)
    is_longer = len(new.source_lines) > len(old.source_lines)
    for number, was, now in changed_lines(old, new):
        is_new = is_longer and not was and old.source_lines[number - added - 1 :][:1] != ("",)
        added += is_new
        lost = [] if not was else before.on_line.get(number - added, [])
        gained = after.on_line.get(number, [])
        edits = _edits([before.texts[at] for at in lost], [after.texts[at] for at in gained])
        changes.append((number, was, now, visible(", and ".join(edits))))
        if _plain(plain_before, lost) != _plain(plain_after, gained):
            main.append(number)
    return changes, main or [change[0] for change in changes]


def _without_addresses(draft: Draft) -> list[str]:
    texts = draft.texts[:]
    for index, tokens, _ in addresses_in(draft, draft.program.label_at, lambda: None):
        texts[index : index + len(tokens)] = ["address", *[""] * (len(tokens) - 1)]
        # The assembler's smallest addresses end with these, and the others have them inside.
        if texts[index + len(tokens) :][:2] == ["Msp", "Mtp"]:
            texts[index + len(tokens) : index + len(tokens) + 2] = "", ""
    return texts


def _plain(texts: list[str], indexes: list[int]) -> list[str]:
    return [texts[at] for at in indexes if texts[at] not in ("", "W")]


def _edits(old: list[str], new: list[str]) -> Iterator[str]:
    if not old:
        yield f"write {' '.join(new)}"
        return
    for start, stop, words in _differences(old, new):
        if stop > start:
            lost = _named(old, start) if stop == start + 1 else " ".join(old[start:stop])
            yield f"change {lost} to {words}" if words else f"delete {lost}"
        elif start == len(old):
            yield f"add {words} at the end"
        else:
            yield f"insert {words} before {_named(old, start)}"


def _differences(old: list[str], new: list[str]) -> list[tuple[int, int, str]]:
    """Where one stretch explains it, that one; else what a matcher makes of it."""
    most = min(len(old), len(new))
    head = next((at for at in range(most) if old[at] != new[at]), most)
    tail = next((at for at in range(most - head) if old[~at] != new[~at]), most - head)
    lost, gained = old[head : len(old) - tail], new[head : len(new) - tail]
    if not Counter(lost) & Counter(gained) or len(lost) == len(gained) == 2:
        return [(head, head + len(lost), " ".join(gained))]
    parts = SequenceMatcher(None, lost, gained, False).get_opcodes()
    return [(head + a, head + b, " ".join(gained[c:d])) for k, a, b, c, d in parts if k != "equal"]


def _named(words: Sequence[str], index: int) -> str:
    word = words[index]
    if words.count(word) == 1:
        return word
    nth = words[:index].count(word)
    ordinals = ("first", "second", "third", "fourth", "fifth")
    return f"the {ordinals[nth]} {word}" if nth < len(ordinals) else f"word {index + 1}, {word}"
