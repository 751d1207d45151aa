"""Chooses how a finite sum is evaluated, by its integer variables."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ...constants.balls import Point
from ...constants.conditions import nonzero_divisors
from ...errors import UnsupportedError
from ...protocols import Ball, Formula
from ..digits import digits_of
from ..outcome import Outcome, Range
from ..ranges import held_sum, names_in_bounds
from .direct import exact_value
from .one_variable import sequence_outcome


def finite_sum(summand: Formula, ranges: Sequence[Range]) -> Outcome:
    held, names = held_sum(summand, ranges), sorted(names_in_bounds(ranges))
    found = Outcome(None, integers=tuple(names)) if names else Outcome(exact_value(held, {}))
    if len(names) == 1:
        with suppress(UnsupportedError):
            found = sequence_outcome(held, names[0], 0)
    divisors = [] if found.formula is None else nonzero_divisors(found.formula, found.integers)
    return replace(found, conditions=(*found.conditions, *divisors))


def finite_value(
    summand: Formula,
    ranges: Sequence[Range],
    point: Mapping[str, Formula],
    balls: Point,
    digits: int,
) -> Ball:
    return digits_of(exact_value(held_sum(summand, ranges), point), {}, balls, digits)
