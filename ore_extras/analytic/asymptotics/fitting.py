"""Constants from a fit of the formal solutions to far terms. Their radii are estimates."""

from math import ceil, inf
from typing import Any

from sage.all import ComplexBallField, PolynomialRing, matrix

from ...algebra.binary_splitting import unroll
from ...constants.embedded import EmbeddedField
from ...constants.isolation import check_precision
from ...errors import UnsupportedError
from ...fields.evaluation import horner
from ...fields.polynomials import parameter_names
from ...limits import check_limit
from ...protocols import Ball
from ...sequences.terms import Terms
from ..continuation.magnitudes import most
from .growth import Growth, growths
from .thresholds import (
    BITS_PER_POWER,
    FAR_INDEX,
    FIRST_PRECISION,
    FIT_MARGIN,
    MOST_DOUBLINGS,
    NEAREST_INDEX,
)


class FarFit:
    """
    Solves for all constants at consecutive far indices, and again further out.

    Only those mean something whose solutions are not far smaller than the sequence.
    """

    def __init__(self, terms: Terms, ground: EmbeddedField, order: int) -> None:
        self._terms, self._ground, self._order = terms, ground, order
        self._known: dict[int, list[Ball]] = {}

    def ball(self, solution: Growth, bits: int) -> Ball:
        if bits not in self._known:
            self._known[bits] = self._fitted(bits)
        return self._known[bits][solution.place]

    def _fitted(self, bits: int) -> list[Ball]:
        solutions, index = self._plan(bits)
        check_limit("terms", index, "the index from which the asymptotic series can be fitted")
        powers = [solution.power for solution in solutions]
        # The columns are nearly dependent, and their entries of very different sizes.
        loss = len(solutions) ** 2 * index.bit_length() * ceil(1 + max(powers) - min(powers))
        working = bits + FIRST_PRECISION + loss
        series = [_BallSeries(solution, working) for solution in solutions]
        near, far = (self._solved(series, n, working) for n in (index, index + index // 2))
        return [
            b.add_error((FIT_MARGIN * abs(a - b) + abs(b) / 2**bits).upper())
            for a, b in zip(near, far)
        ]

    def _plan(self, bits: int) -> tuple[list[Growth], int]:
        """Series, and an index from which their last terms are small enough."""
        recurrence = self._terms.recurrence
        length, best = self._order + 3 + bits // BITS_PER_POWER, None
        for _ in range(MOST_DOUBLINGS + 1):
            solutions = growths(recurrence.equation, self._ground, length)
            index = max(_reach(solution, length, bits) for solution in solutions)
            if best and 3 * index > 2 * best[1]:
                break
            best, length = (solutions, index), 2 * length
            if index <= FAR_INDEX:
                break
        assert best
        return best[0], max(best[1], 2 * abs(recurrence.settled) + NEAREST_INDEX)

    def _solved(self, series: list["_BallSeries"], index: int, bits: int) -> list[Any]:
        balls, indices = ComplexBallField(bits), range(index, index + len(series))
        sizes = [s.front(index) for s in series]
        rows = [[s.front(n) / size * s.rest(n) for s, size in zip(series, sizes)] for n in indices]
        window = matrix(balls, len(series), 1, self._window(index, bits))
        try:
            weights = matrix(balls, rows).solve_right(window).list()
        except (ValueError, ZeroDivisionError):
            return [balls.zero().add_error(inf)] * len(series)
        return [weight / size for weight, size in zip(weights, sizes)]

    def _window(self, index: int, bits: int) -> list[Ball]:
        terms, ball = self._terms, self._ground.ball
        order, first = terms.recurrence.order, terms.recurrence.settled
        if not parameter_names(terms.field):
            return [ball(term, bits) for term in terms.values(index, index + order)]
        # Exact terms would be huge polynomials in constants such as pi.
        equation, working = terms.recurrence.equation, 2 * bits
        hopeless = 16 * (bits + (index - first) * index.bit_length() * (1 + equation.degree))
        while working < hopeless:
            ring = PolynomialRing(ComplexBallField(working), "n")
            polynomials = [ring([ball(c, working) for c in p]) for p in equation.coefficients]
            start: list[Any] = [ball(term, working) for term in terms.values(first, first + order)]
            (window,), scale = unroll(polynomials, first, index - first, [start], "the far terms")
            values: list[Any] = [term / scale for term in window]
            if max(v.rad() for v in values) * 2**bits < max(abs(v).lower() for v in values):
                return values
            check_precision(working := 4 * working)
        raise UnsupportedError(
            "the far terms cannot be told from 0, since the constants in them may be related"
        )


def _reach(solution: Growth, length: int, bits: int) -> int:
    """From where on the last few terms of a series of this length are below ``2^-bits``."""
    height = 0.0
    for drop, _, c in solution.monomials():
        if drop >= length - 2 - length // 8:
            height = max(height, (most(solution.field.ball(c, 16)) + bits) / float(drop))
    return 2 ** int(height) * ceil(8 * 2 ** (height % 1)) // 8


class _BallSeries:
    """A truncated formal solution in balls."""

    def __init__(self, solution: Growth, bits: int) -> None:
        self._solution, self._balls = solution, ComplexBallField(bits)
        self._columns: dict[int, list[Any]] = {}
        for drop, k, c in solution.monomials():
            column = self._columns.setdefault(k, [])
            column += [self._balls.zero()] * (int(drop * solution.ramification) - len(column))
            column.append(solution.field.ball(c, bits))

    def front(self, index: int) -> Any:
        solution, n, bits = self._solution, self._balls(index), self._balls.precision()
        logarithm = n.log_gamma() * solution.power + n.log() * solution.exponent.ball(bits)
        logarithm += sum(c.ball(bits) * n**p for p, c in solution.exponential.items())
        return logarithm.exp() * solution.base.ball(bits) ** index

    def rest(self, index: int) -> Any:
        n, zero = self._balls(index), self._balls.zero()
        step = (-n.log() / self._solution.ramification).exp()
        return sum(horner(c, step, zero) * n.log() ** k for k, c in self._columns.items())
