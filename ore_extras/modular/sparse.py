"""
Polynomials in several variables whose monomials are known, from the values of their ratios.

This is the sparse interpolation of [Zip1990]_ with unknown scales, after [KMW2005]_. At the points of a
geometric progression, the values of a polynomial with ``s`` terms satisfy a known recurrence of order
``s``. Those recurrences determine the last polynomial, which is the scale.
"""

from collections.abc import Callable

import numpy

from ..limits import check_limit
from ..protocols import Array
from . import kernels
from .forks import spread
from .interpolation import PrimeField
from .interrupts import Unlucky


class Skeleton:
    """The zero pattern of an array whose last ``variables`` axes are exponents."""

    def __init__(self, image: Array, variables: int) -> None:
        self.support = image != 0
        self.rows = self.support.any(axis=tuple(range(-variables, 0)))
        flat = self.support[self.rows].reshape(int(self.rows.sum()), -1)
        used = numpy.flatnonzero(flat.any(axis=0))
        self.exponents = numpy.unravel_index(used, image.shape[-variables:])
        self.terms = [numpy.flatnonzero(row) for row in flat[:, used]]
        sizes = [len(terms) for terms in self.terms]
        # The number of points: more than any row has terms, and enough equations for the scale.
        self.count = max(max(sizes) + 1, -(-(sum(sizes) + 1) // max(len(sizes) - 1, 1)))

    def interpolate(
        self, slice_at: Callable[[tuple[float, ...]], Array], field: PrimeField
    ) -> Array:
        """
        The array, scaled so that its last entry is 1, from slices whose last entry is 1.

        Raises ``Unlucky`` if the pattern is wrong.
        """
        prime, variables = field.prime, len(self.exponents)
        starts, ratios = field.random(variables), field.random(variables)
        nodes, columns = self._monomials(ratios, prime), list[Array]()
        characteristic = [kernels.vanishing(nodes[terms], prime) for terms in self.terms]
        while True:
            size = 8 * self.count * (3 * len(self.terms) + 4 * len(self.terms[-1]))
            check_limit("memory", size, "the size in bytes of the sparse interpolation")
            points = [kernels.powers(s, r, self.count, prime) for s, r in zip(starts, ratios)]
            for values in spread(slice_at, list(zip(*points))[len(columns) :]):
                if not numpy.array_equal(values != 0, self.rows):
                    raise Unlucky
                columns.append(values[self.rows])
            values = numpy.stack(columns, axis=1)
            if (scales := self._scales(values, nodes, characteristic, field)) is not None:
                break
            if self.count > 2 * max(map(len, self.terms)) + 2:
                raise Unlucky
            self.count += 1 + self.count // 8
        values = kernels.scale(values, scales, prime)
        coefficients = numpy.concatenate(
            [
                _solve(row, polynomial, nodes[terms], field)
                for row, polynomial, terms in zip(values, characteristic, self.terms)
            ]
        )
        weights = self._monomials(kernels.inverses(starts, prime), prime)
        coefficients = kernels.scale(
            coefficients[None], weights[numpy.concatenate(self.terms)], prime
        )
        if not coefficients.all():
            raise Unlucky
        image = numpy.zeros(self.support.shape)
        image[self.support] = kernels.combine(
            kernels.inverses(coefficients[0, -1:], prime), coefficients, prime
        )
        return image

    def _monomials(self, point: Array, prime: int) -> Array:
        values = numpy.ones((1, len(self.exponents[0])))
        for coordinate, exponents in zip(point, self.exponents):
            powers = kernels.powers(1, coordinate, exponents.max() + 1, prime)
            values = kernels.scale(values, powers[exponents], prime)
        return values[0]

    def _scales(
        self, values: Array, nodes: Array, characteristic: list[Array], field: PrimeField
    ) -> Array | None:
        """The values of the last polynomial; ``None`` if these points do not determine it."""
        prime, count = field.prime, values.shape[1]
        table = numpy.array(
            [kernels.powers(1, node, count, prime) for node in nodes[self.terms[-1]]]
        )
        equations = numpy.zeros((len(table), count))
        for row, polynomial in zip(values[:-1], characteristic):
            kernels.add_windows(equations, field.random(len(table)), polynomial, row, prime)
        system = numpy.array([kernels.dots(table, equation, prime) for equation in equations])
        solution = kernels.null_vector(system, prime)
        return None if solution is None else kernels.combine(solution, table, prime)


def _solve(values: Array, characteristic: Array, nodes: Array, field: PrimeField) -> Array:
    """The ``c`` with ``values[i] = sum(c * nodes^i)``. The surplus values confirm them."""
    prime, size = field.prime, len(nodes)
    product = kernels.multiply(characteristic[::-1].copy(), values, prime)
    if product[size:].any():
        raise Unlucky
    slopes = kernels.evaluate(field.derivatives(characteristic[None])[0], nodes, prime)
    residues = kernels.evaluate(product[size - 1 :: -1].copy(), nodes, prime)
    return kernels.scale(residues[None], kernels.inverses(slopes, prime), prime)[0]
