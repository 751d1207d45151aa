"""Keeps fractions in several parameters small."""

from typing import TypeVar

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial

_Constant = TypeVar("_Constant")


def with_monic_denominator(constant: _Constant) -> _Constant:
    """
    An equal constant, whose denominator has the leading coefficient 1.

    Sage cancels no number between a numerator and a denominator in several variables, so along a
    recurrence the sizes of these numbers would grow exponentially.
    """
    if not isinstance(constant, FractionFieldElement):
        return constant
    top, bottom = constant.numerator(), constant.denominator()
    if not isinstance(bottom, MPolynomial) or (unit := ~bottom.lc()) == 1:
        return constant
    return type(constant)(constant.parent(), top * unit, bottom * unit, coerce=False, reduce=False)
