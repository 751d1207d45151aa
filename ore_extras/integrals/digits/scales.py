"""The factors ``exp(q) s^a L^d`` of expansions, for ``L = -log(s)`` and a polynomial ``q(1/s)``."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import floor
from typing import NamedTuple

from sage.all import SR

from ...analytic.continuation.magnitudes import TooWide
from ...constants.zero import zero_test
from ...errors import UnsupportedError
from ...expressions.nodes import brief, rational_in
from ...protocols import Ball, BallField, Formula
from .trees import constant_ball

# Exponents are reduced to real parts from minus this on, which no usual number is near.
_FIRST_REAL_PART = 0.41372


class TooFar(Exception):
    """No bound holds so far from the end. One may hold nearer to it."""


class TooShort(Exception):
    """An expansion has too few terms."""


def is_zero(formula: Formula) -> bool:
    """For a constant whose ball holds zero."""
    if (verdict := zero_test(formula)) is None:
        raise UnsupportedError(
            f"cannot compute the digits of the integral without knowing whether {brief(formula)} is zero"
        )
    if not verdict:
        raise TooWide
    return True


@dataclass(frozen=True, eq=False)
class ScaleConstant:
    """Equal ones are one object. A part of the ball that holds zero is exactly zero."""

    formula: Formula
    ball: Ball


class Scale(NamedTuple):
    """``q`` has the pairs ``(k, c)`` of its terms ``c/s^k``, the largest first."""

    q: tuple[tuple[int, ScaleConstant], ...]
    a: ScaleConstant
    d: ScaleConstant

    def is_real(self) -> bool:
        return all(c.ball.imag().is_zero() for c in (self.a, self.d, *dict(self.q).values()))

    def exponential_trend(self) -> int:
        return _first_sign(c.ball.real() for _, c in self.q)

    def trend(self, k: int) -> int:
        """1 if the modulus of the scale times ``s^k`` tends to infinity, -1 if to zero, and else 0."""
        return self.exponential_trend() or _first_sign(
            [-self.a.ball.real() - k, self.d.ball.real()]
        )

    def value(self, k: int, s: Ball) -> Ball:
        """Of the scale times ``s^k``."""
        size = -s.log()
        exponent = sum((c.ball / s**j for j, c in self.q), -(self.a.ball + k) * size)
        return (exponent + self.d.ball * size.log()).exp()

    def decay(self, k: int, reach: Ball) -> Ball:
        """
        A lower bound, up to the reach, on the derivative of ``log|scale * s^k|`` in ``log(s)``.

        So where it is positive, the modulus is at most that at the reach times a power of ``s/reach``.
        """
        rate = self.a.ball.real() + k
        if (d := self.d.ball.real()) > 0:
            rate += d / reach.log()
        if terms := [(j, c.ball.real()) for j, c in self.q if not c.ball.real().is_zero()]:
            top, span = terms[0][0], reach.union(0 * reach)
            if not (speed := sum((-j * c * span ** (top - j) for j, c in terms), 0 * span)) > 0:
                raise TooFar
            rate += speed.below_abs() / reach**top
        return rate

    def supremum(self, k: int, reach: Ball) -> Ball:
        """Of the modulus of the scale times ``s^k``."""
        if not ((rate := self.decay(k, reach)) > 0 or rate.is_zero()):
            raise TooFar
        return self.value(k, reach).above_abs()


def _first_sign(balls: Iterable[Ball]) -> int:
    return next((1 if ball > 0 else -1 for ball in balls if not ball.is_zero()), 0)


class Scales:
    """Makes scales, in such a way that two have a quotient ``s^k`` only if they are equal."""

    def __init__(self, field: BallField) -> None:
        self.field, self.zero = field, ScaleConstant(SR(0), field.zero())
        self.one = Scale((), self.zero, self.zero)
        self._constants = [self.zero]
        self._products: dict[tuple[Scale, Scale], tuple[Scale, int]] = {}

    def constant(self, formula: Formula) -> ScaleConstant:
        number = rational_in(formula)
        ball = constant_ball(formula, self.field) if number is None else self.field(number)
        for known in self._constants:
            if known.ball.overlaps(ball) and is_zero(known.formula - formula):
                return known
        if ball.real().contains_zero() and (ball.real().is_zero() or is_zero(formula.real_part())):
            ball = self.field(0, ball.imag())
        elif ball.imag().contains_zero() and (
            ball.imag().is_zero() or is_zero(formula.imag_part())
        ):
            ball = self.field(ball.real())
        self._constants.append(ScaleConstant(formula, ball))
        return self._constants[-1]

    def of(
        self, q: Iterable[tuple[int, Formula]] = (), a: object = 0, d: object = 0
    ) -> tuple[Scale, int]:
        """A scale, and the power of ``s`` that goes with it."""
        sums: dict[int, Formula] = {}
        for k, c in q:
            sums[k] = sums[k] + c if k in sums else c
        terms = [(k, self.constant(sums[k])) for k in sorted(sums, reverse=True)]
        steps = floor(float(self.constant(SR(a)).ball.real()) + _FIRST_REAL_PART)
        kept = tuple(term for term in terms if term[1] is not self.zero)
        return Scale(kept, self.constant(SR(a) - steps), self.constant(SR(d))), steps

    def product(self, first: Scale, second: Scale) -> tuple[Scale, int]:
        if self.one in (first, second):
            return second if first == self.one else first, 0
        if (first, second) not in self._products:
            q = [(k, c.formula) for k, c in first.q + second.q]
            found = self.of(
                q, first.a.formula + second.a.formula, first.d.formula + second.d.formula
            )
            self._products[first, second] = self._products[second, first] = found
        return self._products[first, second]

    def power(self, scale: Scale, k: int, exponent: Formula | int) -> tuple[Scale, int]:
        """Of the scale times ``s^k``."""
        if scale == self.one and isinstance(exponent, int):
            return scale, k * exponent
        q = [(j, c.formula * exponent) for j, c in scale.q]
        return self.of(q, (scale.a.formula + k) * exponent, scale.d.formula * exponent)
