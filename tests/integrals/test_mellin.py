"""Integrals by Mellin transforms, against quadrature and the tables."""

import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage import all as sage
from sage.all import QQ, SR, imag_part, oo, sage_eval

from ore_extras.integrals.formulas.mellin import by_mellin, mellin_transform
from ore_extras.integrals.integral import Integral

NAMES = {name: SR.var(name) for name in ["x", "a", "b", "s", "t", "n"]}
x, a, b, s, t, n = NAMES.values()


def read(text):
    return sage_eval(text, locals=dict(NAMES))


def posed(text):
    """The integrand, its bounds, and the conditions under which it converges."""
    f, lower, upper, *conditions = map(SR, read(f"[{text}]"))
    names = sorted(Integral(f, x, lower, upper).names())
    real = (imag_part(NAMES[name], hold=True) == 0 for name in names)
    return Integral(f, x, lower, upper, (*real, *conditions), ("n",) * ("n" in names))


def numbers(point):
    return {name: compiled(QQ(c))({}) for name, c in point.items()}


def holds(conditions, point):
    sides = ((c.operator(), compiled(c.lhs() - c.rhs())(numbers(point))) for c in conditions)
    return all(abs(v) > 1e-12 if order is operator.ne else order(v, 0) for order, v in sides)


def quadrature(integral, point):
    """For an integrand that has decayed exponentially at 60."""
    values, f = numbers(point), compiled(integral.integrand)
    lower, upper = (
        (60 if end.is_positive_infinity() else -60) if end.is_infinity() else compiled(end)(values)
        for end in (integral.lower, integral.upper)
    )
    inside = [c for c in (-8, 0, 2, 8) if lower < c < upper]
    with mp.workdps(20):
        return mp.quad(lambda u: f(values | {"x": u}), [lower, *inside, upper], maxdegree=4)


def check(text, *points):
    integral = posed(text)
    formula, conditions = by_mellin(integral)
    for point in points:
        assert holds(conditions, point)
        assert abs(compiled(formula)(numbers(point)) - quadrature(integral, point)) < 1e-6
    return formula


BOTH_SIGNS = [{"t": t} for t in ("-3/2", 0, "2/3")]


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("exp(t*x - x^2), 0, oo", BOTH_SIGNS),
        ("exp(-x^2)*sin(t*x), 0, oo", BOTH_SIGNS),
        ("exp(-x^2 + I*t*x)*x^2, -oo, oo", BOTH_SIGNS),
        ("exp(-x)*(1 - cos(t*x))/x^2, 0, oo", BOTH_SIGNS),
        ("exp(-x)*log(x)*sin(t*x), 0, oo", [{"t": "-1/2"}, {"t": "3/2"}]),
        ("exp(-x^2)*erf(t*x), 0, oo", BOTH_SIGNS),
        ("exp(t*x)*sqrt(1 - x^2), -1, 1", [{"t": -2}, {"t": 3}]),
        ("sqrt((1 - t*x^2)/(1 - x^2)), 0, 1, t <= 1", [{"t": -3}, {"t": "1/2"}, {"t": 1}]),
        ("x^a*(1 - x)^b/(1 - t*x), 0, 1, a > -1, b > -1, t < 1", [{"a": 1, "b": "1/3", "t": -4}]),
        ("(x^a - x^b)/(1 - x), 0, 1, a > -1, b > -1", [{"a": "1/3", "b": 2}]),
        ("log(x)*log(1 - x)^2/sqrt(x), 0, 1", [{}]),
        ("exp(-t*x)*log(1 + x), 0, oo, t > 0", [{"t": "1/2"}, {"t": 3}]),
        ("exp(-t*x)*(1 + x)^12, 0, oo, t > 0", [{"t": 4}]),
        ("exp(-t*x)*sqrt(x^2 - 1), 1, oo, t > 0", [{"t": "1/2"}]),
        ("exp(-t*x)*x/sqrt(1 + x^2), 0, oo, t > 0", [{"t": "3/2"}]),
        ("exp(-t*x)*laguerre(n, x), 0, oo, t > 0, n >= 0", [{"t": "2/3", "n": i} for i in (0, 3)]),
        ("x^s*legendre_P(n, x), 0, 1, s > -1, n >= 0", [{"s": "1/2", "n": i} for i in (0, 1, 4)]),
        ("exp(-t*x)*bessel_J(0, x)^2, 0, oo, t > 0", [{"t": 1}, {"t": 3}]),
        ("exp(-t*x)*bessel_I(0, x), 0, oo, t > 1", [{"t": 2}]),
        ("(x - a)^s*(b - x)^t, a, b, a < b, s > 0, t > 0", [{"a": -1, "b": 2, "s": 2, "t": "1/2"}]),
        ("x^s/sinh(x)^2, 0, oo, s > 1", [{"s": "5/2"}]),
        ("cos(t*x)/cosh(x), 0, oo", BOTH_SIGNS),
        ("sin(t*x)/sinh(x), 0, oo", [{"t": -1}]),
        ("1/cosh(x)^a, 0, oo, a > 0", [{"a": "3/2"}]),
    ],
)
def test_against_quadrature(text, points):
    check(text, *points)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^(s - 1)/(1 + x), 0, oo, s > 0, s < 1", "pi/sin(pi*s)"),
        ("x^(s - 1)*cos(x), 0, oo, s > 0, s < 1", "gamma(s)*cos(pi*s/2)"),
        ("x^(s - 1)*(exp(-x) - 1), 0, oo, s > -1, s < 0", "gamma(s)"),
        ("x^(s - 1)/(exp(x) - 1), 0, oo, s > 1", "gamma(s)*zeta(s)"),
        ("1/(exp(x) - 1) - exp(-x)/x, 0, oo", "euler_gamma"),
        ("(exp(-a*x) - exp(-t*x))/x, 0, oo, a > 0, t > 0", "log(t) - log(a)"),
        ("sin(t*x)/x, 0, oo", "pi/2*sgn(t)"),
        ("sin(x)^3/x^3, 0, oo", "3*pi/8"),
        ("cos(t*x)/(1 + x^2), 0, oo", "pi/2*exp(-abs(t))"),
        ("cos(t*x)/sqrt(1 + x^2), 0, oo, t > 0", "bessel_K(0, t)"),
        ("log(1 + t^2*x^2)/(1 + x^2), 0, oo", "pi*log(abs(t) + 1)"),
        ("exp(-t*x)*bessel_J(0, a*x), 0, oo, t > 0", "1/sqrt(a^2 + t^2)"),
        ("exp(-a*x^2)/(1 + x^2), 0, oo, a > 0", "pi/2*erfc(sqrt(a))*exp(a)"),
        ("exp(-t*cosh(x))*cosh(a*x), 0, oo, t > 0", "bessel_K(a, t)"),
        ("bessel_J(0, t*x)/sqrt(1 + x^2), 0, oo, t > 0", "bessel_I(0, t/2)*bessel_K(0, t/2)"),
        ("bessel_J(0, a*x)*bessel_J(1, b*x), 0, oo, a > 0, b > a", "1/b"),
        ("bessel_J(0, a*x)*bessel_J(1, b*x), 0, oo, b > 0, a > b", "0"),
        ("bessel_J(0, a*x)*bessel_J(1, a*x), 0, oo, a > 0", "1/(2*a)"),
    ],
)
def test_as_in_the_tables(text, expected):
    formula, conditions = by_mellin(posed(text))
    assert (str(formula), conditions) == (str(read(expected)), ())


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        # It jumps, and is 1/2 at the jump.
        ("bessel_J(0, x)*bessel_J(1, t*x), 0, oo, t > 0", {"t": 2}, {"t": 1}),
        ("bessel_J(0, x)*bessel_J(1, t*x), 0, oo, t >= 1", {"t": 2}, {"t": 1}),
        ("sin(t*x)/x*(1 + 1/(1 + x^2))/t, 0, oo", {"t": -2}, {"t": 0}),
        ("x*sin(t*x)/(1 + x^2), 0, oo, t >= 0", {"t": 2}, {"t": 0}),
        ("x^(s - 1)/(exp(x) + 1), 0, oo, s > 0", {"s": 2}, {"s": 1}),
        (
            "x^s*erf(t*sqrt(x))/(1+x)^(1/3), 0, oo, s > -3/2, s < -2/3",
            {"s": -1, "t": 2},
            {"s": -1, "t": 0},
        ),
        # It is 0 but for the first two.
        ("x*exp(-x)*laguerre(n, x), 0, oo, n >= 0", {"n": 2}, {"n": 1}),
    ],
)
def test_conditions(text, inside, outside):
    _, conditions = by_mellin(posed(text))
    assert holds(conditions, inside)
    assert not holds(conditions, outside)


@pytest.mark.parametrize(
    "text",
    [
        "hypergeometric([-2, 1/3], [1/2], -x)*exp(-x), 0, oo",
        "hypergeometric([4/3], [1/3], x)*exp(-x - x^2), 0, oo",
        "sqrt(sinh(x)^2)/cosh(x)^3, 0, oo",
        "(-1 + I*x)^(1/3)*(-1 - I*x)^(1/3)*exp(-x^2), 0, oo",
        "(x - 2)^(1/3)*(1 - x)^(1/2), 0, 1",
    ],
)
def test_polynomials_and_branches(text):
    """The general formula would be wrong for these."""
    integral = posed(text)
    answer = by_mellin(integral)
    assert not answer or abs(compiled(answer[0])({}) - quadrature(integral, {})) < 1e-6


FACTORS = [
    "1", "exp(-c*x)", "sin(c*x)", "cos(c*sqrt(x))", "1/(1 + c*x)", "(1 + c*x^2)^(-3/2)",
    "log(1 + c*x)", "arctan(c*x)", "erf(c*x)", "erfc(c*sqrt(x))", "bessel_J(1, c*x)", "log(c*x)",
]  # fmt: skip


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(["exp(-x), 0, oo", "exp(-x^2), 0, oo", "sqrt(1 - x), 0, 1", "(1 - x^2), 0, 1"]),
    st.sampled_from(FACTORS),
    st.sampled_from(["1/2", "1", "3/2"]),
    st.sampled_from(["0", "1/2", "1", "2/3"]),
)
def test_random_products(weight, factor, scale, power):
    integral = posed(f"x^({power})*{factor.replace('c*', f'({scale})*')}*{weight}")
    if answer := by_mellin(integral):
        assert abs(compiled(answer[0])({}) - quadrature(integral, {})) < 1e-5


def test_transform_with_its_strip():
    formula, conditions = mellin_transform(sage.bessel_J(0, x), x, s)
    assert abs(compiled(formula)(numbers({"s": 1})) - 1) < 1e-12
    strip = [c for c in conditions if c.operator() is not operator.eq]
    assert [holds(strip, {"s": c}) for c in (0, "1/9", "7/5", "3/2")] == [False, True, True, False]


def test_other_integrands_are_left():
    assert by_mellin(Integral(sage.exp(-x) * sage.gamma(x + 1) ** -1, x, SR(0), SR(oo))) is None


@pytest.mark.parametrize(
    "text",
    [
        # A double pole pinches the contour.
        "log(1 + x)*log(1 + t/x)/x, 0, oo, t > 0",
        # The multiplication formula would bring a pole onto one of the other side.
        "log(1 + x^2)*log(1 + t/x^2), 0, oo, t > 0",
        "x^(1/2)/(exp(x) - t), 0, oo, t < 1",
        "x^(1/3)*exp(-2*x)/(exp(2*x) + t)^2, 0, oo, t > 0",
        "x^(-1/3)/(x + I*t), 0, oo, t > 0",
    ],
)
def test_against_quadrature_in_the_logarithm(text):
    integral = posed(text)
    formula, conditions = by_mellin(integral)
    f = compiled(integral.integrand)
    points = [p for p in ({"t": "1/3"}, {"t": 3}) if holds([*integral.conditions, *conditions], p)]
    assert points
    for values in map(numbers, points):
        with mp.workdps(50):
            expected = mp.quad(
                lambda u, v=values: f(v | {"x": mp.exp(u)}) * mp.exp(u),
                [-50, -15, -4, 0, 4, 15, 50],
                maxdegree=4,
            )
        assert abs(compiled(formula)(values) - expected) < 1e-5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cos(x^3/3 + t*x), 0, oo", "pi*airy_ai(t)"),
        ("cos(x^3/3 + x), 0, oo", "pi*airy_ai(1)"),
        ("exp(I*x)/(x - I), -oo, oo", "2*I*pi*exp(-1)"),
        ("exp(-t*x)*bessel_K(0, x), 0, oo, t > 1", "arccosh(t)/sqrt(t^2 - 1)"),
    ],
)
def test_oscillating_and_named(text, expected):
    formula, conditions = by_mellin(posed(text))
    assert (str(formula), conditions) == (str(read(expected)), ())
