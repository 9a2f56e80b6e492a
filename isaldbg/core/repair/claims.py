"""What comments such as `tmp = n / d` say that their lines do, whether or not nodes have names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from isaldbg.core.repair.editable import Draft
from isaldbg.core.values import Value

Term = str | int  # a name or a number
Bindings = dict[str, int]  # each name's slot

_SIGNS = str.maketrans("−–×·÷", "--**/")
_TERM = r"([^\W\d]\w*|[0-9]{1,9})"
_FORMULA = re.compile(rf"(?:{_TERM} *([-+*/]?):?= *)?{_TERM}(?: *([-+*/])/? *{_TERM})?(?: *,.*)?")
_BY_CHANCE = (0, 1, "")  # a node with any other equal value is taken for a copy, and will do
_TOKENS = {"+": ("Aa", "Sc"), "-": ("As",), "*": ("Am",), "/": ("Ad",)}


class Claim(NamedTuple):
    target: str  # empty if the comment names none
    tokens: tuple[str, ...]  # that could do it; none for a copy
    terms: tuple[Term, ...]
    declared: tuple[str, ...]  # its names that `@names` gives, whose nodes are not to be guessed

    def holds(
        self, token: str, slots: tuple[int, ...], values: list[Value], bindings: Bindings
    ) -> bool:
        """`slots` are the step's target and operands. A name met for the first time is bound."""
        terms = self.terms
        for name in self.declared:
            if name not in bindings:
                return False
        if token == "Aa" and self.tokens == ("Am",) and 2 in terms:
            terms = (terms[terms[0] == 2],) * 2
        elif token not in self.tokens and (self.tokens or len(slots) != 2):
            return False
        for order in (terms, terms[::-1]) if token in ("Aa", "Am") else (terms,):
            new = _bound(self.target, order, slots, values, bindings)
            if new is not None:
                bindings.update(new)
                return True
        return False


def _bound(
    target: str,
    terms: tuple[Term, ...],
    slots: tuple[int, ...],
    values: list[Value],
    bindings: Bindings,
) -> Bindings | None:
    new: Bindings = {}
    for term, slot in zip(terms, slots[1:], strict=True):
        if isinstance(term, int):
            if values[slot] != term:
                return None
        elif (known := bindings.get(term, new.get(term))) is None:
            if slot in new.values():
                return None
            new[term] = slot
        elif known != slot and (values[known] != values[slot] or values[slot] in _BY_CHANCE):
            return None
    if target and bindings.get(target, new.get(target, slots[0])) != slots[0]:
        return None
    return {**new, target: slots[0]} if target else new


def claims_in(draft: Draft) -> dict[int, list[Claim]]:
    """By line."""
    lines, names = draft.lines, draft.program.node_names
    found = {n: list(_claims(lines[n - 1].comment, names)) for n in draft.on_line}
    return {number: claims for number, claims in found.items() if claims}


def _claims(comment: str, names: frozenset[str]) -> Iterator[Claim]:
    for part in comment[:200].lstrip(";#/").translate(_SIGNS).split(";"):
        text = re.sub(r"\b([0-9]+)(?=[^\W\d])", r"\1*", part.rpartition(": ")[2].strip())
        if formula := _FORMULA.fullmatch(text):
            target, own_sign, left, sign, right = formula.groups("")
            if own_sign and not sign:
                left, sign, right = target, own_sign, left
            elif own_sign:
                continue
            terms = tuple(int(t) if t.isdecimal() else t for t in (left, right) if t)
            if sign or (target and isinstance(terms[0], str)):
                declared = tuple(sorted(names & {target, left, right}))
                yield Claim(target, _TOKENS.get(sign, ()), terms, declared)
