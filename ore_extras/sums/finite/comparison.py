"""Compares formulas with a sum at small points. That only chooses what is then to be proved."""

from collections.abc import Iterable, Iterator

from sage.all import QQ

from ...constants.balls import enclosure
from ...constants.thresholds import PRECISIONS
from ...errors import OreExtrasError
from ...expressions.held import RANGED, unbound_names
from ...expressions.nodes import name_of
from ...protocols import Formula
from ..poles import Point
from .direct import evaluator
from .thresholds import GLANCED_SIZE


class Comparison:
    """The variables that a point lacks get fixed fractions."""

    def __init__(self, held: Formula) -> None:
        self._sum, names = evaluator(held), sorted(unbound_names(held))
        self._others = {name: QQ((3 + 2 * i, 11 + 6 * i)) for i, name in enumerate(names)}
        self._values: dict[tuple[tuple[str, int], ...], Formula | None] = {}

    def differs(
        self, formula: Formula, tried: Iterable[Point], needs_sum: bool = False
    ) -> Iterator[bool]:
        """Or lacks a value in Sage. A point where the sum has none counts only with ``needs_sum``."""
        value, parts = evaluator(formula), [evaluator(part) for part in factorials_in(formula)]
        for point in tried:
            if max(map(abs, point.values()), default=0) > GLANCED_SIZE:
                continue
            if (wanted := self._value(point)) is None:
                yield needs_sum
                continue
            try:
                for part in parts:
                    part(self._others | point)
                difference = value(self._others | point) - wanted
            except OreExtrasError:
                yield True
            else:
                yield _is_nonzero(difference)

    def _value(self, point: Point) -> Formula | None:
        if (key := tuple(sorted(point.items()))) not in self._values:
            try:
                self._values[key] = self._sum(self._others | point)
            except OreExtrasError:
                self._values[key] = None
        return self._values[key]


def _is_nonzero(number: Formula) -> bool:
    if number.is_numeric():
        return not number.is_trivial_zero()
    ball = enclosure(number, PRECISIONS[0], {})
    return ball is not None and not ball.contains_zero()


def factorials_in(formula: Formula) -> list[Formula]:
    """Sage has no value for ``1/factorial(-1)``, nor for a quotient of poles of gamma."""
    if name_of(formula) in ("gamma", "factorial"):
        return [formula]
    parts = [] if name_of(formula) in RANGED else formula.operands()
    return [part for operand in parts for part in factorials_in(operand)]
