"""Exponentials of logarithms and of the inverse circular and hyperbolic functions, which are powers."""

from collections.abc import Callable, Hashable

from sage.all import SR

from ...constants.atoms import linear_parts
from ...constants.keys import key_of
from ...expressions.nodes import multiplicands
from ...functions.lookup import record_of
from ...functions.record import Logarithm
from ...protocols import Formula


def logarithm_of(function: Formula) -> Logarithm:
    record = record_of(function)
    assert record and record.logarithm
    return record.logarithm


def _is_logarithm(formula: Formula) -> bool:
    return bool((record := record_of(formula)) and record.logarithm)


def _has_logarithm(formula: Formula) -> bool:
    return _is_logarithm(formula) or any(map(_has_logarithm, formula.operands()))


def split_logarithms(
    exponent: Formula, is_wanted: Callable[[Formula], bool]
) -> tuple[list[tuple[Formula, Formula]], Formula]:
    """Pairs (logarithm or inverse function, its multiplier), and the rest of the exponent."""
    if not _has_logarithm(exponent):
        return [], exponent
    pairs, rest = dict[Hashable, tuple[Formula, Formula]](), SR.zero()
    for _, (multiple, monomial) in linear_parts(exponent):
        found = [f for f in multiplicands(monomial) if _is_logarithm(f) and is_wanted(f)]
        if len(found) == 1:
            function, known = pairs.get(key_of(found[0]), (found[0], 0))
            pairs[key_of(function)] = function, known + multiple * monomial / function
        else:
            rest += multiple * monomial
    return list(pairs.values()), rest
