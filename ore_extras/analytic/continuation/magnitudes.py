"""
The sizes of balls as binary logarithms, in floats.

Their rounding errors are far below ``SLACK``, which each bound that rests on them adds. That holds
because logarithms past ``LARGEST`` are refused.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil, hypot, inf, log, log2
from typing import Any

from sage.all import ComplexBallField, RealBallField

from ...errors import UnsupportedError
from ...protocols import Ball, BallField

SLACK, LARGEST = 2.0**-10, 2.0**36
_TINY, _HUGE = 1e-300, 1e300
_COARSE = RealBallField(64)
_GREATEST = _COARSE.one() << int(LARGEST)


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


def _out_of_range() -> UnsupportedError:
    return UnsupportedError(
        "a number on the way is too large or too small: its exponent has more than ten digits"
    )


def in_range(ball: Ball) -> Ball:
    """For what a user gave, since Arb aborts on turning a number into floats that MPFR cannot hold."""
    parts: list[Any] = [ball.real(), ball.imag()]
    for size in (s for part in parts for s in (abs(part.squash()), part.rad_as_ball())):
        if size.is_finite() and (size > _GREATEST or 0 < size < ~_GREATEST):
            raise _out_of_range()
    return ball


def _floats(ball: Ball) -> tuple[float, float]:
    """The modulus of the midpoint, and the radius."""
    middle = complex(ball)
    return hypot(middle.real, middle.imag), float(ball.rad())


def _logarithm(size: Ball) -> float:
    """Of an exact real ball."""
    if not size.is_finite():
        return inf
    if size.is_zero():
        return -inf
    if abs(logarithm := float(_COARSE(size).log().mid()) / log(2)) > LARGEST:
        raise _out_of_range()
    return logarithm


def most(ball: Ball) -> float:
    """Of the largest modulus in a complex ball."""
    size = sum(_floats(ball))
    return log2(size) if _TINY < size < _HUGE else _logarithm(ball.above_abs())


def least(ball: Ball) -> float:
    """Of the least modulus in a complex ball."""
    middle, radius = _floats(ball)
    if _TINY < middle < _HUGE and 2 * radius < middle:
        return log2(middle - radius)
    return _logarithm(ball.below_abs()) if most(ball) < inf else -inf


def spread(ball: Ball) -> float:
    """Of the radius of a complex ball."""
    if _TINY < (size := _floats(ball)[1]) < _HUGE:
        return log2(size)
    # The logarithm in the 30 bits of a radius would be too coarse.
    return _logarithm(_COARSE(ball.rad()))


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
