"""A segment of a path, and on which side of it a singular point lies."""

from collections.abc import Iterator
from functools import cached_property
from math import floor

from sage.all import QQ

from ...protocols import Ball, Rational
from .locations import Location, direction, precisions
from .magnitudes import angle, balls_of, least, most, spread
from .thresholds import KEPT_BITS, PLANNING_BITS


class Segment:
    """The points ``start + share * (end - start)``, for rational shares from 0 to 1."""

    def __init__(self, start: Location, end: Location) -> None:
        self.start, self.end = start, end
        self.size = max(start.size, end.size)

    def at(self, share: Rational, error: float) -> Ball:
        """To about ``2^error``."""
        if share in (0, 1):
            return (self.end if share else self.start).within(error)
        field = balls_of(self.size - error + 8)
        start, end = field(self.start.within(error - 2)), field(self.end.within(error - 2))
        return start * field(1 - share) + end * field(share)

    @cached_property
    def direction(self) -> Ball:
        """For ends that are distinct."""
        return direction(self.start, self.end)

    @cached_property
    def length(self) -> float:
        """A bound on its logarithm, which is sharp unless the ends are too close to tell apart."""
        for bits in precisions(self.start, self.end):
            ball = self.end.ball(bits) - self.start.ball(bits)
            if ball.is_zero() or spread(ball) < least(ball) - KEPT_BITS:
                break
        return most(ball)

    def further(self, share: Rational, distance: float) -> Rational:
        """The share that is on by nearly ``2^distance``, and not past the end."""
        if (size := distance - self.length) >= 0:
            return QQ.one()
        return min(
            QQ.one(), share + int(64 * 2 ** (size - floor(size))) * QQ(2) ** (floor(size) - 6)
        )

    def foot(self, point: Location, error: float) -> Rational:
        """The share of the point on it that is nearest to another, to about ``2^error``."""
        bits = max(self.size, point.size) - error + PLANNING_BITS
        start = self.start.ball(bits)
        share = ((point.ball(bits) - start) / (self.end.ball(bits) - start)).real()
        places = max(0, floor(self.length - error))
        return max(QQ.zero(), min(QQ.one(), (share << places).mid().round() / QQ(2) ** places))

    def side(self, point: Location) -> int | None:
        """
        1 for a point on the left, or on the line beyond an end, and -1 for one on the right.

        ``None`` if it is on the segment, or too near to tell.
        """
        for early, late in self._offsets(point):
            if (height := early.imag()).is_nonzero():
                return 1 if height > 0 else -1
            if any(16 * abs(z.imag()) < -z.real() for z in (early, late)):
                return 1
            if height.is_zero() and early.real() > 0 and late.real() > 0:
                break
        return None

    def misses(self, point: Location) -> bool:
        """Whether it is proved to, wherever in their balls its ends lie."""
        # A short segment may have no direction.
        start, end, ball = (z.ball(PLANNING_BITS + z.height) for z in (self.start, self.end, point))
        return abs(ball - start) > abs(end - start) or any(
            early.imag().is_nonzero() or early.real() < 0 or late.real() < 0
            for early, late in self._offsets(point)
        )

    def _offsets(self, point: Location) -> Iterator[tuple[Ball, Ball]]:
        """From the start to a point and from that to the end, turned with the segment to the right."""
        for bits in precisions(self.start, self.end, point):
            start, end, ball = (z.ball(bits) for z in (self.start, self.end, point))
            turn = (end - start).conjugate()
            yield (ball - start) * turn, (end - ball) * turn

    def argument(self, offset: Ball, side: int) -> float:
        """That of an ``offset`` from a point on this side to the segment. It is continuous along it."""
        return angle(self.direction) - side * abs(angle(offset * self.direction.conjugate()))
