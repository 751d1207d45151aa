"""Functions with a rational logarithmic derivative, and the first-order factors of an equation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ....algebra.closure import right_divide
from ....algebra.equation import Equation
from ....algebra.generators import Derivation
from ....fields.evaluation import value_at
from ....fields.extensions import as_rational
from ....fields.polynomials import factor
from ....protocols import Constant, Nested, NestedFraction
from ....solutions.hyperexponential.search import exponential_families
from ....solutions.primitives.by_parts import ExponentialFactor
from ....solvers.rational import rational_solutions


@dataclass(frozen=True)
class FirstOrderFactor:
    """The operator ``scale * (D - slope)`` that annihilates ``multiplier * exponential``."""

    exponential: ExponentialFactor
    multiplier: NestedFraction

    @cached_property
    def equation(self) -> Equation:
        slope = self.exponential.slope + self.multiplier.derivative() / self.multiplier
        return Equation.of(Derivation, [-slope.numerator(), slope.denominator()])


def unit_factors(polynomial: Nested) -> list[Nested]:
    """The irreducible factors that are not zero at 0, scaled to be 1 there."""
    return [p * ~p[0] for p, _ in factor(polynomial) if p[0]]


def first_order_factors(equation: Equation) -> list[FirstOrderFactor] | None:
    """
    Those whose product the equation is, from the right; ``None`` if they are not found.

    Their solutions are meromorphic at 0, and need no further constants.
    """
    factors = []
    while equation.order:
        if (found := next(_solutions(equation), None)) is None:
            return None
        factors.append(found)
        _, quotient, remainder = right_divide(equation, found.equation)
        assert quotient is not None and remainder is None
        equation = quotient
    return factors


def _solutions(equation: Equation) -> Iterator[FirstOrderFactor]:
    """The rational ones come first, and then those with the simplest slopes."""
    if equation.order > 1:
        one = ExponentialFactor.one(equation.ring)
        yield from (FirstOrderFactor(one, y) for y, _ in rational_solutions(equation))
    families = [f for f in exponential_families(equation) if f.extension.degree == 1]
    for family in sorted(families, key=lambda f: f.bottom.degree()):
        if found := _with_slope(family.top / family.bottom):
            yield from (FirstOrderFactor(found[0], found[1] * p) for p in family.polynomials)


def characteristic(equation: Equation) -> Nested:
    """Its roots are the ``c`` of the solutions that grow like ``exp(c*s)``, or like ``c^k``."""
    return equation.ring([c[equation.degree] for c in equation.coefficients])


def linear_roots(polynomial: Nested) -> list[Constant]:
    """Those that lie in its field."""
    return [-p[0] for p, _ in factor(polynomial) if p.degree() == 1]


def _with_slope(slope: NestedFraction) -> tuple[ExponentialFactor, NestedFraction] | None:
    """A function with this logarithmic derivative, if it is meromorphic at 0."""
    ring = slope.denominator().parent()
    s, primes = ring.gen(), unit_factors(slope.denominator())
    derivative = Equation.of(Derivation, [ring.zero(), ring.one()])
    sides = [*(p.derivative() / p for p in (s, *primes)), slope]
    exponent, (lowest, *weights, last) = rational_solutions(derivative, sides)[-1]
    order = as_rational(-lowest)
    if not last or order is None or not order.is_integer() or not exponent.denominator()[0]:
        return None
    powers = {p: -e for p, e in zip(primes, weights)}
    exponential, multiplier = ExponentialFactor.of(powers, exponent - value_at(exponent, 0))
    return exponential, multiplier * s ** int(order)
