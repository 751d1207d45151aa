"""A special function with all operands fixed but its index, as a sequence."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import cast

from sage.all import SR

from ...constants.keys import key_of
from ...constants.principal import is_off_branch
from ...errors import UnsupportedError
from ...expressions.nodes import brief
from ...functions.record import SpecialFunction
from ...protocols import Formula, FormulaLike


@dataclass(frozen=True)
class Tabulated:
    """
    The sequence ``value(i)``, with a recurrence in the variable ``index`` for all ``i >= 0``.

    With ``backward``, it is ``value(-1 - i)`` instead, and the recurrence holds for every ``i``.
    ``written`` gives the formula of a term of the sequence.
    """

    key: Hashable
    backward: bool
    coefficients: list[Formula] = field(compare=False)
    source: Formula = field(compare=False)
    value: Callable[[int], Formula] = field(compare=False)
    written: Callable[[Formula], Formula] = field(compare=False)
    seeds: tuple[int, ...] = field(compare=False, default=())


def tabulate(
    formula: Formula, record: SpecialFunction, rest: Formula, index: str, backward: bool
) -> Tabulated:
    """The function at the top of ``formula``, at ``rest`` plus its start plus an integer."""
    integers, arguments = record.at_integers, formula.operands()[1:]
    assert integers and record.recurrence
    n, start, is_integer = SR.symbol(index), integers.start or 0, rest.is_trivial_zero()
    offset = rest + start
    *coefficients, source = map(
        SR, (integers.recurrence or record.recurrence)(n + offset, *arguments)
    )
    is_rational = not source.has(n) or (1 / source).is_polynomial(n) or source.is_polynomial(n)
    if coefficients[0].is_trivial_zero() or not is_rational:
        raise UnsupportedError(f"{brief(formula)} is not supported with these arguments")

    def value(i: int) -> Formula:
        if integers.value and is_integer:
            return integers.value(offset + i, *arguments)
        try:
            found = SR(record.function(_plain(offset + i), *map(_plain, arguments)))
            if is_integer:
                return found
            # At a fractional index, Sage may give a float or leave the principal branch.
            held = SR(formula.operator()(offset + i, *arguments, hold=True))
            is_float = found.is_numeric() and not found.is_exact()
            return held if is_float or is_off_branch(found, held) else found
        except (ValueError, TypeError, ArithmeticError, RuntimeError):
            raise UnsupportedError(
                f"Sage has no value for {brief(formula)} at {offset + i}"
            ) from None

    def written(i: Formula) -> Formula:
        return SR(formula.operator()((offset + (-1 - i if backward else i)), *arguments, hold=True))

    key = record, *map(key_of, (offset, *arguments))
    seeds = tuple(i - start for i in integers.seeds if is_integer)
    return Tabulated(key, backward, coefficients, source, value, written, seeds)


def _plain(formula: Formula) -> FormulaLike:
    return cast(FormulaLike, formula.pyobject()) if formula.is_numeric() else formula
