"""Series in a small argument ``w``, each with a proved bound on its remainder."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import NamedTuple

from sage.all import SR, ZZ, prod, zeta

from ...functions.rules import is_natural
from ...protocols import Ball, BallField, Formula
from .scales import TooFar
from .thresholds import TERMS_PER_UNIT
from .trees import constant_ball


class OuterSeries(NamedTuple):
    """
    ``truncated(n, W)`` gives ``m`` first coefficients, where ``m`` is about ``n``, and a number ``M``
    such that the remainder is at most ``M |w|^m`` for ``|w| <= W``. ``exact(k)`` is a coefficient.
    """

    truncated: Callable[[int, Ball], tuple[list[Ball], Ball]]
    exact: Callable[[int], Formula]


def geometric_sum(ratio: Ball) -> Ball:
    if not 16 * ratio < 15:
        raise TooFar
    return ~(1 - ratio)


def degree_of(upper: Sequence[Formula]) -> int | None:
    """Of a hypergeometric series that is a polynomial."""
    return min((-int(ZZ(a)) for a in upper if is_natural(-a)), default=None)


def hypergeometric_series(
    upper: Sequence[Formula], lower: Sequence[Formula], field: BallField, is_slope: bool = False
) -> OuterSeries:
    """
    A series that converges, or ``2F0``. In the slope, each term has its logarithmic derivative.

    Past the last term that is kept, the quotients of terms are bounded factor by factor.
    """
    lower, degree = [*lower, SR(1)], None if is_slope else degree_of(upper)
    tops, bottoms = ([constant_ball(c, field) for c in side] for side in (upper, lower))
    signed = [(c, 1) for c in tops] + [(c, -1) for c in bottoms]

    def truncated(count: int, reach: Ball) -> tuple[list[Ball], Ball]:
        count = max([count, *(ceil(1 - 2 * float(c.real())) for c in bottoms + tops * is_slope)])
        if len(tops) > len(bottoms) and degree is None and count * reach > TERMS_PER_UNIT:
            raise TooFar
        term, weight, found = field.one(), field(int(not is_slope)), list[Ball]()
        for k in range(count):
            found.append(term * weight)
            if k == degree:
                return found, 0 * reach
            for a in tops:
                term *= a + k
            for b in bottoms:
                term /= b + k
            weight += sum(sign * ~(c + k) for c, sign in signed) if is_slope else 0
        if len(tops) > len(bottoms):
            return found, term.above_abs() * _olver_factor(tops[0], tops[1], count, reach)
        ratio = reach / prod(count + b.real() for b in bottoms[len(tops) :])
        for a, b in zip(tops, bottoms):
            ratio *= ((count + a.above_abs()) / (count + b.real())).max(1)
        total = geometric_sum(ratio)
        step = sum(~(count + c.real()) for c, _ in signed) if is_slope else 0
        return found, term.above_abs() * total * (weight.above_abs() + step * ratio * total)

    def exact(k: int) -> Formula:
        term = prod(a + j for a in upper for j in range(k)) / SR(
            prod(b + j for b in lower for j in range(k))
        )
        if not is_slope:
            return term
        return term * sum(
            sum(1 / (a + j) for a in upper) - sum(1 / (b + j) for b in lower) for j in range(k)
        )

    return OuterSeries(truncated, exact)


def _olver_factor(a: Ball, other: Ball, count: int, reach: Ball) -> Ball:
    """
    The remainder of ``2F0(a, other; w) = z^a U(a, b, z)`` over its first term, for ``z = -1/w``.

    This is Olver's bound, DLMF 13.7.5, for the worst of its regions, and with ``n + 1`` for ``chi(n)``.
    It holds up to both sides of the cut.
    """
    b = 1 + a - other
    if not 4 * (sigma := (b - 2 * a).above_abs() * reach) < 1:
        raise TooFar
    nu = 1 + 2 * sigma**2
    sigma *= nu
    alpha = ~(1 - sigma)
    rho = (2 * a * (a - b) + b).above_abs() / 2 + sigma * (1 + sigma / 4) * alpha**2
    first, last = ((n + 1 + sigma * nu**2 * n) * nu**n for n in (1, count))
    return 2 * alpha * last * (2 * alpha * rho * first * nu * reach).exp()


def zeta_values(s: int, field: BallField) -> OuterSeries:
    """By the functional equation of zeta, the coefficient of ``w^k`` is at most ``2 * 6^(s - k)``."""

    def exact(k: int) -> Formula:
        return SR(0) if k == s - 1 else SR(zeta(ZZ(s - k))) / ZZ(k).factorial()

    def truncated(count: int, reach: Ball) -> tuple[list[Ball], Ball]:
        error = 2 * ZZ(6) ** (s - count) * geometric_sum(reach / 6)
        return [constant_ball(exact(k), field) for k in range(count)], error

    return OuterSeries(truncated, exact)
