"""The legs of a path. Each takes the coordinates of solutions at its start to those at its end."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, Protocol

from sage.all import MatrixSpace

from ...modular.progress import Progress
from ...protocols import Ball
from .discs import Disc
from .locations import Location
from .magnitudes import TooWide, balls_of, most
from .majorants import expected_growth
from .singular_points import LocalSeries
from .summation import DiscSeries, step_between
from .thresholds import MATRIX_BITS

# The coordinates of one solution.
Column = list[Ball]


class Leg(Protocol):
    @property
    def loss(self) -> float:
        """About the bits by which it widens balls."""

    def apply(self, columns: Sequence[Column], count: int, bits: int) -> list[Column]:
        """It may leave out the coordinates from ``count`` on."""


def _loss(disc: Disc, size: float) -> float:
    return expected_growth(disc.sizes, size) + 5 * disc.equation.order


@dataclass(frozen=True)
class OrdinaryLeg:
    """From the centre of a disc to a target, which is about ``2^size`` away."""

    disc: Disc
    target: Location
    size: float

    @property
    def loss(self) -> float:
        return _loss(self.disc, self.size)

    def apply(self, columns: Sequence[Column], count: int, bits: int) -> list[Column]:
        step = step_between(self.disc.centre, self.target, self.size, bits)
        heads = [[[c] for c in column] for column in columns]
        sums = DiscSeries.ordinary(self.disc).sums(heads, self.target, step, count, bits)
        return [[total for (total,) in column] for column in sums]


@dataclass(frozen=True)
class SingularLeg:
    """From the coordinates on ``solutions`` at a singular point, with ``turns`` for the logarithm."""

    solutions: Sequence[LocalSeries]
    target: Location
    size: float
    turns: int

    @property
    def loss(self) -> float:
        return _loss(self.solutions[0].series.disc, self.size)

    def apply(self, columns: Sequence[Column], count: int, bits: int) -> list[Column]:
        step = step_between(self.solutions[0].series.disc.centre, self.target, self.size, bits)
        values = [y.derivatives(self.target, step, self.turns, count, bits) for y in self.solutions]
        return [combination(values, column) for column in columns]


@dataclass(frozen=True)
class ReversedLeg:
    """From the end of some legs to their start."""

    legs: Sequence[Leg]

    @property
    def loss(self) -> float:
        return 2 * sum(leg.loss for leg in self.legs)

    def apply(self, columns: Sequence[Column], count: int, bits: int) -> list[Column]:
        images = identity(order := len(columns[0]), bits)
        for leg in self.legs:
            images = leg.apply(images, order, bits)
        # Arb's pivots go by size, so the rows and the columns are first brought to one.
        row_shifts = [-int(max(map(most, row))) for row in zip(*_finite(images))]
        images = [[c << shift for c, shift in zip(image, row_shifts)] for image in images]
        shifts = [-int(max(map(most, image))) for image in images]
        try:
            inverse = ~_matrix([[c << s for c in image] for image, s in zip(images, shifts)])
        except ZeroDivisionError:
            raise TooWide from None
        scaled = ([c << shift for c, shift in zip(column, row_shifts)] for column in columns)
        solved = (combination(inverse.rows(), column) for column in scaled)
        return [[c << shift for c, shift in zip(column, shifts)] for column in solved]


def _finite(columns: list[Column]) -> list[Column]:
    if not all(c.real().is_finite() and c.imag().is_finite() for column in columns for c in column):
        raise TooWide
    return columns


def _matrix(columns: Sequence[Column]) -> Any:
    """With these for its rows."""
    space = MatrixSpace(columns[0][0].parent(), len(columns), len(columns[0]))
    return space([c for column in columns for c in column])


def combination(columns: Sequence[Column], weights: Column) -> Column:
    zero = columns[0][0].parent().zero()
    return [sum([c * weight for c, weight in zip(row, weights)], zero) for row in zip(*columns)]


def identity(order: int, bits: int) -> list[Column]:
    field = balls_of(bits)
    return [[field(int(i == j)) for j in range(order)] for i in range(order)]


class Journey:
    """
    Legs in a row, and the working precision that should leave ``bits`` at the end.

    If the first leg ``is_wide``, no precision makes up for what the others lose.
    """

    def __init__(
        self, legs: Sequence[Leg], order: int, bits: int, columns: int, is_wide: bool = False
    ) -> None:
        self.legs, self.order = legs, order
        losses = [leg.loss for leg in legs]
        self.loss = sum(losses)
        # Each leg widens the balls that it is given. A balanced product of matrices does so far less.
        alone = bits + 2 * max(losses, default=0) + (2 + order) * len(legs).bit_length()
        self._multiplies = is_wide or columns * (bits + self.loss) > order * alone + MATRIX_BITS
        self.bits = ceil(alone if self._multiplies else bits + self.loss)
        self._losses = losses

    def apply(self, columns: list[Column], count: int) -> list[Column]:
        """The columns have the precision ``bits``."""
        # The products of the latest legs, each with the number of its legs.
        products: list[tuple[int, list[Column]]] = []
        bits: float = self.bits
        with Progress("continuation", total=len(self.legs)) as progress:
            for done, leg in enumerate(self.legs, 1):
                kept = count if done == len(self.legs) else self.order
                if not self._multiplies or done == 1:
                    columns = leg.apply(columns, kept, ceil(bits))
                    bits -= self._losses[done - 1]
                else:
                    length, images = 1, leg.apply(identity(self.order, self.bits), kept, self.bits)
                    while products and products[-1][0] == length:
                        length, images = (
                            2 * length,
                            [combination(images, c) for c in products.pop()[1]],
                        )
                    products.append((length, images))
                progress.advance()
        for _, images in products:
            columns = [combination(images, column) for column in columns]
        return [column[:count] for column in columns]
