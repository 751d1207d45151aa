"""Error functions, exponential integrals and incomplete gamma functions."""

from collections.abc import Sequence

from sage import all as sage
from sage.all import ZZ, I, exp, factorial, gamma, log, pi, sqrt
from sage.functions.gamma import gamma_inc, gamma_inc_lower

from ..constants.principal import principal_power
from ..expressions.nodes import rational_in
from ..protocols import Formula, FormulaLike, Head
from .barnes import BarnesForm, barnes_form, series_form
from .behaviour import (
    NEGATIVE_AXIS,
    REAL_ENTIRE,
    Behaviour,
    Far,
    LocalForm,
    always,
    at_most,
    exact,
    growth,
    if_above,
    if_fractional,
    if_numeral,
    parity,
)
from .record import AtIntegers, SpecialFunction, homogeneous, with_barnes
from .rules import HALF, Rule, held, is_natural, series

_erf, _En = held(sage.erf), held(sage.exp_integral_e)
_BOUNDED = growth(Far.REAL, 0)


def _integral(function: Head, derivative: Rule, behaviour: Behaviour) -> SpecialFunction:
    return SpecialFunction(function, derivative=derivative, is_integral=True, behaviour=behaviour)


def _odd(function: Head, derivative: Rule, *forms: LocalForm) -> SpecialFunction:
    """An odd entire integral that is real on the real axis."""
    forms = forms[0], parity(function, Far.LEFT, always, 1), *forms[1:]
    return _integral(function, derivative, Behaviour(forms=forms, is_real=True))


def _cut_integral(function: Head, derivative: Rule, *forms: LocalForm) -> SpecialFunction:
    return SpecialFunction(
        function, derivative=derivative, behaviour=Behaviour(NEGATIVE_AXIS, forms)
    )


def _incomplete_gamma(function: Head, sign: int, *forms: LocalForm) -> SpecialFunction:
    def recurrence(a: Formula, z: Formula) -> Sequence[FormulaLike]:
        return a, -1, sign * principal_power(z, a) * exp(-z)

    start, seeds = (1, ()) if sign == 1 else (None, (0,))
    return SpecialFunction(
        function,
        2,
        derivative=lambda a, z: sign * principal_power(z, a - 1) * exp(-z),
        recurrence=recurrence,
        at_integers=AtIntegers(
            start,
            seeds,
            recurrence=homogeneous(recurrence, lambda a, z: z),
            keeps_constants=sign == 1,
        ),
        behaviour=Behaviour(
            NEGATIVE_AXIS, forms, is_infinite=lambda a: sign == 1 and is_natural(-a)
        ),
    )


def _upper_gamma(a: Formula, z: Formula) -> Formula:
    return z**a * _En(1 - a, z)


def _erf_far(z: Formula) -> Formula:
    return 1 - exp(-(z**2)) / (sqrt(pi) * z) * series([1, HALF], [], -(z**-2))


def _fresnel(sign: int, z: Formula) -> Formula:
    """``C + sign * I * S``."""
    return (1 + sign * I) / 2 * _erf(sqrt(pi) * (1 - sign * I) / 2 * z)


def _ei_far(z: Formula) -> Formula:
    return exp(z) / z * series([1, 1], [], 1 / z)


def _sine_integral(sign: int) -> LocalForm:
    return LocalForm(0, lambda z: z * series([HALF], [3 * HALF, 3 * HALF], sign * z**2 / 4))


def _cosine_integral(sign: int) -> LocalForm:
    def rule(z: Formula) -> Formula:
        w = sign * z**2 / 4
        return sage.euler_gamma + log(z) + w * series([1, 1], [2, 2, 3 * HALF], w)

    return exact(0, rule)


def _ei_at_zero(z: Formula) -> Formula:
    return sage.euler_gamma + (log(z) - log(1 / z)) / 2 + z * series([1, 1], [2, 2], z)


def _exponential_integral_at_zero(n: Formula, z: Formula) -> Formula:
    if rational_in(n) not in ZZ or ZZ(n) < 1:
        return z ** (n - 1) * gamma(1 - n) - series([1 - n], [2 - n], -z) / (1 - n)
    m = ZZ(n) - 1
    head = sum((-z) ** k / (factorial(k) * (m - k)) for k in range(m))
    tail = z / (m + 1) * series([1, 1], [2, m + 2], -z)
    return head + (-z) ** m / factorial(m) * (sage.psi(m + 1) - log(z) + tail)


RECORDS = [
    _odd(
        sage.erf,
        lambda z: 2 * exp(-(z**2)) / sqrt(pi),
        LocalForm(Far.RIGHT_OR_VERTICAL, _erf_far),
        _BOUNDED,
    ),
    SpecialFunction(sage.erfc, 1, lambda z: 1 - sage.erf(z), behaviour=REAL_ENTIRE),
    _integral(
        sage.erfi,
        lambda z: 2 * exp(z**2) / sqrt(pi),
        Behaviour(forms=(LocalForm(Far.ANY, lambda z: -I * _erf(I * z)),), is_real=True),
    ),
    _odd(
        sage.fresnel_cos,
        lambda z: sage.cos(pi * z**2 / 2),
        LocalForm(Far.RIGHT, lambda z: (_fresnel(1, z) + _fresnel(-1, z)) / 2),
        _BOUNDED,
    ),
    _odd(
        sage.fresnel_sin,
        lambda z: sage.sin(pi * z**2 / 2),
        LocalForm(Far.RIGHT, lambda z: (_fresnel(1, z) - _fresnel(-1, z)) / (2 * I)),
        _BOUNDED,
    ),
    _odd(
        sage.sin_integral,
        lambda z: sage.sin(z) / z,
        LocalForm(Far.RIGHT, lambda z: pi / 2 + (_ei_far(I * z) - _ei_far(-I * z)) / (2 * I)),
        _sine_integral(-1),
        _BOUNDED,
    ),
    _odd(
        sage.sinh_integral,
        lambda z: sage.sinh(z) / z,
        LocalForm(Far.RIGHT, lambda z: _ei_far(z) / 2),
        _sine_integral(1),
    ),
    _cut_integral(
        sage.cos_integral,
        lambda z: sage.cos(z) / z,
        _cosine_integral(-1),
        LocalForm(Far.RIGHT, lambda z: (_ei_far(I * z) + _ei_far(-I * z)) / 2),
        _BOUNDED,
    ),
    _cut_integral(
        sage.cosh_integral,
        lambda z: sage.cosh(z) / z,
        _cosine_integral(1),
        LocalForm(Far.RIGHT, lambda z: _ei_far(z) / 2),
    ),
    _cut_integral(
        sage.Ei,
        lambda z: exp(z) / z,
        exact(0, _ei_at_zero),
        LocalForm(Far.REAL, _ei_far),
        LocalForm(Far.RIGHT, _ei_far),
    ),
    SpecialFunction(sage.exp_integral_e1, 1, lambda z: sage.exp_integral_e(1, z)),
    SpecialFunction(
        sage.exp_integral_e,
        2,
        derivative=lambda n, z: ((n - 1) * _En(n, z) - exp(-z)) / z,
        recurrence=lambda n, z: (z, n, exp(-z)),
        values={0: lambda n: 1 / (n - 1)},
        at_integers=AtIntegers(start=None, seeds=(1,), keeps_constants=True),
        behaviour=Behaviour(
            NEGATIVE_AXIS,
            (
                LocalForm(0, _exponential_integral_at_zero, if_numeral),
                LocalForm(0, _exponential_integral_at_zero, if_fractional),
                LocalForm(0, lambda n, z: 1 / (n - 1) + at_most(z, 1), if_above(2)),
                LocalForm(
                    0, _exponential_integral_at_zero, lambda facts, n: facts.sign(1 - n) == 1
                ),
                LocalForm(Far.ANY, lambda n, z: exp(-z) / z * series([1, n], [], -1 / z)),
            ),
        ),
    ),
    _incomplete_gamma(gamma_inc, -1, LocalForm(0, _upper_gamma), LocalForm(Far.ANY, _upper_gamma)),
    _incomplete_gamma(
        gamma_inc_lower,
        1,
        exact(0, lambda a, z: z**a / a * series([a], [a + 1], -z)),
        LocalForm(Far.ANY, lambda a, z: gamma(a) - _upper_gamma(a, z)),
    ),
]


def _error_form(sign: int, z: Formula) -> BarnesForm:
    return series_form(z, [HALF], [3 * HALF], sign, 2).times(2 / sqrt(pi), 1)


def _sine_form(sign: int, z: Formula) -> BarnesForm:
    return series_form(z, [HALF], [3 * HALF, 3 * HALF], sign * HALF**2, 2).times(1, 1)


def _fresnel_form(odd: int, z: Formula) -> BarnesForm:
    a = (HALF + odd) / 2
    return series_form(z, [a], [2 * a, a + 1], -(pi**2) / 16, 4).times((pi / 6) ** odd, 4 * a)


def _upper_gamma_form(a: FormulaLike, z: Formula, degree: int = 1) -> BarnesForm:
    return barnes_form(z, ([0, a], [1]), degree=degree)


RECORDS = with_barnes(
    RECORDS,
    {
        sage.erf: lambda z: [_error_form(-1, z)],
        sage.erfi: lambda z: [_error_form(1, z)],
        sage.erfc: lambda z: [_upper_gamma_form(HALF, z, 2).times(1 / sqrt(pi))],
        sage.fresnel_cos: lambda z: [_fresnel_form(0, z)],
        sage.fresnel_sin: lambda z: [_fresnel_form(1, z)],
        sage.sin_integral: lambda z: [_sine_form(-1, z)],
        sage.sinh_integral: lambda z: [_sine_form(1, z)],
        sage.cos_integral: lambda z: [
            barnes_form(z, ([0, 0], [1]), ([], [HALF]), HALF**2, 2).times(-sqrt(pi) / 2)
        ],
        sage.Ei: lambda z: [_upper_gamma_form(0, -z).times(-1)],
        sage.exp_integral_e: lambda n, z: [barnes_form(z, ([0, n - 1], [n]))],
        gamma_inc: lambda a, z: [_upper_gamma_form(a, z)],
        gamma_inc_lower: lambda a, z: [series_form(z, [a], [a + 1], -1).times(1 / a, a)],
    },
)
