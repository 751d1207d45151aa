"""Laurent polynomials in a small positive ``s`` with a bound on what they leave out: Taylor models."""

from collections.abc import Callable
from functools import cached_property
from math import inf

from sage.all import SR, PolynomialRing

from ...protocols import Ball, BallField, BallPolynomial, Formula

# The coefficient of a power of s, exactly. It is computed only where a ball cannot tell it from zero.
Exactly = Callable[[int], Formula]


class Models:
    """The models on ``0 < s <= reach < 1`` that keep at most ``terms`` coefficients."""

    def __init__(self, field: BallField, reach: Ball, terms: int) -> None:
        self.field, self.reach, self.terms = field, reach, terms
        self.ring, self.no_error = PolynomialRing(field, "s"), 0 * reach
        self._span = field(self.no_error.union(reach))

    def size(self, polynomial: BallPolynomial) -> Ball:
        return polynomial(self._span).above_abs() if polynomial else self.no_error

    def monomial(self, ball: Ball, exact: Callable[[], Formula], power: int = 0) -> "TaylorModel":
        return TaylorModel(
            self, power, self.ring([ball]), lambda k: exact() if k == power else SR(0)
        )

    def remainder(self, error: Ball, order: int) -> "TaylorModel":
        return TaylorModel(self, order, self.ring.zero(), lambda k: SR(0), error, order)


class TaylorModel:
    """
    A function that differs from ``s^low * polynomial`` by at most ``error * s^order``.

    The coefficients are constants in their balls, and belong to powers below the order, which is
    infinite if there is no error. The first ball is not exactly zero; if there is none, ``low`` is the
    order. ``exact`` gives the same coefficients as formulas.
    """

    def __init__(
        self,
        models: Models,
        low: int,
        polynomial: BallPolynomial,
        exact: Exactly,
        error: Ball | None = None,
        order: float = inf,
    ) -> None:
        error = models.no_error if error is None else error
        if polynomial and polynomial[0].is_zero():
            zeros = next(k for k in range(polynomial.degree() + 1) if not polynomial[k].is_zero())
            low, polynomial = low + zeros, polynomial >> zeros
        if polynomial and (order < inf or polynomial.degree() >= models.terms):
            new = int(min(order, low + models.terms))
            if new < order < inf:
                error *= models.reach ** int(order - new)
            kept = max(new - low, 0)
            if polynomial.degree() >= kept:
                error += models.size(polynomial >> kept) * models.reach ** (low + kept - new)
                polynomial = polynomial.truncate(kept)
            order = new
        self.models, self.polynomial, self.error = models, polynomial, error
        self.order = inf if error.is_zero() else order
        self.low = low if polynomial or self.order == inf else int(order)
        self._exact = exact

    def __bool__(self) -> bool:
        return bool(self.polynomial) or self.order < inf

    def __getitem__(self, k: int) -> Ball:
        return self.polynomial[k - self.low] if k >= self.low else self.models.field.zero()

    def exact(self, k: int) -> Formula:
        return SR(0) if self[k].is_zero() else self._exact(k)

    @cached_property
    def _size(self) -> Ball:
        return self.models.size(self.polynomial)

    def bound(self) -> Ball:
        """On the function over ``s^low``."""
        if self.order == inf:
            return self._size
        return self._size + self.error * self.models.reach ** int(self.order - self.low)

    def _with_errors(
        self, low: int, polynomial: BallPolynomial, exact: Exactly, *errors: tuple[Ball, float]
    ) -> "TaylorModel":
        kept = [(error, order) for error, order in errors if order < inf and not error.is_zero()]
        first = min((order for _, order in kept), default=inf)
        reach = self.models.reach
        total = sum((e * reach ** int(order - first) for e, order in kept), self.models.no_error)
        return TaylorModel(self.models, low, polynomial, exact, total, first)

    def __add__(self, other: "TaylorModel") -> "TaylorModel":
        low = min(self.low, other.low)
        return self._with_errors(
            low,
            (self.polynomial << self.low - low) + (other.polynomial << other.low - low),
            _remembered(lambda k: self.exact(k) + other.exact(k)),
            (self.error, self.order),
            (other.error, other.order),
        )

    def __mul__(self, other: "TaylorModel") -> "TaylorModel":
        def exact(k: int) -> Formula:
            pairs = ((i, k - i) for i in range(self.low, k - other.low + 1))
            kept = (p for p in pairs if not (self[p[0]].is_zero() or other[p[1]].is_zero()))
            return sum((self.exact(i) * other.exact(j) for i, j in kept), SR(0))

        errors = [
            (a.bound() * b.error, a.low + b.order) for a, b in [(self, other)] if b.order < inf
        ]
        errors += [(other._size * self.error, other.low + self.order)] if self.order < inf else []
        product = self.polynomial * other.polynomial
        return self._with_errors(self.low + other.low, product, _remembered(exact), *errors)

    def _like(self, low: int, polynomial: BallPolynomial, exact: Exactly) -> "TaylorModel":
        return TaylorModel(self.models, low, polynomial, exact, self.error, self.order)

    def shifted(self, steps: int) -> "TaylorModel":
        """Times ``s^steps``."""
        if not steps:
            return self
        low, order = self.low + steps, self.order + steps
        return TaylorModel(
            self.models, low, self.polynomial, lambda k: self.exact(k - steps), self.error, order
        )

    def above(self, k: int) -> "TaylorModel":
        """Without the terms up to ``s^k``."""
        return (
            self
            if k < self.low
            else self._like(k + 1, self.polynomial >> k + 1 - self.low, self.exact)
        )

    def imaginary_part(self) -> "TaylorModel":
        polynomial = self.models.ring([c.imag() for c in self.polynomial.list()])
        return self._like(self.low, polynomial, lambda k: self.exact(k).imag_part())


def _remembered(exact: Exactly) -> Exactly:
    known: dict[int, Formula] = {}
    return lambda k: known[k] if k in known else known.setdefault(k, exact(k))
