"""Definite integrals, for ``evaluate_integral`` and Sage's ``integrate``."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import sage.all
from sage.all import QQ

import ore_extras

from .scoring import DIVERGES, VARIABLES, Suite, judged_value, number, read

x = VARIABLES["x"]
POINTS = [
    {"a": QQ("5/3"), "b": QQ("1/5"), "t": QQ("3/4"), "n": 4},
    {"a": QQ("2/7"), "b": QQ("9/4"), "t": QQ("1/3"), "n": 1},
]


class Problem(NamedTuple):
    """An integral over ``x``, with the ``value`` of the tables."""

    integrand: str
    lower: str
    upper: str
    value: str


PROBLEMS = [
    Problem("exp(-a*x^2)*cos(t*x)", "0", "oo", "sqrt(pi/a)*exp(-t^2/(4*a))/2"),
    Problem("x^(a - 1)*exp(-t*x)", "0", "oo", "gamma(a)/t^a"),
    Problem("x^a*(1 - x)^b", "0", "1", "gamma(a + 1)*gamma(b + 1)/gamma(a + b + 2)"),
    Problem("x^(t - 1)/(1 + x)", "0", "oo", "pi/sin(pi*t)"),
    Problem("exp(-t*x)*bessel_J(0, a*x)", "0", "oo", "1/sqrt(a^2 + t^2)"),
    Problem("cos(t*x)/(1 + x^2)", "0", "oo", "pi*exp(-t)/2"),
    Problem("sin(x)/x", "0", "oo", "pi/2"),
    Problem("sin(x^2)", "0", "oo", "sqrt(pi/8)"),
    Problem("(exp(-a*x) - exp(-t*x))/x", "0", "oo", "log(t/a)"),
    Problem("exp(-x^2 - t^2/x^2)", "0", "oo", "sqrt(pi)*exp(-2*t)/2"),
    Problem("log(1 + t^2*x^2)/(1 + x^2)", "0", "oo", "pi*log(1 + t)"),
    Problem("x*exp(-a*x^2)*bessel_J(0, t*x)", "0", "oo", "exp(-t^2/(4*a))/(2*a)"),
    Problem("x^(a - 1)*bessel_K(0, x)", "0", "oo", "2^(a - 2)*gamma(a/2)^2"),
    Problem("sqrt((1 - t*x^2)/(1 - x^2))", "0", "1", "elliptic_ec(t)"),
    Problem("cos(t*x)/sqrt(1 - x^2)", "-1", "1", "pi*bessel_J(0, t)"),
    Problem("exp(t*cos(x))", "0", "pi", "pi*bessel_I(0, t)"),
    Problem("1/(1 + t*cos(x))", "0", "2*pi", "2*pi/sqrt(1 - t^2)"),
    Problem("legendre_P(n, x)^2", "-1", "1", "2/(2*n + 1)"),
    Problem("hermite(n, x)^2*exp(-x^2)", "-oo", "oo", "sqrt(pi)*2^n*factorial(n)"),
    Problem("exp(-x^2)*erf(x + a)", "-oo", "oo", "sqrt(pi)*erf(a/sqrt(2))"),
    Problem("log(x)*log(1 - x)/sqrt(x)", "0", "1", "16 - pi^2 - 8*log(2)"),
    Problem("x^3/(exp(x) - 1)", "0", "oo", "pi^4/15"),
    Problem("log(sin(x))", "0", "pi/2", "-pi*log(2)/2"),
    Problem("x*bessel_K(0, x)^4", "0", "oo", "7*zeta(3)/8"),
    Problem(
        "x*bessel_J(1, t*x)*bessel_I(1, t*x)*bessel_Y(0, x)*bessel_K(0, x)",
        "0",
        "oo",
        "-log(1 - t^4)/(2*pi*t^2)",
    ),
    Problem("1/(x - 1)^2", "0", "3", DIVERGES),
    Problem("bessel_J(0, x)^2", "0", "oo", DIVERGES),
]


def _assumed(problem: Problem) -> list[Any]:
    """Both are told the ranges of the parameters."""
    a, b, n, t = (VARIABLES[name] for name in "abnt")
    sage.all.forget()
    sage.all.assume(n, "integer")
    sage.all.assume(a > 0, b > 0, n >= 0, t > 0, t < 1)
    integrand, lower, upper = map(read, problem[:3])
    return [integrand, x, lower, upper]


def by_ore_extras(problem: Problem) -> Callable[[], Any]:
    arguments = _assumed(problem)
    return lambda: ore_extras.evaluate_integral(*arguments).expression()


def by_sage(problem: Problem) -> Callable[[], Any]:
    return partial(sage.all.integrate, *_assumed(problem))


def verdict(problem: Problem, answer: Any) -> str:
    values = None if problem.value == DIVERGES else [number(read(problem.value), p) for p in POINTS]
    return judged_value(answer, POINTS, values)


CONTESTANTS = {"evaluate_integral": by_ore_extras, "Sage's integrate": by_sage}
SUITE = Suite(PROBLEMS, Problem("x^2*exp(-3*x)", "0", "oo", "2/27"), CONTESTANTS, verdict)
