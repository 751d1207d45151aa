"""
Values of polynomials in one variable that outlive a call.

Calling one of Sage's generic polynomials compiles it into a graph, which it keeps. An interrupt leaves
stale values in that graph, and every later value is wrong.
"""

from collections.abc import Sequence
from typing import Any, TypeVar, overload

from sage.all import QQ, ZZ
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.polynomial_zmod_flint import Polynomial_zmod_flint

from ..protocols import Constant, Nested, NestedFraction, RingElement

_Value = TypeVar("_Value", bound=RingElement)


def horner(coefficients: Sequence[RingElement], point: RingElement | int, zero: _Value) -> _Value:
    """The value for these coefficients, lowest first."""
    total: Any = zero  # Sage finds the ring of each product and sum
    for coefficient in reversed(coefficients):
        total = total * point + coefficient
    return total


@overload
def value_at(function: Nested | NestedFraction, point: Constant | int) -> Constant: ...
@overload
def value_at(function: Nested, point: _Value) -> _Value: ...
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
