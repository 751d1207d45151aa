"""The values of parameters at which a term of a series has none, though Sage would cancel the cause."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from ...constants.conditions import nonzero_divisors, region_of
from ...errors import PoleError, UnsupportedError
from ...expressions.held import RANGED
from ...expressions.nodes import (
    as_power,
    brief,
    integer_in,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    names_in,
)
from ...protocols import Formula
from ..finite.direct import gamma_power
from ..outcome import Range
from ..ranges import held_sum, names_in_bounds
from ..specialization import specialized_sum
from .integer_variables import refuse_poles_in
from .parameters import Parameters


def range_relations(bounds: Range) -> list[Formula]:
    k, lower, upper = bounds
    return [k >= lower] * (not lower.is_infinity()) + [k <= upper] * (not upper.is_infinity())


def defined_where(summand: Formula, ranges: Sequence[Range]) -> list[Formula]:
    """That the divisors without an index are not zero, nor the bases of negative powers."""
    integers = {str(bounds[0]) for bounds in ranges} | names_in_bounds(ranges)
    region = region_of((r for bounds in ranges for r in range_relations(bounds)), integers)
    return nonzero_divisors(held_sum(summand, ranges), integers, region)


def specialized_series(
    summand: Formula, ranges: Sequence[Range], point: Mapping[str, Formula]
) -> tuple[Formula, list[Range]]:
    """An error if a part that cancels at the point has a pole, as in ``k/(k + a)`` at ``a = 0``."""
    term, ends = specialized_sum(summand, ranges, point)
    for part, around in _singular_parts(summand, ranges, set(point)):
        own, (outer, *inner) = specialized_sum(part, around, point)
        if not term.has(own) and not names_in_bounds([outer, *inner]):
            try:
                with suppress(UnsupportedError):
                    refuse_poles_in(held_sum(_readable(own), inner), outer)
            except PoleError as error:
                place = "".join(str(error).partition(" is infinite or undefined")[1:])
                values = ", ".join(f"{name} = {brief(point[name], 40)}" for name in sorted(point))
                raise PoleError(f"for {values}, {brief(part)}{place}") from None
    return term, ends


def _singular_parts(
    formula: Formula, ranges: Sequence[Range], names: set[str]
) -> Iterator[tuple[Formula, Sequence[Range]]]:
    """Its powers and functions of both the indices and these names, with the ranges around it."""
    operands = formula.operands()
    if (
        not operands
        or names.isdisjoint(names_in(formula))
        or not any(formula.has(bounds[0]) for bounds in ranges)
    ):
        return
    if name_of(formula) in RANGED:
        body, index, lower, upper = operands
        yield from _singular_parts(body, [*ranges, (index, lower, upper)], names - {str(index)})
        return
    powers = [power for factor in multiplicands(formula) if (power := gamma_power(factor))]
    # A quotient of poles is a rising factorial.
    if any(e < 0 and names_in(function) & names for function, e in powers):
        operands = [factor for factor in multiplicands(formula) if not gamma_power(factor)]
    elif not is_sum(formula) and not is_product(formula) and formula.operator() is not tuple:
        yield formula, ranges
    for operand in operands:
        yield from _singular_parts(operand, ranges, names)


def _readable(part: Formula) -> Formula:
    """A formula with the same poles, for a logarithm or a power that has no recurrence."""
    if name_of(part) == "log":
        return 1 / part.operands()[0]
    if (power := as_power(part)) and integer_in(power[1]) is None and not power[1].variables():
        known = Parameters()
        return part if known.decide(known.right_half(power[1])) else 1 / power[0]
    return part
