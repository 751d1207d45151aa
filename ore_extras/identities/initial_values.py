"""Reads the initial values of sequences and of functions."""

import operator
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from sage.all import SR
from sage.structure.element import Expression, Vector

from ..constants.domain import as_formula
from ..errors import InputError, InputTypeError, UnsupportedError
from ..expressions.nodes import as_index, brief
from ..limits import check_limit
from ..objects.sequence import PRecursiveSequence
from ..protocols import Formula
from ..reading.typed_equations import (
    Place,
    applications,
    derivatives_in,
    is_typed,
    read_relation,
    unknown_of,
    unknowns_in,
)


def _items(initial: object, start: int) -> list[tuple[object, object]]:
    """The values of a dictionary with their keys, or those of a list with their indices."""
    if isinstance(initial, str | bytes | Set | PRecursiveSequence) or not isinstance(
        initial, Iterable | Vector
    ):
        raise InputTypeError(
            f"the initial values must be a list such as [0, 1], not {brief(initial)}"
        )
    return list(initial.items() if isinstance(initial, Mapping) else enumerate(initial, start))


def _sides(relation: Formula) -> tuple[Formula, Formula]:
    """The term and its value, for an equation such as ``u(0) == 1``."""
    for term, value in (relation.operands(), relation.operands()[::-1]):
        if relation.operator() is operator.eq and unknown_of(term):
            return term, value
    raise InputError(f"an initial value is an equation such as u(0) == 1, not {brief(relation)}")


def read_initial(initial: object, start: int, unknown: str | None = None) -> dict[int, object]:
    """The given terms by index: from a list, a dictionary, or equations such as ``u(0) == 1``."""
    given = {}
    for key, value in _items(initial, start):
        if isinstance(value, Expression) and value.is_relational():
            key, value = _sides(value)
        if isinstance(key, Expression) and (name := unknown_of(key)):
            unknown = unknown or name
            if name != unknown or derivatives_in(key) or len(key.operands()) != 1:
                raise InputError(f"{brief(key)} is not a term of the sequence {unknown}")
            key = key.operands()[0]
        index = as_index(key, "the index of an initial value")
        if index < start:
            raise InputError(f"there is an initial value at the index {index}; pass start={index}")
        if index in given:
            raise InputError(f"there are two initial values at the index {index}")
        given[index] = value
    return given


@dataclass(frozen=True)
class Condition:
    """The derivatives at these places, each times its weight, add up to the ``value``."""

    weights: Mapping[Place, object]
    value: object


@dataclass(frozen=True)
class InitialConditions:
    """Linear ``conditions`` on the ``unknowns``, at ``points`` that are yet to be proved the same."""

    unknowns: Sequence[str]
    conditions: Sequence[Condition]
    points: Sequence[Formula]


def read_conditions(initial: object, unknowns: Sequence[str] = ()) -> InitialConditions:
    """
    From derivatives in a list or by order, or from equations such as ``f(0) == 1``.

    Without ``unknowns`` there is one, of any name. They come back in the order of their first mention.
    """
    items = _items([initial] if is_typed(initial) else initial, 0)
    relations = [_relation(key, value) for key, value in items]
    typed = [relation for relation in relations if relation is not None]
    unknowns = unknowns or unknowns_in(typed[:1])[:1] or ["f"]
    points: list[Formula] = []

    def place(application: Formula) -> Place:
        name, arguments = str(unknown_of(application)), application.operands()
        if name not in unknowns or len(arguments) != 1 or applications(arguments[0]):
            raise InputError(f"{brief(application)} is not a value of {' or '.join(unknowns)}")
        if not any(arguments[0].is_trivially_equal(point) for point in points):
            points.append(arguments[0])
        return name, derivatives_in(application)

    conditions = []
    for (key, value), relation in zip(items, relations):
        if relation is not None:
            linear = read_relation(relation, place)
            conditions.append(Condition(dict(sorted(linear.terms.items())), linear.right))
        elif len(unknowns) > 1:
            raise InputError(
                f"the initial values of a system are conditions such as {unknowns[0]}(0) == 1, "
                f"not {brief(value)}"
            )
        elif (order := as_index(key, "the order of a derivative")) < 0:
            raise InputError(f"the order of a derivative must not be negative, as {order} is")
        else:
            check_limit("degree", order, "the order of a derivative in the initial values")
            conditions.append(Condition({(unknowns[0], order): 1}, value))
    mentioned = [name for condition in conditions for name, _ in condition.weights]
    return InitialConditions(list(dict.fromkeys([*mentioned, *unknowns])), conditions, points)


def _relation(key: object, value: object) -> Formula | None:
    """The condition, if the item is written with an unknown function."""
    if isinstance(value, bool):
        raise InputTypeError(
            f"an initial value is {value}; in a condition such as f(0) == 1, f must be made by "
            "function('f')"
        )
    if is_typed(key):
        return SR(key) - as_formula(value)
    if isinstance(value, Expression) and value.is_relational():
        if value.operator() is not operator.eq or not is_typed(value):
            raise InputError(f"a condition is an equation such as f(0) == 1, not {brief(value)}")
        return value
    if is_typed(value):
        raise UnsupportedError(
            f"the initial value {brief(value)} has an unknown function; write a condition such as "
            "f(0) == 1, or use a variable"
        )
    return None
