"""The kinds of edit that are tried, and how unlikely each kind of mistake is.

A cost is a negative logarithm of a probability. What the new words themselves cost is for
`ngram_model` to say.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, pairwise, product
from typing import NamedTuple

from isaldbg.core.analysis.hints.addresses import Correction
from isaldbg.core.explain.addresses import with_rebuildable
from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, tokens_that
from isaldbg.core.language.program import MacroKind
from isaldbg.core.repair.addresses import readdressed
from isaldbg.core.repair.alike import Stretch, alike_stretches, change_at, stretches_of
from isaldbg.core.repair.baseline import Baseline
from isaldbg.core.repair.editable import (
    TOKEN_WORDS,
    Edit,
    EditableProgram,
    Word,
    WordChange,
    Words,
    label_word,
    push_word,
    token_words,
)

# The costs of mistakes. A missing word is cheap here, as the n-gram model charges for it too.
MISSING = 0.5
FURTHER_MISSING = 1.0  # for each further word of a run
LOOK_ALIKE = 2.0  # Ns for Nt, Msp for Mps, or a number that is off by one
LESS_ALIKE = 3.0  # one letter across families, as Aa for Ca; or any other number
SAME_FAMILY = 3.5  # or a token for a macro that does much the same
WRONG_ADDRESS = 3.0
MISCOUNT = -3.0  # that the hints have found; below any edit that shifts the code to suit it
LONGER_ADDRESS = 0.4  # for each token that any other correction adds; a count dictates those words
SWAPPED = 4.0
SPARE = 5.0
UNLIKE = 6.0
SECOND_MISTAKE = 3.0  # on top of its own cost
CLOSE_MISTAKE = SECOND_MISTAKE / 2  # one that is near the first often has the same cause
REPEATED = 1.0  # the same mistake again, on a line that is alike
STALE_ADDRESSES = 3.0  # for leaving behind addresses that all look right

# These keep the number of edits at one word in the hundreds.
LONGEST_RUN = 5  # enough to delete three temporaries
LONGEST_WALK = 3  # of s or t
MAX_GAP = 3  # words between the two changes of a pair
MAX_SHIFT = 4  # of addresses that are out of date
NEAREST_LABELS = 12  # for a missing macro
MAX_LABELS = 50  # for a macro with the wrong one
PAIRED_LOOK_ALIKES = 6
MAX_COMMENTS, MAX_COMMENT_NUMBERS = 4, 6  # from which a number is taken

_USUAL_NUMBERS = (0, 1, 2, 10)
_MOVES = tokens_that(Action.MOVE)
_POINTER_TOKENS = _MOVES | {"D", "Ii"}
_COMMON_TOKENS = _POINTER_TOKENS | {"L1", "L2", "Csp", "Cps", "Cpt", "Cts", "R", "H"}
_COMMON_WORDS = [
    TOKEN_WORDS[token]
    for token, i in INSTRUCTIONS.items()
    if token in _COMMON_TOKENS or i.family == "A"
]
_PAIRED_WORDS = token_words("Np Pp Ns Ps Nt Pt Msp Mtp Mps Mpt D Ii L1")
_THERE_AND_BACK = [
    (token_words(there), token_words(back))
    for there, back in (
        *(("Np", "Pp"), ("Pp", "Np"), ("Np Np", "Pp Pp"), ("Pp Pp", "Np Np")),
        *(("Mpt", "Mps"), ("Mps", "Mpt"), ("Ii", "D Pp"), ("Ii", "Pp"), ("Ii", "Mtp Pp")),
    )
]
_CONFUSED_TOKENS = ({"J", "Bp"}, {"Zp", "L1"})
_CONFUSED_FAMILIES = ({"N", "P"}, {"M", "C"})
_USING_S_OR_T = frozenset(
    token
    for token, i in INSTRUCTIONS.items()
    if i.action is not Action.SET_JP and {"s", "t"} & {*i.reads}
) | {"Cps", "Cpt", "Zs", "Zt"}

EditKind = Callable[
    [EditableProgram, int], Iterable[Edit]
]  # the edits at a word, or in front of it


class _LookAlike(NamedTuple):
    cost: float
    word: Word


def singles(base: EditableProgram, index: int) -> Iterator[Edit]:
    """Any word missing or spare, a word for one like it, and two neighbours turned round."""
    return _single_edits(base, index, [*TOKEN_WORDS.values(), *_likely_macros(base, index)])


def common_singles(base: EditableProgram, index: int) -> Iterator[Edit]:
    """As `singles`, but only the commonest words may be missing."""
    macros = [
        word
        for word in _likely_macros(base, index)
        if word.macro is MacroKind.JUMP or word.number in (1, 10)
    ]
    return _single_edits(base, index, _COMMON_WORDS + macros)


def replacements(base: EditableProgram, index: int) -> Iterator[Edit]:
    """A word for any other that `singles` has not tried."""
    if index < len(base):
        tried = {base.words[index], *(word for _, word in _look_alikes(base, index))}
        for word in [*TOKEN_WORDS.values(), *_likely_macros(base, index)]:
            if word not in tried:
                yield Edit(UNLIKE, (WordChange(index, 1, (word,)),))


def runs(base: EditableProgram, index: int) -> Iterator[Edit]:
    """Missing moves of p and deletions, as in a tidying up that was forgotten."""
    for run in _runs():
        for change in _insertions(base, index, run):
            yield Edit(_cost_of_missing(run), (change,))


def aims(base: EditableProgram, index: int) -> Iterator[Edit]:
    """Missing moves of s and t, in front of a word that uses them or of its line."""
    if index < len(base):
        line = base.on_line[base.places[index].line]
        users = [at for at in line if base.words[at].text in _USING_S_OR_T]
        if index in users or (users and index == line[0]):
            for aim in _aims():
                yield Edit(
                    _cost_of_missing(aim), (WordChange(index, 0, aim, base.labels_at(index)),)
                )


def pairs(base: EditableProgram, index: int) -> Iterator[Edit]:
    """Two small edits close together."""
    firsts = _small_changes(base, index)
    for other in range(index, min(index + MAX_GAP, len(base)) + 1):
        for (first_cost, first), (second_cost, second) in product(
            firsts, _small_changes(base, other)
        ):
            cost = first_cost + second_cost + CLOSE_MISTAKE
            if other > index or (second.removed and not first.removed):
                yield Edit(cost, (first, second))
            elif not first.removed and first.labels_before == second.labels_before:
                yield Edit(cost, (first._replace(words=first.words + second.words),))


def detours(base: EditableProgram, index: int) -> Iterator[Edit]:
    """Missing moves that take p to another node for a few words, and bring it back."""
    for other in range(index + 1, min(index + MAX_GAP + 1, len(base)) + 1):
        for there, back in _THERE_AND_BACK:
            first = WordChange(index, 0, there, base.labels_at(index))
            yield Edit(_cost_of_missing(there + back), (first, WordChange(other, 0, back)))


def repeated(base: EditableProgram, index: int) -> Iterator[Edit]:
    """One likely edit, made here and on one or all of the later lines that are alike."""
    groups: dict[Stretch, list[tuple[Stretch, ...]]] = {}
    for edit in chain(common_singles(base, index), runs(base, index), aims(base, index)):
        (change,) = edit.changes
        for stretch in stretches_of(base, change):
            if stretch not in groups:
                groups[stretch] = _groups_like(base, stretch)
            for group in groups[stretch]:
                changes = (change, *(change_at(base, each, change.words).change for each in group))
                if all(first.stop < second.start for first, second in pairwise(changes)):
                    yield Edit(
                        edit.cost + REPEATED * len(group), changes, word_share=1 / len(changes)
                    )


def _groups_like(base: EditableProgram, stretch: Stretch) -> list[tuple[Stretch, ...]]:
    """List each later place that is like one, and then the most alike two, three and so on."""
    later = [line for line in base.on_line if line > stretch.line]
    alike = [each.stretch for each in alike_stretches(base, stretch, later)]
    several = (tuple(sorted(alike[:count])) for count in range(2, len(alike) + 1))
    return [*((each,) for each in alike), *several]


def corrections(baseline: Baseline, correction: Correction) -> Iterator[Edit]:
    """In `.isal`: the edit that gives miscounted addresses their right positions, if any."""
    addresses = with_rebuildable(
        baseline.base.program, baseline.addresses, (each.address for each in correction)
    )
    right = {each.address.stop: each.position for each in correction}
    targets = [right.get(address.stop, address.position) for address in addresses]
    if correction and (changes := readdressed(addresses, (), targets)):
        yield Edit(MISCOUNT, tuple(changes), keeps_constants=True, word_share=0)


def readdressings(baseline: Baseline) -> Iterator[Edit]:
    """In `.isal`: one address that is wrong, or all those past a token that was added or cut."""
    addresses, base = baseline.addresses, baseline.base
    now = [address.position for address in addresses]
    ways = [
        [position + shift if position >= first else position for position in now]
        for first in sorted(set(now))
        for distance in range(1, MAX_SHIFT + 1)
        for shift in (distance, -distance)
    ]
    labelled = sorted(base.program.label_at)
    for index, position in enumerate(now):
        for other in dict.fromkeys([*(position + by for by in (1, -1, 2, -2)), *labelled]):
            ways.append([*now[:index], other, *now[index + 1 :]])
    if labelled:
        ways.append([min(labelled, key=lambda at: abs(at - position)) for position in now])
    for targets in dict.fromkeys(map(tuple, ways)):
        baseline.budget.token.check()
        is_inside = all(1 <= position <= len(base) + 1 for position in targets)
        if is_inside and (changes := readdressed(addresses, (), targets)):
            cost = WRONG_ADDRESS + LONGER_ADDRESS * max(0, sum(each.growth for each in changes))
            yield Edit(cost, tuple(changes), keeps_constants=True, word_share=0)


class EditVariant(NamedTuple):
    edit: Edit
    is_stale: bool = False  # it leaves behind addresses that look right, which is seldom meant


def variants(baseline: Baseline, edits: Iterable[Edit]) -> Iterator[EditVariant]:
    """In `.isal`, an edit that shifts tokens may take the addresses along, or leave them."""
    if baseline.base.program.is_assembly:
        yield from map(EditVariant, edits)
        return
    furthest = max((address.position for address in baseline.addresses), default=0)
    look_right = _addresses_look_right(baseline)
    for edit in edits:
        shifts = any(change.start < furthest and change.growth for change in edit.changes)
        if shifts:
            yield EditVariant(edit)
        if not any(change.labels_before for change in edit.changes):
            is_stale = shifts and look_right
            cost = edit.cost + STALE_ADDRESSES if is_stale else edit.cost
            yield EditVariant(edit._replace(cost=cost, keeps_constants=True), is_stale)


def only_moves_pointers(base: EditableProgram, edit: Edit) -> bool:
    """Whether an edit changes only where pointers go, and which nodes there are."""
    return all(
        word.text in _POINTER_TOKENS
        for change in edit.changes
        for word in (*base.words[change.start : change.stop], *change.words)
    )


def _addresses_look_right(baseline: Baseline) -> bool:
    """Whether each address leads to a label, or to where nothing else could."""
    program = baseline.base.program
    return all(
        address.position in program.label_at
        or (not program.labels and program.tokens[address.position - 2] in ("J", "R", "H"))
        for address in baseline.addresses
    )


def _cost_of_missing(words: Words) -> float:
    return MISSING + FURTHER_MISSING * (len(words) - 1)


def _single_edits(base: EditableProgram, index: int, missing: Iterable[Word]) -> Iterator[Edit]:
    for word in missing:
        for change in _insertions(base, index, (word,)):
            yield Edit(MISSING, (change,))
    if index < len(base):
        yield Edit(SPARE, (WordChange(index, 1, ()),))
        for cost, word in _look_alikes(base, index):
            yield Edit(cost, (WordChange(index, 1, (word,)),))
    if index + 1 < len(base) and not base.labels_at(index + 1):
        first, second = base.words[index : index + 2]
        if base.places[index].line == base.places[index + 1].line and first != second:
            yield Edit(SWAPPED, (WordChange(index, 2, (second, first)),))


def _insertions(base: EditableProgram, index: int, words: Words) -> list[WordChange]:
    """Insert words before and after a word's labels. Between two labels, only an exit is likely."""
    labels = base.labels_at(index)
    is_exit = words[0].text in ("R", "H") or words[0].macro is MacroKind.JUMP
    counts = range(labels + 1) if labels < 2 or is_exit else (0, labels)
    return [WordChange(index, 0, words, count) for count in counts]


def _numbers_near(base: EditableProgram, index: int) -> list[int]:
    """List the numbers that the comments round a word speak of."""
    first, last = base.places[max(0, index - 1)].line, base.places[min(index, len(base) - 1)].line
    comments = " ".join(line.comment for line in base.lines[first - 1 : last][:MAX_COMMENTS])
    return [int(digits) for digits in re.findall(r"\b[0-9]{1,9}", comments)[:MAX_COMMENT_NUMBERS]]


def _likely_macros(base: EditableProgram, index: int) -> list[Word]:
    program = base.program
    if not program.is_assembly:
        return []
    here = base.positions[index]
    labels = sorted(program.labels, key=lambda name: abs(program.labels[name] - here))
    del labels[NEAREST_LABELS:]
    called = {macro.label for macro in program.macros if macro.kind is MacroKind.CALL}
    functions = [
        name for name in labels if name in called or program.labels[name] in program.functions
    ]
    return [
        *(label_word(MacroKind.JUMP, label) for label in labels),
        *(label_word(MacroKind.BRANCH, label) for label in labels),
        *(label_word(MacroKind.CALL, label) for label in functions or labels),
        *map(push_word, dict.fromkeys([*_USUAL_NUMBERS, *_numbers_near(base, index)])),
    ]


def _look_alikes(base: EditableProgram, index: int) -> Iterator[_LookAlike]:
    """Yield the words that the author may have meant by one."""
    word = base.words[index]
    if word.macro is None:
        yield from _tokens_like(word.text)
        if base.program.is_assembly and word.number:
            yield _LookAlike(SAME_FAMILY, push_word(word.number))
        elif base.program.is_assembly and word.text == "Ii":
            yield from (_LookAlike(SAME_FAMILY, push_word(number)) for number in (0, 1, 2))
    elif (number := word.number) is not None:
        near = [number + 1, number - 1, -number, number * 10, number // 10]
        for other in dict.fromkeys([*near, *range(LARGEST + 1), *_numbers_near(base, index)]):
            if other != number:
                yield _LookAlike(_cost_of_number(number, other), push_word(other))
        tokens = f"Ii If L{number}" if 0 < number <= LARGEST else "Ii If"
        yield from (_LookAlike(SAME_FAMILY, each) for each in token_words(tokens))
    else:
        for label in sorted(base.program.labels)[:MAX_LABELS]:
            if label != word.label:
                yield _LookAlike(LOOK_ALIKE, label_word(word.macro, label))
        for macro in (MacroKind.JUMP, MacroKind.BRANCH, MacroKind.CALL):
            if word.macro not in (macro, MacroKind.PUSH):
                yield _LookAlike(LOOK_ALIKE, label_word(macro, word.label))


@cache
def _tokens_like(token: str) -> list[_LookAlike]:
    """List the tokens of its family, and those that differ in the first letter alone."""
    return [
        _LookAlike(_cost_of_token(token, other), word)
        for other, word in TOKEN_WORDS.items()
        if other != token
        and (other[0] == token[0] or other[1:] == token[1:] or {other, token} in _CONFUSED_TOKENS)
    ]


def _cost_of_token(token: str, other: str) -> float:
    first, second = INSTRUCTIONS[token], INSTRUCTIONS[other]
    if first.constant and second.constant:
        return _cost_of_number(first.constant, second.constant)
    families = {first.family, second.family}
    if len(families) == 1 and token[1:] == other[1:][::-1]:
        return LOOK_ALIKE
    if sum(a != b for a, b in zip(token, other, strict=False)) != 1:
        return SAME_FAMILY
    return LOOK_ALIKE if len(families) == 1 or families in _CONFUSED_FAMILIES else LESS_ALIKE


def _cost_of_number(number: int, other: int) -> float:
    return LOOK_ALIKE if abs(number - other) == 1 else LESS_ALIKE


@cache
def _runs() -> list[Words]:
    lengths = range(1, LONGEST_RUN + 1)  # from 1, or on a small ring five Np would stand for a Pp
    every = (run for length in lengths for run in product(("Np", "Pp", "D"), repeat=length))
    return [
        token_words(" ".join(run))
        for run in every
        if not any({*neighbours} == {"Np", "Pp"} for neighbours in pairwise(run))
    ]


@cache
def _aims() -> list[Words]:
    def ways(pointer: str) -> list[Words]:
        walks: list[Words] = [()]
        for count in range(1, LONGEST_WALK + 1):
            walks += [token_words(f"P{pointer}") * count, token_words(f"N{pointer}") * count]
        return [*(token_words(f"M{pointer}p") + walk for walk in walks), *walks]

    return sorted((s + t for s in ways("s") for t in ways("t") if len(s + t) > 1), key=len)


def _small_changes(base: EditableProgram, index: int) -> list[tuple[float, WordChange]]:
    """List the likeliest changes at a word, with their costs."""
    found = [
        (MISSING, change)
        for word in _PAIRED_WORDS
        for change in _insertions(base, index, (word,))
        if index or change.labels_before == base.labels_at(0)  # the others cannot be patched
    ]
    if index < len(base):
        found.append((SPARE, WordChange(index, 1, ())))
        alike = [
            word
            for cost, word in _look_alikes(base, index)
            if cost == LOOK_ALIKE or word.macro is MacroKind.PUSH
        ]
        found += [
            (LOOK_ALIKE, WordChange(index, 1, (word,))) for word in alike[:PAIRED_LOOK_ALIKES]
        ]
    return found
