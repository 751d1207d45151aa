"""Series with slow factors: their first terms are added, and their tails have proved bounds."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, log2, prod
from typing import Any

from sage.all import SR, ZZ, PolynomialRing, factorial, matrix

from ...analytic.asymptotics.quantities import (
    Quantity,
    are_equal,
    compare_moduli,
    rational_difference,
)
from ...analytic.continuation.magnitudes import TooWide, balls_of, least, most, widened
from ...constants.balls import enclosure
from ...constants.embedded import EmbeddedField
from ...errors import UnsupportedError
from ...expressions.nodes import brief
from ...limits import check_limit
from ...protocols import Ball, Formula
from ...sequences.data import SequenceData
from .rays import Ray
from .sizes import ONE, ZERO
from .slow_factors import Addend, AnalyticFactor, SlowFactor, ball_of
from .thresholds import BLOCK_DOUBLINGS, FIRST_TERMS, GUARD_BITS, POINT_BITS


def _check_count(count: float) -> None:
    check_limit("terms", count, "the number of terms to add before the tail is small")


def _value_at(factor: SlowFactor, k: Formula, index: int, bits: int) -> Any:
    if (ball := enclosure(factor.formula, bits, {str(k): index})) is None:
        if bits > GUARD_BITS * POINT_BITS:
            raise UnsupportedError(f"cannot compute {brief(factor.formula)} at {k} = {index}")
        raise TooWide
    return ball


def _joint_bound(factors: Sequence[SlowFactor]) -> tuple[int, Any, int]:
    firsts, constants, degrees = zip(*(factor.bound(POINT_BITS) for factor in factors))
    return max(firsts), prod(constants), sum(degrees)


class DecayingSeries:
    """Of an addend whose ``regular`` part has only solutions that decay geometrically."""

    def __init__(self, ray: Ray, addend: Addend, regular: SequenceData) -> None:
        self._ray, self._factors, self._regular = ray, addend.factors, regular.terms.least
        cofactor = ray.read(addend.cofactor)
        self._cofactor = cofactor.terms.least
        self._own, self._numbers = (
            EmbeddedField.of(data.terms.field, data.presentation.constants)
            for data in (cofactor, regular)
        )

    def __call__(self, bits: int) -> Ball:
        ray, field = self._ray, balls_of(bits + GUARD_BITS)
        first = max(_joint_bound(self._factors)[0], ray.start, self._regular.recurrence.settled)
        count = FIRST_TERMS
        while (error := self._tail(first + count)) > -bits:
            _check_count(first - ray.start + (count := count + count // 2))
        total, precision = field.zero(), field.precision()
        for index, term in enumerate(self._cofactor.values(ray.start, first + count), ray.start):
            if term:
                slow = (_value_at(f, ray.index, index, precision) for f in self._factors)
                total += prod(slow, start=field(self._own.ball(term, precision)))
        return widened(total, error)

    def _tail(self, first: int) -> float:
        """
        The logarithm of a bound on the terms from ``first`` on.

        One matrix of balls holds all the later steps of the recurrence, each with the growth of the
        slow factors. So its powers hold their products, and one of these is a contraction.
        """
        equation, field = self._regular.recurrence.equation, balls_of(POINT_BITS)
        if not (order := equation.order):
            return -float("inf")
        _, constant, degree = _joint_bound(self._factors)
        inverse = field(field.base_ring().zero().union(1 / ZZ(first)))
        *lower, leading = (
            PolynomialRing(field, "t")(
                [self._numbers.ball(c[j], POINT_BITS) for j in range(equation.degree, -1, -1)]
            )(inverse)
            for c in equation.coefficients
        )
        rows = [[int(j == i + 1) for j in range(order)] for i in range(order - 1)]
        step = matrix(field, [*rows, [-c / leading for c in lower]]) * (field(degree) / first).exp()
        size = constant * ZZ(first) ** degree
        for _ in range(BLOCK_DOUBLINGS):
            norm = sum(abs(entry) for entry in step.list())
            if 2 * norm < 1:
                window = (self._regular[first + i] for i in range(order))
                size *= 2 * sum(abs(self._numbers.ball(term, POINT_BITS)) for term in window)
                return most(field(size))
            size, step = size * (1 + norm), step * step
        return float("inf")


class AnalyticSeries:
    """
    Of ``ratio^k`` times analytic ``factors``.

    If it diverges, this is its Abel sum, or at the ratio 1 the constant term of its partial sums. Both
    are linear, and agree with the sum where there is one.
    """

    def __init__(self, ray: Ray, ratio: Formula, factors: Sequence[AnalyticFactor]) -> None:
        self._ray, self._ratio, self._factors = ray, ratio, factors
        if compare_moduli(Quantity.written(ratio), ONE) == 1:
            raise UnsupportedError(
                f"parts of {brief(ray.summand)} grow, and cancel; write it without"
            )
        self._is_one = are_equal(Quantity.written(ratio), ONE)
        self._scale = SR.zero().add(*(factor.scale for factor in factors)).expand()
        # The term of the expansion in 1/k that goes with 1/k itself.
        self._pole = rational_difference(Quantity.written(self._scale + 1), ZERO, 1)

    def __call__(self, bits: int) -> Ball:
        bits += GUARD_BITS
        return self._by_zeta_values(bits) if self._is_one else self._by_differences(bits)

    def _values(self, low: int, high: int, bits: int) -> list[Any]:
        _check_count(high - low)
        return [
            prod(_value_at(factor, self._ray.index, index, bits) for factor in self._factors)
            for index in range(low, high)
        ]

    def _by_zeta_values(self, bits: int) -> Ball:
        """The tail is expanded in powers of ``k`` and ``log(k)``, with Cauchy's bound on the rest."""
        field, factors, start = balls_of(bits), self._factors, self._ray.start
        radius, logs = max(f.base.radius for f in factors), sum(f.logs for f in factors)
        first, scale = max(3 * radius + bits // 2, start), ball_of(self._scale, field.precision())
        degree = int(scale.real().upper().ceil()) + logs
        bound = prod(f.series_bound(POINT_BITS) for f in factors) * 2 * (1 + first)
        bound *= ZZ(first) ** degree
        length = max(
            degree + 2, ceil((bits + max(most(field(bound)), 0)) / log2(first / radius)), 1
        )
        ring = PolynomialRing(field, "t")
        series = [ring.one()]
        for parts in (factor.series(ring, length) for factor in factors):
            series = [
                sum(
                    a._mul_trunc_(parts[m - i], length)
                    for i, a in enumerate(series)
                    if 0 <= m - i < len(parts)
                )
                for m in range(len(series) + len(parts) - 1)
            ]
        total = sum(self._values(start, first, field.precision()), field.zero())
        for j in range(length):
            if not all(part[j].is_zero() for part in series):
                is_pole = j == self._pole
                argument = ring([1 if is_pole else j - scale, -1])
                zetas = argument._zeta_series(len(series), field(first), deflate=is_pole)
                total += sum(part[j] * zetas[m] * factorial(m) for m, part in enumerate(series))
        return widened(total, most(field(bound * (ZZ(radius) / first) ** length)))

    def _by_differences(self, bits: int) -> Ball:
        """
        Euler's transformation of the tail, for a ratio ``z`` that is not 1.

        A difference of order ``j`` at ``k`` is at most ``j! * (2/k)^j`` times the largest value within
        ``k/2`` of a later point.
        """
        start, (radius, constant, degree) = self._ray.start, _joint_bound(self._factors)
        z = ball_of(self._ratio, bits + POINT_BITS)
        if (loss := max(0.0, most(z) - least(1 - z))) > bits:
            raise TooWide
        _check_count(2 ** min(loss, 64))
        count = bits // 3 + 2 * degree + 2
        first = max(2 * radius, start, ceil(6 * count * 2**loss))
        while True:
            error = constant * ZZ(2) ** (degree + count) * factorial(count) * (1 + first)
            error *= ZZ(first) ** (degree - count) * abs(z / (1 - z)) ** count * abs(z) ** first
            if (size := most(z.parent()(error))) < -bits:
                break
            _check_count(first := 2 * first)
        field = balls_of(bits + count * (1 + loss) + log2(first))
        z = ball_of(self._ratio, field.precision())
        values = self._values(start, first + count, field.precision())
        # Each power is made anew, since a complex ball widens whenever it is turned.
        total = sum((z**index * c for index, c in enumerate(values[:-count], start)), field.zero())
        differences = values[-count:]
        for j in range(count):
            total += z ** (first + j) / (1 - z) ** (j + 1) * differences[0]
            differences = [b - a for a, b in pairwise(differences)]
        return widened(total, size)
