"""Follows the hand-built addresses of an `.isal` program through its edits.

It notices when the token that one points at has moved, and the address has not been corrected.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from isaldbg.core.debug.reload.token_map import map_positions
from isaldbg.core.explain.addresses import LOADS, REACH, Address, followed_addresses
from isaldbg.core.language.program import Program

MAX_TOKENS = 2000  # it works at every key, and nobody counts further by hand


class MovedAddress(NamedTuple):
    """An address whose token has moved."""

    line: int  # that builds it
    remark: str
    advice: str  # on how to correct it; it may be empty


class _Binding(NamedTuple):
    """An address, and the token that it is meant for. Positions are the present program's."""

    start: int  # of the address's first token: its `Ii`, or the load into an old node
    target: int  # 0 while the target's label is missing, as between a cut and a paste
    label: str  # the target's
    first_value: int  # where the target was when the two were bound
    first_described: str
    is_certain: bool  # it was not bound halfway through typing a number
    value: int
    code: tuple[str, ...]  # the tokens that gave that value


class _Tracked(NamedTuple):
    """What is known of the addresses in one text."""

    bindings: tuple[_Binding, ...] = ()
    moved: tuple[MovedAddress, ...] = ()


class AddressTracker:
    """Says which addresses are out of date; call `follow` for each text that parses."""

    def __init__(self) -> None:
        self._program: Program | None = None
        self._tracked = _Tracked()
        self._by_text: dict[int, _Tracked] = {}  # by hash, so that undo brings its bindings back

    def start(self, program: Program) -> None:
        """Take a program's addresses as meant, unless it came from edits that were followed."""
        self._program = None
        self.follow(program)

    def follow(self, program: Program) -> tuple[MovedAddress, ...]:
        """Take an edit of the last program, and list the addresses that it has left behind."""
        key = hash(program.source)
        if program.is_assembly or len(program) > MAX_TOKENS:
            self._program = None
            return ()
        if key in self._by_text:
            tracked = self._by_text[key]
        elif self._program is None:
            bindings = (
                _new_binding(each, program, is_certain=True) for each in followed_addresses(program)
            )
            tracked = _Tracked(tuple(bindings))
        else:
            tracked = _judge(_carried(self._tracked.bindings, self._program, program), program)
        self._program, self._tracked, self._by_text[key] = program, tracked, tracked
        return tracked.moved


def _new_binding(address: Address, program: Program, is_certain: bool) -> _Binding:
    start, target = address.start + 1, address.position
    label = program.label_at.get(target, "")
    described, code = program.describe_address(target), _code_from(program, start)
    return _Binding(
        start, target, label, target, described, is_certain or bool(label), target, code
    )


def _code_from(program: Program, start: int) -> tuple[str, ...]:
    """Give the tokens from a position up to the next that may jump, which decide an address."""
    positions = range(start, min(len(program) + 1, start + REACH))
    straight = takewhile(lambda at: not program.instruction_at(at).may_jump, positions)
    return tuple(program.tokens[at - 1] for at in straight)


def _carried(bindings: Sequence[_Binding], old: Program, new: Program) -> dict[int, _Binding]:
    """Move bindings into the edited program, by their starts. One that lost an end is left out."""
    wanted = {
        at for binding in bindings for at in (binding.start, binding.target) if 1 <= at <= len(old)
    }
    moved = {**_surely_moved(old, new, wanted), len(old) + 1: len(new) + 1}
    carried = {}
    for binding in bindings:
        target = new.labels.get(binding.label) or moved.get(binding.target, 0)
        if binding.start in moved and (target or binding.label):
            label = binding.label if binding.label in new.labels or not target else ""
            start = moved[binding.start]
            carried[start] = binding._replace(start=start, target=target, label=label)
    return carried


def _surely_moved(old: Program, new: Program, positions: Iterable[int]) -> dict[int, int]:
    """Map positions as `map_positions` does, but leave out those for which that is a guess.

    A token is sure if its line is unchanged and like no other, or if all before it is unchanged, or
    all after it. A load whose number was retyped is the same token.
    """
    old_counts, new_counts = Counter(old.source_lines), Counter(new.source_lines)
    new_lines = {text: number for number, text in enumerate(new.source_lines, start=1)}
    sure = {}
    positions = set(positions)
    aligned = map_positions(old, new, positions)
    for at in positions:
        line = old.lines[at - 1]
        text, goal = old.source_lines[line - 1], aligned.get(at)
        if old_counts[text] == new_counts[text] == 1:
            on_line = new.positions_on(new_lines[text])
            if len(on_line) == len(old.positions_on(line)):
                sure[at] = on_line[at - old.positions_on(line).start]
        elif goal and (
            old.tokens[:at] == new.tokens[:goal] or old.tokens[at - 1 :] == new.tokens[goal - 1 :]
        ):
            sure[at] = goal
        elif _is_retyped_load(old, new, at):
            sure[at] = at
    return sure


def _is_retyped_load(old: Program, new: Program, position: int) -> bool:
    """Say whether two programs differ only in the number of the load at a position."""
    index = position - 1
    return (
        len(old) == len(new)
        and old.tokens[:index] == new.tokens[:index]
        and old.tokens[index + 1 :] == new.tokens[index + 1 :]
        and old.tokens[index] in LOADS
        and new.tokens[index] in LOADS
    )


def _judge(bindings: dict[int, _Binding], program: Program) -> _Tracked:
    """Compare the program's addresses with their bindings, and bind those that are new or right."""
    addresses = {address.start + 1: address for address in followed_addresses(program)}
    kept, moved = [], []
    for start in sorted({*bindings, *addresses}):
        binding, address, code = (
            bindings.get(start),
            addresses.get(start),
            _code_from(program, start),
        )
        if address and binding and not _is_meant_anew(binding, address.position, program):
            binding = binding._replace(value=address.position, code=code)
        elif address:
            is_certain = bool(binding and binding.is_certain and binding.target == address.position)
            # While a program is first written, its end is where the next token will be.
            if is_certain or address.position <= len(program):
                kept.append(_new_binding(address, program, is_certain))
            continue
        assert binding
        kept.append(binding)
        # `followed_addresses` leaves out an address past the end, and one that is being retyped.
        has_value = address or (binding.value > len(program) + 1 and code == binding.code)
        if has_value and binding.target not in (0, binding.value, binding.first_value):
            advice = _advice(address, binding.target) if address else ""
            moved.append(MovedAddress(program.lines[start - 1], _remark(binding, program), advice))
    return _Tracked(tuple(kept), tuple(moved))


def _is_meant_anew(binding: _Binding, value: int, program: Program) -> bool:
    """Say whether an address should be bound to what it points at now."""
    if value == binding.target:
        return True
    is_labelled = value in program.label_at
    if value == binding.first_value:
        return is_labelled and not binding.label
    # It was retyped. If that was to follow its token, and missed, the remark must stay.
    return is_labelled or binding.target in (0, binding.first_value) or not binding.is_certain


def _remark(binding: _Binding, program: Program) -> str:
    line, now = program.lines[binding.start - 1], program.describe_address(binding.value)
    return (
        f"The address on line {line} pointed at {binding.first_described}, "
        f"which has moved to {binding.target}; it now points at {now}."
    )


def _advice(address: Address, target: int) -> str:
    """Say how to build the right address, allowing for how its own length moves the target."""
    if address.start + 1 < target <= address.stop:
        return ""
    # One W can turn an awkward number into one that takes far fewer tokens.
    ways = [_corrected(address, target, padding) for padding in (0, 1)]
    tokens = min(filter(None, ways), key=len, default=None)
    if tokens is None:
        return ""
    aims_anew = "Msp" in tokens and "Msp" not in address.tokens
    return f"Build it as `{' '.join(tokens)}`{', which moves s and t' if aims_anew else ''}."


def _corrected(address: Address, target: int, padding: int) -> list[str] | None:
    """Make the tokens that would point at the target, with so many W after them."""
    # These are not needed for the first paint.
    from isaldbg.core.repair.addresses import readdressed
    from isaldbg.core.repair.editable import TOKEN_WORDS, WordChange

    padded = [WordChange(address.stop, 0, (TOKEN_WORDS["W"],) * padding)]
    changes = readdressed([address], padded, [target])
    if changes is None:
        return None
    tokens = [*address.tokens, *["W"] * padding]
    for change in sorted(changes, key=lambda each: -each.start):
        first = change.start - address.start
        tokens[first : first + change.removed] = [word.text for word in change.words]
    return tokens
