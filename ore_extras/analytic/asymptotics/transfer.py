"""
Proved constants, by singularity analysis [FO1990]_ of the generating function [DMM2023]_.

Each term of its expansion at a regular singular point ``1/base`` gives a known expansion of the
coefficients, and connection coefficients say how much of each local solution it holds.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.all import QQ, ComplexBallField, ComplexField, I, bernoulli_polynomial, factorial, prod

from ...algebra.conversions import generating_equation
from ...constants.isolation import check_precision
from ...fields.numbers import unused_name
from ...fields.polynomials import primitive
from ...protocols import Ball, Rational
from ...sequences.data import SequenceData
from ...sequences.recurrence import Recurrence
from ...sequences.terms import Terms
from ...series.local import FormalSolution, local_solutions
from ..continuation import Location, connection, read_point
from ..continuation.magnitudes import most
from ..data import FunctionData
from .growth import Growth, compare_bases, grouped, over_rationals
from .quantities import Quantity, are_equal, rational_difference
from .thresholds import (
    FIRST_PRECISION,
    HIGHEST_QUICK_ORDER,
    LARGEST_QUICK_RECURRENCE,
    QUICK_EXPONENT_BITS,
    ROUGH_PRECISION,
)

# Where a path may turn on its way to a singular point, in multiples of that point.
_DETOURS = [complex(0.53, sign * height) for height in (0.19, 0.29, 0.41) for sign in (1, -1)]


class SingularityAnalysis:
    """
    For the sequence of the ``data``, whose recurrence has these ``solutions``.

    The generating function is that of ``u(first + m)`` over a power of ``(first + 1)...(first + m)``.
    """

    def __init__(self, data: SequenceData, solutions: Sequence[Growth]) -> None:
        self._data = data
        self._power = max(solution.power for solution in solutions)
        self._solutions = [solution for solution in solutions if solution.power == self._power]
        self._first = max(0, data.terms.recurrence.settled)
        self._points = grouped(self._solutions, lambda a, b: are_equal(a.base, b.base))
        self._known: dict[tuple[int, int], tuple[list[FormalSolution], list[Ball]]] = {}
        self._bases: dict[tuple[int, int], list[FormalSolution]] = {}

    def applies_to(self, solution: Growth) -> bool:
        """Whether the origin is regular, and so is each singular point as near as this solution's."""
        if solution.power != self._power or not self._power.is_integer():
            return False
        return not any(
            other.exponential and compare_bases(other, solution) == 0 for other in self._solutions
        )

    @cached_property
    def _function(self) -> FunctionData:
        terms, first, power = self._data.terms, self._first, int(self._power)
        recurrence = terms.recurrence.shifted(first)
        m, order = terms.ring.gen(), recurrence.order

        def weight(i: int) -> Any:
            steps = range(1, i + 1) if power > 0 else range(i + 1, order + 1)
            return prod(m + first + k for k in steps) ** abs(power)

        def term(i: int) -> Any:
            return terms[first + i] / QQ(prod(range(first + 1, first + i + 1))) ** power

        weighted = [c * weight(i) for i, c in enumerate(recurrence.equation.coefficients)]
        divided = Terms(Recurrence.of(primitive(weighted), 0), 0, term)
        # Unlike that of generating_data, this equation has none of the constants of the terms.
        name = unused_name("x", terms.field.variable_names())
        equation = generating_equation(divided.recurrence.equation, name)
        return FunctionData.of(equation, 0, divided.__getitem__, self._data.presentation).least

    @property
    def is_quick(self) -> bool:
        """Whether the equation of the generating function is small, and so are its exponents."""
        equation = self._data.terms.recurrence.equation
        if equation.order + equation.degree > LARGEST_QUICK_RECURRENCE:
            return False
        if any(
            most(g.exponent.ball(ROUGH_PRECISION)) > QUICK_EXPONENT_BITS for g in self._solutions
        ):
            return False
        return self._function.equation.order <= HIGHEST_QUICK_ORDER

    def ball(self, solution: Growth, bits: int) -> Ball:
        """
        The constant of a solution to which this applies.

        That is so if the function is analytic at the nearer singular points.
        """
        point = next(group[0] for group in self._points if solution in group)
        turn = self._turn(point)
        if (point.place, bits) not in self._known:
            end = Location.of(point.field, ~point.base_element)
            vertices = [read_point(turn[0] + I * turn[1]), end] if turn else [end]
            self._known[point.place, bits] = connection(self._function, vertices, bits)
        basis, coordinates = self._known[point.place, bits]
        balls = ComplexBallField(bits)
        base = point.base.ball(bits)
        base = balls(base.real()) if point.base.is_real else base
        # This is log(x - 1/base) - log(1 - base*x), with principal values, on the last segment.
        last = balls(*turn) if turn else balls.zero()
        branch = (last - ~base).log() - (1 - base * last).log()
        # The solution, over factorial(n)^power, has the exponent -1 - wanted.
        target = solution.exponent.plus(1 - self._power)
        total = balls.zero()
        for reached, coordinate in zip(basis, coordinates, strict=True):
            local = _counterpart(reached, self._basis(point, 0))
            depth = rational_difference(Quantity.of(local.field, -local.exponent), target, 1)
            if depth is None or depth < 0 or coordinate.is_zero():
                continue
            if len(local.terms) <= depth:
                local = _counterpart(reached, self._basis(point, int(depth)))
            transferred = coefficient_of(local, int(depth), solution.logs, self._first, branch)
            total += balls(coordinate) * transferred
        return total / base**self._first / balls(self._first + 1).gamma() ** int(self._power)

    def _basis(self, point: Growth, order: int) -> list[FormalSolution]:
        """The canonical one, over the field of the base, in which its exponents can be compared."""
        if (point.place, order) not in self._bases:
            equation, where = self._function.equation, (point.field, ~point.base_element)
            equation = over_rationals(equation) or equation
            self._bases[point.place, order] = local_solutions(equation, *where, order)
        return self._bases[point.place, order]

    def _turn(self, point: Growth) -> tuple[Rational, Rational] | None:
        """A vertex that keeps the path to ``1/point.base`` off the nearer singular points, if any."""
        numbers = ComplexField(ROUGH_PRECISION)

        def place(solution: Growth) -> Any:
            return ~numbers(solution.base.ball(ROUGH_PRECISION).mid())

        end, firsts = place(point), [group[0] for group in self._points]
        nearer = [place(g) for g in firsts if compare_bases(g, point) == 1]
        if not nearer:
            return None

        def clearance(vertex: Any) -> Any:
            # A last segment near the horizontal would put the logarithm on its cut.
            slant = abs((vertex - end).imag() / end) * 8
            distances = (
                _distance(z, *segment) / abs(z - foot)
                for segment, foot in (((0 * end, vertex), 0), ((vertex, end), end))
                for z in nearer
                if z != end
            )
            return min([slant, *distances])

        best = max(
            (ComplexField(12)(end * numbers(z)) for z in _DETOURS),
            key=lambda z: clearance(numbers(z)),
        )
        return best.real().exact_rational(), best.imag().exact_rational()


def _counterpart(local: FormalSolution, basis: list[FormalSolution]) -> FormalSolution:
    """A solution as it stands in the canonical basis over another field."""
    found, bits = [y for y in basis if y.log_power == local.log_power], FIRST_PRECISION
    while len(found) > 1:
        exponent = local.field.ball(local.exponent, bits)
        found = [y for y in found if y.field.ball(y.exponent, bits).overlaps(exponent)]
        check_precision(bits := 4 * bits)
    return found[0]


def _distance(z: Any, start: Any, end: Any) -> Any:
    """From a point to a segment."""
    along = min(1, max(0, ((z - start) / (end - start)).real()))
    return abs(z - start - along * (end - start))


def coefficient_of(local: FormalSolution, depth: int, logs: int, first: int, branch: Any) -> Ball:
    """
    The coefficient of ``n^(-1 - e - depth) * log(n)^logs`` in that of ``x^(n - first)`` in a local
    solution with the exponent ``e``, but for the power of the base.

    A power of ``log(t)`` is a derivative by the exponent, so all is a series in a change ``d`` of it.
    The coefficient of ``x^m`` in ``(1 - x)^e`` is ``gamma(m - e)/(gamma(-e) * m!)``.
    """
    balls, rows = branch.parent(), local.terms[: depth + 1]
    bits, length = balls.precision(), max(map(len, rows)) - logs
    if length <= 0:
        return balls.zero()
    exponent = balls["d"].gen() + local.field.ball(local.exponent, bits)
    front = (exponent * branch)._exp_series(length) * _reciprocal_gamma(-exponent, length)
    ratio = _gamma_ratio(-exponent - first, 1 - first, depth, length)
    series = [front._mul_trunc_(c, length) for c in ratio]
    total = balls.zero()
    for row in rows:
        for k, c in enumerate(row[logs:]):
            if c:
                total += local.field.ball(c, bits) * factorial(k + logs) * series[-1][k]
        # To the next exponent: a factor -(e + 1)/(n - first - e - 1), and one of exp(branch).
        exponent += 1
        step, series[:] = -exponent * branch.exp(), series[:-1]
        for j in range(1, len(series)):
            series[j] += (exponent + first)._mul_trunc_(series[j - 1], length)
        series = [step._mul_trunc_(c, length) for c in series]
    return total * (-1) ** logs / factorial(logs)


def _reciprocal_gamma(argument: Any, length: int) -> Any:
    """As a series. Its value is exactly 0 at a pole."""
    if length == 1:
        return argument.parent()(argument[0].rgamma())
    front = argument.parent().one()
    while not argument[0].real() > 1:
        front, argument = front._mul_trunc_(argument, length), argument + 1
    return front._mul_trunc_(argument._gamma_series(length).inverse_series_trunc(length), length)


def _gamma_ratio(top: Any, bottom: int, depth: int, length: int) -> list[Any]:
    """The coefficients of the powers of ``1/n`` in ``gamma(n + top)/gamma(n + bottom)``, from 1 on."""
    ring, x = top.parent(), QQ["x"].gen()
    slopes, series = [], [ring.one()]
    for k in range(1, depth + 1):
        polynomial, value = bernoulli_polynomial(x, k + 1), ring.zero()
        for c in reversed((polynomial - polynomial(bottom)).list()):
            value = value._mul_trunc_(top, length) + c
        slopes.append(value * QQ(((-1) ** (k + 1), k + 1)))
        products = (a._mul_trunc_(b, length) for a, b in zip(slopes, reversed(series)))
        series.append(sum(products, ring.zero()) * QQ((1, k)))
    return series
