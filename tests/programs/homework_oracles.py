"""Input generators, and the longer oracles, for the exercises of tuning/ and unseen/."""


def numbers(*ranges):
    return lambda random: [random.randint(*each) for each in ranges]


def word(random):
    return ["".join(random.choices("abcxyz", k=random.randint(0, 8)))]


def ended(random):
    """Choose a list of numbers that ends with its only 0."""
    length = random.randint(1, 6)
    return [*(random.choice([-1, 1]) * random.randint(1, 20) for _ in range(length)), 0]


def female(n):
    return n - _male(female(n - 1)) if n else 1


def _male(n):
    return n - female(_male(n - 1)) if n else 0


def josephus(n, k):
    return (josephus(n - 1, k) + k) % n if n > 1 else 0


def next_prime(n):
    return next(m for m in range(n + 1, 2 * n + 1) if all(m % d for d in range(2, m)))


def padovan(n):
    return padovan(n - 2) + padovan(n - 3) if n > 2 else 1


def savings(money, goal):
    return 1 + savings(2 * money, goal) if money < goal else 0


def zigzag(n):
    return 2 * (zigzag(n - 2) + 3) if n > 1 else n + 1


def stirling(n, k):
    return k * stirling(n - 1, k) + stirling(n - 1, k - 1) if n else int(k == 0)


def persistence(n):
    return 1 + persistence(sum(map(int, str(n)))) if n > 9 else 0
