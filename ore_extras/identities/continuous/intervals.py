"""Cuts the real line where a formula stops being analytic, or a condition changes."""

from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from sage.all import QQ, SR, RealIntervalField, infinity, real_part

from ...constants.balls import enclosure
from ...constants.thresholds import FINE_PRECISION
from ...constants.zero import zero_test
from ...errors import UnsupportedError
from ...expressions.held import substituted
from ...expressions.nodes import brief, name_of, names_in
from ...protocols import Formula, Rational
from ...series.signs import Signs
from ...series.singular_points import Obstacle, Path, obstacles_in
from ...sums.infinite.parameters import Point

_KINKS = {"abs": lambda z, sign: sign * z, "sgn": lambda z, sign: sign}


class OpenInterval(NamedTuple):
    """It is open, and its ends are constants or infinite."""

    lower: Formula
    upper: Formula

    def relations(self, x: Formula) -> list[Formula]:
        below = [] if self.lower.is_infinity() else [x > self.lower]
        return below + ([] if self.upper.is_infinity() else [x < self.upper])

    def has(self, point: Formula) -> bool:
        return order_of(self.lower, point) < 0 < order_of(self.upper, point)

    def cut_at(self, obstacles: Iterable[Obstacle], x: Formula) -> list["OpenInterval"]:
        points = _cut_points(obstacles, x, self)
        return [OpenInterval(*ends) for ends in pairwise([self.lower, *points, self.upper])]

    def samples(self) -> list[Rational]:
        """Simple numbers inside it that are no integers, from its middle and near its ends."""
        low, high = (None if end.is_infinity() else _rational_near(end) for end in self)
        if low is None:
            low = (QQ(4) if high is None else min(high, QQ(4))) - 7
        width = (max(low, QQ(0)) + 3 if high is None else high) - low
        places = (low + width * QQ((k, 23)) for k in (16, 6, 21, 1))
        spans = (RealIntervalField(FINE_PRECISION)(c - width / 99, c + width / 99) for c in places)
        found = [span.simplest_rational() for span in spans]
        found = [c + width / 97 if c.is_integer() else c for c in found]
        return [c for c in found if self.has(SR(c))]


LINE = OpenInterval(SR(-infinity), SR(infinity))


def _rational_near(constant: Formula) -> Rational:
    if (ball := enclosure(constant, FINE_PRECISION)) is None:
        raise UnsupportedError(f"cannot locate the point {brief(constant)}")
    return ball.real().mid().exact_rational()


def order_of(first: Formula, second: Formula) -> int:
    """The sign of the difference of two real constants, which may be infinite."""
    if first.is_infinity() or second.is_infinity():
        a, b = (c.is_positive_infinity() - c.is_negative_infinity() for c in (first, second))
        return (a > b) - (a < b)
    if (sign := Signs().sign(first - second)) is None:
        raise UnsupportedError(f"cannot tell {brief(first)} from {brief(second)}")
    return sign


def kinks_in(formula: Formula, x: Formula) -> Iterator[Formula]:
    """The innermost ``abs`` and ``sgn`` of the variable alone."""
    inner = [kink for operand in formula.operands() for kink in kinks_in(operand, x)]
    is_kink = name_of(formula) in _KINKS and names_in(formula) == {str(x)}
    yield from inner or [formula] * is_kink


def without_kinks(formula: Formula, x: Formula, sample: Rational) -> Formula:
    """On an interval around the sample in which the arguments of ``kinks_in`` keep their signs."""
    images = []
    for kink in kinks_in(formula, x):
        (z,) = kink.operands()
        ball = enclosure(z, FINE_PRECISION, {str(x): sample})
        if ball is None or ball.contains_zero() or not Signs().is_real(z):
            raise UnsupportedError(f"cannot find the sign of {brief(z)}")
        images.append((kink, _KINKS[name_of(kink)](z, 1 if ball.real() > 0 else -1)))
    return substituted(formula, images)


def borders_of(values: Iterable[Formula], x: Formula) -> Iterator[Obstacle]:
    """For where these may change their signs. They may have ``abs`` and ``real_part``."""
    for value in values:
        value = substituted(value, [(real_part(x, hold=True), x)])
        if kinks := list(kinks_in(value, x)):
            cases = (_KINKS[name_of(kinks[0])](kinks[0].operands()[0], sign) for sign in (1, -1))
            yield from borders_of((substituted(value, [(kinks[0], case)]) for case in cases), x)
            yield from borders_of(kinks[0].operands() * (name_of(kinks[0]) == "sgn"), x)
        else:
            parts = value.numerator_denominator()
            yield from (Obstacle(part, [SR.zero()]) for part in parts if part.variables())


def _cut_points(obstacles: Iterable[Obstacle], x: Formula, interval: OpenInterval) -> list[Formula]:
    """Those inside the interval, in order. An error where one depends on a parameter."""
    path, points = Path(x, interval, Signs(), []), list[Formula]()
    for locus in path.loci(o._replace(is_mild=False) for o in obstacles):
        if not path.variables(locus) and path.misses(locus):
            continue
        roots = path.real_roots(locus)
        if roots is None or any(root.variables() for root in roots):
            raise UnsupportedError(
                f"cannot locate the points at which {brief(locus.obstacle.argument)} is singular or "
                "meets a branch cut; put in numbers for its parameters"
            )
        points += [
            u for u in roots if interval.has(u) and not any(zero_test(u - v) for v in points)
        ]
    return sorted(points, key=cmp_to_key(order_of))


def is_on_a_cut(formula: Formula, x: Formula, point: Point) -> bool:
    """Whether a function of the variable in it is, at this point."""
    try:
        obstacles = list(obstacles_in(formula, x, Signs()))
    except UnsupportedError:
        return any(is_on_a_cut(operand, x, point) for operand in formula.operands())
    balls = ((o.cut, enclosure(o.argument, FINE_PRECISION, point)) for o in obstacles if o.cut)
    return any(ball is not None and cut.may_meet(ball) for cut, ball in balls)
