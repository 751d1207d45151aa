"""Hyperexponential solutions that differ by rational factors, with their conjugates."""

from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any

from sage.all import PolynomialRing, matrix

from ...algebra.closure import lclm, least_annihilator
from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...constants.domain import as_constant
from ...fields.extensions import Extension
from ...fields.fraction_free import fraction_free_ring
from ...invariants import has_rules
from ...protocols import Constant, Nested, NestedFraction
from ...solvers.rational import rational_solutions, twisted_differential
from .places import equation_over


@has_rules
@dataclass(frozen=True, eq=False)
class ExponentialFamily:
    """
    The functions ``p*h`` for the ``polynomials`` ``p``, where ``h'/h = top/bottom``.

    All lie over the field of the ``extension``, which is the least that holds the slope. ``bottom`` is
    monic, and so is each of the polynomials.
    """

    extension: Extension
    top: Nested
    bottom: Nested
    polynomials: list[Nested]

    def _check_rules(self) -> None:
        assert all(p.leading_coefficient() == 1 for p in (self.bottom, *self.polynomials))
        assert all(p.base_ring() is self.extension.field for p in (self.top, *self.polynomials))

    @property
    def dimension(self) -> int:
        """With the conjugates."""
        return len(self.polynomials) * self.extension.degree

    def slope(self, polynomial: Nested) -> NestedFraction:
        """The logarithmic derivative of one of the functions."""
        top = self.top * polynomial + self.bottom * polynomial.derivative()
        return quotient(top, self.bottom * polynomial)

    def equation(self) -> Equation:
        """The least over the constants, of all the functions and their conjugates."""
        top, bottom = over_constants(self.extension, self.top, self.bottom)
        action, generator = _multiples(self.extension, top), Derivation.on(bottom.parent())
        vectors = (coordinates(self.extension, p) for p in self.polynomials)
        return lclm(*(least_annihilator(generator, v, action, bottom) for v in vectors))

    def duals(self, equation: Equation) -> list[NestedFraction]:
        """
        For an equation with a basis of hyperexponential solutions, one ``r`` for each polynomial ``p``.

        The sum of all ``p*h*integral(z*r/h)``, over all families and conjugates, solves it for the right
        side ``z``. The ``r/h`` solve the adjoint equation, and are dual by Lagrange's identity.
        """
        twisted, multiplier = twisted_by(
            equation_over(equation, self.extension), self.top, self.bottom
        )
        adjoint = Equation.of(Derivation, twisted.generator.adjoint(twisted.coefficients))
        factors = [r for r, _ in rational_solutions(adjoint)]
        pairings = [[_pairing(twisted, p, r) for p in self.polynomials] for r in factors]
        rows = (~matrix(self.extension.field, pairings)).rows()
        return [reduce(add, map(mul, factors, row)) * multiplier for row in rows]


def twisted_by(equation: Equation, top: Nested, bottom: Nested) -> tuple[Equation, Nested]:
    """The operator ``m/h * equation * h`` for ``h'/h = top/bottom``, and ``m``."""
    form = fraction_free_ring(equation.ring)
    coefficients, scale = form.lift(equation.coefficients)
    twisted, multiplier = twisted_differential(form, coefficients, *form.lift([top, bottom])[0])
    return Equation.of(Derivation, map(form.lower, twisted)), form.lower(multiplier) * scale


def quotient(top: Nested, bottom: Nested) -> NestedFraction:
    form = fraction_free_ring(top.parent())
    return form.fraction(*form.lift([top, bottom])[0])


def coordinates(extension: Extension, polynomial: Nested) -> list[Nested]:
    """Polynomials over the base, on the powers of the generator."""
    ring = PolynomialRing(extension.base, polynomial.variable_name())
    rows = [extension.coordinates(c) for c in polynomial.list()]
    return [ring([row[j] for row in rows]) for j in range(extension.degree)]


def over_constants(extension: Extension, top: Nested, bottom: Nested) -> tuple[Nested, Nested]:
    """An equal fraction, with a denominator over the base."""
    first, *others = coordinates(extension, bottom)
    if not any(others):
        return top, first
    multiplication: Any = matrix(first.parent(), _multiples(extension, bottom))
    parts = map(extension.include_polynomial, multiplication.adjugate()[0])
    cofactor = sum(p * extension.generator**j for j, p in enumerate(parts))
    return top * cofactor, coordinates(extension, bottom * cofactor)[0]


def _multiples(extension: Extension, polynomial: Nested) -> list[list[Nested]]:
    powers = (extension.generator**i for i in range(extension.degree))
    return [coordinates(extension, polynomial * power) for power in powers]


def _pairing(equation: Equation, y: Nested, r: NestedFraction) -> Constant:
    """The constant whose derivative is ``r*equation(y) - y*adjoint(r)``."""
    total = weight = r * 0
    derivatives = [y]
    while len(derivatives) < equation.order:
        derivatives.append(derivatives[-1].derivative())
    for i in range(equation.order, 0, -1):
        weight = r * equation.coefficients[i] - weight.derivative()
        total += weight * derivatives[i - 1]
    return as_constant(total)
