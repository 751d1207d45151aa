"""The branch cuts of Sage's functions. On one, the value at the centre does not fix the series."""

from ...constants.balls import enclosure
from ...constants.thresholds import PRECISIONS
from ...constants.zero import zero_test
from ...expressions.nodes import as_power, is_product, is_sum, rational_in
from ...functions.behaviour import Cut
from ...functions.lookup import behaviour_of
from ...protocols import Formula
from ...series.signs import Signs
from ..thresholds import PRECISIONS_AT_A_CUT


def is_on_cut(cut: Cut | None, point: Formula) -> bool:
    """Whether a constant is on the cut, or not proved off it. Parameters are generic, so off it."""
    if cut is None or point.variables():
        return False
    balls = (enclosure(point, precision) for precision in PRECISIONS[:PRECISIONS_AT_A_CUT])
    return all(ball is None or cut.may_meet(ball) for ball in balls)


def is_end_of_cut(cut: Cut | None, point: Formula) -> bool:
    ends = [end for end in cut.ends() if not end.is_trivial_zero()] if cut else []
    return any(zero_test(point - end) for end in ends)


def is_plainly_real(formula: Formula, name: str) -> bool:
    """Whether the structure shows that it is real for real parameters and a small positive variable."""
    if formula.is_symbol() or not formula.variables():
        return Signs().is_real(formula)
    if power := as_power(formula):
        base, exponent = power
        rational = rational_in(exponent)
        if (rational is None or rational.denominator() > 1) and str(base) != name:
            try:
                centre = base.subs({v: 0 for v in base.variables() if str(v) == name})
            except (ValueError, ZeroDivisionError):
                return False
            if centre.variables() or not Signs().is_positive(centre):
                return False
        return is_plainly_real(base, name) and is_plainly_real(exponent, name)
    behaviour = behaviour_of(formula)
    is_known = is_sum(formula) or is_product(formula) or bool(behaviour and behaviour.is_real)
    return is_known and all(is_plainly_real(operand, name) for operand in formula.operands())
