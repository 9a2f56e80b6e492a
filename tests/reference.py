"""A plain if/elif interpreter that shares no code with the package.

The property tests hold the debugger against it, and the benchmarks race against it.
"""

import math

BLANKS = {"b": False, "i": 0, "f": 0.0, "s": ""}
NAMES = {bool: "bool", int: "int", float: "float", str: "string"}
CONSTANTS = {f"L{k}": k for k in range(1, 16)} | {"Le": math.e, "Lp": math.pi}


class Node:
    __slots__ = ("next", "number", "previous", "value", "written")

    def __init__(self, value, number, written=0):
        self.value, self.number, self.written = value, number, written
        self.next = self.previous = self


class Reference:
    def __init__(self, tokens, inputs):
        self.tokens = list(tokens)
        self.ip = self.jp = 1
        self.step = self.jp_written = self.no_ops = 0
        self.stack = []
        self.halted = not self.tokens
        first, *others = inputs or [0]
        self.created = self.size = 1
        self.at = dict.fromkeys("pst", Node(first, 1))
        for value in others:
            self.insert(value)
        self.at["p"] = self.at["s"]
        for node in self.ring():
            node.written = 0

    def insert(self, value):
        self.created += 1
        self.size += 1
        p, new = self.at["p"], Node(value, self.created, self.step + 1)
        new.previous, new.next = p, p.next
        p.next.previous = p.next = self.at["p"] = new

    def store(self, node, value):
        kind = type(node.value)
        if kind is not type(value) or kind is float:
            if (kind is str) != (type(value) is str):
                return False
            if type(value) is float and not math.isfinite(value):
                return False
            try:
                value = float(value) + 0.0 if kind is float else kind(value)
            except OverflowError:
                return False
        node.value, node.written = value, self.step + 1
        return True

    def arithmetic(self, operation):
        p, s = self.at["p"], self.at["s"].value
        t = 0 if operation in "nq" else self.at["t"].value
        if type(s) is str or type(t) is str or type(p.value) is str:
            return False
        try:
            if operation == "a":
                result = s + t
            elif operation == "s":
                result = s - t
            elif operation == "m":
                result = s * t
            elif operation == "n":
                result = -s
            elif (operation == "d" and t == 0) or (operation == "q" and s < 0):
                return False
            elif float in (type(s), type(t), type(p.value)):
                result = s / t if operation == "d" else math.sqrt(s)
            elif type(p.value) is bool:
                result = s != 0
            elif operation == "q":
                result = math.isqrt(s)
            else:
                result = abs(s) // abs(t) * (1 if (s < 0) == (t < 0) else -1)
        except OverflowError:
            return False
        return self.store(p, result)

    def run(self, steps):
        tokens, at, end = self.tokens, self.at, len(self.tokens) + 1
        goal = self.step + steps
        while self.step < goal and not self.halted:
            token = tokens[self.ip - 1]
            family, following, worked = token[0], self.ip + 1, True
            if token == "Mji":
                self.jp, self.jp_written = self.ip, self.step + 1
            elif family == "M":
                at[token[1]] = at[token[2]]
            elif token in ("Nj", "Pj"):
                moved = self.jp + (1 if family == "N" else -1)
                if worked := 1 <= moved <= end:
                    self.jp, self.jp_written = moved, self.step + 1
            elif family == "N":
                at[token[1]] = at[token[1]].next
            elif family == "P":
                at[token[1]] = at[token[1]].previous
            elif family == "A":
                worked = self.arithmetic(token[1])
            elif family == "B":
                if at[token[1]].value:
                    following = self.jp
            elif family == "J":
                following = self.jp
            elif family == "L":
                worked = self.store(at["p"], CONSTANTS[token])
            elif family == "I":
                self.insert(BLANKS[token[1]])
            elif family == "D":
                if worked := self.size > 1:
                    gone = at["p"]
                    gone.previous.next, gone.next.previous = gone.next, gone.previous
                    self.size -= 1
                    for pointer in "pst":
                        if at[pointer] is gone:
                            at[pointer] = gone.next
            elif family == "K" or token[2:] == "j":
                address = at[token[1]].value
                worked = type(address) is int and 1 <= address <= end
                if worked and family == "K":
                    self.stack.append(following)
                    following = address
                elif worked:
                    self.jp, self.jp_written = address, self.step + 1
            elif family == "C":
                worked = self.store(
                    at[token[2]], self.jp if token[1] == "j" else at[token[1]].value
                )
            elif family == "R":
                if worked := bool(self.stack):
                    following = self.stack.pop()
            elif family == "Z":
                self.store(at[token[1]], type(at[token[1]].value)())
            elif family == "S":
                p, s, t = (at[pointer].value for pointer in "pst")
                if worked := type(p) is str and type(s) is type(t) is (
                    str if token == "Sc" else int
                ):
                    self.store(at["p"], s + t if token == "Sc" else p[s:t])
            elif family == "H":
                following = end
            self.no_ops += not worked
            self.ip, self.halted = following, following == end
            self.step += 1
        return self

    def ring(self):
        nodes = [self.at["p"]]
        while nodes[-1].next is not nodes[0]:
            nodes.append(nodes[-1].next)
        return nodes

    def state(self):
        ring = self.ring()
        return {
            "step": self.step,
            "halted": self.halted,
            "ip": None if self.halted else self.ip,
            "jp": self.jp if self.tokens else None,
            "stack": list(self.stack),
            "ring": [{"type": NAMES[type(node.value)], "value": node.value} for node in ring],
            "s": ring.index(self.at["s"]),
            "t": ring.index(self.at["t"]),
        }
