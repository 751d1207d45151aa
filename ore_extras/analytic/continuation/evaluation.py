"""The values of a D-finite function, its coordinates at other points, and transition matrices."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from math import ceil
from typing import TypeVar

from sage.all import QQ, SR, I, PolynomialRing

from ...algebra.equation import Equation
from ...algebra.local import inverted
from ...constants.embedded import EmbeddedField
from ...constants.isolation import check_precision
from ...constants.values import Constants
from ...errors import InputError, InputTypeError, OreExtrasError, PoleError, UnsupportedError
from ...expressions.integer_parameters import check_caveats
from ...expressions.nodes import brief
from ...protocols import Ball, Rational
from ...series.local import FormalSolution
from ...solvers.points import is_infinity
from ..data import FunctionData
from .accuracy import read_digits, refined
from .discs import NumericalEquation
from .legs import Column, Journey, combination, identity
from .locations import Location, imaginary_sign, read_point
from .magnitudes import TooWide, balls_of
from .routes import BlockedPathError, Route
from .singular_points import Head, LocalSeries, SingularPoint, SingularPoints
from .thresholds import DECAY_BITS, DECAY_STEPS, PLANNING_BITS, PLOT_DIGITS

_Result = TypeVar("_Result")
_ORIGIN = Location.gaussian(QQ.zero(), QQ.zero())


def read_path(path: object) -> list[Location]:
    if isinstance(path, str | bytes | Set | Mapping) or not isinstance(path, Iterable):
        raise InputTypeError(f"a path is a list of points, not {brief(path)}")
    return [read_point(vertex) for vertex in path]


def _are_real(locations: Iterable[Location]) -> bool:
    return all(z.ball(PLANNING_BITS).imag().is_zero() for z in locations)


def _real(ball: Ball) -> Ball:
    return ball.parent()(ball.real())


class _Germ:
    """A function at its point, with the singular points of its equation."""

    def __init__(self, data: FunctionData) -> None:
        check_caveats(data.caveats)
        constants = data.presentation.constants
        self.data, self.numbers = data, EmbeddedField.of(data.field, constants)
        self.points = SingularPoints(NumericalEquation(data.equation, constants))
        self.location, self.order = Location.of(self.numbers, data.point), data.equation.order
        # The bits by which solutions may have fallen on the latest path.
        self.decay = 0.0

    @cached_property
    def is_real(self) -> bool:
        given = (self.numbers.ball(c, PLANNING_BITS) for c in self.data.given.values())
        is_real = self.points.equation.is_real and all(c.imag().is_zero() for c in given)
        return is_real and _are_real([self.location])

    def _series(self, point: SingularPoint) -> list[LocalSeries]:
        terms = self.data.first(max(self.data.given) + 1)
        return [point.series(point.element[0], 0, Head(self.numbers, [[c] for c in terms]))]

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
        column = [field(self.numbers.ball(c, journey.bits)) for c in given]
        return route, journey.apply([column], self.order if route.end else count)[0]

    def _own_coordinate(self, y: FormalSolution, bits: int) -> Ball | int:
        index = next((i for i in self.data.given if i == y.exponent), None)
        return (
            0 if index is None or y.log_power else self.numbers.ball(self.data.given[index], bits)
        )


def _under_least_equation(data: FunctionData, compute: Callable[[_Germ], _Result]) -> _Result:
    """The search for a smaller equation takes time, so it is made only if this one is in the way."""
    try:
        return compute(_Germ(data))
    except OreExtrasError:
        if data.least is data:
            raise
    return compute(_Germ(data.least))


def value(data: FunctionData, end: object, digits: object = 15, path: object = None) -> Ball:
    """At the end of the polygon through the vertices of ``path``, or the limit there."""
    count, vertices = read_digits(digits), [] if path is None else read_path(path)
    sign = _sign_of_infinity(end)
    vertices += [] if sign else [read_point(end)]
    if not any(data.given.values()):
        return refined(lambda bits: [balls_of(bits).zero()], count)[0]
    return _under_least_equation(data, lambda germ: _value(germ, vertices, sign, count))


def _sign_of_infinity(end: object) -> int:
    if not is_infinity(end):
        return 0
    if not (SR(end).is_positive_infinity() or SR(end).is_negative_infinity()):
        raise InputError(f"a path can go to oo or to -oo, but not to {end}")
    return 1 if SR(end).is_positive_infinity() else -1


def _value(germ: _Germ, vertices: list[Location], sign: int, digits: int) -> Ball:
    is_real = germ.is_real and _are_real(vertices)
    limit = _Limit("infinity" if sign else vertices[-1])
    far = _FarPoint(germ, vertices, sign) if sign else None

    def compute(bits: int) -> list[Ball]:
        route, column = far.continued(bits) if far else germ.continued(vertices, bits, 1)
        return limit.balls(route.end.basis, column) if route.end else column

    def at_own_point(bits: int) -> list[Ball]:
        return [germ.numbers.ball(germ.data.first(1)[0], bits)]

    own = None if sign else germ.points.at(germ.location)
    stays = own and all(germ.points.at(z) is own for z in vertices)
    is_wide = any(z.is_wide for z in vertices)
    ball, *doubtful = refined(
        at_own_point if stays else compute, digits, is_wide, lambda: germ.decay
    )
    if doubtful:
        raise UnsupportedError(
            f"cannot decide whether the function has a limit at {limit.place}: the solutions that "
            "have none there are absent from it to hundreds of digits, which proves nothing"
        )
    return _real(ball) if is_real else ball


class _Limit:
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
    turned = Location(lambda bits: exponent.ball(bits) * I, lambda: I * exponent.formula)
    return imaginary_sign(_ORIGIN, turned) > 0


class _FarPoint:
    """Beyond all singular points on the way to infinity. From there the variable is ``1/x``."""

    def __init__(self, germ: _Germ, vertices: list[Location], sign: int) -> None:
        last = vertices[-1] if vertices else germ.location
        sizes = [0, last.size, *(point.location.size for point in germ.points.all())]
        jump = sign * QQ(2) ** (ceil(max(sizes)) + 2)
        far = Location(
            lambda bits: last.ball(bits) + jump,
            lambda: last.formula + jump,
            None,
            None,
            last.is_wide,
        )
        if last.exact:
            far = Location.gaussian(last.exact[0] + jump, last.exact[1])
        self._germ, self._vertices, self._near = germ, [*vertices, far, read_point(jump)], ~jump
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


def connection(
    data: FunctionData, vertices: Sequence[Location], bits: int
) -> tuple[list[FormalSolution], list[Ball]]:
    """
    The basis at the last vertex, which is regular singular, and the coordinates of the function on it.

    The logarithm is the principal one on the last segment. The balls may be wider than ``bits``.
    """
    germ = _Germ(data)
    while True:
        try:
            route, column = germ.continued(vertices, bits, germ.order, is_principal=True)
        except TooWide:
            check_precision(bits := 2 * bits)
            continue
        assert route.end
        return route.end.basis, column


def values_along(data: FunctionData, abscissas: Sequence[Rational]) -> list[Ball | None]:
    """To a few digits; ``None`` where the straight line from the point of the function gives none."""
    germ = _Germ(data.least)
    if not any(data.given.values()) or not _are_real([germ.location]):
        return [_value_or_none(data, x) for x in abscissas]
    found: dict[Rational, Ball | None] = {}
    middle = germ.location.ball(PLANNING_BITS).real().mid().exact_rational()
    for side in (
        sorted(x for x in abscissas if x >= middle),
        sorted((x for x in abscissas if x < middle), reverse=True),
    ):
        ordinary = [x for x in side if not germ.points.at(read_point(x))]
        balls = (
            refined(lambda bits, xs=ordinary: _chain(germ, xs, bits), PLOT_DIGITS)
            if ordinary
            else []
        )
        found |= {x: _real(ball) if germ.is_real else ball for x, ball in zip(ordinary, balls)}
        found |= {x: _value_or_none(data, x) for x in side if x not in ordinary}
    return [found.get(x) for x in abscissas]


def _value_or_none(data: FunctionData, x: Rational) -> Ball | None:
    try:
        return value(data, x, PLOT_DIGITS)
    except (BlockedPathError, PoleError):
        return None


def _chain(germ: _Germ, abscissas: Sequence[Rational], bits: int) -> list[Ball]:
    """The values at ordinary points in turn, as far as the path is free."""
    vertices, values = list(map(read_point, abscissas)), []
    bits += len(vertices)  # for the balls, which each matrix widens
    with suppress(BlockedPathError):
        column = germ.continued(vertices[:1], bits, germ.order)[1]
        values.append(column[0])
        for pair in pairwise(vertices):
            journey = Journey(
                Route(germ.points, pair, bits, False).legs, germ.order, bits, germ.order
            )
            images = journey.apply(identity(germ.order, journey.bits), germ.order)
            column = combination(images, column)
            values.append(column[0])
    return values


def transition(
    equation: Equation, constants: Constants, vertices: Sequence[Location], digits: int
) -> list[Column]:
    """The columns of the matrix that continues solutions along a polygon."""
    points, order = SingularPoints(NumericalEquation(equation, constants)), equation.order
    is_real = points.equation.is_real and _are_real(vertices)
    is_real &= not any(point and not point.is_apparent for point in map(points.at, vertices))

    def compute(bits: int) -> list[Ball]:
        journey = Journey(Route(points, vertices, bits, True).legs, order, bits, order)
        return [c for column in journey.apply(identity(order, journey.bits), order) for c in column]

    balls = refined(compute, digits, any(z.is_wide for z in vertices)) if order else []
    balls = list(map(_real, balls)) if is_real else balls
    return [balls[i * order : (i + 1) * order] for i in range(order)]
