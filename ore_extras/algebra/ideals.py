"""Left ideals over one flat ring: their quotient modules, closure and elimination."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sage.all import matrix

from ..fields.polynomials import primitive_flat
from ..limits import check_limit
from ..protocols import Flat
from .generators import Generator
from .groebner import (
    Divisors,
    Terms,
    at_point,
    bezout_rank,
    completed,
    groebner_basis,
    leading,
    rank_under,
)
from .modules import (
    Exponents,
    Module,
    Vector,
    lazy_matrices,
    operator_over,
    tensor_product,
    without_denominators,
)
from .staircases import Order, degrevlex


def without_content(operator: Terms) -> dict[Exponents, Flat]:
    """The canonical multiple with polynomial coefficients."""
    flats = [c.top() for c in without_denominators(list(operator.values()))]
    return dict(zip(operator, primitive_flat(flats)))


class LeftIdeal:
    """
    The ideal of some nonzero ``operators``, on whose coefficients the ``generators`` act.

    With ``is_basis`` they are a Gröbner basis for degrevlex, as :func:`groebner_basis` orders it.
    """

    def __init__(
        self, generators: Sequence[Generator], operators: Sequence[Terms], is_basis: bool = False
    ) -> None:
        self.generators, self.operators, self.is_basis = list(generators), operators, is_basis
        self.ring = generators[0].variable.parent()
        self._truncated: dict[int, Divisors] = {}

    @classmethod
    def of_vector(
        cls, module: Module, vector: Vector, generators: Sequence[Generator]
    ) -> "LeftIdeal":
        return cls(generators, _relations(module, vector, generators, degrevlex), True)

    @cached_property
    def basis(self) -> Sequence[Terms]:
        return self.operators if self.is_basis else groebner_basis(self.generators, self.operators)

    @cached_property
    def rank(self) -> int | None:
        """``None`` if it is infinite."""
        if not self._has_basis() and (rank := bezout_rank(self.generators, self.operators)):
            return rank
        return rank_under(list(map(leading, self.basis)))

    def _has_basis(self) -> bool:
        return self.is_basis or "basis" in vars(self)

    def _spares_basis(self) -> bool:
        """Whether the rank has been found without it."""
        return self.rank is not None and not self._has_basis()

    def polynomial_form(self) -> tuple[list[dict[Exponents, Flat]], bool]:
        """The best operators to build it from in another ring, and whether they are a basis."""
        is_basis = not self._spares_basis()
        return list(map(without_content, self.basis if is_basis else self.operators)), is_basis

    def remainder(self, operator: Terms) -> Terms:
        if not self._spares_basis():
            return self.divisors.remainder(operator.items())
        degree = max(map(sum, operator), default=0)
        if (known := self._truncated.get(degree)) is None:
            known = completed(Divisors(self.generators), self.operators, degree)
            self._truncated[degree] = known
        return known.remainder(operator.items())

    @cached_property
    def divisors(self) -> Divisors:
        divisors = Divisors(self.generators)
        for operator in self.basis:
            divisors.add(operator)
        return divisors

    @cached_property
    def quotient(self) -> tuple[Module, Vector]:
        """For a finite rank: the operators modulo the ideal, and the class of 1."""
        assert self.rank is not None
        check_limit("order", self.rank, "the rank of the ideal")
        module, vector = self.divisors.quotient()
        return module.reached_by(vector), vector

    def operators_in(self, generators: Sequence[Generator]) -> list[Terms]:
        """With their exponents in this order of the generators."""
        places = list(map(self.generators.index, generators))
        return [{tuple(m[i] for i in places): c for m, c in P.items()} for P in self.operators]

    def basis_for(self, order: Order) -> Sequence[Terms]:
        """A reduced one. It stays one for any order that picks the same leading monomials."""
        if all(max(P, key=order) == leading(P) for P in self.basis):
            basis = [{m: P[m] for m in sorted(P, key=order)} for P in self.basis]
            return sorted(basis, key=lambda P: order(leading(P)))
        if self.rank is None:
            return groebner_basis(self.generators, self.basis, order)
        return _relations(*self.quotient, self.generators, order)

    def operator_in(self, generator: Generator) -> Terms | None:
        """The least one in this generator alone, with one exponent in each monomial."""
        if self.rank is not None:
            return _relations(*self.quotient, [generator], degrevlex)[0]
        i = self.generators.index(generator)
        for P in self.basis_for(lambda m: (sum(m) - m[i], *degrevlex(m))):
            if sum(leading(P)) == leading(P)[i]:
                return {(m[i],): c for m, c in P.items()}
        return None

    def intersection(self, other: "LeftIdeal") -> "LeftIdeal":
        if self.rank is None or other.rank is None:
            # The combinations (0, P) of the pairs (Q, Q) and (R, 0), for Q in one and R in the other.
            rows = [_placed(P, 1) | _placed(P, 0) for P in self.basis]
            rows += [_placed(P, 1) for P in other.operators_in(self.generators)]
            found = groebner_basis(self.generators, rows, lambda m: (m[-1], *degrevlex(m[:-1])))
            basis = [{m[:-1]: c for m, c in P.items()} for P in found if not leading(P)[-1]]
            return LeftIdeal(self.generators, basis, True)
        (first, u), (second, v) = self.quotient, other.quotient

        def image(generator: Generator, key: Any) -> Vector:
            row = (second if key[0] else first).matrices[generator][key[1]]
            return {(key[0], j): c for j, c in row.items()}

        vector: Vector = {(i, j): c for i, part in enumerate((u, v)) for j, c in part.items()}
        module = Module(lazy_matrices(self.generators, image)).reached_by(vector)
        return LeftIdeal.of_vector(module, vector, self.generators)

    def of_products(self, other: "LeftIdeal") -> "LeftIdeal":
        """The annihilator of ``1*1`` in the tensor product of the two finite quotients."""
        return LeftIdeal.of_vector(*tensor_product(self.quotient, other.quotient), self.generators)

    def saturation(self) -> "LeftIdeal":
        """For a finite rank: the ``P`` that some product of shifts on the left brings into it."""
        module, vector = self.quotient
        for d in self.generators:
            if d.is_invertible and not _is_proved_regular(module.matrices[d]):
                # d*P = sigma(P)*d, so sigma(P) annihilates the image of 1.
                found = _relations(module, module.apply(d, vector), self.generators, degrevlex)
                basis = [{m: d.sigma(c, -1) for m, c in P.items()} for P in found]
                if (larger := LeftIdeal(self.generators, basis, True)).rank != self.rank:
                    return larger.saturation()
        return self


def _relations(
    module: Module, vector: Vector, generators: Sequence[Generator], order: Order
) -> list[Terms]:
    ring = module.own(generators[0]).variable.parent()
    return [
        {m: c for m, c in zip(relation, operator_over(ring, list(relation.values()))) if c}
        for relation in module.relations(vector, generators, order=order)
    ]


def _placed(operator: Terms, place: int) -> Terms:
    return {(*m, place): c for m, c in operator.items()}


def _is_proved_regular(rows: Mapping[Hashable, Vector]) -> bool:
    if (values := at_point(list(rows.values()))) is None:
        return False
    return not rows or bool(matrix([[row.get(key, 0) for key in rows] for row in values]).det())
