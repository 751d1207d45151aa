"""A sum that is proved to converge, whose formula and digits are sought on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from ...analytic.continuation.magnitudes import balls_of
from ...expressions.caveats import NO_CAVEATS, Caveats
from ...protocols import Ball, Formula
from ...writing import tidy

# A ball around a number, which shrinks as the working precision in bits grows.
Enclosure = Callable[[int], Ball]
# A formula, and the further conditions under which it holds.
Found = tuple[Formula, tuple[Formula, ...]]


@dataclass(frozen=True)
class Convergent:
    """It converges under the ``conditions``. It has a ``value`` only if it has no parameters."""

    formula: Callable[[], Found | None]
    value: Callable[[], Enclosure]
    conditions: tuple[Formula, ...] = ()
    caveats: Caveats = NO_CAVEATS
    equation: Callable[[], Formula | None] = lambda: None

    def under(self, conditions: Sequence[Formula], caveats: Caveats = NO_CAVEATS) -> "Convergent":
        return replace(
            self, conditions=(*conditions, *self.conditions), caveats=self.caveats | caveats
        )


def joined(operation: Callable[[Any, Any], Any], parts: Sequence[Convergent]) -> Convergent:
    """Their sum, difference or product."""

    def formula() -> Found | None:
        found = []
        for part in parts:
            if (own := part.formula()) is None:
                return None
            found.append(own)
        return tidy(reduce(operation, (f for f, _ in found))), sum((c for _, c in found), ())

    def value() -> Enclosure:
        values = [part.value() for part in parts]
        return lambda bits: reduce(operation, (balls_of(bits)(v(bits)) for v in values))

    conditions = sum((part.conditions for part in parts), ())
    return Convergent(formula, value, conditions, NO_CAVEATS.union(*(p.caveats for p in parts)))
