"""The digits of integrals, against closed values and mpmath."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage import all as sage
from sage.all import QQ, SR, ComplexBallField, I, cos, exp, gamma, log, oo, pi, sin, sqrt

from ore_extras import DivergenceError, UnsupportedError, evaluate_integral
from ore_extras.integrals.digits import integral_value
from ore_extras.integrals.integral import Integral

x, half, third = SR.var("x"), QQ((1, 2)), QQ((1, 3))
tiny = QQ(10) ** -20
J, Y, K = sage.bessel_J, sage.bessel_Y, sage.bessel_K


def value(f, lower, upper, digits):
    return integral_value(Integral(SR(f), x, SR(lower), SR(upper)), digits)


def check(f, lower, upper, wanted, digits):
    ball, balls = value(f, lower, upper, digits), ComplexBallField(4 * digits + 100)
    middle = balls(sage.ComplexField(4 * digits + 300)(SR(wanted).n(4 * digits + 300)))
    assert balls(ball).overlaps(middle.add_error(abs(middle) / 10 ** (digits + 10)))
    assert ball.rad() < abs(middle).upper() / 10**digits


KNOWN = [
    # Singular ends
    (x ** sqrt(SR(2)) / sqrt(1 - x), 0, 1, sage.beta(1 + sqrt(SR(2)), half)),
    (log(x) * log(1 - x) / sqrt(x), 0, 1, 16 - pi**2 - 8 * log(2)),
    (x ** QQ((-999, 1000)) * exp(-x), 0, oo, gamma(QQ((1, 1000)))),
    (exp(-(x**2) - 1 / x**2), 0, oo, sqrt(pi) / 2 * exp(-2)),
    (sin(1 / x), 0, 1, sin(1) - sage.cos_integral(1)),
    (1 / sqrt(2 - x**2), 0, sqrt(SR(2)), pi / 2),
    (sage.elliptic_kc(x**2), 0, 1, 2 * sage.catalan),
    (J(0, x) / sqrt(1 - x**2), 0, 1, pi / 2 * J(0, half) ** 2),
    (sage.hypergeometric([third, 2 * third], [1], x), 0, 1, 9 * sqrt(SR(3)) / (4 * pi)),
    # Infinite ranges
    (x * K(0, x) ** 4, 0, oo, 7 * sage.zeta(3) / 8),
    (J(0, pi * x) * exp(-sqrt(SR(2)) * x), 0, oo, 1 / sqrt(pi**2 + 2)),
    (x**I / (1 + x) ** 2, 0, oo, pi / sage.sinh(pi)),
    (sage.polylog(3, -x) / x ** (3 * half), 0, oo, -8 * pi),
    (sage.hypergeometric([4 * third] * 2, [5 * half], -x), 0, oo, 27 * half),
    (exp(-(x**2)), 100, oo, sqrt(pi) / 2 * sage.erfc(100)),
    (exp(-((x - 1000) ** 2)), 0, oo, sqrt(pi) * (1 + sage.erf(1000)) / 2),
    # Waves
    (sin(x**2), 0, oo, sqrt(pi / 8)),
    (sin(x) * log(x) / x, 0, oo, -sage.euler_gamma * pi / 2),
    (sage.airy_ai(x), -oo, oo, 1),
    (J(1, x) ** 2 / x, 0, oo, half),
    (sage.cos_integral(x) ** 2, 0, oo, pi / 2),
    # Slow exponentials beside fast waves, and singular points next to an end
    (sin(x) * sin((1 + tiny) * x) / x**2, 0, oo, pi / 2),
    (exp(-tiny * x) * sin(x) ** 2 / x, 0, oo, log(1 + 4 / tiny**2) / 4),
    (J(0, x) * J(1, (1 + tiny) * x), 0, oo, 1 / (1 + tiny)),
    (cos(x**2) + cos(tiny * x**2), 0, oo, sqrt(pi / 8) * (1 + 1 / sqrt(tiny))),
    (1 / sqrt(x * (x + tiny**2)), 0, 1, 2 * sage.arcsinh(1 / tiny)),
    (1 / (sqrt(x) * (x + tiny**-2)), 0, oo, pi * tiny),
    # Terms that diverge alone, removable points, and values on cuts
    ((exp(-x) - exp(-pi * x)) / x, 0, oo, log(pi)),
    (sin(x) / x, -oo, oo, pi),
    (J(0, x), -oo, oo, 2),
    (sqrt(x - 2), 0, 1, 2 * I * (sqrt(SR(8)) - 1) / 3),
    (sage.Ei(-x) ** 2, 0, oo, 2 * log(2)),
    (sage.struve_H(-3 * half, x, hold=True) / sqrt(x), 0, oo, -sqrt(2 / pi)),
    (J(third, x), -oo, 0, exp(I * pi / 3)),
    # Not D-finite
    (1 / (exp(x) - 1) - exp(-x) / x, 0, oo, sage.euler_gamma),
    (log(sin(x)), 0, pi, -pi * log(2)),
    ((x - 1) / log(x), 0, 1, log(2)),
    (1 / (x * log(x) ** 2), 2, oo, 1 / log(2)),
    (log(-log(x)), 0, 1, -sage.euler_gamma),
    (exp(-sage.cosh(x)), 0, oo, K(0, 1)),
    (1 / (1 + x**pi), 0, oo, 1 / sin(1)),
    (sage.log_gamma(x), 0, 1, log(2 * pi) / 2),
]


@pytest.mark.parametrize("digits", [8, 80])
@pytest.mark.parametrize("case", KNOWN, ids=lambda case: str(case[0]))
def test_known_values(case, digits):
    check(*case, digits)


@pytest.mark.parametrize(
    ("function", "indices"),
    [
        (sage.gen_laguerre, (2, -5)),
        (sage.gen_laguerre, (4, -2)),
        (sage.jacobi_P, (2, -5, half)),
        (sage.jacobi_P, (3, -2, half)),
        (sage.gegenbauer, (3, -half)),
        (sage.gegenbauer, (1, -2)),
    ],
    ids=str,
)
def test_polynomials_at_poles_of_their_series(function, indices):
    a = SR.var("a")
    polynomial = function(indices[0], a, *indices[2:], x).expand().subs(a=indices[1])
    wanted = sum(c / (k + half) for k, c in enumerate(polynomial.list(x)))
    check(function(*indices, x, hold=True) / sqrt(x), 0, 1, wanted, 15)


def test_laguerre_function_at_a_pole_of_its_series():
    terms = (
        sage.rising_factorial(-half, k) / sage.factorial(k) / sage.factorial(k - 3) / (k + half)
        for k in range(3, 40)
    )
    wanted = gamma(-3 * half) / gamma(3 * half) * sum(terms)
    check(sage.gen_laguerre(half, -3, x) / sqrt(x), 0, 1, wanted, 15)


@pytest.mark.parametrize("order", [half, 3 * half, SR.var("a")], ids=str)
def test_polylogarithms_of_other_orders(order):
    with pytest.raises(UnsupportedError, match="not a known D-finite"):
        evaluate_integral(sage.polylog(order, x), (x, 0, half))


def test_growth_that_cancels():
    f = x * J(1, x / 2) * sage.bessel_I(1, x / 2) * Y(0, x) * K(0, x)
    check(f, 0, oo, -2 * log(QQ((15, 16))) / pi, 20)


def test_a_thousand_digits():
    check(J(0, x), 0, oo, 1, 1000)
    check(sin(x) / sqrt(x), 0, oo, sqrt(pi / 2), 1000)


def test_zero_ends():
    ball = value(log(x) / (1 + x**2), 0, oo, 5)
    assert ball.contains_zero() and ball.rad() < QQ(10) ** -305


def test_real_integrands_have_real_values():
    assert value(cos(x) / (1 + x**2), -oo, oo, 10).imag().is_zero()
    assert not value(exp(I * x) / (1 + x**2), 0, oo, 10).imag().contains_zero()


FACTORS = [sin, sage.arctan, sage.erf, sage.sin_integral, sage.airy_ai, log, lambda z: K(0, z)]
fractions = st.fractions(0.25, 3, max_denominator=5).map(lambda c: QQ((c.numerator, c.denominator)))


@settings(max_examples=6)
@given(st.sampled_from(FACTORS), st.sampled_from(FACTORS), fractions, fractions, fractions)
def test_against_mpmath(first, second, a, b, c):
    import mpmath

    f = x ** (a - half) * first(b * x) * second(c + sqrt(x)) * exp(-2 * x)
    floats = sage.fast_callable(f, vars=[x], domain=sage.RealField(60))
    wanted = mpmath.quad(lambda t: 4 * t**3 * float(floats(float(t) ** 4)), [1e-9, 1, 1.5, 2.3])
    assert abs(float(value(f, 0, oo, 12).real()) - float(wanted)) < 1e-9


@pytest.mark.parametrize(
    ("f", "upper", "error", "words"),
    [
        (1 / x, 1, DivergenceError, "diverges"),
        (1 / (x - third) ** 2, 1, DivergenceError, "diverges"),
        (sin(x), oo, DivergenceError, "diverges"),
        (sage.tan(x) * exp(-x), oo, UnsupportedError, "near .Infinity"),
        (sin(exp(x)), oo, UnsupportedError, "oscillates"),
        (J(x, 1), 1, UnsupportedError, "bessel_J"),
        (sage.function("f")(x), 1, UnsupportedError, "f.x"),
        (sage.hypergeometric([1], [2, 3], -x) / (1 + x) ** 3, oo, UnsupportedError, "infinity"),
    ],
    ids=str,
)
def test_refusals(f, upper, error, words):
    with pytest.raises(error, match=words):
        value(f, 0, upper, 10)
