"""What the recursion needs of an operator at a point, and Newton polygons."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from sage.all import QQ

from ...fields.extensions import Extension
from ...fields.fraction_free import FractionFreeRing
from ...protocols import Constant, Nested, NestedRing, Rational
from .regular_part import Weights
from .solutions import Prefactor

# For each power of an operator that has a coefficient: its valuation in ``t``, and its first term.
Points = Mapping[int, tuple[Rational, Constant]]


@dataclass(frozen=True)
class Edge:
    """
    An edge of the lower hull of some points, which begins at the power ``start``.

    For each root ``c`` of ``polynomial``, the operator acts on some solution as about ``c * t^-slope``.
    """

    start: int
    slope: Rational
    polynomial: Nested


def edges_of(points: Points, ring: NestedRing) -> Iterator[Edge]:
    """From left to right, which is by increasing slope."""

    def slope(i: int, j: int) -> Rational:
        return QQ(points[j][0] - points[i][0]) / (j - i)

    hull: list[int] = []
    for i in sorted(points):
        while len(hull) > 1 and slope(hull[-2], hull[-1]) >= slope(hull[-1], i):
            hull.pop()
        hull.append(i)
    for i, j in pairwise(hull):
        on_edge = [k for k in points if k == i or (i < k <= j and slope(i, k) == slope(i, j))]
        yield Edge(i, slope(i, j), ring({k - i: points[k][1] for k in on_edge}))


class LocalOperator(ABC):
    """
    An operator at a point, as it acts on the series by which its ``prefactor`` is multiplied.

    The constants of both lie in the base of ``ring``. Only the slopes below ``steepest`` of its Newton
    polygon belong to solutions that start with this prefactor.
    """

    ring: NestedRing
    prefactor: Prefactor
    steepest: Rational | None

    @abstractmethod
    def extended(self, extension: Extension) -> Self:
        """Over a larger field."""

    @abstractmethod
    def twisted(self, prefactor: Prefactor, steepest: Rational) -> Self:
        """For another prefactor."""

    @abstractmethod
    def points(self) -> Points:
        """In the powers of ``t*d/dt``, or of operators with the same leading terms."""

    @abstractmethod
    def indicial(self) -> Nested:
        """The polynomial whose roots are the exponents of the series."""

    @abstractmethod
    def weights(
        self, exponent: Constant, size: int, width: int
    ) -> tuple[FractionFreeRing, Weights]:
        """
        For ``size`` exponents from this one on, in steps of ``1/q`` for the ramification ``q``.

        The Taylor coefficients are those in the index, so they belong to ``log(t)/q``.
        """
