"""The least point at which a formula is not zero: by the sum of its coordinates, then by each."""

from collections.abc import Sequence
from contextlib import suppress

from ...expressions.affine import Form
from ...expressions.polyhedra import bounds, points
from ...limits import check_limit
from ..poles import Point
from .claims import Claim, Undecided
from .formulas import ClassReading
from .induction import failing_point, few_points, simplified
from .thresholds import GLANCED_LEVELS


def least_nonzero_point(readings: Sequence[ClassReading]) -> Point | None:
    """On a region in which each variable is bounded below."""
    found = [point for point in map(_least, readings) if point is not None]
    return min(found, key=lambda point: (sum(point.values()), *point.values()), default=None)


def _least(reading: ClassReading) -> Point | None:
    claim, coordinates = reading.claim(), list(reading.scope.indices.values())
    level = sum(coordinates, Form())
    near = -level + (bounds(claim.region, level)[0] or 0) + GLANCED_LEVELS
    if (point := _failing(claim.where(near))) is None:
        claim = simplified(claim, near)
        if (point := failing_point(claim)) is None:
            return None
    for form in (level, *coordinates[:-1]):
        low, high = bounds(claim.region, form)[0] or 0, form.at(point)
        middle = high - 1  # most often it is the least already
        while low < high:
            if (lower := _failing(claim.where(-form + middle))) is None:
                low = middle + 1
            else:
                point, high = lower, form.at(lower)
            middle = (low + high - 1) // 2
        claim = claim.where(-form + high)
    return reading.written(point)


def _failing(claim: Claim) -> Point | None:
    """On a bounded region."""
    if (listed := few_points(claim)) is not None:
        return next(filter(claim.fails_at, listed), None)
    with suppress(Undecided):
        return failing_point(claim)
    for number, point in enumerate(points(claim.region, claim.names, {})):
        check_limit("dispersion", number, "the number of points before a counterexample")
        if claim.fails_at(point):
            return point
    return None
