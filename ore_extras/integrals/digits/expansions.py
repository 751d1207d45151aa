"""Functions near an end, as sums of scales times Taylor models. Every error is bounded."""

from collections.abc import Callable, Iterable
from functools import partial
from math import ceil, inf, isqrt
from typing import NamedTuple

from sage import all as sage
from sage.all import QQ, SR, I, pi

from ...analytic.continuation.magnitudes import TooWide
from ...constants.principal import unwound
from ...errors import UnsupportedError
from ...expressions.nodes import integer_in, rational_in
from ...protocols import Ball, Formula
from .models import Models, TaylorModel
from .outer_series import OuterSeries, hypergeometric_series
from .scales import Scale, Scales, TooFar, TooShort, is_zero
from .thresholds import EXPONENTIAL_POWERS, FASTEST_RATE, MIXED_POWERS, TERMS_PER_POWER
from .trees import constant_ball

_Exact = Callable[[], Formula]


class Ramified(Exception):
    """The expansion wants this root of ``s`` as its variable."""

    def __init__(self, index: int) -> None:
        self.index = index


def no_bound(reason: str) -> UnsupportedError:
    return UnsupportedError(f"cannot compute the digits of the integral, since {reason}")


class Frame(NamedTuple):
    """What the expansions at one end share. They may ask for a root up to ``ramification``."""

    models: Models
    scales: Scales
    ramification: int

    def term(
        self, ball: Ball, exact: _Exact, scale: Scale | None = None, k: int = 0
    ) -> "EndExpansion":
        return EndExpansion(
            self, [(scale or self.scales.one, self.models.monomial(ball, exact, k))]
        )

    def constant(self, value: object, scale: Scale | None = None, k: int = 0) -> "EndExpansion":
        field = self.models.field
        ball = field(value) if isinstance(value, int) else constant_ball(SR(value), field)
        return self.term(ball, lambda: SR(value), scale, k)

    def remainder(self, error: Ball, scale: Scale, k: int) -> "EndExpansion":
        return EndExpansion(self, [(scale, self.models.remainder(error, k))])

    def series(self, upper: list[object], lower: list[object]) -> OuterSeries:
        return hypergeometric_series([*map(SR, upper)], [*map(SR, lower)], self.models.field)


class Leading(NamedTuple):
    """A function as ``ball * scale * s^k * (1 + rest)``, where ``|rest| <= size``."""

    ball: Ball
    exact: _Exact
    scale: Scale
    k: int
    rest: "EndExpansion"
    size: Ball


class EndExpansion:
    """The sum of ``scale * model`` over its ``terms``. No model is exactly zero."""

    def __init__(self, frame: Frame, terms: Iterable[tuple[Scale, TaylorModel]]) -> None:
        sums: dict[Scale, TaylorModel] = {}
        for scale, model in terms:
            if model:
                sums[scale] = sums[scale] + model if sums.get(scale) else model
        self.frame, self.terms = frame, {scale: model for scale, model in sums.items() if model}

    def __add__(self, other: "EndExpansion") -> "EndExpansion":
        return EndExpansion(self.frame, [*self.terms.items(), *other.terms.items()])

    def __mul__(self, other: "EndExpansion") -> "EndExpansion":
        products = (
            (*self.frame.scales.product(first, second), a * b)
            for first, a in self.terms.items()
            for second, b in other.terms.items()
        )
        return EndExpansion(self.frame, ((scale, model.shifted(k)) for scale, k, model in products))

    def __neg__(self) -> "EndExpansion":
        return self * self.frame.constant(-1)

    def above(self, scale: Scale, k: int) -> "EndExpansion":
        """Without the terms of this scale up to ``s^k``."""
        return EndExpansion(
            self.frame, ((s, m.above(k) if s == scale else m) for s, m in self.terms.items())
        )

    def _over(self, scale: Scale, k: int) -> Iterable[tuple[Scale, int, TaylorModel]]:
        """The first monomial of each term over this one, and its model."""
        scales = self.frame.scales
        inverse, steps = scales.power(scale, k, -1)
        for own, model in self.terms.items():
            quotient, more = scales.product(own, inverse)
            yield quotient, model.low + steps + more, model

    def bound(self, scale: Scale, k: int) -> Ball:
        """On the function over ``scale * s^k``."""
        reach = self.frame.models.reach
        sizes = (s.supremum(j, reach) * model.bound() for s, j, model in self._over(scale, k))
        return sum(sizes, 0 * reach)

    def dominant(self) -> tuple[Scale, int]:
        """The largest first monomial of a term; among equals, that with the largest coefficient."""
        scale, model = next(iter(self.terms.items()))
        while len(self.terms) > 1:
            for own, (quotient, k, other) in zip(self.terms, self._over(scale, model.low)):
                trend = quotient.trend(k)
                if trend > 0 or (trend == 0 and abs(other[other.low]) > abs(model[model.low])):
                    scale, model = own, other
                    break
            else:
                break
        return scale, model.low

    def trend(self) -> int:
        """That of the dominant monomial."""
        return Scale.trend(*self.dominant()) if self.terms else -1

    def settled(self, from_trend: int = 1) -> "EndExpansion":
        """With a dominant coefficient that is not zero, unless its trend is below this."""
        while self.terms and self.trend() >= from_trend:
            scale, k = self.dominant()
            if not (model := self.terms[scale]).polynomial:
                raise TooShort
            if not (model[k].contains_zero() and is_zero(model.exact(k))):
                break
            self = self.above(scale, k)
        return self

    def leading(self) -> Leading:
        frame, settled = self.frame, self.settled(-1)
        if not settled.terms:
            raise no_bound("a part of the integrand that must not vanish is zero")
        scale, k = settled.dominant()
        model = settled.terms[scale]
        if model[k].accuracy() < 16:
            raise TooWide
        inverse = frame.term(
            ~model[k], lambda: 1 / model.exact(k), *frame.scales.power(scale, k, -1)
        )
        rest = settled.above(scale, k) * inverse
        if not 8 * (size := rest.bound(frame.scales.one, 0)) < 7:
            raise TooFar
        return Leading(model[k], lambda: model.exact(k), scale, k, rest, size)

    def centred(self) -> tuple[Ball, _Exact, "EndExpansion"]:
        """The constant term of a bounded function, and the rest."""
        one, models = self.frame.scales.one, self.frame.models
        if (model := self.terms.get(one)) is None:
            return models.field.zero(), lambda: SR(0), self
        if model.order <= 0:
            return models.field.zero(), lambda: SR(0), self
        return model[0], lambda: model.exact(0), self.above(one, 0)

    def _ramify(self) -> None:
        for scale in self.terms:
            number = rational_in(scale.a.formula)
            if number and not scale.q and number.denominator() <= self.frame.ramification:
                raise Ramified(int(number.denominator()))

    def put_into(self, outer: OuterSeries) -> "EndExpansion":
        """The series at this bounded function, by Paterson and Stockmeyer's scheme."""
        frame, models = self.frame, self.frame.models
        self._ramify()
        scale, k = self.dominant() if self.terms else (frame.scales.one, models.terms)
        is_plain = list(self.terms) == [frame.scales.one] and k > 0
        count = MIXED_POWERS
        if scale.exponential_trend():
            count = EXPONENTIAL_POWERS + models.terms // (TERMS_PER_POWER * len(self.terms) ** 2)
        count = ceil(models.terms / k) if is_plain else count
        factor = self.bound(scale, k)
        balls, error = outer.truncated(count, factor * scale.supremum(k, models.reach))
        remainder = frame.remainder(
            error * factor ** len(balls), *frame.scales.power(scale, k, len(balls))
        )
        if is_plain and (w := self.terms[scale]).order == inf and not w.polynomial.degree():
            spread, power = [models.field.zero()] * (k * len(balls)), models.field.one()
            for j, ball in enumerate(balls):
                spread[j * k], power = ball * power, power * w[k]
            model = TaylorModel(
                models,
                0,
                models.ring(spread),
                lambda j: outer.exact(j // k) * w.exact(k) ** (j // k),
            )
            return EndExpansion(frame, [(scale, model)]) + remainder
        powers, total = [frame.constant(1), self], EndExpansion(frame, [])
        while len(powers) <= isqrt(len(balls)):
            powers.append(powers[-1] * self)
        step = len(powers) - 1
        for start in reversed(range(0, len(balls), step)):
            total *= powers[step]
            for j, ball in enumerate(balls[start : start + step], start):
                total += powers[j - start] * frame.term(ball, partial(outer.exact, j))
        return total + remainder

    def whole_power(self, exponent: int) -> "EndExpansion":
        if exponent < 2:
            return self if exponent else self.frame.constant(1)
        half = self.whole_power(exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def _principal(self, is_real: Callable[[], bool]) -> tuple[Leading, Ball, _Exact]:
        """The leading term, and the logarithm of its coefficient that suits the principal branch."""
        lead = self.leading()
        if not lead.scale.is_real():
            raise no_bound("a part of the integrand winds around a branch point")
        if not lead.ball.real() < 0:
            return lead, lead.ball.log(), lambda: sage.log(lead.exact())
        side = 1 if is_real() else self._side()
        ball = (-lead.ball).log() + side * lead.ball.parent()(0, lead.ball.real().parent().pi())
        return lead, ball, lambda: sage.log(-lead.exact()) + side * I * pi

    def _side(self) -> int:
        """The sign of the imaginary part, or 1 if that is zero."""
        if not all(scale.is_real() for scale in self.terms):
            raise no_bound("a part of the integrand may cross a branch cut again and again")
        part = EndExpansion(
            self.frame, ((s, m.imaginary_part()) for s, m in self.terms.items())
        ).settled(-1)
        return -1 if part.terms and part.leading().ball.real() < 0 else 1

    def power(self, exponent: Formula, is_real: Callable[[], bool]) -> "EndExpansion":
        frame, number = self.frame, integer_in(exponent)
        if number is not None and number >= 0:
            return self.whole_power(int(number))
        if number is not None:
            lead = self.leading()
            ball, exact = lead.ball**number, lambda: lead.exact() ** number
        else:
            lead, logarithm, exact_logarithm = self._principal(is_real)
            ball = (logarithm * constant_ball(exponent, frame.models.field)).exp()

            def exact() -> Formula:
                if lead.ball.real() < 0:
                    turn = exact_logarithm() - sage.log(-lead.exact())
                    return unwound(-lead.exact()) ** exponent * sage.exp(turn * exponent)
                return unwound(lead.exact()) ** exponent

        first = frame.term(ball, exact, *frame.scales.power(lead.scale, lead.k, exponent))
        return first * (-lead.rest).put_into(frame.series([-exponent], []))

    def log(self, is_real: Callable[[], bool]) -> "EndExpansion":
        frame, (lead, ball, exact) = self.frame, self._principal(is_real)
        total = frame.term(ball, exact) + lead.rest * (-lead.rest).put_into(
            frame.series([1, 1], [2])
        )
        total += frame.constant(-lead.scale.a.formula - lead.k, *frame.scales.of(d=1))
        for k, c in lead.scale.q:
            total += frame.constant(c.formula, None, -k)
        if lead.scale.d is not frame.scales.zero:  # log(L) is only bounded: by 1 + L, as L > 1/e.
            if not -frame.models.reach.log() > QQ((3, 8)):
                raise TooFar
            for d in (0, 1):
                total += frame.remainder(lead.scale.d.ball.above_abs(), *frame.scales.of(d=d))
        return total

    def exp(self) -> "EndExpansion":
        frame, scales = self.frame, self.frame.scales
        q, a, rest = list[tuple[int, Formula]](), SR(0), self
        if (model := self.terms.get(scales.one)) and model.low < 0:
            if model.order <= 0:
                raise TooShort
            q, rest = (
                [(-k, model.exact(k)) for k in range(model.low, 0)],
                rest.above(scales.one, -1),
            )
            if not all(scales.constant(c).ball.overlaps(model[-k]) for k, c in q):
                raise no_bound("Sage takes a constant in an exponent on another branch")
        logarithm = scales.of(d=1)[0]
        if (model := self.terms.get(logarithm)) and model.low == 0 < model.order:
            a, rest = -model.exact(0), rest.above(logarithm, 0)
        if rest.trend() > 0 and (rest := rest.settled()).trend() > 0:
            rest._ramify()
            return self._exp_bound()
        ball, exact, rest = rest.centred()
        first = frame.term(ball.exp(), lambda: sage.exp(exact()), *scales.of(q, a))
        return first * rest.put_into(frame.series([], []))

    def _exp_bound(self) -> "EndExpansion":
        """Of an exponential that is no scale, since it falls too fast: by ``exp(-r/s)`` or ``s^r``."""
        frame, scales, lead = self.frame, self.frame.scales, self.leading()
        if not (lead.scale.is_real() and lead.ball.real() < 0):
            raise no_bound("the integrand grows or oscillates at an end in a way that is not known")
        is_steep = lead.scale.trend(lead.k + 1) >= 0
        gauge = frame.constant(1, None, -1) if is_steep else frame.constant(1, *scales.of(d=1))
        speed = -lead.ball.real() - lead.ball.above_abs() * lead.size
        if not 16 * (rate := speed / gauge.bound(lead.scale, lead.k)) > 1:
            raise TooFar
        number = SR((16 * rate.min(FASTEST_RATE)).lower().exact_rational().floor() / 16)
        scale = scales.of([(1, -number)]) if is_steep else scales.of(a=number)
        return frame.remainder(rate**0, *scale)
