"""
Spaces of functions on which shifts and derivations act by matrices.

A vector is a dictionary from the indices of basis functions to nonzero ``Rational`` coefficients.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..fields.factored import Rational, total
from .generators import Generator

Vector = dict[Any, Rational]


def collect(terms: Iterable[tuple[Any, Rational]]) -> Vector:
    """The vector that is the sum of these multiples of basis functions."""
    grouped = defaultdict(list)
    for index, coefficient in terms:
        grouped[index].append(coefficient)
    sums = ((index, total(parts, parts[0].ring)) for index, parts in grouped.items())
    return {index: coefficient for index, coefficient in sums if coefficient}


def combination(coefficients: Iterable[Any], vectors: Iterable[Vector]) -> Vector:
    return collect(
        (index, entry * c) for c, v in zip(coefficients, vectors) if c for index, entry in v.items()
    )


@dataclass(frozen=True)
class Module:
    """``matrices[generator][i]`` is the image of the basis function ``i``."""

    matrices: dict[Generator, dict[Any, Vector]]

    def apply(self, generator: Generator, vector: Vector) -> Vector:
        matrix = self.matrices[generator]
        images = {i: generator.sigma(c) for i, c in vector.items()}
        terms = [(j, c * entry) for i, c in images.items() for j, entry in matrix[i].items()]
        return collect(terms + [(i, s) for i, c in vector.items() if (s := generator.delta(c))])

    def orbit(self, generator: Generator, vector: Vector) -> Iterator[Vector]:
        while True:
            yield vector
            vector = self.apply(generator, vector)

    def apply_operator(
        self, generator: Generator, operator: Sequence[Any], vector: Vector
    ) -> Vector:
        return combination(operator, self.orbit(generator, vector))

    def telescoped(self, generator: Generator, vector: Vector) -> Vector:
        """The derivative, or the forward difference."""
        image = self.apply(generator, vector)
        return combination([1, -generator.at_one], [image, vector])

    def split(self, vector: Vector) -> list[tuple[list[Any], Vector]]:
        """The blocks of the basis that no generator connects, each with its part of the vector."""
        blocks = {index: {index} for index in next(iter(self.matrices.values()))}
        for matrix in self.matrices.values():
            for index, row in matrix.items():
                merged = blocks[index].union(*(blocks[j] for j in row))
                blocks.update(dict.fromkeys(merged, merged))
        parts: dict[Any, Vector] = {}
        for index, coefficient in vector.items():
            parts.setdefault(min(blocks[index]), {})[index] = coefficient
        return [(sorted(blocks[first]), part) for first, part in parts.items()]

    def restricted(self, places: dict[Any, int]) -> "Module":
        """To a block, whose indices become these places."""
        return Module(
            {
                generator: {places[i]: {places[j]: c for j, c in matrix[i].items()} for i in places}
                for generator, matrix in self.matrices.items()
            }
        )


def companion(equation: Sequence[Rational]) -> dict[Any, Vector]:
    """The matrix on ``f, df, ddf, ...`` for a solution ``f`` of an equation of positive order."""
    *lower, leading = equation
    inverse, one = -(leading**-1), Rational(leading.ring.one())
    matrix: dict[Any, Vector] = {i - 1: {i: one} for i in range(1, len(lower))}
    matrix[len(lower) - 1] = collect((j, c * inverse) for j, c in enumerate(lower))
    return matrix
