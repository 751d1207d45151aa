import mpmath
import pytest
from sage.all import (
    QQ,
    SR,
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
    sin,
    sqrt,
)

from ore_extras import UnsupportedError, telescope_integral

n, x, t = SR.var("n x t")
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
