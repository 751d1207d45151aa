"""Puts the integral over a range together from its ends and its inside."""

from math import ceil, inf

from sage.all import SR

from ...analytic.continuation.accuracy import persistently, refined
from ...analytic.continuation.magnitudes import TooWide, balls_of, least, most
from ...protocols import Ball, Formula
from ..integral import Integral
from .expansions import no_bound
from .quadrature import Continuation, RemovablePoint, quadrature
from .tails import EndIntegral, RangeEnd
from .thresholds import CUTS, DOUBLINGS, LARGEST_BITS, PIECE_BITS, SPARE_BITS
from .trees import VARIABLE, Subformula, bits_in, constant_ball, is_finite, radius_of, read_tree


def integral_value(integral: Integral, digits: int) -> Ball:
    """
    A ball that holds an integral without parameters, and has these digits or is tiny around zero.

    Inside, the bound on the error is that of Gauss-Legendre quadrature for a function that is analytic
    on an ellipse. At a singular or infinite end, the integrand is expanded in powers, logarithms and
    exponentials. The remainders there are bounded by geometric series, by Cauchy's inequality with
    Gronwall's lemma, and by Olver's theorem on Kummer's function. That the integral converges is used,
    to drop terms that cancel.
    """
    ranges = _Ranges(integral)
    return refined(lambda bits: [ranges.value(bits)], digits)[0]


def integral_ball(integral: Integral, bits: int) -> Ball:
    """Likewise, with an error of about ``2^-bits`` times the integrand. So a zero takes no longer."""
    return persistently(_Ranges(integral).value, bits)


class _Ranges:
    """The range of an integral, cut at the points inside where its formula has no value."""

    def __init__(self, integral: Integral) -> None:
        self.tree = read_tree(SR(integral.integrand), {str(integral.variable): VARIABLE})
        ends = (SR(end) for end in (integral.lower, integral.upper))
        self.points = [None if end.is_infinity() else end for end in ends]

    def value(self, bits: int) -> Ball:
        while len(self.points) < CUTS:
            balls = list[Ball]()
            try:
                for lower, upper in zip(self.points, self.points[1:]):
                    balls.append(_Range(self.tree, lower, upper, bits).value())
                return sum(balls[1:], balls[0])
            except RemovablePoint as gap:
                self.points.insert(len(balls) + 1, gap.point)
        raise no_bound("its formula has no value at too many points inside the range")


class _Range:
    def __init__(
        self, tree: Subformula, lower: Formula | None, upper: Formula | None, bits: int
    ) -> None:
        self.tree, self.ends, self.bits = (
            tree,
            (RangeEnd(lower, 1), RangeEnd(upper, -1)),
            bits + PIECE_BITS,
        )
        self.field = balls_of(self.bits + SPARE_BITS)
        self.finite = [constant_ball(p, self.field) for p in (lower, upper) if p is not None]
        self.length = self.finite[1] - self.finite[0] if len(self.finite) == 2 else self.field(2)
        if self.length.accuracy() < self.bits:
            raise TooWide
        self.f = Continuation(tree, self.field)

    def _first_level(self, end: RangeEnd) -> int:
        """Such that the parts at the two ends do not overlap."""
        if end.point is None:
            return max([2, *(ceil(most(abs(p) + self.field.one())) for p in self.finite)])
        return max(2, ceil(1 - least(self.length)))

    def _samples(self) -> list[tuple[Ball, Ball]]:
        """Points inside, and the lengths for which they stand."""
        steps = [self.field(2) ** k * 101 / 103 for k in range(-8, 7, 2)]
        if len(self.finite) == 2:
            shares = [self.length * step / (1 + step) / 2 for step in steps[::2]]
            return [(p + sign * d, d) for p, sign in zip(self.finite, (1, -1)) for d in shares]
        start = self.finite[0] if self.finite else 0
        return [
            (start - end.inward * d, d) for end in self.ends if end.point is None for d in steps
        ]

    def _is_regular(self, end: RangeEnd) -> bool:
        if end.point is None:
            return False
        near = end.at(self._first_level(end) + 8, self.field) - (
            point := constant_ball(end.point, self.field)
        )
        return is_finite(self.f(point.add_error(near.above_abs()), True))

    def value(self) -> Ball:
        samples = self._samples()
        sizes = [bits_in((self.f(x) * length).below_abs()) for x, length in samples]
        size = max((s for s in sizes if abs(s) < LARGEST_BITS), default=0)
        goal = self.field.one().real() << ceil(size) - self.bits
        total, levels = self.field.zero(), list[float]()
        for end in self.ends:
            level, part = (
                (inf, 0)
                if self._is_regular(end)
                else EndIntegral(self.tree, end, self.bits, self.field).value(
                    self._first_level(end), goal
                )
            )
            total, levels = total + part, [*levels, level]
        total += self._inside(levels, goal)
        # An analytic function that is real on a short piece is real all along.
        x = samples[len(samples) // 2][0].real()
        ball = self.tree.ball(self.field(x.add_error(abs(x) >> self.field.precision() - 8)))
        is_real = is_finite(ball) and ball.imag().is_zero() and total.imag().contains_zero()
        return self.field(total.real()) if is_real else total

    def _inside(self, levels: list[float], goal: Ball) -> Ball:
        # Near an end that is not zero, a point takes more bits than its distance.
        depths = [
            level for end, level in zip(self.ends, levels) if end.point is not None and level < inf
        ]
        precision = self.bits + SPARE_BITS + ceil(max(depths, default=0))
        for _ in range(DOUBLINGS + 1):
            field = balls_of(precision)
            lower, upper = (
                end.at(level, field) if level < inf else constant_ball(end.point, field)
                for end, level in zip(self.ends, levels)
            )
            f = self.f if field is self.field else Continuation(self.tree, field)
            ball = quadrature(f, lower, upper, self.bits, goal, [*map(complex, self.finite)])
            if not is_finite(ball):
                break
            if radius_of(ball) >> 3 * PIECE_BITS < goal + (ball.below_abs() >> self.bits):
                return self.field(ball)
            precision *= 2
        raise no_bound(
            "the quadrature does not settle: the integrand is singular inside the range, or varies too fast"
        )
