"""
Guessing modulo one prime, with values for the parameters (Kauers 2009).

An equation of high order and low degree needs the fewest terms. Once one is found, it gives as many
more terms as the equation of least order needs. Here an equation is an array of residues, with a row
of coefficients for each order.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy

from ..equations.equation import DERIVATION, SHIFT
from ..modular import Unlucky, kernels
from . import approximants

ALGEBRAIC = "A"
# A guess must meet this many more conditions than it has free coefficients.
MARGIN = 3

Array = Any
# The order, the degree, and the number of terms from which an equation is found.
Stage = tuple[int, int, int]


@dataclass
class Sample:
    """The ``terms`` from the index ``first`` on, modulo ``prime``."""

    kind: str
    terms: Array
    first: int
    prime: int

    def degree_for(self, order: int, count: int) -> int:
        """The largest degree at which this many terms overdetermine an equation."""
        conditions = count if self.kind == ALGEBRAIC else count - order
        return (conditions + 1 - MARGIN) // (order + 1) - 1

    def rows(self, order: int, count: int) -> Array:
        """The shifts, derivatives or powers."""
        terms = self.terms[:count]
        if self.kind == SHIFT:
            return numpy.array([terms[i : count - order + i] for i in range(order + 1)])
        rows = [terms] if self.kind == DERIVATION else [numpy.eye(1, count)[0]]
        for i in range(1, order + 1):
            if self.kind == DERIVATION:
                factors = numpy.arange(1.0, count - i + 1)
                rows.append(kernels.scale(rows[-1][None, 1:], factors, self.prime)[0])
            else:
                rows.append(approximants.series_product(rows[-1], terms, self.prime))
        return numpy.array([row[: len(rows[-1])] for row in rows])

    def relations(self, rows: Array, degree: int) -> list[Array]:
        nodes = self.first if self.kind == SHIFT else None
        found = approximants.relations(rows, nodes, degree, self.prime)
        return [equation[: numpy.flatnonzero(equation.any(axis=1))[-1] + 1] for equation in found]

    def solve(self, order: int, degree: int, count: int) -> list[Array]:
        """Independent equations up to these bounds, the one of least degree first, if it is credible."""
        degree = min(degree, self.degree_for(order, count))
        if degree < 0:
            return []
        rows = self.rows(order, count)
        found = self.relations(rows, degree)
        if found and len(found[0]) <= order:
            # A smaller order means more conditions.
            return self.solve(len(found[0]) - 1, found[-1].shape[1] - 1, count)
        return found if found and self._is_credible(found[0], rows) else []

    def _is_credible(self, equation: Array, rows: Array) -> bool:
        """Conditions that hold only because terms are zero are no evidence, unless all later are."""
        if (
            not self.terms[len(self.terms) // 2 :].any()
            and rows.shape[1] > len(self.terms) // 2 + 1
        ):
            return True
        touched = numpy.zeros(rows.shape[1], dtype=bool)
        for polynomial, row in zip(equation != 0, rows != 0):
            if polynomial.any():
                touched |= (
                    row if self.kind == SHIFT else numpy.convolve(row, polynomial)[: len(row)]
                )
        return bool(touched.sum() >= numpy.count_nonzero(equation) - 1 + MARGIN)

    def extend(self, equation: Array, count: int) -> None:
        """Continue the terms by an equation that they satisfy."""
        if count <= len(self.terms):
            return
        indices, prime = numpy.arange(float(count)), self.prime
        if self.kind == SHIFT:
            weights = [
                kernels.evaluate(c, indices + self.first - i, prime) for i, c in enumerate(equation)
            ]
        else:
            falling = [numpy.ones(count)]
            for i in range(len(equation) - 1):
                falling.append(kernels.scale(falling[-1][None], indices - i, prime)[0])
            orders, degrees = numpy.nonzero(equation)
            shifts, table = orders - degrees, numpy.array(falling)
            bands = numpy.zeros((shifts.max() - shifts.min() + 1, len(equation)))
            bands[shifts - shifts.min(), orders] = equation[orders, degrees]
            weights = [kernels.combine(band, table, prime) for band in bands]
        self.terms = approximants.unroll(numpy.array(weights), self.terms, prime)


def run(sample: Sample, equation: Array, stages: Sequence[Stage]) -> Array:
    """Repeat a search that succeeded at another prime or point. The result is monic."""
    for order, degree, count in stages:
        sample.extend(equation, count)
        found = sample.relations(sample.rows(order, count), degree)
        if not found or found[0].shape != (order + 1, degree + 1):
            raise Unlucky
        equation = found[0]
    unit = pow(int(equation[-1][numpy.flatnonzero(equation[-1])[-1]]), -1, sample.prime)
    return kernels.scale(equation, numpy.full(equation.shape[1], float(unit)), sample.prime)


def _shapes(sample: Sample, most_order: int) -> Iterator[tuple[int, int]]:
    """Pairs (order, count): cheap ones first, and in the end the best order for every degree."""
    total = len(sample.terms)
    counts = [total >> shift for shift in range(total.bit_length(), 0, -1) if total >> shift >= 24]
    for count in [*counts, total]:
        order, tried = 0, set()
        while order <= most_order and sample.degree_for(order, count) >= 0:
            tried.add(order)
            yield order, count
            order += 1 + order // 2
    for order in range(most_order + 1):
        degree = sample.degree_for(order, total)
        is_corner = order == most_order or sample.degree_for(order + 1, total) < degree
        if degree >= 0 and is_corner and order not in tried:
            yield order, total


def find_any(sample: Sample, most_order: int, most_degree: int) -> list[Array]:
    """Equations of one order that fit all the terms."""
    total = len(sample.terms)
    for order, count in _shapes(sample, most_order):
        found = sample.solve(order, most_degree, count)
        if found and count < total:
            found = sample.solve(len(found[0]) - 1, found[-1].shape[1] - 1, total)
        if found:
            return found
    return []


def find_least(sample: Sample, found: list[Array], most_degree: int) -> Stage | None:
    """How to find an equation of smaller, positive order than the first of these true ones."""
    known, stage = found[0], None
    while (order := len(found[0]) - 1) > 1:
        # Of several independent equations, a combination has smaller order.
        promised = max(map(len, found)) - len(found)
        enough = 2 * (order + 1) * (found[0].shape[1] + 1) + 20
        counts = [enough >> shift for shift in (4, 2) if enough >> shift >= 100] + [enough]
        if promised < order:
            ceiling = 2 * (promised + 2) * sum(equation.shape[1] for equation in found)
            counts += [enough << shift for shift in range(1, (ceiling // enough).bit_length() + 1)]
        order, smaller = max(1, min(order - 1, promised)), []
        for count in counts:
            if sample.kind != ALGEBRAIC:
                with suppress(Unlucky):
                    sample.extend(known, count)
            count = min(count, len(sample.terms))
            if smaller := sample.solve(order, most_degree, count):
                break
        if not smaller or len(smaller[0]) == 1:
            break
        found = smaller
        stage = len(found[0]) - 1, found[0].shape[1] - 1, count
    return stage and cheapest(sample, stage)


def cheapest(sample: Sample, stage: Stage) -> Stage:
    """The same with few terms, if those give the same equation."""
    order, degree, count = stage
    short = order, degree, (order + 1) * (degree + 2) + 2 * MARGIN
    if short[2] < count:
        with suppress(Unlucky):
            difference = run(sample, None, [short]) - run(sample, None, [stage])
            return stage if numpy.fmod(difference, sample.prime).any() else short
    return stage
