"""
The signs on which a formula rests.

One that is not known is taken as it is at a sample point, and becomes a further condition.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from operator import ne
from typing import TypeVar

from sage.all import SR, I, log, pi

from ....constants.balls import Point, enclosure
from ....constants.keys import key_of
from ....constants.thresholds import PRECISIONS
from ....constants.zero import zero_test
from ....expressions.nodes import (
    as_power,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    rational_in,
    summands,
)
from ....protocols import Formula, FormulaLike
from ....series.signs import Sign, Signs, UndecidedSign
from ....sums.infinite.formulas.inverse_functions import with_joined_inverses
from ....sums.infinite.formulas.real_values import with_real_values
from ....writing.leaves import expanded, factored, power_parts, shortest, whole_power, with_leaves
from ....writing.waves import has_imaginary, parts_of
from ...integral import Answer, Integral
from .thresholds import MOST_CONDITIONS

_Result = TypeVar("_Result")


class Premises(Signs):
    """Its answers hold at all the points that meet the ``conditions``, and not only at generic ones."""

    def __init__(self, integral: Integral) -> None:
        super().__init__()
        self.known, self.conditions = integral.parameters(), list[Formula]()
        names = integral.names()
        if (point := next(self.known.points(names), None) if names else {}) is None:
            raise UndecidedSign
        self.point: Point = point
        self._found: dict[Hashable, Sign | None] = {}

    def known_sign(self, value: Formula) -> Sign | None:
        """What follows from the conditions so far."""
        if (key := (self.known, key_of(value))) not in self._found:
            self._found[key] = self.known.sign(value)
        return self._found[key]

    def _record(self, relation: Formula) -> None:
        if len(self.conditions) == MOST_CONDITIONS:
            raise UndecidedSign
        self.known, self.conditions = self.known.given([relation]), [*self.conditions, relation]

    def sampled(self, value: Formula) -> int:
        """The sign of the real part at the point."""
        for bits in PRECISIONS[:2]:
            if (
                ball := enclosure(value, bits, self.point)
            ) is not None and ball.real().is_nonzero():
                return 1 if ball.real() > 0 else -1
        raise UndecidedSign

    def sign(self, value: FormulaLike) -> int:
        if (real := self.real_part(SR(value))) is None:
            raise UndecidedSign
        if not real.variables():
            return 0 if zero_test(real) else self.sampled(real)
        if (found := self.known_sign(real)) and found.is_strict:
            return found.sign
        if zero_test(real):
            return 0
        real = factored(real)
        base, count = whole_power(real)
        if is_product(real) and all(map(self.is_real, real.operands())):
            for factor in real.operands():
                self.sign(factor)
        elif count != 1 and self.is_real(base):
            self.sign(base) if count % 2 else self.exclude_zero(base)
        elif not (
            (power := as_power(real)) and self.is_real(power[1]) and self.is_positive(power[0])
        ):
            self._record(real * self.sampled(real) > 0)
        return self.sampled(real)

    def is_at_least_zero(self, value: Formula) -> bool:
        """Without a further condition."""
        found = self.known_sign(value)
        return bool(found and found.sign >= 0)

    def exclude_zero(self, value: Formula) -> None:
        if not value.variables():
            if zero_test(value) is not False:
                raise UndecidedSign
        elif is_product(value := factored(value)):
            for factor in value.operands():
                self.exclude_zero(factor)
        elif power := as_power(value):
            self.exclude_zero(power[0])
        elif not self.is_known_nonzero(value):
            ball = enclosure(value, PRECISIONS[0], self.point)
            if ball is None or ball.contains_zero():
                raise UndecidedSign
            self._record(ne(shortest(value, -value), 0))

    def is_known_nonzero(self, value: Formula) -> bool:
        """Without the tests of ``Parameters.decide`` for complex values, which are slow."""
        stated = (r.lhs() - r.rhs() for r in self.known.known if r.operator() is ne)
        if any((other + sign * value).is_trivial_zero() for other in stated for sign in (1, -1)):
            return True
        if has_imaginary(value):
            parts = parts_of(value)
            return bool(
                parts and all(map(self.is_real, parts)) and any(map(self.is_known_nonzero, parts))
            )
        if (found := self.known_sign(value)) and found.sign and found.is_strict:
            return True
        # A sum with one square root divides its norm.
        roots = [term for term in summands(value) if not term.is_rational_expression()]
        if len(roots) != 1 or not is_sum(value):
            return False
        norm = expanded(roots[0] ** 2 - (value - roots[0]) ** 2)
        if norm.is_trivial_zero() or not norm.is_rational_expression():
            return False
        return all(self.is_known_nonzero(whole_power(f)[0]) for f in multiplicands(factored(norm)))

    def is_zero(self, value: Formula) -> bool:
        if zero_test(value):
            return True
        self.exclude_zero(value)
        return False

    def is_never_integer(self, value: Formula) -> bool:
        return not value.variables() and super().is_never_integer(value)

    def is_off_real_axis(self, value: Formula) -> bool:
        height = self.real_part(SR(I * value))
        return height is not None and not self.is_zero(height)

    def exclude_poles(self, formula: Formula, x: Formula | None = None) -> None:
        """Those of its parts that are free of ``x``."""
        for divisor in _divisors(formula):
            if x is None or not divisor.has(x):
                self.exclude_zero(divisor)

    def least_demanding(self, *proofs: Callable[[], _Result]) -> _Result:
        """The result of the first among those that need the fewest further conditions."""
        start, outcomes = (self.known, self.conditions), []
        for proof in proofs:
            with suppress(UndecidedSign):
                outcomes.append((proof(), self.known, self.conditions))
                if self.conditions is start[1]:
                    break
            self.known, self.conditions = start
        if not outcomes:
            raise UndecidedSign
        result, self.known, self.conditions = min(outcomes, key=lambda outcome: len(outcome[2]))
        return result

    def _by_signs(self, leaf: Formula) -> Formula:
        """Without logarithms of negative numbers, or roots of squares."""
        if not leaf.variables():
            return leaf
        if name_of(leaf) == "log":
            z = with_leaves(leaf.operands()[0], self._by_signs)
            return log(-z) + I * pi if self.known_sign(z) == (-1, True) else log(z)
        if power := power_parts(leaf):
            base, count = whole_power(power[0])
            if count == 2 and (found := self.known_sign(base)) and found.sign:
                return (found.sign * base) ** (2 * power[1])
        return leaf

    def answer(self, value: Formula) -> Answer:
        value = with_real_values(with_leaves(value, self._by_signs), [])
        value = value if value.variables() else with_joined_inverses(value)
        self.exclude_poles(value)
        return value, tuple(self.conditions)


def _divisors(formula: Formula) -> Iterator[Formula]:
    """The inner ones come first."""
    for operand in formula.operands():
        yield from _divisors(operand)
    if name_of(formula) == "log":
        yield formula.operands()[0]
    elif (
        name_of(formula) != "exp"
        and (power := as_power(formula))
        and (rational_in(power[1]) or -1) < 0
    ):
        yield power[0]
