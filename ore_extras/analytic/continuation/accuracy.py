"""Raises the working precision until balls have the digits that were asked for."""

from collections.abc import Callable
from contextlib import suppress
from math import ceil, inf, log2
from typing import TypeVar

from sage.all import ComplexBallField

from ...errors import InputError, UnsupportedError
from ...expressions.nodes import as_index
from ...limits import check_limit
from ...protocols import Ball
from .magnitudes import TooWide, least, most, spread
from .thresholds import HOPELESS_BITS, KEPT_BITS, PLANNING_BITS, SEPARATING_BITS, ZERO_DIGITS

_Result = TypeVar("_Result")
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
    bits, narrowest = wanted + KEPT_BITS // 2, dict[int, float]()
    # The precisions in a row that narrowed no ball in need. One may be an accident of rounding.
    idle: list[int] = []
    while True:
        balls = persistently(compute, bits)
        floor = -wanted - max(ZERO_DIGITS * _BITS_PER_DIGIT, decay())
        missing = [_missing(ball, wanted, floor, bits) for ball in balls]
        radii = {i: spread(ball) for i, ball in enumerate(balls) if missing[i] > 0}
        gains = {i: r for i, r in radii.items() if r == inf or r < narrowest.get(i, inf) - 1}
        narrowest, idle = narrowest | gains, [] if gains else [*idle, bits]
        if not radii or (is_wide and len(idle) > 1):
            field = ComplexBallField(wanted + 6)
            return [field(ball).round() for ball in balls]
        if idle and bits - idle[0] > SEPARATING_BITS:
            raise UnsupportedError(
                "a higher precision gives no more digits, since a constant lies on a branch cut or "
                "at a jump; write it more simply"
            )
        more = max(missing)
        bits += bits if idle or more == inf else ceil(more) + 2 * KEPT_BITS
        cancelled = int((bits - wanted) / _BITS_PER_DIGIT)
        check_limit("digits", cancelled, "the number of digits that cancel")


def persistently(compute: Callable[[int], _Result], bits: int) -> _Result:
    """At these bits, or at more if the balls on the way get too wide."""
    spare = 0
    while spare <= HOPELESS_BITS:
        with suppress(TooWide):
            return compute(bits + spare)
        spare = 2 * spare or PLANNING_BITS
    raise UnsupportedError(
        "a divisor stays a ball around zero, so the constants of the equation may be related; "
        "write the input with fewer"
    )


def _missing(ball: Ball, wanted: int, floor: float, bits: int) -> float:
    """The bits to add; 0 or less if the ball will do."""
    if (radius := spread(ball)) == -inf:
        return 0
    if not ball.contains_zero() and (size := least(ball)) > -inf:
        return radius + wanted - size
    return min(most(ball) - floor, max(bits, radius + wanted))
