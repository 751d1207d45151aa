"""Recurrences that hold from some index on, and their closure properties."""

from collections.abc import Sequence
from functools import cached_property, reduce

from ..algebra.closure import lclm, product, symmetric_product
from ..algebra.equation import Equation
from ..algebra.generators import Shift, require
from ..fields.evaluation import value_at
from ..fields.fraction_free import fraction_free_ring
from ..fields.polynomials import integer_roots, primitive
from ..invariants import has_rules
from ..protocols import Constant, Nested, NestedRing


def past_roots(polynomial: Nested, index: int) -> int:
    """The first integer, at least ``index``, that is larger than all the integer roots."""
    return max([index, *(root + 1 for root in integer_roots(polynomial))])


def _shifted(coefficients: Sequence[Nested], offset: int) -> list[Nested]:
    """Up to a constant factor."""
    form = fraction_free_ring(coefficients[-1].parent())
    return [form.lower(form.shift(c, offset)) for c in form.lift(coefficients)[0]]


@has_rules
class Recurrence:
    """The claim that ``equation``, which is in a shift, holds at every ``n >= valid``."""

    def __init__(self, equation: Equation, valid: int) -> None:
        self.equation, self.valid = equation, int(valid)
        self._is_normalized = False

    def _check_rules(self) -> None:
        require(self.equation.generator, Shift, AssertionError())

    @classmethod
    def of(cls, coefficients: Sequence[Nested], valid: int) -> "Recurrence":
        return cls(Equation.of(Shift, coefficients), valid)

    @property
    def order(self) -> int:
        return self.equation.order

    @property
    def ring(self) -> NestedRing:
        return self.equation.ring

    @cached_property
    def singular(self) -> list[int]:
        """The ``n >= valid`` at which the equation does not give the term ``n + order``."""
        return [n for n in integer_roots(self.equation.coefficients[-1]) if n >= self.valid]

    @property
    def settled(self) -> int:
        """From here on the equation holds, and gives each term from those before it."""
        return self.singular[-1] + 1 if self.singular else self.valid

    def residual(self, n: int, window: Sequence[Constant | int]) -> Constant | int:
        """The left side at ``n``, for the terms from ``n`` on."""
        at = self.ring.base_ring()(n)
        pairs = zip(self.equation.coefficients, window)
        return sum(value_at(c, at) * term for c, term in pairs if term)

    def normalized(self) -> "Recurrence":
        """Without content, and with a nonzero coefficient of order 0."""
        if self._is_normalized:
            return self
        coefficients = self.equation.coefficients
        lowest = next(i for i, c in enumerate(coefficients) if c)
        if lowest:
            coefficients = tuple(_shifted(coefficients[lowest:], -lowest))
        reduced = primitive(coefficients)
        valid = self.valid + lowest
        if reduced[-1].degree() < coefficients[-1].degree():
            valid = past_roots(coefficients[-1] // reduced[-1], valid)
        result = Recurrence.of(reduced, valid)
        result._is_normalized = True
        return result

    def holding_from(self, valid: int) -> "Recurrence":
        result = Recurrence(self.equation, valid)
        result._is_normalized = self._is_normalized
        return result

    def shifted(self, offset: int) -> "Recurrence":
        """For ``u(n + offset)``."""
        return Recurrence.of(_shifted(self.equation.coefficients, offset), self.valid - offset)

    def plus(self, other: "Recurrence") -> "Recurrence":
        """For linear combinations. The cofactors have poles only where a summand is singular."""
        if self.equation == other.equation:
            return self.holding_from(max(self.valid, other.valid))
        valid = max(self.settled, other.settled)
        if not self.order or not other.order:
            return (self if self.order else other).holding_from(valid)
        return Recurrence(lclm(self.equation, other.equation), valid)

    def times(self, other: "Recurrence") -> "Recurrence":
        valid = max(self.settled, other.settled)
        return Recurrence(symmetric_product(self.equation, other.equation), valid)

    def after(self, inner: Equation) -> "Recurrence":
        """For ``u``, where this is a recurrence for ``inner(u)``."""
        if not inner.order and inner.coefficients[0].is_one():
            return self
        return Recurrence(product(self.equation, inner), self.valid)

    def spread(self, modulus: int, residue: int) -> "Recurrence":
        """For the sequence that is ``u(m)`` at ``modulus*m + residue``, and zero elsewhere."""
        if modulus == 1:
            return self.shifted(-residue)
        degree, coefficients = self.equation.degree, [self.ring.zero()] * (modulus * self.order + 1)
        stretched = [
            self.ring([a * modulus ** (degree - e) for e, a in enumerate(c)])
            for c in self.equation.coefficients
        ]
        coefficients[::modulus] = _shifted(stretched, -residue)
        return Recurrence.of(coefficients, modulus * (self.valid - 1) + residue + 1)


def sum_of(recurrences: Sequence[Recurrence]) -> Recurrence:
    return reduce(Recurrence.plus, [r.normalized() for r in recurrences])
