"""
A recurrence operator at infinity.

In ``t = 1/n`` the shift by ``i`` takes ``t^a`` to ``t^a * (1 + i*t)^-a``. So the operator acts on series
like a differential operator, but with infinitely many diagonals.
"""

from collections.abc import Mapping
from functools import cached_property
from math import comb
from operator import add
from typing import Any

from sage.all import QQ, ZZ

from ...algebra.equation import Equation
from ...fields.extensions import Extension
from ...fields.fraction_free import FractionFreeRing, Scalar, fraction_free_ring
from ...fields.sizes import size_of
from ...fields.units import with_monic_denominator
from ...limits import check_limit
from ...protocols import Constant, Nested, NestedRing, Rational
from .operators import LocalOperator, Points
from .regular_part import Weights
from .solutions import Prefactor


class LocalRecurrence(LocalOperator):
    """
    The ``coefficients`` are polynomials in ``n``, by the powers of the shift, without the zeros.

    Its Newton polygon holds once the prefactor has its power of the gamma function and its base.
    """

    def __init__(
        self, coefficients: Mapping[int, Nested], prefactor: Prefactor, steepest: Rational | None
    ) -> None:
        self._coefficients, self.prefactor, self.steepest = coefficients, prefactor, steepest
        self.ring = next(iter(coefficients.values())).parent()

    @classmethod
    def of(cls, equation: Equation) -> "LocalRecurrence":
        form = fraction_free_ring(equation.ring)
        cleared = map(form.lower, form.lift(equation.coefficients)[0])
        prefactor = Prefactor(QQ.zero(), equation.ring.base_ring().one())
        return cls({i: c for i, c in enumerate(cleared) if c}, prefactor, None)

    def extended(self, extension: Extension) -> "LocalRecurrence":
        if extension.degree == 1:
            return self
        coefficients = {i: extension.include_polynomial(c) for i, c in self._coefficients.items()}
        return LocalRecurrence(
            coefficients, self.prefactor.mapped(extension.include), self.steepest
        )

    def twisted(self, prefactor: Prefactor, steepest: Rational) -> "LocalRecurrence":
        return LocalRecurrence(self._coefficients, prefactor, steepest)

    def shift_points(self) -> Points:
        """The Newton points in the powers of the shift."""
        return {
            i: (-QQ(c.degree()), c.leading_coefficient()) for i, c in self._coefficients.items()
        }

    def _series(self, precision: int) -> dict[int, Nested]:
        """The coefficients after the prefactor, in ``s = t^(1/q)``. The least valuation is 0."""
        ring, q, power = self.ring, self.prefactor.ramification, self.prefactor.gamma_power
        degrees = {i: c.degree() + i * power for i, c in self._coefficients.items()}
        series, rising = {}, ring.one()
        for i in range(max(degrees) + 1):
            if (
                i in degrees
                and (start := int(q * (max(degrees.values()) - degrees[i]))) < precision
            ):
                own = ring({q * j: c for j, c in enumerate(self._coefficients[i].list()[::-1])})
                growth = self._growth(i, precision - start)
                product = own._mul_trunc_(rising._mul_trunc_(growth, precision), precision - start)
                series[i] = product.shift(start) * self.prefactor.base**i
            if i and power:
                rising = rising._mul_trunc_(_binomial(ring, i, power, q, precision), precision)
        return series

    def _growth(self, steps: int, precision: int) -> Nested:
        """The factor by which the exponential part grows in so many steps."""
        q, difference = self.prefactor.ramification, self.ring.zero()
        for s, c in self.prefactor.exponential if steps else ():
            pole = int(q * s)
            difference += (_binomial(self.ring, steps, s, q, precision + pole) - 1).shift(-pole) * c
        return _exponential(difference, precision)

    @cached_property
    def _points(self) -> Points:
        """
        Those of the ``(-n)^i * (S - 1)^i``, up to the first whose coefficient in ``S - 1`` is a unit.

        That lies at the height ``i``. No point further up or to the right is on an edge flatter than 1.
        """
        q, leading = self.prefactor.ramification, self._series(1)

        def in_difference(series: Mapping[int, Nested], i: int) -> Nested:
            return sum((c * comb(j, i) for j, c in series.items() if j >= i), self.ring.zero())

        last = next(i for i in range(max(leading) + 1) if in_difference(leading, i))
        series = self._series(q * last + 1)
        coefficients = {i: in_difference(series, i) for i in range(last + 1)}
        return {
            i: (QQ((c.valuation(), q)) + i, c[c.valuation()] * (-1) ** i)
            for i, c in coefficients.items()
            if c
        }

    def points(self) -> Points:
        return self._points

    @property
    def _valuation(self) -> Rational:
        return min(height for height, _ in self._points.values())

    def indicial(self) -> Nested:
        total = self.ring.zero()
        for i in range(max(self._points), -1, -1):
            total *= self.ring.gen() + i
            if i in self._points and self._points[i][0] == self._valuation:
                total += self._points[i][1]
        return total

    def weights(
        self, exponent: Constant, size: int, width: int
    ) -> tuple[FractionFreeRing, Weights]:
        ring, q, form = self.ring, self.prefactor.ramification, fraction_free_ring(self.ring)
        check_limit("terms", (size * width) ** 2, "the number of products in a formal solution")
        precision = size + (skipped := int(q * self._valuation))
        # By the shift, the residue of the index, and the Taylor coefficient.
        images: dict[tuple[int, int, int], Nested] = {}
        for i, c in self._series(precision).items():
            c = c._mul_trunc_(_binomial(ring, i, -exponent, q, precision), precision)
            logarithm = ring({q * j: QQ(((-i) ** j, q * j)) for j in range(1, precision // q + 1)})
            for residue in range(min(q, size)):
                image = c._mul_trunc_(
                    _binomial(ring, i, -QQ((residue, q)), q, precision), precision
                )
                for m in range(width):
                    image = image._mul_trunc_(logarithm * QQ((1, m)), precision) if m else image
                    images[i, residue, m] = image
        zeros = [form.scalars.zero()] * precision
        lifted = form.lift(list(images.values()))[0]
        lists = {key: (form.coefficients(p) + zeros)[:precision] for key, p in zip(images, lifted)}
        largest = max(size_of(values[-q:]) // q for values in lists.values())
        check_limit("memory", size**2 * width * largest, "the estimated size in bytes of a series")
        weights = []
        for m in range(width):
            columns = []
            for k in range(size):
                column = zeros[: size - k]
                for (i, residue, own), values in lists.items():
                    if residue == k % q and own == m:
                        column = list(map(add, column, values[skipped:]))
                        _divide(values, i, q, precision - k - q)
                columns.append(column + zeros[:k])
            weights.append([list(row) for row in zip(*columns)])
        return form, weights


def _divide(values: list[Scalar], steps: int, q: int, precision: int) -> None:
    """By ``1 + steps*s^q``, in place."""
    factor = ZZ(steps)
    for j in range(q, precision) if steps else ():
        values[j] -= values[j - q] * factor if steps > 1 else values[j - q]


def _binomial(ring: NestedRing, steps: int, power: Constant, q: int, precision: int) -> Nested:
    """``(1 + steps*s^q)^power``"""
    term, terms = power.parent().one(), {}
    for j in range(0, -(-precision // q)):
        terms[q * j] = term
        if not (term := with_monic_denominator(term * (power - j) * QQ((steps, j + 1)))):
            break
    return ring(terms)


def _exponential(series: Any, precision: int) -> Nested:
    """Of a series without a constant term."""
    ring = series.parent()
    if not series:
        return ring.one()
    if ring.base_ring() is QQ:
        return series._exp_series(precision)
    slopes = [(j, c * j) for j, c in enumerate(series.list()) if c]
    terms = [ring.base_ring().one()]
    for k in range(1, precision):
        total = sum((c * terms[k - j] for j, c in slopes if j <= k), 0 * terms[0])
        terms.append(with_monic_denominator(total * QQ((1, k))))
    return ring(terms)
