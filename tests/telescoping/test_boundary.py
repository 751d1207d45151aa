import mpmath
import pytest
from sage.all import (
    QQ,
    SR,
    I,
    RealField,
    arctan,
    assuming,
    bessel_J,
    bessel_K,
    cos,
    erf,
    exp,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

from ore_extras import UnsupportedError, telescope_integral

n, x, t, a = SR.var("n x t a")
AT = QQ(3) / 4


def integral(f, lower, upper):
    ends = [SR(end).subs({t: AT}) for end in (lower, upper)]
    ends = [float(end) if end.is_infinity() else mpmath.mpf(str(end.n(100))) for end in ends]
    return complex(
        mpmath.quad(lambda u: complex(f.subs({t: AT, x: RealField(100)(str(u))}).n()), ends)
    )


@pytest.mark.parametrize(
    "f, lower, upper",
    [
        (exp(-t * x**2), 0, 1),
        (exp(-t * x**2) * x, 0, oo),
        (1 / (x**2 + t), -oo, oo),
        (1 / (x**3 + t), 1, oo),
        (sqrt((1 - t * x**2) / (1 - x**2)), 0, 1),
        (exp(-t * x) * sin(x) / x, 0, oo),
        (exp(-t * x) * bessel_J(1, x) / x, 0, oo),
        (exp(-t * x) * bessel_K(0, x), 0, oo),
        (log(x) * exp(-t * x) * x, 0, oo),
        (cos(t * x) / (1 + x), 0, 2),
        (exp(-x - t / x), 0, oo),
        (erf(t * x) * exp(-(x**2)), 0, oo),
    ],
    ids=str,
)
def test_against_quadrature(f, lower, upper):
    result = telescope_integral("Dt", f, x)
    image = sum(SR(str(c)) * f.diff(t, i) for i, c in enumerate(result.telescoper().list()))
    with assuming(t > 0):
        right = result.right_hand_side(lower, upper)
    cut = 60 if upper is oo and "e^" in str(f) else upper
    assert abs(complex(right.subs({t: AT}).n()) - integral(image, lower, cut)) < 1e-6


def test_moving_bounds():
    result = telescope_integral("Dt", 1 / (x**2 + t) + 1 / (x + t), x)
    exact = (arctan(x / sqrt(t)) / sqrt(t) + log(x + t)).function(x)
    image = sum(
        SR(str(c)) * (exact(t**2) - exact(2 * t)).diff(t, i)
        for i, c in enumerate(result.telescoper().list())
    )
    assert abs((result.right_hand_side(2 * t, t**2) - image).subs({t: AT}).n()) < 1e-12


def test_recurrences():
    assert telescope_integral("Sn", x**n * exp(-x), x).right_hand_side(0, oo) == 0
    assert telescope_integral("Sn", x**n * exp(-x), x).right_hand_side(0, 1) == -exp(-1)


@pytest.mark.parametrize(
    "f, upper", [(exp(-t * x), oo), (exp(x) / (x + t), oo), (sin(t * x), oo)], ids=str
)
def test_no_guessing(f, upper):
    with pytest.raises(UnsupportedError, match="cannot be decided"):
        telescope_integral("Dt", f, x).right_hand_side(0, upper)


def test_jumps_between_the_bounds():
    assert telescope_integral("Dt", t * sqrt(x**2) / x, x).right_hand_side(-1, 2) == t
    result = telescope_integral("Dt", arctan(1 / x) * exp(t * x), x)
    image = sum(
        SR(str(c)) * arctan(1 / x) * exp(t * x) * x**i
        for i, c in enumerate(result.telescoper().list())
    )
    expected = integral(image, -1, 0) + integral(image, 0, 1)
    assert abs(complex(result.right_hand_side(-1, 1).subs({t: AT}).n()) - expected) < 1e-6


@pytest.mark.parametrize(
    "f, lower, upper",
    [(t * sqrt(a + I * x), -1, 1), (t * erf((1 + 2 * I) * x), 0, oo), (t / (x - pi) ** 2, 0, 4),
     (t / (x - t) ** 2, 0, 2 * t), (t / (x - log(2)) ** 2, 0, 1),
     (t * x**a, 0, 1), (1 / (x**2 * (x + t)), -1, 1)],
    ids=str,
)  # fmt: skip
def test_cuts_and_divergence(f, lower, upper):
    with pytest.raises(UnsupportedError, match="cannot be decided"):
        telescope_integral("Dt", f, x).right_hand_side(lower, upper)


def test_roots_have_no_values():
    with pytest.raises(UnsupportedError, match="any root"):
        telescope_integral("Dt", x / a, x, root_of={a: a**2 - x**3 - t}).right_hand_side(0, 1)


def test_a_kink_without_a_formula_is_refused():
    with pytest.raises(UnsupportedError, match="split the integral"):
        telescope_integral("Dt", t * sqrt((x**3 - a) ** 2), x).right_hand_side(0, 2)
