"""
Linear systems of any orders in one generator: their reduction to the first order, and uncoupling.

An equation is a vector whose keys are pairs ``(i, j)``, for the power ``i`` of the generator on the
unknown with the number ``j``.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import cast

from ..fields.factored import Factored
from ..fields.polynomials import unflatten
from ..protocols import NestedRing
from .equation import Equation
from .generators import Generator
from .modules import Module, Vector, combination, lazy_matrices, operator_over

_Key = tuple[int, int]


class LinearSystem:
    """
    The equations in a form in which no two have their highest terms on one unknown.

    That is a Gröbner basis, so lower terms than these are a basis of the functions that a solution
    generates. An unknown that leads no equation is ``free``: the system does not determine it.
    The generator acts on the ring of the coefficients. All that has been divided by is in ``pivots``.
    """

    def __init__(self, generator: Generator, count: int, equations: Iterable[Vector]) -> None:
        self.generator, self._one = generator, Factored(generator.variable.parent().one())
        self._operators = Module(lazy_matrices([generator], lambda _, key: self._raised(key)))
        # For each unknown, its equation with the leading coefficient 1, and the multiples so far.
        self._multiples: dict[int, list[Vector]] = {}
        self.pivots: list[Factored] = []
        pending = sorted(filter(None, equations), key=_leader, reverse=True)
        while pending:
            if equation := self._reduced(pending.pop()):
                leader = _leader(equation)
                self.pivots.append(equation[leader])
                pending += self._multiples.pop(leader[1], [])[:1]
                self._multiples[leader[1]] = [combination([equation[leader] ** -1], [equation])]
        self.free = [j for j in range(count) if j not in self._multiples]

    @property
    def equations(self) -> list[Vector]:
        return [self._multiples[j][0] for j in sorted(self._multiples)]

    def _raised(self, key: Hashable) -> Vector:
        power, unknown = cast(_Key, key)
        return {(power + 1, unknown): self._one}

    def _order(self, unknown: int) -> int:
        return _leader(self._multiples[unknown][0])[0]

    def _reduced(self, vector: Vector) -> Vector:
        """The normal form modulo the equations."""
        while reducible := [
            (i, j)
            for i, j in cast(Iterable[_Key], vector)
            if j in self._multiples and i >= self._order(j)
        ]:
            power, unknown = key = max(reducible)
            multiples, steps = self._multiples[unknown], power - self._order(unknown)
            while len(multiples) <= steps:
                multiples.append(self._operators.apply(self.generator, multiples[-1]))
            vector = combination([1, -vector[key]], [vector, multiples[steps]])
        return vector

    def module(self) -> Module:
        """The system of the first order. No unknown may be free."""
        assert not self.free
        basis = [(i, j) for j in self._multiples for i in range(self._order(j))]
        return Module({self.generator: {key: self._reduced(self._raised(key)) for key in basis}})

    def vector(self, unknown: int) -> Vector:
        """An unknown in the basis of the module."""
        return self._reduced({(0, unknown): self._one})

    def uncoupled(self, unknowns: Sequence[int], ring: NestedRing) -> list[Equation]:
        """For each of these unknowns, the least equation that it has in all solutions."""
        module, flat, equations = self.module(), self._one.ring, []
        for vector in map(self.vector, unknowns):
            coefficients = [ring.one()]
            if vector:
                (relation,) = module.relations(vector, [self.generator])
                operator = operator_over(flat, list(relation.values()))
                coefficients = [unflatten(c.top(), ring) for c in operator]
            equations.append(Equation.of(self.generator, coefficients))
        return equations


def _leader(vector: Vector) -> _Key:
    return max(cast(Iterable[_Key], vector))
