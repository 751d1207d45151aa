"""The branch cuts of Sage's functions. On one, the value at the centre does not fix the series."""

from sage.all import QQ, RealBallField

from ...constants.balls import enclosure
from ...constants.thresholds import PRECISIONS
from ...constants.zero import zero_test
from ...expressions.nodes import as_power, integer_in, is_product, is_sum, names_in, rational_in
from ...functions.behaviour import NEGATIVE_AXIS, Cut
from ...functions.lookup import behaviour_of, record_of
from ...protocols import Formula, Rational
from ...series.signs import Signs
from ..thresholds import PRECISIONS_AT_A_CUT, SHORTEST_PIECE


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


def is_meromorphic_between(formula: Formula, name: str, start: Formula, end: Formula) -> bool:
    """Whether no function in it meets its cut while the variable goes straight from start to end."""
    if formula.is_symbol() or name not in names_in(formula):
        return True
    parts, cut, argument = formula.operands(), None, formula
    if power := as_power(formula):
        argument, exponent = power
        cut = None if integer_in(exponent) is not None else NEGATIVE_AXIS
    elif record := record_of(formula):
        if (spelling := record.spelled(*parts)) is not None:
            return is_meromorphic_between(spelling, name, start, end)
        *indices, argument = parts
        if record.behaviour is None or any(name in names_in(index) for index in indices):
            return False
        cut = None if record.behaviour.is_entire(Signs(), *indices) else record.behaviour.cut
    elif not (is_sum(formula) or is_product(formula)):
        return False
    if cut and name in names_in(argument) and not _avoids(cut, argument, name, start, end):
        return False
    return all(is_meromorphic_between(part, name, start, end) for part in parts)


def _avoids(cut: Cut, argument: Formula, name: str, start: Formula, end: Formula) -> bool:
    """By balls around ever shorter pieces of the segment."""
    first, last = (enclosure(point, PRECISIONS[0]) for point in (start, end))
    if first is None or last is None:
        return False

    def is_clear(low: Rational, high: Rational) -> bool:
        middle = (low + high) / 2
        along = RealBallField(PRECISIONS[0])(middle).add_error(high - middle)
        ball = enclosure(argument, PRECISIONS[0], {name: first + (last - first) * along})
        if ball is not None and not cut.may_meet(ball):
            return True
        return high - low > SHORTEST_PIECE and is_clear(low, middle) and is_clear(middle, high)

    return is_clear(QQ.zero(), QQ.one())
