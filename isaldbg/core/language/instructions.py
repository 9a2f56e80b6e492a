"""The 70 instructions, each defined once.

The parser, the machine, the explanations, the help and the reference table all read this table.
An instruction has typed facts, such as the pointers that it reads, for code that reasons about it.
Its behaviour is given as fragments of Python, which `machine.codegen` puts together.

A fragment sees the fields of `machine.state.Machine` as variables, the machine itself as `m`,
the helpers of `machine.runtime`, and these placeholders:

    HERE, NEXT    its position, and the one that a call returns to
    END           the position after the program
    MAX_ADDRESS   the highest valid address
    STEP          the number of steps so far
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import permutations
from typing import NamedTuple

from isaldbg.core.values import Value

POINTERS = ("p", "s", "t")


class Action(Enum):
    """The kind of thing that an instruction does."""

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


class OperandType(Enum):
    """The types of node that an instruction accepts under a pointer."""

    NUMBER = "a number", (bool, int, float)
    STRING = "a string", (str,)
    INT = "an int", (int,)

    def __init__(self, words: str, types: tuple[type, ...]) -> None:
        self.words = words
        self.types = types


class NoOpTest(NamedTuple):
    """A fragment that is true when the instruction does nothing, and the reason."""

    test: str
    reason: NoOp


@dataclass(frozen=True, eq=False, repr=False)
class Instruction:
    """One row of the table: a token's words, facts and behaviour."""

    token: str
    action: Action

    # Words, for the help and the explanations.
    summary: str
    idle: str = ""  # when it does nothing
    formula: str = ""  # what it stores, with {p}, {s}, {t} and {jp} for its operands

    # Facts, for code that reasons about it.
    reads: tuple[str, ...] = ()  # the pointers whose nodes' values it uses, in the order p, s, t
    reads_jp: bool = False
    source: str = ""  # the pointer that it tests, calls through, copies from or moves to
    target: str = ""  # the pointer that it moves or stores through
    needs: tuple[tuple[str, OperandType], ...] = ()  # by pointer; any other type makes it a no-op
    constant: int | None = None  # the whole number that it loads
    blank: Value = 0  # the value of the node that it inserts
    stride: int = 0  # how far it moves `target` along the ring, or JP along the program

    # Fragments of Python, for running it.
    unless: tuple[NoOpTest, ...] = ()  # other causes of a no-op, tried after `needs`
    effect: str = ""  # statements; any check that raises comes before the first change
    bookkeeping: str = ""  # statements after `effect`, for what only the debugger shows
    value: str = ""  # an expression to store into `target`
    goto: str = ""  # an expression for the next IP
    when: str = ""  # the condition on `goto`

    @property
    def family(self) -> str:
        """The token's first letter, which the language uses to group instructions."""
        return self.token[0]

    @property
    def is_copy(self) -> bool:
        return self.family == "C"

    @property
    def may_jump(self) -> bool:
        """Whether the next position to run may be other than the following one."""
        return bool(self.goto)

    @property
    def takes_address(self) -> bool:
        """Whether it calls, or sets JP to, the position in the node at `source`."""
        return self.action in (Action.CALL, Action.SET_JP) and bool(self.source)

    @property
    def works_on_ring(self) -> bool:
        """Whether a run's statistics count it as a ring operation."""
        return self.action in (Action.MOVE, Action.INSERT, Action.DELETE, Action.STORE)


_CALL = """\
if len(stack) >= m.max_frames: raise m.limits.too_many_frames()
stack.append(NEXT)"""

# Adds the rest of a `state.Frame` to `calls`.
_RECORD_CALL = """\
entry = values[{x}]
nodes = argument_nodes(m, entry, p) if entry in m.program.argument_counts else numbers[p]
kept = arguments(m, entry, p) if m.large_value_bytes or entry in m.functions else values[p]
calls += (entry, STEP, nodes, kept, m.created)"""

# The new node takes a free slot if there is one.
_INSERT = """\
if size >= m.max_nodes: raise m.limits.too_many_nodes()
after = following[p]
if free < 0:
    new = size
    values.append({blank!r}); following.append(after); preceding.append(p)
else:
    new = free; free = following[new]
    values[new] = {blank!r}; following[new] = after; preceding[new] = p
following[p] = preceding[after] = new
p = new; size += 1"""

_RECORD_INSERT = """\
if size > len(numbers): numbers.append(0); births.append(0)
numbers[p] = m.created = m.created + 1
births[p] = HERE
if rank_s > rank_p: rank_s += 1
if rank_t > rank_p: rank_t += 1
rank_p += 1"""

# The slot joins the chain of free ones.
_DELETE = """\
before = preceding[p]
after = following[before] = following[p]
preceding[after] = before
values[p] = 0; following[p] = free; free = p
if s == p: s = after
if t == p: t = after
p = after; size -= 1"""

_RECORD_DELETE = """\
numbers[free] = 0
if rank_s > rank_p: rank_s -= 1
elif rank_s == size: rank_s = 0
if rank_t > rank_p: rank_t -= 1
elif rank_t == size: rank_t = 0
if rank_p == size: rank_p = 0"""


def _no_address(x: str) -> tuple[NoOpTest, ...]:
    return (NoOpTest(f"not 1 <= values[{x}] <= MAX_ADDRESS", NoOp.BAD_ADDRESS),)


def _flow() -> Iterator[Instruction]:
    yield Instruction("J", Action.JUMP, "jump to JP", reads_jp=True, goto="jp")
    for x in POINTERS:
        yield Instruction(
            f"B{x}",
            Action.BRANCH,
            f"jump to JP if {x} is true, non-zero or non-empty",
            reads=(x,),
            reads_jp=True,
            source=x,
            goto="jp",
            when=f"values[{x}]",
        )
    for x in POINTERS:
        yield Instruction(
            f"K{x}",
            Action.CALL,
            f"call the address at {x}, pushing the next position",
            f"{x} holds no valid address",
            reads=(x,),
            source=x,
            needs=((x, OperandType.INT),),
            unless=_no_address(x),
            effect=_CALL,
            bookkeeping=_RECORD_CALL.format(x=x),
            goto=f"values[{x}]",
        )
    yield Instruction(
        "R",
        Action.RETURN,
        "return: pop the call stack into IP",
        "the stack is empty",
        unless=(NoOpTest("not stack", NoOp.EMPTY_STACK),),
        bookkeeping="del calls[-5:]",  # the five that K added
        goto="stack.pop()",
    )
    yield Instruction("H", Action.HALT, "halt", goto="END")
    yield Instruction("W", Action.WAIT, "wait: do nothing", effect="pass")


def _pointer_moves() -> Iterator[Instruction]:
    for x, y in permutations(POINTERS, 2):
        yield Instruction(
            f"M{x}{y}",
            Action.MOVE,
            f"move {x} to {y}'s node",
            source=y,
            target=x,
            effect=f"{x} = {y}",
            bookkeeping=f"rank_{x} = rank_{y}",
        )
    for letter, word, links, stride in (
        ("N", "next", "following", 1),
        ("P", "previous", "preceding", -1),
    ):
        for x in POINTERS:
            yield Instruction(
                f"{letter}{x}",
                Action.MOVE,
                f"move {x} to the {word} node",
                target=x,
                stride=stride,
                effect=f"{x} = {links}[{x}]",
                bookkeeping=f"rank_{x} = (rank_{x} {stride:+}) % size",
            )


def _jp_moves() -> Iterator[Instruction]:
    yield Instruction("Mji", Action.SET_JP, "set JP to this position", effect="jp = HERE")
    yield Instruction(
        "Nj",
        Action.SET_JP,
        "move JP forward one position",
        "JP is n+1",
        formula="{jp} + 1",
        reads_jp=True,
        stride=1,
        unless=(NoOpTest("jp >= END", NoOp.JP_AT_EDGE),),
        effect="jp += 1",
    )
    yield Instruction(
        "Pj",
        Action.SET_JP,
        "move JP back one position",
        "JP is 1",
        formula="{jp} − 1",
        reads_jp=True,
        stride=-1,
        unless=(NoOpTest("jp == 1", NoOp.JP_AT_EDGE),),
        effect="jp -= 1",
    )
    for x in POINTERS:
        yield Instruction(
            f"C{x}j",
            Action.SET_JP,
            f"set JP to the address at {x}",
            f"{x} holds no valid address",
            formula=f"{{{x}}}",
            reads=(x,),
            source=x,
            needs=((x, OperandType.INT),),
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
        yield Instruction(
            token,
            Action.INSERT,
            f"insert {words} after p, and move p to it",
            blank=blank,
            effect=_INSERT.format(blank=blank),
            bookkeeping=_RECORD_INSERT,
        )
    yield Instruction(
        "D",
        Action.DELETE,
        "delete p's node; pointers on it move to the next",
        "the ring has one node",
        unless=(NoOpTest("size == 1", NoOp.LAST_NODE),),
        effect=_DELETE,
        bookkeeping=_RECORD_DELETE,
    )


def _copies() -> Iterator[Instruction]:
    for x, y in permutations(POINTERS, 2):
        mixed = f"(type(values[{x}]) is str) is not (type(values[{y}]) is str)"
        yield Instruction(
            f"C{x}{y}",
            Action.STORE,
            f"copy {x}'s value into {y}",
            "just one of them is a string",
            formula=f"{{{x}}}",
            reads=(x,),
            source=x,
            target=y,
            unless=(NoOpTest(mixed, NoOp.WRONG_TYPE),),
            value=f"values[{x}]",
        )
    for x in POINTERS:
        yield Instruction(
            f"Cj{x}",
            Action.STORE,
            f"copy JP into {x}",
            f"{x} is a string",
            formula="{jp}",
            reads_jp=True,
            target=x,
            needs=((x, OperandType.NUMBER),),
            value="jp",
        )


def _number_into_p(token: str, formula: str, value: str, reads: str = "") -> Instruction:
    """Define an instruction that stores a number into p, and does nothing on a string."""
    nodes = f"{', '.join(reads)} or p" if reads else "p"
    return Instruction(
        token,
        Action.STORE,
        f"store {formula.format(s='s', t='t')} into p",
        f"{nodes} is a string",
        formula=formula,
        reads=tuple(reads),
        target="p",
        needs=tuple((x, OperandType.NUMBER) for x in (*reads, "p")),
        value=value,
    )


def _unless(instruction: Instruction, words: str, test: str, reason: NoOp) -> Instruction:
    """Give an instruction one more cause of doing nothing."""
    idle = f"{instruction.idle}; {words}"
    return replace(instruction, idle=idle, unless=(NoOpTest(test, reason),))


def _arithmetic() -> Iterator[Instruction]:
    yield _number_into_p("Aa", "{s} + {t}", "values[s] + values[t]", reads="st")
    yield _number_into_p("As", "{s} − {t}", "values[s] - values[t]", reads="st")
    yield _number_into_p("Am", "{s} × {t}", "values[s] * values[t]", reads="st")
    quotient = "quotient(m, values[s], values[t], values[p])"
    divide = _number_into_p("Ad", "{s} ÷ {t}", quotient, reads="st")
    yield _unless(divide, "t is zero", "not values[t]", NoOp.ZERO_DIVISOR)
    yield _number_into_p("An", "−{s}", "-values[s]", reads="s")
    root = _number_into_p("Aq", "√{s}", "root(m, values[s], values[p])", reads="s")
    yield _unless(root, "s is negative", "values[s] < 0", NoOp.NEGATIVE_ROOT)


def _strings() -> Iterator[Instruction]:
    yield Instruction(
        "Sc",
        Action.STORE,
        "store s followed by t into p",
        "s, t or p is not a string",
        formula="{s} + {t}",
        reads=("s", "t"),
        target="p",
        needs=tuple((x, OperandType.STRING) for x in "stp"),
        value="values[s] + values[t]",
    )
    yield Instruction(
        "Sx",
        Action.STORE,
        "cut p down to the slice p[s:t], as in Python",
        "p is not a string; s or t is not an int",
        formula="{p}[{s}:{t}]",
        reads=("p", "s", "t"),
        target="p",
        needs=(("p", OperandType.STRING), ("s", OperandType.INT), ("t", OperandType.INT)),
        value="values[p][values[s] : values[t]]",
    )


def _loads() -> Iterator[Instruction]:
    for x in POINTERS:
        summary = f'set {x} to false, 0, 0.0 or ""'
        yield Instruction(f"Z{x}", Action.STORE, summary, target=x, value=f"type(values[{x}])()")
    for constant in range(1, 16):
        load = _number_into_p(f"L{constant}", str(constant), str(constant))
        yield replace(load, constant=constant)
    yield _number_into_p("Le", "e", "e")
    yield _number_into_p("Lp", "π", "pi")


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
    """The tokens of the instructions with these actions."""
    return frozenset(token for token, i in INSTRUCTIONS.items() if i.action in actions)
