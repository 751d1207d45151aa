"""Integrals with integer parameters, against quadrature."""

import pickle
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage.all import (
    QQ,
    SR,
    assume,
    bessel_J,
    chebyshev_T,
    cos,
    exp,
    factorial,
    forget,
    gegenbauer,
    gen_laguerre,
    hermite,
    jacobi_P,
    latex,
    legendre_P,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

from ore_extras import (
    DivergenceError,
    InputError,
    InputTypeError,
    UnsupportedError,
    definite_integral,
    evaluate_integral,
)
from ore_extras.sums.finite.direct import exact_value

n, m, x, a, b, t = SR.var("n m x a b t")
VALUES = {"a": QQ((2, 3)), "b": QQ((1, 2)), "t": QQ((-3, 4))}


@pytest.fixture(autouse=True)
def without_assumptions():
    yield
    forget()


def number(formula, point):
    return compiled(exact_value(SR(formula), point))({})


def quadrature(f, lower, upper, point):
    g = compiled(exact_value(f, point))
    with mp.workdps(22):
        ends = [
            mp.mpf(float(e)) if SR(e).is_infinity() else number(e, point) for e in (lower, upper)
        ]
        inner = [c for c in (0, 1, 2, 4) if ends[0] < c < ends[1]]
        return mp.quad(lambda z: g({"x": z}), [ends[0], *inner, ends[1]], maxdegree=5)


def is_near(found, wanted):
    return abs(found - wanted) < 1e-8 * (1 + abs(wanted))


SEQUENCES = [
    (x**n * exp(t * x), 0, 1),
    (x**n * log(1 - x), 0, 1),
    ((1 - x**n) / (1 - x), 0, 1),
    (chebyshev_T(n, x) ** 2 / sqrt(1 - x**2), -1, 1),
    (legendre_P(n, x) * legendre_P(4, x), -1, 1),
    (legendre_P(n, x) * log(1 - x), -1, 1),
    (x**n * abs(x - 1), -1, 2),
    (n * x ** (n - 1), 0, 2),
    (sin(x) ** n, -pi / 2, pi),
    (cos(n * x) / (2 + cos(x)), 0, 2 * pi),
    (x * sin(n * x), -pi / 2, 4 * pi),
    (x * exp(-(n + 1) * x), 0, oo),
    (log(x) ** n, 0, 1),
    (exp(x), 0, n),
]


@pytest.mark.parametrize(("f", "lower", "upper"), SEQUENCES, ids=str)
def test_terms(f, lower, upper):
    u = definite_integral(f, n, (x, lower, upper))
    for i in (0, 1, 6):
        point = VALUES | {"n": i}
        assert is_near(number(u[i], point), quadrature(f, lower, upper, point))


@settings(max_examples=3)
@given(st.integers(-3, 3), st.integers(1, 2), st.integers(0, 2), st.integers(-2, 2))
def test_random_terms(shift, slope, power, start):
    """The certificate has poles at small indices, and the integrand vanishes at some."""
    f = (n + shift) * x ** (slope * n + shift) * (1 + x) ** power * log(x)
    u = definite_integral(f, n, (x, 1, 2), start=start)
    for i in range(start, start + 6):
        assert is_near(number(u[i], {}), quadrature(f, 1, 2, {"n": i}))


@pytest.mark.parametrize(
    ("f", "upper", "index"), [(x ** (n - 1), 1, 0), (x**n / (1 + x) ** 40, oo, 39)], ids=str
)
def test_divergence_names_its_index(f, upper, index):
    with pytest.raises(DivergenceError, match=f"for n = {index}, .*diverges"):
        definite_integral(f, n, (x, 0, upper))


def test_conditions_must_be_assumed():
    with pytest.raises(UnsupportedError, match=r"assume\(a > 0\)"):
        definite_integral(x**n * exp(-a * x), n, (x, 0, oo))
    assume(a > 0)
    assert definite_integral(x**n * exp(-a * x), n, (x, 0, oo)) == factorial(n) / a ** (n + 1)


def test_assumptions_on_the_index_do_not_concern_the_sequence():
    assume(n > 3)
    with pytest.raises(DivergenceError, match="n = 0"):
        definite_integral(x ** (n - 1), n, (x, 0, 1))
    assume(n, "even")
    assert definite_integral(x**n, n, (x, -1, 1))[:3] == [2, 0, QQ((2, 3))]


def test_wrong_calls():
    with pytest.raises(InputTypeError, match=r"definite_integral\(f, n, \(x, 0, 1\)\)"):
        definite_integral(x**n, (x, 0, 1))
    with pytest.raises(InputError, match="both"):
        definite_integral(x**n, x, (x, 0, 1))
    with pytest.raises(UnsupportedError, match="no recurrence"):
        definite_integral(exp(x) / (1 + x**n), n, (x, 0, 1))


def test_a_first_term_without_a_formula():
    f = x**n * exp(x) * sqrt(1 + x**3)
    u = definite_integral(f, n, (x, 0, 1))
    assert "integrate(" in str(u[0]) and r"\int" in latex(u)
    assert is_near(float(u[9].n(100)), quadrature(f, 0, 1, {"n": 9}))
    assert pickle.loads(pickle.dumps(u)) == u and u.shift() != u
    # The same integrals in another variable are other constants, which are not taken to differ.
    with pytest.raises(UnsupportedError, match="cannot decide"):
        assert u == definite_integral(f.subs(x=x / 2) / 2, n, (x, 0, 2))


def claims(result, point):
    return all(
        bool(c.operator()(*(exact_value(s, point) for s in c.operands())))
        for c in result.conditions()
    )


FORMULAS = [
    (legendre_P(n, x) ** 2, -1, 1, 0),
    (hermite(n, x) ** 2 * exp(-(x**2)), -oo, oo, 0),
    (gen_laguerre(n, a, x) ** 2 * x**a * exp(-x), 0, oo, 0),
    (gegenbauer(n, a, x) ** 2 * (1 - x**2) ** (a - QQ((1, 2))), -1, 1, 0),
    (jacobi_P(n, a, 0, x) ** 2 * (1 - x) ** a, -1, 1, 0),
    (chebyshev_T(n, x) ** 2 / sqrt(1 - x**2), -1, 1, 1),
    (x**a * legendre_P(n, x), 0, 1, 0),
    (legendre_P(n, x), -1, 1, 0),
    (sin(x) ** n, 0, pi / 2, 0),
    (x**2 * cos(n * x), -pi, pi, 1),
    (sin(n * x) ** 2 / sin(x) ** 2, 0, pi, 0),
    (cos(n * x - t * sin(x)), 0, pi, 0),
    ((2 + cos(x)) ** n, 0, pi, 0),
    (legendre_P(n, x) * exp(a * x), -1, 1, 0),
    (legendre_P(n, x) / sqrt(1 - 2 * t * x + t**2), -1, 1, 0),
    (cos(n * x) / (1 + a + cos(x)), 0, pi, 0),
]


@pytest.mark.parametrize(("f", "lower", "upper", "first"), FORMULAS, ids=str)
def test_formula_in_one_integer(f, lower, upper, first):
    assume(n, "integer")
    assume(n >= 0)
    result = evaluate_integral(f, (x, lower, upper))
    for i in (0, 1, 4):
        point = VALUES | {"n": i}
        assert claims(result, point) == (i >= first)
        if i >= first:
            assert is_near(number(result.expression(), point), quadrature(f, lower, upper, point))


def test_bessel_integral_is_named():
    assume(n, "integer")
    found = evaluate_integral(cos(n * x - t * sin(x)), (x, 0, pi)).expression()
    assert (found - pi * bessel_J(n, t)).is_trivial_zero()


def test_a_degree_must_be_an_integer():
    result = evaluate_integral(legendre_P(n, x) ** 2, (x, -1, 1))
    assert [claims(result, {"n": i}) for i in (0, 3, QQ((1, 2)))] == [True, True, False]


@pytest.mark.parametrize(
    ("f", "lower", "upper"),
    [
        (x * legendre_P(m, x) * legendre_P(n, x), -1, 1),
        (x**m * legendre_P(n, x), -1, 1),
        (sin(m * x) * sin(n * x), 0, pi),
    ],
    ids=str,
)
def test_formula_in_two_integers(f, lower, upper):
    assume(m, n, "integer")
    assume(m >= 0, n >= 0)
    result = evaluate_integral(f, (x, lower, upper))
    for point in ({"m": i, "n": j} for i, j in product(range(3), repeat=2)):
        assert claims(result, point)
        assert is_near(number(result.expression(), point), quadrature(f, lower, upper, point))
