"""
The singular points that block a path whose vertices may be balls.

The polygons through points of the balls are a connected family. If none of them meets a singular point
that is not apparent, they all continue solutions as the one through the middles does.
"""

from collections.abc import Sequence
from itertools import pairwise

from ...errors import InputError
from ...protocols import Ball
from .locations import Location, precisions
from .segments import Segment
from .singular_points import SingularPoint, SingularPoints


class BlockedPathError(InputError):
    """A singular point lies on the path."""


def through(point: SingularPoint) -> InputError:
    return BlockedPathError(
        f"the path passes through {point.location}, a singular point of the equation, or too near "
        "it to tell the side; give a path around it"
    )


def too_wide(ball: Location) -> InputError:
    return InputError(
        f"the ball {ball} on the path is too wide for the distance to the singular points of the "
        "equation, or for the growth of its solutions; give the point more exactly"
    )


def check_balls(points: SingularPoints, vertices: Sequence[Location], is_principal: bool) -> None:
    """With ``is_principal``, no ball may lie across the cut of a singular point beside it."""
    for ends in pairwise(vertices):
        if not (balls := [z for z in ends if z.is_wide]):
            continue
        for point in points.all():
            if point not in map(points.at, ends):
                if not Segment(*ends).misses(point.location) and not point.is_apparent:
                    raise through(point)
            elif not _is_clear(point.location, balls[0], is_principal) and not point.is_apparent:
                raise InputError(
                    f"the ball {balls[0]} on the path holds the singular point {point.location}, or "
                    "lies across the cut to its left; give the point more exactly"
                )


def _is_clear(point: Location, ball: Location, has_cut: bool) -> bool:
    def will_do(offset: Ball) -> bool:
        is_on_one_side = offset.real() > 0 or offset.imag().is_nonzero() or offset.imag().is_zero()
        return not offset.contains_zero() and (is_on_one_side or not has_cut)

    return any(will_do(ball.ball(bits) - point.ball(bits)) for bits in precisions(point, ball))
