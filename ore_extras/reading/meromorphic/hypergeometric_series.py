"""
Generalized hypergeometric series as factors.

With ``theta = z d/dz``, the functions ``theta^j F`` below the order of the differential equation are
kept. Every contiguous series is a combination of them. A polynomial in ``theta`` is a list of elements.
"""

from collections.abc import Hashable

from sage.all import hypergeometric, prod, rising_factorial, stirling_number2

from ...algebra.generators import Generator
from ...limits import check_limit
from ...protocols import Formula
from ..thresholds import MOST_DEGENERATIONS
from .context import DEGENERATE, Context, Unreadable
from .elements import Element, PlainFactor


def _times_linear(polynomial: list[Element], *constants: Element | int) -> list[Element]:
    """The product with each ``theta + constant``."""
    for constant in constants:
        zero = polynomial[0] * 0
        polynomial = [a * constant + b for a, b in zip([*polynomial, zero], [zero, *polynomial])]
    return polynomial


def _divide_linear(polynomial: list[Element], constant: Element) -> tuple[list[Element], Element]:
    """The quotient and the remainder by ``theta + constant``."""
    partial = [polynomial[-1]]
    for coefficient in reversed(polynomial[:-1]):
        partial.append(coefficient - partial[-1] * constant)
    return partial[-2::-1] or [constant * 0], partial[-1]


class _ThetaPowers:
    """``values[j]`` is ``theta^j F``. The list grows by the differential equation."""

    def __init__(
        self, upper: list[Element], lower: list[Element], z: Element, values: list[Element]
    ) -> None:
        self.upper, self.lower, self.z, self.values = upper, lower, z, values
        self.order, self.one = len(values), z**0

    def theta(self, power: int) -> Element:
        while len(self.values) <= power:
            extra = len(self.values) - self.order
            left = _times_linear([self.one], *[0] * (extra + 1), *(b - 1 for b in self.lower))
            right = _times_linear([self.z], *[1] * extra, *self.upper)
            zeros = [self.z * 0] * (len(self.values) + 1)
            *rest, leading = (a - b for a, b, _ in zip(left + zeros, right + zeros, zeros))
            self.values.append(self.apply(rest) / -leading)
        return self.values[power]

    def apply(self, polynomial: list[Element]) -> Element:
        return Element.sum(self.z.ring, (c * self.theta(j) for j, c in enumerate(polynomial) if c))

    def moved(self, is_upper: bool, place: int, step: int) -> "_ThetaPowers":
        """With one parameter changed by 1 or -1. Raises ``ZeroDivisionError`` where that degenerates."""
        own = self.upper if is_upper else self.lower
        value, others, one = own[place], own[:place] + own[place + 1 :], self.one
        # The new series is the sum of the z^e * polynomial(theta) * F.
        if is_upper == (step > 0):
            parts = {0: [one, (value if is_upper else value - 1) ** -1]}
        elif is_upper:
            left = _times_linear([one], 0, *(b - 1 for b in self.lower))
            quotient, rest = _divide_linear(left, value - 1)
            scale = (value - 1) / rest
            parts = {0: [-c * scale for c in quotient], 1: _times_linear([scale], *others)}
        else:
            quotient, rest = _divide_linear(_times_linear([one], *self.upper), value)
            scale = value / rest
            left = _times_linear([scale], 0, *(b - 1 for b in others))
            parts = {0: [-c * scale for c in quotient], -1: left}
        values = [
            Element.sum(
                one.ring,
                (self.z**e * self.apply(_times_linear(p, *[e] * j)) for e, p in parts.items()),
            )
            for j in range(self.order)
        ]
        changed = [*own[:place], value + step, *own[place + 1 :]]
        return _ThetaPowers(
            *((changed, self.lower) if is_upper else (self.upper, changed)), self.z, values
        )


class _Theta(PlainFactor):
    """``theta^power F``."""

    has_contiguous_relations = True

    def __init__(
        self, owner: "HypergeometricSeries", family: list[_ThetaPowers], power: int
    ) -> None:
        super().__init__(owner.context.ring)
        self.owner, self.family, self.theta_power = owner, family, power

    def formula(self, power: int) -> Formula:
        series, write = self.family[0], self.owner.context.write
        upper, lower, z = [*map(write, series.upper)], [*map(write, series.lower)], write(series.z)
        terms = [
            stirling_number2(self.theta_power, i)
            * z**i
            * prod(rising_factorial(a, i) for a in upper)
            / prod(rising_factorial(b, i) for b in lower)
            * hypergeometric([a + i for a in upper], [b + i for b in lower], z)
            for i in range(self.theta_power + 1)
            if not any(a == -j for a in series.upper for j in range(i))  # else the series has ended
        ]
        return sum(terms) ** power

    def _own_derivative(self, derivation: Generator) -> Element:
        series = self.family[0]
        return series.theta(self.theta_power + 1) * series.z.image(derivation) / series.z

    def _own_shift(self, shift: Generator) -> Element:
        series = self.family[0]
        upper, lower = ([c.image(shift) for c in side] for side in (series.upper, series.lower))
        return self.owner.series(upper, lower, series.z).theta(self.theta_power)


class HypergeometricSeries:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._families: dict[Hashable, list[tuple[list[int], _ThetaPowers]]] = {}

    def of(self, upper: Formula, lower: Formula, z: Formula) -> Element:
        context = self.context
        sides = [
            [context.read(parameter) for parameter in side.operands()] for side in (upper, lower)
        ]
        argument = context.argument(context.read(z))
        # The series must end before a lower parameter makes it divide by zero.
        integers = (map(context.integer, side) for side in sides)
        ends = [[-m for m in side if m is not None and m <= 0] for side in integers]
        if ends[1] and not (ends[0] and min(ends[0]) <= min(ends[1])):
            raise ZeroDivisionError
        if argument == 1 and len(sides[0]) == len(sides[1]) + 1:
            raise Unreadable("1 is a singular point of its equation; write it as a sum")
        return self.series(sides[0], sides[1], argument).theta(0) if argument else context.one

    def series(self, upper: list[Element], lower: list[Element], z: Element) -> _ThetaPowers:
        forms, positions = zip(*map(self.context.family, [*upper, *lower, z * 0]))
        origins = self._families.setdefault((len(upper), forms, z), [])
        for start, series in origins:
            if found := self._walk(series, [a - b for a, b in zip(positions, start)]):
                return found
        if len(origins) > MOST_DEGENERATIONS and any(form.slopes for form, _ in forms):
            raise Unreadable(DEGENERATE)
        family: list[_ThetaPowers] = []
        values = [_Theta(self, family, j).to_the(1) for j in range(max(len(upper), len(lower) + 1))]
        family.append(_ThetaPowers(upper, lower, z, values))
        origins.append((list(positions), family[0]))
        return family[0]

    def _walk(self, series: _ThetaPowers, offsets: list[int]) -> _ThetaPowers | None:
        check_limit("order", sum(map(abs, offsets)), "the distance between two series' parameters")
        count = len(series.upper)
        while any(offsets):
            moves = [(i, 1 if offset > 0 else -1) for i, offset in enumerate(offsets) if offset]
            # The moves that can degenerate go first, while the others have not yet closed a gap.
            for i, step in sorted(moves, key=lambda move: (move[0] < count) == (move[1] > 0)):
                try:
                    series = series.moved(i < count, i if i < count else i - count, step)
                except ZeroDivisionError:
                    continue
                offsets[i] -= step
                break
            else:
                return None
        return series
