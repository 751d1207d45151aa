r"""
How far a local series may be summed, and bounds on its tail and on the growth of errors.

At an ordinary or a regular singular point, an operator of order ``r`` is a multiple of
``sum(a[i][j] * t^j * ff(t*Dt, i))``, where ``ff`` is the falling factorial and ``a[r][0] = 1``.
A solution is the last coefficient in ``z`` of ``sum(U[n] * t^(e + n + z))``, where ``U[n]`` is a
polynomial modulo a power of ``z``. That power is above the first only where there are logarithms. Then

    sum(b[j](e + n - j + z) * U[n - j]) = 0,    with    b[j](m) = sum(a[i][j] * ff(m, i)).

Let ``v[n]`` be the sum of the moduli of the coefficients of ``U[n] * h^n``. This norm is
submultiplicative, so ``v[n] <= sum(c[j](n) * v[n - j])`` over ``j >= 1``, for any bounds ``c[j](n)`` on
``h^j * b[j]/b[0]``. That is a majorant as in [Mez2019]_, taken on the recurrence itself. Ours decrease
with ``n``, and a step is so short that in the end ``sum(c[j] * MARGIN^j) <= 1``. From there on the terms
fall at least as the powers of ``1/MARGIN``.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, comb, inf, log2
from operator import mul

from ...invariants import has_rules
from .magnitudes import SLACK, log_sum
from .thresholds import LEADING_SHARE, MARGIN

# The logarithms of bounds on the ``a[i][j]``, for ``j >= 1``: the entry at 0 is that of ``j = 1``.
Sizes = Sequence[Sequence[float]]
_LOG_MARGIN = log2(MARGIN)
# No bound is smaller, so that none is lost to underflow.
_FLOOR = -400.0
# How exactly the reach is found.
_TOLERANCE = 0.02


def _radius(sizes: Sequence[float], bound: float) -> float:
    """A nearly largest radius at which a polynomial without constant term keeps the bound."""
    terms = [(j, size) for j, size in enumerate(sizes, 1) if size > -inf]
    if not terms:
        return inf
    radius = min([(bound - size) / j for j, size in terms])
    # Newton's method comes from above, and the slope is at least 1.
    while True:
        shares = [2.0 ** (size + j * radius - bound) for j, size in terms]
        if (excess := log2(total := sum(shares))) < _TOLERANCE:
            return radius - max(excess, 0)
        radius -= excess * total / sum([j * share for (j, _), share in zip(terms, shares)])


def free_reach(sizes: Sizes) -> float:
    """The longest step for the leading coefficient. It has no other root within ``MARGIN`` of these."""
    return _radius(sizes[-1], log2(LEADING_SHARE)) - _LOG_MARGIN


def growth_reach(sizes: Sizes, growth: float) -> float:
    """The longest step in which solutions grow by about ``exp(growth)``."""
    order = len(sizes) - 1
    radii = [_radius(row, (order - i) * log2(growth)) for i, row in enumerate(sizes[:-1])]
    return min(radii, default=inf) - _LOG_MARGIN


def expected_growth(sizes: Sizes, step: float) -> float:
    """About the logarithm of the growth of the majorant in a step. It only chooses the precision."""
    order = len(sizes) - 1
    totals = [log_sum([size + j * step for j, size in enumerate(row, 1)]) for row in sizes[:-1]]
    return 3 * sum([2.0 ** (total / (order - i)) for i, total in enumerate(totals)])


@has_rules
@dataclass(frozen=True)
class Exponents:
    """
    Bounds for the series of one exponent ``e``: ``size`` on the norm of ``e + z``, and the increasing
    ``gaps`` on the real part of ``f - e`` plus the norm of ``z``, for each root ``f`` of ``b[0]``.
    """

    size: float
    gaps: Sequence[float]

    def _check_rules(self) -> None:
        assert self.size >= 0 and list(self.gaps) == sorted(self.gaps)

    @property
    def first(self) -> int:
        """The first index at which the ``weights`` hold."""
        # The norm of e + z + n - j - l is at most size + n - l if n >= 2*l, or if e + z is zero.
        return max(len(self.gaps) * (2 if self.size else 1), ceil(self.gaps[-1] + 0.5))

    def weights(self, n: int) -> list[float]:
        """
        For each ``i``, the logarithm of a bound on ``ff(e + m - j + z, i) / b[0](e + m + z)``.

        It holds for all ``m >= n``, since each quotient of two linear factors is monotonic.
        """
        weights = [-sum([log2(n - gap) for gap in self.gaps])]
        for i, gap in enumerate(self.gaps):
            weights.append(weights[-1] + log2(max(n + self.size - i, n - gap)))
        return weights


class Majorant:
    """For a step of at most the size ``step``, which is within the :func:`free_reach`."""

    def __init__(self, sizes: Sizes, step: float, exponents: Exponents) -> None:
        self._exponents, self.lags = exponents, max(map(len, sizes))
        rows = [[size + j * step + SLACK for j, size in enumerate(row, 1)] for row in sizes]
        self._totals = [
            log_sum([size + j * _LOG_MARGIN for j, size in enumerate(row, 1)]) for row in rows
        ]
        assert self._totals[-1] < log2((1 + LEADING_SHARE) / 2), "the step is too long"
        self._rows = rows

    @cached_property
    def settled(self) -> int:
        """From this index on, the majorant falls as the powers of ``1/MARGIN``."""
        n = self._exponents.first
        while log_sum([w + t for w, t in zip(self._exponents.weights(n), self._totals)]) > -SLACK:
            n += 1 + n // 2
        return n

    def tail(self, n: int, k: int) -> float:
        """
        Of a bound on the sum of ``binomial(m, k) * v[m]`` over ``m >= n``, for a settled ``n``, where
        ``v`` is at most 1 in the window before it.
        """
        assert n >= self.settled
        # The sum of binomial(n + i, k) / MARGIN^i, by Vandermonde's identity.
        terms = [log2(comb(n, k - i)) - (i + 1) * log2(MARGIN - 1) for i in range(k + 1)]
        return log_sum(terms) + SLACK

    def errors(self, first: int, stop: int, count: int) -> list[tuple[float, float]]:
        """
        What errors of the terms add to the sums of ``binomial(n, k) * U[n] * h^n`` over ``n >= first``.

        For each ``k`` below the ``count``, the logarithms of two bounds: for errors up to 1 in the
        window before ``first``, and for a new error up to 1 at each index before ``stop``.
        """
        settled = max(self.settled, first)
        stop, peak = max(stop, settled), self._peak(first, settled)
        # Each new error spreads no worse than a window of them. Once settled, they fall geometrically.
        level = log2(2.0**-peak / (1 - 1 / MARGIN) + settled - first) + peak
        return [
            (
                peak + log_sum([log2(comb(settled, k + 1)), self.tail(settled, k)]),
                level + log_sum([log2(comb(stop, k + 1)), self.tail(stop, k)]),
            )
            for k in range(count)
        ]

    def _peak(self, first: int, stop: int) -> float:
        """Of a bound on the terms before ``stop``, where those before any index are at most 1."""
        assert first >= self._exponents.first
        columns = [[0.0] * len(self._rows) for _ in range(self.lags)]
        for i, (row, total) in enumerate(zip(self._rows, self._totals)):
            for j, size in enumerate(row):
                if size > -inf:
                    columns[j][i] = 2.0 ** max(size - total, _FLOOR)
        # The newest term comes first, and is the largest, so the window is kept over it.
        window, peak, n = [1.0] * self.lags, 0.0, first
        while n < stop:
            weights = [w + t for w, t in zip(self._exponents.weights(n), self._totals)]
            scale = max(0.0, *weights)
            shares = [2.0 ** max(weight - scale, _FLOOR) for weight in weights]
            factors = [sum(map(mul, column, shares)) for column in columns]
            if log2(sum(factors) + 2.0**_FLOOR) + scale <= 0:
                break
            # The bounds decrease, so those at one index serve for the next few.
            for _ in range(length := min(1 + n // 4, stop - n)):
                ratio = max(0.0, log2(sum(map(mul, factors, window)) + 2.0**_FLOOR) + scale)
                shrink = 2.0 ** max(-ratio, _FLOOR)
                window = [1.0, *[v * shrink for v in window[:-1]]]
                peak += ratio + 2.0**-20
            n += length
        return peak + SLACK
