"""Raises the working precision until balls have the digits that were asked for."""

from collections.abc import Callable
from math import ceil, inf, log2

from sage.all import ComplexBallField

from ...errors import InputError
from ...expressions.nodes import as_index
from ...limits import check_limit
from ...protocols import Ball
from .magnitudes import TooWide, least, most, spread
from .thresholds import KEPT_BITS, ZERO_DIGITS

_BITS_PER_DIGIT = log2(10)


def read_digits(digits: object) -> int:
    count = as_index(digits, "the number of digits")
    if count < 1:
        raise InputError(f"the number of digits must be positive, not {count}")
    check_limit("digits", count, "the number of digits")
    return count


def refined(
    compute: Callable[[int], list[Ball]],
    digits: int,
    is_wide: bool = False,
    decay: Callable[[], float] = float,
) -> list[Ball]:
    """
    The balls that ``compute(bits)`` gives, each with these digits or around zero and tiny.

    They are tiny at ``ZERO_DIGITS`` further digits, and at ``decay()`` further bits. If the input
    ``is_wide``, they may be only as narrow as it lets them be.
    """
    wanted = ceil(digits * _BITS_PER_DIGIT) + 3
    bits = first = wanted + KEPT_BITS // 2
    before = inf
    while True:
        try:
            balls = compute(bits)
        except TooWide:
            more = widest = inf
        else:
            floor = -wanted - max(ZERO_DIGITS * _BITS_PER_DIGIT, decay())
            more = max([_missing(ball, wanted, floor, bits) for ball in balls], default=0)
            widest = sum(spread(ball) for ball in balls if not ball.is_exact())
            if more <= 0 or (is_wide and before - 1 < widest < inf):
                field = ComplexBallField(wanted + 6)
                return [field(ball).round() for ball in balls]
        bits, before = bits + (ceil(more) + 2 * KEPT_BITS if more < inf else bits), widest
        check_limit(
            "digits", int((bits - first) / _BITS_PER_DIGIT), "the number of digits that cancel"
        )


def _missing(ball: Ball, wanted: int, floor: float, bits: int) -> float:
    """The bits to add; 0 or less if the ball will do."""
    if (radius := spread(ball)) == -inf:
        return 0
    if not ball.contains_zero() and (size := least(ball)) > -inf:
        return radius + wanted - size
    return min(most(ball) - floor, max(bits, radius + wanted))
