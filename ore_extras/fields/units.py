"""Keeps fractions in several parameters small."""

from typing import Any

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial


def with_monic_denominator(constant: Any) -> Any:
    """
    The same constant.

    Sage cancels no number between a numerator and a denominator in several variables, so along a
    recurrence the sizes of these numbers would grow exponentially.
    """
    if not isinstance(constant, FractionFieldElement):
        return constant
    top, bottom = constant.numerator(), constant.denominator()
    if not isinstance(bottom, MPolynomial) or (unit := ~bottom.lc()) == 1:
        return constant
    return type(constant)(constant.parent(), top * unit, bottom * unit, coerce=False, reduce=False)
