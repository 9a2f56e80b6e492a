"""Each exercise's oracle and input generator, and the lines that build an address by hand."""

from itertools import accumulate, pairwise
from math import factorial, gcd, isqrt

from tests.programs.homework_oracles import ended, numbers, word


def letters(random, shortest, longest):
    return "".join(random.choices("abcxyz", k=random.randint(shortest, longest)))


def ended_within(low, high):
    """Choose positive numbers, and then a 0."""
    return lambda r: [*(r.randint(low, high) for _ in range(r.randint(1, 5))), 0]


def two_of_a_length(random):
    length = random.randint(0, 5)
    return [letters(random, length, length), letters(random, length, length)]


def word_and_place(random):
    text = letters(random, 1, 8)
    return [text, random.randrange(len(text))]


def two_points(random):
    x = random.randint(-5, 5)
    return [x, random.randint(-9, 9), x + random.randint(1, 8), random.randint(-9, 9)]


def digits(n):
    return [int(d) for d in str(n)]


def applications(x, limit):
    return 0 if x > limit else 1 + applications(3 * x + 1, limit)


def bacteria(colony, k, days):
    return bacteria(max(0, 2 * colony - k), k, days - 1) if days else colony


def base_digit_sum(n, base):
    return n % base + base_digit_sum(n // base, base) if n else 0


def bounces(height):
    return height + 2 * height // 3 + bounces(2 * height // 3) if height else 0


def collatz_peak(n):
    return max(n, collatz_peak(3 * n + 1 if n % 2 else n // 2)) if n > 1 else 1


def fibonacci_word(a, b, n):
    return fibonacci_word(b, b + a, n - 1) if n else a


def hofstadter(n):
    return n - hofstadter(hofstadter(n - 1)) if n else 0


def lah(n, k):
    return (n - 1 + k) * lah(n - 1, k) + lah(n - 1, k - 1) if n else int(k == 0)


def leonardo(n):
    return leonardo(n - 1) + leonardo(n - 2) + 1 if n > 1 else 1


def narayana(n):
    return narayana(n - 1) + narayana(n - 3) if n > 2 else 1


def prime_factors(n):
    return 1 + prime_factors(n // next(d for d in range(2, n + 1) if n % d == 0)) if n > 1 else 0


def roots(n):
    return 1 + roots(isqrt(n)) if n > 1 else 0


def squares_plus_one(n):
    return (n * n + 1) * squares_plus_one(n - 1) if n else 1


def stairs(n):
    return stairs(n - 2) + stairs(n - 5) if n > 0 else int(n == 0)


def tax(income):
    return max(0, min(income, 50) - 10) // 10 + max(0, income - 50) // 2


ORACLES = {
    "absolute-total": (lambda a, b: abs(a) + abs(b), numbers((-20, 20), (-20, 20))),
    "age-in-days": (lambda n: 365 * n, numbers((0, 20))),
    "append-number": (lambda a, b: int(f"{a}{b}"), numbers((1, 99), (0, 150))),
    "apply-until": (applications, numbers((0, 20), (0, 200))),
    "bacteria": (bacteria, numbers((1, 9), (0, 6), (0, 5))),
    "base-digit-sum": (base_digit_sum, numbers((0, 200), (2, 9))),
    "bmi": (lambda kg, cm: kg * 10000 // cm**2, numbers((40, 120), (140, 200))),
    "both-set": (lambda a, b: int(bool(a and b)), numbers((0, 2), (0, 2))),
    "bounces": (bounces, numbers((1, 60))),
    "cap-at-ten": (lambda n: min(n, 10), numbers((0, 25))),
    "centre-word": (lambda w, f, n: f * n + w + f * n, lambda r: [*word(r), "*", r.randint(0, 4)]),
    "chebyshev": (lambda a, b, c, d: max(abs(a - c), abs(b - d)), numbers(*[(0, 7)] * 4)),
    "coin-count": (lambda n: n // 10 + n % 10 // 5 + n % 5, numbers((0, 99))),
    "collatz-peak": (collatz_peak, numbers((1, 26))),
    "common-divisors": (
        lambda a, b: sum(a % d == b % d == 0 for d in range(1, a + 1)),
        numbers((1, 24), (1, 24)),
    ),
    "count-above": (
        lambda limit, *xs: sum(x > limit for x in xs[:-1]),
        lambda r: [r.randint(-9, 9), *ended(r)],
    ),
    "count-equal-neighbours": (
        lambda *xs: sum(a == b for a, b in pairwise(xs)),
        ended_within(1, 3),
    ),
    "cube-surface": (lambda a: 6 * a * a, numbers((1, 20))),
    "determinant": (lambda a, b, c, d: a * d - b * c, numbers(*[(-9, 9)] * 4)),
    "diagonals": (lambda n: n * (n - 3) // 2, numbers((3, 30))),
    "dice-ways": (
        lambda total, f: sum(1 <= total - a <= f for a in range(1, f + 1)),
        numbers((1, 13), (1, 8)),
    ),
    "differ": (lambda a, b: int(a != b), numbers((-2, 2), (-2, 2))),
    "digit-match": (
        lambda a, b: sum(x == y for x, y in zip(str(a), str(b), strict=True)),
        lambda r: [int("".join(r.choices("1279", k=3))) for _ in range(2)],
    ),
    "discount": (lambda p, q: p * q - (p * q // 10) * (p * q >= 100), numbers((1, 30), (1, 12))),
    "domino-strings": (fibonacci_word, lambda r: [letters(r, 1, 2), "b", r.randint(0, 7)]),
    "doubled-plus-n": (lambda n: 3 * 2**n - n - 2, numbers((0, 12))),
    "drop-last": (lambda w: w[:-1], word),
    "e-series": (lambda n: 2 - 0.5 ** (n - 1), numbers((1, 15))),
    "echo-ends": (lambda w: w[:1] + w, word),
    "either": (lambda a, b: int(bool(a or b)), numbers((0, 2), (0, 2))),
    "even-digits": (lambda n: sum(d % 2 == 0 for d in digits(n)), numbers((0, 9999))),
    "feet-inches": (lambda feet, inches: 12 * feet + inches, numbers((0, 9), (0, 11))),
    "first-nonempty": (lambda a, b, c: a or b or c, lambda r: [letters(r, 0, 1) for _ in "abc"]),
    "fizz-count": (lambda n: n // 3 + n // 5 - n // 15, numbers((1, 40))),
    "flip-times": (lambda x, n: x * (-1) ** n, numbers((-9, 9), (0, 7))),
    "fold-list": (lambda *xs: sum((-1) ** i * x * x for i, x in enumerate(xs)), ended),
    "gap-sum": (lambda *xs: sum((a - b) ** 2 for a, b in pairwise(xs)), ended),
    "gray-steps": (lambda n: max(0, n.bit_length() + n.bit_count() - 1), numbers((0, 100))),
    "halve-times": (lambda x, n: x >> n, numbers((0, 300), (1, 5))),
    "harshad": (lambda n: int(n % sum(digits(n)) == 0), numbers((1, 200))),
    "hofstadter-g": (hofstadter, numbers((0, 12))),
    "hypotenuse": (lambda a, b: isqrt(a * a + b * b), numbers((1, 20), (1, 20))),
    "index-weighted": (lambda *xs: sum(k * x for k, x in enumerate(xs, 1)), ended),
    "is-blank": (lambda w: int(not w), lambda r: [letters(r, 0, 2)]),
    "is-sorted": (lambda *xs: int(all(a <= b for a, b in pairwise(xs[:-1]))), ended),
    "item-at": (lambda k, *xs: xs[k - 1], numbers((1, 3), *[(-20, 20)] * 3)),
    "keep-squaring": (lambda x, n: x**2**n, numbers((-4, 5), (1, 4))),
    "kinetic": (lambda m, v: m * v * v // 2, numbers((1, 12), (0, 12))),
    "lah": (lah, numbers((0, 5), (0, 4))),
    "largest-index": (lambda *xs: xs.index(max(xs)) + 1, ended_within(1, 9)),
    "last-before-zero": (lambda *xs: xs[-2], ended),
    "lattice-gcds": (lambda n: sum(gcd(k, n) for k in range(1, n + 1)), numbers((1, 20))),
    "leonardo": (leonardo, numbers((0, 15))),
    "letter-pairs": (lambda w: w[-1] + w[1:-1] + w[0], lambda r: [letters(r, 2, 8)]),
    "list-energy": (lambda *xs: sum(x * x for x in xs), ended),
    "list-horner-ten": (lambda *xs: int("".join(map(str, xs[:-1]))), ended_within(1, 9)),
    "list-mean": (lambda *xs: sum(xs) / (len(xs) - 1), ended),
    "lockers": (lambda n: (n + 2) // 3 * 10 + (n - 1) % 3 + 1, numbers((1, 12))),
    "lowest-balance": (lambda *xs: min(0, *accumulate(xs)), ended),
    "luhn-digit": (lambda d: sum(digits(2 * d)), numbers((0, 9))),
    "mask-word": (lambda w, star: star * len(w), lambda r: [*word(r), r.choice("*#")]),
    "max-of-four": (max, numbers(*[(-20, 20)] * 4)),
    "middle-letter": (
        lambda w: w[(len(w) - 1) // 2 : len(w) // 2 + 1],
        lambda r: [letters(r, 1, 9)],
    ),
    "month-days": (lambda m: 28 if m == 2 else 30 if m in (4, 6, 9, 11) else 31, numbers((1, 12))),
    "narayana": (narayana, numbers((0, 12))),
    "nth-term": (lambda a, d, n: a + n * d, numbers((-9, 9), (-9, 9), (1, 9))),
    "odd-part": (lambda n: n // (n & -n), numbers((1, 200))),
    "odd-product": (squares_plus_one, numbers((1, 9))),
    "overlap": (
        lambda a, c, b, d: max(0, min(b, d) - max(a, c)),
        numbers((0, 7), (0, 7), (7, 15), (7, 15)),
    ),
    "parking": (lambda hours: min(20, 3 * max(0, hours - 2)), numbers((0, 14))),
    "peasant": (lambda a, b: a * b, numbers((0, 40), (0, 20))),
    "pick-one": (lambda c, a, b: a if c else b, numbers((0, 2), (-9, 9), (-9, 9))),
    "pile-of-cubes": (
        lambda n: next(k for k in range(1, 9) if factorial(k) >= n),
        numbers((1, 200)),
    ),
    "power-tower": (roots, numbers((1, 400))),
    "prime-factors": (prime_factors, numbers((1, 100))),
    "quadrant": (
        lambda x, y: (1 if x > 0 else 2) if y > 0 else (4 if x > 0 else 3),
        lambda r: [r.choice([-1, 1]) * r.randint(1, 9) for _ in "xy"],
    ),
    "rectangles": (lambda n: sum(n // a - a + 1 for a in range(1, isqrt(n) + 1)), numbers((1, 60))),
    "remove-at": (lambda w, k: w[:k] + w[k + 1 :], word_and_place),
    "reverse-bits": (lambda n: int(f"{n:b}"[::-1], 2), numbers((0, 200))),
    "rock-paper": (lambda a, b: (a - b) % 3, numbers((0, 2), (0, 2))),
    "round-to-ten": (lambda n: (n + 5) // 10 * 10, numbers((0, 200))),
    "safe-reciprocal": (lambda n: 100 // n if n else -1, numbers((0, 12))),
    "second-digit": (lambda n: digits(n)[1], numbers((10, 3000))),
    "seesaw": (lambda n: sum((-1) ** (n - k) * k * k for k in range(n + 1)), numbers((1, 15))),
    "shout": (lambda w, mark, n: w + mark * n, lambda r: [*word(r), "!", r.randint(0, 5)]),
    "sign-changes": (lambda *xs: sum(a * b < 0 for a, b in pairwise(xs)), ended),
    "slope": (lambda a, b, c, d: (d - b) / (c - a), two_points),
    "smallest-digit": (lambda n: min(digits(n)), numbers((0, 9999))),
    "sort-three": (lambda *ds: int("".join(map(str, sorted(ds)[::-1]))), numbers(*[(0, 9)] * 3)),
    "spell-digits": (lambda n, _: str(n), lambda r: [r.randint(0, 3000), "0123456789"]),
    "square-border": (
        lambda mark, end, n: (mark * n + end) * n,
        lambda r: [letters(r, 1, 2), "/", r.randint(1, 5)],
    ),
    "square-ending": (lambda n: n * n % 10, numbers((0, 50))),
    "sum-to-power": (lambda n: sum(k**k for k in range(1, n + 1)), numbers((1, 9))),
    "swap-halves": (lambda w: w[len(w) // 2 :] + w[: len(w) // 2], word),
    "tally-rows": (
        lambda mark, bar, n: "".join(mark * k + bar for k in range(1, n + 1)),
        lambda r: [letters(r, 1, 1), "|", r.randint(1, 6)],
    ),
    "tax-bands": (tax, numbers((0, 100))),
    "third-angle": (lambda a, b: 180 - a - b, numbers((1, 89), (1, 89))),
    "tiles-needed": (lambda a, b, k: (a // k) * (b // k), numbers((1, 30), (1, 30), (1, 6))),
    "times-table": (lambda n: sum(i * i * (i + 1) // 2 for i in range(n + 1)), numbers((1, 10))),
    "trapped-steps": (stairs, numbers((0, 16))),
    "tri-root": (lambda n: (isqrt(8 * n + 1) - 1) // 2, numbers((0, 80))),
    "triangle-kind": (lambda *sides: len(set(sides)), numbers(*[(3, 5)] * 3)),
    "triple-plus-two": (lambda n: 3**n - 1, numbers((0, 10))),
    "twelve-hour": (lambda hour: hour % 12 or 12, numbers((0, 23))),
    "twin-gap": (
        lambda lo, hi: sum(prime_factors(n) == 1 for n in range(lo, hi + 1)),
        numbers((2, 10), (10, 25)),
    ),
    "word-doublings": (lambda w, n: w * 2**n, lambda r: [letters(r, 0, 3), r.randint(1, 4)]),
    "word-weight": (lambda w: 2 * len(w) + 1, word),
    "zip-words": (
        lambda a, b: "".join(x + y for x, y in zip(a, b, strict=True)),
        two_of_a_length,
    ),
}

ADDRESS_LINES = {
    "absolute-total.isal": [4],
    "age-in-days.isal": [4],
    "both-set.isal": [5, 8],
    "cap-at-ten.isal": [6],
    "cube-surface.isal": [4],
    "differ.isal": [5],
    "doubled-plus-n.isal": [4, 7],
    "drop-last.isal": [4],
    "echo-ends.isal": [4],
    "either.isal": [5],
    "feet-inches.isal": [4],
    "first-nonempty.isal": [4],
    "flip-times.isal": [5],
    "hypotenuse.isal": [4],
    "is-blank.isal": [4],
    "kinetic.isal": [4],
    "pick-one.isal": [4],
    "safe-reciprocal.isal": [4],
    "square-ending.isal": [6],
    "tiles-needed.isal": [4],
    "triple-plus-two.isal": [4, 7, 11],
}
