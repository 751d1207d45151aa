"""
The integer points at which some affine forms are all ``>= 0``.

Every answer may count on too many points, never on too few: "empty" and each bound are certain.

Bounds come from PPL, which finds them more than twice as fast as elimination does.
Projections and emptiness are by Fourier-Motzkin elimination, which rounds after each step: it sees that
no integers have ``j = k`` and ``j + k = 1``, where PPL finds a point, and it takes about as long on
systems this small. PPL's integer programming, by branch and bound, need not end on unbounded sets.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import ppl

from ..limits import check_limit
from .affine import Form

Conditions = tuple[Form, ...]
NEVER = Form((), -1)


def tidy(conditions: Iterable[Form]) -> Conditions:
    """The tightest condition of each direction; only ``NEVER`` if one is plainly false."""
    least: dict[tuple[tuple[str, int], ...], int] = {}
    for form in map(Form.tightened, conditions):
        least[form.slopes] = min(form.constant, least.get(form.slopes, form.constant))
    if least.pop((), 0) < 0:
        return (NEVER,)
    return tuple(Form(*pair) for pair in sorted(least.items()))


def eliminate(conditions: Sequence[Form], name: str) -> Conditions:
    lower = [form for form in conditions if form[name] > 0]
    upper = [form for form in conditions if form[name] < 0]
    combined = [a * -b[name] + b * a[name] for a in lower for b in upper]
    return tidy([*(form for form in conditions if not form[name]), *combined])


def project(conditions: Sequence[Form], kept: str | None = None) -> Conditions:
    conditions = tidy(conditions)
    while names := {name for form in conditions for name in form.names if name != kept}:
        cheapest = min(sorted(names), key=lambda name: sum(1 for f in conditions if f[name]))
        conditions = eliminate(conditions, cheapest)
    return conditions


def is_empty(conditions: Sequence[Form]) -> bool:
    return project(conditions) == (NEVER,)


def irredundant(conditions: Sequence[Form]) -> Conditions:
    """Some of the given conditions. PPL would rewrite them by the equations that they imply."""
    return essential(conditions, ())


def bounds(conditions: Sequence[Form], form: Form) -> tuple[int | None, int | None]:
    """Integers between which ``form`` lies; ``None`` where it is unbounded."""
    names = sorted(form.names.union(*(condition.names for condition in conditions)))
    polyhedron = ppl.C_Polyhedron(len(names), "universe")
    for side in tidy(conditions):
        polyhedron.add_constraint(ppl.Linear_Expression(side.slopes_of(names), side.constant) >= 0)
    if polyhedron.is_empty():
        return 1, 0
    objective = ppl.Linear_Expression(form.slopes_of(names), form.constant)
    low, high = polyhedron.maximize(-objective), polyhedron.maximize(objective)
    return (
        -int(low["sup_n"] // low["sup_d"]) if low["bounded"] else None,
        int(high["sup_n"] // high["sup_d"]) if high["bounded"] else None,
    )


def _interval(
    conditions: Sequence[Form], name: str, point: Mapping[str, int]
) -> tuple[int | None, int | None]:
    """The values of ``name`` that meet the conditions, where ``point`` has the other variables."""
    lower, upper, point = [], [], {**point, name: 0}
    for form in conditions:
        slope, rest = form[name], form.at(point)
        if slope > 0:
            lower.append(-(rest // slope))
        elif slope < 0:
            upper.append(rest // -slope)
        elif rest < 0:
            return 1, 0
    return max(lower, default=None), min(upper, default=None)


def points(
    conditions: Sequence[Form], names: Sequence[str], fixed: Mapping[str, int], reach: int = 0
) -> Iterator[dict[str, int]]:
    """The integer points by increasing ``names``. An unbounded one goes only ``reach`` far."""
    systems = [tidy(conditions)]
    for name in reversed(names[1:]):
        systems.insert(0, eliminate(systems[0], name))

    def walk(level: int, point: dict[str, int]) -> Iterator[dict[str, int]]:
        if level == len(names):
            yield point
            return
        low, high = _interval(systems[level], names[level], point)
        if low is None:
            values = range(-reach, reach + 1) if high is None else range(high, high - reach - 1, -1)
        else:
            values = range(low, (low + reach if high is None else high) + 1)
        for value in values:
            yield from walk(level + 1, {**point, names[level]: value})

    if names or all(form.at(fixed) >= 0 for form in systems[0]):
        yield from walk(0, dict(fixed))


def solved(
    equation: Form, names: tuple[str, ...], images: dict[str, Form]
) -> tuple[str, dict[str, Form]]:
    """
    One of the names, and the integer solutions in the others, by Euclid's algorithm.

    The slopes of the names must be coprime.
    """
    images = images | {name: Form.variable(name) for name in names}
    while True:
        name, *others = sorted(
            (v for v in reversed(names) if equation[v]), key=lambda v: abs(equation[v])
        )
        variable, slope = Form.variable(name), equation[name]
        if abs(slope) == 1:
            step = {name: variable - equation * slope}
        else:
            step = {name: variable - Form.of({v: equation[v] // slope for v in others})}
        images = {v: form.substituted(step) for v, form in images.items()}
        if abs(slope) == 1:
            return name, images
        equation = equation.substituted(step)


def shadow(conditions: Sequence[Form], names: Iterable[str]) -> Conditions:
    """Conditions without these names, which hold wherever some values of them meet the given ones."""
    conditions = tidy(conditions)
    for name in names:
        conditions = eliminate(conditions, name)
    return conditions


def essential(conditions: Sequence[Form], known: Sequence[Form]) -> Conditions:
    """Some of the conditions, which imply the others where the ``known`` ones hold."""
    kept = list(tidy(conditions))
    for form in list(kept):
        if is_empty([~form, *known, *(other for other in kept if other is not form)]):
            kept.remove(form)
    return tuple(kept)


def sides_of(conditions: Conditions, forms: Iterable[Form]) -> list[Conditions]:
    """Disjoint polyhedra that hold the points at which none of the forms is zero."""
    cells = [conditions]
    for form in forms:
        cells = [tidy([*cell, side]) for cell in cells for side in (form - 1, ~form)]
        cells = [cell for cell in cells if not is_empty(cell)]
    return cells


def layers(outer: Sequence[Form], inner: Sequence[Form]) -> list[tuple[Conditions, Form]]:
    """
    The points of ``outer`` that are not in ``inner``, as disjoint parts on hyperplanes ``form = 0``.

    Each inner condition must be parallel to an outer one.
    """
    parts, kept = [], tidy(outer)
    if kept == (NEVER,):
        return []
    offsets = {form.slopes: form.constant for form in kept}
    for form in tidy(inner):
        depth = offsets[form.slopes] - form.constant
        check_limit("dispersion", depth, "the number of hyperplanes along a side of the range")
        parts += [(kept, form + step) for step in range(1, depth + 1)]
        kept = tidy([*kept, form])
    return parts
