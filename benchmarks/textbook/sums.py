"""Finite and infinite sums, for ``evaluate_sum`` and Sage's ``sum``."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import sage.all
from sage.all import QQ

import ore_extras

from .scoring import DIVERGES, VARIABLES, Suite, judged_value, number, read

k = VARIABLES["k"]
NUMBERS = {"a": QQ("1/3"), "b": QQ("2/7"), "c": QQ("9/2"), "t": QQ("2/5"), "x": QQ("3/7")}
POINTS = [NUMBERS | {"m": m, "n": n} for m, n in ((1, 1), (2, 2), (2, 5), (3, 8))]


class Problem(NamedTuple):
    """A sum over ``k``. A finite one is added up; a series has the ``value`` of the tables."""

    summand: str
    lower: str
    upper: str
    value: str | None = None


PROBLEMS = [
    Problem("1/k", "1", "n"),
    Problem("k*harmonic_number(k)", "1", "n"),
    Problem("harmonic_number(k)^3", "1", "n"),
    Problem("harmonic_number(k)/k", "1", "n"),
    Problem("(-1)^k*binomial(n, k)/k^2", "1", "n"),
    Problem("binomial(n, k)^2*harmonic_number(k)", "0", "n"),
    Problem("cos(k*x)", "0", "n"),
    Problem("k*binomial(n, k)^2", "0", "n"),
    Problem("(-1)^k*binomial(2*n, k)^3", "0", "2*n"),
    Problem("binomial(n, k)/(k + 1)", "0", "n"),
    Problem("binomial(n + k, k)/2^k", "0", "n"),
    Problem("k^2", "m", "n"),
    Problem("binomial(k, m)", "m", "n"),
    Problem("binomial(n, k)*binomial(m, k)", "0", "m"),
    Problem("binomial(n, k)*binomial(k, m)", "m", "n"),
    Problem("(-1)^k*binomial(n, k)", "0", "m"),
    Problem("k^2*x^k", "0", "oo", "x*(1 + x)/(1 - x)^3"),
    Problem("exp(-a*k)", "0", "oo", "1/(1 - exp(-a))"),
    Problem("1/(k*(2*k + 1)*(k + 2))", "1", "oo", "13/12 - 4/3*log(2)"),
    Problem("factorial(4*k)/factorial(4*k + 4)", "0", "oo", "log(2)/4 - pi/24"),
    Problem("1/(2*k + 1)^4", "0", "oo", "pi^4/96"),
    Problem("1/(k^2 + a^2)", "-oo", "oo", "pi*coth(pi*a)/a"),
    Problem("(-1)^k/(3*k + 1)", "0", "oo", "log(2)/3 + pi/(3*sqrt(3))"),
    Problem("(-1)^k/(2*k + 1)^2", "0", "oo", "catalan"),
    Problem("k^3/factorial(k)", "0", "oo", "5*e"),
    Problem("x^(3*k)/factorial(3*k)", "0", "oo", "(e^x + 2*e^(-x/2)*cos(sqrt(3)*x/2))/3"),
    Problem("1/(k^2*binomial(2*k, k))", "1", "oo", "pi^2/18"),
    Problem("(-1)^(k + 1)/(k^3*binomial(2*k, k))", "1", "oo", "2*zeta(3)/5"),
    Problem("binomial(2*k, k)/((k + 1)*4^k)", "0", "oo", "2"),
    Problem(
        "rising_factorial(a, k)*rising_factorial(b, k)/(rising_factorial(c, k)*factorial(k))",
        "0",
        "oo",
        "gamma(c)*gamma(c - a - b)/(gamma(c - a)*gamma(c - b))",
    ),
    Problem("binomial(n + k, k)*x^k", "0", "oo", "(1 - x)^(-n - 1)"),
    Problem("x^k/factorial(k)^2", "0", "oo", "bessel_I(0, 2*sqrt(x))"),
    Problem("legendre_P(k, x)*t^k", "0", "oo", "1/sqrt(1 - 2*x*t + t^2)"),
    Problem("hermite(k, x)*t^k/factorial(k)", "0", "oo", "exp(2*x*t - t^2)"),
    Problem("sin(k*x)/k", "1", "oo", "(pi - x)/2"),
    Problem("harmonic_number(k)*x^k/(k + 1)", "1", "oo", "log(1 - x)^2/(2*x)"),
    Problem("harmonic_number(k)/(k^2*2^k)", "1", "oo", "zeta(3) - pi^2*log(2)/12"),
    Problem("harmonic_number(k)^2/k^2", "1", "oo", "17*pi^4/360"),
    Problem("1/k", "1", "oo", DIVERGES),
    Problem("(-1)^k", "0", "oo", DIVERGES),
]


def by_ore_extras(problem: Problem) -> Callable[[], Any]:
    summand, lower, upper = map(read, problem[:3])
    return lambda: ore_extras.evaluate_sum(summand, k, lower, upper).expression()


def by_sage(problem: Problem) -> Callable[[], Any]:
    """Maxima is told the ranges that it would ask for."""
    summand, lower, upper = map(read, problem[:3])
    sage.all.forget()
    for name in "abtx":
        sage.all.assume(VARIABLES[name] > 0, VARIABLES[name] < 1)
    m, n, c = (VARIABLES[name] for name in "mnc")
    sage.all.assume(m, n, "integer")
    sage.all.assume(m > 0, n > 0, n >= m, c > 2)
    return partial(sage.all.sum, summand, k, lower, upper)


def reference(problem: Problem, point: dict[str, Any]) -> Any:
    if problem.value is not None:
        return number(read(problem.value), point)
    first, last = (int(number(read(end), point).real()) for end in problem[1:3])
    return sum(number(read(problem.summand), point | {"k": i}) for i in range(first, last + 1))


def verdict(problem: Problem, answer: Any) -> str:
    values = None if problem.value == DIVERGES else (reference(problem, p) for p in POINTS)
    return judged_value(answer, POINTS, values)


CONTESTANTS = {"evaluate_sum": by_ore_extras, "Sage's sum": by_sage}
SUITE = Suite(PROBLEMS, Problem("1/(k*3^k)", "1", "oo"), CONTESTANTS, verdict)
