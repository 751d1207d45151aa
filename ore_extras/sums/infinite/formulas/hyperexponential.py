"""Functions with a rational logarithmic derivative, and the first-order factors of an equation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

from sage.all import QQ

from ....algebra.closure import right_divide, symmetric_product
from ....algebra.equation import Equation
from ....algebra.generators import Derivation
from ....algebra.local import indicial_at_point
from ....fields.evaluation import value_at
from ....fields.polynomials import factor, rational_part
from ....protocols import Constant, Nested, NestedFraction
from ....solutions.primitives.by_parts import ExponentialFactor
from ....solvers.rational import rational_solutions
from .arguments import as_fraction
from .thresholds import MOST_EXPONENT_CHOICES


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

    The search is not complete: it knows no irregular singular point but that of the Wronskian and
    the simplest at infinity, and only integer exponents at 0.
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
    *_, below, leading = equation.coefficients
    if equation.order == 1:
        if found := _with_slope(-below / leading):
            yield FirstOrderFactor(*found)
        return
    for candidate in islice(_candidates(equation), MOST_EXPONENT_CHOICES):
        slope, twisted = candidate.slope, equation
        if slope:
            inverse = Equation.of(Derivation, [slope.numerator(), slope.denominator()])
            twisted = symmetric_product(equation, inverse)
        for y, _ in rational_solutions(twisted):
            yield FirstOrderFactor(candidate, y)


def _candidates(equation: Equation) -> Iterator[ExponentialFactor]:
    ring, (*_, below, leading) = equation.ring, equation.coefficients
    field, s = ring.base_ring(), ring.fraction_field().gen()
    yield ExponentialFactor.one(ring)
    choices: dict[Nested, list[Constant]] = {}
    for p in unit_factors(leading):
        if p.degree() == 1:
            exponents = linear_roots(indicial_at_point(equation, -1 / p[1]))
            choices[p] = list(dict.fromkeys(e - rational_part(e).ceil() for e in exponents))
        elif p.degree() == 2:
            choices[p] = [field.zero(), field(QQ((-1, 2)))]
    rates = linear_roots(characteristic(equation))
    if wronskian := _with_slope(-below / leading):
        yield wronskian[0]
    for rate, *exponents in product(rates or [field.zero()], *choices.values()):
        if rate or any(exponents):
            yield ExponentialFactor.of(dict(zip(choices, exponents)), s * rate)[0]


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
    order = as_fraction(-lowest)
    if not last or order is None or not order.is_integer() or not exponent.denominator()[0]:
        return None
    powers = {p: -e for p, e in zip(primes, weights)}
    exponential, multiplier = ExponentialFactor.of(powers, exponent - value_at(exponent, 0))
    return exponential, multiplier * s ** int(order)
