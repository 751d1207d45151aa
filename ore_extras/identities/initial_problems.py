"""What a differential equation and a system share: the point, the conditions and the right sides."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from sage.all import SR, ZZ, Integer, Rational
from sage.structure.element import Expression

from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..analytic.data import FunctionData, TaylorTerm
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
from .initial_values import InitialConditions
from .recurrences import singular_caveats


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
        point = _plain(point)
        is_default = isinstance(point, int | Integer | Rational) and not point
        self.points = [*map(_plain, initial.points)]
        self.points += [] if is_default and self.points else [point]
        if any(map(is_infinity, self.points)):
            raise UnsupportedError(
                "the point of initial values must be finite; solve_generalized_series gives the "
                "solutions at infinity"
            )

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
                self.forcings.append(Forcing(row, side._data))
            else:
                formula += as_formula(side)
        if is_typed(formula):
            raise InputError(f"the right side {brief(formula)} has an unknown function")
        if not formula.is_trivial_zero():
            scale = multiplier()
            self.forcings.append(Forcing(row, self._series_of(scale * formula), scale))

    def _series_of(self, formula: Formula) -> FunctionData:
        raise UnsupportedError("a right side must be a D-finite function")

    def values(self) -> list[object]:
        """What has to be read with the coefficients."""
        values = list(self.points)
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
        self.point, *others = (
            as_constant(next(values), "the point must be a constant, not {}") for _ in given.points
        )
        for other in others:
            self._check_point(
                other, "there are initial values at {} and at {}; give all at one point"
            )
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

    def _check_point(self, other: Constant, refusal: str) -> None:
        if self.constants.is_nonzero(other - self.point):
            texts = (brief(self.constants.write(c)) for c in (self.point, other))
            raise InputError(refusal.format(*texts))

    def _side(self, forcing: Forcing, values: Iterator[NestedFraction]) -> KnownSide:
        data, refusal = forcing.data, "{} is the variable, and a parameter of the right side"
        image = embedding(_generators(data), lambda _: as_constant(next(values), refusal))
        self._check_point(
            image(data.point),
            "the initial values are at {}, but the right side is a function at {}",
        )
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

    def function(self, equation: Equation, term: TaylorTerm) -> DFiniteFunction:
        """One of the results."""
        data = FunctionData.of(equation, self.point, term, self.presentation, self.caveats)
        if parameter_names(data.field) and not value_at(equation.coefficients[-1], self.point):
            recurrence, one = data.terms.recurrence.equation, data.terms.ring.one()
            caveats = singular_caveats(recurrence, one, -recurrence.order, self.presentation)
            data = replace(data, caveats=data.caveats | caveats)
        if data.caveats:
            check_caveats(data.caveats, mild_too=True)
        return DFiniteFunction(data)
