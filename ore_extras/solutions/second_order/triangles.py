"""Names the solutions of an equation with three regular singular points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

from sage import all as sage
from sage.all import QQ, SR, hypergeometric, sqrt

from ...expressions.nodes import integer_in, rational_in
from ...functions.rules import HALF
from ...protocols import Formula, FormulaLike
from ...writing.leaves import factored, length, shortest
from ...writing.roots import any_root
from .spelling import (
    Solution,
    Spellings,
    is_negative_near_zero,
    may_be_integer,
    may_end,
    short,
    written_out,
)

_THIRD, _QUARTER = QQ((1, 3)), QQ((1, 4))


@dataclass(frozen=True)
class Triangle:
    """
    Three polynomials in ``x`` with the sum 0, which vanish where ``z`` is 0, 1 and infinity.

    The ``differences`` of the exponents at these values do not look negative. The ``wronskian`` is that
    of two of the ``sides``, up to a constant.
    """

    sides: Sequence[Formula]
    differences: Sequence[Formula]
    wronskian: Formula
    x: Formula

    def _over_last(self, top: Formula) -> Formula:
        quotient = top / self.sides[2]
        return shortest(quotient, factored(quotient), short(top) / self.sides[2], short(quotient))

    def _turned(self, order: Sequence[int]) -> "Triangle":
        sides, differences = (
            [row[i] for i in order if row] for row in (self.sides, self.differences)
        )
        return replace(self, sides=sides, differences=differences)

    def _turns(self) -> list["Triangle"]:
        return [self._turned(order) for order in permutations(range(3))]

    @cached_property
    def z(self) -> Formula:
        return self._over_last(-self.sides[0])

    @cached_property
    def centred(self) -> Formula:
        """That is ``1 - 2*z``."""
        return self._over_last(self.sides[0] - self.sides[1])

    def _cost(self) -> tuple[bool, bool, int]:
        """Best is a short polynomial ``z`` that is 0 at 0."""
        is_at_origin = self.sides[0].subs({self.x: 0}).is_trivial_zero()
        return not is_at_origin, self.sides[2].has(self.x), length(-self.sides[0] / self.sides[2])

    def least_cost(self) -> tuple[bool, bool, int]:
        """Over the orders of the sides."""
        return min(turn._cost() for turn in self._turns())

    def _solution(self, at_zero: FormulaLike, at_one: FormulaLike, F: Formula) -> Solution:
        """``z^at_zero * (1 - z)^at_one * F`` in the normal form of ``z``."""
        exponents = at_zero, at_one, 1 - at_zero - at_one
        return Solution([*zip(self.sides, exponents), (self.wronskian, -HALF)], F)

    def _gauss(self, d0: Formula, d1: Formula) -> Solution:
        """With the exponents that these signed differences pick."""
        upper, lower = self._upper(d0, d1), [short(1 + d0)]
        F = written_out(hypergeometric(upper, lower, z := self.z), upper, lower, z)
        return self._solution((1 + d0) / 2, (1 + d1) / 2, F)

    def _upper(self, d0: Formula, d1: Formula) -> list[Formula]:
        return [short((1 + d0 + d1 + sign * self.differences[2]) / 2) for sign in (1, -1)]

    def _at_zero(self, d0: Formula) -> list[Solution]:
        """Euler's transformation makes them equal."""
        return [self._gauss(d0, sign * self.differences[1]) for sign in (1, -1)]

    def solutions(self) -> Spellings:
        turns = sorted(self._turns(), key=Triangle._cost)
        for names in (Triangle._elliptic, Triangle._dihedral, Triangle._tetrahedral):
            if found := next(filter(None, map(names, turns)), None):
                return found
        symmetric = [turn for turn in turns if turn._is_legendre()]
        if symmetric:
            turn = min(symmetric, key=lambda turn: length(turn.centred))
            if length(turn.centred) < length(turns[0].z):
                return turn._legendre()
        return turns[0]._hypergeometric()

    def _has(self, *differences: FormulaLike) -> bool:
        return all(rational_in(d) == own for d, own in zip(self.differences, differences))

    def _elliptic(self) -> Spellings:
        if not self._has(0, 0, 0):
            return []

        def solution(m: Formula) -> Solution:
            K, E = sage.elliptic_kc(m), sage.elliptic_ec(m)
            rate = m.derivative(self.x) / (2 * m)
            derivative = -rate, rate / (1 - m), E
            return self._solution(HALF, HALF, K)._replace(derivative=derivative)

        return [[solution(self._over_last(-side))] for side in self.sides[:2]]

    def _dihedral(self) -> Spellings:
        if not self._has(HALF, HALF) or self.differences[2].is_trivial_zero():
            return []
        n, w = self.differences[2] / 2, shortest(self.centred, -self.centred)
        if not is_negative_near_zero(1 - w**2, self.x):
            waves = (F(n * sage.arcsin(w)) for F in (sage.cos, sage.sin))
            return [[self._solution(_QUARTER, _QUARTER, F)] for F in waves]
        w = -w if is_negative_near_zero(w, self.x) else w
        root = shortest(short(w**2 - 1).sqrt(), any_root(factored(w**2 - 1), 2))

        def solution(e: Formula) -> Solution:
            # Not (w - root)^n: at a rational point, Sage can lose the branch of its derivative.
            F = (w + root) ** e
            derivative = 0, e * w.derivative(self.x) / root, F
            return self._solution(_QUARTER, _QUARTER, F)._replace(derivative=derivative)

        return [[solution(n)], [solution(-n)]]

    def _tetrahedral(self) -> Spellings:
        if not self._has(_THIRD, HALF, _THIRD):
            return []
        t, sibling = any_root(self.z, 3), self._gauss(SR(-_THIRD), SR(-HALF))
        roots = (2 * sqrt(t**2 + t + 1) + sign * sqrt(SR(3)) * (t + 1) for sign in (1, -1))
        return [[sibling._replace(function=r**_QUARTER, sibling=sibling.function)] for r in roots]

    def _is_legendre(self) -> bool:
        """The functions of the two kinds are independent unless the equation is reducible."""
        d0, d1, _ = self.differences
        if not (d0 - d1).is_trivial_zero():
            return False
        uppers = [*self._upper(d0, d0), *self._upper(d0, -d0)]
        if d0.is_trivial_zero():
            return all(integer_in(a) is None for a in uppers)
        return not any(map(may_be_integer, uppers))

    def _legendre(self) -> Spellings:
        m, n, w = self.differences[0], short((self.differences[2] - 1) / 2), self.centred
        rate = w.derivative(self.x) / (1 - w**2)
        kinds, sibling = [sage.legendre_P, sage.legendre_Q], None
        if not m.is_trivial_zero():
            kinds = [
                lambda k, w, F=F: F(k, m, w) for F in (sage.gen_legendre_P, sage.gen_legendre_Q)
            ]
            sibling = (1 - w**2) ** (m / 2) * hypergeometric(
                [m - n, m + n + 1], [m + 1], (1 - w) / 2
            )
        powers, a, b = self._solution(HALF, HALF, w).powers, rate * (n + 1) * w, rate * (m - n - 1)
        return [[Solution(powers, F(n, w), (a, b, F(n + 1, w)), sibling)] for F in kinds]

    def _hypergeometric(self) -> Spellings:
        """
        If the exponents at 0 differ by an integer, the second solution is one at 1.

        The Wronskian of ``F(a, b; c; z)`` and ``F(a, b; a + b - c + 1; 1 - z)`` is a multiple of
        ``1/(gamma(a)*gamma(b))``.
        """
        d0, d1, _ = self.differences
        if not may_be_integer(d0):
            return [self._at_zero(-d0), self._at_zero(d0)]
        signed = [d1] if may_be_integer(d1) else [d1, -d1]
        independent = [d for d in signed if not any(map(may_end, self._upper(d0, d)))]
        mirrored = self._turned((1, 0, 2))
        second = [y for d in independent for y in mirrored._at_zero(d)]
        return [self._at_zero(d0), second] if second else []
