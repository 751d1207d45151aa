"""Antiderivatives, against difference quotients in balls and against planted ones."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    Ei,
    I,
    arcsin,
    arctan,
    bessel_J,
    cos,
    cosh,
    dilog,
    erf,
    exp,
    gamma,
    log,
    sin,
    sqrt,
    tan,
)

from ore_extras.constants.balls import enclosure
from ore_extras.solutions.checking import vanishes
from ore_extras.solutions.contents import without_contents
from ore_extras.solutions.primitives import primitive
from ore_extras.writing.waves import has_imaginary

x, a, b, c = map(SR.symbol, "xabc")
THIRD, STEP = QQ((1, 3)), QQ(10) ** -20
# The second lies beyond the cuts, where a name on another branch would fail.
POINTS = [
    {"x": QQ((3, 11)), "a": QQ((7, 5)), "b": QQ((3, 7)), "c": QQ((5, 3))},
    {"x": I / 3 - QQ((17, 7)), "a": QQ((-7, 5)), "b": QQ((9, 2)), "c": QQ((1, 6))},
]
# Each with a part of its answer.
NAMED = [
    (1 / (x**2 + x + 1) ** 2, "arctan"),
    (1 / (a * x**2 + b * x + c), "arctan"),
    (x / (x**4 + 1), "arctan(x^2)"),
    (1 / (x**4 + a**4), "sqrt(2)"),
    (1 / (x**4 + a * x**2 + 1), "log"),
    (1 / (x**4 - x**2 - 1), "sqrt(5)"),
    (1 / (x**3 - 2), "2^(1/3)"),
    (x / (x**7 - 1), "cos"),
    ((x + a) / (x**3 + x + 1) ** 2, "root_sum"),
    (exp(-a * x**2 + b * x), "erf("),
    (x**2 * exp(x**2), "erfi"),
    (exp(-x) / sqrt(x), "erf(sqrt(x))"),
    (exp(-1 / x**2), "erf"),
    (exp(a * x) / (x + b) ** 2, "Ei"),
    (cos(a * x) / x**2, "sin_integral"),
    (sin(x**2), "fresnel_sin"),
    (x**a * exp(-x), "gamma(a + 1, x)"),
    (exp(-(x**3)), "gamma(1/3"),
    (exp(a * x) * cos(b * x), "sin(b*x)"),
    (x * 2**x, "2^x"),
    (x**a * log(x) ** 2, "log(x)^2"),
    (sqrt(4 - x**2), "arcsin(1/2*x)"),
    (sqrt(a**2 - x**2), "arctan"),
    (sqrt(x**2 + 1), "arcsinh"),
    (1 / sqrt(x**2 - 1), "log"),
    (1 / ((1 + x**2) * sqrt(1 - x**2)), "arctan"),
    (1 / ((x + 2) * sqrt(x**2 + x + 1)), "arctanh"),
    (sqrt((1 + x) / (1 - x)), "arctan"),
    (1 / (1 + x**3) ** THIRD, "arctan"),
    (1 / (1 + sqrt(x)), "log(sqrt(x) + 1)"),
    (log(x + 2) / x, "log(2)*log(x)"),
    (log(x + a) / (x + b), "dilog"),
    (log(x) ** 2 / (1 - x), "polylog(3, x)"),
    (log(1 + x**2) / x, "dilog(-x^2)"),
    (log(x) * log(1 + x) / (x + 2), "polylog(3"),
    (arcsin(x) ** 2, "arcsin(x)^2"),
    (erf(x) * exp(-(x**2)), "erf(x)^2"),
    (log(x) * exp(-x), "Ei(-x)"),
    (1 / log(x), "Ei(log(x))"),
    (sin(log(x)), "cos(log(x))"),
    (x / (exp(x) - 1), "dilog(e^(-x))"),
    (1 / cosh(x), "arctan(e^x)"),
    (sin(x) * tan(x), "arctanh(sin(x))"),
    (tan(x) + exp(x**2), "log(cos(x))"),
    (x * bessel_J(0, x), "bessel_J(1, x)"),
]


def assert_is_primitive(formula, integrand):
    for point in POINTS:
        low, high = (enclosure(formula, 300, point | {"x": point["x"] + s}) for s in (-STEP, STEP))
        wanted = enclosure(integrand, 300, point)
        assert abs((high - low) / (2 * STEP) - wanted) < STEP * (1 + abs(wanted)), (formula, point)


@pytest.mark.parametrize(("integrand", "part"), NAMED, ids=lambda value: str(value))
def test_real_integrands_get_real_names(integrand, part):
    formula = primitive(integrand, x)
    assert part in str(formula) and not has_imaginary(formula)
    assert_is_primitive(formula, integrand)


@pytest.mark.parametrize(
    "integrand",
    [arctan(x) / x, cos(x) / (1 + x**2), 1 / (x**3 + I), 1 / (x**2 + I * x + 1)],
    ids=str,
)
def test_complex_names(integrand):
    assert_is_primitive(primitive(integrand, x), integrand)


@pytest.mark.parametrize(
    "integrand",
    [1 / sqrt(1 + x**3), x**x, gamma(x), exp(x**2) / (x + 1), 1 / (x**5 + a * x + 1), abs(x)],
    ids=str,
)
def test_none_is_found(integrand):
    assert primitive(integrand, x) is None


FACTORS = [SR(1), exp(-x), exp(x**2), sqrt(1 - x**2), sqrt(x + 2), x**a, cos(2 * x)]
LEAVES = [SR(1), log(x), log(1 - x), arctan(x), erf(x), Ei(x), dilog(x), arcsin(x)]
TERMS = st.builds(
    lambda n, pole, k, factor, leaf: (x + n) / (x - pole) ** k * factor * leaf,
    st.integers(-2, 2),
    st.integers(-1, 2),
    st.integers(0, 2),
    st.sampled_from(FACTORS),
    st.sampled_from(LEAVES),
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(TERMS, TERMS)
def test_planted_antiderivatives_are_found(first, second):
    integrand = (first + second).derivative(x)
    assert_is_primitive(primitive(integrand, x), integrand)


def test_rational_factors_leave_roots_and_logarithms():
    assert str(without_contents(sqrt(1 - x**2 / 4))) == "1/2*sqrt(-x^2 + 4)"
    assert vanishes(log(x + 2) - log(x / 2 + 1) - log(2), "x")
    assert not vanishes(log(x - 1) - log(1 - x), "x")
    assert not vanishes(sqrt(2 - 2 * x) - sqrt(-2) * sqrt(x - 1), "x")
