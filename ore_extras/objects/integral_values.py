"""The values of definite integrals."""

from collections.abc import Mapping, Sequence

from sage.all import SR
from sage.symbolic.integration.integral import definite_integral

from ..constants.balls import Point
from ..constants.domain import as_formula, refuse_floats
from ..errors import InputError, InputTypeError, PoleError, UnsupportedError
from ..expressions.nodes import brief, names_in, variable_name
from ..integrals.evaluation import definite_outcome, definite_value
from ..protocols import Ball, Formula
from ..series.estimates import is_finite
from ..series.one_sided_limits import as_bound
from ..storage import reduction, restorer
from ..sums.finite.direct import exact_value
from ..sums.ranges import is_range, shown_ranges
from .evaluation import Evaluation


@restorer("posed integral")
class PosedIntegral:
    """An integral as an :class:`Evaluation` keeps it."""

    def __init__(self, f: Formula, x: Formula, lower: Formula, upper: Formula) -> None:
        self._parts = f, x, lower, upper

    def held(self) -> Formula:
        return definite_integral(*self._parts, hold=True)

    def names(self) -> set[str]:
        return set().union(*map(names_in, self._parts)) - {str(self._parts[1])}

    def is_quick(self, point: Mapping[str, Formula]) -> bool:
        return False

    def value(self, point: Mapping[str, Formula], balls: Point, digits: int) -> Ball:
        if balls:
            raise UnsupportedError(
                f"without a formula that holds on the whole ball, {min(balls)} needs an exact value"
            )
        f, x, *bounds = self._parts
        lower, upper = (b if b.is_infinity() else as_bound(exact_value(b, point)) for b in bounds)
        return definite_value(exact_value(f, {**point, str(x): x}), x, lower, upper, digits)

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("posed integral", self._parts)


def read_integral(f: object, bounds: Sequence[object]) -> tuple[Formula, Formula, Formula, Formula]:
    """The integrand, the variable and the bounds of ``evaluate_integral(f, *bounds)``."""
    triple = bounds[0] if len(bounds) == 1 else bounds
    if not isinstance(triple, tuple | list) or len(triple) != 3 or any(map(is_range, triple)):
        raise InputTypeError(_right_call(bounds))
    integrand, x = as_formula(f), SR.symbol(variable_name(triple[0]))
    refuse_floats(integrand)
    if not is_finite(integrand):
        raise PoleError(f"the integrand {brief(integrand)} is not finite")
    lower, upper = map(as_bound, triple[1:])
    if lower.has(x) or upper.has(x):
        raise InputError(f"a bound of the integral must not depend on {x}; rename the variable")
    return integrand, x, lower, upper


def _right_call(bounds: Sequence[object]) -> str:
    triples = [given for given in bounds if isinstance(given, tuple | list) and len(given) == 3]
    if not triples:
        first = bounds[0] if bounds else "x"
        x = brief(first[0] if isinstance(first, tuple | list) and first else first)
        return f"give the variable and both bounds, as in evaluate_integral(f, ({x}, 0, oo))"
    inner = shown_ranges(triples[-1:])
    if len(triples) > 1:
        return (
            f"give one range; for a multiple integral, call evaluate_integral(f, {inner}) and "
            "integrate its expression()"
        )
    advice = f"; for a sequence, call definite_integral(f, {brief(bounds[0])}, {inner})"
    call = f"only the range follows the integrand, as in evaluate_integral(f, {inner})"
    return call + advice * (not is_range(bounds[0]))


def evaluate_integral(f: object, *bounds: object) -> Evaluation:
    """
    The value of an integral: a proved formula with its conditions where one is found, and proved digits.

    INPUT:

    - ``f`` -- a formula that is D-finite, or that a standard substitution makes so
    - ``bounds`` -- a triple ``(x, lower, upper)``; or ``x, lower, upper`` as for Sage's ``integrate``

    OUTPUT: an :class:`Evaluation`. Divergence is an error.

    ALGORITHM:

    Creative telescoping [AZ1990]_.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x = var("x")
        sage: evaluate_integral(exp(-x), (x, 0, oo)).conditions()
        []
    """
    parts = read_integral(f, bounds)
    return Evaluation(definite_outcome(*parts), PosedIntegral(*parts))
