"""Limits of nested sums, against mpmath."""

import random

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, I, binomial, catalan, factorial, log, pi, zeta
from sage.all import harmonic_number as H
from sage.functions.other import symbolic_sum

from ore_extras import as_sequence, definite_sum
from ore_extras.constants.balls import enclosure
from ore_extras.sequences.closed_forms.nested import limit_of
from ore_extras.sequences.closed_forms.nested.limits.zeta_values import (
    convergent_words,
    zeta_formula,
)

n, k, j, x = SR.var("n k j x")


@pytest.fixture(autouse=True, scope="module")
def precision():
    with mpmath.workdps(30):
        yield


def limit(u):
    return limit_of(u._terms, u._presentation)


def series(summand):
    return limit(definite_sum(summand, n, (k, 1, n)))


def is_close(formula, number, point=None):
    return abs(complex(enclosure(SR(formula), 100, point)) - complex(number)) < 1e-12


def up_to_a_half(forms):
    """The iterated integrals of each suffix of the forms ``c*dt/(t - pole)``, by power series."""
    terms, values = [1.0] + [0.0] * 70, [1.0]
    for c, pole in reversed(forms):
        new, quotient = [0.0], 0.0
        for i in range(1, len(terms)):
            quotient = (quotient - terms[i - 1]) / pole if pole else terms[i]
            new.append(c * quotient / i)
        terms = new
        values.append(sum(term / 2**i for i, term in enumerate(terms)))
    return values


def integral(word):
    """With the path cut in the middle."""
    forms = [(-1, 1 / y) if y else (1, 0) for y in word]
    mirrored = [(-c, 1 - pole) for c, pole in reversed(forms)]
    return sum(p * q for p, q in zip(up_to_a_half(mirrored), reversed(up_to_a_half(forms))))


@pytest.mark.parametrize(("level", "highest"), [(1, 7), (2, 5), (4, 2)])
def test_all_zeta_values_of_low_weight(level, highest):
    for weight in range(1, highest + 1):
        for word in convergent_words(level, weight, weight):
            formula = sum(f * c for f, c in zeta_formula({word: QQ.one()}))
            assert is_close(formula, integral(word)), word


@pytest.mark.parametrize(
    ("level", "weight", "depth"), [(1, 8, 8), (1, 13, 2), (2, 7, 2), (4, 3, 3)]
)
def test_higher_zeta_values_are_right_or_left(level, weight, depth):
    found = {w: zeta_formula({w: QQ.one()}) for w in convergent_words(level, weight, depth)}
    assert any(found.values()) and all(found.values()) == (depth == 2)
    for word, products in found.items():
        assert products is None or is_close(sum(f * c for f, c in products), integral(word))


def harmonic(i, order=1):
    return mpmath.harmonic(i) if order == 1 else mpmath.zeta(order) - mpmath.zeta(order, i + 1)


@pytest.mark.parametrize(
    "summand",
    [
        lambda i, H: H(i) ** 2 / i**2,
        lambda i, H: H(i) * H(i, 2) / (i + 1) ** 3,
        lambda i, H: H(2 * i) / i**2,
        lambda i, H: H(i) ** 2 / (i * (2 * i + 1)),
        lambda i, H: (H(2 * i) - H(i)) / (i * (i + 1)),
        lambda i, H: H(i) / ((4 * i + 1) * (4 * i + 3)),
    ],
)
def test_slow_series(summand):
    def term(i):
        return summand(mpmath.mpf(i), harmonic)

    cut = 300
    far = mpmath.quad(lambda t: term(cut * mpmath.exp(t)) * cut * mpmath.exp(t), [0, 5, 20, 50])
    tail = far + term(cut) / 2 - mpmath.diff(term, cut) / 12 + mpmath.diff(term, cut, 3) / 720
    assert is_close(series(summand(k, H)), sum(map(term, range(1, cut))) + tail)


@pytest.mark.parametrize(
    "summand",
    [
        lambda i, H: H(i) / i**3,
        lambda i, H: H(i) ** 2 / (i + 1) ** 3,
        lambda i, H: H(i) / (2 * i + 1),
        lambda i, H: H(2 * i) / i,
    ],
)
def test_alternating_series(summand):
    wanted = mpmath.nsum(lambda i: (-1) ** i * summand(i, harmonic), [1, mpmath.inf], method="a")
    assert is_close(series((-1) ** k * summand(k, H)), wanted)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**9))
def test_polylogarithms(seed):
    source = random.Random(seed)
    alternating = symbolic_sum((-1) ** j / j, j, 1, k, hold=True)
    top = source.choice([H(k), H(k) ** 2, H(k, 2), k * H(k + 1), alternating])
    summand = top / source.choice([1, k, k + 2, k * (k + 1)])
    base = source.choice([QQ(1) / 2, QQ(-1) / 2, QQ(1) / 3, x])
    at = source.choice([QQ(1) / 2, QQ(-3) / 5]) if base is x else base
    terms = as_sequence(summand, k, 1)[1:120]
    wanted = mpmath.polyval([mpmath.mpf(float(c)) for c in [*terms[::-1], 0]], float(at))
    assert is_close(series(summand * base**k), wanted, {"x": at})


@pytest.mark.parametrize(
    ("summand", "expected"),
    [
        (H(k) / (k**2 * 2**k), zeta(3) - pi**2 * log(2) / 12),
        (H(k) * x**k / (k + 1), log(1 - x) ** 2 / (2 * x)),
        ((-1) ** k * H(k) / (2 * k + 1), catalan - pi * log(2) / 2),
        ((pi**2 / 6 - H(k, 2)) / k, zeta(3)),
    ],
    ids=str,
)
def test_known_formulas(summand, expected):
    assert str(series(summand)) == str(expected)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (H(n) - H(2 * n), -log(2)),
        (n * (pi**2 / 6 - H(n, 2)), 1),
        (n * (H(2 * n) - H(n) - log(2)), -QQ(1) / 4),
        ((H(2 * n) - H(n)) ** 2 + H(n) / factorial(n), log(2) ** 2),
        (n * symbolic_sum(2**k / k, k, 1, n, hold=True) / 2**n, 2),
        (H(n) * binomial(2 * n, n) / 4**n + 3, 3),
    ],
    ids=str,
)
def test_divergent_parts_cancel(formula, expected):
    assert str(limit(as_sequence(formula, n))) == str(expected)


@pytest.mark.parametrize(
    "summand",
    [H(k, 2) / k**6, H(k) / factorial(k), H(k) / (k**2 + 1), H(k) / (k + x) ** 2],
    ids=str,
)
def test_unknown_limits(summand):
    assert series(summand) is None


@pytest.mark.parametrize(
    ("summand", "base", "points"),
    [
        (k * H(3 * k), QQ(2) / 3, [0]),
        (H(3 * k) / k**2, QQ(-1) / 2, [0]),
        (H(4 * k) / k, QQ(-1) / 2, [0]),
        (H(3 * k) / k, x, [QQ(-1) / 2, (I - 1) / 3]),
        (symbolic_sum((-1) ** j / (2 * j + 1), j, 0, k, hold=True) / k, x, [I / 2, -I / 2]),
    ],
    ids=str,
)
def test_roots_of_the_base_are_radicals(summand, base, points):
    formula, terms = series(summand * base**k), as_sequence(summand, k, 1)[1:120]
    assert "?" not in str(formula)
    for at in points:
        wanted = mpmath.polyval([*map(float, terms[::-1]), 0], complex(SR(base).subs(x=at)))
        assert is_close(formula.subs(x=at), wanted)
