"""Truncated series over any field of the engine, and its scalars without fractions."""

# mypy: disable-error-code="override"

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.all import QQ, PolynomialRing, lcm

from ...fields.extensions import is_quotient
from ...fields.fraction_free import FractionFreeRing, fraction_free_ring
from ...fields.polynomials import parameter_names
from ...fields.units import with_monic_denominator
from ...protocols import Constant, Field, Nested, NestedRing
from .thresholds import SHORT_SERIES


def tidied(c: Any) -> Constant:
    """An equal constant, in whose fractions no number waits to be cancelled."""
    if is_quotient(c.parent()):
        return c.parent()([with_monic_denominator(a) for a in c.list()])
    return with_monic_denominator(c)


def _is_number_field(field: Field) -> bool:
    return field is not QQ and not is_quotient(field) and not parameter_names(field)


class _OverExtension(FractionFreeRing):
    """``K[v]`` for an extension, with scalars whose coordinates have no denominators to cancel."""

    def _denominator(self, constants: Sequence[Any]) -> Constant:
        denominators = {
            with_monic_denominator(a).denominator() for c in constants for a in c.list()
        }
        return self.scalars(self.scalars.base_ring()(lcm(list(denominators))))

    def lift(self, polynomials: Sequence[Nested]) -> tuple[list[Nested], Constant]:
        common = self._denominator([c for p in polynomials for c in p.list()])
        return [self.outer([tidied(c * common) for c in p.list()]) for p in polynomials], common

    def quotient(self, numerator: Constant, denominator: Constant) -> tuple[Constant, Constant]:
        common = self._denominator([value := numerator * tidied(~denominator)])
        return tidied(value * common), common


@lru_cache(maxsize=64)
def scalar_form(ring: NestedRing) -> FractionFreeRing:
    """The ring in which the coefficients of a series are solved for."""
    field = ring.base_ring()
    is_extension = is_quotient(field) or _is_number_field(field)
    return _OverExtension(ring, ring) if is_extension else fraction_free_ring(ring)


def times(left: Nested, right: Nested, precision: int) -> Nested:
    """A truncated product. Over a number field FLINT multiplies the coordinates."""
    ring, field = left.parent(), left.base_ring()
    if field is QQ:
        return left._mul_trunc_(right, precision)
    if not _is_number_field(field):
        return ring([tidied(c) for c in left._mul_trunc_(right, precision).list()])
    left, right = sorted(
        (p.truncate(precision) for p in (left, right)), key=lambda p: p.number_of_terms()
    )
    if left.number_of_terms() < SHORT_SERIES:
        parts = (
            (right.truncate(precision - j) * c).shift(j) for j, c in enumerate(left.list()) if c
        )
        return sum(parts, ring.zero())
    rationals, minimal = PolynomialRing(QQ, "s"), field.polynomial().monic().list()[:-1]
    lefts, rights = (
        [rationals(list(column)) for column in zip(*(c.list() for c in p.list()))]  # type: ignore[attr-defined]
        for p in (left, right)
    )
    sums = [rationals.zero()] * (2 * len(minimal) - 1)
    for i, a in enumerate(lefts):
        for j, b in enumerate(rights):
            sums[i + j] += a._mul_trunc_(b, precision)
    while len(sums) > len(minimal):
        highest = sums.pop()
        for i, c in enumerate(minimal, len(sums) - len(minimal)):
            sums[i] -= highest * c
    # The field's own constructor takes ten times as long.
    terms, power = [field.zero()] * precision, field.one()
    for coordinate in sums:
        for j, c in enumerate(coordinate.list()):
            if c:
                terms[j] += power * c
        power *= field.gen()
    return ring(terms)


def binomial_series(
    ring: NestedRing, steps: int, power: Constant, q: int, precision: int
) -> Nested:
    """``(1 + steps*s^q)^power``"""
    term, terms = power.parent().one(), {}
    for j in range(-(-precision // q)):
        terms[q * j] = term
        if not (term := tidied(term * (power - j) * QQ((steps, j + 1)))):
            break
    return ring(terms)


def exponential_series(series: Any, precision: int) -> Nested:
    """Of a series without a constant term."""
    ring, field = series.parent(), series.base_ring()
    if not series:
        return ring.one()
    if field is QQ:
        return series._exp_series(precision)
    slope = series.derivative()
    known = min(precision, SHORT_SERIES) if _is_number_field(field) else precision
    terms = [field.one()]
    for k in range(1, known):
        total = sum(
            (c * terms[k - 1 - j] for j, c in enumerate(slope.list()[:k]) if c), field.zero()
        )
        terms.append(tidied(total * QQ((1, k))))
    result = ring(terms)
    inverse = result.inverse_series_trunc(known) if known < precision else ring.one()
    # Newton's method doubles the known terms, of the exponential and of its inverse.
    while known < precision:
        known = min(2 * known, precision)
        defect = times(result.derivative() - times(result, slope, known - 1), inverse, known - 1)
        integral = ring([0, *(c * QQ((1, k)) for k, c in enumerate(defect.list(), 1))])
        result -= times(result, integral, known)
        if known < precision:
            inverse = times(inverse, 2 - times(result, inverse, known), known)
    return result
