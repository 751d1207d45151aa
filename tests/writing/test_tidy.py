"""Tidied formulas, against the values of the given ones."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    I,
    binomial,
    cos,
    exp,
    factorial,
    gamma,
    infinity,
    log,
    pi,
    prod,
    sin,
    sqrt,
    tan,
    zeta,
)

from ore_extras import gosper
from ore_extras.writing import tidy
from ore_extras.writing.waves import has_imaginary

n, k, a, x = SR.var("n k a x")
THIRD = exp(2 * pi * I / 3)


def assert_equal_at(first, second, point):
    value = SR(first).subs(point).n(200)
    assert abs(SR(second).subs(point).n(200) - value) <= 1e-45 * (1 + abs(value)), (first, second)


def draw_conjugates(source):
    """A product, and the same with ``-I`` for ``I``."""
    c, d, turn = (
        source.randint(-3, 3),
        source.randint(1, 3),
        QQ((source.randint(1, 40), source.randint(2, 9))),
    )
    makers = [
        lambda i: exp(i * (d * n * x + c * a)),
        lambda i: exp(i * pi * turn),
        lambda i: exp(i * pi * turn * n + c * x),
        lambda i: (c + d * i) ** n,
        lambda i: (c + i * sqrt(d)) ** (n + 1),
        lambda i: (d * exp(i * x)) ** n,
        lambda i: 1 / (d * exp(i * x) - 1),
        lambda i: 1 / (a + d * i),
        lambda i: 1 / (3 + exp(i * pi * turn)),
        lambda i: a + c * i * n,
        lambda i: log(c + d * i),
        lambda i: factorial(n) + c,
    ]
    chosen = source.sample(makers, source.randint(1, 3))
    return [prod(make(i) for make in chosen) for i in (I, -I)]


@settings(max_examples=40)
@given(seed=st.integers(0, 10**9))
def test_conjugates_become_real_and_keep_their_complex_values(seed):
    source = random.Random(seed)
    first, second = draw_conjugates(source)
    for formula, is_real in ((first + second, True), (I * (first - second), True), (first, False)):
        found = tidy(formula, ["n"])
        assert not (is_real and has_imaginary(found)), formula
        for point in ({n: 3, a: -QQ(2) / 7, x: 5}, {n: 4, a: I / 3 - 2, x: I - QQ(31) / 7}):
            assert_equal_at(formula, found, point)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (exp(30 * I * pi / 7), "e^(2/7*I*pi)"),
        (exp(30 * I * pi / 7) + exp(-2 * I * pi / 7), "2*cos(2/7*pi)"),
        (THIRD * log(1 - THIRD) + THIRD**2 * log(1 - THIRD**2), "1/6*sqrt(3)*pi - 1/2*log(3)"),
        (pi * (exp(2 * pi) + 1) / (exp(2 * pi) - 1), "pi*coth(pi)"),
        (cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7), "1/2"),
        (gamma(QQ(1) / 3) * gamma(QQ(5) / 3), "4/9*sqrt(3)*pi"),
        (log(12) - log(2), "log(6)"),
        (2 * log(sqrt(3) / 2) + log(4), "log(3)"),
        (1 / (1 + sqrt(2)), "sqrt(2) - 1"),
        (gamma(a + 2) / gamma(a), "(a + 1)*a"),
        (2 ** (n + 1) * 2**n, "2^(2*n + 1)"),
        (binomial(n, 6), "binomial(n, 6)"),
    ],
    ids=str,
)
def test_short_formulas(formula, text):
    assert str(tidy(formula)) == text
    assert_equal_at(formula, tidy(formula), {n: -QQ(7) / 3, a: I})


def test_values_at_special_points_stay():
    assert tidy(x / gamma(x) + x + 1 / gamma(x)).subs(x=-2) == -2
    assert tidy(gamma(n + 1) ** -1, ["n"]).subs(n=-1) == 0
    assert_equal_at(
        tidy(exp(I * x) ** a + exp(-I * x) ** a),
        exp(I * x) ** a + exp(-I * x) ** a,
        {a: QQ(1) / 3, x: 5},
    )
    assert_equal_at(tidy(I / (a + I)), QQ(1) / 2, {a: I})


@pytest.mark.parametrize(
    "formula", [1.5 * x + x**2, SR(infinity), (1 + x + a) ** 900, x**10**9 + x, x > 0], ids=str
)
def test_what_cannot_be_tidied_stays(formula):
    assert str(tidy(formula)) == str(formula)


@pytest.mark.parametrize(
    "term",
    [k * sin(k), sin(k * x) ** 2, a**k * sin(k * x + 1), cos(2 * pi * k / 7),
     2**k * cos(pi * k / 3), binomial(k, 7)],
    ids=str,
)  # fmt: skip
def test_indefinite_sums(term):
    found = gosper(term, k)
    assert not has_imaginary(found) and len(str(found)) < 90
    for i in range(-3, 9):
        assert_equal_at(found.subs(k=i + 1) - found.subs(k=i), term.subs(k=i), {a: -3, x: 4 + I})


@pytest.mark.parametrize(("function", "pole"), [(zeta, 1), (tan, pi / 2), (gamma, -2)])
def test_the_reciprocal_of_a_function_keeps_its_zeros(function, pole):
    formula = (x**2 + x / function(x)) / (x + x**2 / function(x))
    assert_equal_at(pole, tidy(formula), {x: pole})
