"""The ring in which to compute with polynomials of ``K[v]`` without fractions."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from sage.all import QQ, ZZ, PolynomialRing, lcm, prod, srange

from ..protocols import Flat, Nested, NestedFraction, NestedRing, Number, Polynomial, Rational
from .extensions import factor_over
from .polynomials import factor_flat, flat_ring, flatten, parameter_names, primitive_flat, unflatten
from .shifts import shifted


class FractionFreeRing:
    """
    ``K[v]`` itself, for a field with no cheaper form; the subclasses are the others.

    A *scalar* is a coefficient in ``v`` of an element of ``ring``.
    """

    def __init__(self, outer: NestedRing, ring: Any) -> None:
        self.outer, self.ring, self.variable = outer, ring, ring.gen(0)
        self.zero, self.one = ring.zero(), ring.one()
        self.scalars = ring if ring.ngens() > 1 else ring.base_ring()

    def lift(self, polynomials: Sequence[Nested]) -> tuple[list[Nested], Any]:
        """The images of ``c * p`` for these ``p`` in ``K[v]``, and that common ``c`` in ``K``."""
        return list(polynomials), self.outer.base_ring().one()

    def lower(self, polynomial: Nested) -> Nested:
        """Back in ``K[v]``."""
        return self.outer(polynomial)

    def shift(self, polynomial: Polynomial, steps: Any = 1) -> Polynomial:
        return shifted(polynomial, self.variable, steps)

    def derivative(self, polynomial: Nested) -> Nested:
        return polynomial.derivative()

    def degree(self, polynomial: Nested) -> int:
        return int(polynomial.degree())

    def divided(self, polynomial: Polynomial, integer: int) -> Polynomial:
        """The quotient by an integer that divides."""
        return polynomial * ~self.ring.base_ring()(integer)

    def coefficients(self, polynomial: Nested) -> list[Any]:
        """The scalars that are its coefficients, lowest first."""
        return polynomial.list()

    def coefficient(self, polynomial: Nested, degree: int) -> Any:
        return polynomial[degree]

    def assemble(self, scalars: list[Any]) -> Nested:
        """The polynomial with these coefficients."""
        return self.ring(scalars)

    def values(self, polynomial: Nested, count: int) -> list[Number]:
        """The scalars that it takes at ``0, ..., count - 1``."""
        return list(map(polynomial, srange(count))) if polynomial else [self.scalars.zero()] * count

    def constant(self, scalar: Any) -> Any:
        """A scalar, or a polynomial of degree 0, in ``K``."""
        return self.lower(self.ring(scalar))[0]

    def quotient(self, numerator: Number, denominator: Number) -> tuple[Number, Any]:
        """A quotient of scalars in lowest terms."""
        return numerator / denominator, 1

    def fraction(self, numerator: Polynomial, denominator: Polynomial) -> NestedFraction:
        """A quotient of polynomials in ``K(v)``, without a gcd in ``K[v]``."""
        top, bottom = map(self.lower, self.cancel([numerator, denominator]))
        unit, field = ~bottom.leading_coefficient(), self.outer.fraction_field()
        return field._element_class(field, top * unit, bottom * unit, coerce=False, reduce=False)

    def factor(self, polynomial: Nested) -> list[tuple[Nested, int]]:
        """The irreducible factors that have ``v``, each scaled in a way that shifts respect."""
        return factor_over(polynomial)

    def product(self, polynomials: Iterable[Polynomial]) -> Polynomial:
        return prod(list(polynomials), self.one)

    def gcd(self, polynomials: Sequence[Polynomial]) -> Polynomial:
        """A greatest common divisor of polynomials that are not all zero."""
        common, *others = sorted(filter(None, polynomials), key=self.degree)
        for polynomial in others:
            if common.is_unit():
                break
            common = common.gcd(polynomial)
        return common

    def cancel(self, polynomials: Sequence[Nested]) -> list[Nested]:
        """Polynomials that are not all zero, divided by their gcd and scaled to be small."""
        common = self.gcd(polynomials).monic()
        common *= next(p for p in reversed(polynomials) if p).leading_coefficient()
        return [p // common for p in polynomials]


class _OverIntegers(FractionFreeRing):
    """``ZZ[v]``, for ``QQ[v]``."""

    def lift(self, polynomials: Sequence[Nested]) -> tuple[list[Nested], Rational]:
        common = lcm([p.denominator() for p in polynomials])
        scaled = polynomials if common == 1 else [p * common for p in polynomials]
        # numerator() looks its ring up each time, which takes longer than a short list.
        return [p.numerator() if p.degree() > 40 else self.ring(p.list()) for p in scaled], QQ(
            common
        )

    def divided(self, polynomial: Nested, integer: int) -> Nested:
        return polynomial // ZZ(integer)

    def quotient(self, numerator: Any, denominator: Any) -> tuple[Any, Any]:
        common = numerator.gcd(denominator)
        common = common if denominator > 0 else -common
        return numerator // common, denominator // common

    def factor(self, polynomial: Nested) -> list[tuple[Nested, int]]:
        if polynomial.degree() < 1:
            return []
        # Sage would also factor the content, which may be a large integer.
        primitive = polynomial // polynomial.content()
        pairs = [(primitive, 1)] if primitive.degree() == 1 else primitive.factor()
        return [(p if p.leading_coefficient() > 0 else -p, int(e)) for p, e in pairs]

    def cancel(self, polynomials: Sequence[Nested]) -> list[Nested]:
        common = self.gcd(polynomials)
        return list(polynomials) if common.is_one() else [p // common for p in polynomials]


class _WithParameters(FractionFreeRing):
    """``k[v, parameters]``, for ``k(parameters)[v]``."""

    def lift(self, polynomials: Sequence[Nested]) -> tuple[list[Flat], Any]:
        return flatten(polynomials)

    def lower(self, polynomial: Flat) -> Nested:
        return unflatten(polynomial, self.outer) if polynomial else self.outer.zero()

    def derivative(self, polynomial: Flat) -> Flat:
        return polynomial.derivative(self.variable)

    def degree(self, polynomial: Flat) -> int:
        return int(polynomial.degree(self.variable))

    def coefficients(self, polynomial: Flat) -> list[Flat]:
        return [self.coefficient(polynomial, e) for e in range(self.degree(polynomial) + 1)]

    def coefficient(self, polynomial: Flat, degree: int) -> Flat:
        return polynomial.coefficient([degree] + [None] * (self.ring.ngens() - 1))

    def assemble(self, scalars: list[Flat]) -> Flat:
        return sum((c * self.variable**e for e, c in enumerate(scalars) if c), self.zero)

    def values(self, polynomial: Flat, count: int) -> list[Flat]:
        values = [self.zero] * count
        for scalar in reversed(self.coefficients(polynomial)):
            values = [value * k + scalar for k, value in enumerate(values)]
        return values

    def quotient(self, numerator: Flat, denominator: Flat) -> tuple[Flat, Flat]:
        if not denominator.is_constant():
            common = numerator.gcd(denominator)
            numerator, denominator = numerator // common, denominator // common
        unit = ~denominator.lc()
        return numerator * unit, denominator * unit

    def factor(self, polynomial: Flat) -> list[tuple[Flat, int]]:
        if self.degree(polynomial) < 1:
            return []
        return [(p, e) for p, e in factor_flat(polynomial) if self.degree(p) > 0]

    def cancel(self, polynomials: Sequence[Flat]) -> list[Flat]:
        return primitive_flat(polynomials)


@lru_cache(maxsize=256)
def fraction_free_ring(ring: NestedRing) -> FractionFreeRing:
    field = ring.base_ring()
    if field is QQ:
        return _OverIntegers(ring, PolynomialRing(ZZ, ring.variable_name()))
    if parameter_names(field):
        return _WithParameters(ring, flat_ring(ring))
    return FractionFreeRing(ring, ring)
