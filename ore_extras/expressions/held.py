"""
Substitution that leaves held functions held.

Sage's ``subs`` evaluates every function again, by rules that fail at some integers: it turns
``binomial(n, n)`` into 1, which is 0 for negative ``n``. It also replaces the index of a held sum.
"""

from collections.abc import Sequence

from sage.all import SR
from sage.symbolic.function import Function

from ..protocols import Formula, FormulaLike
from .nodes import is_product, is_sum, name_of, names_in

RANGED = ("sum", "product")


def substituted(formula: Formula, images: Sequence[tuple[Formula, FormulaLike]]) -> Formula:
    """With each image for its variable or subformula, all at once. No image has a bound index."""
    for old, new in images:
        if formula.is_trivially_equal(old):
            return SR(new)
    head, name = formula.operator(), name_of(formula)
    if head is None:
        return formula
    operands = formula.operands()
    if name in RANGED:
        free = [pair for pair in images if str(operands[1]) not in names_in(pair[0])]
        ends = [substituted(end, images) for end in operands[2:]]
        return head(substituted(operands[0], free), operands[1], *ends, hold=True)
    operands = [substituted(operand, images) for operand in operands]
    if is_sum(formula):
        return SR.zero().add(*operands)
    if is_product(formula):
        return SR.one().mul(*operands)
    if head is tuple:
        return SR._force_pyobject(tuple(operands))
    if not isinstance(head, Function):
        return head(*operands)
    # A binomial with a number below is a polynomial at all integers.
    deciding = operands[1:] if name == "binomial" else operands
    return SR(head(*operands, hold=any(operand.variables() for operand in deciding)))


def unbound_names(formula: Formula) -> set[str]:
    """Its variables, without the indices of the sums and products in it."""
    if formula.is_symbol():
        return {str(formula)}
    parts = [unbound_names(operand) for operand in formula.operands()]
    if name_of(formula) in RANGED:
        parts[:2] = [parts[0] - parts[1]]
    return set().union(*parts)
