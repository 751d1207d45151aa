"""Limits at regular singular points, infinity among them."""

from collections.abc import Sequence
from math import ceil

from sage.all import QQ, I, PolynomialRing

from ...algebra.local import inverted
from ...errors import PoleError, UnsupportedError
from ...protocols import Ball
from ...series.local import FormalSolution
from .discs import NumericalEquation
from .germs import Germ
from .legs import Column, Journey
from .locations import Location, imaginary_sign, read_point
from .magnitudes import balls_of
from .routes import Route
from .singular_points import SingularPoints
from .thresholds import PLANNING_BITS

_ORIGIN = Location.gaussian(QQ.zero(), QQ.zero())


class Limit:
    """At a regular singular point."""

    def __init__(self, place: Location | str) -> None:
        self.place = place

    def balls(self, basis: Sequence[FormalSolution], column: Column) -> list[Ball]:
        """The limit, and then the coordinates that are not proved to be the zeros that it needs."""
        limit, doubtful = column[0].parent().zero(), []
        for y, coordinate in zip(basis, column):
            if not y.exponent and not y.log_power:
                limit = coordinate
            elif not _tends_to_zero(y) and not coordinate.is_zero():
                if not coordinate.contains_zero():
                    raise PoleError(f"the function has no finite limit at {self.place}")
                doubtful.append(coordinate)
        return [limit, *doubtful]


def _tends_to_zero(y: FormalSolution) -> bool:
    exponent = Location.of(y.field, y.exponent)
    if y.exponent and exponent.ball(PLANNING_BITS).contains_zero():
        raise UnsupportedError(
            "the limit depends on an exponent that may be zero, since the constants of the equation "
            "may be related; write the input with fewer"
        )
    turned = Location(lambda bits: exponent.ball(bits) * I, lambda: I * exponent.formula)
    return imaginary_sign(_ORIGIN, turned) > 0


class FarPoint:
    """Beyond all singular points on the way to infinity. From there the variable is ``1/x``."""

    def __init__(self, germ: Germ, vertices: list[Location], sign: int) -> None:
        last = vertices[-1] if vertices else germ.location
        sizes = [0, last.size, *(point.location.size for point in germ.points.all())]
        jump = sign * QQ(2) ** (ceil(max(sizes)) + 2)
        self._germ, self._near = germ, ~jump
        self._vertices = [*vertices, last.shifted(jump), read_point(jump)]
        equation = germ.points.equation
        self._points = SingularPoints(
            NumericalEquation(inverted(equation.exact), equation.numbers.constants)
        )
        if (point := self._points.at(_ORIGIN)) and not point.is_regular:
            raise UnsupportedError(
                "infinity is an irregular singular point of the equation, so a limit there is not found"
            )

    def continued(self, bits: int) -> tuple[Route, Column]:
        order = self._germ.order
        route = Route(self._points, [read_point(self._near), _ORIGIN], bits, False)
        journey = Journey(route.legs, order, bits, 1)
        column = self._germ.continued(self._vertices, journey.bits, order)[1]
        ring = PolynomialRing(balls_of(journey.bits), "z")
        offset = ring([0, *((-1) ** k / self._near ** (k + 1) for k in range(1, order))])
        column = ring(column).compose_trunc(offset, order).padded_list(order)
        return route, journey.apply([column], order if route.end else 1)[0]
