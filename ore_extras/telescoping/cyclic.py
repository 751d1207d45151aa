"""A function as an operator applied to one generator, which is known by its equations."""

import random
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import comb
from typing import Any

from ..equations.equation import SHIFT
from ..equations.linear import Echelon
from ..equations.modules import Module, Vector, collect, combination, companion
from ..equations.rational import Generator, Rational, over_common_factors, total


@dataclass(frozen=True)
class Cyclic:
    """
    The function ``start(g)``, where ``equation(g) = 0`` and the outer generator acts on ``g`` as ``action``.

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
        x, order = self.inner.variable, self.order
        if self.inner.kind == SHIFT:
            return [self.equation[order - j].shifted(x, j - order) for j in range(order + 1)]
        terms: list[list[Rational]] = [[] for _ in self.equation]
        for i, coefficient in enumerate(self.equation):
            for j in range(i, -1, -1):
                terms[j].append(coefficient * ((-1) ** i * comb(i, j)))
                coefficient = coefficient.derivative(x) if j else coefficient
        return [total(parts, x.parent()) for parts in terms]

    def polynomials(self) -> list[Any]:
        functions = [*self.equation, *self.action.values(), *self.start.values()]
        return [p for function in functions for p in function.polynomials()]


def without_denominators(relation: list[Rational]) -> list[Rational]:
    """A multiple with polynomial entries, and without the factors that they are known to share."""
    present = [c for c in relation if c]
    known = dict.fromkeys(p for c in present for p in c.factors)
    common = {p: -min(c.factors.get(p, 0) for c in present) for p in known}
    return [c * Rational(present[0].ring.one(), common) for c in relation]


class Span:
    """The space that a vector and its images under one generator span."""

    def __init__(self, module: Module, generator: Generator, vector: Vector) -> None:
        self.ring = generator.variable.parent()
        self._echelon, self._scales = Echelon(self.ring), list[Rational]()
        for image in module.orbit(generator, vector):
            relation = self._relation(image, keep=True)
            if relation is not None:
                self.equation = relation
                break

    def _relation(self, vector: Vector, keep: bool) -> list[Rational] | None:
        numerators, common = over_common_factors(list(vector.values()))
        scale = Rational(self.ring.one(), {p: -e for p, e in common.items()})
        relation = self._echelon.add(dict(zip(vector, numerators)), keep)
        if relation is not None:
            return [s * c for c, s in zip(relation, [*self._scales, scale])]
        self._scales += [scale] if keep else []
        return None

    def coordinates(self, vector: Vector) -> Vector | None:
        """The operator that gives this vector from the first; ``None`` if it lies outside."""
        relation = self._relation(vector, keep=False)
        if relation is None:
            return None
        scale = -(relation[-1] ** -1)
        return collect((i, c * scale) for i, c in enumerate(relation[:-1]))


def cyclic_forms(
    module: Module, inner: Generator, outer: Generator, vector: Vector
) -> list[Cyclic]:
    """One for each independent block that the vector meets."""
    return [_cyclic_form(module, inner, outer, part) for part in module.split(vector)]


def _cyclic_form(module: Module, inner: Generator, outer: Generator, target: Vector) -> Cyclic:
    one = Rational(inner.variable.parent().one())
    if len(target) == 1:
        ((index, start),) = target.items()
        g, rows = {index: one}, [module.matrices[d][index] for d in (inner, outer)]
        if all(row.keys() <= {index} for row in rows):
            equation = without_denominators([-rows[0].get(index, one * 0), one])
            return Cyclic(inner, outer, equation, dict(enumerate(rows[1].values())), {0: start}, g)
    else:
        # A rational factor need not become part of the equation.
        start = Rational(one.numerator, over_common_factors(list(target.values()))[1])
        g = combination([start**-1], [target])
    span, generator = Span(module, inner, g), random.Random(0)
    coordinates: Vector | None = {0: start}
    while True:
        outside = module.apply(outer, g)
        action = span.coordinates(outside)
        if action is not None:
            coordinates = coordinates or span.coordinates(target)
            if coordinates is not None:
                return Cyclic(inner, outer, _tidy(span.equation), action, coordinates, g)
            outside = target
        g, span = _enlarged(module, inner, g, span, outside, generator)
        coordinates = None


def _enlarged(
    module: Module,
    inner: Generator,
    g: Vector,
    span: Span,
    outside: Vector,
    generator: random.Random,
) -> tuple[Vector, Span]:
    """Some ``g + p * outside`` spans more than ``g``, for a polynomial ``p``: the cyclic vector lemma."""
    x = inner.variable
    multiplier = x.parent().zero()
    degree = 0
    while True:
        multiplier += generator.randint(1, 3 + degree) * x**degree
        candidate = combination([1, multiplier], [g, outside])
        larger = Span(module, inner, candidate)
        if len(larger.equation) > len(span.equation):
            return candidate, larger
        degree += 1


def _tidy(relation: list[Rational]) -> list[Rational]:
    """Without content, and with the factors of the leading coefficient known."""
    relation = [*relation[:-1], relation[-1].split()]
    factors = dict.fromkeys(p for c in relation for p in c.factors)
    common = Rational(
        relation[-1].ring.one(), {p: -relation[-1].factors.get(p, 0) for p in factors}
    )
    return without_denominators([(c * common).cancelled() for c in relation])
