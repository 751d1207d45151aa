"""Puts the integral over a range together from its ends and its inside."""

from functools import cached_property
from itertools import pairwise
from math import ceil

from sage.all import SR

from ...algebra.equation import Equation
from ...analytic.continuation.accuracy import persistently, refined
from ...analytic.continuation.magnitudes import TooWide, balls_of, least, most
from ...constants.values import Constants
from ...protocols import Ball, BallField, Formula
from ..integral import Integral
from . import thresholds
from .expansions import no_bound
from .quadrature import BreakPoint, IntegrandBalls, is_special, quadrature
from .tails import EndIntegral, RangeEnd
from .thresholds import DOUBLINGS, PIECE_BITS, SPARE_BITS
from .transport import carried, differential_equation
from .trees import (
    VARIABLE,
    bits_in,
    constant_ball,
    is_finite,
    radius_of,
    read_tree,
    short_piece,
)


def integral_value(integral: Integral, digits: int) -> Ball:
    """
    A ball that holds an integral without parameters, and has these digits or is tiny around zero.

    Inside, the bound on the error is that of Gauss-Legendre quadrature for a function that is analytic
    on an ellipse [Joh2018]_, or at a high precision that of the continuation of the antiderivative.
    At a singular or infinite end, the integrand is expanded in powers, logarithms and exponentials.
    The remainders there are bounded by geometric series, by Cauchy's inequality with Gronwall's lemma,
    and by Olver's theorem on Kummer's function [Olv1965]_. That the integral converges is used, to
    drop terms that cancel.
    """
    integrand = _CutIntegral(integral)
    return refined(lambda bits: [integrand.value(bits)], digits)[0]


def integral_ball(integral: Integral, bits: int) -> Ball:
    """A ball with an error of about ``2^-bits`` times the integrand. So a zero takes no longer."""
    return persistently(_CutIntegral(integral).value, bits)


class _CutIntegral:
    """With the ``points`` at which its range is cut, among them the ends."""

    def __init__(self, integral: Integral) -> None:
        self.formula, self.name = SR(integral.integrand), str(integral.variable)
        self.tree = read_tree(self.formula, {self.name: VARIABLE})
        self.is_special = any(map(is_special, self.tree.parts()))
        ends = (SR(end) for end in (integral.lower, integral.upper))
        self.points = [None if end.is_infinity() else end for end in ends]

    @cached_property
    def equation(self) -> tuple[Equation, Constants] | None:
        return differential_equation(self.formula, self.name)

    def suits_continuation(self, bits: int) -> bool:
        if bits < thresholds.SPECIAL_BITS and not any(
            part.is_stubborn for part in self.tree.parts()
        ):
            return False
        if not (bits > thresholds.ELEMENTARY_BITS or self.is_special) or self.equation is None:
            return False
        return self.equation[0].degree <= thresholds.GREATEST_DEGREE

    def value(self, bits: int) -> Ball:
        while len(self.points) < thresholds.CUTS:
            balls = list[Ball]()
            try:
                for lower, upper in pairwise(self.points):
                    balls.append(
                        _Range(self, RangeEnd(lower, 1), RangeEnd(upper, -1), bits).value()
                    )
                return sum(balls[1:], balls[0])
            except BreakPoint as found:
                self.points.insert(len(balls) + 1, found.point)
        raise no_bound("its formula has no value at too many points inside the range")


class _Range:
    def __init__(
        self, integrand: _CutIntegral, lower: RangeEnd, upper: RangeEnd, bits: int
    ) -> None:
        self.integrand, self.tree, self.ends = integrand, integrand.tree, (lower, upper)
        self.bits = bits + PIECE_BITS
        self.field = field = balls_of(self.bits + SPARE_BITS)
        self.finite = [constant_ball(e.point, field) for e in self.ends if e.point is not None]
        self.length = self.finite[1] - self.finite[0] if len(self.finite) == 2 else field(2)
        if self.length.accuracy() < self.bits:
            raise TooWide
        self.rough, self.samples = (
            IntegrandBalls(self.tree, field, thresholds.WIDE_BITS),
            self._samples(),
        )
        sizes = [bits_in((self.rough(x) * d).below_abs()) for x, d in self.samples]
        size = max((s for s in sizes if abs(s) < thresholds.LARGEST_BITS), default=0)
        self.goal = field.one().real() << ceil(size) - self.bits

    def _first_level(self, end: RangeEnd) -> int:
        """Such that the parts at the two ends do not overlap."""
        if end.point is None:
            return max([2, *(ceil(most(abs(p) + self.field.one())) for p in self.finite)])
        return max(2, ceil(2 - least(self.length)))

    def _samples(self) -> list[tuple[Ball, Ball]]:
        """Points inside, and the lengths for which they stand."""
        steps = [self.field(2) ** k * 101 / 103 for k in range(-8, 7, 2)]
        if len(self.finite) == 2:
            shares = [self.length * step / (1 + step) / 2 for step in steps[::2]]
            return [(p + sign * d, d) for p, sign in zip(self.finite, (1, -1)) for d in shares]
        start = self.finite[0] if self.finite else 0
        return [(start - e.inward * d, d) for e in self.ends if e.point is None for d in steps]

    def _is_regular(self, end: RangeEnd) -> bool:
        if end.point is None:
            return False
        radius = self.goal**0 >> self._first_level(end) + 8
        return is_finite(self.rough(constant_ball(end.point, self.field).add_error(radius), True))

    def value(self) -> Ball:
        is_continued = self.integrand.suits_continuation(self.bits)
        total, cuts, depth = self.field.zero(), list[Formula](), 0.0
        for end in self.ends:
            if end.point is not None and not is_continued and self._is_regular(end):
                cuts.append(end.point)
                continue
            near_end = EndIntegral(self.tree, end, self.bits, self.field)
            level, part = near_end.value(self._first_level(end), self.goal)
            total, cuts = total + part, [*cuts, end.at(level)]
            depth = depth if end.point is None else max(depth, level)
        inside = self._by_continuation(*cuts) if is_continued else None
        # Near an end that is not zero, a point takes more bits than its distance.
        total += self._by_quadrature(cuts, ceil(depth)) if inside is None else self.field(inside)
        ball = self.tree.ball(short_piece(self.samples[0][0]))
        is_real = is_finite(ball) and ball.imag().is_zero() and total.imag().contains_zero()
        return self.field(total.real()) if is_real else total

    def _is_narrow(self, ball: Ball) -> bool:
        return radius_of(ball) >> 3 * PIECE_BITS < self.goal + (ball.below_abs() >> self.bits)

    def _by_quadrature(self, cuts: list[Formula], more_bits: int) -> Ball:
        share = thresholds.SPECIAL_SHARE if self.integrand.is_special else 1
        for doublings in range(DOUBLINGS + 1):
            field = balls_of((share * self.bits + SPARE_BITS + more_bits) * 2**doublings)
            f = IntegrandBalls(self.tree, field, self.bits << doublings)
            lower, upper = (constant_ball(cut, field) for cut in cuts)
            ball = quadrature(f, lower, upper, self.bits, self.goal, [*map(complex, self.finite)])
            if not is_finite(ball):
                break
            if self._is_narrow(ball):
                return self.field(ball)
        raise no_bound("the integrand is singular inside the range, or varies too fast")

    def _by_continuation(self, lower: Formula, upper: Formula) -> Ball | None:
        """The antiderivative solves the equation times the derivation, and starts at 0."""
        assert self.integrand.equation
        own, constants = self.integrand.equation
        equation = Equation.of(own.generator, [own.ring.zero(), *own.coefficients])
        low, high = (constant_ball(end, self.field).real() for end in (lower, upper))
        # Special functions are quick to evaluate at small arguments.
        start, stop, sign = (upper, lower, -1) if abs(high) < abs(low) else (lower, upper, 1)

        def first(field: BallField) -> list[Ball]:
            near = EndIntegral(self.tree, RangeEnd(start, 1), self.bits, field)
            if (coefficients := near.taylor_coefficients(own.order)) is None:
                raise no_bound("it has no Taylor series")
            return [field.zero(), *(c / k for k, c in enumerate(coefficients, 1))]

        for doublings in range(DOUBLINGS + 1):
            bits = self.bits + SPARE_BITS << doublings
            if not (found := carried(equation, constants, first, (start, stop), bits)):
                break
            # What is analytic is its own continuation. This is a guard.
            if not found[1].overlaps(
                found[1].parent()(self.rough(constant_ball(stop, self.field)))
            ):
                return None
            if self._is_narrow(found[0]):
                return sign * found[0]
        for factor, _ in own.coefficients[-1].factor():
            if factor.degree() == 1:
                ball = constant_ball(root := constants.write(-factor[0] / factor[1]), self.field)
                if ball.imag().is_zero() and low < ball.real() < high:
                    raise BreakPoint(root)
        return None
