"""Rates how natural an edited line is, by a trigram model of `idioms.txt` and of the program.

Costs are negative logarithms of probabilities, as in `edits`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from math import log
from pathlib import Path

from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.repair.editable import Edit, EditableProgram, InsertionKind, Word, WordChange
from isaldbg.core.repair.rewriting import Placement

ORDER = 3  # there are too few lines to learn longer runs from
SMOOTHING = 2.0  # Witten–Bell's weight for the shorter context, doubled for so small a corpus
CONTEXT_DISCOUNT = 0.8  # a word in its place costs about this share of what it does alone

# For words on a line that had none: the more the line looks as if it had lost some, the less.
ON_NEW_LINE = 1.0
ON_SEPARATING_LINE = -0.5  # a blank one in front of a label or a heading
ON_BLANK_LINE = -2.5
BESIDE_REMARK = -4.0
BEFORE_LONE_EXIT = 2.0  # an author who gives R or H a line of its own tidies up on the line above

# The model sees no operands, so they have costs of their own: less for commoner numbers.
NUMBER_COSTS = {0: 1.2, 1: 0.7, 2: 1.7, 10: 2.7}
OTHER_NUMBER_COST = 3.5
COMMENTED_NUMBER_COST = 0.3  # the line's comment mentions it
LABEL_COST = 1.0  # a program has about three to choose from
ROUGH_LOAD_COST = 1.0  # for the number of a load, wherever it stands

_IDIOMS = Path(__file__).with_name("idioms.txt")
_LINE_START, _LINE_END = "^", "$"

_Ngram = tuple[str, ...]


class _NgramCounts:
    """Counts the runs of up to `ORDER` symbols in some lines."""

    def __init__(self, lines: Iterable[Sequence[str]]) -> None:
        self.ngrams: Counter[_Ngram] = Counter()
        self.contexts: Counter[_Ngram] = Counter()
        self.successors: Counter[_Ngram] = Counter()  # different symbols seen after a context
        for line in lines:
            for context, symbol in _in_context(line):
                for dropped in range(len(context) + 1):
                    shorter = context[dropped:]
                    if (*shorter, symbol) not in self.ngrams:
                        self.successors[shorter] += 1
                    self.ngrams[*shorter, symbol] += 1
                    self.contexts[shorter] += 1


def _in_context(line: Sequence[str]) -> list[tuple[_Ngram, str]]:
    symbols = (_LINE_START, *line, _LINE_END)
    return [(symbols[max(0, at - ORDER + 1) : at], symbols[at]) for at in range(1, len(symbols))]


def symbol_of(word: Word) -> str:
    """Give a word without its number or label."""
    if word.macro:
        return word.macro.value
    return "L" if word.number else word.text


def _symbols_of(words: Iterable[Word]) -> list[str]:
    return [symbol_of(word) for word in words]


@cache
def _idioms() -> _NgramCounts:
    lines = _IDIOMS.read_text("utf-8").splitlines()
    return _NgramCounts(line.split() for line in lines if not line.startswith(";"))


def rough_cost(edit: Edit) -> float:
    """Estimate an edit's cost quickly, taking no account of what stands round its words."""
    words = (word for change in edit.changes for word in change.words)
    return edit.cost + edit.word_share * sum(_rough_word_cost(symbol_of(word)) for word in words)


@lru_cache
def _rough_word_cost(symbol: str) -> float:
    idioms = _idioms()
    cost = -CONTEXT_DISCOUNT * log((idioms.ngrams[(symbol,)] + 1) / idioms.contexts[()])
    return cost + ROUGH_LOAD_COST if symbol.startswith("L") else cost


class NgramModel:
    """Rates the edits of one program, whose own lines count as idioms too."""

    def __init__(self, base: EditableProgram) -> None:
        self._base = base
        self._lines = {n: [base.words[at] for at in line] for n, line in base.on_line.items()}
        self._own = _NgramCounts(map(_symbols_of, self._lines.values()))

    def cost_of(self, placement: Placement) -> float:
        """Measure how much less likely the edited lines are than they were."""
        by_line: dict[int, list[WordChange]] = defaultdict(list)
        new_line: list[Word] = []
        for change, spot in placement:
            if spot and spot.kind is InsertionKind.NEW_LINE:
                new_line += change.words
            else:
                by_line[spot.line if spot else self._base.places[change.start].line].append(change)
        cost = sum(self._cost_of_changes(line, changes) for line, changes in by_line.items())
        if new_line:
            cost += ON_NEW_LINE + self._line_cost(new_line, "", _NgramCounts([]))
        return cost

    def _cost_of_changes(self, line: int, changes: list[WordChange]) -> float:
        old = self._lines.get(line, [])
        new = old[:]
        for change in reversed(changes):
            at = change.start - self._base.on_line[line][0] if old else 0
            new[at : at + change.removed] = change.words
        comment = self._base.lines[line - 1].comment
        itself = _NgramCounts([_symbols_of(old)] if old else [])
        cost = self._line_cost(new, comment, itself) - self._line_cost(old, comment, itself)
        if not old:
            return cost + self._cost_of_filling(line)
        if len(old) == 1 < len(new) and old[0] == new[-1] and old[0].text in ("R", "H"):
            return cost + BEFORE_LONE_EXIT
        return cost if new else cost - BESIDE_REMARK

    def _cost_of_filling(self, number: int) -> float:
        lines = self._base.lines
        if lines[number - 1].code:  # the indentation in front of a remark
            return BESIDE_REMARK
        around = [lines[at] for at in (number - 2, number) if 0 <= at < len(lines)]
        is_only_gap = all(line.code or line.comment for line in around)
        if is_only_gap and not around[-1].code[:1].isspace():
            return ON_SEPARATING_LINE
        return ON_BLANK_LINE

    def _line_cost(self, line: Sequence[Word], comment: str, itself: _NgramCounts) -> float:
        """`itself` is left out of the program's counts, or a mistake would vouch for itself."""
        if not line:
            return 0
        idioms, own = _idioms(), self._own
        cost = sum(_operand_cost(word, comment) for word in line)
        for context, symbol in _in_context(_symbols_of(line)):
            chance = 1 / len(INSTRUCTIONS)
            for dropped in range(len(context), -1, -1):
                shorter = context[dropped:]
                ngram = (*shorter, symbol)
                seen = idioms.ngrams[ngram] + own.ngrams[ngram] - itself.ngrams[ngram]
                total = idioms.contexts[shorter] + own.contexts[shorter] - itself.contexts[shorter]
                unseen = SMOOTHING * (idioms.successors[shorter] or 1)
                chance = (seen + unseen * chance) / (total + unseen)
            cost -= log(chance)
        return cost


def _operand_cost(word: Word, comment: str) -> float:
    if word.number is None:
        return LABEL_COST if word.label else 0
    if str(word.number) in comment:
        return COMMENTED_NUMBER_COST
    return NUMBER_COSTS.get(word.number, OTHER_NUMBER_COST)
