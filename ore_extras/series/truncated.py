"""Truncated series in rational powers of a small positive variable and in its logarithm."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeAlias, TypeVar

from sage.all import QQ, infinity

from ..fields.units import with_monic_denominator
from ..invariants import has_rules
from ..protocols import Constant, Formula, Rational

Monomial = tuple[Rational, int]
# A rational number, or infinity.
Order: TypeAlias = Any
_Coefficient = TypeVar("_Coefficient", Constant, Formula)


class Imprecise(Exception):
    """A leading term is needed that lies past the precision."""


@has_rules
@dataclass(frozen=True)
class Series(Generic[_Coefficient]):
    """
    ``sum(c * t^e * log(t)^j)`` over the ``terms`` ``{(e, j): c}``, up to before the exponent ``order``.

    Each ``e`` is below the order, and each ``j`` is natural. Products and compositions keep the
    exponents less than ``span`` past the first.
    """

    terms: dict[Monomial, _Coefficient]
    order: Order
    span: int

    def _check_rules(self) -> None:
        assert all(e < self.order and j >= 0 for e, j in self.terms)

    @classmethod
    def monomial(
        cls, coefficient: _Coefficient, exponent: Rational | int, span: int, logarithms: int = 0
    ) -> Self:
        return cls({}, infinity, span)._with({(QQ(exponent), logarithms): coefficient}, infinity)

    @property
    def valuation(self) -> Order:
        return min(self.terms)[0] if self.terms else self.order

    def _with(self, terms: Mapping[Monomial, _Coefficient], order: Order) -> Self:
        kept = {m: with_monic_denominator(c) for m, c in terms.items() if c and m[0] < order}
        return type(self)(kept, order, self.span)

    def __add__(self, other: Self) -> Self:
        terms = dict(self.terms)
        for monomial, c in other.terms.items():
            terms[monomial] = terms[monomial] + c if monomial in terms else c
        return self._with(terms, min(self.order, other.order))

    def __mul__(self, other: Self) -> Self:
        return self.times(other, self.valuation + other.valuation + self.span)

    def times(self, other: Self, bound: Order) -> Self:
        order = min(self.order + other.valuation, other.order + self.valuation)
        terms: dict[Monomial, _Coefficient] = {}
        for (e, j), a in self.terms.items():
            for (f, k), b in other.terms.items():
                if e + f >= bound:
                    order = min(order, e + f)
                elif (key := (e + f, j + k)) in terms:
                    terms[key] += a * b
                else:
                    terms[key] = a * b
        return self._with(terms, order)

    def scaled(self, constant: _Coefficient | int, exponent: Rational | int = 0) -> Self:
        """Times ``constant * t^exponent``."""
        terms = {(e + exponent, j): c * constant for (e, j), c in self.terms.items()}
        return self._with(terms, self.order + exponent)

    def without(self, *monomials: Monomial) -> Self:
        return self._with({m: c for m, c in self.terms.items() if m not in monomials}, self.order)

    def into(self, coefficients: Callable[[int], Sequence[_Coefficient]]) -> Self:
        """This series of positive valuation, put into the one with the first ``coefficients(count)``."""
        if self.valuation <= 0:
            raise Imprecise
        count = 1 if self.valuation == infinity else int((self.span / self.valuation).ceil()) + 1
        outer, bound = coefficients(count), count * self.valuation
        total, power = self.monomial(outer[0], 0, self.span), self
        for c in outer[1:]:
            total, power = total + power.scaled(c), power.times(self, bound)
        return total._with(total.terms, min(total.order, bound))

    def derivative(self) -> Self:
        parts = [{(e - 1, j): c * e, (e - 1, j - 1): c * j} for (e, j), c in self.terms.items()]
        return sum((self._with(part, infinity) for part in parts), self._with({}, self.order - 1))

    def integral(self) -> Self:
        """The integral from 0, of a series of valuation above -1."""
        total = self._with({}, self.order + 1)
        for (e, logarithms), c in self.terms.items():
            for j in range(logarithms, -1, -1):
                total += self._with({(e + 1, j): c / (e + 1)}, infinity)
                c *= -j / (e + 1)
        return total
