"""What there is to telescope: a formula, or a function that is known by its equations."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import permutations
from typing import Any

from ..algebra.equation import Equation
from ..algebra.generators import BY_LETTER, Derivation, Generator, Shift, look_up
from ..algebra.modules import Module, Vector, combination, module_of_equation
from ..constants.domain import as_formula
from ..constants.values import Constants
from ..errors import InputError, NoTelescoperError, UnsupportedError
from ..expressions.nodes import variable_name
from ..fields.factored import Factored
from ..fields.polynomials import flatten, multivariate_ring, numbers_of, parameter_names
from ..protocols import Flat, FlatFraction, Formula, Nested, NestedFraction
from ..reading.meromorphic.context import write_rational
from ..reading.meromorphic.independence import check_pole, essential_polynomials
from ..reading.meromorphic.reader import read_function
from .blocks import Block
from .existence import no_telescoper, obstruction
from .quotients import QuotientModule

# One generator stands for the list of it.
Generators = Generator | Sequence[Generator]


def _listed(generators: Generators) -> list[Generator]:
    return [generators] if isinstance(generators, Generator) else list(generators)


def stored_generators(generators: Generators) -> tuple[str, ...]:
    """The letter and the name of each, in one row."""
    return tuple(text for d in _listed(generators) for text in (d.letter, d.name))


def restored_generators(texts: Sequence[str]) -> list[Generator]:
    return [BY_LETTER[letter].named(name) for letter, name in zip(texts[::2], texts[1::2])]


class Problem:
    """
    The function ``vector`` of ``module``, over the flat ring ``k[inners, outers, parameters]``.

    It is summed or integrated in the ``inners``, and its telescopers are operators in the ``outers``.
    ``inner`` and ``outer`` are the first of each, and ``quotient`` is by ``inner`` alone.

    ``state`` is what :func:`restore_problem` takes. Only a problem that has :meth:`terms` has a
    ``formula``, and the polynomials of the ``roots`` in that.
    """

    module: Module
    vector: Vector
    inners: list[Generator]
    outers: list[Generator]
    constants: Constants
    state: tuple[object, ...]
    formula: Formula
    roots: Mapping[str, Formula] = {}
    host: str | None = None
    singular: tuple[Factored, ...] = ()

    @property
    def inner(self) -> Generator:
        return self.inners[0]

    @property
    def outer(self) -> Generator:
        return self.outers[0]

    @cached_property
    def quotient(self) -> QuotientModule:
        return QuotientModule(self.module, self.inner, self.vector)

    @property
    def blocks(self) -> list[Block]:
        return self.quotient.blocks

    def least_telescoper(self, exact: bool = False) -> list[Nested]:
        """Its coefficients, in ``K[t]``."""
        (relation,) = self.quotient.relations(self.quotient.vector, [self.outer], exact)
        return list(relation.values())

    def write_rational(self, function: Factored) -> Formula:
        return write_rational(function, self.constants)

    def terms(self, vector: Vector) -> list[tuple[Factored, Formula]]:
        """Pairs of a rational function and a formula, whose products add up to the vector."""
        raise UnsupportedError(
            "a function that is known only by its equations has no values at the bounds; "
            "apply certificate() to your solution"
        )

    def _check_pole(self, pole: Flat, vector: Vector) -> None:
        """Raise if the function need not have the pole that the vector has."""

    def named(self, name: str) -> FlatFraction:
        """What a variable of the telescoper stands for."""
        ring = self.inner.variable.parent()
        return ring.fraction_field()(ring.gens_dict()[name])

    def has_possibly_dependent_constants(self) -> bool:
        return False

    def check_existence(self) -> None:
        # An integrand always has a telescoper.
        search = look_up(self.inner, {Shift: obstruction, Derivation: None})
        found = search and search(self.module, self.inner, self.outer, self.vector, self.singular)
        if found:
            self._check_pole(*found[1:])
            raise NoTelescoperError(no_telescoper(found[0], self.inner, self.outer, self.constants))


class FormulaProblem(Problem):
    def __init__(
        self, formula: object, inners: Generators, outers: Generators, root_of: Any = None
    ) -> None:
        inners, outers = _listed(inners), _listed(outers)
        self.reading = read_function(formula, [*inners, *outers], root_of)
        self.formula = as_formula(formula)
        self.roots = {variable_name(y): as_formula(P) for y, P in (root_of or {}).items()}
        self.state = "formula", self.formula, *map(stored_generators, (inners, outers)), self.roots
        self.module, self.vector = self.reading.module, self.reading.vector
        self.inners, self.outers = ([*map(self.module.own, each)] for each in (inners, outers))
        self.constants = self.reading.context.constants

    def terms(self, vector: Vector) -> list[tuple[Factored, Formula]]:
        return self.reading.terms(vector)

    def _check_pole(self, pole: Flat, vector: Vector) -> None:
        check_pole(self.reading, vector, pole, "a telescoper exists")

    def named(self, name: str) -> FlatFraction:
        return self.reading.context.domain.named(name)

    def has_possibly_dependent_constants(self) -> bool:
        everything = self.constants.possibly_dependent(self.reading.context.ring.gens())
        return bool(
            everything and self.constants.possibly_dependent(essential_polynomials(self.reading))
        )


class EquationProblem(Problem):
    """A solution of ``equation`` on which the outer generator acts as the operator ``action``."""

    def __init__(
        self,
        equation: Equation,
        outer: Generator,
        action: tuple[NestedFraction, ...],
        host: str | None,
        constants: Constants,
    ) -> None:
        self.host, self.constants = host, constants
        self.state = "equations", equation, stored_generators(outer), action, host, self.constants
        field, x = equation.ring.base_ring(), equation.ring.variable_name()
        names = (x, outer.name, *(name for name in parameter_names(field) if name != outer.name))
        ring = multivariate_ring(numbers_of(field), names)
        self.inners, self.outers = [equation.generator.at(ring.gen(0))], [outer.at(ring.gen(1))]
        coefficients = [Factored(ring(p)) for p in flatten(equation.coefficients)[0]]
        while self.inner.is_invertible and not coefficients[0]:
            coefficients = [self.inner.sigma(c, -1) for c in coefficients[1:]]
        self.singular = (coefficients[0],)
        self.vector = {0: Factored(ring.one())} if len(coefficients) > 1 else {}
        inner = module_of_equation(self.inner, coefficients, {})
        pairs = [flatten([f.numerator(), f.denominator()])[0] for f in action]
        operator = [Factored(ring(top)) / Factored(ring(bottom)) for top, bottom in pairs]
        image = inner.apply_operator(self.inner, operator, self.vector)
        self.module = module_of_equation(self.inner, coefficients, {self.outer: image})
        self._check_compatibility()

    def _check_compatibility(self) -> None:
        apply = self.module.apply
        for index in self.module.matrices[self.inner]:
            basis = {index: self.vector[0]}
            both = [apply(a, apply(b, basis)) for a, b in permutations([self.inner, self.outer])]
            if combination([1, -1], both):
                raise InputError(
                    f"the equation and the action of {self.outer} are not "
                    "compatible: the two generators would not commute on the solutions"
                )


def problem_of(
    f: object, inners: Generators, outers: Generators, root_of: object = None
) -> Problem:
    """For an integrand or a summand as users give it."""
    return FormulaProblem(f, inners, outers, root_of)


def restore_problem(tag: str, source: Any, first: Sequence[str], *rest: Any) -> Problem:
    generators = restored_generators(first)
    if tag == "formula":
        return problem_of(source, generators, restored_generators(rest[0]), *rest[1:])
    action, host, *atoms = rest
    return EquationProblem(source, generators[0], action, host, Constants(*atoms))
