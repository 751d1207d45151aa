"""The ring in which to compute with polynomials of ``K[v]`` without fractions."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, lcm

from .equation import SHIFT
from .fields import flat_ring, flatten, parameter_names, primitive_flat, unflatten


class Integral:
    """``K[v]`` itself, for a field with no cheaper form; the subclasses are the others."""

    def __init__(self, outer: Any, ring: Any) -> None:
        self.outer, self.ring, self.variable = outer, ring, ring.gen(0)
        self.zero, self.one = ring.zero(), ring.one()

    def lift(self, polynomials: Sequence[Any]) -> tuple[list[Any], Any]:
        """The images of ``c * p`` for these ``p`` in ``K[v]``, and that common ``c`` in ``K``."""
        return list(polynomials), self.outer.base_ring().one()

    def lower(self, polynomial: Any) -> Any:
        """Back in ``K[v]``."""
        return self.outer(polynomial)

    def shift(self, polynomial: Any, steps: Any = 1) -> Any:
        return polynomial(self.variable + steps) if steps else polynomial

    def derivative(self, polynomial: Any) -> Any:
        return polynomial.derivative()

    def degree(self, polynomial: Any) -> int:
        return int(polynomial.degree())

    def divided(self, polynomial: Any, integer: int) -> Any:
        """The quotient by an integer that divides."""
        return polynomial * ~self.ring.base_ring()(integer)

    def coefficients(self, polynomial: Any) -> list[Any]:
        """The coefficients in ``v``, lowest first, in a ring that multiplies with ``ring``."""
        return polynomial.list()

    def gcd(self, polynomials: Sequence[Any]) -> Any:
        """A greatest common divisor of polynomials that are not all zero."""
        common, *others = sorted(filter(None, polynomials), key=self.degree)
        for polynomial in others:
            if common.is_unit():
                break
            common = common.gcd(polynomial)
        return common

    def cancel(self, polynomials: Sequence[Any]) -> list[Any]:
        """Polynomials that are not all zero, divided by their gcd and scaled to be small."""
        common = self.gcd(polynomials).monic()
        common *= next(p for p in reversed(polynomials) if p).leading_coefficient()
        return [p // common for p in polynomials]

    def step(self, kind: str, operator: Sequence[Any]) -> list[Any]:
        """The coefficients of the generator times the operator with these coefficients."""
        if kind == SHIFT:
            return [self.zero, *map(self.shift, operator)]
        derivatives = [*map(self.derivative, operator), self.zero]
        return [a + b for a, b in zip(derivatives, [self.zero, *operator])]


class _OverIntegers(Integral):
    """``ZZ[v]``, for ``QQ[v]``."""

    def lift(self, polynomials: Sequence[Any]) -> tuple[list[Any], Any]:
        common = lcm([p.denominator() for p in polynomials])
        return [(p * common).numerator() for p in polynomials], QQ(common)

    def divided(self, polynomial: Any, integer: int) -> Any:
        return polynomial // ZZ(integer)

    def cancel(self, polynomials: Sequence[Any]) -> list[Any]:
        common = self.gcd(polynomials)
        return list(polynomials) if common.is_one() else [p // common for p in polynomials]


class _Flat(Integral):
    """``k[v, parameters]``, for ``k(parameters)[v]``."""

    def lift(self, polynomials: Sequence[Any]) -> tuple[list[Any], Any]:
        return flatten(polynomials)

    def lower(self, polynomial: Any) -> Any:
        return unflatten(polynomial, self.outer) if polynomial else self.outer.zero()

    def shift(self, polynomial: Any, steps: Any = 1) -> Any:
        if not steps or self.degree(polynomial) < 1:
            return polynomial
        return self.ring(polynomial.subs({self.variable: self.variable + steps}))

    def derivative(self, polynomial: Any) -> Any:
        return polynomial.derivative(self.variable)

    def degree(self, polynomial: Any) -> int:
        return int(polynomial.degree(self.variable))

    def coefficients(self, polynomial: Any) -> list[Any]:
        others = [None] * (self.ring.ngens() - 1)
        return [polynomial.coefficient([e, *others]) for e in range(self.degree(polynomial) + 1)]

    def cancel(self, polynomials: Sequence[Any]) -> list[Any]:
        return primitive_flat(polynomials)


@lru_cache(maxsize=256)
def integral_form(ring: Any) -> Integral:
    field = ring.base_ring()
    if field is QQ:
        return _OverIntegers(ring, PolynomialRing(ZZ, ring.variable_name()))
    if parameter_names(field):
        return _Flat(ring, flat_ring(ring))
    return Integral(ring, ring)
