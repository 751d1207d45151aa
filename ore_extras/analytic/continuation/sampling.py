"""Many values of a function along the real axis, to a few digits."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise

from ...errors import LimitError, PoleError, UnsupportedError
from ...protocols import Ball, Rational
from ..data import FunctionData
from .accuracy import refined
from .evaluation import value
from .germs import Germ, are_real, real_part
from .legs import Journey, combination, identity
from .locations import Location, read_point
from .magnitudes import most
from .obstacles import BlockedPathError
from .routes import Route, check_steps
from .segments import Segment
from .thresholds import PLANNING_BITS, PLOT_DIGITS, PLOT_GAP_BITS

# To leave a point and to reach the next takes so many, however near it is.
_LEGS_OF_A_POINT = 3


def values_along(data: FunctionData, abscissas: Sequence[Rational]) -> list[Ball | None]:
    """``None`` where the straight line from the point of the function gives no value."""
    germ = Germ(data.least)
    if not any(data.given.values()) or not are_real([germ.location]):
        return [_value_or_none(data, x) for x in abscissas]
    singular = {x for x in abscissas if germ.points.at(read_point(x))}
    middle = germ.location.ball(PLANNING_BITS).real().mid().exact_rational()
    ordinary, found = sorted(set(abscissas) - singular), dict[Rational, Ball | None]()
    for side in ([x for x in ordinary if x >= middle], [x for x in ordinary[::-1] if x < middle]):
        balls = refined(partial(_chain, germ, side), PLOT_DIGITS) if side else []
        found |= dict(zip(side, map(real_part, balls) if germ.is_real else balls))
    for x in singular:
        with suppress(UnsupportedError):  # where the limit is unknown
            found[x] = _value_or_none(data, x)
    return [found.get(x) for x in abscissas]


def _value_or_none(data: FunctionData, x: Rational) -> Ball | None:
    try:
        return value(data, x, PLOT_DIGITS)
    except (BlockedPathError, PoleError):
        return None


def _chain(germ: Germ, abscissas: Sequence[Rational], bits: int) -> list[Ball]:
    """The values at ordinary points in turn, as far as the way is free."""
    vertices, order = list(map(read_point, abscissas)), germ.order
    bits += len(vertices)  # each matrix widens the balls
    try:
        column = germ.continued(vertices[:1], bits, order)[1]
    except BlockedPathError:
        return []
    # All routes come first, so that too long a way is refused before any series is summed.
    routes, steps = list[Route](), 0
    for pair in pairwise(vertices):
        try:
            route = Route(germ.points, pair, bits, False)
            check_steps(steps := steps + len(route.legs) - _LEGS_OF_A_POINT)
        except BlockedPathError:
            break
        except LimitError:
            if _is_beside_a_singular_point(germ, *pair):
                break
            raise
        routes.append(route)
    values = [column[0]]
    for route in routes:
        journey = Journey(route.legs, order, bits, order)
        column = combination(journey.apply(identity(order, journey.bits), order), column)
        values.append(column[0])
    return values


def _is_beside_a_singular_point(germ: Germ, start: Location, end: Location) -> bool:
    """There a gap hides only a little of the graph."""
    offsets = (p.location.ball(PLANNING_BITS) - end.ball(PLANNING_BITS) for p in germ.points.all())
    return any(most(z) < Segment(start, end).length + PLOT_GAP_BITS for z in offsets)
