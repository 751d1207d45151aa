"""
The functions that formulas may hold. To add one, add a row; a test checks each row numerically.

A rule is a function of the operands that returns a formula. It may use any function of this table.
A function with an index is held there, since at special indices Sage's evaluation fails, gives a float,
or takes another branch, as for ``bessel_J(1/2, z)`` at a negative ``z``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sage import all as sage
from sage.all import SR, ZZ, I, exp, pi, sqrt
from sage.functions.airy import airy_ai_simple, airy_bi_simple
from sage.functions.gamma import gamma1, gamma_inc, gamma_inc_lower, psi1, psi2
from sage.functions.log import harmonic_m1, harmonic_number, ln
from sage.functions.other import binomial
from sage.structure.element import Expression

from ..constants.principal import principal_power
from .ladders import GEGENBAUER, JACOBI, LAGUERRE, Ladder

Rule = Callable[..., Any]


@dataclass(frozen=True)
class Row:
    """
    The last operand is the argument, if there is a ``derivative``.

    ``recurrence`` gives ``(c0, ..., cr, b)`` with ``sum(ci * F(index + i)) = b``, for the operand at
    ``index``. ``steps[place]`` has the rules for ``F`` with the operand there raised and lowered by 1.
    Other operands must be constants that meet ``condition``. ``values`` has rules, in the other
    operands, for arguments at which these degenerate, and a ``ladder`` serves for indices at which they
    do. ``logarithm`` is ``(c, rule)`` if ``exp(c * F)`` is the algebraic function that the rule gives.
    """

    function: Any
    arity: int
    derivative: Rule | None = None
    recurrence: Rule | None = None
    index: int = 0
    steps: dict[int, tuple[Rule, Rule]] = field(default_factory=dict)
    condition: Callable[..., bool] | None = None
    values: dict[Any, Rule] = field(default_factory=dict)
    ladder: Ladder | None = None
    logarithm: tuple[Any, Rule] | None = None

    def held(self, *operands: Any) -> Any:
        return self.function(*operands, hold=True)


def _binomial(top: Any, bottom: Any) -> Any:
    if top.is_integer() and top.is_numeric() and ZZ(top) < 0:
        return (-1) ** bottom * _binomial(bottom - top - 1, bottom)
    below = [(bottom + 1).expand(), (top - bottom + 1).expand()]
    if any(b.is_numeric() and b.is_integer() and ZZ(b) <= 0 for b in below):
        return SR.zero()
    return _held(top + 1) / (_held(below[0]) * _held(below[1]))


def _held(argument: Any) -> Any:
    return gamma1(argument, hold=True)


# Functions that are read as other formulas: name -> (function, rule).
SYNONYMS: dict[str, tuple[Any, Any]] = {
    function.name(): (function, rule)
    for function, rule in [
        (sage.factorial, lambda z: _held(z + 1)),
        (binomial, _binomial),
        (sage.beta, lambda a, b: _held(a) * _held(b) / _held(a + b)),
        (sage.sin, lambda z: (exp(I * z, hold=True) - exp(-I * z, hold=True)) / (2 * I)),
        (sage.cos, lambda z: (exp(I * z, hold=True) + exp(-I * z, hold=True)) / 2),
        (sage.sinh, lambda z: (exp(z, hold=True) - exp(-z, hold=True)) / 2),
        (sage.cosh, lambda z: (exp(z, hold=True) + exp(-z, hold=True)) / 2),
        (sage.erfc, lambda z: 1 - sage.erf(z)),
        (sage.exp_integral_e1, lambda z: sage.exp_integral_e(1, z)),
        (sage.hypergeometric_M, lambda a, b, z: sage.hypergeometric([a], [b], z)),
    ]
}


def _integral(function: Any, derivative: Rule) -> Row:
    return Row(function, 1, derivative)


def _inverse(function: Any, derivative: Rule, unit: Any, exponential: Rule) -> Row:
    return Row(function, 1, derivative, logarithm=(SR(unit), exponential))


def _sinh_arccosh(z: Expression, power: int = 1) -> Expression:
    """``sqrt(z - 1) * sqrt(z + 1)`` to this power."""
    return principal_power(z - 1, SR(power) / 2) * principal_power(z + 1, SR(power) / 2)


def _bessel(F: Any, slope: int, sign: int, offset: int = 0) -> Row:
    """``F' = n/z F + slope F(n + 1)``, and the recurrence has ``sign`` at its last term."""
    return Row(
        F,
        2,
        lambda n, z: n / z * F(n, z, hold=True) + slope * F(n + 1, z, hold=True),
        lambda n, z: (1, slope * sign * (2 * n + 2 + offset) / z, sign, 0),
    )


def _legendre(F: Any) -> Row:
    return Row(
        F,
        2,
        lambda n, z: (n + 1) * (z * F(n, z, hold=True) - F(n + 1, z, hold=True)) / (1 - z**2),
        lambda n, z: (n + 1, -(2 * n + 3) * z, n + 2, 0),
    )


def _incomplete_gamma(F: Any, sign: int) -> Row:
    return Row(
        F,
        2,
        lambda a, z: sign * principal_power(z, a - 1) * exp(-z),
        lambda a, z: (a, -1, sign * principal_power(z, a) * exp(-z)),
    )


def _jacobi_recurrence(n: Any, a: Any, b: Any, z: Any) -> Sequence[Any]:
    s = 2 * n + a + b
    middle = -(s + 3) * ((s + 2) * (s + 4) * z + a**2 - b**2)
    return (
        2 * (n + a + 1) * (n + b + 1) * (s + 4),
        middle,
        2 * (n + 2) * (n + a + b + 2) * (s + 2),
        0,
    )


def _jacobi_derivative(n: Any, a: Any, b: Any, z: Any) -> Any:
    s = 2 * n + a + b + 2
    both = (a - b + s * z) * P(n, a, b, z) - 2 * (n + 1) * P(n + 1, a, b, z)
    return (n + a + b + 1) * both / (s * (1 - z**2))


def _jacobi_steps(place: int) -> tuple[Rule, Rule]:
    sign = 1 if place == 2 else -1

    def up(n: Any, a: Any, b: Any, z: Any) -> Any:
        both = (n + (a, b)[place - 1] + 1) * P(n, a, b, z) + sign * (n + 1) * P(n + 1, a, b, z)
        return 2 * both / ((2 * n + a + b + 2) * (1 + sign * z))

    def down(n: Any, a: Any, b: Any, z: Any) -> Any:
        both = (n + a + b) * P(n, a, b, z) + sign * (n + (b, a)[place - 1]) * P(n - 1, a, b, z)
        return both / (2 * n + a + b)

    return up, down


def _is_natural(value: Any) -> bool:
    return bool(value.is_numeric() and value.is_integer() and ZZ(value) >= 0)


P, C, L = (partial(F, hold=True) for F in (sage.jacobi_P, sage.gegenbauer, sage.gen_laguerre))
T, U, H = (partial(F, hold=True) for F in (sage.chebyshev_T, sage.chebyshev_U, sage.hermite))
L0, En, B = (partial(F, hold=True) for F in (sage.laguerre, sage.exp_integral_e, binomial))
K, E = sage.elliptic_kc, sage.elliptic_ec

_ROWS = [
    _inverse(ln, lambda z: 1 / z, 1, lambda z: z),
    _inverse(sage.arcsin, lambda z: 1 / sqrt(1 - z**2), I, lambda z: sqrt(1 - z**2) + I * z),
    _inverse(sage.arccos, lambda z: -1 / sqrt(1 - z**2), I, lambda z: z + I * sqrt(1 - z**2)),
    _inverse(sage.arctan, lambda z: 1 / (1 + z**2), 2 * I, lambda z: (1 + I * z) / (1 - I * z)),
    _inverse(sage.arccot, lambda z: -1 / (1 + z**2), 2 * I, lambda z: (z + I) / (z - I)),
    _inverse(
        sage.arcsec,
        lambda z: 1 / (z**2 * sqrt(1 - 1 / z**2)),
        I,
        lambda z: 1 / z + I * sqrt(1 - 1 / z**2),
    ),
    _inverse(
        sage.arccsc,
        lambda z: -1 / (z**2 * sqrt(1 - 1 / z**2)),
        I,
        lambda z: sqrt(1 - 1 / z**2) + I / z,
    ),
    _inverse(sage.arcsinh, lambda z: 1 / sqrt(1 + z**2), 1, lambda z: z + sqrt(1 + z**2)),
    _inverse(sage.arccosh, lambda z: _sinh_arccosh(z, -1), 1, lambda z: z + _sinh_arccosh(z)),
    _inverse(sage.arctanh, lambda z: 1 / (1 - z**2), 2, lambda z: (1 + z) / (1 - z)),
    _inverse(sage.arccoth, lambda z: 1 / (1 - z**2), 2, lambda z: (z + 1) / (z - 1)),
    _inverse(
        sage.arcsech,
        lambda z: -_sinh_arccosh(1 / z, -1) / z**2,
        1,
        lambda z: 1 / z + _sinh_arccosh(1 / z),
    ),
    _inverse(
        sage.arccsch,
        lambda z: -1 / (z**2 * sqrt(1 + 1 / z**2)),
        1,
        lambda z: 1 / z + sqrt(1 + 1 / z**2),
    ),
    _integral(sage.dilog, lambda z: -ln(1 - z) / z),
    _integral(sage.erf, lambda z: 2 * exp(-(z**2)) / sqrt(pi)),
    _integral(sage.erfi, lambda z: 2 * exp(z**2) / sqrt(pi)),
    _integral(sage.fresnel_sin, lambda z: sage.sin(pi * z**2 / 2)),
    _integral(sage.fresnel_cos, lambda z: sage.cos(pi * z**2 / 2)),
    _integral(sage.Ei, lambda z: exp(z) / z),
    _integral(sage.sin_integral, lambda z: sage.sin(z) / z),
    _integral(sage.cos_integral, lambda z: sage.cos(z) / z),
    _integral(sage.sinh_integral, lambda z: sage.sinh(z) / z),
    _integral(sage.cosh_integral, lambda z: sage.cosh(z) / z),
    Row(airy_ai_simple, 1, sage.airy_ai_prime),
    Row(airy_bi_simple, 1, sage.airy_bi_prime),
    Row(sage.airy_ai_prime, 1, lambda z: z * sage.airy_ai(z)),
    Row(sage.airy_bi_prime, 1, lambda z: z * sage.airy_bi(z)),
    Row(K, 1, lambda m: (E(m) - (1 - m) * K(m)) / (2 * m * (1 - m))),
    Row(E, 1, lambda m: (E(m) - K(m)) / (2 * m)),
    _bessel(sage.bessel_J, -1, 1),
    _bessel(sage.bessel_Y, -1, 1),
    _bessel(sage.hankel1, -1, 1),
    _bessel(sage.hankel2, -1, 1),
    _bessel(sage.bessel_I, 1, -1),
    _bessel(sage.bessel_K, -1, -1),
    _bessel(sage.spherical_bessel_J, -1, 1, offset=1),
    _bessel(sage.spherical_bessel_Y, -1, 1, offset=1),
    Row(
        sage.exp_integral_e,
        2,
        lambda n, z: ((n - 1) * En(n, z) - exp(-z)) / z,
        lambda n, z: (z, n, exp(-z)),
        values={0: lambda n: 1 / (n - 1)},
    ),
    _incomplete_gamma(gamma_inc, -1),
    _incomplete_gamma(gamma_inc_lower, 1),
    Row(
        sage.polylog,
        2,
        lambda s, z: (sage.polylog(s - 1, z) if ZZ(s) > 1 else z / (1 - z)) / z,
        condition=lambda s, z: _is_natural(s - 1),
    ),
    _legendre(sage.legendre_P),
    _legendre(sage.legendre_Q),
    Row(
        sage.chebyshev_T,
        2,
        lambda n, z: n * (z * T(n, z) - T(n + 1, z)) / (1 - z**2),
        lambda n, z: (1, -2 * z, 1, 0),
    ),
    Row(
        sage.chebyshev_U,
        2,
        lambda n, z: ((n + 2) * z * U(n, z) - (n + 1) * U(n + 1, z)) / (1 - z**2),
        lambda n, z: (1, -2 * z, 1, 0),
    ),
    Row(
        sage.hermite,
        2,
        lambda n, z: 2 * z * H(n, z) - H(n + 1, z),
        lambda n, z: (2 * n + 2, -2 * z, 1, 0),
    ),
    Row(
        sage.gen_laguerre,
        3,
        lambda n, a, z: ((n + 1) * L(n + 1, a, z) - (n + a + 1 - z) * L(n, a, z)) / z,
        lambda n, a, z: (n + a + 1, z - 2 * n - a - 3, n + 2, 0),
        steps={
            1: (
                lambda n, a, z: ((n + a + 1) * L(n, a, z) - (n + 1) * L(n + 1, a, z)) / z,
                lambda n, a, z: L(n, a, z) - L(n - 1, a, z),
            )
        },
        values={0: lambda n, a: B(n + a, n)},
        ladder=LAGUERRE,
    ),
    Row(
        sage.laguerre,
        2,
        lambda n, z: ((n + 1) * L0(n + 1, z) - (n + 1 - z) * L0(n, z)) / z,
        lambda n, z: (n + 1, z - 2 * n - 3, n + 2, 0),
    ),
    Row(
        sage.gegenbauer,
        3,
        lambda n, a, z: ((n + 2 * a) * z * C(n, a, z) - (n + 1) * C(n + 1, a, z)) / (1 - z**2),
        lambda n, a, z: (n + 2 * a, -2 * (n + a + 1) * z, n + 2, 0),
        steps={
            1: (
                lambda n, a, z: (
                    ((n + 2 * a) * C(n, a, z) - (n + 1) * z * C(n + 1, a, z)) / (2 * a * (1 - z**2))
                ),
                lambda n, a, z: (a - 1) * (C(n, a, z) - C(n - 2, a, z)) / (n + a - 1),
            )
        },
        values={1: lambda n, a: B(n + 2 * a - 1, n)},
        ladder=GEGENBAUER,
    ),
    Row(
        sage.jacobi_P,
        4,
        _jacobi_derivative,
        _jacobi_recurrence,
        steps={p: _jacobi_steps(p) for p in (1, 2)},
        values={1: lambda n, a, b: B(n + a, n)},
        ladder=JACOBI,
    ),
    Row(harmonic_m1, 1, recurrence=lambda z: (-1, 1, 1 / (z + 1))),
    Row(
        harmonic_number,
        2,
        recurrence=lambda z, m: (-1, 1, 1 / (z + 1) ** m),
        condition=lambda z, m: _is_natural(m),
    ),
    Row(psi1, 1, recurrence=lambda z: (-1, 1, 1 / z)),
    Row(
        psi2,
        2,
        recurrence=lambda m, z: (-1, 1, (-1) ** m * sage.factorial(m) / z ** (m + 1)),
        index=1,
        condition=lambda m, z: _is_natural(m),
    ),
]

ROWS = {(row.function.name(), row.arity): row for row in _ROWS}
