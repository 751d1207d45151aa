"""Sums a local series term by term in fixed point, with the bound of its majorant on the errors."""

from math import ceil, inf, log2

from .integer_steps import IntegerSteps
from .magnitudes import TooWide, log_sum, spread, widened
from .majorants import Majorant
from .terms import Term


def fixed_point_sums(
    steps: IntegerSteps,
    majorant: Majorant,
    windows: list[list[Term]],
    tolerances: list[float],
    first: int,
    count: int,
) -> list[list[Term]]:
    """
    For each window, the sums of ``binomial(n, k) * U[n] * h^n`` over ``n >= first``, for ``k < count``.

    Each has an error of about 2 to its tolerance, beside that of its window. The coordinates must be
    real and imaginary parts. Then rounding towards zero lowers the norm of a term, so that the terms
    end in zeros; and these solve the recurrence exactly, so the bound on errors covers the tail.
    """
    sign, is_complex = steps.coordinates.sign, steps.coordinates.degree == 2
    columns, plans = [], []
    for window, tolerance in zip(windows, tolerances):
        balls = [c for term in window for c in term]
        if (radius := max(map(spread, balls))) == inf:
            raise TooWide
        shift = ceil(-tolerance)
        real = [(c.real() << shift).mid().round() for c in balls]
        is_real = not is_complex and all(c.imag().is_zero() for c in balls)
        imaginary = [] if is_real else [sign * (c.imag() << shift).mid().round() for c in balls]
        if is_complex:
            columns.append([part for pair in zip(real, imaginary) for part in pair])
        else:
            columns += [real] if is_real else [real, imaginary]
        plans.append((balls[0].parent(), shift, is_real, log_sum([radius + shift, 0])))
    stop, rows = steps.kernel.rounded(columns, first, count)
    gains, totals, results = majorant.errors(first, stop, count), iter(rows), []
    for field, shift, is_real, error in plans:
        row = next(totals)
        if is_complex:
            sums = [field(a, sign * b) for a, b in zip(row[::2], row[1::2])]
        else:
            sums = [field(a) for a in row] if is_real else list(map(field, row, next(totals)))
        # A coefficient is rounded by less than 2, and the norm adds up those of a term.
        errors = [log_sum([old + error, new + 1]) + log2(steps.depth) for old, new in gains]
        results.append(
            [
                [
                    widened(c, error, is_real) << -shift
                    for c in sums[k * steps.depth :][: steps.depth]
                ]
                for k, error in enumerate(errors)
            ]
        )
    return results
