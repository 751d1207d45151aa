"""
The integral near an end, from an expansion of the integrand.

The terms of the expansion have an antiderivative in closed form, up to remainders that are bounded
and absolutely integrable. As the integral converges, this antiderivative has a limit at the end. Its
terms are distinct monomials ``exp(q) s^a L^d``, none of them constant. So those that do not tend to zero
have the coefficient zero, whatever their balls say, and the limit is zero.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import ceil, floor, inf
from typing import NamedTuple

from sage.all import QQ, SR, infinity

from ...analytic.continuation.magnitudes import balls_of
from ...errors import DivergenceError
from ...expressions.nodes import integer_in
from ...protocols import Ball, BallField, Formula, Rational
from . import thresholds
from .expanding import EndExpander
from .expansions import EndExpansion, Frame, Ramified, no_bound
from .models import Models
from .scales import Scale, Scales, TooFar, TooShort
from .trees import Subformula, constant_ball, short_piece


class RangeEnd(NamedTuple):
    """A finite ``point``, or ``None``; and the sign of the way from it into the range."""

    point: Formula | None
    inward: int

    def at(self, level: float) -> Formula:
        """At the distance of this level, or at its inverse from zero."""
        if self.point is None:
            return SR(-self.inward / _distance(level))
        return self.point + self.inward * _distance(level)

    def __str__(self) -> str:
        return str(self.inward * -infinity if self.point is None else self.point)


def _distance(level: float) -> Rational:
    """About ``2^-level``, and a number whose inverse has few bits."""
    return QQ(2) ** -floor(level) / (1 + QQ(level % 1))


def _slow_scales(expansion: EndExpansion) -> list[Scale]:
    """Their series by parts serve only so near to the end that faster waves exhaust the quadrature."""
    reach = expansion.frame.models.reach
    rates = {s: s.q[0][1].ball / reach ** s.q[0][0] for s in expansion.terms if s.q}
    return [
        scale
        for scale, own in rates.items()
        if len(scale.q) == 1
        and scale.d.ball.is_zero()
        and any(thresholds.SLOWNESS * abs(own) < abs(rate.imag()) for rate in rates.values())
    ]


class _Antiderivative:
    """Of an expansion. Its ``remainders`` are ``(M, scale, k)``, for a size of ``M * scale * s^k``."""

    def __init__(self, expansion: EndExpansion) -> None:
        self.frame, self.remainders = expansion.frame, list[tuple[Ball, Scale, int]]()
        self._terms: list[tuple[Scale, dict[int, Ball]]] = []
        # The terms of the integrand whose integrals are incomplete gamma functions.
        self._gammas: list[tuple[Scale, int, Ball]] = []
        # Those whose integrals are exponential integrals, and the scales that may have such terms.
        self._exponentials: list[tuple[Scale, int, Ball]] = []
        self._slow = _slow_scales(expansion)
        self._must_vanish: list[Ball] = []
        for scale, model in expansion.terms.items():
            terms = dict(enumerate(model.polynomial.list(), model.low))
            if model.order < inf:
                self.remainders.append((model.error, scale, int(model.order)))
            if scale.exponential_trend() > 0:
                self._must_vanish += terms.values()
            elif scale.q:
                order, lower = int(min(model.order, model.low + self.frame.models.terms)), scale
                while terms := self._by_parts(lower, terms, order):
                    lower = self._lowered(lower)
            else:
                self._of_powers(scale, terms)
        for _, scale, k in self.remainders:
            if (
                (trend := scale.exponential_trend()) >= 0 and not scale.a.ball.real() + k + 1 > 0
            ) or trend > 0:
                raise TooFar if trend > 0 else TooShort
        if not all(ball.contains_zero() for ball in self._must_vanish):
            raise DivergenceError("the integral diverges")

    def _lowered(self, scale: Scale) -> Scale:
        return scale._replace(d=self.frame.scales.constant(scale.d.formula - 1))

    def _add(self, scale: Scale, terms: dict[int, Ball]) -> None:
        while terms and scale.trend(k := min(terms)) >= 0:
            self._must_vanish.append(terms.pop(k))
        self._terms.append((scale, terms))

    def _of_powers(self, scale: Scale, terms: dict[int, Ball]) -> None:
        scales, a, d = self.frame.scales, scale.a.ball, scale.d.ball
        if scale.a is scales.zero and -1 in terms:
            raised = scale._replace(d=scales.constant(scale.d.formula + 1))
            if raised.d is scales.zero:
                self._must_vanish.append(terms.pop(-1))
            else:
                self._add(raised, {0: -terms.pop(-1) / (d + 1)})
        if (integer_in(scale.d.formula) or -1) < 0 and scale.d is not scales.zero:
            self._gammas += [(scale, k, c) for k, c in terms.items() if scale.trend(k + 1) < 0]
            self._must_vanish += [c for k, c in terms.items() if scale.trend(k + 1) >= 0]
            return
        found = {k + 1: c / (a + k + 1) for k, c in terms.items()}
        if scale.d is not scales.zero:
            self._of_powers(self._lowered(scale), {k - 1: d * c for k, c in found.items()})
        self._add(scale, found)

    def _by_parts(self, scale: Scale, terms: dict[int, Ball], order: int) -> dict[int, Ball]:
        """Integrates ``exp(q)`` again and again. What it returns is left, with one logarithm less."""
        models, (top, first), others = self.frame.models, scale.q[0], scale.q[1:]
        left, found = defaultdict(models.field.zero, terms), dict[int, Ball]()
        inverse = ~(-top * first.ball)
        for k in range(min(terms, default=order), order):
            if scale in self._slow and scale.trend(k + top + 1) < 0:
                self._exponentials += [(scale, *term) for term in left.items()]
                left.clear()
                break
            if not (c := left.pop(k, models.field.zero())).is_zero():
                found[j := k + top + 1] = c = c * inverse
                left[j - 1] -= c * (scale.a.ball + j)
                for i, coefficient in others:
                    left[j - i - 1] += c * coefficient.ball * i
        if left:
            sizes = (c.above_abs() * models.reach ** (k - order) for k, c in left.items())
            self.remainders.append((sum(sizes, models.no_error), scale, order))
        self._add(scale, found)
        d = scale.d.ball
        return {} if d.is_zero() else {j - 1: c * d for j, c in found.items()}

    def error(self, s: Ball) -> Ball | None:
        """The integrals of the remainders: each falls at least like a power, by ``Scale.decay``."""
        total = 0 * s
        for size, scale, k in self.remainders:
            try:
                rate = scale.decay(k + 1, s)
            except TooFar:
                return None
            if not rate > 0:
                return None
            total += size * scale.value(k + 1, s).above_abs() / rate
        return total

    def value(self, point: Callable[[BallField], Ball]) -> Ball:
        """At the ``s`` that the function gives in any precision."""
        field = self.frame.models.field
        total, s = field.zero(), point(field)
        for scale, terms in self._terms:
            if terms:
                powers = range(min(terms), max(terms) + 1)
                polynomial = self.frame.models.ring([terms.get(k, 0) for k in powers])
                total += scale.value(powers[0], s) * polynomial(total.parent()(s))
        for scale, k, c in self._gammas:
            b, d = scale.a.ball + k + 1, scale.d.ball + 1
            total += c * d.gamma(-b * s.log()) / b**d
        for scale, k, c in self._exponentials:
            fine, ((top, rate),) = balls_of(thresholds.SLOW_SHARE * field.precision()), scale.q
            b, s = constant_ball(scale.a.formula, fine) + k + 1, fine(point(fine))
            z = -constant_ball(rate.formula, fine) / s**top
            total += c * field(s**b * z.exp_integral_e(b / top + 1)) / top
        return total


class EndIntegral:
    """The integral of a formula from an end to a point near it."""

    def __init__(self, tree: Subformula, end: RangeEnd, bits: int, field: BallField) -> None:
        self.tree, self.end, self.bits, self.field = tree, end, bits, field
        self._scales, self._rewritten = Scales(field), dict[object, Subformula | None]()
        # The distance from the end, or the inverse of that from zero, is s to this power.
        self._index = 1

    def _small(self, level: float, field: BallField | None = None) -> Ball:
        return (field or self.field)(_distance(level)).real() ** QQ((1, self._index))

    def _expansion(self, level: float, terms: int) -> EndExpansion:
        """Of the integrand times the modulus of the derivative of the variable."""
        models, (point, inward) = (
            Models(self.field, self._small(level), terms * self._index),
            self.end,
        )
        frame = Frame(models, self._scales, thresholds.RAMIFICATION // self._index)
        if point is None:
            power, x = -self._index, frame.constant(-inward, None, -self._index)
        else:
            power, x = (
                self._index,
                frame.constant(point) + frame.constant(inward, None, self._index),
            )
        sample = constant_ball(self.end.at(level + 1), balls_of(self.field.precision() + 2 * level))
        expansion = EndExpander(x, short_piece(sample), self._rewritten)(self.tree)
        return expansion * frame.constant(self._index, None, power - 1)

    def taylor_coefficients(self, count: int) -> list[Ball] | None:
        """For an end at which the integrand is analytic, in the distance from it."""
        with suppress(TooFar, TooShort, Ramified):
            terms = self._expansion(thresholds.TAYLOR_LEVEL, count + 2).terms
            model = terms.get(self._scales.one)
            if len(terms) == 1 and model and model.low >= 0 and model.order >= count:
                return [model[k] for k in range(count)]
        return None

    def value(self, level: float, goal: Ball) -> tuple[float, Ball]:
        """A level from this one on, and the integral up to there with about this error."""
        most = thresholds.LEAST_TERMS + ceil(self.bits * thresholds.TERMS_PER_BIT)
        fewer = thresholds.LEAST_TERMS + thresholds.CHEAP_BITS * thresholds.TERMS_PER_BIT
        terms = min(most, ceil(fewer + self.bits * thresholds.FEWER_TERMS))
        approaches = lengthenings = 0
        while lengthenings <= thresholds.LENGTHENINGS and level < thresholds.DEEPEST * self.bits:
            try:
                expansion = self._expansion(level, terms)
                # An asymptotic series gains only as much as the phase of a wave in each of its steps.
                waves = [s.q[0][0] for s in expansion.terms if s.q and not s.exponential_trend()]
                wanted = ceil(most * max(waves, default=0) / self._index)
                if terms < wanted and not lengthenings:
                    terms, lengthenings = wanted, 1
                    continue
                antiderivative = _Antiderivative(expansion)
            except Ramified as root:
                self._index *= root.index
            except TooFar:
                level += ceil(level / (8 if approaches < thresholds.APPROACHES else 2))
                approaches += 1
            except TooShort:
                terms, lengthenings = 2 * terms, lengthenings + 1
            else:
                if found := self._cut(antiderivative, level, 2 * level + 8, goal):
                    return found
                level = 2 * level + 8
        raise no_bound(f"no bound was found for the part of it near {self.end}")

    def _cut(
        self, antiderivative: _Antiderivative, low: float, high: float, goal: Ball
    ) -> tuple[float, Ball] | None:
        """At about the first level between these at which the error is below the goal."""

        def error_at(level: float) -> Ball | None:
            error = antiderivative.error(self._small(level))
            return error if error is not None and error < goal else None

        if (error := error_at(low)) is not None:
            high = low
        elif (error := error_at(high)) is None:
            return None
        while high - low > (0.3 if self.end.point is None else 1):
            if (smaller := error_at(middle := (low + high) / 2)) is None:
                low = middle
            else:
                high, error = middle, smaller
        return high, antiderivative.value(partial(self._small, high)).add_error(error)
