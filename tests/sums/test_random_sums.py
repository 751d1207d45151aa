"""
Random sums against brute force: the terms, the recurrence, the closed form, and each refusal.

For a longer run, give a family and seeds: ``python tests/sums/test_random_sums.py single 0 2000``.
"""

import random
import sys
from collections import Counter
from dataclasses import dataclass

import pytest
from sage.all import (
    QQ,
    SR,
    ZZ,
    ComplexField,
    Infinity,
    binomial,
    ceil,
    chebyshev_U,
    factorial,
    floor,
    gamma,
    harmonic_number,
    hermite,
    legendre_P,
    max_symbolic,
    min_symbolic,
    prod,
    rising_factorial,
)

from ore_extras import InputError, PoleError, UnsupportedError, definite_sum

n, k, j, a = SR.var("n k j a")
A = QQ(37) / 11
FAR = 40


@dataclass
class Part:
    """A formula, and a function of the indices that is written apart from it."""

    formula: object
    value: object


def linear(draw, variables, slopes=(-2, -1, -1, 0, 0, 1, 1, 1, 2), offset=3):
    weights = [draw.choice(slopes) for _ in variables]
    weights[-1] = weights[-1] if any(weights) else 1
    constant = draw.randint(-offset, offset) * draw.randint(0, 1)
    formula = sum(w * v for w, v in zip(weights, variables)) + constant
    return Part(
        formula,
        lambda p: ZZ(sum(w * p[v] for w, v in zip(weights, map(str, variables))) + constant),
    )


def strict_factorial(i):
    if i < 0:
        raise ZeroDivisionError
    return factorial(i)


def strict(i, value):
    return strict_factorial(min(i, 0)) * value(i)


def factor(draw, variables, kinds, plain=False):
    kind, x, y = draw.choice(kinds), linear(draw, variables), linear(draw, variables)
    z = linear(draw, variables, (0, 1, 1, 2), 2)
    base, e = QQ(draw.choice(["-1", "-1", "2", "1/2", "-3"])), draw.choice([1, 1, 1, 2])
    half = QQ(draw.choice(["1/2", "-1/2", "1/3"]))
    if plain or len(variables) == 3:
        x, y, z = (
            linear(draw, variables, slopes, 2) for slopes in ((-1, 0, 1), (-1, 0, 0, 1), (0, 1))
        )
    (f, u), (g, v), (h, w) = ((part.formula, part.value) for part in (x, y, z))
    if any(not SR(d).variables() for d in (f - g, h - g, h + n - k, h - floor(g / 2))):
        # Sage would simplify the binomial, and change its values.
        return factor(draw, variables, kinds, plain)
    table = {
        "binomial": lambda: (binomial(f, g) ** e, lambda p: binomial(u(p), v(p)) ** e),
        "row": lambda: (binomial(h, g), lambda p: binomial(w(p), v(p))),
        "over binomial": lambda: (
            1 / binomial(h + n, k),
            lambda p: 1 / binomial(w(p) + p["n"], p["k"]),
        ),
        "factorial": lambda: (factorial(h), lambda p: strict_factorial(w(p))),
        "over factorial": lambda: (
            1 / factorial(f),
            lambda p: 1 / factorial(u(p)) if u(p) >= 0 else 0,
        ),
        "power": lambda: (base**f, lambda p: base ** u(p)),
        "linear": lambda: (f, u),
        "pole": lambda: (1 / (h + 1), lambda p: 1 / (w(p) + 1)),
        "odd pole": lambda: (1 / (2 * f + 1), lambda p: 1 / (2 * u(p) + 1)),
        "quadratic": lambda: (1 / (k**2 + 1), lambda p: 1 / ZZ(p["k"] ** 2 + 1)),
        "half": lambda: (binomial(half + f, g), lambda p: binomial(half + u(p), v(p))),
        "parameter": lambda: (binomial(a + f, g), lambda p: binomial(A + u(p), v(p))),
        "parameter power": lambda: (a**f, lambda p: A ** u(p)),
        "parameter pole": lambda: (1 / (a + f), lambda p: 1 / (A + u(p))),
        "gamma": lambda: (
            gamma(a + h) / gamma(a),
            lambda p: (
                1 / rising_factorial(A + w(p), -w(p)) if w(p) < 0 else rising_factorial(A, w(p))
            ),
        ),
        "floor": lambda: (binomial(h, floor(g / 2)), lambda p: binomial(w(p), v(p) // 2)),
        "abs": lambda: (abs(f), lambda p: abs(u(p))),
        "min": lambda: (base ** min_symbolic(f, g), lambda p: base ** min(u(p), v(p))),
        "sign": lambda: ((-1) ** (h * (h - 1) / 2), lambda p: (-1) ** (w(p) * (w(p) - 1) // 2 % 2)),
        "harmonic": lambda: (
            harmonic_number(h, e),
            lambda p: strict(w(p), lambda i: sum(QQ(t) ** -e for t in range(1, i + 1))),
        ),
        "legendre": lambda: (legendre_P(f, 3), lambda p: QQ(legendre_P(u(p), 3))),
        "chebyshev": lambda: (chebyshev_U(f, 2), lambda p: QQ(chebyshev_U(u(p), 2))),
        "hermite": lambda: (hermite(h, 1), lambda p: strict(w(p), lambda i: QQ(hermite(i, 1)))),
    }
    return Part(*table[kind]())


def end(draw, variables, is_lower):
    part = linear(draw, variables, (-1, 0, 0, 0, 1) if is_lower else (0, 1, 1, 1, 2))
    choice, divisor = draw.random(), draw.choice([2, 2, 3])
    if choice < (0.45 if is_lower else 0.25):
        return (
            Part(SR(0), lambda p: 0)
            if is_lower
            else Part(variables[-1], lambda p: p[str(variables[-1])])
        )
    if choice < 0.8 or len(variables) > 1:
        return part
    if choice < 0.87:
        return Part(floor(part.formula / divisor), lambda p: part.value(p) // divisor)
    if choice < 0.91:
        return Part(ceil(part.formula / divisor), lambda p: -(-part.value(p) // divisor))
    if choice < 0.94:
        return Part(max_symbolic(part.formula, 2), lambda p: max(part.value(p), 2))
    return Part(SR(-Infinity if is_lower else Infinity), None)


COMMON = ["binomial", "row", "row", "row", "power", "linear", "pole", "odd pole", "over factorial"]
FAMILIES = {
    "single": (COMMON, [*COMMON, "factorial", "over binomial", "half", "quadratic"]),
    "parameters": (["parameter", "parameter power", "parameter pole", "gamma"], COMMON),
    "cases": (["floor", "abs", "min", "sign"], COMMON),
    "functions": (["harmonic", "harmonic", "legendre", "chebyshev", "hermite"], COMMON),
    "double": (["row", "power", "pole", "over factorial"], COMMON),
    "triple": (["row", "row", "power", "over factorial"], ["row", "pole", "power", "linear"]),
    "entangled": (["row", "row", "binomial", "pole", "over factorial"], COMMON),
}


def draw_sum(family, seed):
    draw = random.Random(f"{family} {seed}")
    first, others = FAMILIES[family]
    if family == "triple":
        indices, zero = [n, k, j, SR.var("i")], Part(SR(0), lambda p: 0)
        pairs = [[draw.choice(indices[:place]), indices[place]] for place in (1, 2, 3)]
        factors = [
            factor(draw, pair, first if pair[1] is not k else others, plain=True) for pair in pairs
        ]
        return factors, [
            (str(v), zero, linear(draw, [draw.choice(indices[:place])], (1,), 1))
            for place, v in enumerate(indices[1:], 1)
        ]
    ranges = [("k", end(draw, [n], True), end(draw, [n], False))]
    factors = [factor(draw, [k, j] if family == "double" else [n, k], first)]
    if family == "entangled":
        factors = [factor(draw, [n, k, j], first), factor(draw, [draw.choice([n, k]), j], others)]
        return factors, [*ranges, ("j", end(draw, [n, k], True), end(draw, [n, k], False))]
    count = draw.randint(0, 2) if family == "single" else draw.randint(0, 1)
    factors += [factor(draw, [n, k], others) for _ in range(count)]
    if family == "double":
        ranges.append(("j", end(draw, [k], True), end(draw, [k], False)))
    return factors, ranges


def brute_force(factors, ranges, point, far):
    if not ranges:
        return prod([f.value(point) for f in factors])
    (name, lower, upper), *inner = ranges
    low = lower.value(point) if lower.value else -2 * far
    high = upper.value(point) if upper.value else far
    return sum(
        brute_force(factors, inner, {**point, name: ZZ(i)}, far) for i in range(low, high + 1)
    )


def specialized(value):
    return QQ(SR(value).subs({a: A}))


def check(family, seed):
    """Returns what kind of outcome was confirmed."""
    try:
        factors, ranges = draw_sum(family, seed)
        summand = prod(SR(f.formula) for f in factors)
    except (ValueError, ArithmeticError):
        return "skipped"

    def term(i, far=FAR):
        return brute_force(factors, ranges, {"n": ZZ(i)}, 6 * i + far)

    def has_endless_terms():
        return any(len({term(i, FAR + extra) for extra in range(9)}) > 1 for i in range(12))

    try:
        u = definite_sum(
            summand, n, *[(name, low.formula, high.formula) for name, low, high in ranges]
        )
    except PoleError as error:
        with pytest.raises(ZeroDivisionError):
            term(int(str(error).split("(for n = ")[1].split(")")[0]))
        return "pole"
    except (InputError, UnsupportedError):
        assert has_endless_terms()
        return "infinite"
    # A convergent series is none of the finite sums that brute force gives.
    ends = (SR(end.formula) for bounds in ranges for end in bounds[1:])
    if any(end.is_infinity() for end in ends) and has_endless_terms():
        return "infinite"
    operator, first = u.operator(), u.valid_from()
    coefficients = [[specialized(SR(str(c))) for c in p.list()] for p in operator.list()]
    polynomials = [QQ["n"](c) for c in coefficients]
    singular = polynomials[-1].roots(ZZ, multiplicities=False)
    count = max([first, u._terms.recurrence.settled, *singular]) + len(polynomials) + 12
    try:
        terms = [term(i) for i in range(count)]
    except ZeroDivisionError:
        # Sage cancels equal factors as it builds a product, and a pole may go with them.
        assert len(summand.operands()) < len(factors) or (
            len(factors) == 2 and "*" not in str(summand)
        )
        return "skipped"
    assert [specialized(value) for value in u[:count]] == terms

    def residual(i):
        return sum(p(i) * terms[i + shift] for shift, p in enumerate(polynomials))

    assert not any(residual(i) for i in range(first, count - operator.order()))
    assert first == 0 or residual(first - 1)
    if operator.order() > 4:
        return "recurrence"
    form, numbers = u.closed_form(), ComplexField(600)
    if form is None:
        return "recurrence"
    for i in range(form.valid_from(), count):
        value = numbers(form.expression(i % form.modulus()).subs({n: i, a: A}).n(600))
        assert abs(value - terms[i]) <= 1e-80 * (1 + abs(terms[i]))
    return "closed form"


# Brute force cannot confirm that there is no closed form, so a lost one shows in these counts.
OUTCOMES = {
    "single": {"closed form": 38, "recurrence": 17, "pole": 3, "infinite": 2},
    "parameters": {"closed form": 10, "recurrence": 4, "infinite": 1},
    "cases": {"closed form": 13, "recurrence": 1, "infinite": 1},
    "functions": {"closed form": 4, "recurrence": 6, "pole": 4, "infinite": 1},
    "double": {"closed form": 7, "recurrence": 5, "pole": 2, "infinite": 1},
    "triple": {"closed form": 6},
    "entangled": {"closed form": 8, "recurrence": 3, "pole": 3, "infinite": 1},
}


@pytest.mark.parametrize("family", FAMILIES)
def test_random_sums_agree_with_brute_force(family):
    seeds = range(sum(OUTCOMES[family].values()))
    assert Counter(check(family, seed) for seed in seeds) == OUTCOMES[family]


if __name__ == "__main__":
    for seed in range(int(sys.argv[2]), int(sys.argv[3])):
        print(seed, check(sys.argv[1], seed))
