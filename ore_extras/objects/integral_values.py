"""The values of definite integrals."""

from collections.abc import Mapping, Sequence

from sage.all import SR
from sage.symbolic.integration.integral import definite_integral

from ..constants.balls import Point
from ..constants.domain import as_formula, refuse_floats
from ..errors import InputError, InputTypeError, PoleError, UnsupportedError
from ..expressions.nodes import brief, names_in, variable_name
from ..integrals.cases import assumptions_made, realness
from ..integrals.evaluation import definite_outcome, definite_value
from ..integrals.integral import Integral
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

    def __init__(
        self, f: Formula, x: Formula, lower: Formula, upper: Formula, assumed: Sequence[Formula]
    ) -> None:
        self._parts, self._assumed = (f, x, lower, upper), list(assumed)

    def held(self) -> Formula:
        return definite_integral(*self._parts, hold=True)

    def names(self) -> set[str]:
        return Integral(*self._parts).names()

    def is_quick(self, point: Mapping[str, Formula]) -> bool:
        return False

    def assumed(self) -> Sequence[Formula]:
        return self._assumed

    def value(self, point: Mapping[str, Formula], balls: Point, digits: int) -> Ball:
        if balls:
            raise UnsupportedError(
                f"without a formula that holds on the whole ball, {min(balls)} needs an exact value"
            )
        f, x, *bounds = self._parts
        try:
            f, *bounds = (g if g.is_infinity() else exact_value(g, point) for g in (f, *bounds))
        except PoleError:
            place = ", ".join(f"{name} = {brief(c, 40)}" for name, c in sorted(point.items()))
            raise PoleError(f"the integrand or a bound is undefined at {place}") from None
        return definite_value(f, x, as_bound(bounds[0]), as_bound(bounds[1]), digits)

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("posed integral", (*self._parts, self._assumed))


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


def _assumed_about(names: set[str]) -> list[Formula]:
    """Also those that have other variables, since ``t > b`` and ``b > 0`` give a sign to ``t``."""
    return [relation for relation in assumptions_made() if names_in(relation) & names]


def evaluate_integral(f: object, *bounds: object) -> Evaluation:
    """
    The value of an integral: a proved formula with its conditions where one is found, and proved digits.

    INPUT:

    - ``f`` -- a D-finite formula, or one that becomes so when a sine, a tangent, an exponential, a
      logarithm or a power of ``x`` is taken as the variable. It may have ``abs``, ``sgn`` and
      ``heaviside``. Roots and logarithms have their principal values.
    - ``bounds`` -- a triple ``(x, lower, upper)``; or ``x, lower, upper`` as for Sage's ``integrate``.
      The bounds are real or infinite, in either order, and may have variables.

    The integral is the improper one of Riemann: it must converge on each side of each singular point,
    but need not converge absolutely. Parameters are real, and the degree of an orthogonal polynomial
    is a natural number. The formula holds at every point that meets the conditions and the assumptions.
    Where several cases are possible, the one with positive parameters is preferred, and ``assume``
    chooses another.

    OUTPUT: an :class:`Evaluation`. Divergence is an error, and it is another if that is undecided.

    ALGORITHM:

    The range is cut at the singular points, and asymptotic expansions decide the convergence at each
    end, case by case in the parameters. The formula comes from an antiderivative, from Mellin
    transforms, or from the equation that creative telescoping [AZ1990]_ gives in a parameter.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, a, t = var("x a t")
        sage: evaluate_integral(x^(a - 1)*exp(-t*x), (x, 0, oo))
        gamma(a)/t^a for a > 0, t > 0
        sage: evaluate_integral(exp(t*cos(x)), x, 0, pi)
        pi*bessel_I(0, t) for real t
        sage: evaluate_integral(log(sin(x)), (x, 0, pi))
        -pi*log(2)
        sage: E = evaluate_integral(abs(x - a), (x, 0, 1)); E
        a^2 - a + 1/2 for 0 < a < 1
        sage: E.value(a=2)
        [1.50000000000000... +/- ...]
        sage: evaluate_integral(1/(x - 1)^2, (x, 0, 3))
        Traceback (most recent call last):
        ...
        DivergenceError: the integral over x diverges at x = 1
    """
    parts = read_integral(f, bounds)
    names = Integral(*parts).names()
    assumed = [*realness(names), *_assumed_about(names)]
    return Evaluation(definite_outcome(*parts), PosedIntegral(*parts, assumed))
