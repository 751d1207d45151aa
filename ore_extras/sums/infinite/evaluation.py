"""The formula and the digits of a sum in which some bound is infinite."""

from collections.abc import Sequence

from ...analytic.continuation import refined
from ...expressions.held import unbound_names
from ...protocols import Ball, Formula
from ..outcome import Outcome, Range
from ..ranges import held_sum, names_in_bounds
from .iterated import iterated_sum
from .parameters import Parameters


def infinite_sum(summand: Formula, ranges: Sequence[Range]) -> Outcome:
    """An error if it diverges, has a pole, or is not proved to converge."""
    parameters = Parameters(names_in_bounds(ranges))
    total = iterated_sum(summand, ranges, parameters)
    integers = tuple(parameters.integers_in(unbound_names(held_sum(summand, ranges))))
    if (found := total.formula()) is None:
        return Outcome(None, total.conditions, total.equation(), total.caveats, integers)
    conditions = parameters.essential([*total.conditions, *found[1]])
    return Outcome(found[0], tuple(conditions), None, total.caveats, integers)


def infinite_value(summand: Formula, ranges: Sequence[Range], digits: int) -> Ball:
    """It has no free variables."""
    enclose = iterated_sum(summand, ranges, Parameters()).value()
    return refined(lambda bits: [enclose(bits)], digits)[0]
