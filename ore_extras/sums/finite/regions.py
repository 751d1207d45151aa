"""The natural region of the integer variables of a sum, and points in its different parts."""

from collections.abc import Iterator, Sequence
from itertools import islice, permutations, product

from sage.all import QQ

from ...expressions.affine import Form, read_form
from ...expressions.integer_parameters import assumed_among
from ...expressions.nodes import name_of
from ...expressions.polyhedra import Conditions, bounds, is_empty, shadow, tidy
from ...reading.summands.cases import ROUNDINGS
from ..outcome import Range
from ..poles import Point, UnknownZeros, zero_sets
from ..vanishing.formulas import ClassReading
from .thresholds import FAR, TRIED_DIRECTIONS


def at_point(conditions: Sequence[Form], point: Point) -> Conditions:
    images = {name: Form((), value) for name, value in point.items()}
    return tidy(form.substituted(images) for form in conditions)


def holds_at(conditions: Sequence[Form], point: Point) -> bool:
    return all(form.at(point) >= 0 for form in conditions)


def inner_point(conditions: Conditions, names: Sequence[str]) -> Point | None:
    """One that is far from the sides, if it is found at once."""
    point: Point = {}
    for place, name in enumerate(names):
        low, high = bounds(at_point(conditions, point), Form.variable(name))
        far = FAR * (place + 2) + 7 * place
        if low is not None and high is not None:
            point[name] = low + (high - low) * 5 // 11
        else:
            point[name] = low + far if low is not None else far if high is None else high - far
    return point if holds_at(conditions, point) else None


def with_terms(ranges: Sequence[Range]) -> Conditions:
    """Conditions under which the linear bounds leave room for a term."""
    conditions = []
    for index, *ends in ranges:
        for end, sign in zip(ends, (1, -1)):
            plain = end.operands()[0] if name_of(end) in ROUNDINGS else end
            if not plain.is_infinity() and (form := read_form(sign * (index - plain))) is not None:
                conditions.append(form.numerator)
    return shadow(conditions, [str(bounds[0]) for bounds in ranges])


def natural_region(ranges: Sequence[Range], names: Sequence[str]) -> Conditions:
    """The assumptions, a range with terms, and natural numbers, as far as each leaves room."""
    region = Conditions()
    for form in (*assumed_among(names), *with_terms(ranges)):
        if form.slopes and not is_empty([*region, form]):
            region += (form,)
    for form in map(Form.variable, names):
        if not is_empty([*region, form - 1]):
            region += (form,)
    return region


def samples(region: Conditions, names: Sequence[str]) -> Iterator[Point]:
    """Far points of the region, in which the variables have different orders and ratios."""
    scale = FAR * max([1, *(abs(form.constant) for form in region)])
    close = [scale * (101 + 13 * i + i * i) for i in range(len(names))]
    apart = [scale * (101 * 7**i + i) for i in range(len(names))]
    ranks = {name: rank for rank, name in enumerate(sorted(names))}  # m <= n comes first
    tried = (
        {name: signs[ranks[name]] * sizes[ranks[name]] for name in names}
        for signs in product((1, -1), repeat=len(names))
        for row in ((apart, close) if len(names) > 1 else (close,))
        for sizes in permutations(row)
    )
    yield from (point for point in islice(tried, TRIED_DIRECTIONS) if holds_at(region, point))
    if (point := inner_point(region, names)) is not None:
        yield point


def defined_around(readings: Sequence[ClassReading], sample: Point) -> list[Form] | None:
    """Conditions that hold at the sample and keep off all undefined places, or ``None``."""
    found = []
    for reading in readings:
        indices = reading.scope.indices
        back = {v: (Form.variable(v) - f.constant) * QQ((1, f[v])) for v, f in indices.items()}
        for place in reading.reader.undefined_places:
            systems: list[Conditions] = [()]
            if place.divisor is not None and (divisor := reading.space.domain.read(place.divisor)):
                try:
                    systems = zero_sets(reading.space, divisor.numerator(), place.scope.conditions)
                except UnknownZeros:
                    return None
            for system in systems:
                conditions = [*place.scope.conditions, *system, *(-form for form in system)]
                if is_empty(conditions):
                    continue
                sides = shadow(conditions, place.scope.names[len(indices) :])
                violated = [
                    f for f in (s.substituted(back).numerator for s in sides) if f.at(sample) < 0
                ]
                if not violated:
                    return None
                found.append(~min(violated, key=lambda form: (len(form.slopes), form.constant)))
    return list(tidy(found))
