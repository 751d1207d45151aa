"""Fractions of multivariate polynomials that keep their denominators factored, and take no gcds."""

from collections.abc import Iterable, Sequence
from math import comb
from typing import Any

from ..limits import check_limit
from .polynomials import factor_flat, terms_of


class Quotient:
    """``numerator`` over the product of the keys of ``powers``, each to its positive power."""

    __slots__ = ("numerator", "powers")

    def __init__(self, numerator: Any, powers: dict[Any, int] | None = None) -> None:
        self.numerator = numerator
        self.powers = {q: k for q, k in powers.items() if k} if powers and numerator else {}

    @classmethod
    def of(cls, ring: Any, factors: Iterable[tuple[Any, int]]) -> "Quotient":
        """A product of powers of polynomials, in lowest terms, over monic irreducible factors."""
        numerator, exponents = ring.one(), dict[Any, int]()
        factors = list(factors)
        for polynomial, exponent in factors:
            if exponent < 0:
                numerator *= polynomial.lc() ** exponent
                for q, k in factor_flat(polynomial):
                    exponents[q] = exponents.get(q, 0) - k * exponent
        for polynomial, exponent in factors:
            if exponent > 0:
                for q in exponents:
                    while exponents[q] > 0 and (part := _divided(polynomial, q)) is not None:
                        polynomial, exponents[q] = part, exponents[q] - exponent
                numerator *= _power(polynomial, exponent)
        for q, k in exponents.items():
            numerator *= _power(q, max(-k, 0))
        return cls(numerator, {q: k for q, k in exponents.items() if k > 0})

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> "Quotient":
        return Quotient(-self.numerator, self.powers)

    def __add__(self, other: "Quotient") -> "Quotient":
        if not self or not other:
            return self or other
        powers = self.powers | {q: max(k, self.powers.get(q, 0)) for q, k in other.powers.items()}
        return Quotient(self._over(powers) + other._over(powers), powers)

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: Any) -> "Quotient":
        if not isinstance(other, Quotient):
            return Quotient(self.numerator * other, self.powers)
        powers = self.powers | {q: k + self.powers.get(q, 0) for q, k in other.powers.items()}
        return Quotient(self.numerator * other.numerator, powers)

    def derivative(self, variable: Any) -> "Quotient":
        ring = self.numerator.parent()
        radical, logarithmic, powers = ring.one(), ring.zero(), dict(self.powers)
        for q, k in self.powers.items():
            if slope := q.derivative(variable):
                logarithmic = logarithmic * q + k * slope * radical
                radical *= q
                powers[q] += 1
        top = self.numerator
        return Quotient(top.derivative(variable) * radical - top * logarithmic, powers)

    def cancelled(self) -> "Quotient":
        numerator, powers = self.numerator, dict(self.powers)
        for q in powers:
            while powers[q] and (part := _divided(numerator, q)) is not None:
                numerator, powers[q] = part, powers[q] - 1
        return Quotient(numerator, powers)

    def rearranged(self, ring: Any, places: Sequence[int]) -> "Quotient":
        """Over ``ring``, whose variable ``i`` takes the exponents of the old one ``places[i]``."""

        def moved(polynomial: Any) -> Any:
            return ring({tuple(e[i] for i in places): c for e, c in terms_of(polynomial)})

        return Quotient(moved(self.numerator), {moved(q): k for q, k in self.powers.items()})

    def factors(self) -> list[tuple[Any, int]]:
        return [(self.numerator, 1), *((q, -k) for q, k in self.powers.items())]

    def _over(self, powers: dict[Any, int]) -> Any:
        cofactor = self.numerator.parent().one()
        for q, k in powers.items():
            cofactor *= q ** (k - self.powers.get(q, 0))
        return self.numerator * cofactor


def _divided(polynomial: Any, divisor: Any) -> Any:
    """The exact quotient of a nonzero polynomial, or ``None``."""
    if any(a < b for a, b in zip(polynomial.degrees(), divisor.degrees())):
        return None
    quotient = polynomial // divisor
    return quotient if quotient and quotient * divisor == polynomial else None


def _power(polynomial: Any, exponent: int) -> Any:
    if exponent > 3 and (terms := polynomial.number_of_terms()) > 1:
        count = len(polynomial.variables())
        dense = comb(exponent * polynomial.total_degree() + count, count)
        size = min(dense, comb(exponent + terms - 1, exponent))
        check_limit("terms", size, "the number of terms in the numerator")
    return polynomial**exponent
