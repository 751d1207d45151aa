"""Makes a formula for a generic index hold at every natural number."""

from collections.abc import Callable
from functools import partial
from operator import pow as power_of

from sage.all import ZZ, exp, kronecker_delta

from ..constants.zero import zero_test
from ..errors import PoleError, UnsupportedError
from ..expressions.nodes import as_power, is_product, is_sum, name_of, rational_in
from ..functions.ladders import Ladder
from ..functions.lookup import record_of
from ..limits import check_limit
from ..protocols import Formula
from ..series.estimates import finite
from ..series.signs import Signs, UndecidedSign, is_polynomial
from .thresholds import FARTHEST_DEFINED_INDEX


def except_poles(formula: Formula, signs: Signs) -> None:
    """Note the indices at which a part of the formula may be infinite, or have a special value."""
    if not signs.has_index(formula) or is_polynomial(formula, signs.index):
        return
    operands, name = formula.operands(), name_of(formula)
    if formula.operator() is not exp and (power := as_power(formula)):
        base, exponent = power
        if (rational_in(exponent) or 0) < 0 and is_polynomial(base, signs.index):
            try:
                signs.except_zeros(base)
            except UndecidedSign:
                raise UnsupportedError(f"cannot find the natural zeros of {base}") from None
    elif name not in ("", "exp", "sin", "cos"):
        if name == "binomial" and all(
            signs.sign(operand) == -1 and not signs.is_never_integer(operand)
            for operand in operands
        ):
            raise UnsupportedError(
                f"{formula} has two negative integers as arguments for large {signs.index}, where "
                "Sage's value is not that of its gamma functions; write it in another way"
            )
        # Functions are continued to negative integer indices in ways that break their relations.
        for operand in operands:
            for index in operand.operands() if operand.operator() is tuple else [operand]:
                _except_negative(index - (name in ("gamma", "psi")), signs)
        if ladder := _ladder_of(formula):
            for top in ladder.tops(*operands[:-1]):
                _except_negative(top, signs)
                _except_negative(-top - 1, signs)  # for one that falls
    for operand in operands:
        except_poles(operand, signs)


def _ladder_of(formula: Formula) -> Ladder | None:
    record = record_of(formula)
    return record.ladder if record else None


def at_index(formula: Formula, n: Formula, index: int) -> Formula:
    """As ``subs``, which fails on many orthogonal polynomials with integer parameters."""
    if is_sum(formula) or is_product(formula) or formula.operator() is power_of:
        return formula.operator()(*(at_index(o, n, index) for o in formula.operands()))
    if ladder := _ladder_of(formula):
        degree, *others = (operand.subs({n: index}) for operand in formula.operands())
        if rational_in(degree) in ZZ and ZZ(degree) >= 0:
            return ladder.polynomial(ZZ(degree), *others)
    return formula.subs({n: index})


def _except_negative(index: Formula, signs: Signs) -> None:
    n = signs.index
    slope, start = (rational_in(c) for c in (index.derivative(n), index.subs({n: 0})))
    if slope is not None and start is not None and slope > 0 > start:
        check_limit("order", count := int((-start / slope).ceil()), "the number of special indices")
        signs.exceptions.update(m for m in range(count) if (start + m * slope).is_integer())


def with_values(generic: Formula, value_at: Callable[[int], Formula], signs: Signs) -> Formula:
    """
    The formula that agrees with ``value_at`` at the exceptions, and with ``generic`` elsewhere.

    Where there is no value, because ``value_at`` raises ``UndecidedSign``, nothing is claimed.
    """
    n, values = signs.index, dict[int, Formula]()
    for index in sorted(m for m in signs.exceptions if signs.allows({n: m})):
        try:
            values[index] = value_at(index)
        except (UndecidedSign, PoleError):
            continue
        except UnsupportedError as error:
            if _value(generic, n, index) is not None:  # else its pole claims nothing
                raise UnsupportedError(
                    f"for {n} = {index}, which assume({n} > {index}) leaves out, {error}"
                ) from None
    for index in values:
        generic = _defined_at(generic, n, index)
    total = generic
    for index, value in values.items():
        if not zero_test(difference := value - finite(partial(at_index, generic, n, index))):
            total += difference * kronecker_delta(n, index)
    return total


def _value(formula: Formula, n: Formula, index: int) -> Formula | None:
    try:
        return finite(lambda: at_index(formula, n, index))
    except UndecidedSign:
        return None


def _defined_at(formula: Formula, n: Formula, index: int) -> Formula:
    """Changed only at this index, so that Sage can evaluate it there."""
    if _value(formula, n, index) is not None:
        return formula
    if is_sum(formula) or is_product(formula):
        return formula.operator()(*(_defined_at(o, n, index) for o in formula.operands()))
    for step in range(1, FARTHEST_DEFINED_INDEX):
        if _value(formula, n, index + step) is not None:
            return formula.subs({n: n + step * kronecker_delta(n, index)})
    raise UnsupportedError(f"{formula} has no value at {n} = {index} or after it")
