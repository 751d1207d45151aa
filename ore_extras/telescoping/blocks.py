"""
The forms in which a function goes to a reduction in the generator ``inner``, and their normal forms.

A block's ``reducer`` takes vectors of its ``module`` to remainders, and ``lift`` takes a key of these
back. ``basis_image`` gives the remainder of the image of a key under another generator. ``preimages``
gives quotients from which the block's ``antiderivative`` makes the vector whose derivative or
difference was reduced to zero. ``in_origin`` takes a vector to the module that the block came from.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..algebra.generators import Generator
from ..algebra.modules import Module, Vector, collect, module_of_equation, without_denominators
from ..fields.factored import Factored
from ..reductions.arithmetic import Arithmetic
from ..reductions.differential_system import SystemNormalForm, cleared_system
from ..reductions.hermite import normal_form
from ..reductions.normal_form import Key, Remainder
from ..reductions.partial_fractions import Parts


@dataclass(frozen=True)
class Cyclic:
    """
    The function ``start(g)``, where ``equation(g) = 0`` and ``actions[d](g)`` is ``d(g)``.

    All are operators in the inner generator. ``vector`` is ``g`` in the module it came from.
    """

    inner: Generator
    equation: list[Factored]
    actions: dict[Generator, Vector]
    start: Vector
    vector: Vector

    @property
    def order(self) -> int:
        return len(self.equation) - 1

    @cached_property
    def module(self) -> Module:
        """On the basis ``g, dg, ddg, ...``"""
        return module_of_equation(self.inner, self.equation, self.actions)

    @cached_property
    def adjoint(self) -> list[Factored]:
        """The operator ``M`` whose image holds the ``R`` for which ``R * g`` telescopes."""
        return [c.cancelled() for c in self.inner.adjoint(self.equation)]

    def data(self) -> list[Factored]:
        return [*self.equation, *(c for action in self.actions.values() for c in action.values())]

    def reducer(self, arithmetic: Arithmetic, keeps_preimages: bool = False) -> "_CyclicReducer":
        return _CyclicReducer(self, arithmetic, keeps_preimages)

    def antiderivative(self, vector: Vector, preimages: list[Factored]) -> Vector:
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
class _Part:
    """The vector ``start`` of a module, which is the part ``indices`` of a larger one."""

    inner: Generator
    module: Module
    start: Vector
    indices: list[Any]

    @property
    def order(self) -> int:
        return len(self.indices)

    def data(self) -> list[Factored]:
        rows = [row for matrix in self.module.matrices.values() for row in matrix.values()]
        return [entry for row in rows for entry in row.values()]

    def in_origin(self, vector: Vector, origin: Module) -> Vector:
        return {self.indices[place]: c for place, c in vector.items()}


class System(_Part):
    """The inner generator is a derivation."""

    def reducer(self, arithmetic: Arithmetic, keeps_preimages: bool = False) -> "_SystemReducer":
        return _SystemReducer(self, arithmetic, keeps_preimages)

    def antiderivative(self, vector: Vector, preimages: list[Factored]) -> Vector:
        one = Factored(self.inner.variable.parent().one())
        scale = cleared_system(self.module.matrices[self.inner], one)[0]
        return collect(enumerate(g * scale for g in preimages))


class DiagonalSystem(_Part):
    """The inner generator takes each basis function to a multiple of it."""

    @cached_property
    def terms(self) -> list[Cyclic]:
        """The basis functions, each by itself and without the other generators."""
        one, matrix = Factored(self.inner.variable.parent().one()), self.module.matrices[self.inner]
        return [
            Cyclic(self.inner, first_order(matrix[i], one), {}, {0: one}, {i: one})
            for i in range(self.order)
        ]

    def reducer(self, arithmetic: Arithmetic) -> "_DiagonalReducer":
        return _DiagonalReducer(self, arithmetic)


Block = Cyclic | System | DiagonalSystem


def first_order(row: Vector, one: Factored) -> list[Factored]:
    """The equation of a basis function whose image is this multiple of it."""
    return without_denominators([-next(iter(row.values()), one * 0), one])


class _Reducer:
    form: Any

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic

    def lift(self, key: Key) -> Vector:
        pole, power = self.form.pole_of(key), self.arithmetic.flat.gen(0) ** key[2]
        component = key[3] if len(key) > 3 else 0
        return {component: Factored(power, {pole.flat: -key[1]} if pole else {})}

    def _embedded(self, vector: Vector) -> dict[int, Factored]:
        return {index: self.form.fractions.embed(c) for index, c in vector.items()}

    def _coefficient(self, outer: Generator, key: Key) -> Factored:
        """The outer ``sigma`` of the rational function that the key stands for."""
        pole = self.form.pole_of(key)
        pole = pole and self.form.fractions.pole(outer.sigma(pole.flat))
        return Factored(self.arithmetic.one.shift(key[2]), {pole: -key[1]} if pole else {})

    def _add_derivative(self, parts: Parts, outer: Generator, key: Key) -> None:
        """Add the outer ``delta`` of it, which is the other term of the product rule."""
        if (pole := self.form.pole_of(key)) and (slope := outer.delta(pole.flat)):
            parts.add(self.arithmetic.embed(slope).shift(key[2]) * -key[1], pole, key[1] + 1)


class _CyclicReducer(_Reducer):
    def __init__(self, block: Cyclic, arithmetic: Arithmetic, keeps_preimages: bool) -> None:
        super().__init__(arithmetic)
        self.form = normal_form(block.inner, arithmetic, block.adjoint, keeps_preimages)
        self.actions = {d: self._embedded(action) for d, action in block.actions.items()}

    def _by_parts(self, function: Factored, operator: dict[int, Factored]) -> Parts:
        """The ``R`` for which ``function * operator(g) - R * g`` telescopes."""
        parts = Parts(self.arithmetic.zero)
        for power in range(max(operator, default=-1), -1, -1):
            parts = self.form.adjoint_step(parts)
            if power in operator:
                self.form.fractions.add(parts, operator[power] * function)
        return parts

    def reduce(self, vector: Vector) -> tuple[Remainder, Any]:
        return self.form.reduce(
            self._by_parts(Factored(self.arithmetic.one), self._embedded(vector))
        )

    def preimages(self, source: Any) -> list[Factored]:
        return [self.form.parts_of(source).quotient()]

    def basis_image(self, outer: Generator, key: Key) -> Remainder:
        parts = self._by_parts(self._coefficient(outer, key), self.actions[outer])
        self._add_derivative(parts, outer, key)
        return self.form.reduce(parts)[0]


class _SystemReducer(_Reducer):
    def __init__(self, block: System, arithmetic: Arithmetic, keeps_preimages: bool) -> None:
        super().__init__(arithmetic)
        self.form = SystemNormalForm(
            arithmetic, block.module.matrices[block.inner], keeps_preimages
        )
        self.actions = {
            d: {i: self._embedded(row) for i, row in block.module.matrices[d].items()}
            for d in block.module.others(block.inner)
        }

    def _multiple(self, function: Factored, vector: dict[int, Factored]) -> list[Parts]:
        components = [Parts(self.arithmetic.zero) for _ in range(self.form.size)]
        for component, entry in vector.items():
            self.form.fractions.add(components[component], entry * function)
        return components

    def reduce(self, vector: Vector) -> tuple[Remainder, Any]:
        return self.form.reduce(
            self._multiple(Factored(self.arithmetic.one), self._embedded(vector))
        )

    def preimages(self, source: Any) -> list[Factored]:
        return [parts.quotient() for parts in self.form.preimage(source)]

    def basis_image(self, outer: Generator, key: Key) -> Remainder:
        components = self._multiple(self._coefficient(outer, key), self.actions[outer][key[3]])
        self._add_derivative(components[key[3]], outer, key)
        return self.form.reduce(components)[0]


class _DiagonalReducer:
    def __init__(self, block: DiagonalSystem, arithmetic: Arithmetic) -> None:
        self.module, self.terms = block.module, [term.reducer(arithmetic) for term in block.terms]

    def reduce(self, vector: Vector) -> tuple[Remainder, None]:
        remainders = ((i, self.terms[i].reduce({0: c})[0]) for i, c in vector.items())
        return {(*key, i): c for i, remainder in remainders for key, c in remainder.items()}, None

    def lift(self, key: Key) -> Vector:
        return self.terms[key[3]].lift(key)

    def basis_image(self, outer: Generator, key: Key) -> Remainder:
        return self.reduce(self.module.apply(outer, self.lift(key)))[0]


Reducer = _CyclicReducer | _SystemReducer | _DiagonalReducer
