"""
The sizes of balls as binary logarithms, in floats, which no size overflows.

Their rounding errors are far below ``SLACK``, which each bound that rests on them adds.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil, inf, log, log2

from sage.all import ComplexBallField, RealBallField

from ...protocols import Ball, BallField

SLACK = 2.0**-10
_TINY, _HUGE = 1e-300, 1e300
_COARSE = RealBallField(64)


class TooWide(ArithmeticError):
    """The balls are too wide to go on with. A higher precision mends that."""


@lru_cache(maxsize=256)
def _balls_of(bits: int) -> BallField:
    grain = max(64, 1 << bits.bit_length() - 2) if bits < 2**11 else 1 << bits.bit_length() - 6
    return ComplexBallField(-(-bits // grain) * grain)


def balls_of(bits: float) -> BallField:
    """With at least these bits. Each new precision costs Sage a millisecond, so there are few."""
    return _balls_of(ceil(bits) if bits > 64 else 64)


def log_sum(logarithms: Sequence[float]) -> float:
    top = max(logarithms, default=-inf)
    return top + log2(sum([2.0 ** (size - top) for size in logarithms])) if abs(top) < inf else top


def _logarithm(size: Ball) -> float:
    """Of an exact real ball."""
    if not size.is_finite():
        return inf
    return -inf if size.is_zero() else float(_COARSE(size).log().mid()) / log(2)


def most(ball: Ball) -> float:
    """Of the largest modulus in a complex ball."""
    size = abs(complex(ball)) + float(ball.rad())
    return log2(size) if _TINY < size < _HUGE else _logarithm(ball.above_abs())


def least(ball: Ball) -> float:
    """Of the least modulus in a complex ball."""
    middle, radius = abs(complex(ball)), float(ball.rad())
    if _TINY < middle < _HUGE and 2 * radius < middle:
        return log2(middle - radius)
    return _logarithm(ball.below_abs()) if most(ball) < inf else -inf


def spread(ball: Ball) -> float:
    """Of the radius of a complex ball."""
    radius = ball.rad()
    if _TINY < float(radius) < _HUGE:
        return log2(float(radius))
    return float(radius.log2()) if radius else -inf


def angle(ball: Ball) -> float:
    """The principal argument of the midpoint."""
    return float(ball.mid().arg())


@lru_cache(maxsize=64)
def _unit_noise(bits: int, is_real: bool) -> Ball:
    noise = ComplexBallField(bits).zero().add_error(1)
    return noise.parent()(noise.real()) if is_real else noise


def widened(ball: Ball, error: float, is_real: bool = False) -> Ball:
    """With an error of this size, which may be known to be real."""
    if error == -inf:
        return ball
    if not error < inf:
        raise TooWide
    return ball + (_unit_noise(ball.parent().precision(), is_real) << ceil(error + SLACK))
