"""
Exact polynomials in several variables, from a way to find them in the first one modulo primes.

The parameters are interpolated one within the other. The first image in some of them shows which
monomials occur, and later ones are sparse. A number field is treated as one more variable, with the
roots of its polynomial as the points.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy
from numpy.typing import NDArray
from sage.all import QQ, ZZ

from ..limits import check_limit
from ..protocols import Array, Constant, Flat, FlatRing
from .boxes import BlackBox, with_fixed
from .forks import spread
from .interpolation import Interpolator, Points, PrimeField
from .interrupts import Unlucky
from .lifting import lift
from .primes import Prime
from .sparse import Skeleton
from .terms import from_terms
from .thresholds import ATTEMPTS_PER_PRIME, FIRST_PARAMETER_POINTS, FIRST_POINTS

# Given the values of the parameters and the root, the coefficients of a vector of polynomials in the
# first variable. They are coprime, and the last is monic.
Slicer = Callable[[PrimeField, tuple[float, ...]], Array]


class _Job:
    """The dense array of all the coefficients modulo one prime."""

    def __init__(self, slicer: Slicer, parameters: int) -> None:
        self.slicer, self.spreads = slicer, parameters > 0
        self.interpolators = [Interpolator(FIRST_PARAMETER_POINTS) for _ in range(parameters)]
        self.skeletons: dict[int, Skeleton] = {}

    def __call__(self, prime: Prime) -> Array:
        for attempt in range(ATTEMPTS_PER_PRIME):
            try:
                return self._image(PrimeField(prime.value, attempt), prime.roots)
            except Unlucky:
                continue
        raise Unlucky

    def _image(self, field: PrimeField, roots: tuple[int, ...]) -> Array:
        count = len(self.interpolators)
        if not roots:
            return self._interpolate(field, count, ())
        conjugates = _side_by_side([self._interpolate(field, count, (root,)) for root in roots])
        values = conjugates.reshape(-1, len(roots))
        coordinates = Points(numpy.array(roots, dtype=float), field).interpolate(values)
        return coordinates.reshape(conjugates.shape)

    def _interpolate(self, field: PrimeField, count: int, fixed: tuple[float, ...]) -> Array:
        """In the first variable and ``count`` parameters, where the later ones are ``fixed``."""
        if not count:
            return self.slicer(field, fixed)
        if skeleton := self.skeletons.get(count):
            with suppress(Unlucky):
                return skeleton.interpolate(
                    lambda point: self.slicer(field, (*point, *fixed)), field
                )
        image = self._densely(field, count, fixed)
        # For one parameter the sparse way saves too few points to pay for its work on each row.
        if count > 1:
            self.skeletons[count] = Skeleton(image, count)
        return image

    def _densely(self, field: PrimeField, count: int, fixed: tuple[float, ...]) -> Array:
        support: list[NDArray[numpy.bool_]] = []

        def sample(size: int) -> tuple[Array, Array]:
            if support:
                _check_coefficients(support[0].size * size)
            points = field.random(size)
            slices = _side_by_side(
                spread(lambda p: self._interpolate(field, count - 1, (p, *fixed)), list(points))
            )
            support.append(slices[..., 0] != 0)
            if not numpy.array_equal(support[0], support[-1]):
                raise Unlucky
            return points, slices[support[0]]

        # In each slice the last nonzero coefficient is 1, and so it is in the result.
        numerators = self.interpolators[count - 1](sample, field)
        _check_coefficients(support[0].size * numerators.shape[1])
        image = numpy.zeros((*support[0].shape, numerators.shape[1]))
        image[support[0]] = numerators
        return image


def _check_coefficients(count: int) -> None:
    # Several such arrays are alive at once, as slices, as images and on their way from workers.
    check_limit("memory", 8 * 8 * count, "the size in bytes of the array of coefficients")


def _side_by_side(slices: list[Array]) -> Array:
    support = slices[0] != 0
    if not all(numpy.array_equal(support, other != 0) for other in slices[1:]):
        raise Unlucky
    return numpy.stack(slices, axis=-1)


def reconstruct_slices(
    slicer: Slicer, ring: FlatRing, what: str
) -> list[dict[tuple[int, ...], Constant]]:
    """The vector over the flat ``ring``, up to a constant, as dictionaries from exponents."""
    numbers = ring.base_ring()
    integers = lift(_Job(slicer, ring.ngens() - 1), numbers, what)
    present = integers != 0 if numbers is QQ else (integers != 0).any(axis=-1)
    polynomials: list[dict[tuple[int, ...], Constant]] = [{} for _ in integers]
    for (index, *exponents), value in zip(numpy.argwhere(present).tolist(), integers[present]):
        polynomials[index][tuple(exponents)] = ZZ(value) if numbers is QQ else numbers(list(value))
    return polynomials


class FractionSlicer:
    """The numerators of a box's functions, and last their common denominator."""

    def __init__(self, box: BlackBox) -> None:
        self.box, self.interpolator = box, Interpolator(FIRST_POINTS)

    def __call__(self, field: PrimeField, fixed: tuple[float, ...]) -> Array:
        def sample(count: int) -> tuple[Array, Array]:
            points = field.random(count)
            values = self.box(field.prime, with_fixed(points, fixed))
            return points, numpy.vstack((values, numpy.ones(count)))

        return self.interpolator(sample, field)


def reconstruct(box: BlackBox, ring: FlatRing) -> tuple[list[Flat], Flat]:
    """The functions of a black box as numerators and a denominator, in the flat ``ring``."""
    slices = reconstruct_slices(FractionSlicer(box), ring, "fractions")
    *numerators, denominator = (from_terms(ring, list(terms.items())) for terms in slices)
    return numerators, denominator
