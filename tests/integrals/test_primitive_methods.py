"""Definite integrals by antiderivatives, residues and iterated integrals."""

from itertools import product

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numerical import compiled
from sage.all import (
    QQ,
    SR,
    I,
    arcsin,
    arctan,
    catalan,
    cos,
    dilog,
    exp,
    imag_part,
    log,
    oo,
    pi,
    sin,
    sqrt,
    zeta,
)

from ore_extras.constants.balls import enclosure
from ore_extras.constants.zero import zero_test
from ore_extras.integrals.formulas.primitives import (
    by_antiderivative,
    by_iterated_integrals,
    by_residues,
)
from ore_extras.integrals.formulas.primitives.premises import Premises
from ore_extras.integrals.formulas.primitives.stretches import Stretch
from ore_extras.integrals.integral import Integral
from ore_extras.series.signs import UndecidedSign

x, a, b = map(SR.symbol, "xab")
HALF = QQ((1, 2))
# They meet each other, and the edges of the conditions.
VALUES = [QQ(-3), QQ(-1), -HALF, QQ(0), QQ(1), QQ(2)]


def integral_of(f, lower, upper, *conditions):
    names = {v for part in (f, lower, upper) for v in SR(part).variables()} - {x}
    reals = (imag_part(v, hold=True) == 0 for v in names)
    return Integral(SR(f), x, SR(lower), SR(upper), (*reals, *conditions))


def quadrature(integral, point):
    def place(end):
        if end.is_infinity():
            return mpmath.inf if end.is_positive_infinity() else -mpmath.inf
        return mpmath.mpf(str(end.subs(point).n(120)))

    with mpmath.workdps(25):
        f = compiled(integral.integrand.subs(point))
        lower, upper = place(integral.lower), place(integral.upper)
        cuts = [lower, *(c for c in (0, 1) if lower < c < upper), upper]
        return complex(mpmath.quad(lambda t: f({"x": t}), cuts, maxdegree=5))


def assert_agrees(method, integral):
    formula, further = method(integral, None)
    variables, count = [SR.symbol(name) for name in sorted(integral.names())], 0
    for values in product(VALUES, repeat=len(variables)):
        point = dict(zip(variables, values))
        if count < 6 and all(bool(r.subs(point)) for r in (*integral.conditions, *further)):
            count += 1
            ball = enclosure(formula, 80, {str(v): c for v, c in point.items()})
            assert complex(ball) == pytest.approx(quadrature(integral, point), 1e-8, 1e-10), point
    assert count
    return formula, further


@pytest.mark.parametrize(
    "arguments",
    [
        (1 / x, a, b, a < b, b < 0),
        (1 / (x**2 + a * x + b), -oo, oo, a**2 < 4 * b),
        (1 / (x**2 + 2 * a * x + 1), 0, oo, a > -1),
        (1 / ((x + a) * (x + b)), 0, oo, a > 0, b > 0),
        (1 / (x**2 - 2), 2, oo),
        # The usual single arctangent jumps inside this range.
        ((x**4 - 3 * x**2 + 6) / (x**6 - 5 * x**4 + 5 * x**2 + 4), 1, 2),
        ((x**2 + 1) / (x**4 - x**2 + 1), -2, 2),
        (1 / (x**4 + x + 1), -oo, oo),
        (1 / (x**3 + x + 1), -oo, -1),
        (1 / (x**3 + x + 1), 0, oo),
        (1 / (x + I), -1, 1),
        (1 / (I * x - 1), -1, 2),
        (sqrt(a**2 - x**2), 0, a, a > 0),
        (sqrt(x**2 + a**2), 0, b, b > 0),
        (1 / sqrt((x - a) * (b - x)), a, b, a < b),
        (1 / ((a + x) * sqrt(1 - x**2)), -1, 1, a > 1),
        (1 / (x * sqrt(x**2 - 1)), -oo, -1),
        (1 / (1 + sqrt(x)), 0, 4),
        (x**a * log(x), 0, 1, a > -HALF),
        (exp(-a * x**2), 0, b, b > 0),
        (exp(-(x**3)), -1, 2),
        ((1 - cos(x)) / x, -1, 2),
        ((exp(-a * x) - exp(-b * x)) / x, 0, oo, a > 0, b > 0),
        (x**a * exp(-x), 1, oo),
        (x * sin(a * x), 0, pi),
    ],
    ids=str,
)
def test_antiderivatives(arguments):
    assert_agrees(by_antiderivative, integral_of(*arguments))


def test_a_divisor_that_cancels_leaves_no_condition():
    f = x / ((x**2 + a**2) * (x**2 + b**2)) * x
    formula, further = assert_agrees(by_antiderivative, integral_of(f, 0, oo, a > 0, b > 0))
    assert zero_test(formula - pi / (2 * (a + b))) and not further


def test_residues_hold_where_roots_meet_and_turn():
    integral = integral_of(1 / (x**4 + a * x**2 + 1), 0, oo, a > -2)
    formula, further = assert_agrees(by_residues, integral)
    assert zero_test(formula - pi / (2 * sqrt(a + 2))) and not further
    assert_agrees(
        by_residues, integral_of((x**2 + x) / ((x**2 + a) ** 2 * (x**4 + b)), -oo, oo, a > 0, b > 0)
    )
    assert by_residues(integral_of(x / (x**4 + 1), 0, oo), None) is None


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ((log(x) * log(1 - x) / sqrt(x), 0, 1), 16 - pi**2 - 8 * log(2)),
        ((log(x) ** 3 / (x - 1), 0, 1), pi**4 / 15),
        ((log(1 + x) ** 2 / x, 0, 1), zeta(3) / 4),
        ((arctan(x) / x, 0, 1), catalan),
        ((log(1 + x) / (1 + x**2), 0, 1), pi * log(2) / 8),
        ((arcsin(x) / x, 0, 1), pi * log(2) / 2),
        ((log(x) / (x**2 - 1), 0, oo), pi**2 / 4),
        ((log(1 + x**2) / (1 + x**2), -oo, oo), 2 * pi * log(2)),
        ((log(x) / (x**2 + a**2), 0, oo, a > 0), pi * log(a) / (2 * a)),
        ((log(1 + a * x) / x, 0, 1, a > -1), -dilog(-a)),
        ((log(1 - x**3) / x, 0, 1), -(pi**2) / 18),
    ],
    ids=str,
)
def test_known_iterated_integrals(arguments, value):
    formula, further = by_iterated_integrals(integral_of(*arguments), None)
    assert zero_test(formula - value) and not further


@pytest.mark.parametrize(
    "arguments",
    [
        (log(x) / ((x + a) * (x + b)), 0, oo, a > 0, b > 0),
        (log(x) * log(1 + a * x) / (1 + x) ** 2, 0, 1, a > -1),
        (log(x) / (x**2 + x + 1), 0, 1),
        (log(-x) / (x * sqrt(x**2 - 1)), -oo, -1),
        (log(x + 2) / (x + 3), -1, 1),
        (dilog(-x) / (1 + x) ** 2, 0, oo),
    ],
    ids=str,
)
def test_iterated_integrals(arguments):
    assert_agrees(by_iterated_integrals, integral_of(*arguments))


LEAVES = st.sampled_from([log(x), log(1 - x), log(1 + x), log(2 * x / (1 + x)), dilog(x)])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(LEAVES, LEAVES, st.integers(0, 2), st.integers(0, 3))
def test_random_iterated_integrals(first, second, degree, order):
    f = first * second * (x**degree + 2) / (1 + x) ** order
    assert_agrees(by_iterated_integrals, integral_of(f, 0, 1))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(-3, 3), min_size=5, max_size=5), st.sampled_from([0, 1, -1]))
def test_random_algebraic_integrals(numbers, power):
    p, q, r, s, lower = numbers
    f = (x + p) / ((x - q) ** 2 + 1) if not power else (x + p) / (x + 4 + abs(q))
    f *= sqrt((x - r) ** 2 + s**2 + 1) ** power
    assert_agrees(by_antiderivative, integral_of(f, lower, lower + 2))


@pytest.mark.parametrize(
    "formula",
    [
        arctan(1 / x),
        log(I * x - 1),
        log(x**2),
        sqrt(x**2),
        arctan(x / (2 * x**2 - 1)),
        dilog(2 * x),
        arcsin(3 * x),
    ],
    ids=str,
)
def test_a_jump_inside_is_noticed(formula):
    stretch = Stretch(Premises(integral_of(1, -1, 1)), x, SR(-1), SR(1))
    with pytest.raises(UndecidedSign):
        stretch.check_analytic(formula)
