"""
Orthogonal functions whose indices make the rules of their record divide by zero, as ``a = -n - 1`` does.

The function and its derivative are kept, and ladder operators lead from them to the neighbours.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from sage.all import SR

from ...algebra.generators import Generator
from ...functions.ladders import Ladder
from ...functions.record import SpecialFunction
from ...limits import check_limit
from ...protocols import Formula
from .context import DEGENERATE, Context, Unreadable
from .elements import Element, PlainFactor


class _Pair(NamedTuple):
    """The function with these operands, and its derivative in the last."""

    operands: list[Formula]
    value: Element
    slope: Element


class _Kept(PlainFactor):
    has_contiguous_relations = True
    may_vanish = True  # as gegenbauer(n, 0, z) does

    def __init__(self, owner: "Degenerate", operands: list[Formula], is_slope: bool) -> None:
        super().__init__(owner.context.ring)
        self.owner, self.operands, self.is_slope = owner, operands, is_slope

    def formula(self, power: int) -> Formula:
        rule = self.owner.ladder.slope if self.is_slope else self.owner.record.held
        return rule(*self.operands) ** power

    def _own_shift(self, shift: Generator) -> Element:
        pair = self.owner.pair([self.owner.context.shifted(o, shift) for o in self.operands])
        return pair.slope if self.is_slope else pair.value

    def _own_derivative(self, derivation: Generator) -> Element:
        owner = self.owner
        inner = owner.context.read(self.operands[-1]).image(derivation)
        if not inner:
            return inner
        pair = owner.pair(self.operands)
        return inner * (owner.second_derivative(pair) if self.is_slope else pair.slope)


class Degenerate:
    """The functions of one record."""

    def __init__(self, context: Context, record: SpecialFunction, ladder: Ladder) -> None:
        self.context, self.record, self.ladder = context, record, ladder
        self._origins: dict[Hashable, dict[tuple[int, ...], _Pair]] = {}

    def _integer(self, formula: Formula) -> int | None:
        return self.context.integer(self.context.read(formula))

    def is_needed(self, indices: Sequence[Formula]) -> bool:
        parameters = map(self._integer, self.ladder.parameters(*indices))
        return any(value is not None and value <= 0 for value in parameters) or any(
            self._integer(divisor) is not None for divisor in self.ladder.divisors(*indices)
        )

    def pair(self, operands: list[Formula]) -> _Pair:
        context, (*indices, z) = self.context, operands
        forms, position = zip(*(context.family(context.read(i)) for i in indices))
        if (degree := self._integer(indices[0])) is not None and degree >= 0:
            steps = [degree * step for step in next(iter(self.ladder.moves))]
            start = [index - step for index, step in zip(indices, steps)]
            return self._walk(_Pair([*start, z], context.one, context.one * 0), steps)
        origins = self._origins.setdefault((forms, context.read(z)), {})
        for origin, pair in origins.items():
            try:
                return self._walk(pair, [p - q for p, q in zip(position, origin)])
            except ZeroDivisionError:  # a wall that is crossed only the other way
                continue
        value, slope = (_Kept(self, operands, is_slope).to_the(1) for is_slope in (False, True))
        origins[position] = _Pair(operands, value, slope)
        return origins[position]

    def second_derivative(self, pair: _Pair) -> Element:
        c, u, v = (self.context.read(SR(c)) for c in self.ladder.equation(*pair.operands))
        if not c:
            raise Unreadable(DEGENERATE)
        return (u * pair.value + v * pair.slope) / c

    def _walk(self, pair: _Pair, offsets: list[int]) -> _Pair:
        """No step goes past the target, so a wall is crossed only if it lies between the ends."""

        def after(step: tuple[int, ...]) -> list[int]:
            return [offset - s for offset, s in zip(offsets, step)]

        check_limit("order", max(map(abs, offsets)), "the distance between two indices")
        while any(offsets):
            step = min(self.ladder.moves, key=lambda s: sum(map(abs, self.ladder.walls(*after(s)))))
            pair, offsets = self._moved(pair, step), after(step)
        return pair

    def _moved(self, pair: _Pair, step: tuple[int, ...]) -> _Pair:
        *indices, z = pair.operands
        free = SR.symbol()
        c, u, v = map(SR, self.ladder.moves[step](*indices, free))
        parts = c, u, v, u.derivative(free), v.derivative(free)
        c, u, v, du, dv = (self.context.read(part.subs({free: z})) for part in parts)
        value = u * pair.value + v * pair.slope
        slope = du * pair.value + (u + dv) * pair.slope + v * self.second_derivative(pair)
        return _Pair([*(index + s for index, s in zip(indices, step)), z], value / c, slope / c)
