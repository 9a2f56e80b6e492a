"""Names a node: by its author's name, else as the address that it holds, else by its number."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import Macro, MacroKind, Program
from isaldbg.core.machine.events import Node
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.naming import Qualifier
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction

REACH = 32  # tokens either side of an insertion in which an address is built and used
# Two rings with nothing in common, too large to be addresses: what both yield is a constant.
_TRIAL_RINGS = ([10**7 + 3 * n for n in range(17)], [-(10**8) - 7 * n for n in range(23)])
_TRIAL_LIMITS = Limits(int_bits=256, string_length=256)  # keeps a trial's steps quick
# For each program: the address that a position inserts a node to hold, if any.
_addresses: WeakKeyDictionary[Program, dict[int, int | None]] = WeakKeyDictionary()


def title_of(node: Node, program: Program) -> str:
    """Name a node: "tmp", "caller's tmp", "tmp#3", "address of ack" or "#3"."""
    if not node.name:
        return _as_address(node, program) or f"#{node.number}"
    if node.qualifier is Qualifier.CALLER:
        return f"caller's {node.name}"
    if node.qualifier is Qualifier.NUMBER:
        return f"{node.name}#{node.number}"
    return node.name


def quoted_title(node: Node, program: Program) -> str:
    """Name a node among other words, where a name such as `one` must not read as a word."""
    return _quoted(title_of(node, program), node)


def noun_phrase(node: Node, program: Program) -> str:
    """Name a node as it stands in a sentence: "`tmp`", "the address of ack" or "#3"."""
    return _with_article(quoted_title(node, program))


class Titles:
    """Names the nodes of one sentence, which may span steps: each one way, and no two alike.

    A node keeps the title that it has when it is first met. If that is taken, it gets its number.
    """

    def __init__(self, program: Program, on_show: Iterable[Node] = ()) -> None:
        """`on_show` are nodes as the ring shows them beside the sentence, so those titles win."""
        self._program = program
        self._on_show = {node.number: node for node in on_show}
        self._titles: dict[int, str] = {}  # by number
        self._taken = {
            title_of(node, program): number for number, node in self._on_show.items() if node.name
        }

    def title(self, node: Node) -> str:
        if node.number not in self._titles:
            shown = self._on_show.get(node.number, node)
            node = node._replace(name=shown.name, qualifier=shown.qualifier)
            title = title_of(node, self._program)
            if self._taken.setdefault(title, node.number) != node.number:
                title = f"{node.name}#{node.number}" if node.name else f"{title} (#{node.number})"
            self._titles[node.number] = title
        return self._titles[node.number]

    def quoted(self, node: Node) -> str:
        """Name a node as `quoted_title` does."""
        return _quoted(self.title(node), self._on_show.get(node.number, node))

    def noun(self, node: Node) -> str:
        """Name a node as `noun_phrase` does."""
        return _with_article(self.quoted(node))


def quote(title: str) -> str:
    """Put the name in a named node's title into backticks: "caller's `n`"."""
    whose, space, name = title.rpartition(" ")
    return f"{whose}{space}`{name}`"


def _quoted(title: str, node: Node) -> str:
    return quote(title) if node.name else title


def _with_article(title: str) -> str:
    return f"the {title}" if title.startswith(("address ", "caller's ")) else title


def has_name(node: Node, program: Program) -> bool:
    """Whether a node is known by more than its number."""
    return bool(node.name or _as_address(node, program))


def role_of(node: Node, program: Program) -> str:
    """Say what a node is for, beside any name: "address of ack", "from push 2" or nothing."""
    if address := _as_address(node, program):
        return address
    macro = program.macro_at(node.birth)
    return f"from {macro.text}" if macro and not node.name else ""


def address_in(node: Node, program: Program) -> int | None:
    """Find the position that a node was inserted to hold for a jump or a call, if any."""
    if not node.birth:
        return None
    known = _addresses.setdefault(program, {})
    macro = program.macro_at(node.birth)
    if node.birth not in known:
        if macro:
            known[node.birth] = _macro_address(macro, node.birth, program)
        else:
            known[node.birth] = _built_address(node.birth, program)
    # The author may reuse their own node for data; one that a macro will delete is never theirs.
    is_the_macros = macro and macro.kind is not MacroKind.PUSH
    return known[node.birth] if is_the_macros or node.value == known[node.birth] else None


def _as_address(node: Node, program: Program) -> str:
    """Name a node as an address; nothing if it is not one."""
    position = address_in(node, program)
    if position is None:
        return ""
    macro = program.macro_at(node.birth)
    label = macro.label if macro else program.label_at.get(position)
    return f"address of {label}" if label else f"address {position}"


def _macro_address(macro: Macro, birth: int, program: Program) -> int | None:
    """Find the address that a macro builds in a node. Of two nodes, the first is only scratch."""
    is_scratch = "Ii" in program.tokens[birth : macro.positions.stop - 1]
    return None if is_scratch else program.labels.get(macro.label)


def _built_address(birth: int, program: Program) -> int | None:
    """Find the constant address that plain tokens build in a node, and then call or jump to.

    The jump-free tokens around the insertion are run on two unrelated rings, which must agree.
    """
    start = birth
    while start > max(1, birth - REACH) and start not in program.label_at:
        if program.instruction_at(start - 1).may_jump:
            break
        start -= 1
    first, second = (_address_used(birth, start, program, ring) for ring in _TRIAL_RINGS)
    return first if first == second else None


def _address_used(birth: int, start: int, program: Program, ring: list[int]) -> int | None:
    """Run from `start` on a ring, and give the address first taken from the inserted node."""
    m = Machine(program, ring, _TRIAL_LIMITS)
    m.ip = start
    try:
        while m.ip < min(m.end, birth + REACH):
            instruction = program.instruction_at(m.ip)
            if instruction.action in (Action.CALL, Action.SET_JP) and instruction.source:
                slot = m.slot(instruction.source)
                if m.births[slot] == birth and type(value := m.values[slot]) is int:
                    return value if 1 <= value <= m.end else None
            if instruction.may_jump:
                break
            execute_instruction(m)
    except LimitReached:
        pass
    return None
