"""Bessel and Airy functions."""

from functools import partial

from sage import all as sage
from sage.all import QQ, SR, ZZ, I, exp, factorial, gamma, log, pi, sqrt
from sage.functions.airy import airy_ai_simple, airy_bi_simple

from ..expressions.nodes import integer_in
from ..protocols import Formula, Head
from .barnes import BarnesForm, barnes_form, series_form
from .behaviour import (
    NEGATIVE_AXIS,
    TEMPERED,
    Behaviour,
    Condition,
    Far,
    LocalForm,
    at_most,
    exact,
    growth,
    if_above,
    if_fractional,
    if_integer,
    if_natural,
    if_numeral,
    never,
    parity,
)
from .record import AtIntegers, SpecialFunction, with_barnes
from .rules import HALF, Rule, held, series

_THIRD = QQ((1, 3))
_J, _Y, _I, _K = map(held, (sage.bessel_J, sage.bessel_Y, sage.bessel_I, sage.bessel_K))
_DECAY = growth(Far.REAL, -HALF)


def _bessel(
    F: Head,
    *forms: LocalForm,
    slope: int = -1,
    sign: int = 1,
    offset: int = 0,
    is_entire: Condition = never,
) -> SpecialFunction:
    """``F' = n/z F + slope F(n + 1)``, and the recurrence has ``sign`` at its last term."""
    return SpecialFunction(
        F,
        2,
        derivative=lambda n, z: n / z * F(n, z, hold=True) + slope * F(n + 1, z, hold=True),
        recurrence=lambda n, z: (z, slope * sign * (2 * n + 2 + offset), sign * z, 0),
        at_integers=AtIntegers(
            None, is_power_at_zero=is_entire is not never, is_symmetric=is_entire is if_integer
        ),
        behaviour=Behaviour(NEGATIVE_AXIS, forms, is_entire),
    )


def _first_kind(sign: int) -> LocalForm:
    """At 0, of ``I`` for the sign 1 and of ``J`` for -1."""

    def rule(n: Formula, z: Formula) -> Formula:
        if (integer_in(n) or 0) < 0:
            return ZZ(sign) ** ZZ(n) * rule(-n, z)
        return (z / 2) ** n / gamma(n + 1) * series([], [n + 1], sign * z**2 / 4)

    return exact(0, rule)


def _second_kind(sign: int) -> tuple[LocalForm, ...]:
    """At 0, of ``K`` for the sign 1 and of ``Y`` for -1."""
    scale, first_kind = (HALF, _I) if sign == 1 else (-1 / pi, _J)

    def half(n: Formula, z: Formula) -> Formula:
        return scale * gamma(n) * (z / 2) ** -n * series([], [1 - n], sign * z**2 / 4)

    def fractional(n: Formula, z: Formula) -> Formula:
        return half(n, z) + (1 if sign == 1 else sage.cos(pi * n)) * half(-n, z)

    def integer(n: Formula, z: Formula) -> Formula:
        m, w = abs(ZZ(n)), sign * z**2 / 4
        polar = sum(factorial(m - k - 1) / factorial(k) * (-w) ** k for k in range(m))
        regular = sum(
            (sage.psi(k + 1) + sage.psi(m + k + 1)) * w**k / (factorial(k) * factorial(m + k))
            for k in range(6)
        )
        rest = (z / 2) ** m * (regular + at_most(z, 12)) - 2 * log(z / 2) * first_kind(m, z)
        reflection = sign**m if ZZ(n) < 0 else 1
        return reflection * scale * (polar / (z / 2) ** m + (-sign) ** m * rest)

    def leading(n: Formula, z: Formula) -> Formula:
        return scale * gamma(n) * (z / 2) ** -n * (1 + at_most(z, 2))

    return (
        LocalForm(0, integer, if_numeral),
        LocalForm(0, fractional, if_fractional),
        LocalForm(0, leading, if_above(1)),
    )


def _hankel_series(n: Formula, z: Formula) -> Formula:
    return series([HALF + n, HALF - n], [], 1 / (2 * z))


def _hankel_far(sign: int, n: Formula, z: Formula) -> Formula:
    wave = exp(sign * I * z) * exp(-sign * I * pi * (n / 2 + HALF / 2))
    return sqrt(2 / pi) / sqrt(z) * wave * _hankel_series(n, sign * I * z)


def _hankel(function: Head, sign: int) -> SpecialFunction:
    near = LocalForm(0, lambda n, z: _J(n, z) + sign * I * _Y(n, z))
    return _bessel(
        function, near, LocalForm(Far.RIGHT_OR_VERTICAL, partial(_hankel_far, sign)), _DECAY
    )


def _spherical(function: Head, cylinder: Rule, is_entire: Condition) -> SpecialFunction:
    def rule(n: Formula, z: Formula) -> Formula:
        return sqrt(pi / 2) * cylinder(n + HALF, z) / sqrt(z)

    near = LocalForm(0, rule, is_exact=cylinder is _J)  # Y has no exact form at 0
    return _bessel(function, near, LocalForm(Far.ANY, rule), offset=1, is_entire=is_entire)


def _airy(
    function: Head, derivative: Rule, right: Rule, left: Rule, *others: LocalForm
) -> SpecialFunction:
    """The rules for each side take ``r``, which is ``z`` or ``-z``, and ``2/3 r^(3/2)``."""
    forms = (
        LocalForm(Far.RIGHT, lambda z: right(z, 2 * _THIRD * z * sqrt(z))),
        LocalForm(Far.LEFT, lambda z: left(-z, -2 * _THIRD * z * sqrt(-z))),
        *others,
    )
    return SpecialFunction(
        function, derivative=derivative, behaviour=Behaviour(forms=forms, is_real=True)
    )


RECORDS = [
    _bessel(
        sage.bessel_J,
        _first_kind(-1),
        LocalForm(
            Far.RIGHT_OR_VERTICAL, lambda n, z: (_hankel_far(1, n, z) + _hankel_far(-1, n, z)) / 2
        ),
        parity(sage.bessel_J, Far.LEFT, if_integer),
        _DECAY,
        is_entire=if_integer,
    ),
    _bessel(
        sage.bessel_Y,
        *_second_kind(-1),
        LocalForm(
            Far.RIGHT_OR_VERTICAL,
            lambda n, z: (_hankel_far(1, n, z) - _hankel_far(-1, n, z)) / (2 * I),
        ),
        _DECAY,
    ),
    _bessel(
        sage.bessel_I,
        _first_kind(1),
        LocalForm(Far.RIGHT, lambda n, z: exp(z) / (sqrt(2 * pi) * sqrt(z)) * _hankel_series(n, z)),
        parity(sage.bessel_I, Far.LEFT, if_integer),
        slope=1,
        sign=-1,
        is_entire=if_integer,
    ),
    _bessel(
        sage.bessel_K,
        *_second_kind(1),
        LocalForm(0, lambda n, z: _K(-n, z), lambda facts, n: facts.sign(n) == -1),
        LocalForm(Far.ANY, lambda n, z: sqrt(pi / 2) / sqrt(z) * exp(-z) * _hankel_series(n, -z)),
        sign=-1,
    ),
    _hankel(sage.hankel1, 1),
    _hankel(sage.hankel2, -1),
    _spherical(sage.spherical_bessel_J, _J, if_natural),
    _spherical(sage.spherical_bessel_Y, _Y, never),
    _airy(
        airy_ai_simple,
        sage.airy_ai_prime,
        lambda r, w: sqrt(r / 3) / pi * _K(_THIRD, w),
        lambda r, w: sqrt(r) / 3 * (_J(_THIRD, w) + _J(-_THIRD, w)),
        TEMPERED,
    ),
    _airy(
        sage.airy_ai_prime,
        lambda z: z * sage.airy_ai(z),
        lambda r, w: -r / (pi * sqrt(SR(3))) * _K(2 * _THIRD, w),
        lambda r, w: r / 3 * (_J(2 * _THIRD, w) - _J(-2 * _THIRD, w)),
        TEMPERED,
    ),
    _airy(
        airy_bi_simple,
        sage.airy_bi_prime,
        lambda r, w: sqrt(r / 3) * (_I(_THIRD, w) + _I(-_THIRD, w)),
        lambda r, w: sqrt(r / 3) * (_J(-_THIRD, w) - _J(_THIRD, w)),
    ),
    _airy(
        sage.airy_bi_prime,
        lambda z: z * sage.airy_bi(z),
        lambda r, w: r / sqrt(SR(3)) * (_I(2 * _THIRD, w) + _I(-2 * _THIRD, w)),
        lambda r, w: r / sqrt(SR(3)) * (_J(2 * _THIRD, w) + _J(-2 * _THIRD, w)),
    ),
]


def _first_kind_form(sign: int, n: Formula, z: Formula) -> BarnesForm:
    return series_form(z, [], [n + 1], sign * HALF**2, 2).times(2**-n, n).times_gammas([], [n + 1])


def _second_kind_form(n: Formula, z: Formula, *offsets: Formula) -> BarnesForm:
    """Each offset divides the transform by two gamma functions, whose product is a cosecant."""
    right = [1 - c for c in offsets]
    return barnes_form(z, ([n / 2, -n / 2], offsets), ([], right), HALF**2, 2)


def _airy_forms(sign: int, z: Formula) -> list[BarnesForm]:
    """Of ``Ai`` for the sign 1, and of its derivative for -1; on the right and on the left."""
    offsets, c = [0, HALF - sign * _THIRD / 2], sign * _THIRD / 2
    right = barnes_form(z, (offsets, []), scale=_THIRD**2, degree=3).times(sign / (2 * pi))
    left = barnes_form(-z, (offsets, [c]), ([], [1 - c]), _THIRD**2, 3)
    return [form.times(SR(3) ** (-sign * _THIRD / 2)) for form in (right, left)]


RECORDS = with_barnes(
    RECORDS,
    {
        sage.bessel_J: lambda n, z: [_first_kind_form(-1, n, z)],
        sage.bessel_I: lambda n, z: [_first_kind_form(1, n, z)],
        sage.bessel_Y: lambda n, z: [_second_kind_form(n, z, -(n + 1) / 2)],
        sage.bessel_K: lambda n, z: [_second_kind_form(n, z).times(HALF)],
        sage.spherical_bessel_J: lambda n, z: [
            _first_kind_form(-1, n + HALF, z).times(sqrt(pi / 2), -HALF)
        ],
        airy_ai_simple: partial(_airy_forms, 1),
        sage.airy_ai_prime: partial(_airy_forms, -1),
    },
)
