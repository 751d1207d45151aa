"""Puts values into a formula without Sage's floats, and without its rules that leave the branch."""

import operator
from collections.abc import Mapping

from ...constants.domain import refuse_floats
from ...constants.principal import is_off_branch, principal_power
from ...expressions.nodes import is_product, is_sum, names_in
from ...functions.lookup import record_of
from ...protocols import Formula


def with_values(formula: Formula, values: Mapping[str, Formula], variable: str = "") -> Formula:
    """
    A function stays held where Sage would fail, give a float, or leave the principal branch.

    So does each function of the ``variable``. At a pole, Sage's errors come through.
    """
    images = {v: values[str(v)] for v in formula.variables() if str(v) in values}
    if not images:
        return formula
    record, head = record_of(formula), formula.operator()
    if not (record or is_sum(formula) or is_product(formula) or head is operator.pow):
        refuse_floats(value := formula.subs(images))
        return value
    operands = [with_values(operand, values, variable) for operand in formula.operands()]
    if record is None:
        return principal_power(*operands) if head is operator.pow else head(*operands)
    held = record.held(*operands)
    if variable in names_in(held):
        return held
    try:
        refuse_floats(value := record.function(*operands))
    except (RuntimeError, TypeError, ValueError):
        return held
    return held if is_off_branch(value, held) else value
