"""Values for the parameters of a function, against the same values in each coefficient."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage import all as sage
from sage.all import QQ, SR, I, exp, gamma, hypergeometric, pi, sin, sqrt

import ore_extras as oe
from ore_extras import as_function

x, n, k, a, b = SR.var("x n k a b")
COUNT, HALF = 14, QQ(1) / 2
FORMULAS = [
    (1 + x) ** a,
    exp(a * x),
    sin(a * x) / a,
    (a + x) ** 3 * exp(x),
    exp(x / a),
    x**6 / (a + x),
    a**5 / (a + 1 + x),
    hypergeometric([a, 1], [2 * a], x),
    hypergeometric([1], [a - 3], x),
    exp(x) + (a - 1) * x**5,
]


def without_formula(formula):
    return as_function(formula, x).integral().derivative()


@settings(max_examples=60)
@given(
    st.sampled_from(FORMULAS),
    st.sampled_from([0, *FORMULAS[:4]]),
    st.sampled_from([-2, -1, 0, 0, 1, 2, HALF]),
)
def test_each_coefficient_is_substituted(first, second, value):
    F = without_formula(first) + second
    terms = F.series(COUNT).padded_list(COUNT)
    if any(not c.denominator()(value) for c in terms):
        with pytest.raises((oe.PoleError, oe.UnsupportedError), match=f"a = {value}"):
            F.subs(a=value)
    else:
        assert F.subs(a=value).coefficients()[:COUNT] == [c(value) for c in terms]


def test_a_late_pole_is_not_overlooked():
    for formula in exp(x) + x**40 / (a + x), a**30 / (a + x), hypergeometric([1], [a - 40], x):
        with pytest.raises((oe.PoleError, oe.UnsupportedError), match="a = 0"):
            without_formula(formula).subs(a=0)


def test_constants_that_hold_the_parameter():
    F = without_formula(2**a * gamma(a) * exp(a * x))
    assert F.subs(a=HALF) == sqrt(2 * pi) * exp(x / 2)
    assert F.subs(a=b + 1) == 2 ** (b + 1) * b * gamma(b) * exp((b + 1) * x)
    assert without_formula(sqrt(a + x)).subs({a: -4}) == 2 * I * sqrt(1 - x / 4)
    with pytest.raises(oe.PoleError, match="gamma"):
        F.subs(a=-1)
    with pytest.raises(oe.PoleError, match="hypergeometric"):
        as_function(hypergeometric([1, 1], [a], x), x, HALF).subs(a=-1)


def test_the_formula_serves_where_the_coefficients_do_not():
    assert as_function(sage.bessel_J(0, a + x), x).subs(a=0) == sage.bessel_J(0, x)
    assert as_function(exp(x) / gamma(a), x).subs(a=0) == 0
    assert as_function(a + b * x, x).subs(a=0, b=0) == 0
    assert as_function(sqrt(1 / a + x), x).subs(a=-1).series(1)[0] == I


def test_the_ways_to_give_values():
    F = as_function(a + b * x, x)
    assert F.subs(a == b, {b: a}) == b + a * x
    assert F.subs([a == 1], b=QQ["n"].gen(), k=5) == 1 + n * x
    G = as_function(exp(x), x, a).subs(a=1)
    assert (G.point(), G) == (1, exp(x))
    for cause, arguments in {
        "variable": ({x: 1}, {a: x}),
        "exact": ({a: 0.5},),
        "finite": ({a: sage.oo},),
        "two values": ([a == 1, a == 2],),
        "dictionary": (a, a > 1),
    }.items():
        for argument in arguments:
            with pytest.raises(oe.OreExtrasError, match=cause):
                F.subs(argument)


def test_a_value_at_which_a_generic_sum_fails():
    F = oe.definite_sum(1 / (k - a), n, (k, 0, n)).generating_function()
    assert F.subs(a=-1).coefficients()[:6] == [sage.harmonic_number(i) for i in range(1, 7)]
    for G, values in (F, {a: 7}), (F.subs(a=b + 2), {b: 5}):
        with pytest.raises(oe.InputError, match="pole"):
            G.subs(values)
