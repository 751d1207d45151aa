"""Identities in a real variable, and identities with integrals."""

import pickle

import pytest
from sage.all import (
    QQ,
    SR,
    arcsin,
    arctan,
    assume,
    bessel_J,
    bessel_Y,
    binomial,
    cos,
    erf,
    exp,
    factorial,
    forget,
    function,
    gamma,
    harmonic_number,
    heaviside,
    hypergeometric,
    integrate,
    latex,
    legendre_P,
    log,
    oo,
    pi,
    sgn,
    sin,
    sqrt,
)
from sage.functions.other import symbolic_sum

from ore_extras import InputError, UnsupportedError, as_function, prove_identity

n, k, j, x, t, a, b, c = SR.var("n k j x t a b c")
HALF = QQ((1, 2))


@pytest.fixture(autouse=True)
def without_assumptions():
    yield
    forget()


def series(summand, lower=0, upper=oo, index=k):
    return symbolic_sum(summand, index, lower, upper, hold=True)


def integral(f, lower, upper):
    return integrate(f, t, lower, upper, hold=True)


def F(*arguments):
    return hypergeometric(arguments[:2], arguments[2:-1], arguments[-1])


def holds_at(proof, value):
    return all(bool(condition.subs(x=QQ(value))) for condition in proof.conditions())


FRANEL = series(series(binomial(k, j) ** 3, 0, k, j) * x**k)
STREHL = series(series(binomial(k, j) ** 2 * binomial(2 * j, k), 0, k, j) * x**k)
# The sides, and points inside and outside the set on which they are to be proved equal.
TRUE = {
    "exponential": (series(x**k / factorial(k)), exp(x), [-9, 0, 9], []),
    "logarithm": (series(x**k / k, 1), -log(1 - x), [-HALF, 0], [1, -2]),
    "Poisson": (integral(cos(x * t) / sqrt(1 - t**2), -1, 1), pi * bessel_J(0, x), [-3, 0], []),
    "gamma": (integral(t ** (x - 1) * exp(-t), 0, oo), gamma(x), [HALF], [0]),
    "kink": (integral(cos(x * t) / (1 + t**2), 0, oo), pi / 2 * exp(-abs(x)), [-1, 0, 1], []),
    "upper bound": (integral(exp(-(t**2)), 0, x), sqrt(pi) / 2 * erf(x), [-1, 1], []),
    "arcsine": (arcsin(x), arctan(x / sqrt(1 - x**2)), [-HALF, HALF], [2]),
    "Euler": (F(a, b, c, x), (1 - x) ** (c - a - b) * F(c - a, c - b, c, x), [-5, HALF], [2]),
    "mirror": (
        integral(exp(x * t * (1 - t) ** 2 * (1 + t)), 0, 1),
        integral(exp(x * t**2 * (1 - t) * (2 - t)), 0, 1),
        [-9, 9],
        [],
    ),
    "Wronskian": (
        bessel_J(1, x) * bessel_Y(0, x) - bessel_J(0, x) * bessel_Y(1, x),
        2 / pi / x,
        [1],
        [-1],
    ),
    "Strehl": (FRANEL, STREHL, [QQ((-1, 9)), 0], [QQ((1, 7))]),
}


@pytest.mark.parametrize("name", TRUE)
def test_an_identity_is_proved_and_a_change_is_found(name):
    left, right, inside, outside = TRUE[name]
    proof = prove_identity(left, right, x)
    assert proof and proof.counterexample() is None
    assert [holds_at(proof, value) for value in inside + outside] == [
        v in inside for v in inside + outside
    ]
    assert not prove_identity(left, right + x**30 / 10**9, x)


@pytest.mark.parametrize(
    ("left", "right", "edge"),
    [
        (arctan(x) + arctan(1 / x), pi / 2, 0),
        (integral(cos(x * t) / (1 + t**2), 0, oo), pi / 2 * exp(-x), 0),
        (arcsin(2 * x / (1 + x**2)), -pi - 2 * arctan(x), -1),
        (integral(abs(t), 0, x), x**2 / 2, 0),
        (sqrt((x - 50) ** 2), x - 50, 50),
    ],
    ids=str,
)
def test_an_identity_on_one_side_of_a_singular_point(left, right, edge):
    sides = [prove_identity(left, right, interval) for interval in ((x, -oo, edge), (x, edge, oo))]
    assert sorted(map(bool, sides)) == [False, True]
    point = prove_identity(left, right, (x, -oo, oo)).counterexample()
    assert (point < edge) == (not sides[0])


def test_assumptions_restrict_the_variable():
    assume(x > 0)
    assert prove_identity(arctan(x) + arctan(1 / x), pi / 2, x)


def test_an_interval_makes_any_variable_real():
    assert prove_identity(sin(pi * n), 0, n)
    assert not prove_identity(sin(pi * n), 0, (n, 0, 1))


def test_a_difference_that_no_ball_shows():
    proof = prove_identity(exp(x), exp(x) * (1 + x**3 / 10**400), (x, 0, 1))
    assert not proof and "x^3" in repr(proof)


def test_what_is_undecided_is_an_error():
    hidden = arctan(HALF) + arctan(QQ((1, 3))) - pi / 4
    with pytest.raises(UnsupportedError, match="cannot decide"):
        prove_identity(exp(x) * hidden, 0, (x, 0, 1))
    with pytest.raises(InputError, match="empty"):
        prove_identity(x, x, (x, 1, 0))


def test_functions():
    assert prove_identity(as_function(sin(x), x) ** 2, 1 - cos(x) ** 2, x)
    assert "x^7" in repr(prove_identity(as_function(sin(x), x), x - x**3 / 6 + x**5 / 120, x))


@pytest.mark.parametrize("right", [1 / (1 - x), 1 / (1 - a * x)])
def test_printing_and_pickling(right):
    proof = prove_identity(series(x**k), right, x)
    copy = pickle.loads(pickle.dumps(proof))
    assert (repr(copy), latex(copy), bool(copy)) == (repr(proof), latex(proof), bool(proof))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (integral(sin(t) ** (2 * n), 0, pi), pi * binomial(2 * n, n) / 4**n),
        ((2 * n + 1) * integral(legendre_P(n, t) ** 2, -1, 1), 2),
        (integral((1 - t**n) / (1 - t), 0, 1), series(1 / k, 1, n)),
        (series(integral(t**k, 0, 1), 0, n), integral((1 - t ** (n + 1)) / (1 - t), 0, 1)),
        (integral(t**n * exp(-t), 0, oo), factorial(n) * integral(exp(-t), 0, oo)),
    ],
    ids=str,
)
def test_integrals_with_an_index(left, right):
    assert prove_identity(left, right, n)
    assert prove_identity(left, right + binomial(0, n - 17), n).counterexample() == 17


@pytest.mark.parametrize(
    ("left", "right", "given", "point"),
    [
        (series(x**2 / (1 + x**2) ** k), 1 + x**2, x, 0),
        (series(x * (1 - x) ** k), 1, (x, -1, 1), 0),
        (series(x**k - x ** (k + 1)), 1, x, 1),
        (sgn(x - sqrt(2)) ** 2, 1, (x, 0, 2), sqrt(2)),
        (sgn(sin(x)) ** 2, 1, (x, 1, 4), pi),
    ],
    ids=str,
)
def test_an_identity_that_fails_at_one_point(left, right, given, point):
    proof = pickle.loads(pickle.dumps(prove_identity(left, right, given)))
    assert not proof and SR(proof.counterexample() - point).is_trivial_zero()


def test_the_closed_end_of_an_assumed_range():
    assume(x >= 0)
    assert prove_identity(sgn(x), 1, (x, -1, 1)).counterexample() == 0
    assert holds_at(prove_identity(sqrt(x**2), x, (x, -1, 1)), 0)


@pytest.mark.parametrize(
    ("left", "right", "inside", "beyond"),
    [
        (abs(sin(x)), sin(x), (0, pi), (0, QQ((22, 7)))),
        (abs(log(x)), log(x), (1, oo), (HALF, oo)),
        (heaviside(x), 1, (0, 1), (-1, 1)),
        (series(sin(k * x) / k, 1), (pi - x) / 2, (0, 2 * pi), (-1, 1)),
    ],
    ids=str,
)
def test_pieces_between_zeros_of_transcendental_functions_and_steps(left, right, inside, beyond):
    assert prove_identity(left, right, (x, *inside))
    assert not prove_identity(left, right, (x, *beyond))


def test_a_negative_parameter_disproves():
    assert "a = -" in repr(prove_identity(sqrt(a**2) * x, a * x, (x, 0, oo)))


def test_either_bound_may_move():
    f = exp(t**3 + t)
    assert prove_identity(integral(f, x, 0), integral(1 / f, 0, -x), (x, -1, 1))


def test_what_has_no_value_is_refused():
    with pytest.raises(UnsupportedError, match="no bounds"):
        prove_identity(integrate(x, x, hold=True), x**2 / 2, (x, 0, 1))
    with pytest.raises(UnsupportedError, match="unknown function"):
        prove_identity(function("f")(x), 0, (x, 0, 1))


def test_an_integral_in_a_sum_starts_where_the_sum_does():
    assert prove_identity(series(integral(t ** (k - 1), 0, 1), 1, n), harmonic_number(n), n)
    left, right = (series(integral(t**k, 1, 2), lower, n) for lower in (-2, 0))
    assert prove_identity(left, right + HALF + log(2), n)


def test_a_pole_that_moves_with_the_index():
    assert prove_identity(integral(1 / (t + n + 1) ** 2, 0, 1), 1 / (n + 1) / (n + 2), n)
    with pytest.raises(UnsupportedError, match="depends on the index"):
        prove_identity(integral(1 / (t + n + 1), 0, 1), 0, n)
