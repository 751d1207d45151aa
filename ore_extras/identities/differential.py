"""The function that a differential equation, its right side and initial values define."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from sage.structure.element import Expression, Vector

from ..algebra.closure import lclm, normalized, product, symmetric_product
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..algebra.local import indicial_at_point
from ..analytic.data import moved
from ..constants.policy import related
from ..errors import UnsupportedError
from ..fields.evaluation import value_at
from ..fields.polynomials import flatten, integer_roots
from ..hosts import TypedOperator, read_operator
from ..hosts.coefficients import cleared
from ..objects.function import DFiniteFunction
from ..protocols import Constant, Formula, Nested
from ..sequences.presentation import Presentation
from ..series.local import series_solutions
from .families import Jet, SolutionFamily
from .initial_problems import InitialInput, InitialProblem
from .initial_values import read_conditions
from .systems import system_solver

_Result = TypeVar("_Result")


def solve_differential(
    L: object, initial: object, point: object = 0, rhs: object = 0
) -> DFiniteFunction | tuple[DFiniteFunction, ...]:
    """
    The power series at ``point`` that satisfies ``L(f) = rhs`` and has the ``initial`` values.

    INPUT:

    - ``L`` -- a differential operator, an equation (see :ref:`typed`), or a list of equations in several
      unknown functions
    - ``initial`` -- a list of the value and the first derivatives at the point, a dictionary of them by
      order, or linear conditions such as ``f(0) == 1`` and ``diff(f(x), x)(x=0) == 2``. They are exact
      constants, and must fix one power series. Further ones are checked. A system takes conditions.
    - ``point`` -- (default: that of the conditions, or 0) an exact constant, ordinary or singular
    - ``rhs`` -- a formula that :func:`as_function` takes once the denominators of ``L`` are cleared, or
      a :class:`DFiniteFunction` at the point; for a system, a list with one for each equation. It is
      added to the right side of a typed equation.

    OUTPUT:

    A :class:`DFiniteFunction`. A list of equations gives a tuple, in the order in which the conditions
    first mention the unknowns; any others follow by name. At an irregular singular point the series may
    diverge.

    ALGORITHM:

    The recurrence of the coefficients gives all the solutions that are power series [ABP1995]_, and the
    conditions pick one. An equation of the right side, applied to ``L``, makes it homogeneous
    [Sta1980]_. A system is reduced to the first order by elimination. All its unknowns are then written
    in the derivatives of a cyclic vector, whose power series are found as for one equation.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
        sage: (Dx^2 + 1).solve_differential([0, 1])
        Function x - 1/6*x^3 + 1/120*x^5 - 1/5040*x^7 + 1/362880*x^9 + ...

    At a singular point, other derivatives are left open::

        sage: L = x^2*Dx^2 + x*Dx + x^2 - 4
        sage: L.solve_differential([0, 0])
        Traceback (most recent call last):
        ...
        InputError: ...the equation leaves the derivative of order 2 at 0 open...
        sage: L.solve_differential({2: 1/4}) == as_function(bessel_J(2, var("x")), "x")
        True

    An equation as typed, and a system::

        sage: x, f, g = var("x"), function("f"), function("g")
        sage: solve_differential(diff(f(x), x) == f(x)/x + 1, [f(1) == 0])
        Function (x - 1) + 1/2*(x - 1)^2 - 1/6*(x - 1)^3 + 1/12*(x - 1)^4 - 1/20*(x - 1)^5 + ...
        sage: system = [diff(f(x), x) == x*g(x), diff(g(x), x) == -x*f(x)]
        sage: F, G = solve_differential(system, [f(0) == 0, g(0) == 1])
        sage: F.operator(), G == as_function(cos(x^2/2), x)
        (x*Dx^2 - Dx + x^3, True)
    """
    if isinstance(L, list | tuple | Vector):
        return with_fewer_constants(system_solver(list(L), initial, point, rhs))
    return with_fewer_constants(_single(L, initial, point, rhs))


def with_fewer_constants(solve: Callable[[bool], _Result]) -> _Result:
    """The constants stay as they are written, unless their relations leave something undecided."""
    with suppress(UnsupportedError):
        return solve(False)
    return solve(True)


def _single(
    L: object, initial: object, point: object, rhs: object
) -> Callable[[bool], DFiniteFunction]:
    sides = [] if type(rhs) is int and not rhs else [rhs]
    if isinstance(L, Expression):
        typed = TypedOperator.of(L, Derivation)
        L, name, unknowns = typed.left(), typed.generator.name, [typed.unknown]
        sides.append(typed.right)
    else:
        name, unknowns = read_operator(L, Derivation).equation.generator.name, []

    def multiplier() -> Formula:
        plain = read_operator(L, Derivation, generic=False)
        return plain.constants.write(plain.multiplier)

    given = InitialInput(name, read_conditions(initial, unknowns), point)
    if sides:
        given.add_sides(0, sides, multiplier)
    return partial(_solved, L, given)


def _solved(L: object, given: InitialInput, reduced: bool) -> DFiniteFunction:
    operand = read_operator(L, Derivation, given.values(), reduced, generic=False)
    equation = operand.equation
    problem = InitialProblem(given, operand.others, equation.ring, Presentation.of(operand))
    (unknown,) = problem.unknowns
    if (terms := _first_terms(problem, equation)) is not None:
        return problem.function(equation, terms.__getitem__)
    factors: list[Nested] = []
    homogeneous = equation
    if problem.sides:
        factors, common = cleared([side.scale**-1 * operand.multiplier for side in problem.sides])
        equation = Equation.of(Derivation, [c * common for c in equation.coefficients])
        parts = [_times(side.data.equation, p) for side, p in zip(problem.sides, factors)]
        homogeneous = normalized(product(lclm(*parts), equation))
    # These include the exponents of the equation itself.
    indices = problem.open_indices(homogeneous)
    jet = problem.chosen(
        _family(problem, equation, factors, max([problem.last_order, *indices]) + 1)
    )
    return problem.function(homogeneous, lambda i: jet[unknown, i])


def _first_terms(problem: InitialProblem, equation: Equation) -> list[Constant] | None:
    """Where the conditions are just those terms that an ordinary point leaves open."""
    if problem.sides or len(problem.constraints) != equation.order:
        return None
    terms = []
    for i, constraint in enumerate(problem.constraints):
        weight = constraint.weights.get((problem.unknowns[0], i))
        if (
            weight is None
            or len(constraint.weights) > 1
            or not problem.constants.is_nonzero(weight)
        ):
            return None
        terms.append(constraint.value / weight)
    return terms if value_at(equation.coefficients[-1], problem.point) else None


def _times(equation: Equation, factor: Nested) -> Equation:
    """The equation of the solutions times a polynomial."""
    if factor.degree() < 1:
        return equation
    return symmetric_product(equation, Equation.of(Derivation, [-factor.derivative(), factor]))


def _family(
    problem: InitialProblem, equation: Equation, factors: Sequence[Nested], count: int
) -> SolutionFamily:
    """All the power series that the equation takes to the sum of the sides, each times its factor."""
    ring, local, (unknown,) = equation.ring, moved(equation, problem.point), problem.unknowns
    right = ring.zero()
    for side, factor in zip(problem.sides, factors):
        series = ring(side.data.first(count + equation.degree))
        right += series * value_at(factor, ring.gen() + problem.point)
    pairs, _ = series_solutions(local, count, [right])
    basis = [y for y, (c,) in pairs if not c]
    particular = next((y for y, (c,) in pairs if c), None)
    exponents = [
        e for e in integer_roots(indicial_at_point(local, ring.base_ring().zero())) if e >= 0
    ]
    if particular is None or len(basis) < len(exponents):
        flats = flatten([*local.coefficients, right])[0]
        if atoms := problem.constants.possibly_dependent(flats):
            raise UnsupportedError(
                f"which solutions are power series cannot be decided, since {related(atoms)}"
            )
    if particular is None:
        raise problem.no_series()

    def jet(series: Nested) -> Jet:
        return {(unknown, i): series[i] for i in range(count)}

    return SolutionFamily(jet(particular), map(jet, basis), problem.constants)
