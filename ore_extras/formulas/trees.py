"""Formulas as plain trees, for storage."""

import operator
from collections.abc import Callable
from typing import Any

import sage.all
from sage.all import SR, infinity
from sage.symbolic.constants import constants_name_table
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.function_factory import function
from sage.symbolic.operators import add_vararg, mul_vararg

_OPERATIONS = {"sum": add_vararg, "product": mul_vararg, "power": operator.pow, "==": operator.eq}


def tree_of(formula: Any, pack_number: Callable[[Any], Any]) -> Any:
    head = formula.operator()
    if formula.is_symbol():
        return "symbol", str(formula)
    if formula.is_infinity():
        return "infinity", 1 if formula.is_positive_infinity() else -1
    if formula.is_numeric():
        return "number", pack_number(formula.pyobject())
    if head is None:
        return "constant", str(formula)
    operands = [tree_of(operand, pack_number) for operand in formula.operands()]
    if head is tuple:
        return "tuple", operands
    for name, operation in _OPERATIONS.items():
        if head is operation:
            return name, operands
    return "function" if isinstance(head, BuiltinFunction) else "unknown", operands, head.name()


def formula_from_tree(tree: Any, unpack_number: Callable[[Any], Any]) -> Any:
    kind, content = tree[:2]
    if kind == "symbol":
        return SR.symbol(content)
    if kind == "infinity":
        return SR(content * infinity)
    if kind == "number":
        return SR(unpack_number(content))
    if kind == "constant":
        return SR(constants_name_table[content])
    operands = [formula_from_tree(operand, unpack_number) for operand in content]
    if kind == "tuple":
        return tuple(operands)
    if kind in _OPERATIONS:
        return _OPERATIONS[kind](*operands)
    if kind == "unknown":
        return function(tree[2])(*operands)
    return _builtin(tree[2], len(operands))(*operands, hold=True)


def _builtin(name: str, arity: int) -> Any:
    from sage.functions import gamma, log, other

    candidates = [symbol_table["functions"].get(name), getattr(sage.all, name, None)]
    candidates += [value for module in (gamma, log, other) for value in vars(module).values()]
    return next(
        candidate
        for candidate in candidates
        if isinstance(candidate, BuiltinFunction)
        and candidate.name() == name
        and candidate.number_of_arguments() in (0, arity)
    )
