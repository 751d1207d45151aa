"""The digits of a formula at a point."""

from collections.abc import Mapping
from itertools import count

from ..analytic.continuation.accuracy import refined
from ..analytic.continuation.magnitudes import TooWide
from ..constants.balls import Point, enclosure, is_arbitrary
from ..errors import UnsupportedError
from ..expressions.nodes import brief
from ..protocols import Ball, Formula
from .thresholds import BALL_ATTEMPTS


def digits_of(formula: Formula, exact: Mapping[str, Formula], balls: Point, digits: int) -> Ball:
    """No exact number is computed, so the point may be huge."""
    failures = count(1)

    def compute(bits: int) -> list[Ball]:
        found = {name: enclosure(value, bits) for name, value in exact.items()}
        point = {name: ball for name, ball in found.items() if ball is not None}
        ball = None if has_arbitrary(formula) else enclosure(formula, bits, {**point, **balls})
        if ball is not None:
            return [ball]
        if next(failures) < BALL_ATTEMPTS:
            raise TooWide
        raise UnsupportedError(f"cannot compute the digits of {brief(formula)}")

    return refined(compute, digits, bool(balls))[0]


def has_arbitrary(formula: Formula) -> bool:
    """Whether it has a function of which only the name is known."""
    return is_arbitrary(formula.operator()) or any(map(has_arbitrary, formula.operands()))
