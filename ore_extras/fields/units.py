"""Keeps fractions in several parameters small."""

from typing import Any, TypeVar, cast

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_quotient_ring_element import PolynomialQuotientRingElement

from ..protocols import Nested

_Constant = TypeVar("_Constant")


def with_monic_denominator(constant: _Constant) -> _Constant:
    """
    An equal constant, whose denominator has the leading coefficient 1.

    Sage cancels no number between a numerator and a denominator in several variables, so along a
    recurrence the sizes of these numbers would grow exponentially.
    """
    if _may_swell(constant):
        element: Any = constant
        return cast(_Constant, element.parent()(_with_small_coefficients(element.lift())))
    if not isinstance(constant, FractionFieldElement):
        return constant
    top, bottom = constant.numerator(), constant.denominator()
    if isinstance(bottom, MPolynomial) and (unit := ~bottom.lc()) != 1:
        top, bottom = top * unit, bottom * unit
    elif _may_swell(bottom.base_ring().one()):
        top, bottom = map(_with_small_coefficients, (top, bottom))
    else:
        return constant
    return type(constant)(constant.parent(), top, bottom, coerce=False, reduce=False)


def _may_swell(constant: Any) -> bool:
    """Whether it lies in an algebraic extension of a field in several parameters."""
    return isinstance(constant, PolynomialQuotientRingElement) and constant.base_ring().ngens() > 1


def _with_small_coefficients(polynomial: Nested) -> Nested:
    return polynomial.parent()([*map(with_monic_denominator, polynomial.list())])


def monic_gcd(first: Nested, second: Nested) -> Nested:
    """Euclid's algorithm over a field, with remainders whose coefficients stay small."""
    while second.degree() > 0:
        second = _with_small_coefficients(second.monic())
        first, second = second, _with_small_coefficients(first % second)
    if second:
        return second.parent().one()
    return first.monic() if first else first
