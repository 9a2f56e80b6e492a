"""The kinds of edit that are tried, and how unlikely each kind of mistake is.

A cost is a negative logarithm. What the new words themselves cost is for `style` to say.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import product

from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, tokens_that
from isaldbg.core.repair.addresses import moved
from isaldbg.core.repair.baseline import Trials
from isaldbg.core.repair.editable import Change, Draft, Edit
from isaldbg.core.repair.patching import number_in

MISSING, FURTHER = 0.5, 1.0  # one word, and each further one of a run
ALIKE = 2.0
SWAPPED = 4.0
SPARE = 5.0
UNLIKE = 6.0
SECOND = 3.0  # for a second mistake
STALE_ADDRESSES = 3.0  # for addresses that all look right, and yet are left behind
LONGEST_RUN = 5
CLOSE = 3  # words between two edits, at most

MOVES = sorted(tokens_that(Action.MOVE))
_COMMON = frozenset((*MOVES, "D", "Ii", "L1", "L2", "Csp", "Cps", "Cpt", "Cts", "R", "H"))
_USUAL_MOVES = ("Np", "Pp", "Ns", "Ps", "Nt", "Pt", "Msp", "Mtp", "Mps", "Mpt")
_THERE_AND_BACK = (
    *(("Np", "Pp"), ("Pp", "Np"), ("Np Np", "Pp Pp"), ("Pp Pp", "Np Np")),
    *(("Mpt", "Mps"), ("Mps", "Mpt"), ("Ii", "D Pp"), ("Ii", "Pp"), ("Ii", "Mtp Pp")),
)
_JUMPS = ("jump", "branch", "call")
_USING_S_OR_T = frozenset(
    token
    for token, i in INSTRUCTIONS.items()
    if i.action is not Action.SET_JP and {"s", "t"} & {*i.reads}
) | {"Cps", "Cpt", "Zs", "Zt"}

Kind = Callable[[Draft, int], Iterable[Edit]]  # the edits at one word, or in front of it


def _missing(count: int) -> float:
    return MISSING + FURTHER * (count - 1)


def _insertions(draft: Draft, index: int, words: tuple[str, ...]) -> list[Change]:
    """Between two labels there is room for a way out, and little else that is likely."""
    last = draft.labels_at(index)
    places = range(last + 1) if last < 2 or words[0].startswith(("R", "H", "jump")) else (0, last)
    return [Change(index, 0, words, labels) for labels in places]


def _numbers_on(draft: Draft, index: int) -> list[int]:
    """Those that the comments round a word speak of."""
    first, last = (draft.words[at].line for at in (max(0, index - 1), min(index, len(draft) - 1)))
    comments = " ".join(line.comment for line in draft.lines[first - 1 : last][:4])
    return [int(digits) for digits in re.findall(r"\b[0-9]{1,9}", comments)[:6]]


def _macros(draft: Draft, index: int) -> list[str]:
    program = draft.program
    if not program.is_assembly:
        return []
    here = draft.positions[index]
    labels = sorted(program.labels, key=lambda name: abs(program.labels[name] - here))[:12]
    called = {text[5:] for text in draft.texts if text.startswith("call ")}
    functions = [
        name for name in labels if name in called or program.labels[name] in program.functions
    ]
    numbers = dict.fromkeys([0, 1, 2, 10, *_numbers_on(draft, index)])
    return [
        *(f"{keyword} {label}" for keyword in ("jump", "branch") for label in labels),
        *(f"call {label}" for label in functions or labels),
        *(f"push {number}" for number in numbers),
    ]


@cache
def _alike_tokens(token: str) -> tuple[str, ...]:
    """Those of its family, and those that differ in the first letter alone."""
    return tuple(
        other
        for other in INSTRUCTIONS
        if other != token
        and (
            other[0] == token[0]
            or other[1:] == token[1:]
            or {other, token} in ({"J", "Bp"}, {"Zp", "L1"})
        )
    )


def _alike(draft: Draft, index: int) -> Iterator[tuple[float, str]]:
    text, is_assembly = draft.texts[index], draft.program.is_assembly
    keyword, _, operand = text.partition(" ")
    number = number_in(text)
    if not operand:
        for other in _alike_tokens(text):
            yield ALIKE + _distance(text, other), other
        if is_assembly and (number or text == "Ii"):
            for each in [number] if number else range(3):
                yield ALIKE + 1.5, f"push {each}"
    elif number is not None:
        near = [number + 1, number - 1, -number, number * 10, number // 10]
        for each in dict.fromkeys([*near, *range(LARGEST + 1), *_numbers_on(draft, index)]):
            if each != number:
                yield ALIKE + (abs(each - number) > 1), f"push {each}"
        for other in ("Ii", "If", *[f"L{number}"] * (0 < number <= LARGEST)):
            yield ALIKE + 1.5, other
    else:
        labels = sorted(draft.program.labels)[:50]
        for label in labels:
            if label != operand.removeprefix("@"):
                yield ALIKE, f"{keyword} {'@' * (keyword == 'push')}{label}"
        if keyword != "push":
            yield from ((ALIKE, f"{other} {operand}") for other in _JUMPS if other != keyword)


def _distance(token: str, other: str) -> float:
    """Within a family: least for one letter changed, or two turned round."""
    first, second = number_in(token), number_in(other)
    if first and second:
        return abs(first - second) > 1
    changed = sum(a != b for a, b in zip(token, other, strict=False))
    is_turned = token[0] == other[0] and token[:0:-1] == other[1:]
    is_kin = token[0] == other[0] or {token[0], other[0]} in ({"N", "P"}, {"M", "C"})
    return 0 if is_turned or (changed == 1 and is_kin) else 1 if changed == 1 else 1.5


def _slips(draft: Draft, index: int, words: Iterable[str], most: float) -> Iterator[Edit]:
    for word in words:
        for change in _insertions(draft, index, (word,)):
            yield Edit(MISSING, (change,))
    if index < len(draft):
        yield Edit(SPARE, (Change(index, 1, ()),))
        for cost, word in _alike(draft, index):
            if cost <= most:
                yield Edit(cost, (Change(index, 1, (word,)),))


def singles(draft: Draft, index: int) -> Iterator[Edit]:
    """Any word missing or spare, a word for one like it, and two neighbours turned round."""
    yield from _slips(draft, index, [*INSTRUCTIONS, *_macros(draft, index)], UNLIKE)
    yield from _swaps(draft, index)


def common_singles(draft: Draft, index: int) -> Iterator[Edit]:
    words = [word for word in INSTRUCTIONS if word in _COMMON or word[0] == "A"]
    jumps = [macro for macro in _macros(draft, index) if macro.startswith(("jump", "push 1"))]
    yield from _slips(draft, index, words + jumps, ALIKE + 1.5)
    yield from _swaps(draft, index)


def _swaps(draft: Draft, index: int) -> Iterator[Edit]:
    pair = draft.words[index : index + 2]
    is_together = len(pair) == 2 and pair[0].line == pair[1].line and not draft.labels_at(index + 1)
    if is_together and pair[0].text != pair[1].text:
        yield Edit(SWAPPED, (Change(index, 2, (pair[1].text, pair[0].text)),))


def replacements(draft: Draft, index: int) -> Iterator[Edit]:
    """A word for any other."""
    if index < len(draft):
        tried = {draft.texts[index], *(word for _, word in _alike(draft, index))}
        for word in [*INSTRUCTIONS, *_macros(draft, index)]:
            if word not in tried:
                yield Edit(UNLIKE, (Change(index, 1, (word,)),))


@cache
def _runs() -> list[tuple[str, ...]]:
    lengths = range(1, LONGEST_RUN + 1)  # from 1, or on a small ring five Np would stand for a Pp
    every = (run for length in lengths for run in product(("Np", "Pp", "D"), repeat=length))
    return [run for run in every if not re.search("NpPp|PpNp", "".join(run))]


def runs(draft: Draft, index: int) -> Iterator[Edit]:
    """Missing moves of p and deletions, as in a tidying up that was forgotten."""
    for run in _runs():
        for change in _insertions(draft, index, run):
            yield Edit(_missing(len(run)), (change,))


@cache
def _aims() -> list[tuple[str, ...]]:
    def ways(x: str) -> list[tuple[str, ...]]:
        walks = [(), *((f"{way}{x}",) * count for count in (1, 2, 3) for way in "PN")]
        return [*((f"M{x}p", *walk) for walk in walks), *walks]

    return sorted((s + t for s in ways("s") for t in ways("t") if len(s + t) > 1), key=len)


def aims(draft: Draft, index: int) -> Iterator[Edit]:
    """Missing moves of s and t, in front of a word that uses them or of its line."""
    if index < len(draft):
        line = draft.on_line[draft.words[index].line]
        users = [at for at in line if draft.texts[at] in _USING_S_OR_T]
        if index in users or (users and index == line[0]):
            for aim in _aims():
                yield Edit(_missing(len(aim)), (Change(index, 0, aim, draft.labels_at(index)),))


def _small(draft: Draft, index: int) -> list[tuple[float, Change]]:
    found = [
        (MISSING, change)
        for word in (*_USUAL_MOVES, "D", "Ii", "L1")
        for change in _insertions(draft, index, (word,))
        if index or change.labels == draft.labels_at(0)  # the others are slow to try
    ]
    if index < len(draft):
        found.append((SPARE, Change(index, 1, ())))
        alike = [word for cost, word in _alike(draft, index) if cost == ALIKE or "push" in word]
        found += [(ALIKE, Change(index, 1, (word,))) for word in alike[:6]]
    return found


def pairs(draft: Draft, index: int) -> Iterator[Edit]:
    """Two small edits close together."""
    firsts = _small(draft, index)
    for other in range(index, min(index + CLOSE, len(draft)) + 1):
        for (cost, first), (more, second) in product(firsts, _small(draft, other)):
            if other > index or (second.removed and not first.removed):
                yield Edit(cost + more + SECOND / 2, (first, second))
            elif not first.removed and not second.removed and first.labels == second.labels:
                both = first._replace(words=first.words + second.words)
                yield Edit(cost + more + SECOND / 2, (both,))


def detours(draft: Draft, index: int) -> Iterator[Edit]:
    """p goes to another node for a few words, and comes back."""
    for other in range(index + 1, min(index + CLOSE + 1, len(draft)) + 1):
        for there, back in _THERE_AND_BACK:
            first = Change(index, 0, tuple(there.split()), draft.labels_at(index))
            second = Change(other, 0, tuple(back.split()))
            yield Edit(_missing(len(first.words + second.words)), (first, second))


def is_of_pointers(draft: Draft, edit: Edit) -> bool:
    """Whether it only changes where pointers go, and which nodes there are."""
    return all(
        word in MOVES or word in ("D", "Ii")
        for index, removed, words, _ in edit.changes
        for word in (*draft.texts[index : index + removed], *words)
    )


def readdressings(trials: Trials) -> Iterator[Edit]:
    """In `.isal`: one address that is wrong, or all those past a token that was added or cut."""
    addresses, draft = trials.addresses, trials.draft
    now = [address.position for address in addresses]
    ways = [
        [position + shift * (position >= first) for position in now]
        for first in sorted(set(now))
        for shift in (1, -1, 2, -2, 3, -3, 4, -4)
    ]
    labelled = sorted(draft.program.label_at)
    for index, position in enumerate(now):
        for other in dict.fromkeys([position + 1, position - 1, *labelled]):
            ways.append([*now[:index], other, *now[index + 1 :]])
    if labelled:
        ways.append([min(labelled, key=lambda at: abs(at - position)) for position in now])
    for way in dict.fromkeys(map(tuple, ways)):
        trials.effort.poll()
        is_inside = all(1 <= position <= len(draft) + 1 for position in way)
        if is_inside and (changes := moved(addresses, (), way)):
            yield Edit(ALIKE + 1, tuple(changes), True)


def look_right(trials: Trials) -> bool:
    """Whether each address leads to a label, or to where nothing else could."""
    draft = trials.draft
    return all(
        address.position in draft.program.label_at
        or (not draft.program.labels and draft.texts[address.position - 2] in ("J", "R", "H"))
        for address in trials.addresses
    )


def versions(trials: Trials, edits: Iterable[Edit], wants_stale: bool | None) -> Iterator[Edit]:
    """In `.isal`, an edit that moves tokens may take the addresses along, or leave them.

    Leaving those that look right is stale; `wants_stale` chooses such edits, the others, or all.
    """
    if trials.draft.program.is_assembly:
        yield from () if wants_stale else edits
        return
    furthest = max((address.position for address in trials.addresses), default=0)
    is_stale = look_right(trials)
    for edit in edits:
        changes = edit.changes
        shifts = any(c.index < furthest and len(c.words) != c.removed for c in changes)
        if shifts and not wants_stale:
            yield edit
        if wants_stale in (None, shifts and is_stale) and not any(c.labels for c in changes):
            yield Edit(edit.cost + STALE_ADDRESSES * (shifts and is_stale), changes, True)
