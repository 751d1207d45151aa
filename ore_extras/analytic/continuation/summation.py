"""Sums the series at one centre, in the fastest way that its numbers allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, inf, log2
from operator import mul
from typing import Any

from sage.all import PolynomialRing

from ...constants.embedded import EmbeddedField
from ...limits import check_limit
from ...protocols import Ball, BallField, Constant
from .discs import Disc
from .fixed_point import fixed_point_sums
from .integer_steps import IntegerSteps, coordinates_in, integer_steps
from .locations import Location, difference
from .magnitudes import LARGEST, TooWide, balls_of, least, most, spread
from .majorants import Exponents, Majorant
from .splitting import split_sums
from .terms import Term, added, norm_of, with_tails
from .thresholds import (
    KEPT_BITS,
    MARGIN,
    SPLITTING_BITS,
    SPLITTING_BITS_IN_A_FIELD,
    SPLITTING_POWER,
)

# It sets the tolerance of a series that is zero.
_SIZE_OF_ZERO = -LARGEST / 2


@dataclass(frozen=True)
class DiscSeries:
    """
    The series ``sum(U[n] * t^(exponent + n + z))`` in a disc, modulo ``z^depth``; see :mod:`.majorants`.

    The ``numbers`` hold the equation and the exponent, and the centre unless that is a Gaussian rational
    or lies in no field.
    """

    disc: Disc
    numbers: EmbeddedField
    exponents: Exponents
    exponent: Constant | int = 0
    depth: int = 1

    @classmethod
    def ordinary(cls, disc: Disc) -> "DiscSeries":
        return cls(disc, disc.equation.numbers, Exponents(0, range(disc.equation.order)))

    def sums(
        self, heads: Sequence[Sequence[Term]], target: Location, step: Ball, count: int, bits: int
    ) -> list[list[Term]]:
        """
        For each series, the sums of ``binomial(n, k) * U[n] * h^(n - k)`` for ``k < count``.

        The ``heads`` have their first terms, equally many, and past all the exponents. The ``step`` is
        ``h = target - centre``, within the reach of the disc, and within half of it if its ball is wide.
        """
        field = step.parent()
        if step.is_zero():
            return [
                [*map(list, head), *[[field.zero()] * self.depth] * count][:count] for head in heads
            ]
        # The terms are scaled by the step, since powers of a complex ball widen it.
        is_sharp = spread(step) < least(step) - KEPT_BITS
        scale = step if is_sharp else field.one() << ceil(most(step))
        powers = list(accumulate([scale] * (len(heads[0]) - 1), mul, initial=field.one()))
        series = [[[field(c) * p for c in term] for term, p in zip(head, powers)] for head in heads]
        majorant = Majorant(self.disc.sizes, most(scale), self.exponents)
        check_limit("terms", majorant.settled, "the number of terms of a local series")
        # A derivative is divided by a power of the step, and the sums have about so many terms.
        places = bits + (count - 1) * max(0, -most(scale)) + count * log2(bits)
        tolerances = [(n if n > -inf else _SIZE_OF_ZERO) - places for n in map(norm_of, series)]
        point = None if is_sharp else step / scale
        if not self.disc.lags:
            sums = [_sums_of(terms, count, point) for terms in series]
        elif is_sharp and (steps := self._integer_steps(target, bits)):
            entries = self.disc.lags * (self.disc.lags + count)
            is_plain = steps.coordinates.sign and bits < SPLITTING_BITS * entries
            if is_plain and len(series[0]) < self.exponents.first:
                self._unroll(series, scale, None, tolerances)
            method = fixed_point_sums if is_plain else split_sums
            windows = list(map(self._window, series))
            rests = method(steps, majorant, windows, tolerances, len(series[0]), count)
            sums = [added(_sums_of(terms, count), rest) for terms, rest in zip(series, rests)]
        else:
            self._unroll(series, scale, majorant, tolerances)
            sums = [
                with_tails(_sums_of(terms, count, point), self._window(terms), majorant, len(terms))
                for terms in series
            ]
        units = list(accumulate([~scale] * (count - 1), mul, initial=field.one()))
        return [[[c * unit for c in s] for s, unit in zip(column, units)] for column in sums]

    def _window(self, terms: list[Term]) -> list[Term]:
        missing = self.disc.lags - len(terms)
        return [[terms[0][0].parent().zero()] * self.depth] * missing + terms[-self.disc.lags :]

    def _integer_steps(self, target: Location, bits: int) -> IntegerSteps | None:
        centre = self.disc.centre
        if not target.exact or self.disc.equation.has_atoms:
            return None
        needs_i = bool(target.exact[1] or (centre.exact and centre.exact[1]))
        if not (own := coordinates_in(self.numbers, False)).sign:
            integers = self.disc.lags * own.degree * (1 + needs_i)
            if bits < SPLITTING_BITS_IN_A_FIELD * integers**SPLITTING_POWER:
                return None
        coordinates = coordinates_in(self.numbers, needs_i)
        return integer_steps(self.disc, coordinates, self.exponent, self.depth, target.exact)

    def _unroll(
        self,
        series: list[list[Term]],
        scale: Ball,
        majorant: Majorant | None,
        tolerances: list[float],
    ) -> None:
        """In balls, until the terms are negligible; without a majorant, until its weights hold."""
        field, depth = scale.parent(), self.depth
        leading, *diagonals = self._diagonals(scale)
        exponent, ring = (
            field(self.numbers.ball(self.exponent, field.precision())),
            leading.parent(),
        )
        # With logarithms a term is a polynomial in z, and else a number, which is faster.
        wrap, unwrap = (
            (ring, lambda p: p.padded_list(depth)) if depth > 1 else (_only, lambda c: [c])
        )
        start, zero = ring([exponent, 1]) if depth > 1 else exponent, wrap([field.zero()])
        times = (lambda a, b: a._mul_trunc_(b, depth)) if depth > 1 else mul
        at = (lambda p, z: p.compose_trunc(z, depth)) if depth > 1 else (lambda p, z: p(z))
        invert = (lambda p: p.inverse_series_trunc(depth)) if depth > 1 else (lambda c: ~c)
        columns, n = [list(map(wrap, terms)) for terms in series], len(series[0])
        points = [start + field(m) for m in range(n)]
        lags = [(j, diagonal) for j, diagonal in enumerate(diagonals, 1) if diagonal.degree() >= 0]
        stop, last = max(n, majorant.settled if majorant else self.exponents.first), inf
        while True:
            for m in range(n, stop):
                points.append(start + field(m))
                factors = [(j, at(diagonal, points[m - j])) for j, diagonal in lags if j <= m]
                unit = invert(at(leading, points[m]))
                for column in columns:
                    column.append(
                        times(sum([times(c, column[m - j]) for j, c in factors], zero), unit)
                    )
            for terms, column in zip(series, columns):
                terms += map(unwrap, column[n:])
            missing = max(norm_of(self._window(s)) - t for s, t in zip(series, tolerances))
            if missing == inf:
                raise TooWide
            if last == inf:
                # The terms themselves are negligible by then, even if their balls are not.
                last = stop + missing / log2(MARGIN)
            if majorant is None or missing <= 0 or stop >= last:
                return
            n, stop = stop, stop + 2 + stop // 16

    def _diagonals(self, scale: Ball) -> list[Any]:
        """``b[0]``, and then the ``-h^j * b[j]``."""
        field: BallField = scale.parent()
        rows, ring = self.disc.rows(field.precision()), PolynomialRing(field, "z")
        factors = (ring([-k, 1]) for k in range(len(rows) - 1))
        fallings, diagonals, unit = (
            list(accumulate(factors, mul, initial=ring.one())),
            [],
            field.one(),
        )
        for j in range(self.disc.lags + 1):
            parts = (f * (row[j] * unit) for f, row in zip(fallings, rows) if j < len(row))
            diagonals.append(sum(parts, ring.zero()))
            unit *= scale if j else -scale
        return diagonals


def _only(term: Term) -> Ball:
    return term[0]


def _sums_of(terms: Sequence[Term], count: int, point: Ball | None = None) -> list[Term]:
    """Those of ``binomial(n, k) * terms[n] * point^(n - k)``. The point is 1 by default."""
    field, columns = terms[0][0].parent(), []
    for coefficients in map(list, zip(*terms)):
        for k in range(min(count, len(terms) - 1)):
            for n in range(len(terms) - 2, k - 1, -1):
                coefficients[n] += (
                    coefficients[n + 1] if point is None else point * coefficients[n + 1]
                )
        columns.append([*coefficients, *[field.zero()] * count][:count])
    return list(map(list, zip(*columns)))


def step_between(centre: Location, target: Location, size: float, bits: int) -> Ball:
    """Their difference, which is at most ``2^size`` and not much less, to these bits."""
    return balls_of(bits)(difference(target, centre, size - balls_of(bits).precision()))
