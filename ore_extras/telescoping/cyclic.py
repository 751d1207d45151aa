"""Splits a function into independent blocks, with a cyclic vector for those that need one."""

import random

from sage.all import pari

from ..equations.dependence import Dependence
from ..equations.equation import SHIFT
from ..equations.modules import Module, Vector, collect, combination
from ..equations.rational import Generator, Rational, over_common_factors
from ..reductions.differential_system import cleared_system
from ..reductions.pole_bounds import specializations
from .blocks import Block, Cyclic, System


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
        self._echelon, self._scales = Dependence(self.ring), list[Rational]()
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


def blocks_of(module: Module, inner: Generator, outer: Generator, vector: Vector) -> list[Block]:
    """They generate the same module as the vector, so a certificate is an operator applied to it."""
    blocks: list[Block] = []
    for indices, part in module.split(vector):
        if inner.kind != SHIFT and len(indices) > 1:
            places = {index: place for place, index in enumerate(indices)}
            start = {places[index]: c for index, c in part.items()}
            system = System(inner, outer, module.restricted(places), start, indices)
            if _is_generated(system):
                blocks.append(system)
                continue
        blocks.append(_cyclic_form(module, inner, outer, part))
    return blocks


def _is_generated(system: System) -> bool:
    """Whether the images of the start span everything at a random point, which proves that they do."""
    one, size = Rational(system.inner.variable.parent().one()), system.order
    scale, cleared = cleared_system(system.module.matrices[system.inner], one)
    data = [scale.top(), *cleared.values(), *(c.numerator for c in system.start.values())]
    specialize = next(specializations(one.ring, data))
    leading = specialize(scale.top())
    entries = {place: specialize(p) for place, p in cleared.items()}
    values, rank = [], 0
    for image in system.module.orbit(system.outer, system.start):
        start = dict(zip(image, over_common_factors(list(image.values()))[0]))
        vector = [specialize(start.get(i, one.ring.zero())) for i in range(size)]
        for _ in range(size - rank):
            values += [entry(specialize.point[0]) for entry in vector]
            derived = [leading * entry.derivative() for entry in vector]
            for (i, j), entry in entries.items():
                derived[j] += vector[i] * entry
            vector = derived
        previous, rank = rank, int(pari.matrix(len(values) // size, size, values).matrank())
        if rank in (previous, size):
            break
    return rank == size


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
    """The cyclic vector lemma: for some polynomial ``p``, ``g + p * outside`` spans more than ``g``."""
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
