"""Integrals by their differential equations, against quadrature on both sides of each condition."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage.all import (
    QQ,
    SR,
    arctan,
    assuming,
    bessel_I,
    bessel_J,
    bessel_K,
    bessel_Y,
    cos,
    erf,
    exp,
    function,
    log,
    oo,
    pi,
    sin,
    sqrt,
    var,
)

from ore_extras.integrals.cases import realness
from ore_extras.integrals.formulas.choice import integral_formula
from ore_extras.integrals.formulas.parameter import by_parameter, parameter_equation
from ore_extras.integrals.integral import Integral

x, t, a, b = var("x t a b")
VALUES = (-1.25, -0.5, 0, 0.5, 1, 2.5)


def posed(f, lower, upper, *conditions):
    names = sorted({str(v) for v in f.variables()} - {"x"})
    return Integral(f, x, SR(lower), SR(upper), (*realness(names), *conditions))


def answer_of(integral):
    return by_parameter(integral, lambda simpler: integral_formula(simpler, 1))


def holds(relation, point):
    return relation.operator()(compiled(relation.lhs() - relation.rhs())(point), 0)


def quadrature(integral, point):
    f = compiled(integral.integrand)
    lower, upper = (float(end) for end in (integral.lower, integral.upper))
    cuts = [lower, *(c for c in (-3, 0, 1, 4, 16) if lower < c < upper), upper]
    return mp.quad(lambda u: f({**point, "x": u}), cuts, maxdegree=4)


def check(integral, reference=quadrature, values=VALUES, is_whole=True):
    """The points that the answer leaves out are returned."""
    formula, conditions = answer_of(integral)
    names, missed = sorted(integral.names()), []
    for numbers in product(values, repeat=len(names)):
        point = dict(zip(names, map(mp.mpf, numbers)))
        if all(holds(c, point) for c in integral.conditions):
            if all(holds(c, point) for c in conditions):
                assert abs(compiled(formula)(point) - reference(integral, point)) < 1e-5, (
                    formula,
                    point,
                )
            else:
                missed.append(numbers)
    assert not (is_whole and missed), conditions
    return missed


@pytest.mark.parametrize(
    "problem",
    [
        (exp(-(x**2)) * erf(x + a), -oo, oo),
        (log(1 + t**2 * x**2) / (1 + x**2), 0, oo),
        (arctan(t * x) / (x * (1 + x**2)), 0, oo),
        (exp(t * x) / sqrt(1 - x**2), -1, 1),
        (exp(-(x**2) - t**2 / x**2), 0, oo),
        (t * exp(-(x**2)) / (x**2 + t**2), 0, oo),
        (exp(-t * x) / sqrt(x**2 - 1), 1, oo, t > 0),
        (exp(-t * (1 + x**2)) / (1 + x**2), 0, oo, t >= 0),
        (log(1 - t * x**2) / sqrt(1 - x**2), 0, 1, t < 1),
        (log(1 + t * x**2) / sqrt(1 - x**2), 0, 1, t > -1),
        (log(t + x) / sqrt(1 - x**2), -1, 1, t > 1),
        (log(1 + x**2) / (1 + x**2), 0, oo),
        (exp(-(x**2)) * erf(x + 1), -oo, oo),
        (exp(-(x**2)) * erf(x) ** 2, 0, oo),
        (1 / sqrt((1 - x**2) * (1 - t * x**2)), 0, 1, t < 1),
        (exp(-t * sqrt(1 + x**2)) / sqrt(1 + x**2), 0, oo, t > 0),
        (log(1 + t * x) / (1 + x**2), 0, oo, t > 0),
        (exp(-t / x) / (1 + x) ** 2, 0, oo, t > 0),
        (exp(1 / t) * cos(t * x) / sqrt(1 - x**2), -1, 1, t != 0),
    ],
    ids=lambda problem: str(problem[0]),
)
def test_one_parameter_or_none(problem):
    check(posed(*problem))


@pytest.mark.parametrize(
    "problem",
    [
        ((exp(-a * x) - exp(-t * x)) / x, 0, oo, a > 0, t > 0),
        (x * exp(-(x**2)) * bessel_J(0, a * x) * bessel_J(0, b * x), 0, oo),
        (exp(-(x**2)) * erf(a * x + b), -oo, oo),
        (x**a * exp(-x - t / x), 0, oo, t > 0),
        (exp(-t * sqrt(a**2 + x**2)), 0, oo, a > 0, t > 0),
        (1 / sqrt((x**2 + a**2) * (x**2 + b**2)), 0, oo, a != 0, b != 0),
        (exp(-2 * x) * sin(a * x) * bessel_J(0, b * x), 0, oo),
    ],
    ids=lambda problem: str(problem[0]),
)
def test_two_parameters(problem):
    check(posed(*problem), values=(-1.25, 0, 0.5))


def test_four_bessel_functions():
    f = x * bessel_J(1, t * x) * bessel_I(1, t * x) * bessel_Y(0, x) * bessel_K(0, x)
    formula, conditions = answer_of(posed(f, 0, oo, t > -1, t < 1))
    assert abs(compiled(formula + log(1 - t**4) / (2 * pi * t**2))({"t": mp.mpf(-0.5)})) < 1e-12
    assert [*map(str, conditions)] == ["t != 0"]


@pytest.mark.parametrize(
    "f",
    [
        cos(t * x) / (x**2 + x + 1) + cos(t * x) / (x**2 - x + 1),
        x**3 * sin(t * x) / ((x**2 + 1) * (x**2 + 4)),
    ],
    ids=str,
)
def test_oscillating_integrals(f):
    def reference(integral, point):
        if not point["t"]:
            return quadrature(integral, point)
        g = compiled(f)
        return mp.quadosc(lambda u: g({**point, "x": u}), [0, mp.inf], omega=abs(point["t"]))

    check(posed(f, 0, oo), reference, (-1.25, 0, 2.5))


def test_a_formula_ends_where_the_integral_is_not_analytic():
    f = log(1 - 2 * t * x + t**2) / sqrt(1 - x**2)
    assert check(posed(f, -1, 1), is_whole=False) == [(-1.25,), (2.5,)]
    check(posed(f, -1, 1, t > 1))


@pytest.mark.parametrize(("assumption", "value"), [(t > 2, 2.5), (t < 0, -1.25)], ids=str)
def test_assumptions(assumption, value):
    with assuming(assumption):
        check(posed(arctan(t * x) / (x * (1 + x**2)), 0, oo), values=[value])


@pytest.mark.parametrize("name", ["scale", "scale_"])
def test_an_assumption_on_another_variable_changes_nothing(name):
    with assuming(SR.symbol(name) > 0):
        check(posed(arctan(t * x) / (x * (1 + x**2)), 0, oo), values=(-1.25, 2.5))


def test_an_exponentially_large_factor_is_not_taken_for_zero():
    terms = (exp(1 / t) * x**i * cos(t * x) / sqrt(1 - x**2) for i in (0, 1))
    integral = posed(sum(terms), -1, 1, t > 0)
    assert answer_of(integral) is None or not check(integral)


def test_three_sines_whose_frequencies_make_a_triangle():
    c = var("c")
    f = sin(a * x) * sin(b * x) * sin(c * x) / x**3
    formula, conditions = answer_of(posed(f, 0, oo))
    inside = 0
    for p, q, r in product(map(mp.mpf, (-1, 0, 1, 2, 4)), repeat=3):
        if all(holds(relation, point := {"a": p, "b": q, "c": r}) for relation in conditions):
            sums = ((i * j, p + i * q + j * r) for i, j in product((1, -1), repeat=2))
            expected = mp.pi / 16 * sum(sign * w * abs(w) for sign, w in sums)
            assert abs(compiled(formula)(point) - expected) < 1e-10
            inside += 1
    assert inside > 10


def test_a_sine_between_its_zeros_needs_no_condition():
    assert not answer_of(posed(x**a / (x + t), 0, oo, t > 0, a > -1, a < 0))[1]


@settings(max_examples=3)
@given(st.integers(1, 4), st.integers(1, 4), st.integers(-3, 3), st.integers(0, 2))
def test_random_error_functions(p, q, r, m):
    check(posed(x**m * exp(-p * x**2) * erf(QQ((q, 2)) * x + r * t + 1), -oo, oo), values=(-0.5, 1))


def test_an_equation_without_a_formula():
    integral = posed(exp(-(x**4) + t * x), 0, 1)
    equation = parameter_equation(integral)
    point = {"t": mp.mpf(0.5)}
    u = function("u")(t)
    moments = {
        u.diff(t, i): QQ(float(quadrature(posed(x**i * integral.integrand, 0, 1), point)))
        for i in range(4)
    }
    assert abs(compiled(equation.lhs().subs(moments) - equation.rhs())(point)) < 1e-9


def test_an_edge_is_left_out_where_the_formula_has_no_value():
    assert check(posed(t * exp(-x) / (x**2 + t**2), 0, oo), is_whole=False) == [(0,)]


def test_a_moving_singular_point_is_refused():
    assert answer_of(posed(exp(-(x**2)) * sin(x - t) / (x - t), -oo, oo)) is None
