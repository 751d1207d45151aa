"""
The expansion of an integral of ``g(x) * h(s * w(x))`` for small ``s``, where ``w`` is positive.

If ``h(u)`` has the error ``O(u^a)`` at 0 and at infinity, and ``g * w^a`` converges absolutely, then the
terms of ``h`` give those of the integral with the error ``O(s^a)``. If ``w`` is a power of ``x``, terms
can be taken away from ``g`` too until that converges. Each of these gives a term by a change of scale,
and a logarithm where ``h`` has a term of the same exponent. The coefficients are Mellin transforms
[BH1975]_.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import product, takewhile

from sage.all import QQ, SR, binomial, infinity, log

from ....constants.zero import zero_test
from ....expressions.held import substituted
from ....expressions.nodes import rational_in
from ....protocols import Formula, Rational
from ....series.one_sided_limits import Approach
from ....series.signs import UndecidedSign
from ....solutions.fitting.matching import (
    Coefficient,
    Parts,
    errors_of,
    expansions,
    growth_of,
    is_below,
    terms_in,
)
from ....writing.leaves import factored
from .cells import Cell
from .regularity import approaches, first_exponent, require_analytic, weight_of

# The integral of a formula over the range of a cell, if it converges and is found.
Integrate = Callable[[Formula, Cell], Formula | None]
# The exponent, the power of the logarithm and the coefficient.
_Term = tuple[Formula, int, Formula]
# The variable of h.
U = SR.symbol()
_NEAR, _FAR = Approach(SR.zero(), SR.one()), Approach(SR(infinity), SR.one())


class Convolution:
    def __init__(self, g: Formula, h: Formula, w: Formula, cell: Cell) -> None:
        self.g, self.h, self.w, self.cell = g, h, w, cell

    @cached_property
    def _degree(self) -> Rational | None:
        """That of ``w``, if it is a power of ``x`` and is unbounded."""
        x, (lower, upper) = self.cell.x, self.cell.ends
        q = rational_in(factored(x * self.w.derivative(x) / self.w))
        if not q or not (self.w - x**q).is_trivial_zero():
            return None
        return q if (upper.is_infinity() if q > 0 else lower.is_trivial_zero()) else None

    @cached_property
    def _swapped(self) -> "Convolution | None":
        """With ``s`` moved into the other factor, which is continued to the half-line."""
        if (q := self._degree) is None:
            return None
        x = self.cell.x
        h = with_plain_powers(substituted(x * self.g, [(x, U ** (-1 / q))]), U)
        g = with_plain_powers(substituted(self.h, [(U, self.w)]), x) / x
        return Convolution(g, h, 1 / self.w, self.cell.between(_NEAR.place, _FAR.place))

    def reach(self) -> list[Formula]:
        """The expansion holds below these exponents. ``UndecidedSign`` if there is no bound."""
        cell, is_paired = self.cell, self._swapped is not None
        require_analytic(self.g, cell)
        near = next(expansions(self.h, U, _NEAR, cell, 2))
        self._outweigh(near, [], QQ.one())
        # The bounds on an exponent ``a`` that ``g`` sets, and those that ``h`` sets.
        lower, upper, least = list[Formula](), list[Formula](), list[Formula]()
        greatest = self._sizes([part for part in near if part.polar])
        for approach in approaches(cell):
            slope = _valuation(self.w, approach, cell)
            parts = next(expansions(self.g, cell.x, approach, cell, 2))
            other = next(expansions(self.h, U, _FAR, cell)) if slope < 0 else near
            self._outweigh(parts, other if slope > 0 else [], slope)
            for part in parts:
                for margin in (size + weight_of(approach) for size in self._sizes([part])):
                    # Each product of two terms is integrable, or oscillates and is taken out whole.
                    is_free = is_paired and slope < 0 and not part.polar
                    sizes = self._sizes([p for p in other if not (is_free and p.polar)])
                    for size in sizes if slope else [SR.zero()]:
                        cell.require_positive(margin + abs(slope) * size)
                    if slope and not is_free:
                        (lower if slope > 0 else upper).append(-margin / slope)
            if slope < 0:
                self._outweigh(other, parts, -1 / slope)
                least += [-size for size in self._sizes(other)]
        for high, low in (*product(upper, lower + least), *product(greatest, lower)):
            cell.require_positive(high - low)
        if any(cell.compare(high, low) == -1 for high, low in product(greatest, least)):
            raise UndecidedSign
        return upper + greatest

    def _outweigh(self, parts: Parts, others: Parts, scale: Rational) -> None:
        """Where one of the parts grows exponentially, all the others must decay at least so fast."""
        for sign, degree in (growth_of(part, self.cell) for part in parts):
            decays = (growth_of(other, self.cell) for other in others)
            if sign == 1 and not (
                others and all(s == -1 and d * scale >= degree for s, d in decays)
            ):
                raise UndecidedSign

    def _sizes(self, parts: Parts) -> list[Formula]:
        """The first exponents of those that neither grow nor decay exponentially."""
        lasting = (part for part in parts if not growth_of(part, self.cell)[0])
        return [e for e in map(first_exponent, lasting) if e is not None]

    def _terms(self, exponent: Formula) -> tuple[list[_Term], list[_Term]]:
        """Those of ``h`` below this exponent, and those at it."""
        for parts in expansions(self.h, U, _NEAR, self.cell, 2):
            if is_below(exponent, errors_of(parts := [p for p in parts if not p.polar]), self.cell):
                break
        terms = [term for part in parts for term in terms_in(part) if not zero_test(term[2])]
        own = [term for term in terms if self.cell.is_zero(term[0] - exponent)]
        return [term for term in terms if is_below(term[0], [exponent], self.cell)], own

    def coefficient(
        self, exponent: Formula, logarithms: int, integrate: Integrate
    ) -> Coefficient | None:
        """That of ``s^exponent * log(s)^logarithms``; ``None`` if there is no such term."""
        before, own = self._terms(exponent)
        swapped, q = self._swapped, self._degree
        others, theirs = swapped._terms(exponent) if swapped else ([], [])
        if own and theirs and q and swapped:
            top = sum(max(j for _, j, _ in terms) for terms in (own, theirs)) + 1
            residue = own[0][2] * theirs[0][2]
            if logarithms > top:
                return None
            if top > 1 or not (logarithms or self._is_on_half_line()):
                return lambda: None
            if logarithms:
                return lambda: -residue / abs(q)
            sides = (self, own, others), (swapped, theirs, before)
            parts = [
                partial(
                    integrate, side._moment(exponent, 0, *terms) - side._tail(residue), side.cell
                )
                for side, *terms in sides
            ]
            return partial(total_of, parts)
        side, terms, head = (swapped, theirs, before) if swapped and theirs else (self, own, others)
        if all(j < logarithms for _, j, _ in terms):
            return None
        if head and not side._is_on_half_line():
            return lambda: None
        return partial(integrate, side._moment(exponent, logarithms, terms, head), side.cell)

    def _is_on_half_line(self) -> bool:
        return self.cell.ends[0].is_trivial_zero() and self.cell.ends[1].is_infinity()

    def _tail(self, residue: Formula) -> Formula:
        """It is like ``residue/x`` where ``w`` is large, and the finite part of its integral is 0."""
        x = self.cell.x
        return residue / (1 + x) / (1 if (self._degree or 0) > 0 else x)

    def _moment(
        self, exponent: Formula, logarithms: int, terms: list[_Term], head: list[_Term]
    ) -> Formula:
        """The integrand that these ``terms`` of ``h`` give, without the ``head`` of ``g``."""
        x, w = self.cell.x, self.w
        rest = self.g - SR.zero().add(*(c * w**-e * (-log(w)) ** j / x for e, j, c in head))
        weights = (
            c * binomial(j, logarithms) * log(w) ** (j - logarithms)
            for _, j, c in terms
            if j >= logarithms
        )
        return with_plain_powers(SR.zero().add(*weights) * rest * w**exponent, x)


def total_of(parts: Sequence[Coefficient]) -> Formula | None:
    """``None`` as soon as one is not found."""
    values = list(takewhile(lambda value: value is not None, (part() for part in parts)))
    return SR.zero().add(*values) if len(values) == len(parts) else None


def with_plain_powers(formula: Formula, v: Formula) -> Formula:
    """With the powers and logarithms of its powers multiplied out, since ``v`` is positive."""
    p, e = SR.wild(0), SR.wild(1)
    return formula.subs({(v**p) ** e: v ** (p * e), log(v**p): p * log(v)})


def _valuation(w: Formula, approach: Approach, cell: Cell) -> Rational:
    for parts in expansions(w, cell.x, approach, cell):
        if len(parts) != 1 or not parts[0].is_plain:
            break
        for e, j, c in terms_in(parts[0]):
            if j:
                raise UndecidedSign
            if not cell.is_zero(c):
                return QQ(e)
    raise UndecidedSign
