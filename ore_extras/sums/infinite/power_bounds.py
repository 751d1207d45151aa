"""
Bounds by a power of the index, for all solutions of a recurrence of which none grows faster.

Let ``A`` be the companion matrix, and let the columns of ``F`` be consecutive values of the truncated
formal solutions, without their first monomials and with ``log(k)`` put to 0. Then ``F(k + 1)^-1*A*F(k)``
is the diagonal matrix of the ratios of their exponential parts, plus ``O(1/k)`` [BT1933]_. The constant
in that ``O`` is the exponent of the bound. All are analytic functions of a root ``s`` of ``1/k``.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from math import ceil, lcm
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, RealBallField, matrix

from ...analytic.asymptotics.growth import Growth, growths
from ...analytic.asymptotics.quantities import are_equal, compare_moduli, compare_real_parts
from ...analytic.continuation.magnitudes import TooWide, balls_of
from ...constants.embedded import EmbeddedField
from ...limits import check_limit
from ...protocols import Rational
from ...sequences.data import SequenceData
from .sizes import ONE, ZERO, sizes_of
from .thresholds import FIRST_TERMS, FRAME_BITS, FRAME_TERMS

_Table = list[list[Any]]


def has_power_bound(data: SequenceData) -> bool:
    def is_tame(power: Rational, place: int | None, signs: list[int | None]) -> bool:
        return (power.sign() or place or next(filter(None, signs), 0)) <= 0

    return all(
        is_tame(
            size.power,
            compare_moduli(size.base, ONE),
            [compare_real_parts(size.exponential[p], ZERO) for p in sorted(size.exponential)[::-1]],
        )
        for size in sizes_of(data)
    )


def _closeness(a: Growth, b: Growth) -> Rational:
    """The power of ``1/k`` that two solutions put into the determinant of ``F``."""
    if a.power != b.power or not are_equal(a.base, b.base):
        return -max(a.power, b.power)
    apart = (
        p
        for p in {*a.exponential, *b.exponential}
        if not are_equal(a.exponential.get(p, ZERO), b.exponential.get(p, ZERO))
    )
    return 1 - a.power - max(apart, default=QQ.zero())


def _power(series: Any, exponent: Any, length: int) -> Any:
    return (series._log_series(length) * exponent)._exp_series(length)


def _composed(polynomial: Any, series: Any, length: int) -> Any:
    return reduce(
        lambda p, c: p._mul_trunc_(series, length) + c, polynomial.list()[::-1], 0 * series
    )


def _times(left: _Table, right: _Table, length: int) -> _Table:
    return [
        [sum(a._mul_trunc_(b, length) for a, b in zip(row, column)) for column in zip(*right)]
        for row in left
    ]


def _adjugate(table: _Table, length: int) -> tuple[_Table, Any]:
    """It and the determinant, up to one sign, by Le Verrier's method, which needs no pivots."""
    ring, size = table[0][0].parent(), len(table)
    product, trace = [[ring.zero()] * size] * size, -ring.one()
    for count in range(1, size + 1):
        adjugate = [
            [c - trace * int(i == j) for j, c in enumerate(row)] for i, row in enumerate(product)
        ]
        product = _times(table, adjugate, length)
        trace = sum(product[i][i] for i in range(size)) / count
    return adjugate, trace


def _largest(sizes: Sequence[Any]) -> Any:
    return reduce(lambda a, b: a.max(b), sizes)


class PowerBound:
    """For ``first <= start <= k``, the term ``k`` is at most ``constant(start) * k^degree``."""

    def __init__(self, data: SequenceData) -> None:
        self._terms = data.terms.least
        self._numbers = EmbeddedField.of(self._terms.field, data.presentation.constants)
        self._equation, self._field = self._terms.recurrence.equation, balls_of(FRAME_BITS)
        self._ring = PolynomialRing(self._field, "s")
        rough = growths(self._equation, self._numbers, 0)
        closeness = sum((_closeness(*pair) for pair in combinations(rough, 2)), QQ.zero())
        self._solutions = growths(self._equation, self._numbers, int(closeness.ceil()) + 2)
        self._root = lcm(*(y.ramification for y in rough))
        self._valuation = int(closeness * self._root)
        self._frame = [
            [self._entry(y, steps) for y in self._solutions] for steps in range(len(rough))
        ]
        self._at_zero = self._defects(self._field.zero())
        self.first = max(FIRST_TERMS, self._terms.recurrence.settled)
        # The bound falls to a limit as the start grows.
        while (rate := self._rate(self.first)) is None or rate > self.first / FIRST_TERMS:
            self.first *= 2
            check_limit("terms", self.first, "the number of terms before their growth settles")
        self.degree = ceil(rate)

    def constant(self, start: int) -> Any:
        s, field = self._field(start) ** QQ((-1, self._root)), self._field
        values = self._terms.values(start, start + len(self._frame))
        window = matrix(field, [[self._numbers.ball(u, FRAME_BITS)] for u in values])
        try:
            weights = ~matrix(field, [[f(s) for f in row] for row in self._frame]) * window
        except (ArithmeticError, ValueError):
            raise TooWide from None
        width = sum(abs(f(self._range(start))) for f in self._frame[0])
        return _largest([abs(c) for c in weights.list()]) * width / ZZ(start - 1) ** self.degree

    def _range(self, first: int) -> Any:
        """A ball with all the values of ``s`` from this index on."""
        end = RealBallField(FRAME_BITS)(first) ** QQ((-1, self._root))
        return self._field(end.union(end.parent().zero()))

    def _entry(self, y: Growth, steps: int) -> Any:
        ring, q = self._ring, self._root
        length, s = self._valuation + 2 * q, ring.gen()
        line, total = 1 + steps * s**q, ring.zero()
        for drop, logs, weight in y.monomials():
            term = _power(line, y.exponent.ball(FRAME_BITS) - drop, length).shift(int(drop * q))
            total += term * line._log_series(length) ** logs * y.field.ball(weight, FRAME_BITS)
        exponent = y.power * sum(((1 + i * s**q)._log_series(length) for i in range(steps)), 0 * s)
        for p, c in y.exponential.items():
            pole = int(p * q)
            growth = _power(line, p, length + pole).shift(-q).shift(q - pole)
            exponent += growth * c.ball(FRAME_BITS)
        total *= exponent._exp_series(length) * y.base.ball(FRAME_BITS) ** steps
        return total.shift(int(-y.power * q * steps)).truncate(length)

    def _ratio(self, y: Growth, s: Any, length: int) -> Any:
        """Its entry in the diagonal matrix."""
        q, exponent = self._root, s.parent().zero()
        for p, c in y.exponential.items():
            exponent += s ** int(q * (1 - p)) * (p * c.ball(FRAME_BITS))
        return exponent._exp_series(length) * s ** int(-y.power * q) * y.base.ball(FRAME_BITS)

    def _shrinks(self, y: Growth, span: Any) -> bool:
        """Whether that entry stays in the closed unit disc."""
        if y.power or compare_moduli(y.base, ONE):
            return bool(abs(self._ratio(y, self._ring(span), 1)[0]) < 1)
        real = {p: c for p, c in y.exponential.items() if compare_real_parts(c, ZERO)}
        parts = (
            p * c.ball(FRAME_BITS) * span ** int(self._root * (max(real) - p))
            for p, c in real.items()
        )
        return not real or bool(self._field(sum(parts)).real() < 0)

    def _defects(self, point: Any) -> tuple[_Table, Any]:
        """The numerators and the denominator of the ``O(1/k)``, as Taylor series at a point."""
        q, degree = self._root, self._equation.degree
        length, s = self._valuation + q + FRAME_TERMS + 1, self._ring([point, 1])
        later = s * _power(1 + s**q, QQ((-1, q)), length)
        *others, leading = (
            _composed(
                self._ring(
                    [self._numbers.ball(c[degree - i], FRAME_BITS) for i in range(degree + 1)]
                ),
                s**q,
                length,
            )
            for c in self._equation.coefficients
        )
        frame, next_frame = (
            [[_composed(f, z, length) for f in row] for row in self._frame] for z in (s, later)
        )
        moved = [[leading * f for f in row] for row in frame[1:]]
        moved += _times([[-c for c in others]], frame, length)
        adjugate, determinant = _adjugate(next_frame, length)
        defects, bottom = _times(adjugate, moved, length), leading._mul_trunc_(determinant, length)
        for j, y in enumerate(self._solutions):
            defects[j][j] -= bottom._mul_trunc_(self._ratio(y, s, length), length)
        return defects, bottom

    def _rate(self, first: int) -> float | None:
        """A bound from this index on for ``k`` times the norm of the ``O(1/k)``."""
        span = self._range(first)
        if not all(self._shrinks(y, span) for y in self._solutions):
            return None

        def divided(at_zero: Any, on_span: Any, power: int) -> Any:
            """The values of a multiple of this power of ``s``, without it, by Taylor's theorem."""
            assert all(at_zero[i].contains_zero() for i in range(power))
            head = [at_zero[power + i] for i in range(FRAME_TERMS)]
            return abs(self._ring([*head, on_span[power + FRAME_TERMS]])(span))

        defects, bottom = self._defects(span)
        sums = [
            sum(divided(*pair, self._valuation + self._root) for pair in zip(*rows))
            for rows in zip(self._at_zero[0], defects)
        ]
        size = divided(self._at_zero[1], bottom, self._valuation)
        rate = _largest(sums) / size
        return float(rate.upper()) if size > 0 and rate.is_finite() else None
