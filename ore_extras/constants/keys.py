"""Formulas as dictionary keys. Their text does not determine them, and ``==`` starts a proof."""

from collections import Counter
from collections.abc import Hashable, Sequence

from sage.all import AA, QQ, SR, ZZ, I, QQbar
from sage.rings.number_field.number_field_base import NumberField
from sage.structure.element import Expression, parent
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from ..fields.numbers import Algebraic, embed
from ..protocols import Formula, FormulaLike, Number

GAUSSIAN = SR(I).pyobject().parent()


def key_of(formula: FormulaLike | Sequence[FormulaLike]) -> Hashable:
    """
    Equal for formulas with the same tree: numbers by value, functions by identity.

    Equal keys mean equal values. Variables go by name. A list or tuple of formulas has a key too.
    """
    if isinstance(formula, list | tuple):
        return tuple, *map(key_of, formula)
    node = formula if isinstance(formula, Expression) else SR(formula)
    head = node.operator()
    if head is None:
        if node.is_symbol():
            return "variable", str(node)
        if node.is_numeric() and not node.is_infinity():
            return _number_key(node.pyobject())
        return "constant", str(node)
    operands = map(key_of, node.operands())
    if head is add_vararg or head is mul_vararg:
        return head, frozenset(Counter(operands).items())
    return head_key(node), *operands


def head_key(formula: Formula) -> Hashable:
    """Of the function or operation at the top."""
    head = formula.operator()
    if isinstance(head, FDerivativeOperator):
        return head.function(), tuple(sorted(head.parameter_set()))
    return head


def _number_key(number: Number) -> Hashable:
    ring = parent(number)
    if ring is ZZ or ring is QQ or ring is int:
        return "gaussian", QQ(number), 0
    if ring is GAUSSIAN:
        return "gaussian", number.real(), number.imag()
    if isinstance(ring, NumberField):
        if number not in QQ and not (ring.is_absolute() and ring.coerce_embedding() is not None):
            return "element", ring, number
        number = embed(number)
    elif ring is not QQbar and ring is not AA:
        return "element", ring, number
    number = QQbar(number)
    minimal = number.minpoly()
    if minimal.degree() == 1 or (minimal.degree() == 2 and (-minimal.discriminant()).is_square()):
        return "gaussian", QQ(number.real()), QQ(number.imag())
    return "algebraic", Algebraic(number)
