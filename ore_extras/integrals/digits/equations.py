"""
Bounds and Taylor series of a special function, from its differential equation.

Arb's own enclosures of such a function on a wide ball are too large by exponential factors.
"""

from functools import cached_property, lru_cache
from math import ceil, perm
from typing import NamedTuple

from sage.all import SR, ZZ, ComplexBallField, PolynomialRing, prod

from ...algebra.equation import Equation
from ...analytic.continuation.magnitudes import balls_of
from ...constants.values import Constants
from ...functions.behaviour import FROM_ONE
from ...functions.lookup import record_of
from ...functions.rules import series
from ...protocols import Ball, BallField, BallPolynomial, Formula
from .thresholds import DOUBLINGS, HALVINGS, KEPT_EQUATIONS, SPARE_BITS
from .transport import carried, differential_equation
from .trees import (
    ARGUMENT,
    VARIABLE,
    Subformula,
    bits_in,
    constant_ball,
    radius_of,
    read_tree,
    unknown,
)

_NAME = "argument_"
_Z = SR.symbol(_NAME)


def barely(bits: int) -> BallField:
    """The fewer its bits, the sooner Arb takes an asymptotic series for one in which terms cancel."""
    return ComplexBallField(bits + 24 & -16) if bits < 512 else balls_of(bits + 16)


class CauchyBound(NamedTuple):
    """Within the ``radius`` of a point, a function moves from its value there by at most ``change``."""

    radius: Ball
    change: Ball


class FunctionEquation:
    """
    The equation of a function, and its ``derivatives`` below the order.

    Near a point on the cut, all is said of the analytic continuation of the values on the cut.
    """

    def __init__(self, call: Formula, equation: Equation, constants: Constants) -> None:
        self.formulas, self._equation, self._constants = [call], equation, constants
        write = constants.write
        self.order, factors = equation.order, equation.coefficients[-1].factor()
        polynomials = [
            *equation.coefficients,
            equation.coefficients[-1] // prod(p**k for p, k in factors),
            *dict(factors),
        ]
        self._exact = [[write(c) for c in p.list()] for p in polynomials]
        self._powers = [1, *dict(factors).values()]
        self._balls: dict[BallField, list[BallPolynomial]] = {}
        record = record_of(call)
        if record and record.derivative:
            self.formulas.append(record.derivative(*self.formulas[0].operands()))
        self.derivatives = [
            read_tree(self.derivative(k), {_NAME: VARIABLE}) for k in range(self.order)
        ]

    @cached_property
    def is_real(self) -> bool:
        return all(constant_ball(c, balls_of(64)).imag().is_zero() for p in self._exact for c in p)

    def derivative(self, k: int) -> Formula:
        return self.formulas[k] if k < len(self.formulas) else self.derivative(k - 1).derivative(_Z)

    def exact_coefficient(self, centre: Formula, k: int) -> Formula:
        return self.derivative(k).subs({_Z: centre}) / ZZ(k).factorial()

    def _shifted(self, centre: Ball) -> list[list[Ball]]:
        """At the centre: the coefficients of the equation, and then the factors of the last."""
        field = centre.parent()
        if field not in self._balls:
            ring = PolynomialRing(field, "s")
            self._balls[field] = [ring([constant_ball(c, field) for c in p]) for p in self._exact]
        shift = self._balls[field][0].parent()([centre, 1])
        return [
            list(p.compose_trunc(shift, p.degree() + 1).list()) if p else []
            for p in self._balls[field]
        ]

    def values(self, centre: Ball, bits: int) -> list[Ball]:
        """The derivatives, with these bits if a higher precision makes up for what cancels in Arb."""
        if self.derivatives[0].is_beyond_arb(centre):
            return self._continued(centre, bits)
        more = bits
        for _ in range(DOUBLINGS + 1):
            z, known = barely(more)(centre), dict[Subformula, Ball]()
            found = [tree.ball(z, known) for tree in self.derivatives]
            if sum(map(radius_of, found)) << bits < sum(ball.below_abs() for ball in found):
                break
            more = 5 * more // 2
        return [centre.parent()(ball) for ball in found]

    def _continued(self, centre: Ball, bits: int) -> list[Ball]:
        """The derivatives of a hypergeometric series, continued along the ray from zero."""
        field, start = centre.parent(), balls_of(64)(centre / abs(centre) / 2).round().squash()

        def first(balls: BallField) -> list[Ball]:
            values = self.values(balls(start), balls.precision())
            return [value / ZZ(k).factorial() for k, value in enumerate(values)]

        found = None
        if not FROM_ONE.may_meet(centre):
            found = carried(
                self._equation, self._constants, first, (start, centre), bits + SPARE_BITS
            )
        if found is None:
            return [unknown(field)] * self.order
        return [field(c) * ZZ(k).factorial() for k, c in enumerate(found)]

    def rates(self, centre: Ball, radius: Ball) -> tuple[Ball, Ball] | None:
        """
        A weight ``w`` and a rate ``r``, or ``None`` if the disc may hold a singular point.

        The greatest of ``|y^(k)|/w^k`` grows at most like ``exp(r t)`` along a radius, by Gronwall's
        lemma: ``r`` bounds the norm of the companion matrix in these coordinates.
        """
        polynomials = self._shifted(balls_of(64)(centre))
        radius = polynomials[self.order][0].real().parent()(radius)

        def rest(p: list[Ball]) -> Ball:
            return sum((c.above_abs() * radius**k for k, c in enumerate(p) if k), 0 * radius)

        least = radius**0
        for p, power in zip(polynomials[self.order + 1 :], self._powers):
            if not (size := p[0].below_abs() - rest(p)) > 0:
                return None
            least *= size**power
        sizes = [
            (p[0].above_abs() + rest(p)) / least if p else 0 * least
            for p in polynomials[: self.order]
        ]
        weight = least**0 >> 20
        for k, size in enumerate(sizes):
            weight = weight.max(size.above_abs() ** (~ZZ(self.order - k))).above_abs()
        rate = sum(size * weight ** (k + 1 - self.order) for k, size in enumerate(sizes))
        return weight, weight.max(rate).above_abs()

    def change(self, values: list[Ball], radius: Ball, rates: tuple[Ball, Ball]) -> Ball:
        """The most by which the function moves on the disc: ``|y'|`` is at most ``r`` times that."""
        weight, rate = rates
        size = 0 * weight
        for k, value in enumerate(values):
            size = size.max(value.above_abs() / weight**k)
        return (size * (rate * radius).expm1()).above_abs()

    def cauchy_bound(self, centre: Ball, values: list[Ball], growth: float) -> CauchyBound | None:
        """On a large disc on which the bound grows by about ``exp(growth)``."""
        radius = balls_of(64).one().real() << ceil(max(bits_in(centre.above_abs()), 4))
        for _ in range(2 * HALVINGS):
            if (rates := self.rates(centre, radius)) and rates[1] * radius < ceil(growth):
                return CauchyBound(radius, self.change(values, radius, rates))
            radius = (radius * 5 / 8).above_abs()
        return None

    def taylor_coefficients(self, centre: Ball, values: list[Ball], count: int) -> list[Ball]:
        polynomials, order = self._shifted(centre)[: self.order + 1], self.order
        steps = [
            (i, j, c) for i, p in enumerate(polynomials) for j, c in enumerate(p) if not c.is_zero()
        ]
        steps = [(i, j, -c / polynomials[order][0]) for i, j, c in steps if (i, j) != (order, 0)]
        found = [value / ZZ(k).factorial() for k, value in enumerate(values)]
        for n in range(count - order):
            terms = (c * found[n - j + i] * perm(n - j + i, i) for i, j, c in steps if j <= n)
            found.append(sum(terms, 0 * centre) / perm(n + order, order))
        return found[:count]


@lru_cache(maxsize=KEPT_EQUATIONS)
def _equation_of(node: Subformula) -> FunctionEquation | None:
    call = source = node.formula.operator()(*node.indices, _Z, hold=True)
    if node.kind == "hypergeometric_U":  # It has no record, and the equation of 1F1.
        source = series(node.indices[:1], node.indices[1:], _Z)
    found = differential_equation(source, _NAME)
    if found is None or (source is not call and found[0].order != 2):
        return None
    return FunctionEquation(call, *found)


def equation_for(node: Subformula) -> FunctionEquation | None:
    """Of the function at the top, if it has one."""
    return _equation_of(read_tree(node.formula, {str(ARGUMENT): VARIABLE}))
