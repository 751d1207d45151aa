"""Differential equations, for ``solve_closed_form`` and Sage's ``desolve``."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import sage.all
from sage.all import QQ, function, matrix

import ore_extras

from .scoring import FAILURES, VARIABLES, Suite, number, read

x = VARIABLES["x"]
y = function("y")(x)
POINT = {"x": QQ("2/5"), "a": QQ("2/7"), "b": QQ("5/3")}


class Problem(NamedTuple):
    """The coefficients of the derivatives of ``y``, from the order 0 up, and the right side."""

    coefficients: list[str]
    side: str = "0"

    def terms(self, f: Any) -> list[Any]:
        images = (read(c) * f.diff(x, i) for i, c in enumerate(self.coefficients))
        return [*images, -read(self.side)]


PROBLEMS = [
    Problem(["0", "13", "-4", "1"]),
    Problem(["b", "a", "1"]),
    Problem(["4", "-3*x", "x^2"]),
    Problem(["0", "2*x", "1"]),
    Problem(["-2", "-2*x", "1"]),
    Problem(["2", "-2*x", "1 - x^2"]),
    Problem(["-2", "2*x", "1 - x^2"]),
    Problem(["-1", "2", "4*x"]),
    Problem(["a^2*x^2 - b^2", "x", "x^2"]),
    Problem(["-x^3", "3", "x"]),
    Problem(["-8*x - 8", "0", "1"]),
    Problem(["x^4", "0", "1"]),
    Problem(["-a", "b - x", "x"]),
    Problem(["-1/12", "1/5 - 19*x/12", "x*(1 - x)"]),
    Problem(["a^2", "-x", "1 - x^2"]),
    Problem(["-2", "-4*x", "0", "1"]),
    Problem(["1", "0", "1"], "x*sin(x)"),
    Problem(["1", "-2", "1"], "exp(x)/x"),
    Problem(["2*x", "1"], "1"),
    Problem(["-1", "0", "0", "0", "1"], "exp(x)"),
]


def by_ore_extras(problem: Problem) -> Callable[[], Any]:
    equation = sum(problem.terms(y)) == 0
    return lambda: ore_extras.solve_closed_form(equation).general()


def by_sage(problem: Problem) -> Callable[[], Any]:
    """Maxima may use its contributed solvers, and is told the signs that it would ask for."""
    a, b = VARIABLES["a"], VARIABLES["b"]
    sage.all.forget()
    sage.all.assume(a > 0, b > 0, a**2 - 4 * b < 0)
    sage.all.assume(a, b, "noninteger")
    return partial(sage.all.desolve, sum(problem.terms(y)) == 0, y, ivar=x, contrib_ode=True)


def verdict(problem: Problem, answer: Any) -> str:
    """It must solve the equation at a point, and have a Wronskian there that is not zero."""
    answer = answer[0].rhs() if isinstance(answer, list) and answer else answer
    if isinstance(answer, Exception | list) or "integrate(" in str(answer):
        return "unanswered"
    constants = [v for v in answer.variables() if str(v) not in POINT]
    point = POINT | {str(v): QQ((i + 2, 3)) for i, v in enumerate(constants)}
    order = len(problem.coefficients) - 1
    try:
        terms = [number(term, point) for term in problem.terms(answer)]
        rows = [[number(answer.diff(v).diff(x, i), point) for i in range(order)] for v in constants]
    except FAILURES:
        return "unanswered"
    if abs(sum(terms)) > 1e-12 * max(map(abs, terms)):
        return "wrong"
    if len(constants) != order:
        return "unanswered"
    return "right" if abs(matrix(rows).det()) > 1e-12 else "wrong"


CONTESTANTS = {"solve_closed_form": by_ore_extras, "Sage's desolve": by_sage}
SUITE = Suite(PROBLEMS, Problem(["-3*x", "1", "x"]), CONTESTANTS, verdict)
