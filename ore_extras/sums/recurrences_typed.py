"""Reads a recurrence and its initial values as people type them."""

from collections.abc import Iterable, Mapping
from typing import Any

from sage.all import SR, ZZ
from sage.structure.element import Expression, Vector
from sage.symbolic.function import SymbolicFunction

from ..errors import InputError, InputTypeError, UnsupportedError
from ..formulas.structure import brief, names_in
from ..limits import check_limit
from ..sequences.sequence import PRecursiveSequence, as_index


def _applications(formula: Any) -> list[Any]:
    """The places where an unknown function is applied."""
    if isinstance(formula.operator(), SymbolicFunction):
        return [formula]
    return [found for operand in formula.operands() for found in _applications(operand)]


def read_typed(relation: Any) -> tuple[Any, list[Any], Any, int]:
    """``(n, c, b, s)``, where the relation says ``sum(c[i] * u(n + s + i)) = b``."""
    formula = relation
    if relation.is_relational():
        if relation.operator()(0, 1) or relation.operator()(1, 0):
            raise InputError(f"a recurrence is an equation, not {brief(relation)}")
        formula = relation.lhs() - relation.rhs()
    applications = list({str(found): found for found in _applications(formula)}.values())
    if len({found.operator().name() for found in applications}) != 1:
        raise InputError(
            f"{brief(relation)} must have exactly one unknown function, made by function('u')"
        )
    n = next((v for found in applications for v in found.variables()), None)
    symbols: dict[int, Any] = {}
    for found in applications:
        offset = (found.operands()[0] - (n or 0)).expand() if len(found.operands()) == 1 else found
        if n is None or not (offset.is_numeric() and offset in ZZ):
            raise UnsupportedError(
                f"the argument in {brief(found)} must be the index plus an integer, as in u(n - 1)"
            )
        symbol = symbols.setdefault(int(offset), SR.symbol(f"ore_extras_term_{len(symbols)}"))
        formula = formula.subs(found == symbol)
    check_limit("order", max(symbols) - min(symbols), "the order of the recurrence")
    slopes = {offset: formula.derivative(symbol) for offset, symbol in symbols.items()}
    if any(names_in(slope) & set(map(str, symbols.values())) for slope in slopes.values()):
        raise UnsupportedError(f"{brief(relation)} is not linear in its unknown function")
    coefficients = [slopes.get(i, SR.zero()) for i in range(min(symbols), max(symbols) + 1)]
    return n, coefficients, -formula.subs(dict.fromkeys(symbols.values(), 0)), min(symbols)


def read_initial(initial: Any, start: int) -> dict[int, Any]:
    """The given terms by index: from a list, a dictionary, or equations such as ``u(0) == 1``."""
    if isinstance(initial, str | set | PRecursiveSequence) or not isinstance(
        initial, Iterable | Vector
    ):
        raise InputTypeError(
            f"the initial values must be a list such as [0, 1], not {brief(initial)}"
        )
    items = list(initial.items() if isinstance(initial, Mapping) else enumerate(initial, start))
    given = {}
    for index, value in items:
        if isinstance(value, Expression) and value.is_relational():
            index, value = value.lhs(), value.rhs()
        if isinstance(index, Expression) and isinstance(index.operator(), SymbolicFunction):
            index = index.operands()[0]
        index = as_index(index, "the index of an initial value")
        if index < start:
            raise InputError(f"there is an initial value at the index {index}; pass start={index}")
        if index in given:
            raise InputError(f"there are two initial values at the index {index}")
        given[index] = value
    return given
