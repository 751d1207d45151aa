"""
The two forms in which a function goes to a reduction, and the normal forms for each.

A block's ``reducer`` takes vectors of its ``module`` to remainders. ``basis_image`` gives the remainder
of the image of a key under the outer generator. ``preimages`` gives quotients from which the block's
``antiderivative`` makes the vector whose derivative or difference was reduced to zero.
``in_origin`` takes a vector back to the module that the block came from.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from ..algebra.generators import Generator
from ..algebra.modules import Module, Vector, collect, companion
from ..fields.factored import Rational
from ..reductions.arithmetic import Arithmetic
from ..reductions.differential_system import SystemNormalForm, cleared_system
from ..reductions.hermite import normal_form
from ..reductions.normal_form import Remainder
from ..reductions.partial_fractions import Parts


@dataclass(frozen=True)
class Cyclic:
    """
    The function ``start(g)``, where ``equation(g) = 0`` and ``action(g)`` is the outer image of ``g``.

    The three are operators in the inner generator. ``vector`` is ``g`` in the module it came from.
    """

    inner: Generator
    outer: Generator
    equation: list[Rational]
    action: Vector
    start: Vector
    vector: Vector

    @property
    def order(self) -> int:
        return len(self.equation) - 1

    @cached_property
    def module(self) -> Module:
        """On the basis ``g, dg, ddg, ...``"""
        inner = {self.inner: companion(self.equation)}
        images = islice(Module(inner).orbit(self.inner, self.action), self.order)
        return Module(inner | {self.outer: dict(enumerate(images))})

    @cached_property
    def adjoint(self) -> list[Rational]:
        """The operator ``M`` whose image holds the ``R`` for which ``R * g`` telescopes."""
        return [c.cancelled() for c in self.inner.adjoint(self.equation)]

    def data(self) -> list[Rational]:
        return [*self.equation, *self.action.values(), *self.start.values()]

    def reducer(self, arithmetic: Arithmetic, keeps_preimages: bool = False) -> "_CyclicReducer":
        return _CyclicReducer(self, arithmetic, keeps_preimages)

    def antiderivative(self, vector: Vector, preimages: list[Rational]) -> Vector:
        """By Lagrange's identity, the operator ``vector - preimage * equation`` starts with ``d``."""
        d = self.inner
        multiplier = -d.sigma(preimages[0], self.order)
        operator = collect([*enumerate(multiplier * c for c in self.equation), *vector.items()])
        quotient = [multiplier * 0]
        for i in range(self.order, 0, -1):
            last = quotient[0]
            rest = operator.get(i, last * 0) + last * d.at_one
            quotient.insert(0, d.sigma(rest - slope if (slope := d.delta(last)) else rest, -1))
        return collect(enumerate(quotient[:-1]))

    def in_origin(self, vector: Vector, origin: Module) -> Vector:
        return origin.apply_operator(
            self.inner, [vector.get(i) for i in range(self.order)], self.vector
        )


@dataclass(frozen=True)
class System:
    """The vector ``start`` of a differential module, which is the part ``indices`` of a larger one."""

    inner: Generator
    outer: Generator
    module: Module
    start: Vector
    indices: list[Any]

    @property
    def order(self) -> int:
        return len(self.indices)

    def data(self) -> list[Rational]:
        rows = [row for matrix in self.module.matrices.values() for row in matrix.values()]
        return [entry for row in (*rows, self.start) for entry in row.values()]

    def reducer(self, arithmetic: Arithmetic, keeps_preimages: bool = False) -> "_SystemReducer":
        return _SystemReducer(self, arithmetic, keeps_preimages)

    def antiderivative(self, vector: Vector, preimages: list[Rational]) -> Vector:
        one = Rational(self.inner.variable.parent().one())
        scale = cleared_system(self.module.matrices[self.inner], one)[0]
        return collect(enumerate(g * scale for g in preimages))

    def in_origin(self, vector: Vector, origin: Module) -> Vector:
        return {self.indices[place]: c for place, c in vector.items()}


Block = Cyclic | System


class _Reducer:
    form: Any

    def __init__(self, outer: Generator, arithmetic: Arithmetic) -> None:
        self.outer, self.arithmetic = outer, arithmetic

    def _embedded(self, vector: Vector) -> dict[int, Rational]:
        return {index: self.form.fractions.embed(c) for index, c in vector.items()}

    def _coefficient(self, key: Any) -> Rational:
        """The outer ``sigma`` of the rational function that the key stands for."""
        pole = self.form.pole_of(key)
        pole = pole and self.form.fractions.pole(self.outer.sigma(pole.flat))
        return Rational(self.arithmetic.one.shift(key[2]), {pole: -key[1]} if pole else {})

    def _add_derivative(self, parts: Parts, key: Any) -> None:
        """Add the outer ``delta`` of it, which is the other term of the product rule."""
        if (pole := self.form.pole_of(key)) and (slope := self.outer.delta(pole.flat)):
            parts.add(self.arithmetic.embed(slope).shift(key[2]) * -key[1], pole, key[1] + 1)


class _CyclicReducer(_Reducer):
    def __init__(self, block: Cyclic, arithmetic: Arithmetic, keeps_preimages: bool) -> None:
        super().__init__(block.outer, arithmetic)
        self.form = normal_form(block.inner, arithmetic, block.adjoint, keeps_preimages)
        self.action = self._embedded(block.action)

    def _by_parts(self, function: Rational, operator: dict[int, Rational]) -> Parts:
        """The ``R`` for which ``function * operator(g) - R * g`` telescopes."""
        parts = Parts(self.arithmetic.zero)
        for power in range(max(operator, default=-1), -1, -1):
            parts = self.form.adjoint_step(parts)
            if power in operator:
                self.form.fractions.add(parts, operator[power] * function)
        return parts

    def reduce(self, vector: Vector) -> tuple[Remainder, Any]:
        return self.form.reduce(
            self._by_parts(Rational(self.arithmetic.one), self._embedded(vector))
        )

    def preimages(self, source: Any) -> list[Rational]:
        return [self.form.parts_of(source).quotient()]

    def basis_image(self, key: Any) -> Remainder:
        parts = self._by_parts(self._coefficient(key), self.action)
        self._add_derivative(parts, key)
        return self.form.reduce(parts)[0]


class _SystemReducer(_Reducer):
    def __init__(self, block: System, arithmetic: Arithmetic, keeps_preimages: bool) -> None:
        super().__init__(block.outer, arithmetic)
        self.form = SystemNormalForm(
            arithmetic, block.module.matrices[block.inner], keeps_preimages
        )
        self.action = {
            i: self._embedded(row) for i, row in block.module.matrices[block.outer].items()
        }

    def _multiple(self, function: Rational, vector: dict[int, Rational]) -> list[Parts]:
        components = [Parts(self.arithmetic.zero) for _ in range(self.form.size)]
        for component, entry in vector.items():
            self.form.fractions.add(components[component], entry * function)
        return components

    def reduce(self, vector: Vector) -> tuple[Remainder, Any]:
        return self.form.reduce(
            self._multiple(Rational(self.arithmetic.one), self._embedded(vector))
        )

    def preimages(self, source: Any) -> list[Rational]:
        return [parts.quotient() for parts in self.form.preimage(source)]

    def basis_image(self, key: Any) -> Remainder:
        components = self._multiple(self._coefficient(key), self.action[key[3]])
        self._add_derivative(components[key[3]], key)
        return self.form.reduce(components)[0]
