"""Puts values for parameters into the Taylor coefficients of a function."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import cast

from sage.all import SR

from ..algebra.closure import normalized
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..constants.balls import enclosure, sample_points
from ..constants.domain import read_constant, refuse_floats
from ..constants.policy import independent_domain
from ..constants.thresholds import PRECISIONS
from ..constants.values import Constants
from ..errors import InputError, OreExtrasError, PoleError, UnsupportedError
from ..expressions.affine import Form
from ..expressions.caveats import Caveat, Caveats
from ..expressions.nodes import brief, integer_in, names_in
from ..expressions.polyhedra import is_empty
from ..fields.polynomials import nested_ring, parameter_names
from ..limits import check_limit
from ..protocols import Constant, FlatFraction, Formula, Nested
from ..reading.meromorphic.independence import may_be_infinite
from ..sequences.presentation import Presentation, embedding
from ..sequences.recurrence import Recurrence
from ..sequences.taylor.substitution import with_values
from ..sequences.terms import Terms
from .data import FunctionData, generators_in
from .formulas import as_kin_of, centre_of, formula_data

Values = Mapping[str, Formula]


def specialized(f: FunctionData, values: Values) -> FunctionData:
    """Where the coefficients cannot be shown to have values, the values go into its formula."""
    for name, value in values.items():
        if name == f.name or f.name in names_in(value):
            raise InputError(
                f"{f.name} is the variable of the function, and no parameter; use value() or compose()"
            )
        refuse_floats(value)
        if value.is_infinity():
            raise InputError(f"the value of {name} must be finite")
    if not (values := {name: values[name] for name in values if name in _names(f)}):
        return f
    caveats = _remaining(f.caveats, values)
    # A constant such as sqrt(1/a) is written for a generic a, off its cut. The formula knows better.
    atoms = f.presentation.constants.values()
    if any(names_in(atom) & values.keys() for atom in atoms):
        with suppress(PoleError, UnsupportedError):
            if anew := _made_anew(f, values):
                return anew
    try:
        # It keeps no formula: at special values, that can differ from the limit of its series.
        return _ParameterMap(f.least, values).function(caveats)
    except (PoleError, UnsupportedError):
        if anew := _made_anew(f, values):
            return anew
        raise


def _made_anew(f: FunctionData, values: Values) -> FunctionData | None:
    if f.formula is None:
        return None
    formula, point = (_finite_value(g, values, f.name) for g in (f.formula, centre_of(f)))
    if formula is None or point is None:
        return None
    return as_kin_of(f, formula_data(formula, f.name, point))


def _names(f: FunctionData) -> set[str]:
    """A parameter may have cancelled from the series, and still be in its formula or a caveat."""
    written = set() if f.formula is None else names_in(f.formula)
    return {*f.parameters, *written, *(name for caveat in f.caveats for name in caveat.names)}


def _listed(values: Values) -> str:
    return ", ".join(f"{name} = {brief(value)}" for name, value in values.items())


def _finite_value(formula: Formula, values: Values, variable: str = "") -> Formula | None:
    """``None`` if it may have no value."""
    try:
        value = with_values(formula, values, variable)
    except OreExtrasError:
        return None
    except (ArithmeticError, RuntimeError, ValueError):  # at a pole, Sage raises any of these
        return None
    if value.is_infinity() or may_be_infinite(value):
        return None
    before, after = (enclosure(g, PRECISIONS[0], sample_points([g])[0]) for g in (formula, value))
    return None if after is None and before is not None else value


class _ParameterMap:
    """The map from the constants of ``f`` to those that they become."""

    def __init__(self, f: FunctionData, values: Values) -> None:
        self.f, self.values, old = f, values, f.presentation
        ring = f.equation.ring
        used = generators_in([*f.equation.coefficients, ring([1, f.point, *f.given.values()])])
        number, *parameters = old.constants.generators(f.field)
        generators = [number] + [
            self._value(cast(Formula, parameter)) if name in used else SR.one()
            for name, parameter in zip(parameter_names(f.field), parameters)
        ]
        domain = independent_domain(generators, [f.name])
        self.ring = nested_ring(domain.ring)
        self.presentation = Presentation(Constants.of(domain), old.host, old.user_ring)
        self._image = embedding(generators, lambda g: read_constant(domain, g))

    def _value(self, parameter: Formula) -> Formula:
        if (value := _finite_value(parameter, self.values)) is None:
            raise PoleError(
                f"the function has the constant {brief(parameter)}, which may have no value at "
                f"{_listed(self.values)}"
            )
        return value

    def constant(self, c: Constant, what: str) -> Constant:
        if parameter_names(self.f.field):
            bottom = self._image(self.f.field(cast(FlatFraction, c).denominator()))
            if not self.presentation.constants.is_nonzero(bottom):
                written = brief(self.f.presentation.constants.write(c))
                raise PoleError(
                    f"{what} is {written}, which has no value at {_listed(self.values)}"
                )
        return self._image(c)

    def polynomials(self, polynomials: Sequence[Nested]) -> list[Nested]:
        """For those without denominators."""
        return [self.ring([self._image(c) for c in p]) for p in polynomials]

    def function(self, caveats: Caveats) -> FunctionData:
        point, terms = self.constant(self.f.point, "the point"), self._terms()
        if not any(coefficients := self.polynomials(normalized(self.f.equation).coefficients)):
            raise UnsupportedError(
                f"the equation of the function vanishes at {_listed(self.values)}; put in one value "
                "at a time"
            )
        equation = normalized(Equation.of(Derivation, coefficients))
        return FunctionData.of(equation, point, terms.__getitem__, self.presentation, caveats)

    def _term(self, index: int) -> Constant:
        check_limit("dispersion", index, "the last index at which a coefficient may have a pole")
        return self.constant(self.f.term(index), f"the coefficient of index {index}")

    def _terms(self) -> Terms:
        """
        If the leading coefficient of a recurrence does not vanish as a whole, only the terms that it
        then leaves open can have poles. Otherwise any term can, however late.
        """
        for is_least in False, True:
            recurrence = (self.f.terms.least if is_least else self.f.terms).recurrence.normalized()
            coefficients = self.polynomials(recurrence.equation.coefficients)
            if coefficients[-1]:
                self.presentation.check_singular_indices(coefficients[-1], recurrence.valid)
                return Terms(Recurrence.of(coefficients, recurrence.valid), 0, self._term)
        for index in range(recurrence.valid + 2 * recurrence.order):
            self._term(index)  # a pole among the first terms makes the better message
        raise UnsupportedError(
            f"cannot decide whether all the coefficients have values at {_listed(self.values)}, "
            "where a singular point meets the point of the series; put the value into the equation"
        )


def _remaining(caveats: Caveats, values: Values) -> Caveats:
    """Those that still concern some parameters. One that the values meet is refused."""
    remaining = set()
    for caveat in caveats:
        given = {name: values[name] for name in caveat.names if name in values}
        numbers = {
            name: integer_in(value) for name, value in given.items() if not value.variables()
        }
        if None in numbers.values():
            continue
        images = {name: Form((), int(n)) for name, n in numbers.items() if n is not None}
        unknown = values.keys() - images.keys()
        conditions = tuple(
            c.substituted(images) for c in caveat.conditions if not c.names & unknown
        )
        if is_empty(conditions):
            continue
        names = {*caveat.names} - given.keys() | {v for g in given.values() for v in names_in(g)}
        if names:
            remaining.add(Caveat(tuple(sorted(names)), conditions, caveat.cause, caveat.is_mild))
        elif not caveat.is_mild:
            raise InputError(
                f"the function for generic parameters may fail at {_listed(given)}: {caveat.cause}; "
                "put the value in before the function is made"
            )
    return frozenset(remaining)
