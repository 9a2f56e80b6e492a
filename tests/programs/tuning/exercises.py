"""Each exercise's oracle and input generator, and the lines that build an address by hand."""

from itertools import pairwise
from math import comb, gcd, isqrt, perm, prod

from tests.programs.homework_oracles import (
    ended,
    female,
    josephus,
    next_prime,
    numbers,
    padovan,
    persistence,
    savings,
    stirling,
    word,
    zigzag,
)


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
    "absolute": (abs, numbers((-30, 30))),
    "add-by-ones": (lambda a, b: a + b, numbers((0, 20), (0, 12))),
    "aliquot": (lambda n: sum(d for d in range(1, n) if n % d == 0), numbers((2, 60))),
    "alternating": (lambda n: sum(k * (-1) ** (n - k) for k in range(n + 1)), numbers((0, 20))),
    "armstrong": (lambda n: sum(int(d) ** 3 for d in str(n)), numbers((0, 999))),
    "average-of-two": (lambda a, b: (a + b) // 2, numbers((0, 50), (0, 50))),
    "best-stretch": (best_stretch, ended),
    "between": (lambda x, a, b: a < x < b, numbers((0, 9), (0, 4), (5, 9))),
    "bigger-gap": (lambda a, b: a - b if a > b else a + b, numbers((-9, 9), (-9, 9))),
    "binary-ones": (lambda a, b: (a ^ b).bit_count(), numbers((0, 40), (0, 40))),
    "bitwise-and": (lambda a, b: a & b, numbers((0, 63), (0, 63))),
    "bottles": (lambda n, k: n + (n - 1) // (k - 1), numbers((1, 60), (2, 6))),
    "box-volume": (lambda a, b, c: a * b * c, numbers((1, 9), (1, 9), (1, 9))),
    "catalan": (lambda n: comb(2 * n, n) // (n + 1), numbers((0, 10))),
    "ceiling-divide": (lambda a, b: -(-a // b), numbers((0, 50), (1, 9))),
    "clamp": (lambda x, a, b: min(max(x, a), b), numbers((-5, 15), (0, 4), (5, 9))),
    "compose": (lambda x, n: 2**n * (x + 1) - 1, numbers((0, 9), (0, 5))),
    "count-digits": (lambda n: len(str(n)), numbers((1, 99999))),
    "count-items": (lambda *xs: len(xs) - 1, ended),
    "count-rises": (lambda *xs: sum(a < b for a, b in pairwise(xs[:-1])), ended),
    "count-sevens": (lambda n: str(n).count("7"), lambda r: [int("".join(r.choices("1707", k=4)))]),
    "count-up-word": (lambda w, n: w * (2**n), lambda r: [*word(r), r.randint(0, 4)]),
    "count-zeros": (lambda n: str(n).count("0"), numbers((1, 2100))),
    "cube-plus-self": (lambda n: n**3 + n, numbers((-9, 9))),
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
    "dot-product": (lambda a, b, c, d, e, f: a * d + b * e + c * f, numbers(*[(-5, 5)] * 6)),
    "dots-in-square": (lambda n: 2 * n * (n + 1) + 1, numbers((0, 15))),
    "double-sum": (
        lambda n: sum(i * j for i in range(n + 1) for j in range(i + 1)),
        numbers((1, 9)),
    ),
    "double-word": (lambda w: w * 4, word),
    "drop-first": (lambda w: w[1:], word),
    "egyptian": (egyptian, numbers((0, 6), (7, 15))),
    "equal-three": (lambda a, b, c: int(a == b == c), numbers((1, 2), (1, 2), (1, 2))),
    "eulerian": (eulerian, numbers((0, 5), (0, 4))),
    "even-mutual": (lambda n: int(n % 2 == 0), numbers((0, 15))),
    "even-sum": (lambda n: n * (n + 1), numbers((0, 20))),
    "fahrenheit": (lambda c: c * 9 // 5 + 32, numbers((0, 100))),
    "falling": (perm, numbers((5, 10), (0, 5))),
    "female-male": (female, numbers((0, 9))),
    "first-half": (lambda w: w[: len(w) // 2], word),
    "first-nonzero": (lambda a, b, c: a or b or c, numbers((-1, 1), (0, 2), (0, 9))),
    "fourth-power": (lambda n: n**4, numbers((-9, 9))),
    "fraction-sum": (lambda a, b, c, d: b * d // gcd(a * d + b * c, b * d), numbers(*[(1, 9)] * 4)),
    "from-binary": (lambda n: int(str(n), 2), lambda r: [int(f"{r.randint(0, 200):b}")]),
    "fusc": (fusc, numbers((0, 40))),
    "geometric": (lambda x, n: sum(x**k for k in range(n + 1)), numbers((-3, 5), (0, 6))),
    "grade": (lambda n: (n >= 50) + (n >= 80), numbers((0, 100))),
    "grid-paths": (lambda a, b: comb(a + b, a), numbers((0, 4), (0, 4))),
    "halvings": (lambda n: n.bit_length(), numbers((0, 300))),
    "hamming": (lambda a, b: (a ^ b).bit_count(), numbers((0, 63), (0, 63))),
    "happy-steps": (happy_steps, numbers((0, 999), (0, 5))),
    "hexagonal": (lambda n: n * (2 * n - 1), numbers((0, 30))),
    "interleave": (lambda w, g: "".join(c + g for c in w), lambda r: [*word(r), "-"]),
    "is-odd": (lambda n: n % 2 == 1, numbers((0, 50))),
    "is-square": (lambda n: isqrt(n) ** 2 == n, numbers((0, 26))),
    "is-triangle": (lambda a, b, c: a + b > c, numbers((1, 4), (4, 7), (7, 11))),
    "is-zero": (lambda n: int(n == 0), numbers((-2, 2))),
    "jacobsthal": (lambda n: (2**n - (-1) ** n) // 3, numbers((0, 9))),
    "josephus": (josephus, numbers((1, 12), (1, 5))),
    "kaprekar-gap": (lambda n: max(digits(n)) - min(digits(n)), numbers((1, 9999))),
    "larger-square": (lambda a, b: max(a, b) ** 2, numbers((-9, 9), (-9, 9))),
    "largest-digit": (lambda n: int(max(str(n))), numbers((0, 9999))),
    "last-letter": (lambda w: w[-1:], word),
    "lazy-caterer": (lambda n: n * (n + 1) // 2 + 1, numbers((0, 20))),
    "leading-digit": (lambda n: digits(n)[0], numbers((0, 99999))),
    "list-product": (lambda *xs: prod(xs[:-1]), ended),
    "list-spread": (lambda *xs: sum(map(abs, xs)), ended),
    "loan": (loan, numbers((200, 900), (0, 30), (0, 6))),
    "longer-word": (lambda a, b: max(a, b, key=len), two_words),
    "longest-run": (lambda n: max(map(len, f"{n:b}".split("0"))), numbers((0, 255))),
    "max-of-products": (lambda a, b, c, d: max(a * b, c * d), numbers(*[(-9, 9)] * 4)),
    "mccarthy": (lambda n: n - 10 if n > 100 else 91, numbers((85, 120))),
    "median": (lambda a, b, c: sorted([a, b, c])[1], numbers((0, 9), (0, 9), (0, 9))),
    "mersenne": (lambda n: 2**n - 1, numbers((0, 14))),
    "middle-out": (lambda w, i: w[:i] + w[i + 1 :], word_and_index),
    "minutes": (lambda h, m, s: h * 3600 + m * 60 + s, numbers((0, 23), (0, 59), (0, 59))),
    "mirror": (lambda w: w + w[::-1], word),
    "modular-inverse": (
        lambda a, m: next((x for x in range(1, m) if a * x % m == 1), 0),
        numbers((1, 12), (2, 15)),
    ),
    "motzkin": (motzkin, numbers((0, 9))),
    "negate-if": (lambda x, flag: -x if flag else x, numbers((-20, 20), (0, 2))),
    "negatives": (lambda *xs: sum(x < 0 for x in xs), ended),
    "nested-square": (lambda n: (n * n + 1) ** 2 + 1, numbers((-9, 9))),
    "next-prime": (next_prime, numbers((1, 40))),
    "octuple": (lambda n: 8 * n, numbers((-50, 50))),
    "odd-sum": (lambda n: n * n, numbers((0, 15))),
    "overtime": (lambda h, rate: (h + max(h - 40, 0)) * rate, numbers((20, 60), (1, 20))),
    "pad-left": (lambda w, f, n: f * n + w, lambda r: [*word(r), "-", r.randint(0, 5)]),
    "padovan": (padovan, numbers((0, 15))),
    "partitions": (partitions, numbers((0, 7), (0, 6))),
    "pentagonal": (lambda n: n * (3 * n - 1) // 2, numbers((0, 30))),
    "perimeter": (lambda a, b: 2 * (a + b), numbers((1, 30), (1, 30))),
    "perrin": (perrin, numbers((0, 20))),
    "persistence": (persistence, numbers((0, 999))),
    "position-of": (lambda x, *xs: xs.index(x) + 1 if x in xs else 0, sought_and_list),
    "power-of-three": (lambda n: int(81 % n == 0), numbers((1, 30))),
    "prefixes": (lambda w: "".join(w[: i + 1] for i in range(len(w))), word),
    "primes-below": (
        lambda n: sum(all(m % d for d in range(2, m)) for m in range(2, n + 1)),
        numbers((1, 25)),
    ),
    "product-of-digits": (lambda n: prod(map(int, str(n))), numbers((1, 9999))),
    "pronic-sum": (lambda n: n * (n + 1) * (n + 2) // 3, numbers((1, 20))),
    "quadratic": (lambda a, b, c: b * b - 4 * a * c, numbers(*[(-9, 9)] * 3)),
    "ramp": (lambda n: max(n, 0), numbers((-20, 20))),
    "range-sum": (lambda a, b: sum(range(a, b + 1)), numbers((0, 5), (5, 15))),
    "remainder": (lambda a, b: a % b, numbers((0, 60), (1, 9))),
    "repeated-add": (lambda a, b: a * b, numbers((0, 9), (0, 9))),
    "repunit": (lambda n: 10**n // 9, numbers((0, 9))),
    "right-pad": (lambda w, c, n: w.ljust(n, c)[:n], lambda r: [*word(r), ".", r.randint(0, 9)]),
    "rising": (lambda x, n: prod(range(x, x + n)), numbers((1, 9), (0, 6))),
    "rotate": (lambda w, k: w[k:] + w[:k], lambda r: [*word(r), r.randint(0, 4)]),
    "ruler": (
        lambda mark, gap, n: gap.join([mark] * 2**n),
        lambda r: [*two_words(r), r.randint(0, 4)],
    ),
    "safe-divide": (lambda a, b: a // b if b else 0, numbers((0, 60), (0, 4))),
    "same-number": (lambda a, b: int(a == b), numbers((-1, 2), (-1, 2))),
    "sandwich": (lambda a, b: a + b + a, two_words),
    "savings": (savings, numbers((1, 20), (1, 200))),
    "second-highest": (lambda *xs: sorted(xs)[-2], positives),
    "separated": (lambda w, gap, n: gap.join([w] * n), lambda r: [*two_words(r), r.randint(1, 5)]),
    "shift-left": (lambda a, n: a << n, numbers((-9, 9), (0, 8))),
    "shipping": (lambda kg: 5 + 3 * max(kg - 2, 0), numbers((0, 12))),
    "sign": (lambda n: (n > 0) - (n < 0), numbers((-5, 5))),
    "smallest-factor": (lambda n: next(d for d in range(2, n + 1) if n % d == 0), numbers((2, 80))),
    "snail": (snail, numbers((1, 30), (4, 8), (0, 3))),
    "square-difference": (lambda a, b: (a - b) ** 2, numbers((-9, 9), (-9, 9))),
    "staircase": (lambda w: "".join(w[k:] for k in range(len(w))), word),
    "stirling": (stirling, numbers((1, 5), (1, 4))),
    "stutter": (lambda w: "".join(2 * c for c in w), word),
    "subtract-gcd": (gcd, numbers((1, 40), (0, 40))),
    "successor-product": (lambda a, b: (a + 1) * (b + 1), numbers((-9, 9), (-9, 9))),
    "sum-applied": (lambda n: sum(k * k + 1 for k in range(1, n + 1)), numbers((1, 12))),
    "sum-of-factorials": (lambda n: sum(perm(k) for k in range(1, n + 1)), numbers((0, 8))),
    "sum-to-zero": (lambda *xs: sum(xs), ended),
    "swap-pairs": (lambda w: "".join(w[i : i + 2][::-1] for i in range(0, len(w), 2)), word),
    "tail-word": (lambda w, n: w[n:], lambda r: [*word(r), r.randint(0, 5)]),
    "taxi-fare": (lambda km: 5 + 2 * max(0, km - 3), numbers((0, 20))),
    "tens-digit": (lambda n: n // 10 % 10, numbers((0, 9999))),
    "ternary-places": (lambda n: next(k for k in range(9) if 3**k >= n), numbers((1, 250))),
    "tetrahedral": (lambda n: n * (n + 1) * (n + 2) // 6, numbers((1, 15))),
    "third-steps": (lambda n: sum(n // 3**k for k in range(9)), numbers((0, 200))),
    "three-to-the": (lambda n: 3**n, numbers((0, 10))),
    "time-between": (time_between, two_times),
    "to-octal": (lambda n: int(f"{n:o}"), numbers((0, 600))),
    "totient-like": (lambda n: sum(n // k for k in range(1, n + 1)), numbers((1, 25))),
    "trapezoid": (lambda a, b, h: (a + b) * h // 2, numbers((1, 20), (1, 20), (1, 20))),
    "triple-and-one": (lambda x, n: x * 3**n + 3**n // 2, numbers((0, 9), (1, 6))),
    "two-squares": (lambda a, b: a * a + b * b, numbers((-9, 9), (-9, 9))),
    "twos-in": (lambda n: (n & -n).bit_length() - 1, numbers((1, 96))),
    "weekday": (lambda d, n: (d + n - 1) % 7 + 1, numbers((1, 7), (0, 60))),
    "weighted": (lambda a, b: (3 * a + 7 * b) / 10, numbers((0, 10), (0, 10))),
    "zigzag": (zigzag, numbers((0, 12))),
}

ADDRESS_LINES = {
    "absolute.isal": [5],
    "average-of-two.isal": [5],
    "bigger-gap.isal": [6],
    "box-volume.isal": [4],
    "count-digits.isal": [5],
    "cube-plus-self.isal": [5],
    "default-word.isal": [4],
    "distance-sum.isal": [5, 10],
    "divides.isal": [8],
    "dots-in-square.isal": [4, 6, 10],
    "double-sum.isal": [14],
    "double-word.isal": [4],
    "drop-first.isal": [5],
    "even-sum.isal": [5],
    "fahrenheit.isal": [5],
    "first-nonzero.isal": [5],
    "fourth-power.isal": [5],
    "halvings.isal": [5, 8, 10],
    "is-odd.isal": [5],
    "is-zero.isal": [4],
    "larger-square.isal": [7],
    "mersenne.isal": [5, 8, 11],
    "negate-if.isal": [5],
    "nested-square.isal": [4],
    "octuple.isal": [4],
    "odd-sum.isal": [5, 7, 10],
    "perimeter.isal": [6],
    "ramp.isal": [5],
    "remainder.isal": [5],
    "repeated-add.isal": [5, 8, 11],
    "repunit.isal": [4],
    "rising.isal": [5],
    "safe-divide.isal": [6],
    "same-number.isal": [5],
    "shift-left.isal": [5],
    "square-difference.isal": [5],
    "subtract-gcd.isal": [5],
    "successor-product.isal": [4],
    "sum-to-zero.isal": [4, 7],
    "tail-word.isal": [5],
    "tetrahedral.isal": [5],
    "third-steps.isal": [6],
    "three-to-the.isal": [5, 7, 10],
    "two-squares.isal": [4],
}
