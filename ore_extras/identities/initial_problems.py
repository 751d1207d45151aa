"""What a differential equation and a system share: the point, the conditions and the right sides."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from sage.all import SR, ZZ, Integer, Rational
from sage.structure.element import Expression

from ..algebra.conversions import coefficient_recurrence
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..algebra.local import moved
from ..analytic.data import FunctionData, TaylorTerm, open_indices
from ..analytic.formulas import are_one_point, centre_of, continued, power_series_data, read_centre
from ..constants.domain import as_constant, as_formula
from ..errors import InputError, UnsupportedError
from ..expressions.caveats import NO_CAVEATS
from ..expressions.integer_parameters import check_caveats
from ..expressions.nodes import brief, rational_in
from ..fields.evaluation import value_at
from ..fields.polynomials import parameter_names
from ..objects.function import DFiniteFunction
from ..protocols import Constant, Formula, NestedFraction, NestedRing
from ..reading.meromorphic.independence import check_finite
from ..reading.typed_equations import is_typed
from ..sequences.presentation import Presentation, embedding
from ..solvers.points import is_infinity
from .families import Constraint, Jet, SolutionFamily
from .inhomogeneous import singular_caveats
from .initial_values import InitialConditions


@dataclass(frozen=True)
class Forcing:
    """A part ``data / scale`` of the right side of the equation with this number."""

    row: int
    data: FunctionData
    scale: object = 1


@dataclass(frozen=True)
class KnownSide:
    """A :class:`Forcing` over the constants of the problem, and in its variable."""

    row: int
    data: FunctionData
    scale: NestedFraction


class InitialInput:
    """All but the equations, as it was given."""

    def __init__(self, name: str, initial: InitialConditions, point: object) -> None:
        self.name, self.initial, self.forcings = name, initial, list[Forcing]()
        point, points = _plain(point), [*map(_plain, initial.points)]
        is_default = isinstance(point, int | Integer | Rational) and not point
        self.point, *others = points if is_default and points else [*points, point]
        if any(map(is_infinity, [self.point, *others])):
            raise UnsupportedError(
                "the point of initial values must be finite; solve_generalized_series gives the "
                "solutions at infinity"
            )
        for other in others:
            if not are_one_point(self._centre(), read_centre(other, name)):
                raise InputError(
                    f"there are initial values at {brief(self.point)} and at {brief(other)}; give "
                    "all at one point"
                )

    def _centre(self) -> Formula:
        return read_centre(self.point, self.name)

    def add_sides(
        self, row: int, sides: Iterable[object], multiplier: Callable[[], Formula]
    ) -> None:
        """
        The right side of a row is the sum of these.

        The ``multiplier`` clears the denominators of its left side. So it must clear the right's.
        """
        formula = SR.zero()
        for side in sides:
            if isinstance(side, DFiniteFunction):
                self.forcings.append(Forcing(row, self._at_the_point(side._data)))
            elif side is not None:
                formula += as_formula(side)
        if is_typed(formula):
            raise InputError(f"the right side {brief(formula)} has an unknown function")
        if not formula.is_trivial_zero():
            scale = multiplier()
            if (data := power_series_data(scale * formula, self.name, self._centre())) is None:
                raise InputError(
                    f"no solution is a power series at {brief(self.point)}, since the right side "
                    f"{brief(formula)} is too singular there"
                )
            self.forcings.append(Forcing(row, data, scale))

    def _at_the_point(self, side: FunctionData) -> FunctionData:
        if are_one_point(centre := centre_of(side), self._centre()):
            return side
        if (there := continued(side, self._centre())) is None:
            raise InputError(
                f"the initial values are at {brief(self.point)}, but the right side is a function "
                f"at {brief(centre)}"
            )
        return there

    def values(self) -> list[object]:
        """What has to be read with the coefficients."""
        values = [self.point]
        for condition in self.initial.conditions:
            values += map(_plain, [*condition.weights.values(), condition.value])
        for forcing in self.forcings:
            values += [*_generators(forcing.data), forcing.scale]
        return values


def _plain(value: object) -> object:
    """A symbolic rational as a rational, which is read much faster."""
    number = rational_in(value) if isinstance(value, Expression) else None
    return value if number is None else number


def _generators(data: FunctionData) -> list[Constant | Formula]:
    return data.presentation.constants.generators(data.field)


class InitialProblem:
    """The input over one ``ring``, from the ``fractions`` that its values have become."""

    def __init__(
        self,
        given: InitialInput,
        fractions: Iterable[NestedFraction],
        ring: NestedRing,
        presentation: Presentation,
    ) -> None:
        self.ring, self.presentation, self.constants = ring, presentation, presentation.constants
        self.unknowns, values = given.initial.unknowns, iter(fractions)
        check_finite(map(as_formula, given.values()) if self.constants else ())
        self.point = as_constant(next(values), "the point must be a finite constant, not {}")
        refusal = f"the initial value {{}} depends on the variable {given.name}"
        self.constraints = []
        for condition in given.initial.conditions:
            weights = {
                place: as_constant(next(values), refusal) * ZZ(place[1]).factorial()
                for place in condition.weights
            }
            self.constraints.append(Constraint(weights, as_constant(next(values), refusal)))
        self.sides = [self._side(forcing, values) for forcing in given.forcings]
        self.caveats = NO_CAVEATS.union(*(forcing.data.caveats for forcing in given.forcings))

    def _side(self, forcing: Forcing, values: Iterator[NestedFraction]) -> KnownSide:
        data, refusal = forcing.data, "{} is the variable, and a parameter of the right side"
        if data.name in self.constants.variables_of(parameter_names(self.ring.base_ring())):
            raise InputError(
                f"{data.name} is the variable of the right side, and a parameter of the problem; "
                f"take rhs.compose({self.ring.gen()})"
            )
        image = embedding(_generators(data), lambda _: as_constant(next(values), refusal))
        coefficients = [self.ring([image(a) for a in c]) for c in data.equation.coefficients]
        mapped = FunctionData.of(
            Equation.of(Derivation, coefficients),
            self.point,
            lambda i: image(data.term(i)),
            self.presentation,
        )
        return KnownSide(forcing.row, mapped, next(values))

    @property
    def last_order(self) -> int:
        """Of a derivative in the conditions."""
        return max((i for c in self.constraints for _, i in c.weights), default=0)

    @property
    def point_text(self) -> str:
        return brief(self.constants.write(self.point))

    def chosen(self, family: SolutionFamily) -> Jet:
        return family.only(self.constraints, self.unknowns, self.point_text)

    def no_series(self) -> InputError:
        return InputError(
            f"no solution is a power series at {self.point_text}, whatever the initial values are"
        )

    def open_indices(self, equation: Equation) -> Iterable[int]:
        """The terms that an equation leaves open. Where parameters can add one, that is a caveat."""
        indices = open_indices(equation, self.point, self.presentation)
        is_singular = not value_at(equation.coefficients[-1], self.point)
        if is_singular and parameter_names(self.ring.base_ring()):
            recurrence, one = coefficient_recurrence(moved(equation, self.point)), self.ring.one()
            self.caveats |= singular_caveats(recurrence, one, -recurrence.order, self.presentation)
        check_caveats(self.caveats, mild_too=True)
        return indices

    def function(self, equation: Equation, term: TaylorTerm) -> DFiniteFunction:
        data = FunctionData.of(equation, self.point, term, self.presentation, self.caveats)
        return DFiniteFunction(data)
