"""The values of a D-finite function, its coordinates at other points, and transition matrices."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import TypeVar

from sage.all import SR

from ...algebra.equation import Equation
from ...constants.values import Constants
from ...errors import InputError, InputTypeError, OreExtrasError, UnsupportedError
from ...expressions.nodes import brief
from ...protocols import Ball
from ...series.local import FormalSolution
from ...solvers.points import is_infinity
from ..data import FunctionData
from .accuracy import persistently, read_digits, refined
from .discs import NumericalEquation
from .germs import Germ, are_real, real_part
from .legs import Column, Journey, identity
from .limits import FarPoint, Limit
from .locations import Location, read_point
from .magnitudes import balls_of
from .routes import Route
from .singular_points import SingularPoints

_Result = TypeVar("_Result")


def read_path(path: object) -> list[Location]:
    if isinstance(path, str | bytes | Set | Mapping) or not isinstance(path, Iterable):
        raise InputTypeError(f"a path is a list of points, not {brief(path)}")
    return [read_point(vertex) for vertex in path]


def _under_least_equation(data: FunctionData, compute: Callable[[Germ], _Result]) -> _Result:
    """The search for a smaller equation takes time, so it is made only if this one is in the way."""
    try:
        return compute(Germ(data))
    except OreExtrasError:
        if data.least is data:
            raise
    return compute(Germ(data.least))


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


def _value(germ: Germ, vertices: list[Location], sign: int, digits: int) -> Ball:
    is_real = germ.is_real and are_real(vertices)
    limit = Limit("infinity" if sign else vertices[-1])
    far = FarPoint(germ, vertices, sign) if sign else None

    def compute(bits: int) -> list[Ball]:
        route, column = far.continued(bits) if far else germ.continued(vertices, bits, 1)
        return limit.balls(route.end.basis, column) if route.end else column

    def at_own_point(bits: int) -> list[Ball]:
        return [germ.numbers.ball(germ.data.first(1)[0], bits)]

    own = None if sign else germ.points.at(germ.location)
    stays = own and all(germ.points.at(z) is own for z in vertices)
    is_wide = not sign and vertices[-1].is_wide
    ball, *doubtful = refined(
        at_own_point if stays else compute, digits, is_wide, lambda: germ.decay
    )
    if doubtful:
        raise UnsupportedError(
            f"cannot decide whether the function has a limit at {limit.place}: the solutions that "
            "have none there are absent from it to hundreds of digits, which proves nothing"
        )
    return real_part(ball) if is_real else ball


def connection(
    data: FunctionData, vertices: Sequence[Location], bits: int
) -> tuple[list[FormalSolution], list[Ball]]:
    """
    The basis at the last vertex, which is regular singular, and the coordinates of the function on it.

    The logarithm is the principal one on the last segment. The balls may be wider than ``bits``.
    """
    germ = Germ(data)
    route, column = persistently(
        lambda more: germ.continued(vertices, more, germ.order, True), bits
    )
    assert route.end
    return route.end.basis, column


def transition(
    equation: Equation, constants: Constants, vertices: Sequence[Location], digits: int
) -> list[Column]:
    """The columns of the matrix that continues solutions along a polygon."""
    points, order = SingularPoints(NumericalEquation(equation, constants)), equation.order
    is_real = points.equation.is_real and are_real(vertices)
    is_real &= not any(point and not point.is_apparent for point in map(points.at, vertices))

    def compute(bits: int) -> list[Ball]:
        legs = Route(points, vertices, bits, True).legs
        journey = Journey(legs, order, bits, order, vertices[0].is_wide)
        return [c for column in journey.apply(identity(order, journey.bits), order) for c in column]

    balls = refined(compute, digits, vertices[0].is_wide or vertices[-1].is_wide) if order else []
    balls = list(map(real_part, balls)) if is_real else balls
    return [balls[i * order : (i + 1) * order] for i in range(order)]
