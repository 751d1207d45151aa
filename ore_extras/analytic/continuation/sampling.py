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
from .locations import read_point
from .routes import BlockedPathError, Route
from .thresholds import PLANNING_BITS, PLOT_DIGITS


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
    """The values at ordinary points in turn, as far as the way is free and not too long."""
    vertices, order = list(map(read_point, abscissas)), germ.order
    bits += len(vertices)  # each matrix widens the balls
    try:
        column = germ.continued(vertices[:1], bits, order)[1]
    except BlockedPathError:
        return []
    values = [column[0]]
    with suppress(BlockedPathError, LimitError):
        for pair in pairwise(vertices):
            journey = Journey(Route(germ.points, pair, bits, False).legs, order, bits, order)
            column = combination(journey.apply(identity(order, journey.bits), order), column)
            values.append(column[0])
    return values
