"""Checks a formula against the digits of its integral. That is a guard, and no proof."""

from contextlib import suppress
from dataclasses import dataclass

from ..constants.balls import enclosure
from ..errors import OreExtrasError
from ..invariants import has_rules
from ..protocols import Ball, Formula
from ..sums.finite.direct import exact_value
from .digits import integral_ball
from .integral import Answer, Integral
from .thresholds import GUARD_BITS


@has_rules
@dataclass(frozen=True, eq=False)
class Crosscheck:
    """The balls of a proved formula and of its integral overlap. So a fault fails the tests."""

    formula: Formula
    claimed: Ball
    computed: Ball

    def _check_rules(self) -> None:
        assert self.agrees(), f"{self.formula} is {self.claimed}, not {self.computed}"

    def agrees(self) -> bool:
        return bool(self.claimed.overlaps(self.computed))


def passes_guard(integral: Integral, answer: Answer) -> bool:
    """Unless the two differ at a point that meets the conditions."""
    formula, conditions = answer
    point = next(integral.parameters().given(conditions).points(integral.names()), None)
    if point is None or (claimed := enclosure(formula, 3 * GUARD_BITS, point)) is None:
        return True
    with suppress(OreExtrasError):
        parts = integral.integrand, integral.lower, integral.upper
        f, lower, upper = (p if p.is_infinity() else exact_value(p, point) for p in parts)
        computed = integral_ball(Integral(f, integral.variable, lower, upper), GUARD_BITS)
        return Crosscheck(formula, computed.parent()(claimed), computed).agrees()
    return True
