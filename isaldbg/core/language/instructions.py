"""The 70 instructions, each defined once.

The parser, the machine, the explanations, the help and the reference table all read this table.
Behaviour is given as fragments of Python, which `machine.codegen` stitches into functions.
A fragment sees the fields of `machine.state.Machine` as variables, the machine itself as `m`,
the helpers of `machine.runtime`, and HERE (its position), STEP (steps so far) and END (n + 1).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import permutations

from isaldbg.core.values import Value

POINTERS = ("p", "s", "t")


class Action(Enum):
    JUMP = auto()
    BRANCH = auto()
    CALL = auto()
    RETURN = auto()
    HALT = auto()
    WAIT = auto()
    MOVE = auto()
    SET_JP = auto()
    INSERT = auto()
    DELETE = auto()
    STORE = auto()


class NoOp(Enum):
    """Why an instruction did nothing."""

    WRONG_TYPE = auto()
    BAD_ADDRESS = auto()
    ZERO_DIVISOR = auto()
    NEGATIVE_ROOT = auto()
    OVERFLOW = auto()
    EMPTY_STACK = auto()
    LAST_NODE = auto()
    JP_AT_EDGE = auto()


@dataclass(frozen=True, eq=False, repr=False)
class Instruction:
    token: str
    action: Action
    summary: str
    idle: str = ""  # when it does nothing, in words
    source: str = ""  # the pointer that it reads, if just one
    target: str = ""  # the pointer that it moves or stores through
    needs: tuple[tuple[str, str], ...] = ()  # (pointer, "a number" | "a string" | "an int")
    unless: tuple[tuple[str, NoOp], ...] = ()  # further conditions that make it a no-op
    effect: str = ""  # statements; any check that raises comes before the first change
    blank: Value = 0  # what `effect` inserts
    stride: int = 0  # how many nodes on `effect` moves `target`
    value: str = ""  # an expression to store into `target`
    formula: str = ""  # `value` for people, with {p}, {s}, {t} and {jp}
    goto: str = ""  # an expression for the next IP
    when: str = ""  # the condition on `goto`

    @property
    def family(self) -> str:
        return self.token[0]

    @property
    def works_on_ring(self) -> bool:
        return self.action in (Action.MOVE, Action.INSERT, Action.DELETE, Action.STORE)


_CALL = """\
if len(stack) >= m.max_frames: raise m.limits.too_many_frames()
stack.append(HERE + 1)
entry = values[{x}]
held = named_arguments(m, entry, p) if entry in m.program.naming_several else numbers[p]
kept = arguments(m, entry, p) if m.large_value_bytes or entry in m.functions else values[p]
calls += (entry, STEP, held, kept, m.created)"""

_INSERT = """\
if size >= m.max_nodes: raise m.limits.too_many_nodes()
new = m.free
if new < 0:
    new = size
    values.append(0); numbers.append(0); births.append(0)
    following.append(0); preceding.append(0)
else: m.free = following[new]
values[new] = {blank!r}
numbers[new] = m.created = m.created + 1
births[new] = HERE
after = following[new] = following[p]
preceding[new] = p
following[p] = preceding[after] = new
if rank_s > rank_p: rank_s += 1
if rank_t > rank_p: rank_t += 1
p = new; rank_p += 1; size += 1"""

_DELETE = """\
before = preceding[p]
after = following[before] = following[p]
preceding[after] = before
values[p] = numbers[p] = 0
following[p] = m.free
m.free = p
size -= 1
if s == p: s = after; rank_s %= size
elif rank_s > rank_p: rank_s -= 1
if t == p: t = after; rank_t %= size
elif rank_t > rank_p: rank_t -= 1
p = after; rank_p %= size"""


def _no_address(x: str) -> tuple[tuple[str, NoOp], ...]:
    return ((f"not 1 <= values[{x}] <= END", NoOp.BAD_ADDRESS),)


def _flow() -> Iterator[Instruction]:
    yield Instruction("J", Action.JUMP, "jump to JP", goto="jp")
    for x in POINTERS:
        summary = f"jump to JP if {x} is true, non-zero or non-empty"
        yield Instruction(f"B{x}", Action.BRANCH, summary, source=x, goto="jp", when=f"values[{x}]")
    for x in POINTERS:
        yield Instruction(
            f"K{x}",
            Action.CALL,
            f"call the address at {x}, pushing the next position",
            f"{x} holds no valid address",
            source=x,
            needs=((x, "an int"),),
            unless=_no_address(x),
            effect=_CALL.format(x=x),
            goto=f"values[{x}]",
        )
    yield Instruction(
        "R",
        Action.RETURN,
        "return: pop the call stack into IP",
        "the stack is empty",
        unless=(("not stack", NoOp.EMPTY_STACK),),
        effect="del calls[-5:]",  # the five that K added
        goto="stack.pop()",
    )
    yield Instruction("H", Action.HALT, "halt", goto="END")
    yield Instruction("W", Action.WAIT, "wait: do nothing", effect="pass")


def _pointer_moves() -> Iterator[Instruction]:
    for x, y in permutations(POINTERS, 2):
        effect = f"{x} = {y}; rank_{x} = rank_{y}"
        summary = f"move {x} to {y}'s node"
        yield Instruction(f"M{x}{y}", Action.MOVE, summary, source=y, target=x, effect=effect)
    for letter, word, links, stride in (
        ("N", "next", "following", 1),
        ("P", "previous", "preceding", -1),
    ):
        for x in POINTERS:
            effect = f"{x} = {links}[{x}]; rank_{x} = (rank_{x} {stride:+}) % size"
            summary = f"move {x} to the {word} node"
            yield Instruction(
                f"{letter}{x}", Action.MOVE, summary, target=x, effect=effect, stride=stride
            )


def _jp_moves() -> Iterator[Instruction]:
    yield Instruction("Mji", Action.SET_JP, "set JP to this position", effect="jp = HERE")
    for token, word, edge, edge_name, effect in (
        ("Nj", "forward", "END", "n+1", "jp += 1"),
        ("Pj", "back", "1", "1", "jp -= 1"),
    ):
        yield Instruction(
            token,
            Action.SET_JP,
            f"move JP {word} one position",
            f"JP is {edge_name}",
            unless=((f"jp == {edge}", NoOp.JP_AT_EDGE),),
            effect=effect,
        )
    for x in POINTERS:
        yield Instruction(
            f"C{x}j",
            Action.SET_JP,
            f"set JP to the address at {x}",
            f"{x} holds no valid address",
            source=x,
            needs=((x, "an int"),),
            unless=_no_address(x),
            effect=f"jp = values[{x}]",
        )


def _nodes() -> Iterator[Instruction]:
    for token, blank, words in (
        ("Ib", False, "a bool false"),
        ("Ii", 0, "an int 0"),
        ("If", 0.0, "a float 0.0"),
        ("Is", "", "an empty string"),
    ):
        summary = f"insert {words} after p, and move p to it"
        effect = _INSERT.format(blank=blank)
        yield Instruction(token, Action.INSERT, summary, effect=effect, blank=blank)
    yield Instruction(
        "D",
        Action.DELETE,
        "delete p's node; pointers on it move to the next",
        "the ring has one node",
        unless=(("size == 1", NoOp.LAST_NODE),),
        effect=_DELETE,
    )


def _copies() -> Iterator[Instruction]:
    for x, y in permutations(POINTERS, 2):
        mixed = f"(type(values[{x}]) is str) is not (type(values[{y}]) is str)"
        yield Instruction(
            f"C{x}{y}",
            Action.STORE,
            f"copy {x}'s value into {y}",
            "just one of them is a string",
            source=x,
            target=y,
            unless=((mixed, NoOp.WRONG_TYPE),),
            value=f"values[{x}]",
            formula=f"{{{x}}}",
        )
    for x in POINTERS:
        yield Instruction(
            f"Cj{x}",
            Action.STORE,
            f"copy JP into {x}",
            f"{x} is a string",
            target=x,
            needs=((x, "a number"),),
            value="jp",
            formula="{jp}",
        )


def _into_p(
    token: str, formula: str, value: str, numeric: str, fault: tuple[str, str, NoOp] | None = None
) -> Instruction:
    """An instruction that stores a number into p; `numeric` lists the nodes that it uses."""
    *others, last = list(numeric)
    idle = f"{', '.join(others)} or {last} is a string" if others else f"{last} is a string"
    return Instruction(
        token,
        Action.STORE,
        f"store {formula.format(s='s', t='t')} into p",
        f"{idle}; {fault[0]}" if fault else idle,
        target="p",
        needs=tuple((x, "a number") for x in numeric),
        unless=(fault[1:],) if fault else (),
        value=value,
        formula=formula,
    )


def _arithmetic() -> Iterator[Instruction]:
    yield _into_p("Aa", "{s} + {t}", "values[s] + values[t]", "stp")
    yield _into_p("As", "{s} − {t}", "values[s] - values[t]", "stp")
    yield _into_p("Am", "{s} × {t}", "values[s] * values[t]", "stp")
    by_zero = ("t is zero", "not values[t]", NoOp.ZERO_DIVISOR)
    yield _into_p("Ad", "{s} ÷ {t}", "quotient(m, values[s], values[t], values[p])", "stp", by_zero)
    yield _into_p("An", "−{s}", "-values[s]", "sp")
    negative = ("s is negative", "values[s] < 0", NoOp.NEGATIVE_ROOT)
    yield _into_p("Aq", "√{s}", "root(m, values[s], values[p])", "sp", negative)


def _strings() -> Iterator[Instruction]:
    yield Instruction(
        "Sc",
        Action.STORE,
        "store s followed by t into p",
        "s, t or p is not a string",
        target="p",
        needs=tuple((x, "a string") for x in "stp"),
        value="values[s] + values[t]",
        formula="{s} + {t}",
    )
    yield Instruction(
        "Sx",
        Action.STORE,
        "cut p down to the slice p[s:t], as in Python",
        "p is not a string; s or t is not an int",
        target="p",
        needs=(("p", "a string"), ("s", "an int"), ("t", "an int")),
        value="values[p][values[s] : values[t]]",
        formula="{p}[{s}:{t}]",
    )


def _loads() -> Iterator[Instruction]:
    for x in POINTERS:
        summary = f'set {x} to false, 0, 0.0 or ""'
        yield Instruction(f"Z{x}", Action.STORE, summary, target=x, value=f"type(values[{x}])()")
    for constant in map(str, range(1, 16)):
        yield _into_p(f"L{constant}", constant, constant, "p")
    yield _into_p("Le", "e", "e", "p")
    yield _into_p("Lp", "π", "pi", "p")


GROUPS: dict[str, tuple[Instruction, ...]] = {
    "Flow": tuple(_flow()),
    "Data pointers": tuple(_pointer_moves()),
    "Jump pointer": tuple(_jp_moves()),
    "Nodes": tuple(_nodes()),
    "Copy": tuple(_copies()),
    "Arithmetic": tuple(_arithmetic()),
    "Strings": tuple(_strings()),
    "Load": tuple(_loads()),
}
INSTRUCTIONS: dict[str, Instruction] = {i.token: i for group in GROUPS.values() for i in group}


def tokens_that(*actions: Action) -> frozenset[str]:
    return frozenset(token for token, i in INSTRUCTIONS.items() if i.action in actions)
