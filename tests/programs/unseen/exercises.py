"""Each exercise's oracle and input generator, and the lines that build an address by hand."""

from itertools import pairwise
from math import comb, isqrt, prod

from tests.programs.homework_oracles import ended, numbers, word


def digits(n):
    return [int(each) for each in str(n)]


def two_words(random):
    return [*word(random), *word(random)]


def positives(random):
    return [abs(each) for each in ended(random)]


def word_and_index(random):
    text = word(random)[0] + "q"
    return [text, random.randrange(len(text))]


def sought_and_list(random):
    return [random.randint(1, 6) for _ in range(random.randint(2, 7))] + [0]


def two_times(random):
    return [100 * random.randint(0, 23) + random.randint(0, 59) for _ in range(2)]


def best_stretch(*xs):
    return max(sum(xs[i:j]) for j in range(len(xs)) for i in range(j + 1))


def derangements(n):
    return n * derangements(n - 1) + (-1) ** n if n else 1


def egyptian(a, b):
    unit = -(-b // a) if a else 0
    return 1 + egyptian(a * unit - b, b * unit) if a else 0


def eulerian(n, k):
    if not (n and k):
        return int(k == 0)
    return (k + 1) * eulerian(n - 1, k) + (n - k) * eulerian(n - 1, k - 1)


def fusc(n):
    return fusc(n // 2) + (fusc(n // 2 + 1) if n % 2 else 0) if n > 1 else n


def happy_steps(n, k):
    return happy_steps(sum(d * d for d in digits(n)), k - 1) if k else n


def loan(debt, payment, n):
    return loan(debt + debt // 10 - payment, payment, n - 1) if n else debt


def motzkin(n):
    return sum(comb(n, 2 * k) * comb(2 * k, k) // (k + 1) for k in range(n // 2 + 1))


def partitions(n, k):
    if n <= 0 or k == 0:
        return int(n == 0)
    return partitions(n - k, k) + partitions(n, k - 1)


def perrin(n):
    return perrin(n - 2) + perrin(n - 3) if n > 2 else (3, 0, 2)[n]


def snail(wall, up, down):
    return 1 + snail(wall - up + down, up, down) if wall > up else 1


def time_between(start, end):
    return (60 * (end // 100 - start // 100) + end % 100 - start % 100) % 1440


ORACLES = {
    "aliquot": (lambda n: sum(d for d in range(1, n) if n % d == 0), numbers((2, 60))),
    "best-stretch": (best_stretch, ended),
    "bigger-gap": (lambda a, b: a - b if a > b else a + b, numbers((-9, 9), (-9, 9))),
    "bitwise-and": (lambda a, b: a & b, numbers((0, 63), (0, 63))),
    "bottles": (lambda n, k: n + (n - 1) // (k - 1), numbers((1, 60), (2, 6))),
    "count-rises": (lambda *xs: sum(a < b for a, b in pairwise(xs[:-1])), ended),
    "count-zeros": (lambda n: str(n).count("0"), numbers((1, 2100))),
    "cube-root": (lambda n: max(k for k in range(11) if k**3 <= n), numbers((0, 1000))),
    "default-word": (lambda a, b: a or b, two_words),
    "delannoy": (
        lambda m, n: sum(comb(m, k) * comb(n, k) * 2**k for k in range(m + 1)),
        numbers((0, 3), (0, 3)),
    ),
    "derangements": (derangements, numbers((0, 8))),
    "digit-swing": (
        lambda n: sum(d * (-1) ** i for i, d in enumerate(digits(n)[::-1])),
        numbers((0, 99999)),
    ),
    "distance-sum": (lambda a, b, c: abs(a - b) + abs(b - c), numbers((-9, 9), (-9, 9), (-9, 9))),
    "divides": (lambda d, n: int(n % d == 0), numbers((1, 6), (0, 40))),
    "dots-in-square": (lambda n: 2 * n * (n + 1) + 1, numbers((0, 15))),
    "double-sum": (
        lambda n: sum(i * j for i in range(n + 1) for j in range(i + 1)),
        numbers((1, 9)),
    ),
    "egyptian": (egyptian, numbers((0, 6), (7, 15))),
    "eulerian": (eulerian, numbers((0, 5), (0, 4))),
    "first-nonzero": (lambda a, b, c: a or b or c, numbers((-1, 1), (0, 2), (0, 9))),
    "from-binary": (lambda n: int(str(n), 2), lambda r: [int(f"{r.randint(0, 200):b}")]),
    "fusc": (fusc, numbers((0, 40))),
    "grade": (lambda n: (n >= 50) + (n >= 80), numbers((0, 100))),
    "hamming": (lambda a, b: (a ^ b).bit_count(), numbers((0, 63), (0, 63))),
    "happy-steps": (happy_steps, numbers((0, 999), (0, 5))),
    "is-square": (lambda n: isqrt(n) ** 2 == n, numbers((0, 26))),
    "is-triangle": (lambda a, b, c: a + b > c, numbers((1, 4), (4, 7), (7, 11))),
    "kaprekar-gap": (lambda n: max(digits(n)) - min(digits(n)), numbers((1, 9999))),
    "lazy-caterer": (lambda n: n * (n + 1) // 2 + 1, numbers((0, 20))),
    "leading-digit": (lambda n: digits(n)[0], numbers((0, 99999))),
    "list-product": (lambda *xs: prod(xs[:-1]), ended),
    "list-spread": (lambda *xs: sum(map(abs, xs)), ended),
    "loan": (loan, numbers((200, 900), (0, 30), (0, 6))),
    "longer-word": (lambda a, b: max(a, b, key=len), two_words),
    "max-of-products": (lambda a, b, c, d: max(a * b, c * d), numbers(*[(-9, 9)] * 4)),
    "middle-out": (lambda w, i: w[:i] + w[i + 1 :], word_and_index),
    "modular-inverse": (
        lambda a, m: next((x for x in range(1, m) if a * x % m == 1), 0),
        numbers((1, 12), (2, 15)),
    ),
    "motzkin": (motzkin, numbers((0, 9))),
    "negate-if": (lambda x, flag: -x if flag else x, numbers((-20, 20), (0, 2))),
    "nested-square": (lambda n: (n * n + 1) ** 2 + 1, numbers((-9, 9))),
    "octuple": (lambda n: 8 * n, numbers((-50, 50))),
    "overtime": (lambda h, rate: (h + max(h - 40, 0)) * rate, numbers((20, 60), (1, 20))),
    "partitions": (partitions, numbers((0, 7), (0, 6))),
    "pentagonal": (lambda n: n * (3 * n - 1) // 2, numbers((0, 30))),
    "perrin": (perrin, numbers((0, 20))),
    "position-of": (lambda x, *xs: xs.index(x) + 1 if x in xs else 0, sought_and_list),
    "power-of-three": (lambda n: int(81 % n == 0), numbers((1, 30))),
    "prefixes": (lambda w: "".join(w[: i + 1] for i in range(len(w))), word),
    "primes-below": (
        lambda n: sum(all(m % d for d in range(2, m)) for m in range(2, n + 1)),
        numbers((1, 25)),
    ),
    "pronic-sum": (lambda n: n * (n + 1) * (n + 2) // 3, numbers((1, 20))),
    "ramp": (lambda n: max(n, 0), numbers((-20, 20))),
    "repunit": (lambda n: 10**n // 9, numbers((0, 9))),
    "right-pad": (lambda w, c, n: w.ljust(n, c)[:n], lambda r: [*word(r), ".", r.randint(0, 9)]),
    "rising": (lambda x, n: prod(range(x, x + n)), numbers((1, 9), (0, 6))),
    "ruler": (
        lambda mark, gap, n: gap.join([mark] * 2**n),
        lambda r: [*two_words(r), r.randint(0, 4)],
    ),
    "same-number": (lambda a, b: int(a == b), numbers((-1, 2), (-1, 2))),
    "sandwich": (lambda a, b: a + b + a, two_words),
    "second-highest": (lambda *xs: sorted(xs)[-2], positives),
    "separated": (lambda w, gap, n: gap.join([w] * n), lambda r: [*two_words(r), r.randint(1, 5)]),
    "shift-left": (lambda a, n: a << n, numbers((-9, 9), (0, 8))),
    "shipping": (lambda kg: 5 + 3 * max(kg - 2, 0), numbers((0, 12))),
    "snail": (snail, numbers((1, 30), (4, 8), (0, 3))),
    "stutter": (lambda w: "".join(2 * c for c in w), word),
    "successor-product": (lambda a, b: (a + 1) * (b + 1), numbers((-9, 9), (-9, 9))),
    "swap-pairs": (lambda w: "".join(w[i : i + 2][::-1] for i in range(0, len(w), 2)), word),
    "tail-word": (lambda w, n: w[n:], lambda r: [*word(r), r.randint(0, 5)]),
    "tens-digit": (lambda n: n // 10 % 10, numbers((0, 9999))),
    "ternary-places": (lambda n: next(k for k in range(9) if 3**k >= n), numbers((1, 250))),
    "third-steps": (lambda n: sum(n // 3**k for k in range(9)), numbers((0, 200))),
    "time-between": (time_between, two_times),
    "trapezoid": (lambda a, b, h: (a + b) * h // 2, numbers((1, 20), (1, 20), (1, 20))),
    "triple-and-one": (lambda x, n: x * 3**n + 3**n // 2, numbers((0, 9), (1, 6))),
    "weekday": (lambda d, n: (d + n - 1) % 7 + 1, numbers((1, 7), (0, 60))),
}

ADDRESS_LINES = {
    "bigger-gap.isal": [6],
    "default-word.isal": [4],
    "distance-sum.isal": [5, 10],
    "divides.isal": [8],
    "dots-in-square.isal": [4, 6, 10],
    "double-sum.isal": [14],
    "first-nonzero.isal": [5],
    "negate-if.isal": [5],
    "nested-square.isal": [4],
    "octuple.isal": [4],
    "ramp.isal": [5],
    "repunit.isal": [4],
    "rising.isal": [5],
    "same-number.isal": [5],
    "shift-left.isal": [5],
    "successor-product.isal": [4],
    "tail-word.isal": [5],
    "third-steps.isal": [6],
}
