"""Parameters that ``assume`` declares to be integers, and the values that it allows them."""

import operator
import random
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice

from sage.all import SR, ZZ, assumptions
from sage.symbolic.assumptions import GenericDeclaration

from ..errors import UnsupportedError
from ..protocols import Formula
from .affine import Form, read_form
from .assumed import assumed_relations
from .caveats import Caveats
from .nodes import names_in, rational_in
from .polyhedra import Conditions, is_empty, points, project
from .thresholds import SAMPLE_ATTEMPTS

_PARITIES = {"even": 0, "odd": 1}
_Relation = tuple[Formula, Callable[..., object]]


def _declared(feature: str) -> set[str]:
    declarations = (a for a in assumptions() if isinstance(a, GenericDeclaration))
    return {str(a._var) for a in declarations if a._assumption == feature}


def integers_among(names: Iterable[str]) -> list[str]:
    declared = _declared("integer") | _declared("even") | _declared("odd")
    return sorted(name for name in names if name in declared or SR.symbol(name).is_integer())


def _are_integers(names: Collection[str]) -> bool:
    return len(integers_among(names)) == len(names)


def _relations() -> list[_Relation]:
    """The assumed relations among integers alone."""
    return [relation for relation in assumed_relations() if _are_integers(names_in(relation[0]))]


def assumed_among(names: Collection[str]) -> Conditions:
    """The assumed linear relations among these variables, which are integers."""
    return linear_conditions([r for r in assumed_relations() if names_in(r[0]) <= set(names)])


def linear_conditions(relations: Iterable[_Relation]) -> Conditions:
    """For relations between integers, each as a difference and its comparison with 0."""
    conditions: list[Form] = []
    for difference, order in relations:
        if fraction := read_form(difference):
            form = fraction.numerator
            by_order: dict[object, list[Form]] = {
                operator.ge: [form],
                operator.gt: [form - 1],
                operator.le: [-form],
                operator.lt: [~form],
                operator.eq: [form, -form],
            }
            conditions += by_order.get(order, [])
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
    return tuple(
        form.substituted(halves) for form in (*conditions, *linear_conditions(_relations()))
    )


def check_caveats(caveats: Caveats, mild_too: bool = False) -> None:
    """Refuse if one of them concerns integers that the assumptions allow."""
    for caveat in sorted(caveats):
        if (
            (mild_too or not caveat.is_mild)
            and _are_integers(caveat.names)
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
    others = {name for difference, _ in relations for name in names_in(difference)}
    for attempt in range(SAMPLE_ATTEMPTS):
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


def _holds(relation: _Relation, values: dict[Formula, Formula]) -> bool:
    difference, order = relation
    try:
        number = rational_in(difference.subs(values))
    except (ValueError, ArithmeticError, RuntimeError):
        return False
    return number is not None and bool(order(number, 0))
