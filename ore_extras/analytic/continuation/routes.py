"""
Replaces a polygon by short legs between simple points.

Each stop stands for a point of the polygon, which lies within half its reach. The next stop and its
point lie within that reach, where the disc has no singular point. So the legs can be deformed into the
polygon. Where that passes close to a regular singular point, they go through the series there.

A ball is replaced by its middle; see :mod:`.obstacles`. At an end, one more leg joins the two.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import floor, inf, log2, pi
from statistics import median

from sage.all import QQ

from ...errors import UnsupportedError
from ...limits import check_limit
from ...protocols import Ball, Rational
from .discs import Disc
from .legs import Leg, OrdinaryLeg, ReversedLeg, SingularLeg, identity
from .locations import Location, difference, principal_angle, rounded
from .magnitudes import TooWide, angle, balls_of, least, most
from .obstacles import check_balls, through, too_wide
from .segments import Segment
from .singular_points import LocalSeries, SingularPoint, SingularPoints
from .thresholds import (
    BURST_SHARE,
    GROWTH_PER_BIT,
    KEPT_BITS,
    LEAST_GROWTH,
    NEAR_BITS,
    PLANNING_BITS,
    SIMPLE_BITS,
    STALLED_BITS,
    STEPS_BEFORE_ESTIMATE,
    TERMS_PER_STEP,
)

# A point of the polygon, to a given error.
_OnPath = Callable[[float], Ball]
# The argument of an offset from a singular point to the polygon, on the right sheet.
_Argument = Callable[[Ball], float]


@dataclass(frozen=True)
class _Stop:
    disc: Disc
    reach: float

    def distance(self, ball: Ball) -> float:
        """The logarithm of a bound on it."""
        centre = self.disc.centre.within(self.reach - KEPT_BITS)
        field = balls_of(max(centre.parent().precision(), ball.parent().precision()))
        return most(field(ball) - field(centre))

    def stands_for(self, ball: Ball) -> bool:
        return self.distance(ball) < self.reach - 1 - _ROOM


class Route:
    """
    The ``legs`` along a polygon, for results of some ``bits``. ``start`` and ``end`` are the singular
    points at its ends, if there are any.

    ``solutions(start)`` stand for the basis there. With ``is_principal``, logarithms at the ends are the
    principal ones on the first and the last segment.
    """

    def __init__(
        self,
        points: SingularPoints,
        vertices: Sequence[Location],
        bits: int,
        is_principal: bool,
        solutions: Callable[[SingularPoint], Sequence[LocalSeries]] | None = None,
    ) -> None:
        self._points, self._bits, self._is_principal = points, bits, is_principal
        self._growth = max(LEAST_GROWTH, GROWTH_PER_BIT * bits)
        self._extent = max(0, *(z.size for z in vertices)) + 3
        self._first_solutions = solutions
        self.legs: list[Leg] = []
        first, last = vertices[0], vertices[-1]
        self.start, self.end = points.at(first), points.at(last)
        hub = self._hub(vertices) if last.is_wide and not is_principal else None
        if hub and not hub.is_apparent:
            vertices = [first]
        check_balls(points, vertices, is_principal)
        if first.is_wide:
            self.legs.append(self._from_ball(first))
        spread_out = self._to_ball(last) if last.is_wide and not hub else []
        vertices = [z.middle for z in vertices]
        singular = [points.at(z) for z in vertices]
        if hub:
            vertices, singular = [*vertices, hub.location], [*singular, hub]
        self._trace(vertices, singular)
        if hub:
            size = self._around(hub).distance(self._seen_from(hub, last))
            spread_out = [SingularLeg(self._own(hub) or hub.power_series, last, size, 0)]
        self.legs += spread_out

    def _trace(
        self, vertices: Sequence[Location], singular: Sequence[SingularPoint | None]
    ) -> None:
        """The legs along a polygon without balls."""
        pairs = zip(pairwise(vertices), pairwise(singular))
        segments = [(Segment(*ends), a, b) for ends, (a, b) in pairs if a is None or a is not b]
        for _, point, _ in segments[1:]:
            if point and not point.is_apparent:
                raise through(point)
        for point in (singular[0], singular[-1]) if segments else ():
            if point and not point.is_regular:
                raise UnsupportedError(
                    f"the path has an end at {point.location}, an irregular singular point of the "
                    "equation, where its series need not converge"
                )
        stop = None if singular[0] else self._departure(vertices[0])
        for number, (segment, a, b) in enumerate(segments):
            stop = self._follow(segment, stop, a, b, number == len(segments) - 1)
        if stop:
            self.legs += self._approach(stop, vertices[-1])

    def _hub(self, vertices: Sequence[Location]) -> SingularPoint | None:
        """The singular point whose power series serve a last ball that has no disc of its own."""
        if self._stop_for(last := vertices[-1]):
            return None
        own = self.start if self._first_solutions and len(vertices) == 2 else None
        for point in self._points.all():
            is_analytic = point.is_regular if point is own else point.is_apparent
            if is_analytic and self._around(point).stands_for(self._seen_from(point, last)):
                return point
        return None

    def _seen_from(self, point: SingularPoint, ball: Location) -> Ball:
        return ball.within(self._around(point).reach - KEPT_BITS)

    def _stop_for(self, ball: Location) -> _Stop | None:
        if self._points.at(ball.middle):
            return None
        stop = self._stop_at(ball.middle)
        return stop if stop.stands_for(ball.within(stop.reach - KEPT_BITS)) else None

    def _to_ball(self, ball: Location) -> list[Leg]:
        """From its middle, since a longer step would widen it more than the solutions do."""
        if not (stop := self._stop_for(ball)):
            raise too_wide(ball)
        return self._leg(stop, ball)

    def _from_ball(self, ball: Location) -> Leg:
        leg, order = ReversedLeg(self._to_ball(ball)), self._points.equation.order
        try:  # No precision helps if the ball is the cause.
            leg.apply(identity(order, PLANNING_BITS * order), order, PLANNING_BITS * order)
        except TooWide:
            raise too_wide(ball) from None
        return leg

    def _own(self, point: SingularPoint) -> Sequence[LocalSeries]:
        """The solutions that were given for the start, if the first leg leaves it."""
        is_first = point is self.start and not self.legs
        return self._first_solutions(point) if self._first_solutions and is_first else []

    def _stop_at(self, centre: Location, lost: int = 0) -> _Stop:
        disc = Disc(self._points.equation, centre, lost=lost)
        return _Stop(disc, min(disc.reach(self._growth), self._extent))

    def _around(self, point: SingularPoint) -> _Stop:
        return _Stop(point.disc, min(point.disc.reach(self._growth), self._extent))

    def _stop_near(
        self, on_path: _OnPath, last: _Stop, grid: int, vertex: Location | None
    ) -> _Stop:
        """In the reach of the last, on the coarsest grid that will do, or at a simple ``vertex``."""
        if vertex and _is_simple(vertex, grid):
            return self._stop_at(vertex, last.disc.lost)
        while True:
            ball = on_path(grid - KEPT_BITS)
            centre = rounded(ball, grid)
            if last.distance(centre.within(last.reach - KEPT_BITS)) < last.reach:
                stop = self._stop_at(centre, last.disc.lost)
                if stop.stands_for(ball):
                    return stop
            grid -= 2

    def _leg(self, last: _Stop, target: Location) -> list[Leg]:
        if target.exact and target.exact == last.disc.centre.exact:
            return []
        size = last.distance(target.within(last.reach - KEPT_BITS))
        if size < last.reach - KEPT_BITS / 2:
            size = most(difference(target, last.disc.centre, last.reach - self._bits))
        return [OrdinaryLeg(last.disc, target, max(size, last.reach - self._bits))]

    def _departure(self, vertex: Location) -> _Stop:
        """From an ordinary point."""
        stop = self._stop_at(vertex)
        if _is_simple(vertex, floor(stop.reach) - 3):
            return stop
        stop = self._stop_near(vertex.within, stop, floor(stop.reach) - 3, None)
        self.legs.append(ReversedLeg(self._approach(stop, vertex)))
        return stop

    def _approach(self, stop: _Stop, vertex: Location) -> list[Leg]:
        """To the point for which a stop stands, by steps that double the bits [CC1990]_."""
        legs, scale, places = list[Leg](), floor(stop.reach), 2 * SIMPLE_BITS
        while not _is_simple(vertex, scale - places // 2):
            if places > BURST_SHARE * self._bits:
                return legs + self._leg(stop, vertex.inexact())
            nearer = self._stop_near(vertex.within, stop, scale - places, None)
            legs += self._leg(stop, nearer.disc.centre)
            stop, places = nearer, 2 * places
        return legs + self._leg(stop, vertex)

    def _follow(
        self,
        segment: Segment,
        stop: _Stop | None,
        start: SingularPoint | None,
        end: SingularPoint | None,
        is_last: bool,
    ) -> _Stop | None:
        """The stop for the end of the segment, unless that is singular."""
        share = QQ.zero()
        if start:
            stop, share = self._leave(segment, start, self._end_angle(start, segment.end))
        assert stop
        # The singular points to go through, each with the argument of the offsets from it.
        ahead: dict[SingularPoint, _Argument] = {}
        if end:
            ahead[end] = self._end_angle(end, segment.start)
        first, first_share, count, has_looked = stop, share, len(self.legs), False
        while True:
            here = segment.at(share, stop.reach - KEPT_BITS)
            if point := next((p for p in ahead if self._is_inside(p, stop, here)), None):
                argument = ahead.pop(point)
                self.legs.append(ReversedLeg([self._singular_leg(point, stop, here, argument)]))
                if point is end:
                    return None
                stop, share = self._leave(segment, point, argument)
                continue
            if share == 1:
                return stop
            steps = len(self.legs) - count
            if not has_looked and (
                stop.reach < segment.length - STALLED_BITS or steps >= STEPS_BEFORE_ESTIMATE
            ):
                has_looked = True
                if found := self._obstacles(segment, (start, end)):
                    ahead |= found
                    stop, share = first, first_share
                    del self.legs[count:]
                    continue
            if steps >= STEPS_BEFORE_ESTIMATE and steps.bit_count() == 1:
                self._check_length(segment, share)
            check_steps(len(self.legs))
            stop, share = self._advance(segment, stop, share, here, is_last)

    def _advance(
        self, segment: Segment, stop: _Stop, share: Rational, here: Ball, is_last: bool
    ) -> tuple[_Stop, Rational]:
        end = segment.end
        distance = stop.distance(end.within(stop.reach - KEPT_BITS)) - stop.reach
        grid = floor(stop.reach) - 2
        if distance < -1 - _ROOM or (distance < -_ROOM and is_last and _is_simple(end, grid)):
            return stop, QQ.one()
        if distance < -_ROOM:
            share = QQ.one()
        else:
            room = _STRIDE - 2 ** (stop.distance(here) - stop.reach)
            share = segment.further(share, stop.reach + log2(room))
            assert stop.distance(segment.at(share, stop.reach - KEPT_BITS)) < stop.reach - _ROOM
        vertex = end if share == 1 else None
        following = self._stop_near(lambda error: segment.at(share, error), stop, grid, vertex)
        self.legs += self._leg(stop, following.disc.centre)
        return following, share

    def _end_angle(self, point: SingularPoint, other: Location) -> _Argument:
        if self._is_principal and not point.is_apparent:
            principal = principal_angle(point.location, other)
            return lambda _: principal
        return angle

    def _obstacles(
        self, segment: Segment, ends: Sequence[SingularPoint | None]
    ) -> dict[SingularPoint, _Argument]:
        """The regular singular points close to the segment. One on it must be apparent."""
        found: dict[SingularPoint, _Argument] = {}
        everything = self._points.all()
        for point in (p for p in everything if p not in ends):
            side = segment.side(point.location)
            if side is None and not point.is_apparent:
                raise through(point)
            ball = point.location.ball(PLANNING_BITS)
            others = (p.location.ball(PLANNING_BITS) for p in everything if p is not point)
            room = min([most(other - ball) for other in others], default=self._extent)
            if side is None or (
                self._is_near(segment, point, room)
                and point.is_regular
                and self._is_near(segment, point, self._around(point).reach)
            ):
                found[point] = partial(segment.argument, side=side or 1)
        return found

    def _is_near(self, segment: Segment, point: SingularPoint, reach: float) -> bool:
        near = reach - NEAR_BITS * point.degree
        error = near - KEPT_BITS
        foot, ball = (
            segment.at(segment.foot(point.location, error), error),
            point.location.within(error),
        )
        field = balls_of(max(segment.size, point.location.size) - error)
        return most(field(foot) - field(ball)) < near

    def _is_inside(self, point: SingularPoint, stop: _Stop, here: Ball) -> bool:
        around = self._around(point)
        balls = here, stop.disc.centre.within(around.reach - KEPT_BITS)
        return all(around.distance(ball) < around.reach - _ROOM for ball in balls)

    def _leave(
        self, segment: Segment, point: SingularPoint, argument: _Argument
    ) -> tuple[_Stop, Rational]:
        """From a singular point on or near the segment, to a stop further along."""
        around = self._around(point)
        foot = segment.foot(point.location, around.reach - KEPT_BITS)
        share = segment.further(foot, around.reach + log2(_STRIDE - 2**-NEAR_BITS))
        offset = Segment(point.location, segment.end).length if share == 1 else around.reach - 1
        assert around.distance(segment.at(share, around.reach - KEPT_BITS)) < around.reach - _ROOM
        stop = self._stop_near(
            lambda error: segment.at(share, error),
            around,
            floor(offset) - 3,
            segment.end if share == 1 else None,
        )
        here = segment.at(share, stop.reach - KEPT_BITS)
        self.legs.append(self._singular_leg(point, stop, here, argument))
        return stop, share

    def _singular_leg(
        self, point: SingularPoint, stop: _Stop, here: Ball, argument: _Argument
    ) -> SingularLeg:
        """The stop and ``here`` are so close that they lie in about one direction from the point."""
        error, target = stop.reach - KEPT_BITS, stop.disc.centre
        offset = difference(target, point.location, error)
        field = offset.parent()
        turns = round(argument(field(here) - field(point.location.within(error))) / (pi / 2))
        return SingularLeg(self._own(point) or point.solutions, target, most(offset), turns)

    def _check_length(self, segment: Segment, share: Rational) -> None:
        """Half of the rest takes steps that are no longer than the median one."""
        reaches = []
        for part in range(1, 18, 2):
            ball = segment.at(share + (1 - share) * QQ((part, 18)), segment.length - PLANNING_BITS)
            centre = rounded(ball, floor(segment.length) - 2 * KEPT_BITS)
            reaches.append(inf if self._points.at(centre) else self._stop_at(centre).reach)
        rest = segment.length + least(balls_of(PLANNING_BITS)(1 - share)) - 1
        check_steps(2 ** min(rest - median(reaches), 100))


# The share of the reach by which a stop's point moves on, and the bits kept for rounding errors.
_STRIDE, _ROOM = 0.9, 2.0**-6


def _is_simple(vertex: Location, grid: int) -> bool:
    if not vertex.exact:
        return False
    bits = max(part.denominator().nbits() for part in vertex.exact)
    return bits <= 2 * max(0, -grid) + SIMPLE_BITS


def check_steps(steps: float) -> None:
    what = "the estimated number of terms to sum along the path"
    check_limit("terms", int(steps * TERMS_PER_STEP), what, "take a shorter one")
