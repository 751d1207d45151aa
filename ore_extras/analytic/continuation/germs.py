"""A D-finite function at its point, and its coordinates at the end of a path."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from ...constants.embedded import EmbeddedField
from ...expressions.integer_parameters import check_caveats
from ...protocols import Ball
from ...series.local import FormalSolution
from ..data import FunctionData
from .discs import NumericalEquation
from .legs import Column, Journey
from .locations import Location
from .magnitudes import balls_of, in_range
from .routes import Route
from .singular_points import FirstTerms, LocalSeries, SingularPoint, SingularPoints
from .thresholds import DECAY_BITS, DECAY_STEPS, PLANNING_BITS


def are_real(locations: Iterable[Location]) -> bool:
    return all(z.ball(PLANNING_BITS).imag().is_zero() for z in locations)


def real_part(ball: Ball) -> Ball:
    return ball.parent()(ball.real())


class Germ:
    """A function at its point, with the singular points of its equation."""

    def __init__(self, data: FunctionData) -> None:
        check_caveats(data.caveats)
        constants = data.presentation.constants
        self.data, self.numbers = data, EmbeddedField.of(data.field, constants)
        self.points = SingularPoints(NumericalEquation(data.equation, constants))
        self.location, self.order = Location.of(self.numbers, data.point), data.equation.order
        self._given = [in_range(self.numbers.ball(c, PLANNING_BITS)) for c in data.given.values()]
        # The bits by which solutions may have fallen on the latest path.
        self.decay = 0.0

    @cached_property
    def is_real(self) -> bool:
        is_real = self.points.equation.is_real and all(c.imag().is_zero() for c in self._given)
        return is_real and are_real([self.location])

    def _series(self, point: SingularPoint) -> list[LocalSeries]:
        terms = self.data.first(max(self.data.given) + 1)
        return [point.solution(point.element[0], 0, FirstTerms(self.numbers, [[c] for c in terms]))]

    def continued(
        self, vertices: Sequence[Location], bits: int, count: int, is_principal: bool = False
    ) -> tuple[Route, Column]:
        """The coordinates at the last vertex. If that is ordinary, only the first ``count``."""
        route = Route(self.points, [self.location, *vertices], bits, is_principal, self._series)
        journey = Journey(route.legs, self.order, bits, 1)
        self.decay = min(journey.loss, DECAY_BITS) if len(route.legs) <= DECAY_STEPS else 0
        field = balls_of(journey.bits)
        if route.start and not route.legs:
            return route, [field(self._own_coordinate(y, bits)) for y in route.start.basis]
        given = [1] if route.start else self.data.first(self.order)
        column = [field(self.numbers.ball(c, field.precision())) for c in given]
        return route, journey.apply([column], self.order if route.end else count)[0]

    def _own_coordinate(self, y: FormalSolution, bits: int) -> Ball | int:
        index = next((i for i in self.data.given if i == y.exponent), None)
        return (
            0 if index is None or y.log_power else self.numbers.ball(self.data.given[index], bits)
        )
