"""Parameters that ``assume`` declares to be integers, and the values that it allows them."""

import operator
import random
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from sage.all import SR, ZZ, assumptions
from sage.structure.element import Expression
from sage.symbolic.assumptions import GenericDeclaration

from ..errors import UnsupportedError
from ..protocols import Formula
from .affine import Form, read_form
from .caveats import Caveats
from .nodes import names_in, rational_in
from .polyhedra import Conditions, is_empty, points, project

_PARITIES = {"even": 0, "odd": 1}
_SAMPLES = 60


def _declared(feature: str) -> set[str]:
    declarations = (a for a in assumptions() if isinstance(a, GenericDeclaration))
    return {str(a._var) for a in declarations if a._assumption == feature}


def integers_among(names: Iterable[str]) -> list[str]:
    declared = _declared("integer") | _declared("even") | _declared("odd")
    return sorted(name for name in names if name in declared or SR.symbol(name).is_integer())


def _relations() -> list[Formula]:
    """The assumed relations among integers alone."""
    relations = [a for a in assumptions() if isinstance(a, Expression)]
    return [a for a in relations if len(integers_among(names_in(a))) == len(names_in(a))]


def _assumed_conditions() -> Conditions:
    """The linear ones."""
    conditions: list[Form] = []
    for relation in _relations():
        if fraction := read_form(relation.lhs() - relation.rhs()):
            form = fraction.numerator
            conditions += {
                operator.ge: [form],
                operator.gt: [form - 1],
                operator.le: [-form],
                operator.lt: [~form],
                operator.eq: [form, -form],
            }.get(relation.operator(), [])
    return tuple(conditions)


def _parities() -> dict[str, Form]:
    """Each even or odd parameter in terms of its half, which takes its name."""
    return {
        name: Form.variable(name) * 2 + residue
        for feature, residue in _PARITIES.items()
        for name in _declared(feature)
    }


def _allowed(conditions: Iterable[Form] = ()) -> Conditions:
    halves = _parities()
    return tuple(form.substituted(halves) for form in (*conditions, *_assumed_conditions()))


def check_caveats(caveats: Caveats, mild_too: bool = False) -> None:
    """Refuse if one of them concerns integers that the assumptions allow."""
    for caveat in sorted(caveats):
        if (
            (mild_too or not caveat.is_mild)
            and len(integers_among(caveat.names)) == len(caveat.names)
            and not is_empty(_allowed(caveat.conditions))
        ):
            raise refusal(caveat.names, caveat.cause)


def refusal(names: Collection[str], cause: str) -> UnsupportedError:
    listed = ", ".join(names)
    return UnsupportedError(
        f"the answer for generic {listed} may fail at the integers that are assumed: {cause}; "
        f"put in a value for {listed}, bound it with assume(), or forget() that it is an integer"
    )


def sample_values(names: Collection[str]) -> Iterator[dict[Formula, Formula]]:
    """Some values of these integer parameters that meet all the assumptions."""
    conditions, relations, source = _allowed(), _relations(), random.Random(0)
    others = {name for relation in relations for name in names_in(relation)}
    for attempt in range(_SAMPLES):
        point = _some_point(conditions, sorted({*names, *others}), 3 + attempt**2 // 4, source)
        if point is None:
            continue
        point |= {v: form.at(point) for v, form in _parities().items() if v in point}
        values = {SR.symbol(v): SR(ZZ(value)) for v, value in point.items()}
        if all(_holds(relation, values) for relation in relations):
            yield {v: value for v, value in values.items() if str(v) in names}


def _some_point(
    conditions: Conditions, names: list[str], reach: int, source: random.Random
) -> dict[str, int] | None:
    point: dict[str, int] = {}
    for name in names:
        values = list(islice(points(project(conditions, name), [name], {}, reach), 2 * reach + 1))
        if not values:
            return None
        point |= source.choice(values)
        conditions = tuple(form.substituted({name: Form((), point[name])}) for form in conditions)
    return point


def _holds(relation: Formula, values: dict[Formula, Formula]) -> bool:
    try:
        difference = rational_in((relation.lhs() - relation.rhs()).subs(values))
    except (ValueError, ArithmeticError, RuntimeError):
        return False
    return difference is not None and bool(relation.operator()(difference, 0))
