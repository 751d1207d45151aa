"""Shifts that act by matrices over the field of a space, and their telescoping by reduction."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..algebra.equation import Equation
from ..algebra.generators import Shift
from ..algebra.modules import Module
from ..errors import NoTelescoperError, UnsupportedError
from ..expressions.affine import Form
from ..fields.factored import Rational
from ..fields.polynomials import convert, multivariate_ring
from ..limits import check_limit
from ..reductions.arithmetic import Exact
from ..reductions.hermite import normal_form
from ..reductions.partial_fractions import Parts
from ..telescoping.blocks import Cyclic
from ..telescoping.cyclic import without_denominators
from ..telescoping.problems import Problem
from ..telescoping.reduction import find_antiderivative, find_telescoper
from ..telescoping.single import SingleRelation
from .pieces import add_to, scaled
from .space import Space

# Coefficients in the field of the space, by basis function.
Vector = dict[Any, Any]


@dataclass(frozen=True)
class Action:
    """``matrices[name][i]`` is the basis function ``i`` once ``name`` has grown by 1."""

    space: Space
    matrices: dict[str, dict[Any, Vector]]

    @classmethod
    def generated(
        cls,
        space: Space,
        names: Iterable[str],
        seeds: Iterable[Any],
        image: Callable[[str, Any], Vector],
    ) -> "Action":
        """On all the basis functions that shifts reach from the ``seeds``."""
        basis, matrices = list(seeds), {name: dict[Any, Vector]() for name in names}
        for key in basis:
            for name, matrix in matrices.items():
                matrix[key] = image(name, key)
                basis += [new for new in matrix[key] if new not in basis]
            check_limit("order", len(basis), "the dimension of the space of summands")
        return cls(space, matrices)

    def shift(self, vector: Vector, name: str) -> Vector:
        total: Vector = {}
        for key, c in vector.items():
            moved = self.space.substituted(c, {name: Form.variable(name) + 1})
            add_to(total, scaled(self.matrices[name][key], moved))
        return total

    def apply(self, operator: Sequence[Any], vector: Vector) -> Vector:
        """An operator in the shift of the index."""
        total: Vector = {}
        for i, coefficient in enumerate(operator):
            vector = self.shift(vector, self.space.index) if i else vector
            add_to(total, scaled(vector, coefficient))
        return total

    def subtract_difference(self, total: Vector, vector: Vector, name: str) -> None:
        add_to(add_to(total, vector.items()), scaled(self.shift(vector, name), -1))

    def compose(self, left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
        space, total = self.space, [self.space.field.zero()] * (len(left) + len(right) - 1)
        for (i, a), (j, b) in product(enumerate(left), enumerate(right)):
            total[i + j] += a * space.substituted(b, {space.index: Form.variable(space.index) + i})
        return total


class _Ordering:
    """The ring of the space, ordered as the reductions want it: the summed variable, then the index."""

    def __init__(self, space: Space, name: str) -> None:
        names = dict.fromkeys((name, *space.ring.variable_names()))
        self.space, self.ring = space, multivariate_ring(space.domain.numbers, tuple(names))
        self.inner, self.outer = (Shift(v) for v in self.ring.gens()[:2])

    def rational(self, value: Any) -> Rational:
        return Rational(self.ring(value.numerator())) / Rational(self.ring(value.denominator()))

    def fraction(self, value: Rational) -> Any:
        return self.space.field(self.space.ring(value.top()), self.space.ring(value.bottom()))


class _Problem(Problem):
    def __init__(self, flat: _Ordering, action: Action, vector: Vector) -> None:
        self.inner, self.outer, self.meanings = flat.inner, flat.outer, flat.space.domain.meanings
        self.vector = {key: flat.rational(c) for key, c in vector.items()}
        self.module = Module(
            {
                d: {
                    key: {j: flat.rational(c).split() for j, c in row.items()}
                    for key, row in action.matrices[str(d.variable)].items()
                }
                for d in (flat.inner, flat.outer)
            }
        )


def telescope_one(action: Action, vector: Vector, name: str) -> tuple[list[Any], Vector]:
    """An operator in the index that takes the vector to a difference, and of what. Not checked."""
    space, flat = action.space, _Ordering(action.space, name)
    if not vector:
        return [space.field.one()], {}
    problem = _Problem(flat, action, vector)
    try:
        problem.check_existence()
    except NoTelescoperError as error:
        reason = str(error).replace(name, name.rstrip("_") or name)
        raise UnsupportedError(
            f"no recurrence is known for a part of this sum, as {reason}"
        ) from None
    relation = SingleRelation(problem, Equation.of(Shift, find_telescoper(problem.blocks)))
    certificate = {key: flat.fraction(c) for key, c in (relation.antiderivative or {}).items()}
    return [flat.fraction(c) for c in relation.coefficients], certificate


class Quotient:
    """
    The functions modulo differences in a variable whose shift is diagonal.

    Its basis has normal forms, so that its matrices have no apparent singularities.
    """

    def __init__(self, action: Action, name: str) -> None:
        self.source, self.name, self.flat = action, name, _Ordering(action.space, name)
        flat, one = self.flat, Rational(self.flat.ring.one())
        self.functions, self.forms = {}, {}
        for key, row in action.matrices[name].items():
            equation = without_denominators([-flat.rational(row[key]).split(), one])
            self.functions[key] = Cyclic(flat.inner, flat.outer, equation, {}, {}, {})
            self.forms[key] = normal_form(flat.inner, Exact(flat.ring), self.functions[key].adjoint)

    def reduce(self, vector: Vector) -> Vector:
        total: Vector = {}
        for key, c in vector.items():
            form = self.forms[key]
            parts = Parts(form.arithmetic.zero)
            form.fractions.add(parts, form.fractions.embed(self.flat.rational(c)))
            total |= {(key, place): self._fraction(x) for place, x in form.reduce(parts)[0].items()}
        return total

    def lift(self, vector: Vector) -> Vector:
        total: Vector = {}
        for (key, place), c in vector.items():
            pole, power = (
                self.forms[key].pole_of(place),
                self.flat.space.generators[self.name] ** place[2],
            )
            add_to(
                total, [(key, c * power / (self._fraction(pole.power(place[1])) if pole else 1))]
            )
        return total

    def action(self, seeds: Iterable[Any]) -> Action:
        space = self.source.space

        def image(name: str, key: Any) -> Vector:
            return self.reduce(self.source.shift(self.lift({key: space.field.one()}), name))

        return Action.generated(
            space, sorted(self.source.matrices.keys() - {self.name}), seeds, image
        )

    def antidifference(self, vector: Vector) -> Vector:
        """Of a vector that reduces to zero. Not checked."""
        flat = self.flat
        found = {
            key: find_antiderivative(self.functions[key], {0: flat.rational(c)})
            for key, c in vector.items()
        }
        return {key: flat.fraction(operator[0]) for key, operator in found.items() if operator}

    def _fraction(self, value: Any) -> Any:
        return self.flat.space.field(convert(value, self.flat.space.ring))
