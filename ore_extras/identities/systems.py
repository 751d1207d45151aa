"""The power series that a system of linear differential equations and its conditions define."""

import random
from collections.abc import Callable, Sequence
from functools import partial

from sage.all import SR
from sage.structure.element import Expression
from sage.structure.element import Vector as SageVector

from ..algebra.equation import Equation
from ..algebra.generators import Derivation, Generator
from ..algebra.modules import Span, Vector, collect, without_denominators
from ..algebra.systems import LinearSystem
from ..constants.domain import Domain
from ..constants.policy import related
from ..constants.values import Constants
from ..errors import InputError, InputTypeError, UnsupportedError
from ..expressions.nodes import brief
from ..fields.elimination import common_denominator
from ..fields.evaluation import value_at
from ..fields.factored import Factored
from ..fields.polynomials import flat_parts, flatten, nested_ring, unflatten
from ..objects.function import DFiniteFunction
from ..protocols import Constant, Flat, Formula, Nested, NestedRing
from ..reading.meromorphic.independence import check_finite
from ..reading.typed_equations import (
    LinearRelation,
    Place,
    is_typed,
    read_equations,
    unknowns_in,
)
from ..sequences.presentation import Presentation
from ..series.local import series_solutions
from ..telescoping.cyclic import enlarged
from .families import Constraint, Jet, SolutionFamily
from .initial_problems import InitialInput, InitialProblem
from .initial_values import read_conditions


def system_solver(
    equations: Sequence[object], initial: object, point: object, rhs: object
) -> Callable[[bool], tuple[DFiniteFunction, ...]]:
    """Reads the input. The solver is told whether to write its constants with fewer."""
    generator, rows = read_equations(relations := typed_relations(equations), Derivation)
    given = InitialInput(generator.name, read_conditions(initial, unknowns_in(relations)), point)
    for i, (row, side) in enumerate(zip(rows, right_sides(rhs, len(rows)))):
        given.add_sides(i, [row.right, side], partial(_multiplier, row, generator.name))
    return partial(_solved, rows, given)


def typed_relations(equations: Sequence[object]) -> list[Formula]:
    if not equations:
        raise InputError("the list of equations is empty")
    relations: list[Formula] = []
    for equation in equations:
        if not (isinstance(equation, Expression) and is_typed(equation)):
            raise InputTypeError(
                f"each equation of a system must have an unknown function, unlike {brief(equation)}"
            )
        relations.append(equation)
    return relations


def right_sides(rhs: object, count: int) -> Sequence[object]:
    if isinstance(rhs, list | tuple | SageVector):
        if len(rhs) == count:
            return list(rhs)
    elif count == 1 or rhs is None or str(rhs) == "0":
        return [rhs] * count
    raise InputError(f"rhs must be a list of {count} right sides, one for each equation")


def _multiplier(row: LinearRelation, name: str) -> Formula:
    """The common denominator of the coefficients."""
    domain = Domain(coefficients := list(row.terms.values()), [name])
    return SR(domain.write(common_denominator(map(domain.read, coefficients), domain.ring)[1]))


def _solved(
    rows: Sequence[LinearRelation], given: InitialInput, reduced: bool
) -> tuple[DFiniteFunction, ...]:
    coefficients, values = [c for row in rows for c in row.terms.values()], given.values()
    domain = Domain([*coefficients, *values], [given.name], reduced=reduced)
    ring, constants = nested_ring(domain.ring), Constants.of(domain)
    check_finite(coefficients if constants else ())
    problem = InitialProblem(given, map(domain.read_nested, values), ring, Presentation(constants))
    count = len(problem.unknowns)
    equations = _homogeneous(rows, problem, domain)
    check_generic(equations, constants, flatten([ring.gen() - problem.point])[0])
    system = determined_system(Derivation.on(domain.ring), _names(problem), count, equations)
    uncoupled = system.uncoupled(range(len(problem.sides), len(problem.sides) + count), ring)
    needed = [i for e in uncoupled for i in problem.open_indices(e)]
    needed += [i for side in problem.sides for i in side.data.given]
    jet = problem.chosen(_family(system, problem, max([problem.last_order, *needed]) + 1))
    return tuple(
        problem.function(equation, partial(_term, jet, name))
        for name, equation in zip(problem.unknowns, uncoupled)
    )


def determined_system(
    generator: Generator, names: Sequence[str], count: int, equations: Sequence[Vector]
) -> LinearSystem:
    """The last ``count`` of the unknowns with these names are the user's."""
    system = LinearSystem(generator, len(names), equations)
    if system.free:
        raise InputError(
            f"the system does not determine {names[system.free[0]]}: "
            f"it has fewer independent equations than its {count} unknown functions"
        )
    return system


def _term(jet: Jet, name: str, index: int) -> Constant:
    return jet[name, index]


def _names(problem: InitialProblem) -> list[str]:
    """Each part of a right side is one more unknown. These come first, so that none is left free."""
    return [*(f"#{i}" for i in range(len(problem.sides))), *problem.unknowns]


def _homogeneous(
    rows: Sequence[LinearRelation], problem: InitialProblem, domain: Domain
) -> list[Vector]:
    flat, number = domain.ring, _names(problem).index
    terms = [
        [((i, number(name)), Factored.of_fraction(domain.read(c), flat)) for (name, i), c in row]
        for row in (row.terms.items() for row in rows)
    ]
    for j, side in enumerate(problem.sides):
        top, bottom = (Factored(flat(p)) for p in flat_parts(side.scale))
        terms[side.row].append(((0, j), -bottom / top))
        own = flatten(side.data.equation.coefficients)[0]
        terms.append([((i, j), Factored(flat(p))) for i, p in enumerate(own)])
    return [collect(row) for row in terms]


def check_generic(
    equations: Sequence[Vector], constants: Constants, others: Sequence[Flat]
) -> None:
    """Elimination takes the constants of the equations and of these others for independent."""
    flats: list[Flat] = [p for row in equations for c in row.values() for p in c.polynomials()]
    if atoms := constants.possibly_dependent([*flats, *others]):
        raise UnsupportedError(f"the system cannot be uncoupled, since {related(atoms)}")


def _family(system: LinearSystem, problem: InitialProblem, count: int) -> SolutionFamily:
    """
    All the solutions in power series, each with so many terms.

    Their cyclic vector is a power series too. Each power series that solves its equation gives a
    solution of the system in Laurent series, whose poles must vanish.
    """
    ring, names, zero = problem.ring, _names(problem), problem.ring.base_ring().zero()
    vectors = [system.vector(j) for j in range(len(names))]
    span = _cyclic_span(system, vectors)
    local = partial(_local, ring, problem.point)
    relation = [c.top() for c in without_denominators(list(span.relations[0].values()))]
    quotients = [list(map(local, _quotient(span, vector))) for vector in vectors]
    depths = [int(bottom.valuation()) for *_, bottom in quotients]
    equation = Equation.of(Derivation, map(local, relation))
    basis, _ = series_solutions(equation, count + max(depths) + equation.order)
    inverses = [(q >> v).inverse_series_trunc(count + v) for (*_, q), v in zip(quotients, depths)]

    def jet(series: Nested) -> Jet:
        derivatives, found = [series], dict[Place, Constant]()
        while len(derivatives) < equation.order:
            derivatives.append(derivatives[-1].derivative())
        for name, (*tops, _), inverse, v in zip(names, quotients, inverses, depths):
            top = sum((p._mul_trunc_(y, count + v) for p, y in zip(tops, derivatives)), ring.zero())
            laurent = top._mul_trunc_(inverse, count + v)
            found |= {(name, i): laurent[i + v] for i in range(-v, count)}
        return found

    family = SolutionFamily(jet(ring.zero()), (jet(y) for y, _ in basis), problem.constants)
    for pole in [place for place in family.origin if place[1] < 0]:
        family.restrict(Constraint({pole: zero + 1}, zero))
    for name, side in zip(names, problem.sides):
        for i, term in side.data.given.items():
            if not family.restrict(Constraint({(name, i): zero + 1}, term)):
                raise problem.no_series()
    return family


def _cyclic_span(system: LinearSystem, vectors: Sequence[Vector]) -> Span:
    """Of a combination of these vectors, with polynomial factors, that spans them all."""
    module, generator, source = system.module(), system.generator, random.Random(0)
    cyclic = vectors[-1]
    span = Span(module, [generator], cyclic)
    while len(span.staircase) < len(module.matrices[generator]):
        outside = next(vector for vector in vectors if span.coordinates(vector) is None)
        cyclic, span = enlarged(module, generator, cyclic, span, outside, source)
    return span


def _quotient(span: Span, vector: Vector) -> list[Flat]:
    """The numerators of the coordinates of a vector, and last their denominator."""
    coordinates = span.coordinates(vector) or {}
    zero, one = Factored(span.ring.zero()), Factored(span.ring.one())
    entries = [coordinates.get(i, zero) for i in range(len(span.staircase))]
    return [c.top() for c in without_denominators([*entries, one])]


def _local(ring: NestedRing, point: Constant, polynomial: Flat) -> Nested:
    nested = unflatten(polynomial, ring)
    return value_at(nested, ring.gen() + point) if point else nested
