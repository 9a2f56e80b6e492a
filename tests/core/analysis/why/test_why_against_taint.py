"""`why` searches backwards; here a plain interpreter carries the same facts forwards."""

import pytest

from isaldbg import Debugger
from isaldbg.core.analysis.why import backward_search
from isaldbg.core.history.history import Tuning
from isaldbg.core.session import why
from isaldbg.core.session.session import Session
from tests.reference import Reference
from tests.support import TINY, random_case, seeds

STEPS = 700
READS = {"Aa": "st", "As": "st", "Am": "st", "Ad": "st", "An": "s", "Aq": "s", "Sc": "st"}
READS |= {"Sx": "pst", "Nj": "j", "Pj": "j"}


class Write:
    def __init__(self, step, position=0, node=None, operands=(), moves=(), depth=0):
        self.place = (position, depth)
        self.step, self.position, self.node = step, position, node
        self.operands = operands  # (write, the step of a later no-op or 0), for each node read
        self.moves = dict(moves)  # the step that last moved each pointer used
        earlier = [write for write, _ in operands if write.node == node]
        self.updates = earlier[0].updates + 1 if earlier else 0


class Taint:
    def __init__(self, tokens, inputs):
        self.m = m = Reference(tokens, inputs)
        self.made = {n: (Write(0, node=n), 0) for n in ["j", *range(1, m.size + 1)]}
        self.moved = dict.fromkeys("pst", 0)
        self.writes = []

    def number(self, x):
        return "j" if x == "j" else self.m.at[x].number

    def step(self):
        m, position = self.m, self.m.ip
        token, before, no_ops = m.tokens[position - 1], dict(m.at), m.no_ops
        reads = token[1] if token[0] == "C" else READS.get(token, "")
        target = {"A": "p", "S": "p", "L": "p", "C": token[-1], "Z": token[-1]}.get(token[0])
        target = "j" if token in ("Mji", "Nj", "Pj") else target
        operands = [self.made[n] for n in dict.fromkeys(map(self.number, reads))]
        moves = {x: self.moved[x] for x in reads + (target or "") if x != "j"}
        m.run(1)
        if token[0] == "I":
            self.made[self.number("p")] = (Write(m.step, position, self.number("p")), 0)
        elif target and m.no_ops > no_ops:
            self.made[self.number(target)] = (self.made[self.number(target)][0], m.step)
        elif target:
            node = self.number(target)
            self.writes.append(Write(m.step, position, node, operands, moves, len(m.stack)))
            self.made[self.number(target)] = (self.writes[-1], 0)
        for x in "pst":
            if m.at[x] is not before[x] or (token[0] in "MNP" and token[1] == x):
                self.moved[x] = m.step


def moves_in(entries):
    """A group of pointers opens into one entry for each."""
    found = {}
    for entry in entries:
        if entry.kind == "pointer" and entry.key:
            found[entry.key] = entry.step
        elif entry.kind == "pointer" and entry.load:
            found |= moves_in(entry.load())
        elif entry.kind == "pointer":
            assert entry.step == 0
    return {x: step for x, step in found.items() if step}


def rounds_in(entries):
    for entry in entries:
        if entry.text.startswith("round "):
            yield entry.step
        elif entry.text.startswith("rounds "):
            yield from rounds_in(entry.load())


def compare(entry, write, taint, depth, parents):
    assert (entry.step, entry.position) == (write.step, write.position)
    below = entry.load() if entry.load else []
    if entry.kind == "rounds":
        earlier = [each for each in taint.writes if each.step <= write.step]
        if "updates" in entry.text:
            assert f"after {write.updates:,} updates" in entry.text
            steps = [each.step for each in earlier if each.node == write.node][-write.updates :]
        else:
            nodes = [write.node] if parents[write.place] == write.node else taint.made
            steps = [w.step for w in earlier if w.position == write.position and w.node in nodes]
        assert list(rounds_in(below)) == steps
        return
    assert moves_in(below) == {x: step for x, step in write.moves.items() if step}
    values = [each for each in below if each.kind in ("value", "rounds")]
    assert len(values) == len(write.operands)
    no_ops = [each.step for each in below if each.kind == "no-op"]
    assert no_ops == [failed for _, failed in write.operands if failed]
    for value, (operand, _) in zip(values, write.operands, strict=True):
        if depth:
            compare(value, operand, taint, depth - 1, {**parents, write.place: write.node})


@pytest.mark.parametrize("seed", seeds(48))
def test_the_tree_is_what_a_forward_run_would_have_recorded(seed, monkeypatch):
    monkeypatch.setattr(backward_search, "BLOCK_STEPS", 3)  # so that most searches are fast ones
    monkeypatch.setattr(backward_search, "NEAR_BLOCKS", 1)
    monkeypatch.setattr(backward_search, "RUN_UP_BLOCKS", 5)
    monkeypatch.setattr(backward_search, "SCANS_BEFORE_INDEX", seed % 3)
    rng, program, inputs = random_case(seed, STEPS)
    taint = Taint(program.tokens, inputs)
    debugger = Debugger(program, inputs, _tuning=TINY if seed % 2 else Tuning(hot=1))
    goal = rng.randint(STEPS // 2, STEPS)
    while taint.m.step < goal and not taint.m.halted:
        taint.step()
    debugger.goto(goal // 3)
    debugger.goto(goal)
    before = debugger.snapshot()
    for number in ["j", *(node.number for node in taint.m.ring()[:4])]:
        top = why.root(Session(debugger), "jp" if number == "j" else f"#{number}")
        write, failed = taint.made[number]
        below = list(top.load()) if top.load else []
        if failed:
            assert (below[0].kind, below.pop(0).step) == ("no-op", failed)
        own = [entry for entry in below if not entry.text.startswith("p ended")]
        plain = why.Entry(top.kind, top.text, top.step, top.position, load=own.copy)
        compare(plain, write, taint, 4, {})
    assert debugger.snapshot() == before
