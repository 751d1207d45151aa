"""
The hypergeometric series that are elementary functions.

A formula in a root ``w`` of ``z`` is the same for each root. On the disc, ``1 - z`` and ``1 + w`` lie
in the right half-plane, so their principal powers and logarithms are the right ones.
"""

from collections.abc import Callable
from functools import partial

from sage.all import QQ, SR, arcsin, arcsinh, arctan, cos, cosh, exp, factorial, log, pi, sin, sinh

from ....protocols import Formula
from ....writing.roots import signed_root
from .arguments import unit_power
from .base_series import HALF, BaseSeries


def by_sign(
    positive: Callable[..., Formula | None], negative: Callable[..., Formula | None]
) -> Callable[..., Formula | None]:
    """A value from its formulas in ``w``, for ``z = w^2`` and for ``z = -w^2``."""

    def value(z: Formula, *free: Formula) -> Formula | None:
        sign, w = signed_root(z, 2)
        return (positive if sign > 0 else negative)(w, *free)

    return value


def root(z: Formula) -> Formula:
    return unit_power(z, HALF)


def _section_of_exp(modulus: int, residue: int, z: Formula) -> Formula:
    """``residue! * sum(sign^k * x^(modulus*k)/(modulus*k + residue)!)``, for ``x = modulus*w``."""
    sign, w = signed_root(z, modulus)
    x, total = modulus * w, SR.zero()
    for j in range(modulus if modulus % 2 else modulus // 2):
        angle = pi * QQ((2 * j + (sign < 0), modulus))
        p, q, c, s = x * cos(angle), x * sin(angle), cos(residue * angle), sin(residue * angle)
        if modulus % 2:
            total += exp(p) * (c * cos(q) + s * sin(q))
        else:  # with the opposite angle
            even, odd = (sinh, cosh) if residue % 2 else (cosh, sinh)
            total += 2 * (c * even(p) * cos(q) + s * odd(p) * sin(q))
    return total * factorial(residue) / (modulus * x**residue)


def _section(modulus: int, residue: int) -> BaseSeries:
    lower = [QQ((residue + i + 1, modulus)) for i in range(modulus)]
    return BaseSeries(lambda: ([], lower), partial(_section_of_exp, modulus, residue))


def _both(value: Callable[..., Formula]) -> Callable[..., Formula | None]:
    """From a formula in ``z``, ``w``, the angle with the sine ``w``, the sine and the cosine."""
    return by_sign(
        lambda w, *free: value(w**2, w, arcsin(w), sin, cos, *free),
        lambda w, *free: value(-(w**2), w, arcsinh(w), sinh, cosh, *free),
    )


ELEMENTARY = (
    BaseSeries(lambda: ([], [1]), exp),
    *(_section(modulus, r) for modulus in (2, 3, 4, 5, 6) for r in range(modulus)),
    BaseSeries(lambda a: ([a], [1]), lambda z, a: unit_power(z, -a), "u"),
    BaseSeries(lambda: ([1, 3 * HALF], [2, 2]), lambda z: -4 * log((1 + root(z)) / 2) / z),
    BaseSeries(lambda: ([HALF, HALF], [1, 3 * HALF]), _both(lambda z, w, t, s, c: t / w)),
    BaseSeries(lambda: ([1], [3 * HALF]), _both(lambda z, w, t, s, c: t / (w * root(z)))),
    BaseSeries(lambda: ([1, 1], [2, 3 * HALF]), _both(lambda z, w, t, s, c: (t / w) ** 2)),
    BaseSeries(
        lambda a: ([a, a + HALF], [1, HALF]),
        by_sign(
            lambda w, a: (unit_power(-w, -2 * a) + unit_power(w, -2 * a)) / 2,
            lambda w, a: cos(2 * a * arctan(w)) * unit_power(-(w**2), -a),
        ),
        "u",
    ),
    BaseSeries(
        lambda a: ([a, a + HALF], [1, 3 * HALF]),
        by_sign(
            lambda w, a: (
                (unit_power(-w, 1 - 2 * a) - unit_power(w, 1 - 2 * a)) / (2 * w * (1 - 2 * a))
            ),
            lambda w, a: (
                sin((2 * a - 1) * arctan(w)) * unit_power(-(w**2), HALF - a) / (w * (2 * a - 1))
            ),
        ),
        "u",
    ),
    BaseSeries(
        lambda a: ([a, a + HALF], [1, 2 * a + 1]),
        lambda z, a: 2 ** (2 * a) * (1 + root(z)) ** (-2 * a),
        "u",
        raising=(1,),
    ),
    BaseSeries(
        lambda a: ([a, a + HALF], [1, 2 * a]),
        lambda z, a: 2 ** (2 * a - 1) * (1 + root(z)) ** (1 - 2 * a) / root(z),
        "u",
        raising=(1,),
    ),
    BaseSeries(
        lambda a: ([a, 1 - a], [1, HALF]),
        _both(lambda z, w, t, s, c, a: c((2 * a - 1) * t) / root(z)),
        "u",
    ),
    BaseSeries(
        lambda a: ([a, 1 - a], [1, 3 * HALF]),
        _both(lambda z, w, t, s, c, a: s((2 * a - 1) * t) / ((2 * a - 1) * w)),
        "u",
    ),
    BaseSeries(lambda a: ([a, -a], [1, HALF]), _both(lambda z, w, t, s, c, a: c(2 * a * t)), "u"),
    BaseSeries(
        lambda a: ([a, 2 - a], [1, 3 * HALF]),
        _both(lambda z, w, t, s, c, a: s((2 * a - 2) * t) / ((2 * a - 2) * w * root(z))),
        "u",
    ),
)
