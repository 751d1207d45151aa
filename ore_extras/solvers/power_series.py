"""Power series solutions at 0, at an ordinary or a singular point."""

from ..algebra.bands import band_of
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..algebra.local import natural_roots
from ..errors import InputError
from ..limits import check_limit
from ..protocols import Nested
from .back_substitution import solve_banded
from .polynomial import Pair, Sides, lifted_problem


def series_solutions(
    equation: Equation, precision: int, right_sides: Sides = (), known: int | None = None
) -> tuple[list[Pair[Nested]], int]:
    """
    A basis of the pairs of a truncated series and constants, and the precision of the series.

    That is at least ``precision``, and high enough to show the leading term of every solution of
    the homogeneous equation. The right sides lie in ``K(v)``, and hold up to the order ``known``.
    """
    form, coefficients, rights, common = lifted_problem(equation, right_sides)
    band = band_of(Derivation.on(form.ring), form, [c * common for c in coefficients])
    bottom = band.top - len(band.diagonals) + 1
    size = max([precision, *(root + 1 for root in natural_roots(form, band.diagonals[-1]))])
    check_limit("degree", size, "the precision of a series, or the highest exponent at its point,")
    rows = max(size + bottom, 0)
    if known is not None and known + form.lower(common).valuation() < rows:
        raise InputError(f"the right side has precision {known}, but {rows} terms of it are needed")
    # The sweep runs from the last unknown down, so the unknowns and the rows are reversed.
    table = [form.values(diagonal, size)[::-1] for diagonal in reversed(band.diagonals)]
    zeros = [form.scalars.zero()] * rows
    sides = [(form.coefficients(right) + zeros)[:rows][::-1] for right in rights]
    pairs, shown = [], precision
    for y, constants in solve_banded(form, table, 0, sides):
        series = form.lower(form.assemble([form.scalars.zero()] * (size - len(y)) + y[::-1]))
        constants = [form.constant(c) for c in constants]
        if not any(constants):
            shown = max(shown, size - len(y) + 1)
        unit = ~next(filter(None, reversed(constants)), form.constant(y[-1] if y else 1))
        pairs.append((series * unit, tuple(c * unit for c in constants)))
    homogeneous = [pair for pair in pairs if not any(pair[1])]
    pairs = homogeneous[::-1] + pairs[len(homogeneous) :]
    return [(series.truncate(shown), constants) for series, constants in pairs], shown
