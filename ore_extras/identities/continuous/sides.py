"""The two sides of an identity, with proved formulas for the series and integrals that have any."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sage.all import SR

from ...constants.balls import enclosure
from ...constants.keys import key_of
from ...errors import OreExtrasError
from ...expressions.held import substituted
from ...expressions.nodes import name_of
from ...integrals.cases import is_realness
from ...integrals.convergence import convergent_pieces
from ...integrals.evaluation import definite_value
from ...integrals.formulas.choice import integral_formula
from ...integrals.held import integrals_in, parts_of
from ...protocols import Ball, Formula
from ...series.one_sided_limits import as_bound
from ...sums.finite.direct import exact_value
from ...sums.infinite import infinite_value
from ...sums.infinite.iterated import has_series, iterated_sum
from ...sums.infinite.parameters import Parameters, Point
from ...sums.infinite.special_points import defined_where
from .thresholds import HELD_BITS


def held_in(formula: Formula) -> Iterator[Formula]:
    """The outermost infinite sums and definite integrals."""
    if (name_of(formula) == "sum" and has_series(formula)) or any(
        held is formula for held in integrals_in(formula)
    ):
        yield formula
    else:
        for operand in formula.operands():
            yield from held_in(operand)


@dataclass(frozen=True, eq=False)
class Sides:
    """
    Where the ``convergence`` conditions hold, what is held in the given sides converges.

    Where the ``further`` ones hold too, the sides are ``left`` and ``right``. In these a symbol stands
    for each series or integral that has no formula and is ``held``. The formulas may fail at special
    values of the parameters ``generic``.
    """

    left: Formula
    right: Formula
    held: tuple[tuple[Formula, Formula], ...] = ()
    convergence: tuple[Formula, ...] = ()
    further: tuple[Formula, ...] = ()
    generic: frozenset[str] = frozenset()

    @classmethod
    def of(cls, left: Formula, right: Formula, known: Sequence[Formula]) -> "Sides":
        found: dict[Hashable, Formula] = {
            key_of(h): h for side in (left, right) for h in held_in(side)
        }
        sides, images = cls(left, right), []
        for held in found.values():
            known = (*known, *sides.convergence)
            formula, convergence, further, generic = _evaluated(held, known)
            if formula is None:
                formula, further = SR.symbol(), ()
                sides = replace(sides, held=(*sides.held, (formula, held)))
            images.append((held, formula))
            sides = replace(
                sides,
                convergence=(*sides.convergence, *(c for c in convergence if not is_realness(c))),
                further=(*sides.further, *(c for c in further if not is_realness(c))),
                generic=sides.generic | generic,
            )
        # This writes out the finite sums.
        left, right = (exact_value(substituted(side, images), {}) for side in (left, right))
        return replace(sides, left=left, right=right)

    def balls(self, point: Point, bits: int) -> tuple[Ball, Ball] | None:
        """At a point at which all the conditions hold."""
        exact = {name: SR(value) for name, value in point.items()}
        with suppress(OreExtrasError):
            values = {
                str(symbol): _value(held, exact, min(bits, HELD_BITS) * 3 // 10)
                for symbol, held in self.held
            }
            left, right = (
                enclosure(side, bits, point | values) for side in (self.left, self.right)
            )
            return None if left is None or right is None else (left, right)
        return None


def _evaluated(
    held: Formula, known: Sequence[Formula]
) -> tuple[Formula | None, Sequence[Formula], Sequence[Formula], set[str]]:
    """Its formula, the conditions of convergence and of the formula, and the generic parameters."""
    if name_of(held) == "sum":
        summand, k, lower, upper = held.operands()
        series = iterated_sum(summand, [(k, lower, upper)], Parameters((), known))
        formula, further = series.formula() or (None, ())
        generic = {name for caveat in series.caveats for name in caveat.names}
        conditions = *series.conditions, *defined_where(summand, [(k, lower, upper)])
        return formula, conditions, further, generic
    f, x, *bounds = parts_of(held)
    lower, upper = map(as_bound, bounds)
    pieces, conditions = convergent_pieces(f, x, lower, upper, known)
    answers = [answer for piece in pieces if (answer := integral_formula(piece))]
    formula = SR.zero().add(*(a[0] for a in answers)) if len(answers) == len(pieces) else None
    return formula, conditions, [c for answer in answers for c in answer[1]], set()


def _value(held: Formula, point: dict[str, Formula], digits: int) -> Ball:
    if name_of(held) == "sum":
        summand, k, lower, upper = held.operands()
        own = {name: value for name, value in point.items() if name != str(k)}
        return infinite_value(summand, [(k, lower, upper)], digits, own)
    f, x, lower, upper = parts_of(held)
    own = {name: value for name, value in point.items() if name != str(x)}
    f, lower, upper = (exact_value(part, own) for part in (f, lower, upper))
    return definite_value(f, x, lower, upper, digits)
