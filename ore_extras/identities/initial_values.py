"""Reads the initial values of sequences and of functions."""

import operator
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import TypeGuard

from sage.all import SR
from sage.structure.element import Expression, Vector
from sage.symbolic.function_factory import function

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


@dataclass(frozen=True)
class Condition:
    """The derivatives at these places, each times its weight, add up to the ``value``."""

    weights: Mapping[Place, object]
    value: object


@dataclass(frozen=True)
class TermConditions:
    """The values of some ``terms`` of the ``unknowns``, by name and index, and ``others``."""

    unknowns: Sequence[str]
    terms: Mapping[Place, object]
    others: Sequence[Condition]
    are_left_out: bool

    def values(self) -> list[object]:
        """What has to be read with the coefficients."""
        linear = (value for c in self.others for value in (*c.weights.values(), c.value))
        return [*self.terms.values(), *linear]

    def indices(self) -> list[int]:
        return [i for places in (self.terms, *(c.weights for c in self.others)) for _, i in places]

    def giving(self, places: Collection[Place], start: int) -> list[int]:
        """The indices at which an equation with these shifted terms has a last one that is given."""
        last = max(step for _, step in places)
        given = (i - last for name, i in self.terms if (name, last) in places)
        return sorted({n for n in given if n >= start})

    def with_terms(self, terms: Mapping[Place, object]) -> "TermConditions":
        return replace(self, terms={**self.terms, **terms}, are_left_out=False)


def read_term_conditions(
    initial: object, start: int, unknowns: Sequence[str] = ()
) -> TermConditions:
    """
    From terms in a list or by index, or from equations such as ``u(0) == 1`` and ``u(0) == u(9)``.

    Without ``unknowns`` there is one, of any name. They come back in the order of their first mention.
    """
    is_single = isinstance(initial, Expression) and initial.is_relational()
    items = _items(() if initial is None else [initial] if is_single else initial, start)
    named = (_left_side(value) if _is_relation(value) else key for key, value in items)
    unknowns = unknowns or unknowns_in([SR(f) for f in named if is_typed(f)][:1])[:1] or ["u"]
    mentioned: list[str] = []

    def place(key: object) -> Place:
        name = unknown_of(key) if isinstance(key, Expression) else None
        if name and isinstance(key, Expression):
            if name not in unknowns or derivatives_in(key) or len(key.operands()) != 1:
                raise InputError(
                    f"{brief(key)} is not a term of the sequence {' or '.join(unknowns)}"
                )
            key = key.operands()[0]
        elif len(unknowns) > 1:
            raise InputError(
                f"the values of a system are conditions such as {unknowns[0]}({start}) == 1"
            )
        if (index := as_index(key, "the index of an initial value")) < start:
            raise InputError(f"there is an initial value at the index {index}; pass start={index}")
        mentioned.append(name or unknowns[0])
        return mentioned[-1], index

    def is_known(value: object) -> bool:
        return not isinstance(value, Expression) or set(unknowns).isdisjoint(unknowns_in([value]))

    terms, others = dict[Place, object](), []
    for key, value in items:
        if _is_relation(value):
            if value.operator() is not operator.eq or not is_typed(value):
                raise InputError(f"a value is an equation such as u(0) == 1, not {brief(value)}")
            is_mirrored = is_known(value.lhs()) and not is_known(value.rhs())
            key, value = value.operands()[:: -1 if is_mirrored or not is_typed(value.lhs()) else 1]
        if is_known(value) and (not is_typed(key) or unknown_of(SR(key))):
            if (where := place(key)) in terms:
                raise InputError(f"there are two initial values at the index {where[1]}")
            terms[where] = value
        else:
            left = SR(key) if is_typed(key) else function(place(key)[0])(key)
            for side in (left, as_formula(value)):
                mentioned += unknowns_in([side])
            linear = read_relation(left - as_formula(value), place)
            others.append(Condition(linear.terms, linear.right))
    return TermConditions(
        list(dict.fromkeys([*mentioned, *unknowns])), terms, others, initial is None
    )


def _is_relation(value: object) -> TypeGuard[Formula]:
    return isinstance(value, Expression) and bool(value.is_relational())


def _left_side(relation: Formula) -> Formula:
    return relation.lhs() if is_typed(relation.lhs()) else relation.rhs()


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
