"""
Values of polynomials in one variable that outlive a call.

Calling one of Sage's generic polynomials compiles it into a graph, which it keeps. An interrupt leaves
stale values in that graph, and every later value is wrong.
"""

from collections.abc import Sequence
from typing import Any

from sage.all import QQ, ZZ
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.polynomial_zmod_flint import Polynomial_zmod_flint


def horner(coefficients: Sequence[Any], point: Any, zero: Any, modulus: Any = None) -> Any:
    """The value for these coefficients, lowest first."""
    total = zero
    for coefficient in reversed(coefficients):
        total = total * point + coefficient
        if modulus is not None:
            total %= modulus
    return total


def value_at(function: Any, point: Any) -> Any:
    """The value of a polynomial or a fraction, which keeps no trace of it."""
    if isinstance(function, FractionFieldElement):
        return value_at(function.numerator(), point) / value_at(function.denominator(), point)
    ring, point = function.parent(), ZZ(point) if type(point) is int else point
    numbers, home = ring.base_ring(), point.parent()
    if (numbers is QQ or numbers is ZZ) and (home is numbers or home is ZZ or home is ring):
        return function(point)  # FLINT evaluates these, and Sage compiles nothing
    if isinstance(function, Polynomial_zmod_flint) and home is ring:
        return function(point)  # and composes these
    return horner(function.list(), point, numbers.zero() * point)
