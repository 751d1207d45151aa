"""
The hypergeometric series that are special functions.

A power of ``w`` beside a function of ``w`` cancels the branch point of that function at 0. Both take
their principal values, so any root ``w`` of ``z`` will do.
"""

from collections.abc import Callable

from sage import all as sage
from sage.all import QQ, SR, erf, erfi, euler_gamma, exp, gamma, log, pi, polylog

from ....expressions.nodes import as_power, multiplicands, rational_in
from ....protocols import Formula
from ....writing.roots import looks_negative, signed_root
from ..parameters import Parameters
from .arguments import power_of, unit_power
from .base_series import HALF, BaseSeries
from .elementary import by_sign, root

_THIRD, _QUARTER, _ROOT_PI = QQ((1, 3)), QQ((1, 4)), SR(pi).sqrt()


def _sign(z: Formula) -> int | None:
    """If it is real and not zero, under the assumptions."""
    found = Parameters().sign(z)
    return found.sign if found and found.is_strict else None


def entire_exponential_integral(z: Formula) -> Formula:
    """``sum(z^k/(k*k!))``. Off the real axis, ``Ei`` and ``log`` do not jump together."""
    if sign := _sign(z):
        return sage.Ei(z) - log(sign * z) - euler_gamma
    return -sage.exp_integral_e1(-z) - log(-z) - euler_gamma


def _lower_gamma(a: Formula, z: Formula) -> Formula | None:
    """``a * z^-a * gamma_inc_lower(a, z)``, unless that has numbers that are not real."""
    if _sign(z) == -1 or _is_half_integer(a) or _is_half_integer(a + HALF):
        return None
    return a * power_of(z, -a) * sage.gamma_inc_lower(a, z, hold=bool(a.variables()))


def _is_half_integer(order: Formula) -> bool:
    """Sage writes functions of such an order with roots that fail at negative arguments."""
    return (number := rational_in(order)) is not None and number.denominator() == 2


def _times(factor: Formula, value: Formula | None) -> Formula | None:
    return None if value is None else factor * value


def _bessel(function: Callable[..., Formula], w: Formula, b: Formula) -> Formula | None:
    if _is_half_integer(b):
        return None
    return gamma(b) * power_of(w, 1 - b) * function(b - 1, 2 * w)


_limit_series = by_sign(
    lambda w, b: _bessel(sage.bessel_I, w, b), lambda w, b: _bessel(sage.bessel_J, w, b)
)


def _kummer_bessel(z: Formula, a: Formula) -> Formula | None:
    w = -z / 4 if looks_negative(z) else z / 4
    return _times(exp(z / 2), _bessel(sage.bessel_I, w, a + HALF))


def _bessel_product(z: Formula, a: Formula, b: Formula) -> Formula | None:
    first = _limit_series(z / 4, a)
    return None if first is None else _times(first, _limit_series(z / 4, b))


def _struve(function: Callable[..., Formula], w: Formula, b: Formula) -> Formula | None:
    order = b - 3 * HALF
    if _is_half_integer(order):
        return None
    return _ROOT_PI / 2 * gamma(b) * power_of(w, -order - 1) * function(order, 2 * w)


def _airy(thirds: int) -> BaseSeries:
    """The series with the lower parameter ``thirds/3``, where ``z`` is the cube of a variable."""

    def value(z: Formula) -> Formula | None:
        sign, x = signed_root(9 * z, 3)
        powers = (as_power(f) for f in multiplicands(x) if f.variables())
        if not x.variables() or any(p and rational_in(p[1]) not in sage.ZZ for p in powers):
            return None
        x, is_derivative = sign * x, thirds in (1, 5)
        ai = (sage.airy_ai_prime if is_derivative else sage.airy_ai)(x)
        bi = (sage.airy_bi_prime if is_derivative else sage.airy_bi)(x) / SR(3).sqrt()
        if thirds in (2, 5):
            even = 3 ** SR(2 * _THIRD) * gamma(2 * _THIRD) * (bi + ai)
            return even / x**2 if is_derivative else even / 2
        odd = 3 ** SR(_THIRD) * gamma(_THIRD) * (bi - ai) / 2
        return odd if is_derivative else odd / x

    return BaseSeries(lambda: ([], [1, thirds * _THIRD]), value)


def _fresnel(
    function: Callable[..., Formula], scale: Formula, power: int
) -> Callable[..., Formula | None]:
    def value(z: Formula) -> Formula | None:
        sign, v = signed_root(z, 4)
        u = 2 * v / _ROOT_PI
        return scale * function(u) / u**power if sign < 0 else None

    return value


def _elliptic(m: Formula) -> Formula:
    return 2 * sage.elliptic_kc(m) / pi


SPECIAL = (
    BaseSeries(lambda: ([1], [2, 2]), lambda z: entire_exponential_integral(z) / z),
    BaseSeries(
        lambda: ([HALF], [1, 3 * HALF]),
        by_sign(lambda w: _ROOT_PI * erfi(w) / (2 * w), lambda w: _ROOT_PI * erf(w) / (2 * w)),
    ),
    BaseSeries(
        lambda: ([], [3 * HALF]),
        by_sign(
            lambda w: _ROOT_PI * exp(w**2) * erf(w) / (2 * w),
            lambda w: _ROOT_PI * exp(-(w**2)) * erfi(w) / (2 * w),
        ),
    ),
    BaseSeries(lambda a: ([a], [1, a + 1]), lambda z, a: _lower_gamma(a, -z), "u"),
    BaseSeries(lambda b: ([], [b]), lambda z, b: _times(exp(z), _lower_gamma(b - 1, z)), "l"),
    BaseSeries(
        lambda: ([HALF], [1, 3 * HALF, 3 * HALF]),
        by_sign(
            lambda w: sage.sinh_integral(2 * w) / (2 * w),
            lambda w: sage.sin_integral(2 * w) / (2 * w),
        ),
    ),
    BaseSeries(
        lambda: ([1], [2, 2, 3 * HALF]),
        by_sign(
            lambda w: (sage.cosh_integral(2 * w) - log(2 * w) - euler_gamma) / w**2,
            lambda w: (euler_gamma + log(2 * w) - sage.cos_integral(2 * w)) / w**2,
        ),
    ),
    BaseSeries(
        lambda: ([_QUARTER], [1, HALF, 5 * _QUARTER]), _fresnel(sage.fresnel_cos, SR.one(), 1)
    ),
    BaseSeries(
        lambda: ([3 * _QUARTER], [1, 3 * HALF, 7 * _QUARTER]), _fresnel(sage.fresnel_sin, 6 / pi, 3)
    ),
    *map(_airy, (2, 4, 1, 5)),
    BaseSeries(lambda b: ([], [1, b]), _limit_series, "l", ((1,),)),
    BaseSeries(lambda a: ([a], [1, 2 * a]), _kummer_bessel, "u", ((1,),), raising=(1,)),
    BaseSeries(
        lambda b: ([], [3 * HALF, b]),
        by_sign(
            lambda w, b: _struve(sage.struve_L, w, b), lambda w, b: _struve(sage.struve_H, w, b)
        ),
        "l",
        ((1,),),
    ),
    BaseSeries(
        lambda a, b: ([(a + b) * HALF, (a + b - 1) * HALF], [1, a, b, a + b - 1]),
        _bessel_product,
        "ll",
        ((1, 0), (0, 1), (1, 1)),
        raising=(1, 1),
    ),
    BaseSeries(
        lambda: ([1, 1, 3 * HALF], [2, 2, 2]),
        lambda z: (4 * polylog(2, (1 - root(z)) / 2) - 2 * log((1 + root(z)) / 2) ** 2) / z,
    ),
    BaseSeries(lambda: ([HALF, HALF], [1, 1]), _elliptic),
    BaseSeries(lambda: ([-HALF, HALF], [1, 1]), lambda z: 2 * sage.elliptic_ec(z) / pi),
    BaseSeries(
        lambda: ([_QUARTER, _QUARTER], [1, 1]),
        lambda z: _elliptic((1 - root(z)) / 2),
        derivatives=1,
    ),
    BaseSeries(
        lambda: ([_QUARTER, 3 * _QUARTER], [1, 1]),
        lambda z: _elliptic((1 - 1 / root(z)) / 2) * unit_power(z, -_QUARTER),
        derivatives=1,
    ),
    BaseSeries(
        lambda: ([HALF] * 3, [1] * 3), lambda z: _elliptic((1 - root(z)) / 2) ** 2, derivatives=2
    ),
)
