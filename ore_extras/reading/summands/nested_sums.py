"""Held sums, multiplied out into multiple sums."""

from itertools import product

from sage.all import SR, prod

from ...expressions.held import substituted
from ...expressions.nodes import (
    as_power,
    integer_in,
    is_sum,
    multiplicands,
    name_of,
)
from ...fields.numbers import unused_name
from ...protocols import Formula

# A summand, and its ranges from the outermost in.
MultipleSum = tuple[Formula, list[tuple[Formula, Formula, Formula]]]


def has_sum(formula: Formula) -> bool:
    return name_of(formula) == "sum" or any(map(has_sum, formula.operands()))


def factors_of(formula: Formula) -> list[Formula]:
    """The factors of a product or a natural power; else the formula alone."""
    power = as_power(formula)
    if power and (exponent := integer_in(power[1]) or 0) > 1:
        return [power[0]] * exponent
    return multiplicands(formula)


def multiple_sums(formula: Formula, taken: set[str]) -> list[MultipleSum]:
    """Sums that add up to the formula. Their indices get new names, which are added to ``taken``."""
    if name_of(formula) == "sum":
        summand, variable, lower, upper = formula.operands()
        name = unused_name(str(variable), taken)
        taken.add(name)
        inner = multiple_sums(substituted(summand, [(variable, SR.symbol(name))]), taken)
        return [(f, [(SR.symbol(name), lower, upper), *ranges]) for f, ranges in inner]
    if has_sum(formula) and is_sum(formula):
        return [part for term in formula.operands() for part in multiple_sums(term, taken)]
    if has_sum(formula) and len(factors := factors_of(formula)) > 1:
        choices = product(*[multiple_sums(factor, taken) for factor in factors])
        return [(prod(f for f, _ in c), [r for _, ranges in c for r in ranges]) for c in choices]
    return [(formula, [])]
