"""
The behaviour of each function. A test checks each form numerically.

On a cut a function has the value that Sage gives it at a complex floating-point number.
"""

from typing import Any

from sage import all as sage
from sage.all import QQ, SR, ZZ, I, exp, factorial, gamma, infinity, log, pi, sqrt

from ..expressions.nodes import name_of, rational_in
from .behaviour import (
    Behaviour,
    Condition,
    Cut,
    Facts,
    Far,
    LocalForm,
    Rule,
    always,
    at_most,
    never,
    tempered,
)
from .logarithms import logarithm_of
from .series_forms import HALF, SINGULAR

THIRD = QQ((1, 3))


def _integer(facts: Facts, index: Any, *others: Any) -> bool:
    return facts.is_integer(index)


def _natural(facts: Facts, index: Any, *others: Any) -> bool:
    return facts.is_natural(index)


def _fractional(facts: Facts, index: Any) -> bool:
    return facts.is_never_integer(index)


def _numeral(facts: Facts, index: Any) -> bool:
    return rational_in(index) in ZZ


def _above(bound: Any) -> Condition:
    return lambda facts, index: facts.sign(index - bound) == 1


def _cut(*intervals: tuple[Any, Any], direction: Any = 1) -> Cut:
    return Cut(direction, intervals)


NEGATIVE_AXIS, _FROM_ONE = _cut((-infinity, 0)), _cut((1, infinity))
_TO_MINUS_ONE, _OUTER = _cut((-infinity, -1)), _cut((-infinity, -1), (1, infinity))
_IMAGINARY_OUTER = _cut(*_OUTER.intervals, direction=I)


def _held(head: Any) -> Rule:
    return lambda *operands: head(*operands, hold=True)


_series, _erf, _En = _held(sage.hypergeometric), _held(sage.erf), _held(sage.exp_integral_e)
_J, _Y, _I, _K = map(_held, (sage.bessel_J, sage.bessel_Y, sage.bessel_I, sage.bessel_K))


def _series_forms(name: str) -> tuple[LocalForm, ...]:
    return tuple(
        LocalForm(point, rule) for (other, point), rule in SINGULAR.items() if other == name
    )


def _growth(place: Any, power: Any, condition: Condition = always) -> LocalForm:
    return LocalForm(place, lambda *operands: at_most(operands[-1], power), condition)


def _parity(head: Any, place: Any, condition: Condition, offset: int = 0) -> LocalForm:
    """The function is even or odd like its first index plus the offset."""

    def rule(*operands: Any) -> Any:
        *indices, z = operands
        return (-1) ** (sum(indices[:1]) + offset) * head(*indices, -z, hold=True)

    return LocalForm(place, rule, condition)


_TEMPERED = LocalForm(Far.REAL, lambda *operands: tempered(operands[-1]))


def _odd(head: Any, far: Rule, *others: LocalForm, place: Far = Far.RIGHT) -> Behaviour:
    """An entire function that is real on the real axis."""
    return Behaviour(
        None, (LocalForm(place, far), _parity(head, Far.LEFT, always, 1), *others), is_real=True
    )


def _inverse(cut: Cut, rule: Rule, *forms: LocalForm, **more: Any) -> Behaviour:
    return Behaviour(cut, forms, with_logarithms=rule, **more)


def _of_reciprocal(head: Any, cut: Cut, **more: Any) -> Behaviour:
    return _inverse(cut, lambda z: head(1 / z, hold=True), inner_points=(0,), **more)


def _erf_far(z: Any) -> Any:
    return 1 - exp(-(z**2)) / (sqrt(pi) * z) * _series([1, HALF], [], -(z**-2))


def _fresnel(sign: int, z: Any) -> Any:
    """``C + sign * I * S``."""
    return (1 + sign * I) / 2 * _erf(sqrt(pi) * (1 - sign * I) / 2 * z)


def _ei_far(z: Any) -> Any:
    return exp(z) / z * _series([1, 1], [], 1 / z)


def _sine_integral(sign: int) -> LocalForm:
    return LocalForm(0, lambda z: z * _series([HALF], [3 * HALF, 3 * HALF], sign * z**2 / 4))


def _hankel_series(n: Any, z: Any) -> Any:
    return _series([HALF + n, HALF - n], [], 1 / (2 * z))


def _hankel_far(sign: int, n: Any, z: Any) -> Any:
    wave = exp(sign * I * z) * exp(-sign * I * pi * (n / 2 + HALF / 2))
    return sqrt(2 / pi) / sqrt(z) * wave * _hankel_series(n, sign * I * z)


def _second_kind(sign: int) -> tuple[LocalForm, ...]:
    """At 0, of ``K`` for the sign 1 and of ``Y`` for -1."""
    scale, first_kind = (HALF, _I) if sign == 1 else (-1 / pi, _J)

    def half(n: Any, z: Any) -> Any:
        return scale * gamma(n) * (z / 2) ** -n * _series([], [1 - n], sign * z**2 / 4)

    def fractional(n: Any, z: Any) -> Any:
        return half(n, z) + (1 if sign == 1 else sage.cos(pi * n)) * half(-n, z)

    def integer(n: Any, z: Any) -> Any:
        m, w = abs(ZZ(n)), sign * z**2 / 4
        polar = sum(factorial(m - k - 1) / factorial(k) * (-w) ** k for k in range(m))
        regular = sum(
            (sage.psi(k + 1) + sage.psi(m + k + 1)) * w**k / (factorial(k) * factorial(m + k))
            for k in range(6)
        )
        rest = (z / 2) ** m * (regular + at_most(z, 12)) - 2 * log(z / 2) * first_kind(m, z)
        reflection = sign**m if ZZ(n) < 0 else 1
        return reflection * scale * (polar / (z / 2) ** m + (-sign) ** m * rest)

    def leading(n: Any, z: Any) -> Any:
        return scale * gamma(n) * (z / 2) ** -n * (1 + at_most(z, 2))

    return (
        LocalForm(0, integer, _numeral),
        LocalForm(0, fractional, _fractional),
        LocalForm(0, leading, _above(1)),
    )


def _hankel(sign: int) -> Behaviour:
    near = LocalForm(0, lambda n, z: _J(n, z) + sign * I * _Y(n, z))
    far = LocalForm(Far.RIGHT_OR_VERTICAL, lambda n, z: _hankel_far(sign, n, z))
    return Behaviour(NEGATIVE_AXIS, (near, far, _growth(Far.REAL, -HALF)))


def _spherical(cylinder: Rule, is_entire: Condition) -> Behaviour:
    def rule(n: Any, z: Any) -> Any:
        return sqrt(pi / 2) * cylinder(n + HALF, z) / sqrt(z)

    return Behaviour(NEGATIVE_AXIS, (LocalForm(0, rule), LocalForm(Far.ANY, rule)), is_entire)


def _airy(right: Rule, left: Rule, *others: LocalForm) -> Behaviour:
    """The rules take ``r``, which is ``z`` or ``-z``, and ``2/3 r^(3/2)``."""
    return Behaviour(
        forms=(
            LocalForm(Far.RIGHT, lambda z: right(z, 2 * THIRD * z * sqrt(z))),
            LocalForm(Far.LEFT, lambda z: left(-z, -2 * THIRD * z * sqrt(-z))),
            *others,
        ),
        is_real=True,
    )


def _exponential_integral_at_zero(n: Any, z: Any) -> Any:
    if rational_in(n) not in ZZ or ZZ(n) < 1:
        return z ** (n - 1) * gamma(1 - n) - _series([1 - n], [2 - n], -z) / (1 - n)
    m = ZZ(n) - 1
    head = sum((-z) ** k / (factorial(k) * (m - k)) for k in range(m))
    tail = z / (m + 1) * _series([1, 1], [2, m + 2], -z)
    return head + (-z) ** m / factorial(m) * (sage.psi(m + 1) - log(z) + tail)


def _polynomial(head: Any, *forms: LocalForm, is_entire: Condition = _natural) -> Behaviour:
    """For a natural degree. For another degree it has a cut, and grows like a power."""
    growth = LocalForm(Far.ANY, lambda n, *others: at_most(others[-1], n), _natural)
    mirror = () if head is sage.jacobi_P else (_parity(head, -1, _natural),)
    forms = *_series_forms(head.name()), *forms, *mirror, growth, _TEMPERED
    return Behaviour(_TO_MINUS_ONE, forms, is_entire)


def _legendre_at_zero(n: Any, z: Any) -> Any:
    """Sage 9.5 has the wrong sign for some values at 0."""
    ratio = gamma((n + 1) / 2) / gamma(n / 2 + 1)
    even = sage.cos(pi * n / 2) * ratio * _series([-n / 2, (n + 1) / 2], [HALF], z**2)
    odd = sage.sin(pi * n / 2) / ratio * _series([(1 - n) / 2, n / 2 + 1], [3 * HALF], z**2)
    return (even + 2 * z * odd) / sqrt(pi)


def _confluent(name: str) -> Behaviour:
    """Entire, and of exponential growth unless the degree is natural."""
    growth = LocalForm(Far.ANY, lambda n, *others: at_most(others[-1], n), _natural)
    return Behaviour(forms=(*_series_forms(name), growth))


def _elliptic(name: str, near_one: Rule, power: Any) -> Behaviour:
    one = LocalForm(1, lambda m: near_one(1 - m, log(SR(4)) - log(1 - m) / 2) + at_most(1 - m, 2))
    return Behaviour(_FROM_ONE, (*_series_forms(name), one, _growth(Far.ANY, power)))


def _polylog_at_zero(s: Any, z: Any) -> Any:
    return z * _series([1] * (ZZ(s) + 1), [2] * ZZ(s), z)


def _polylog_at_one(s: Any, z: Any) -> Any:
    return -log(1 - z) if ZZ(s) == 1 else sage.zeta(s) + at_most(1 - z, 1)


def _terminates(facts: Facts, upper: Any, lower: Any) -> bool:
    return any(facts.is_natural(-a) for a in upper.operands())


def _is_entire_series(facts: Facts, upper: Any, lower: Any) -> bool:
    return len(upper.operands()) <= len(lower.operands()) or _terminates(facts, upper, lower)


def _gauss(upper: Any, lower: Any, z: Any) -> Any:
    (a, b), (c,) = upper.operands(), lower.operands()
    value = gamma(c) * gamma(c - a - b) / (gamma(c - a) * gamma(c - b))
    return value + at_most(1 - z, 1) + at_most(1 - z, c - a - b)


def _has_gauss_sum(facts: Facts, upper: Any, lower: Any) -> bool:
    tops, bottoms = upper.operands(), lower.operands()
    return (len(tops), len(bottoms)) == (2, 1) and facts.sign(bottoms[0] - sum(tops)) == 1


def _logarithm(head: Any) -> Rule:
    unit, rule = logarithm_of(head(SR.symbol()))
    return lambda z: log(rule(z)) / unit


_ELEMENTARY = "exp sin cos tan sinh cosh tanh erfc factorial binomial beta abs"

# By the name of Sage's function. "gamma" is the incomplete one.
BEHAVIOURS: dict[str, Behaviour] = {
    **dict.fromkeys(_ELEMENTARY.split(), Behaviour(is_real=True)),
    "log": Behaviour(NEGATIVE_AXIS),
    "arcsin": _inverse(_OUTER, _logarithm(sage.arcsin)),
    "arccos": _inverse(_OUTER, _logarithm(sage.arccos)),
    "arctan": _inverse(
        _IMAGINARY_OUTER,
        lambda z: I / 2 * (log(1 - I * z) - log(1 + I * z)),
        LocalForm(Far.RIGHT, lambda z: pi / 2 - sage.arctan(1 / z)),
        _parity(sage.arctan, Far.LEFT, always, 1),
        is_real=True,
    ),
    "arcsinh": _inverse(_IMAGINARY_OUTER, _logarithm(sage.arcsinh), is_real=True),
    "arccosh": _inverse(
        _cut((-infinity, 1)),
        _logarithm(sage.arccosh),
        inner_points=(-1,),
        is_misread=True,
    ),
    "arctanh": _inverse(_OUTER, lambda z: (log(1 + z) - log(1 - z)) / 2),
    "arccsc": _of_reciprocal(sage.arcsin, _cut((-1, 1))),
    "arcsec": _of_reciprocal(sage.arccos, _cut((-1, 1))),
    "arccot": _of_reciprocal(sage.arctan, _cut((-1, 1), direction=I)),
    "arccsch": _of_reciprocal(sage.arcsinh, _cut((-1, 1), direction=I)),
    "arcsech": _inverse(
        _cut((-infinity, 0), (1, infinity)),
        lambda z: sage.arccosh(1 / z, hold=True),
        inner_points=(-1,),
        is_misread=True,
    ),
    "arccoth": _of_reciprocal(sage.arctanh, _cut((-1, 1))),
    "erf": _odd(sage.erf, _erf_far, _growth(Far.REAL, 0), place=Far.RIGHT_OR_VERTICAL),
    "erfi": Behaviour(forms=(LocalForm(Far.ANY, lambda z: -I * _erf(I * z)),), is_real=True),
    "fresnel_cos": _odd(
        sage.fresnel_cos, lambda z: (_fresnel(1, z) + _fresnel(-1, z)) / 2, _growth(Far.REAL, 0)
    ),
    "fresnel_sin": _odd(
        sage.fresnel_sin,
        lambda z: (_fresnel(1, z) - _fresnel(-1, z)) / (2 * I),
        _growth(Far.REAL, 0),
    ),
    "sin_integral": _odd(
        sage.sin_integral,
        lambda z: pi / 2 + (_ei_far(I * z) - _ei_far(-I * z)) / (2 * I),
        _sine_integral(-1),
        _growth(Far.REAL, 0),
    ),
    "sinh_integral": _odd(sage.sinh_integral, lambda z: _ei_far(z) / 2, _sine_integral(1)),
    "cos_integral": Behaviour(
        NEGATIVE_AXIS,
        (
            *_series_forms("cos_integral"),
            LocalForm(Far.RIGHT, lambda z: (_ei_far(I * z) + _ei_far(-I * z)) / 2),
            _growth(Far.REAL, 0),
        ),
    ),
    "cosh_integral": Behaviour(
        NEGATIVE_AXIS,
        (*_series_forms("cosh_integral"), LocalForm(Far.RIGHT, lambda z: _ei_far(z) / 2)),
    ),
    "Ei": Behaviour(
        NEGATIVE_AXIS,
        (*_series_forms("Ei"), LocalForm(Far.REAL, _ei_far), LocalForm(Far.RIGHT, _ei_far)),
    ),
    "exp_integral_e": Behaviour(
        NEGATIVE_AXIS,
        (
            LocalForm(0, _exponential_integral_at_zero, _numeral),
            LocalForm(0, _exponential_integral_at_zero, _fractional),
            LocalForm(0, lambda n, z: 1 / (n - 1) + at_most(z, 1), _above(2)),
            LocalForm(0, _exponential_integral_at_zero, lambda facts, n: facts.sign(1 - n) == 1),
            LocalForm(Far.ANY, lambda n, z: exp(-z) / z * _series([1, n], [], -1 / z)),
        ),
    ),
    "gamma": Behaviour(
        NEGATIVE_AXIS, tuple(LocalForm(p, lambda a, z: z**a * _En(1 - a, z)) for p in (0, Far.ANY))
    ),
    "gamma_inc_lower": Behaviour(
        NEGATIVE_AXIS,
        (
            *_series_forms("gamma_inc_lower"),
            LocalForm(Far.ANY, lambda a, z: gamma(a) - z**a * _En(1 - a, z)),
        ),
    ),
    "bessel_J": Behaviour(
        NEGATIVE_AXIS,
        (
            *_series_forms("bessel_J"),
            LocalForm(
                Far.RIGHT_OR_VERTICAL,
                lambda n, z: (_hankel_far(1, n, z) + _hankel_far(-1, n, z)) / 2,
            ),
            _parity(sage.bessel_J, Far.LEFT, _integer),
            _growth(Far.REAL, -HALF),
        ),
        _integer,
    ),
    "bessel_Y": Behaviour(
        NEGATIVE_AXIS,
        (
            *_second_kind(-1),
            LocalForm(
                Far.RIGHT_OR_VERTICAL,
                lambda n, z: (_hankel_far(1, n, z) - _hankel_far(-1, n, z)) / (2 * I),
            ),
            _growth(Far.REAL, -HALF),
        ),
    ),
    "bessel_I": Behaviour(
        NEGATIVE_AXIS,
        (
            *_series_forms("bessel_I"),
            LocalForm(
                Far.RIGHT, lambda n, z: exp(z) / (sqrt(2 * pi) * sqrt(z)) * _hankel_series(n, z)
            ),
            _parity(sage.bessel_I, Far.LEFT, _integer),
        ),
        _integer,
    ),
    "bessel_K": Behaviour(
        NEGATIVE_AXIS,
        (
            *_second_kind(1),
            LocalForm(0, lambda n, z: _K(-n, z), lambda facts, n: facts.sign(n) == -1),
            LocalForm(
                Far.ANY, lambda n, z: sqrt(pi / 2) / sqrt(z) * exp(-z) * _hankel_series(n, -z)
            ),
        ),
    ),
    "hankel1": _hankel(1),
    "hankel2": _hankel(-1),
    "spherical_bessel_J": _spherical(_J, _natural),
    "spherical_bessel_Y": _spherical(_Y, never),
    "airy_ai": _airy(
        lambda r, w: sqrt(r / 3) / pi * _K(THIRD, w),
        lambda r, w: sqrt(r) / 3 * (_J(THIRD, w) + _J(-THIRD, w)),
        _TEMPERED,
    ),
    "airy_ai_prime": _airy(
        lambda r, w: -r / (pi * sqrt(SR(3))) * _K(2 * THIRD, w),
        lambda r, w: r / 3 * (_J(2 * THIRD, w) - _J(-2 * THIRD, w)),
        _TEMPERED,
    ),
    "airy_bi": _airy(
        lambda r, w: sqrt(r / 3) * (_I(THIRD, w) + _I(-THIRD, w)),
        lambda r, w: sqrt(r / 3) * (_J(-THIRD, w) - _J(THIRD, w)),
    ),
    "airy_bi_prime": _airy(
        lambda r, w: r / sqrt(SR(3)) * (_I(2 * THIRD, w) + _I(-2 * THIRD, w)),
        lambda r, w: r / sqrt(SR(3)) * (_J(2 * THIRD, w) + _J(-2 * THIRD, w)),
    ),
    "legendre_P": _polynomial(
        sage.legendre_P, LocalForm(0, _legendre_at_zero, _natural), is_entire=_integer
    ),
    "chebyshev_T": _polynomial(sage.chebyshev_T, is_entire=_integer),
    "chebyshev_U": _polynomial(sage.chebyshev_U, is_entire=_integer),
    "gegenbauer": _polynomial(
        sage.gegenbauer,
        LocalForm(
            1,
            lambda n, a, z: (
                sage.binomial(n + 2 * a - 1, n) * _series([-n, n + 2 * a], [a + HALF], (1 - z) / 2)
            ),
        ),
    ),
    "jacobi_P": _polynomial(
        sage.jacobi_P,
        LocalForm(
            -1, lambda n, a, b, z: (-1) ** n * sage.jacobi_P(n, b, a, -z, hold=True), _natural
        ),
    ),
    **{name: _confluent(name) for name in ("hermite", "laguerre", "gen_laguerre")},
    "legendre_Q": Behaviour(
        _OUTER,
        (
            LocalForm(
                1,
                lambda n, z: (
                    at_most(1 - z, 1) - log((1 - z) / 2) / 2 - sage.psi(n + 1) - sage.euler_gamma
                ),
            ),
            _parity(sage.legendre_Q, -1, _natural, 1),
            LocalForm(-1, lambda n, z: at_most(1 + z, 0)),
            _TEMPERED,
        ),
    ),
    "elliptic_kc": _elliptic("elliptic_kc", lambda c, L: L + c / 4 * (L - 1), -HALF),
    "elliptic_ec": _elliptic("elliptic_ec", lambda c, L: 1 + c / 2 * (L - HALF), HALF),
    "polylog": Behaviour(
        _FROM_ONE,
        (LocalForm(0, _polylog_at_zero), LocalForm(1, _polylog_at_one), _growth(Far.ANY, 0)),
    ),
    "dilog": Behaviour(
        _FROM_ONE,
        (
            LocalForm(0, lambda z: _polylog_at_zero(2, z)),
            LocalForm(1, lambda z: _polylog_at_one(2, z)),
            _growth(Far.ANY, 0),
        ),
    ),
    "hypergeometric": Behaviour(
        _FROM_ONE,
        (
            LocalForm(1, _gauss, _has_gauss_sum),
            LocalForm(Far.ANY, _TEMPERED.rule, _terminates),
            LocalForm(
                Far.REAL, _TEMPERED.rule, lambda facts, a, b: len(a.operands()) > len(b.operands())
            ),
        ),
        _is_entire_series,
    ),
}

# A series that diverges stands for the function of which it is the asymptotic expansion.
_DIVERGENT = Behaviour(_cut((0, infinity)), (_TEMPERED,), _is_entire_series)


def behaviour_of(function: Any) -> Behaviour | None:
    if name_of(function) == "hypergeometric":
        upper, lower, _ = function.operands()
        if len(upper.operands()) > len(lower.operands()) + 1:
            return _DIVERGENT
    return BEHAVIOURS.get(name_of(function))
