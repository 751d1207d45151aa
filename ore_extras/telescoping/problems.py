"""What there is to telescope: a formula, or a function that is known by its equations."""

from functools import cached_property
from itertools import islice
from typing import Any

from ..constants.doubts import doubtful
from ..equations.equation import SHIFT, Equation
from ..equations.fields import flatten, multivariate_ring, numbers_of, parameter_names
from ..equations.modules import Module, Vector, combination, companion
from ..equations.rational import Generator, Rational
from ..errors import InputError, NoTelescoperError, UnsupportedError
from ..formulas.context import write_rational
from ..formulas.domain import as_formula
from ..formulas.independence import check_pole, essential_polynomials
from ..formulas.reader import read_function
from ..formulas.structure import brief, variable_name
from .blocks import Block
from .cyclic import blocks_of
from .existence import obstruction

# The kind of a generator, and the name of its variable.
Name = tuple[str, str]


class Problem:
    """
    The function ``vector`` of ``module``, over the flat ring ``k[inner, outer, parameters]``.

    ``state`` is what :func:`restore_problem` takes.
    """

    module: Module
    vector: Vector
    inner: Generator
    outer: Generator
    meanings: dict[str, Any]
    state: tuple[Any, ...]
    host: str | None = None
    singular: tuple[Rational, ...] = ()

    @cached_property
    def blocks(self) -> list[Block]:
        return blocks_of(self.module, self.inner, self.outer, self.vector)

    def write_rational(self, function: Rational) -> Any:
        return write_rational(function, self.meanings)

    def terms(self, vector: Vector) -> list[tuple[Rational, Any]]:
        """Pairs of a rational function and a formula, whose products add up to the vector."""
        raise UnsupportedError(
            "a function that is known only by its equations has no values at the bounds; "
            "apply certificate() to your solution"
        )

    def _check_pole(self, pole: Any, vector: Vector) -> None:
        """Raise if the function need not have the pole that the vector has."""

    def named(self, name: str) -> Any:
        """What a variable of the telescoper stands for."""
        return self.inner.variable.parent().gens_dict()[name]

    def has_doubtful_constants(self) -> bool:
        return False

    def check_existence(self) -> None:
        if self.inner.kind == SHIFT:
            found = obstruction(self.module, self.inner, self.outer, self.vector, self.singular)
            if found is not None:
                self._check_pole(*found[1:])
                raise NoTelescoperError(
                    f"no telescoper exists: no difference in {self.inner.variable} removes the pole "
                    f"at {brief(as_formula(found[0], self.meanings))} = 0, and each power of "
                    f"{self.outer.kind}{self.outer.variable} makes a new one of it"
                )


class FormulaProblem(Problem):
    def __init__(self, formula: Any, inner: Name, outer: Name, root_of: Any = None) -> None:
        self.reading = read_function(formula, [inner, outer], root_of)
        roots = {variable_name(y): as_formula(P) for y, P in (root_of or {}).items()}
        self.state = "formula", as_formula(formula), inner, outer, roots
        self.module, self.vector = self.reading.module, self.reading.vector
        self.inner, self.outer = self.reading.generators
        self.meanings = self.reading.context.domain.meanings

    def terms(self, vector: Vector) -> list[tuple[Rational, Any]]:
        return self.reading.terms(vector)

    def _check_pole(self, pole: Any, vector: Vector) -> None:
        check_pole(self.reading, vector, pole, "a telescoper exists")

    def named(self, name: str) -> Any:
        return self.reading.context.domain.named(name)

    def has_doubtful_constants(self) -> bool:
        everything = doubtful(self.reading.context.ring.gens(), self.meanings)
        return bool(everything and doubtful(essential_polynomials(self.reading), self.meanings))


class EquationProblem(Problem):
    """A solution of ``equation`` on which the outer generator acts as the operator ``action``."""

    def __init__(
        self,
        equation: Equation,
        outer: Name,
        action: tuple[Any, ...],
        host: str | None,
        meanings: dict[str, Any] | None = None,
    ) -> None:
        self.host, self.meanings = host, meanings or {}
        self.state = "equations", equation, outer, action, host, self.meanings
        field, x = equation.ring.base_ring(), equation.ring.variable_name()
        names = (x, outer[1], *(name for name in parameter_names(field) if name != outer[1]))
        ring = multivariate_ring(numbers_of(field), names)
        self.inner, self.outer = (
            Generator(equation.kind, ring.gen(0)),
            Generator(outer[0], ring.gen(1)),
        )
        coefficients = [Rational(ring(p)) for p in flatten(equation.coefficients)[0]]
        while equation.kind == SHIFT and not coefficients[0]:
            coefficients = [c.shifted(ring.gen(0), -1) for c in coefficients[1:]]
        self.singular = (coefficients[0],)
        order = len(coefficients) - 1
        self.vector = {0: Rational(ring.one())} if order else {}
        inner = Module({self.inner: companion(coefficients) if order else {}})
        pairs = [flatten([f.numerator(), f.denominator()])[0] for f in action]
        operator = [Rational(ring(top)) / Rational(ring(bottom)) for top, bottom in pairs]
        image = inner.apply_operator(self.inner, operator, self.vector)
        rows = dict(enumerate(islice(inner.orbit(self.inner, image), order)))
        self.module = Module(inner.matrices | {self.outer: rows})
        self._check_compatibility()

    def _check_compatibility(self) -> None:
        apply = self.module.apply
        for index in self.module.matrices[self.inner]:
            basis = {index: self.vector[0]}
            both = [
                apply(a, apply(b, basis))
                for a, b in [(self.inner, self.outer), (self.outer, self.inner)]
            ]
            if combination([1, -1], both):
                raise InputError(
                    f"the equation and the action of {self.outer.kind}{self.outer.variable} are not "
                    "compatible: the two generators would not commute on the solutions"
                )


def restore_problem(kind: str, *arguments: Any) -> Problem:
    return (FormulaProblem if kind == "formula" else EquationProblem)(*arguments)
