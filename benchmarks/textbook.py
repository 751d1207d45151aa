"""Counts the right, wrong and missing answers of ``evaluate_sum`` and of Sage's ``sum``."""

import argparse
from collections import Counter
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import sage.all
from sage.all import QQ, SR, ComplexField, sage_eval

import ore_extras

from .measuring import Measurement, measure

VARIABLES = {name: SR.var(name) for name in "abckmntx"}
k = VARIABLES["k"]
NUMBERS = {"a": QQ("1/3"), "b": QQ("2/7"), "c": QQ("9/2"), "t": QQ("2/5"), "x": QQ("3/7")}
POINTS = [NUMBERS | {"m": m, "n": n} for m, n in ((1, 1), (2, 2), (2, 5), (3, 8))]


class Problem(NamedTuple):
    """A sum over ``k``. A finite one is added up; a series has the ``value`` of the tables."""

    summand: str
    lower: str
    upper: str
    value: str | None = None


DIVERGES = "diverges"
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


def read(text: str) -> Any:
    return SR(sage_eval(text, locals=VARIABLES))


def by_ore_extras(*arguments: Any) -> Any:
    return ore_extras.evaluate_sum(*arguments).expression()


def by_sage(*arguments: Any) -> Any:
    return sage.all.sum(*arguments)


def prepared(summation: Callable[..., Any], index: int) -> Callable[[], Any]:
    """The index -1 pays for lazy imports. Maxima is told the ranges that it would ask for."""
    problem = PROBLEMS[index] if index >= 0 else Problem("1/(k*3^k)", "1", "oo")
    summand, lower, upper = map(read, problem[:3])
    if summation is by_sage and index >= 0:
        for name in "abtx":
            sage.all.assume(VARIABLES[name] > 0, VARIABLES[name] < 1)
        m, n, c = (VARIABLES[name] for name in "mnc")
        sage.all.assume(m, n, "integer")
        sage.all.assume(m > 0, n > 0, n >= m, c > 2)

    def call() -> Any:
        try:
            return summation(summand, k, lower, upper)
        except (ArithmeticError, RuntimeError, TypeError, ValueError) as error:
            return error

    return call


def number(formula: Any, point: dict[str, Any]) -> Any:
    return ComplexField(100)(formula.subs({VARIABLES[name]: v for name, v in point.items()}).n(100))


def reference(problem: Problem, point: dict[str, Any]) -> Any:
    if problem.value is not None:
        return number(read(problem.value), point)
    first, last = (int(number(read(end), point).real()) for end in problem[1:3])
    return sum(number(read(problem.summand), point | {"k": i}) for i in range(first, last + 1))


def verdict(problem: Problem, answer: Any) -> str:
    """A formula without a value at one of the points is no answer."""
    if isinstance(answer, Exception) or answer.is_infinity():
        if isinstance(answer, Exception) and "diverge" not in str(answer):
            return "unanswered"
        return "right" if problem.value == DIVERGES else "wrong"
    if "sum(" in str(answer):
        return "unanswered"
    if problem.value == DIVERGES:
        return "wrong"
    try:
        values = [number(answer, point) for point in POINTS]
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return "unanswered"
    pairs = zip(values, (reference(problem, point) for point in POINTS))
    return "right" if all(abs(u - v) <= 1e-12 * (1 + abs(v)) for u, v in pairs) else "wrong"


def summary(runs: list[Measurement]) -> str:
    counts = Counter(run.answer if run.seconds else "unanswered" for run in runs)
    times = [run.seconds for run in runs if run.seconds]
    tally = ", ".join(f"{counts[word]} {word}" for word in ("right", "wrong", "unanswered"))
    return f"{tally}; median {median(times):.3g} s, longest {max(times):.3g} s"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.textbook", description=__doc__)
    parser.add_argument("--alone", action="store_true", help="leave out Sage's sum")
    contestants = {"evaluate_sum": by_ore_extras, "Sage's sum": by_sage}
    names = list(contestants)[: 1 if parser.parse_args().alone else None]
    runs: dict[str, list[Measurement]] = {name: [] for name in names}
    for index, problem in enumerate(PROBLEMS):
        print(f"{problem.summand}, from {problem.lower} to {problem.upper}:")
        for name in names:
            contestant, judge = partial(prepared, contestants[name]), partial(verdict, problem)
            runs[name].append(run := measure(contestant, -1, index, 30, 8, judge))
            print(f"    {name}: {run.answer}", f"in {run.seconds:.3g} s" if run.seconds else "")
    for name in names:
        print(f"{name}: {summary(runs[name])}")


if __name__ == "__main__":
    main()
