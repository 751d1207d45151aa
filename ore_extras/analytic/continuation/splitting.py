"""
Sums a local series by binary splitting [CC1988]_, in time that is nearly linear in the digits.

The product of a block of steps is exact, and about as long as the precision. It is applied to balls.
"""

from itertools import combinations
from math import ceil, inf
from typing import Any

from sage.all import ZZ, MatrixSpace

from ...algebra.binary_splitting import product_of_steps
from ...fields.sizes import splitting_forecast
from ...modular.progress import Progress
from ...protocols import Ball, Integer
from .integer_steps import IntegerSteps
from .magnitudes import TooWide, balls_of
from .majorants import Majorant
from .terms import Term, added, norm_of, with_tails
from .thresholds import BLOCK_SHARE, LEAF_BITS, PLANNING_BITS


class _Block:
    """
    Some steps, times their ``denominator``. A row is what they make of one term of a window.

    ``parts`` has an integer matrix for each coordinate of a term. Its first columns are the next
    window, and the others are the sums.
    """

    def __init__(self, steps: IntegerSteps, parts: list[Any], denominator: Integer) -> None:
        self.steps, self.parts, self.denominator = steps, parts, denominator

    @classmethod
    def of(cls, steps: IntegerSteps, first: int, stop: int, count: int) -> "_Block":
        denominator, windows, sums = steps.kernel.exact(first, stop, count)
        entries = [c for window, row in zip(windows, sums) for c in (*window, *row)]
        lags, width = steps.kernel.lags, steps.kernel.width
        space = MatrixSpace(ZZ, lags, lags + count)
        return cls(steps, [space(entries[a::width]) for a in range(width)], ZZ(denominator))

    def list(self) -> list[Any]:
        return self.parts

    def __mul__(self, early: "_Block") -> "_Block":
        lags, degree = self.steps.kernel.lags, self.steps.coordinates.degree
        windows = [part.submatrix(0, 0, lags, lags) for part in early.parts]
        parts = []
        for part in early.parts:
            kept = part.parent()()
            kept.set_block(0, lags, part.submatrix(0, lags) * self.denominator)
            parts.append(kept)
        for k in range(0, len(parts), degree):
            for j in range(0, len(parts) - k, degree):
                products = _product(windows[k : k + degree], self.parts[j : j + degree])
                for product, power in zip(products, self.steps.coordinates.powers):
                    for a, weight in enumerate(power):
                        if weight:
                            parts[k + j + a] += product if weight == 1 else product * weight
        return _Block(self.steps, parts, self.denominator * early.denominator)

    def in_balls(self, bits: int) -> Any:
        """The rows, as lists of terms, to this absolute accuracy where coordinates cancel."""
        coordinates, degree = self.steps.coordinates, self.steps.coordinates.degree
        excess = max(part.height().nbits() for part in self.parts) - self.denominator.nbits()
        field, exact = balls_of(bits), balls_of(bits + (0 if coordinates.sign else max(0, excess)))
        basis = coordinates.basis(exact.precision())

        def term(*integers: Integer) -> Term:
            groups = (integers[k : k + degree] for k in range(0, len(integers), degree))
            return [field(sum(b * exact(c) for b, c in zip(basis, group))) for group in groups]

        return [list(map(term, *rows)) for rows in zip(*(part.rows() for part in self.parts))]


def _product(left: list[Any], right: list[Any]) -> list[Any]:
    """Of polynomials with matrices for coefficients, by Karatsuba's identity for each pair."""
    squares = [a * b for a, b in zip(left, right)]
    products = [0 if k % 2 else squares[k // 2] for k in range(2 * len(left) - 1)]
    for a, b in combinations(range(len(left)), 2):
        products[a + b] += (left[a] + left[b]) * (right[a] + right[b]) - squares[a] - squares[b]
    return products


def split_sums(
    steps: IntegerSteps,
    majorant: Majorant,
    windows: list[list[Term]],
    tolerances: list[float],
    first: int,
    count: int,
) -> list[list[Term]]:
    """As :func:`.fixed_point.fixed_point_sums`, over any number field."""
    field, lags = windows[0][0][0].parent(), steps.kernel.lags
    totals = [[[field.zero()] * steps.depth for _ in range(count)] for _ in windows]

    def bits_to_gain() -> float:
        missing = max(norm_of(window) - tolerance for window, tolerance in zip(windows, tolerances))
        if missing == inf:
            raise TooWide
        return missing

    n, missing, rate = first, bits_to_gain(), 0.0
    term_bits = max(steps.kernel.exact(n + 1000, n + 1001, 0)[0].bit_length(), 8)
    with Progress("series", "bits", ceil(max(missing, 1))) as progress:
        while missing > -inf and (missing > 0 or n < majorant.settled):
            bits = min(field.precision(), ceil(max(missing, 0)) + 2 * PLANNING_BITS)
            length = int(BLOCK_SHARE * bits / term_bits) + 1
            if rate > 0:
                length = min(length, max(ceil(missing / rate) + lags, majorant.settled - n))
            block, length = _block(steps, n, length, int(LEAF_BITS / term_bits) + 1, count)
            n, term_bits = n + length, max(block.denominator.nbits() / length, 8)
            rows, unit = block.in_balls(bits), ~balls_of(bits)(block.denominator)
            images = [_applied(rows, unit, window) for window in windows]
            windows = [image[:lags] for image in images]
            totals = [added(total, image[lags:]) for total, image in zip(totals, images)]
            gained = missing - (missing := bits_to_gain())
            rate = gained / length
            progress.advance(int(max(0, min(gained, bits))))
    # Only windows of exact zeros end before the majorant is settled.
    stop = max(n, majorant.settled)
    return [with_tails(total, window, majorant, stop) for total, window in zip(totals, windows)]


def _block(steps: IntegerSteps, first: int, length: int, leaf: int, count: int) -> tuple[Any, int]:
    """Of about this length, and its exact one."""
    leaves = 1 << (length // leaf).bit_length()
    leaf = -(-length // leaves)

    def step(number: int) -> Any:
        return _Block.of(steps, first + number * leaf, first + (number + 1) * leaf, count), 1

    forecast = splitting_forecast(leaves, steps.kernel.lags, "the sum of a series")
    return product_of_steps(step, leaves, forecast)[0], leaves * leaf


def _applied(rows: list[list[Term]], unit: Ball, window: list[Term]) -> list[Term]:
    field, depth = unit.parent(), len(window[0])
    window = [[field(c) * unit for c in term] for term in window]
    return [
        [
            sum(
                (a[i] * b[k - i] for a, b in zip(window, column) for i in range(k + 1)),
                field.zero(),
            )
            for k in range(depth)
        ]
        for column in zip(*rows)
    ]
