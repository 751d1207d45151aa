"""Whether an equation holds, as far as the first terms of a sequence can show."""

from collections.abc import Sequence
from typing import Any

from ..equations.equation import DERIVATION, SHIFT, Equation


def fits(equation: Equation, terms: Sequence[Any], first: int = 0) -> bool:
    """
    Whether every condition holds that later terms have no part in.

    The terms of a recurrence begin at the index ``first``, and those of a series at 0.
    """
    coefficients, ring, count = equation.coefficients, equation.ring, len(terms)
    if equation.kind == SHIFT:
        indices = map(ring.base_ring(), range(first, first + count - equation.order))
        return not any(
            sum(c(n) * term for c, term in zip(coefficients, terms[i : i + len(coefficients)]))
            for i, n in enumerate(indices)
        )
    series = ring(list(terms))
    if equation.kind == DERIVATION:
        # The next term first shows this much earlier, or later, than its index.
        precision = count - max(i - c.valuation() for i, c in enumerate(coefficients) if c)
        total = ring.zero()
        for c in coefficients:
            total, series = total + _product(c, series, precision), series.derivative()
        return not total
    # A change of the later terms is multiplied by the derivative with respect to the series.
    slope = _value([i * c for i, c in enumerate(coefficients)][1:], series, count)
    return not _value(coefficients, series, count + min(slope.valuation(), count))


def _value(coefficients: Sequence[Any], series: Any, precision: int) -> Any:
    total = series.parent().zero()
    for c in reversed(coefficients):
        total = _product(total, series, precision) + c
    return total.truncate(precision)


def _product(a: Any, b: Any, precision: int) -> Any:
    return a._mul_trunc_(b, precision) if a and b and precision > 0 else a.parent().zero()
