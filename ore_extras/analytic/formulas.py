"""Formulas as D-finite functions, and algebraic formulas put into these."""

from collections.abc import Hashable
from typing import cast

from sage.all import SR, ZZ

from ..algebra.generators import Derivation
from ..algebra.modules import Module, Vector, collect, lazy_matrices
from ..constants.domain import as_formula
from ..constants.keys import key_of
from ..constants.zero import zero_test
from ..errors import InputError, UnsupportedError
from ..expressions.nodes import brief, names_in
from ..fields.factored import Factored
from ..protocols import Constant, FlatFraction, Formula
from ..reading.meromorphic.elements import Element, Monomial
from ..reading.meromorphic.reader import read_function
from ..sequences.presentation import Presentation, embedding
from ..sequences.taylor.coefficients import (
    Annihilator,
    ExpandedSolution,
    expanded,
    expanded_formula,
)
from ..sequences.taylor.cuts import is_meromorphic_between
from ..sequences.taylor.expansion import ONE, NewConstant, TaylorExpander, as_argument
from ..series.truncated import Imprecise, Series
from ..solvers.points import is_infinity
from ..telescoping.annihilators import equation_of
from ..telescoping.single import in_least_ring
from .data import FunctionData


def read_centre(given: object, name: str) -> Formula:
    """The point at which a function of ``name`` is to be expanded."""
    if is_infinity(given) or name in names_in(point := as_formula(given)):
        raise InputError(f"the point must be a finite constant, not {brief(given)}")
    return point


def centre_of(f: FunctionData) -> Formula:
    return as_argument(f.point, f.presentation.constants)


def are_one_point(first: Formula, second: Formula) -> bool:
    if (verdict := zero_test(first - second)) is None:
        raise UnsupportedError(
            f"cannot decide whether the points {brief(first)} and {brief(second)} are the same; "
            "write them alike"
        )
    return verdict


def formula_data(formula: Formula, name: str, point: Formula) -> FunctionData:
    """The Taylor series of a formula, under the equation that its structure gives."""
    return _checked(expanded_formula(formula, name, name, point), formula, name)


def _checked(found: ExpandedSolution, formula: Formula, name: str) -> FunctionData:
    found.check_power_series(brief(formula), name)
    data = FunctionData.of(found.equation, found.point, found.term, found.presentation)
    return data.with_formula(formula)


def power_series_data(formula: Formula, name: str, point: Formula) -> FunctionData | None:
    """As :func:`formula_data`, but ``None`` for a formula that provably has no power series."""
    found = expanded_formula(formula, name, name, point)
    return None if found.singular_monomials() else _checked(found, formula, name)


def laurent_data(formula: Formula, name: str, point: Formula) -> tuple[FunctionData, int]:
    """``(g, k)`` with ``formula = g/(x - point)^k``, for the least natural ``k``."""
    found = expanded_formula(formula, name, name, point)
    singular = found.singular_monomials()
    if not singular or any(logarithms or e not in ZZ for e, logarithms in singular):
        return _checked(found, formula, name), 0
    steps = -int(singular[0][0])
    return formula_data(formula * (SR.symbol(name) - point) ** steps, name, point), steps


def continued(f: FunctionData, point: Formula) -> FunctionData | None:
    """The exact continuation along the straight line to a point, where its formula gives it."""
    if f.formula is None or not is_meromorphic_between(f.formula, f.name, centre_of(f), point):
        return None
    return as_kin_of(f, formula_data(f.formula, f.name, point))


def as_kin_of(f: FunctionData, g: FunctionData) -> FunctionData:
    """``g`` with the host and the caveats of ``f``."""
    own = Presentation(g.presentation.constants, f.presentation.host, f.presentation.user_ring)
    return FunctionData(g.equation, g.point, g.given, own, f.caveats, g.formula)


def composed(f: FunctionData, inner: Formula, point: object) -> FunctionData:
    """
    ``f(inner)`` at the point. By default that is the point of ``f``, or else 0, if ``inner`` takes
    it to the point of ``f``.
    """
    name = _variable_of(inner, f)
    centre = centre_of(f)
    annihilator = _composed_equation(f.least, inner, name)
    starts = [centre, SR.zero()] if point is None else [read_centre(point, name)]
    images = []
    for start in starts:
        images.append(image := _limit(inner, name, start))
        if image is not None and are_one_point(image, centre):
            return _composed(f.least, inner, annihilator, start)
    if (image := images[0]) is not None and (there := continued(f, image)):
        return _composed(there, inner, _composed_equation(there.least, inner, name), starts[0])
    raise InputError(
        f"the function is a series at {brief(centre)}, but {brief(inner)} is "
        f"{'infinite' if image is None else brief(image)} at {name} = {brief(starts[0])}; "
        f"give a point=... at which it is {brief(centre)}"
    )


def _variable_of(inner: Formula, f: FunctionData) -> str:
    names = names_in(inner)
    if f.name in names:
        return f.name
    if len(others := sorted(names - set(f.parameters))) > 1:
        raise InputError(
            f"{brief(inner)} has the variables {', '.join(others)}, and not {f.name}; first compose "
            "with the one that is to be the variable"
        )
    if not others:
        raise InputError(
            f"{brief(inner)} is a constant or a parameter of the function; for a number, use value()"
        )
    return others[0]


def _limit(inner: Formula, name: str, point: Formula) -> Formula | None:
    """Of an algebraic formula, from the right; ``None`` if it is infinite."""
    found = expanded_formula(inner, name, name, point)
    if any(exponent < 0 for exponent, _ in found.singular_monomials()):
        return None
    return as_argument(found.term(0), found.presentation.constants)


def _composed(
    f: FunctionData, inner: Formula, annihilator: Annihilator, point: Formula
) -> FunctionData:
    """``inner`` is known to tend to the point of ``f``."""
    generators, name = f.presentation.constants.generators(f.field), annihilator[0].generator.name

    def expand(expansion: TaylorExpander) -> Series[Constant]:
        if missing := [g for g in generators if key_of(as_formula(g)) not in expansion.constants]:
            raise NewConstant(*missing)
        image, series = embedding(generators, expansion.constant), expansion.of(inner)
        if series.order <= 0:
            raise Imprecise
        small = series.without(*(monomial for monomial in series.terms if monomial <= ONE))
        return small.into(lambda count: [image(c) for c in f.first(count)])

    label = f"the function of {brief(inner)}"
    found = expanded(annihilator, expand, label, name, point)
    found.check_power_series(label, name)
    return as_kin_of(
        f, FunctionData.of(found.equation, found.point, found.term, found.presentation)
    )


def _composed_equation(f: FunctionData, inner: Formula, name: str) -> Annihilator:
    """By the chain rule, in the space of the derivatives of ``f`` at ``inner``, times its roots."""
    constants = f.presentation.constants
    outer = in_least_ring(Derivation, f.equation.coefficients, constants)
    generators = constants.generators(outer.ring.base_ring())
    context = read_function(inner, [Derivation.named(name)], constants=generators).context
    (derivation,), argument = context.generators, context.read(inner)
    if not argument.is_algebraic():
        raise UnsupportedError(
            f"{brief(inner)} is not algebraic, so a function of it need not be D-finite"
        )
    image = embedding(generators, context.domain.read)

    def at_argument(coefficients: list[Constant]) -> Element:
        total = context.one * 0
        for c in reversed(coefficients):
            constant = Factored.of_fraction(cast(FlatFraction, image(c)), context.ring)
            total = total * argument + constant
        return total

    *lower, leading = (at_argument(list(c)) for c in outer.coefficients)
    slope = argument.image(derivation)
    try:
        scale = -slope / leading
    except ZeroDivisionError:
        raise UnsupportedError(
            f"{brief(inner)} is a singular point of the function, on some branch at least; "
            "write it more simply"
        ) from None
    last = [c * scale for c in lower]

    def row(_: object, key: Hashable) -> Vector:
        monomial, i = cast(tuple[Monomial, int], key)
        root = Element(context.ring, {monomial: context.one.terms[()]})
        steps = [(i + 1, slope)] if i + 1 < outer.order else enumerate(last)
        parts = [(i, root.image(derivation)), *((j, root * c) for j, c in steps)]
        return collect(((m, j), c) for j, part in parts for m, c in part.terms.items())

    start: Vector = {((), 0): context.one.terms[()]} if outer.order else {}
    module = Module(lazy_matrices([derivation], row)).reached_by(start)
    places = {key: place for place, key in enumerate(module.matrices[derivation])}
    vector: Vector = {places[key]: c for key, c in start.items()}
    equation = equation_of(module.restricted(places), vector, context)
    return equation, context.constants.generators(equation.ring.base_ring())
