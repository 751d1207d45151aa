"""Reads a recurrence and its initial values as people type them."""

import operator
from collections.abc import Iterable, Mapping, Set

from sage.all import SR, ZZ, binomial, prod
from sage.structure.element import Expression, Vector
from sage.symbolic.function import SymbolicFunction

from ..errors import InputError, InputTypeError, UnsupportedError
from ..expressions.held import substituted
from ..expressions.nodes import as_index, brief, is_product, is_sum
from ..functions.lookup import record_of
from ..limits import check_limit
from ..objects.sequence import PRecursiveSequence
from ..protocols import Formula
from ..reading.summands.binomial_terms import integer_form


def _is_unknown(formula: Formula) -> bool:
    return isinstance(formula.operator(), SymbolicFunction) and record_of(formula) is None


def _applications(formula: Formula) -> list[Formula]:
    """The places where an unknown function is applied."""
    if _is_unknown(formula):
        return [formula]
    return [found for operand in formula.operands() for found in _applications(operand)]


def _unknowns(formula: Formula) -> set[str]:
    return {found.operator().name() for found in _applications(formula)}


def _offset(application: Formula, n: Formula) -> int:
    arguments = application.operands()
    if len(arguments) == 1:
        offset = (arguments[0] - n).expand()
        if offset.is_numeric() and offset in ZZ:
            return int(ZZ(offset))
    raise _not_an_offset(application)


def _not_an_offset(application: Formula) -> UnsupportedError:
    return UnsupportedError(
        f"the argument in {brief(application)} must be the index plus an integer, as in u(n - 1)"
    )


def _linear_parts(formula: Formula, n: Formula) -> dict[int | None, Formula] | None:
    """The coefficient of each offset, and the rest under ``None``, if it is linear as written."""
    if _is_unknown(formula):
        return {_offset(formula, n): SR.one()}
    if not _applications(formula):
        return {None: formula}
    operands, total = formula.operands(), dict[int | None, Formula]()
    if is_product(formula):
        factor = prod((f for f in operands if not _applications(f)), SR.one())
        operands = [f for f in operands if _applications(f)]
        parts = _linear_parts(operands[0], n) if len(operands) == 1 else None
        return parts and {offset: factor * c for offset, c in parts.items()}
    if not is_sum(formula):
        return None
    for operand in operands:
        if (parts := _linear_parts(operand, n)) is None:
            return None
        total |= {offset: total.get(offset, 0) + c for offset, c in parts.items()}
    return total


def read_typed(relation: Formula) -> tuple[Formula, list[Formula], Formula, int]:
    """``(n, c, b, s)``, where the relation says ``sum(c[i] * u(n + s + i)) = b``."""
    formula = relation
    if relation.is_relational():
        if relation.operator() is not operator.eq:
            raise InputError(f"a recurrence is an equation, not {brief(relation)}")
        formula = relation.lhs() - relation.rhs()
    applications = _applications(formula)
    if len(_unknowns(formula)) != 1:
        raise InputError(
            f"{brief(relation)} must have exactly one unknown function, made by function('u')"
        )
    if (n := next((v for found in applications for v in found.variables()), None)) is None:
        raise _not_an_offset(applications[0])
    offsets = [_offset(found, n) for found in applications]
    check_limit("order", max(offsets) - min(offsets), "the order of the recurrence")
    parts = _linear_parts(formula, n) or _linear_parts(formula.expand(), n)
    if parts is None:
        raise UnsupportedError(f"{brief(relation)} is not linear in its unknown function")
    coefficients = [parts.get(i, SR.zero()) for i in range(min(offsets), max(offsets) + 1)]
    return n, coefficients, -parts.get(None, SR.zero()), min(offsets)


def with_polynomial_binomials(formula: Formula, n: Formula, start: int) -> Formula:
    """A held ``binomial(n + 2, n)`` is a polynomial from ``start`` on, if its top is natural there."""
    images = []
    for node in formula.find(binomial(SR.wild(0), SR.wild(1), hold=True)):
        top, bottom = node.operands()
        form, degree = integer_form(top, [str(n)]), integer_form(top - bottom, [])
        if form and degree and form[str(n)] >= 0 and form.at({str(n): start}) >= 0:
            images.append((node, binomial(top, ZZ(degree.constant))))
    return substituted(formula, images) if images else formula


def _sides(relation: Formula) -> tuple[Formula, Formula]:
    """The term and its value, for an equation such as ``u(0) == 1``."""
    for term, value in (relation.operands(), relation.operands()[::-1]):
        if relation.operator() is operator.eq and _is_unknown(term):
            return term, value
    raise InputError(f"an initial value is an equation such as u(0) == 1, not {brief(relation)}")


def read_initial(initial: object, start: int, equation: Formula | None = None) -> dict[int, object]:
    """
    The given terms by index: from a list, a dictionary, or equations such as ``u(0) == 1``.

    Those must be about the unknown function of the ``equation``.
    """
    if isinstance(initial, str | bytes | Set | PRecursiveSequence) or not isinstance(
        initial, Iterable | Vector
    ):
        raise InputTypeError(
            f"the initial values must be a list such as [0, 1], not {brief(initial)}"
        )
    items = list(initial.items() if isinstance(initial, Mapping) else enumerate(initial, start))
    given = {}
    unknowns = set() if equation is None else _unknowns(equation)
    for index, value in items:
        if isinstance(value, Expression) and value.is_relational():
            index, value = _sides(value)
        if isinstance(index, Expression) and _is_unknown(index):
            unknowns = unknowns or _unknowns(index)
            if not _unknowns(index) <= unknowns or len(index.operands()) != 1:
                raise InputError(f"{brief(index)} is not a term of the sequence {min(unknowns)}")
            index = index.operands()[0]
        index = as_index(index, "the index of an initial value")
        if index < start:
            raise InputError(f"there is an initial value at the index {index}; pass start={index}")
        if index in given:
            raise InputError(f"there are two initial values at the index {index}")
        given[index] = value
    return given
