"""The normal form ``u'' = r*u`` of an equation of order 2, and its local data."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from sage.all import QQ, SR, PolynomialRing, nth_prime

from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...constants.values import Constants
from ...fields.extensions import as_rational, factor_over
from ...fields.polynomials import factor_flat, flat_ring, flatten, primitive, unflatten
from ...invariants import has_rules
from ...protocols import Constant, Flat, FlatFraction, Formula, Nested, NestedRing, Rational
from ...solvers.rational import rational_solutions
from .thresholds import WIDEST_APPARENT_GAP


def root_in_field(constant: Constant, index: int = 2) -> Constant | None:
    """A root in the field of the constant. Of two rational ones, that which is not negative."""
    field = constant.parent()
    if (rational := as_rational(constant)) is not None and rational.is_nth_power(index):
        return field(rational.nth_root(index))
    if field is QQ:
        return None
    factors = factor_over(PolynomialRing(field, "root")({index: 1, 0: -constant}))
    return next((-p[0] for p, _ in factors if p.degree() == 1), None)


def constant_quotient(top: Nested, bottom: Nested) -> Constant | None:
    if not bottom:
        return None
    quotient = top[bottom.degree()] / bottom.leading_coefficient()
    return quotient if top == bottom * quotient else None


@has_rules
@dataclass(frozen=True, eq=False)
class InvariantPlace:
    """
    The roots of an irreducible monic ``polynomial``, or infinity if that is 1.

    The invariant has a pole of this ``order`` there. In the variable ``x``, or in ``1/x`` for
    infinity, it is ``top/bottom``. An ordinary place has the order 0.
    """

    polynomial: Nested
    order: int
    top: Nested
    bottom: Nested

    def _check_rules(self) -> None:
        assert self.order >= 0 and self.polynomial.leading_coefficient() == 1

    @property
    def is_infinity(self) -> bool:
        return self.polynomial.degree() == 0

    @property
    def degree(self) -> int:
        return max(1, int(self.polynomial.degree()))

    @property
    def is_regular(self) -> bool:
        return self.order <= 2

    @property
    def _modulus(self) -> Nested:
        return self.polynomial.parent().gen() if self.is_infinity else self.polynomial

    def _taylor(self, polynomial: Nested, count: int) -> list[Nested]:
        coefficients = []
        for k in range(1, count + 1):
            coefficients.append(polynomial % self._modulus)
            polynomial = polynomial.derivative() / k
        return coefficients

    @cached_property
    def square_parts(self) -> tuple[Nested, Nested]:
        """At a regular point, their quotient is the square of the difference of the exponents."""
        if self.order < 2:
            return self.top.parent().one(), self.top.parent().one()
        leading = self._taylor(self.bottom, 3)[2]
        return leading + 4 * self.top % self._modulus, leading

    @cached_property
    def square(self) -> Constant | None:
        """That of the difference of the exponents, if it is the same at all the points."""
        return constant_quotient(*self.square_parts) if self.is_regular else None

    @cached_property
    def difference(self) -> Constant | None:
        """That of the exponents, if it lies in the field."""
        return None if self.square is None else root_in_field(self.square)

    @property
    def denominator(self) -> int | None:
        """That of a rational difference."""
        rational = as_rational(self.difference)
        return None if rational is None else int(rational.denominator())

    @cached_property
    def is_logarithmic(self) -> bool:
        """Whether Frobenius's recurrence breaks at the higher exponent, or is too long to tell."""
        if self.order != 2 or self.denominator != 1:
            return self.order == 1
        gap = int(cast(Rational, as_rational(self.difference)))
        if gap > WIDEST_APPARENT_GAP:
            return True
        size = 1 + min(gap, max(self.top.degree(), self.bottom.degree()))
        tops, bottoms = self._taylor(self.top, size), self._taylor(self.bottom, size + 2)[2:]
        # The term k is scaled by bottoms[0]^k, so that nothing is inverted.
        terms, scales = [self.top.parent().one()], [self.top.parent().one()]
        for _ in range(size):
            scales.append(scales[-1] * bottoms[0] % self._modulus)
        for k in range(1, gap + 1):
            total = self.top.parent().zero()
            for j in range(1, min(k + 1, size)):
                e = k - j + QQ((1 - gap, 2))
                total += (tops[j] - bottoms[j] * (e * (e - 1))) * scales[j - 1] * terms[k - j]
            terms.append(total % self._modulus / (k * (k - gap) or 1))
        return bool(terms[-1])

    @property
    def is_removable(self) -> bool:
        """Whether the quotient of two solutions is meromorphic there."""
        return self.denominator == 1 and not self.is_logarithmic


class ReducedForm:
    """
    The solutions ``exp(integral(slope)) * u`` with ``u'' = invariant * u``.

    Functions of the variable are flat fractions, since those cancel quickly.
    """

    def __init__(
        self, ring: NestedRing, constants: Constants, invariant: FlatFraction, slope: FlatFraction
    ) -> None:
        self.ring, self.constants = ring, constants
        self.field, self.x = flat_ring(ring).fraction_field(), flat_ring(ring).gen()
        self.invariant, self.slope = self.field(invariant), self.field(slope)
        self.variable: Formula = SR.symbol(ring.variable_name())

    @classmethod
    def of(cls, equation: Equation, constants: Constants) -> "ReducedForm":
        c, b, a = flatten(equation.coefficients)[0]
        slope = -b / (2 * a)
        invariant = slope * slope - slope.derivative(a.parent().gen()) - c / a
        return cls(equation.ring, constants, invariant, slope)

    def with_invariant(self, invariant: FlatFraction) -> "ReducedForm":
        return ReducedForm(self.ring, self.constants, invariant, self.field.zero())

    def at_some_point(self) -> "ReducedForm | None":
        """With numbers for its parameters, if it has any. No rational solution is lost by that."""
        numbers, (_, *parameters) = self.x.base_ring(), self.x.parent().gens()
        if not parameters:
            return None
        ring = PolynomialRing(numbers, self.ring.variable_name())
        point = [flat_ring(ring).gen(), *(nth_prime(4 + 2 * i) for i in range(len(parameters)))]
        field = flat_ring(ring).fraction_field()
        top, bottom = (
            field(p(*point)) for p in (self.invariant.numerator(), self.invariant.denominator())
        )
        return ReducedForm(ring, Constants(), top / bottom, field.zero()) if bottom else None

    def flat(self, top: Nested | Constant, bottom: Nested | int = 1) -> FlatFraction:
        return self.field(*flatten([self.ring(top), self.ring(bottom)])[0])

    def nested(self, polynomial: Flat) -> Nested:
        return unflatten(polynomial, self.ring) if polynomial else self.ring.zero()

    def constant(self, f: FlatFraction) -> Constant | None:
        """``None`` if it depends on the variable."""
        return constant_quotient(self.nested(f.numerator()), self.nested(f.denominator()))

    def derivative(self, f: FlatFraction) -> FlatFraction:
        return f.derivative(self.x)

    def equation(self, coefficients: Sequence[FlatFraction]) -> Equation:
        common = self.x.parent().one()
        for c in coefficients:
            common = common.lcm(c.denominator())
        cleared = [self.nested(c.numerator() * (common // c.denominator())) for c in coefficients]
        return Equation.of(Derivation, primitive(cleared))

    def rational_solutions(self, equation: Equation) -> list[FlatFraction]:
        return [self.flat(y.numerator(), y.denominator()) for y, _ in rational_solutions(equation)]

    @cached_property
    def _parts(self) -> tuple[Nested, Nested]:
        return self.nested(self.invariant.numerator()), self.nested(self.invariant.denominator())

    @cached_property
    def infinity(self) -> InvariantPlace:
        top, bottom = self._parts
        order = max(0, 4 + top.degree() - bottom.degree()) if top else 0
        top = top.reverse() if top else top
        return InvariantPlace(self.ring.one(), int(order), top, bottom.reverse().shift(order))

    @cached_property
    def places(self) -> list[InvariantPlace]:
        """The singular ones."""
        factors = factor_flat(self.invariant.denominator())
        finite = [
            InvariantPlace(self.nested(p).monic(), order, *self._parts)
            for p, order in factors
            if p.degree(self.x) > 0
        ]
        return finite + [self.infinity] * (self.infinity.order > 0)

    @cached_property
    def true_places(self) -> list[InvariantPlace]:
        """Those that stay singular under all gauge transformations and factors."""
        return [place for place in self.places if not place.is_removable]

    @property
    def is_fuchsian(self) -> bool:
        return all(place.is_regular for place in self.places)

    def place(self, polynomial: Nested) -> InvariantPlace:
        known = (place for place in self.places if place.polynomial == polynomial)
        return next(known, None) or InvariantPlace(polynomial, 0, *self._parts)

    def pulled_back(self, standard: FlatFraction, z: FlatFraction) -> FlatFraction:
        """The invariant after a change of variable, from the value at ``z`` of the old one."""
        speed = self.derivative(z)
        bend = self.derivative(speed) / speed
        return standard * speed * speed - self.derivative(bend) / 2 + bend * bend / 4
