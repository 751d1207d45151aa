"""Rational functions over a flat ring that keep their known factors."""

from collections.abc import Iterable
from typing import Any

from .polynomials import factor_flat
from .products import product
from .shifts import shifted


class Rational:
    """
    ``numerator * prod(p^e for p, e in factors.items())``.

    The ``p`` are irreducible, with leading coefficient 1. Arithmetic needs no gcds. Only
    :meth:`cancelled` and :func:`total` promise lowest terms.
    """

    __slots__ = ("factors", "numerator")

    def __init__(self, numerator: Any, factors: dict[Any, int] | None = None) -> None:
        self.numerator = numerator
        self.factors = {p: e for p, e in factors.items() if e} if factors and numerator else {}

    @classmethod
    def factored(cls, polynomial: Any) -> "Rational":
        """With all its factors known."""
        return cls(polynomial.parent()(polynomial.lc()), dict(factor_flat(polynomial)))

    @property
    def ring(self) -> Any:
        return self.numerator.parent()

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> "Rational":
        return Rational(-self.numerator, self.factors)

    def __add__(self, other: "Rational") -> "Rational":
        return total([self, other], self.ring)

    def __sub__(self, other: "Rational") -> "Rational":
        return self + -other

    def __mul__(self, other: Any) -> "Rational":
        if not isinstance(other, Rational):
            return Rational(self.numerator * other, self.factors)
        factors = dict(self.factors)
        for p, e in other.factors.items():
            factors[p] = factors.get(p, 0) + e
        return Rational(product(self.numerator, other.numerator), factors)

    def __truediv__(self, other: "Rational") -> "Rational":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Rational":
        base = self.split() if exponent < 0 or exponent > 1 else self
        factors = {p: e * int(exponent) for p, e in base.factors.items()}
        if exponent < 0:
            return Rational(self.ring(base.numerator.lc() ** exponent), factors)
        return Rational(base.numerator**exponent, factors)

    def split(self) -> "Rational":
        """With the numerator factored too."""
        if self.numerator.is_constant():
            return self
        return Rational.factored(self.numerator) * Rational(self.ring.one(), self.factors)

    def cancelled(self) -> "Rational":
        numerator, factors = self.numerator, dict(self.factors)
        for p in factors:
            while factors[p] < 0 and not numerator.is_constant() and p.divides(numerator):
                numerator, factors[p] = numerator // p, factors[p] + 1
        return Rational(numerator, factors)

    def top(self) -> Any:
        """The whole numerator, multiplied out."""
        return _product(self.numerator, ((p, e) for p, e in self.factors.items() if e > 0))

    def bottom(self) -> Any:
        return _product(self.ring.one(), ((p, -e) for p, e in self.factors.items() if e < 0))

    def poles(self) -> dict[Any, int]:
        return {p: -e for p, e in self.factors.items() if e < 0}

    def fraction(self) -> Any:
        return self.ring.fraction_field()(self.top(), self.bottom())

    def key(self) -> Any:
        """Equal for equal functions, and hashable."""
        lowest = self.cancelled()
        return lowest.top(), frozenset(lowest.poles().items())

    def polynomials(self) -> list[Any]:
        return [self.numerator, *self.factors]

    def has(self, variable: Any) -> bool:
        """Whether the variable is written in it."""
        return any(p.degree(variable) > 0 for p in self.polynomials())

    def derivative(self, variable: Any) -> "Rational":
        moving = {p: e for p, e in self.factors.items() if p.degree(variable) > 0}
        numerator, scaled = self.numerator.derivative(variable), self.numerator
        for p, e in moving.items():
            numerator, scaled = numerator * p + scaled * p.derivative(variable) * e, scaled * p
        return Rational(numerator, self.factors | {p: e - 1 for p, e in moving.items()})

    def shifted(self, variable: Any, steps: int = 1) -> "Rational":
        factors = {shifted(p, variable, steps): e for p, e in self.factors.items()}
        return Rational(shifted(self.numerator, variable, steps), factors)


def _product(start: Any, powers: Iterable[tuple[Any, int]]) -> Any:
    cofactor = start.parent().one()
    for p, e in powers:
        cofactor *= p if e == 1 else p**e
    return product(start, cofactor)


shifted.register(Rational, Rational.shifted)


def over_common_factors(terms: list[Rational]) -> tuple[list[Any], dict[Any, int]]:
    """The polynomials that are left when the factors that all terms share are taken out."""
    present = [term for term in terms if term]
    known = dict.fromkeys(p for term in present for p in term.factors)
    common = {p: min(term.factors.get(p, 0) for term in present) for p in known}
    return [
        _product(term.numerator, ((p, term.factors.get(p, 0) - e) for p, e in common.items()))
        if term
        else term.numerator
        for term in terms
    ], common


def total(terms: Iterable[Rational], ring: Any) -> Rational:
    """The sum, in lowest terms."""
    terms = [term for term in terms if term]
    if len(terms) == 1:
        return terms[0].cancelled()
    numerators, common = over_common_factors(terms)
    return Rational(sum(numerators, ring.zero()), common).cancelled()
