"""
Long products of companion matrices modulo a prime, in about the square root of their length
[BGS2007]_.

An array of *samples* has a column for each point: the entries of a matrix row by row, and then its
denominator.
"""

from collections.abc import Sequence
from math import isqrt

import numpy

from ..limits import check_limit, limits
from ..protocols import Array
from . import kernels
from .primes import root_of_unity
from .thresholds import LONGEST_GIANT_TRANSFORM, MOST_SAMPLES


def companion_product(
    polynomials: Sequence[Sequence[int]], length: int, prime: int
) -> tuple[list[list[int]], int]:
    """
    The product ``M(length - 1) * ... * M(0)``, and that of the values of ``polynomials[0]``.

    The first row of ``M`` is minus the other polynomials, and the first one lies below its diagonal.
    """
    width = len(polynomials) - 1
    degree = max(1, *(len(p) - 1 for p in polynomials))
    longest = _longest_transform(width**2 + 1, degree, length)
    # The samples are the products of `stride` factors, which start at the multiples of `stride`.
    stride, samples = 1, _samples(polynomials, 0, degree + 1, prime)
    while 4 * stride**2 * degree <= length and 4 * stride * degree + 2 <= longest:
        known = samples.shape[1]
        samples = numpy.hstack([samples, _extrapolate(samples, known, 3 * known - 2, prime)])
        stride, samples = 2 * stride, _multiply(samples[:, 1::2], samples[:, ::2], prime)
    count, known = length // stride, samples.shape[1]
    parts = [_product(samples[:, :count], prime)]
    chunk = max(longest - known, known)
    for start in range(known, count, chunk):
        parts.append(
            _product(_extrapolate(samples, start, min(chunk, count - start), prime), prime)
        )
    if length > count * stride:
        rest = _samples(polynomials, count * stride, length - count * stride, prime)
        parts.append(_product(rest, prime))
    *entries, denominator = (int(c) for c in _product(numpy.hstack(parts), prime)[:, 0])
    return [entries[i * width : (i + 1) * width] for i in range(width)], denominator


def _longest_transform(rows: int, degree: int, length: int) -> int:
    """Shorter transforms take more time and less memory."""
    shortest = 8 << degree.bit_length()
    per_point = 8 * (4 * rows + 20)  # copies of the samples, and the tables of a transform
    size = per_point * min(shortest, max(length, degree + 1))
    check_limit("memory", size, "the size in bytes of the matrices of a long product")
    longest = LONGEST_GIANT_TRANSFORM
    while longest * rows > MOST_SAMPLES or longest * per_point > limits.memory:
        longest //= 2
    return max(longest, shortest)


def _samples(polynomials: Sequence[Sequence[int]], start: int, count: int, prime: int) -> Array:
    width, points = len(polynomials) - 1, numpy.arange(start, start + count, dtype=float)
    leading, *others = (
        kernels.evaluate(numpy.array(p or [0], dtype=float), points, prime) for p in polynomials
    )
    samples = numpy.zeros((width**2 + 1, count))
    samples[:width] = -numpy.array(others)
    samples[width : width**2 : width + 1] = samples[-1] = leading
    return samples


def _multiply(left: Array, right: Array, prime: int) -> Array:
    left, right = numpy.ascontiguousarray(left), numpy.ascontiguousarray(right)
    width, rows = isqrt(len(left) - 1), []
    for i in range(width):
        row = kernels.scale(right[:width], left[i * width], prime)
        for k in range(1, width):
            row = kernels.scale(right[k * width : (k + 1) * width], left[i * width + k], prime, row)
        rows.append(row)
    return numpy.vstack([*rows, kernels.scale(right[-1:], left[-1], prime)])


def _product(samples: Array, prime: int) -> Array:
    """The product of the samples, the last on the left."""
    while (count := samples.shape[1]) > 1:
        even = count - count % 2
        pairs = _multiply(samples[:, 1:even:2], samples[:, 0:even:2], prime)
        samples = numpy.hstack([pairs, samples[:, even:]])
    return samples


def _times(a: Array, b: Array, prime: int) -> Array:
    return kernels.scale(numpy.ascontiguousarray(a)[None], numpy.ascontiguousarray(b), prime)[0]


def _running_products(values: Array, prime: int) -> Array:
    """The products of the first 1, 2, 3, ... values."""
    if len(values) == 1:
        return values
    pairs = _running_products(_times(values[:-1:2], values[1::2], prime), prime)
    products = values.copy()
    products[1::2] = pairs
    if len(values) > 2:
        products[2::2] = _times(pairs[: (len(values) - 1) // 2], values[2::2], prime)
    return products


def _extrapolate(samples: Array, start: int, count: int, prime: int) -> Array:
    """From the values of polynomials at ``0, 1, ...`` to those from ``start`` on, by Lagrange."""
    known = samples.shape[1]
    factorials = _running_products(numpy.maximum(numpy.arange(known, dtype=float), 1), prime)
    weights = kernels.inverses(_times(factorials, factorials[::-1], prime), prime)
    weights[known % 2 :: 2] *= -1
    distances = numpy.arange(start - known + 1, start + count, dtype=float)
    size = 1 << (len(distances) - 1).bit_length()
    rows, reciprocals = numpy.zeros((len(samples), size)), numpy.zeros((1, size))
    rows[:, :known] = kernels.scale(samples, weights, prime)
    reciprocals[0, : len(distances)] = kernels.inverses(distances, prime)
    root = root_of_unity(size, prime)
    table = kernels.twiddles(root, size, prime)
    for array in (rows, reciprocals):
        kernels.transform(array, table, size, False, prime)
    rows = kernels.scale(rows, reciprocals[0], prime)
    kernels.transform(rows, kernels.twiddles(pow(root, -1, prime), size, prime), size, True, prime)
    # The products of `known` consecutive distances, over the factor that the transforms leave.
    running = _running_products(distances, prime)
    before = _times(
        numpy.concatenate([[1], running[: count - 1]]), numpy.full(count, float(size)), prime
    )
    windows = _times(running[known - 1 :], kernels.inverses(before, prime), prime)
    return kernels.scale(
        numpy.ascontiguousarray(rows[:, known - 1 : len(distances)]), windows, prime
    )
