"""An infinite sum over one index."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sage.all import SR, function

from ...analytic.continuation.accuracy import persistently
from ...analytic.data import generating_data
from ...constants.balls import enclosure
from ...constants.conditions import nonzero_divisors
from ...errors import OreExtrasError, PoleError
from ...expressions.affine import read_form
from ...expressions.caveats import NO_CAVEATS
from ...expressions.nodes import names_in
from ...fields.numbers import unused_name
from ...protocols import Formula
from ...writing import tidy
from ..finite.direct import exact_value
from ..outcome import Range
from .convergence import DivergenceError, convergence_conditions
from .convergent import Convergent, Enclosure, Found
from .digits import is_added, is_hard, ray_value, total_of
from .formulas import series_formula, two_sided_formula
from .integer_variables import avoided_in_sum, off_gamma_poles
from .parameters import Parameters
from .rays import Ray, rays_of
from .series import OneSidedSeries
from .thresholds import CHECKED_BITS, CHECKED_SIZE, POINT_BITS
from .waves import waves_of
from .zeta_values import zeta_formula


def single_sum(summand: Formula, bounds: Range, parameters: Parameters) -> Convergent:
    rays = rays_of(summand, bounds)
    names = set().union(*(ray.names for ray in rays))
    integers = parameters.integers_in(names)
    caveats = NO_CAVEATS.union(*(ray.caveats for ray in rays))
    conditions, caveats = avoided_in_sum(
        summand, bounds, caveats, integers, parameters.forms(integers)
    )
    known = parameters.given(conditions, integers)
    conditions += _conditions(rays, known)
    known = parameters.given(conditions, integers)
    # At these integers the terms are limits of the generic ones, of which the formulas know nothing.
    mild = {caveat for caveat in caveats if set(caveat.names) <= set(integers)}

    def formula() -> Found | None:
        found = None if mild else _formula(summand, rays, known)
        if found is None:
            return None
        divisors = [
            relation
            for relation in nonzero_divisors(found[0])
            if read_form(relation.lhs()) or names_in(relation) <= set(integers)
        ]
        further = known.open_among([*found[1], *off_gamma_poles(found[0], integers), *divisors])
        if further is None or not _agrees(found[0], rays, names, narrower := known.given(further)):
            return None
        if any(names_in(c) <= set(integers) for c in further) and not any(
            narrower.points(integers)
        ):
            return None
        return found[0], tuple(further)

    return Convergent(
        formula,
        lambda: _value(rays),
        tuple(conditions),
        caveats - mild,
        lambda: _equation(rays[0]) if len(rays) == 1 else None,
    )


def _conditions(rays: Sequence[Ray], known: Parameters) -> list[Formula]:
    """Under which the terms are finite where a base is zero, and have a sum."""
    if not (powers := [pair for ray in rays for pair in ray.powers_of_zero]):
        return convergence_conditions(rays, known)
    needed = known.open_among(known.right_half(power) for power, _ in powers)
    with suppress(*[DivergenceError] * bool(needed)):
        if needed is not None:
            return [*needed, *convergence_conditions(rays, known.given(needed))]
    raise powers[0][1]


def _value(rays: Sequence[Ray]) -> Enclosure:
    return total_of([ray_value(ray) for ray in rays])


def _formula(summand: Formula, rays: Sequence[Ray], known: Parameters) -> Found | None:
    is_two_sided = len(rays) == 2 and rays[0].data is not None
    if is_two_sided and (
        found := two_sided_formula(summand, rays[0].index, known.known, known.integers)
    ):
        return found
    parts = []
    for ray in rays:
        if (own := _parts(ray, known)) is None:
            return None
        parts += own
    if len(parts) == 1 and rays[0].data is not None:
        return parts[0]
    return tidy(SR.zero().add(*(f for f, _ in parts))), sum((c for _, c in parts), ())


def _parts(ray: Ray, known: Parameters) -> list[Found] | None:
    """Formulas that add up to its sum."""
    if ray.data is not None:
        found = _recursive_formula(ray, known)
        return found and [found]
    parts = []
    for addend in ray.addends:
        if addend.factors:
            found = zeta_formula(addend, ray.index, ray.start)
        else:
            own = replace(ray, summand=addend.cofactor)
            try:
                further = convergence_conditions([own], known)
            except OreExtrasError:
                return None
            found = _recursive_formula(own, known.given(further))
            found = found and (found[0], (*further, *found[1]))
        if found is None:
            return None
        parts.append(found)
    return parts


def _recursive_formula(ray: Ray, known: Parameters) -> Found | None:
    assert ray.data is not None
    terms = ray.data.terms.least
    if not terms.recurrence.order:
        total = sum(terms.values(ray.start, terms.recurrence.valid), terms.field.zero())
        return tidy(ray.data.presentation.constants.write(total)), ()
    integers = frozenset(known.integers_in(ray.names))
    return series_formula(
        OneSidedSeries(ray.summand, ray.index, ray.start, ray.data, known.known, integers)
    )


def _agrees(formula: Formula, rays: Sequence[Ray], names: set[str], known: Parameters) -> bool:
    """
    A guard, and no part of the proof: compares digits at one point, where that is cheap.

    False if the formula has a pole at the integers there.
    """
    if (point := next(known.points(names), None)) is None:
        return True
    if (claimed := enclosure(formula, POINT_BITS, point)) is None:
        try:
            exact_value(formula, point) if known.integers_in(names) else None
        except OreExtrasError as error:
            return not isinstance(error, PoleError)
        return True
    with suppress(OreExtrasError):
        rays = [ray.at(point) for ray in rays] if point else rays
        for data in filter(None, (ray.data for ray in rays)):
            equation = data.terms.least.recurrence.equation
            is_large = equation.order * equation.degree > CHECKED_SIZE
            if not is_added(data) and (is_large or is_hard(data)):
                return True
        enclose = _value(rays)
        if not claimed.overlaps(persistently(enclose, CHECKED_BITS)):
            raise RuntimeError("a formula differs from its series; please report this as a bug")
    return True


def _equation(ray: Ray) -> Formula | None:
    """The differential equation of a power series in one of its parameters."""
    waves = waves_of(ray.summand, ray.index, False)
    if ray.data is None or ray.start < 0 or len(waves) > 1 or not (x := waves[0][0]).is_symbol():
        return None
    with suppress(OreExtrasError):
        data = generating_data(ray.read(waves[0][1]), str(x))
        f, write = function(unused_name("f", ray.names))(x), data.presentation.constants.write
        terms = (write(c) * f.derivative(x, i) for i, c in enumerate(data.equation.coefficients))
        return SR.zero().add(*terms) == 0
    return None
