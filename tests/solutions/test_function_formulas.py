"""Formulas of D-finite functions, against the sums of their series on both sides of the point."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage.all import (
    QQ,
    SR,
    arctan,
    binomial,
    cos,
    erf,
    exp,
    factorial,
    function,
    harmonic_number,
    legendre_P,
    log,
    sqrt,
    var,
)

from ore_extras import as_function, definite_sum, diagonal, solve_differential

x, y, z, n, k, a = var("x y z n k a")
f = function("f")


def generating(term, upper=0):
    return definite_sum(term, n, (k, 0, upper)).generating_function(x)


def check(F, name="x", values=None, steps=100):
    formula, values = F.closed_form(), values or {}
    terms = [compiled(c) for c in F.series(30).list()]
    with mp.workdps(40):
        point = {key: compiled(value)({}) for key, value in values.items()}
        for h in (mp.mpf(1) / steps, mp.mpf(-1) / steps):
            expected = mp.fsum(c(point) * h**i for i, c in enumerate(terms))
            found = compiled(formula)({**point, name: compiled(F.point())({}) + h})
            assert abs(found - expected) < 1e-14, formula
    return formula


@pytest.mark.parametrize(
    ("term", "plain"),
    [
        (binomial(2 * n, n) / (n + 1), (1 - sqrt(1 - 4 * x)) / (2 * x)),
        (harmonic_number(n), log(1 - x) / (x - 1)),
        ((-1) ** n / (2 * n + 1), arctan(sqrt(x)) / sqrt(x)),
        ((-1) ** n / factorial(2 * n), cos(sqrt(x))),
        (legendre_P(n, a), 1 / sqrt(1 - 2 * a * x + x**2)),
        (binomial(a, n), (1 + x) ** a),
    ],
    ids=str,
)
def test_generating_functions_are_plain(term, plain):
    assert len(str(check(generating(term), values={"a": QQ((-7, 3))}))) <= len(str(plain)) + 5


@pytest.mark.parametrize(
    "term",
    [binomial(2 * n, n) ** 2, binomial(3 * n, n), 1 / binomial(2 * n, n), 1 / factorial(3 * n)],
    ids=str,
)
def test_special_functions(term):
    check(generating(term))


def test_motzkin_numbers_have_one_root():
    F = generating(binomial(n, 2 * k) * binomial(2 * k, k) / (k + 1), n)
    assert str(check(F)).count("sqrt") == 1


def test_diagonals():
    assert str(check(diagonal(1 / (1 - x - y - x * y)).function(), "t")) == "1/sqrt(t^2 - 6*t + 1)"
    check(diagonal(1 / (1 - x - y - z)).function(), "t", steps=1000)


@pytest.mark.parametrize("point", [0, 3, -2])
def test_initial_values(point):
    u = f(x)
    for equation in (
        u.diff(x, 2) + u == x,
        u.diff(x, 2) == x * u,
        (1 - x**2) * u.diff(x, 2) - 2 * x * u.diff(x) + 2 * u == 0,
    ):
        assert "I" not in str(check(solve_differential(equation, [1, 2], point)))


@settings(max_examples=8)
@given(
    st.integers(-3, 3), st.integers(1, 3), st.integers(-2, 2), st.sampled_from([exp, erf, arctan])
)
def test_planted_formulas(p, q, r, head):
    planted = (1 + p * x) ** QQ((1, q + 1)) + r * head(q * x)
    # The integral forgets the formula.
    check(as_function(planted.diff(x), x).integral())


def test_the_known_formula_must_hold_on_the_left():
    assert check(as_function(sqrt(x**2), x)).is_trivially_equal(x)
    check(as_function(x + sqrt(x**6), x))


def test_none_and_zero():
    assert generating(factorial(n)).closed_form() is None
    assert generating(binomial(n, k) ** 4 * binomial(n + k, k), n).closed_form() is None
    assert (as_function(exp(x), x) * 0).closed_form().is_trivially_equal(SR(0))


@pytest.mark.parametrize("point", [0, -2])
def test_integrals_with_poles_that_have_no_radicals(point):
    assert "root_sum" in str(check_by_balls(as_function(1 / (x**5 - x - 1), x, point).integral()))


@pytest.mark.parametrize(("order", "c"), [(5, 1), (3, a)])
def test_exponents_that_have_no_radicals(order, c):
    y = function("y")(x)
    F = solve_differential(y.diff(x, order) == y.diff(x) + c * y, [1, 0, 2, 0, 3][:order])
    assert str(check_by_balls(F)).count("root_sum") == 1


def check_by_balls(F):
    formula = F.closed_form()
    for z in (F.point() + QQ((side, 10)) for side in (1, -1)):
        expected = (F.subs(a=3) if formula.has(a) else F).value(z)
        assert abs(complex(formula.subs({a: 3, x: z}).n()) - complex(expected.mid())) < 1e-10
    return formula
