"""How natural a line of code is, going by runs of words in other programs and in this one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from math import log
from pathlib import Path

from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.repair.editable import Draft, Edit
from isaldbg.core.repair.patching import number_in
from isaldbg.core.repair.rewriting import Placed

ORDER = 3
SMOOTHING = 2.0
START, END = "^", "$"
# For words on a line that had none: the more the line looks as if it had lost some, the less.
ON_NEW_LINE, ON_PARTING, ON_BLANK_LINE, BESIDE_REMARK = 1.0, -0.5, -2.5, -4.0

_IDIOMS = Path(__file__).with_name("idioms.txt")
_NUMBER_COSTS = {0: 1.2, 1: 0.7, 2: 1.7, 10: 2.7}


class _Counts:
    def __init__(self, lines: Iterable[Sequence[str]]) -> None:
        self.runs: Counter[tuple[str, ...]] = Counter()
        self.contexts: Counter[tuple[str, ...]] = Counter()
        self.kinds: Counter[tuple[str, ...]] = Counter()  # of word seen after a context
        for line in lines:
            for context, word in _in_context(line):
                for length in range(len(context) + 1):
                    shorter = context[length:]
                    self.kinds[shorter] += (*shorter, word) not in self.runs
                    self.runs[*shorter, word] += 1
                    self.contexts[shorter] += 1


def _in_context(line: Sequence[str]) -> list[tuple[tuple[str, ...], str]]:
    words = (START, *map(kind_of, line), END)
    return [(words[max(0, at - ORDER + 1) : at], words[at]) for at in range(1, len(words))]


def kind_of(text: str) -> str:
    return "L" if text[0] == "L" and text[1:].isdigit() else text.partition(" ")[0]


@cache
def _usual() -> _Counts:
    lines = _IDIOMS.read_text("utf-8").splitlines()
    return _Counts(line.split() for line in lines if not line.startswith(";"))


def rough_cost(edit: Edit) -> float:
    """With a guess at what its words cost."""
    return edit.cost + sum(_word_cost(word) for change in edit.changes for word in change.words)


@lru_cache(maxsize=1024)
def _word_cost(text: str) -> float:
    """Roughly what a word costs, wherever it stands."""
    usual = _usual()
    return -0.8 * log((usual.runs[(kind_of(text),)] + 1) / usual.contexts[()]) + (text[0] == "L")


class Style:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._lines = {n: [draft.texts[i] for i in line] for n, line in draft.on_line.items()}
        self._own = _Counts(self._lines.values())

    def cost_of(self, placed: Sequence[Placed]) -> float:
        """How much less likely the edited lines are than they were."""
        draft, cost = self._draft, 0.0
        by_line: dict[int, list[Placed]] = {}
        for change, spot in placed:
            line = spot.line if spot else draft.words[change.index].line
            by_line.setdefault(-1 if spot and spot.kind == "new" else line, []).append(
                (change, spot)
            )
        for line, changes in by_line.items():
            indexes, old = draft.on_line.get(line, []), self._lines.get(line, [])
            new = old[:]
            for change, _ in reversed(changes):
                at = change.index - indexes[0] if indexes else 0
                new[at : at + change.removed] = change.words
            comment = draft.lines[line - 1].comment if line > 0 else ""
            itself = _Counts([old] if old else [])
            cost += self._line_cost(new, comment, itself) - self._line_cost(old, comment, itself)
            if line < 0:
                cost += ON_NEW_LINE
            elif not old:
                cost += self._vacancy(line)
            elif not new:
                cost -= BESIDE_REMARK
        return cost

    def _vacancy(self, number: int) -> float:
        lines = self._draft.lines
        if lines[number - 1].code:
            return BESIDE_REMARK
        around = [lines[at] for at in (number - 2, number) if 0 <= at < len(lines)]
        is_apart = all(line.code or line.comment for line in around)
        return ON_PARTING if is_apart and not around[-1].code[:1].isspace() else ON_BLANK_LINE

    def _line_cost(self, line: Sequence[str], comment: str, itself: _Counts) -> float:
        """`itself` is left out of the program's counts, or the mistake would vouch for itself."""
        usual, own, cost = _usual(), self._own, 0.0
        for context, word in _in_context(line) if line else ():
            chance = 1 / len(INSTRUCTIONS)
            for length in range(len(context), -1, -1):
                shorter = context[length:]
                run = (*shorter, word)
                seen = usual.runs[run] + own.runs[run] - itself.runs[run]
                total = usual.contexts[shorter] + own.contexts[shorter] - itself.contexts[shorter]
                doubt = SMOOTHING * (usual.kinds[shorter] or 1)
                chance = (seen + doubt * chance) / (total + doubt)
            cost -= log(chance)
        for text in line:
            if (number := number_in(text)) is not None:
                cost += 0.3 if str(number) in comment else _NUMBER_COSTS.get(number, 3.5)
            elif " " in text:
                cost += 1  # which label
        return cost
