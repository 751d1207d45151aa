"""What a telescoper gives when it is applied to an integral between two bounds."""

from collections.abc import Sequence
from typing import Any

from sage.all import AA, SR, QQbar

from ..equations.equation import SHIFT
from ..equations.fields import terms_of
from ..equations.modules import Vector
from ..equations.rational import Rational
from ..errors import InputError, UnsupportedError
from ..formulas.end_points import as_bound, is_entire, lies_between, limit_at, tidy
from ..formulas.numbers import embed, write_number
from .problems import FormulaProblem, Problem


def boundary_terms(
    problem: Problem, telescoper: Sequence[Rational], antiderivative: Vector, lower: Any, upper: Any
) -> Any:
    """The antiderivative between the bounds, and Leibniz's terms where these move."""
    x, t = (SR.symbol(str(generator.variable)) for generator in (problem.inner, problem.outer))
    bounds = as_bound(lower), as_bound(upper)
    naturals = [t] if problem.outer.kind == SHIFT else []
    if any(bound.has(x) for bound in bounds):
        raise InputError(f"a bound of the integral must not depend on {x}")
    if naturals and any(bound.has(t) for bound in bounds):
        raise UnsupportedError(f"a bound that depends on the shifted variable {t} is not supported")

    if problem.state[0] == "formula" and (roots := problem.state[-1]):
        raise UnsupportedError(
            f"{min(roots)} is any root of its polynomial, so it has no one value at the bounds; "
            "write it with radicals, or apply certificate() yourself"
        )
    if str(bounds[0]) == str(bounds[1]) or (
        not any(bound.is_infinity() for bound in bounds)
        and (bounds[0] - bounds[1]).normalize().is_trivial_zero()
    ):
        return SR.zero()

    def limit(vector: Vector, bound: Any, towards: Any) -> Any:
        terms = [(problem.write_rational(c), formula) for c, formula in problem.terms(vector)]
        return limit_at(terms, x, bound, towards, naturals)

    def at(vector: Vector, end: int) -> Any:
        return limit(vector, bounds[end], bounds[1 - end])

    total, moving = at(antiderivative, 1) - at(antiderivative, 0), SR.zero()
    for point in _singular_points(problem, x, naturals):
        if lies_between(point, *bounds):
            total += limit(antiderivative, point, bounds[0]) - limit(
                antiderivative, point, bounds[1]
            )
    if any(bound.has(t) for bound in bounds):
        images = problem.module.orbit(problem.outer, problem.vector)
        for coefficient, image in zip(telescoper[1:], images):
            moving = moving.derivative(t)
            for end, sign in ((0, -1), (1, 1)):
                if bounds[end].has(t):
                    moving += sign * at(image, end) * bounds[end].derivative(t)
            total += problem.write_rational(coefficient) * moving
    return tidy(total, naturals)


def _singular_points(problem: Problem, x: Any, naturals: list[Any]) -> list[Any]:
    """The real numbers at which the antiderivative may jump or be infinite."""
    rows, jumps = [problem.vector], []
    if not all(is_entire(formula, x, naturals) for _, formula in problem.terms(problem.vector)):
        rows += problem.module.matrices[problem.inner].values()
        jumps = problem.reading.jumps() if isinstance(problem, FormulaProblem) else []
    points = []
    for p in {*jumps, *(p for row in rows for c in row.values() for p in c.poles())}:
        if not any(p.degrees()[1:]):
            roots = QQbar["x"]({e[0]: embed(c) for e, c in terms_of(p)}).roots(multiplicities=False)
            points += [write_number(root) for root in roots if root in AA]
    return points
