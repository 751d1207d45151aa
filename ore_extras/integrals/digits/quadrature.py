"""
The integral over a closed range, by Arb's adaptive Gauss-Legendre quadrature [Joh2018]_.

It bounds its error by the size of the integrand on ellipses. For that it needs balls that are finite
only where the integrand is analytic, and hold the continuation of its values on the real axis.
"""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

from sage.all import RIF, SR, PolynomialRing, pi, sqrt

from ...analytic.continuation.magnitudes import balls_of
from ...functions.lookup import behaviour_of
from ...protocols import Ball, BallField, BallPolynomial, Formula
from . import thresholds
from .equations import FunctionEquation, equation_for
from .trees import Subformula, bits_in, constant_ball, is_finite, unknown

# Arb's enclosures of these are good on any ball.
_PLAIN = "exp sin cos sinh cosh tan tanh erf erfc erfi"
_Known = dict[Subformula, Ball]


class RemovablePoint(Exception):
    """The formula has no value at this point of the range."""

    def __init__(self, point: Formula) -> None:
        self.point = point


def _is_real(z: Ball) -> bool:
    return z.imag().is_zero()


class _TaylorDisc(NamedTuple):
    """Within the ``radius`` of the ``centre``, a function is within ``noise`` of the polynomial."""

    near: complex
    reach: float
    centre: Ball
    radius: Ball
    polynomial: BallPolynomial
    noise: Ball
    is_on_cut: bool
    is_real: bool


class _SpecialValues:
    """The balls of a function with an equation, for arguments that are real where they meet its cut."""

    def __init__(self, node: Subformula, equation: FunctionEquation, field: BallField) -> None:
        self.native, self.cut, self.equation = node.function(field), node.cut, equation
        self.field, self.discs = field, list[_TaylorDisc]()

    def wide(self, z: Ball, is_on_cut: bool) -> Ball:
        small = balls_of(64)(z)
        if (
            not is_on_cut
            and small.above_abs() < thresholds.SMALL_ARGUMENT
            and is_finite(ball := self.native(z))
        ):
            return ball
        centre = small.parent()(small.real()).squash() if is_on_cut else small.squash()
        radius = (small - centre).above_abs()
        if (rates := self.equation.rates(centre, radius)) is None:
            return (
                unknown(self.field)
                if is_on_cut or (self.cut and self.cut.may_meet(z))
                else self.native(z)
            )
        values = self.equation.values(centre, thresholds.WIDE_BITS)
        ball = self.field(values[0]).add_error(self.equation.change(values, radius, rates))
        # Realness lets a function of this one lie on its own cut.
        return (
            self.field(ball.real())
            if self.equation.is_real and all(map(_is_real, [z, *values]))
            else ball
        )

    def narrow(self, z: Ball) -> Ball:
        bits = self.field.precision()
        if bits < thresholds.TAYLOR_BITS:
            ball = self.native(z)
            if ball.accuracy() > min(z.accuracy(), bits) - thresholds.SPARE_BITS:
                return ball
        near = complex(z)
        disc = next((d for d in reversed(self.discs) if abs(d.near - near) < d.reach), None)
        disc = disc or self._new_disc(z)
        if disc is None or not (step := z - disc.centre).above_abs() < disc.radius:
            return self.native(z)
        if disc.is_on_cut and not (_is_real(z) and _is_real(disc.centre) and self.cut.may_meet(z)):
            return self.native(z)
        ball = disc.polynomial(step)
        return ball + (
            disc.noise.real()
            if self.equation.is_real and _is_real(z) and disc.is_real
            else disc.noise
        )

    def _new_disc(self, z: Ball) -> _TaylorDisc | None:
        """Its error is that of Cauchy's inequality."""
        bits, shrinking = self.field.precision(), thresholds.TAYLOR_SHRINKING
        if not abs(bits_in(z.above_abs())) < thresholds.HALVINGS:
            return None
        centre = self.field(balls_of(64)(z).round().squash())
        values = self.equation.values(centre, bits)
        bound = self.equation.cauchy_bound(centre, values, bits / 4)
        if bound is None or not all(map(is_finite, values)):
            return None
        radius, count = bound.radius >> shrinking, ceil(1.4 * bits / shrinking)
        coefficients = self.equation.taylor_coefficients(centre, values, count)
        disc = _TaylorDisc(
            complex(centre),
            0.99 * float(radius),
            centre,
            radius,
            PolynomialRing(self.field, "s")(coefficients),
            self.field.zero().add_error(bound.change >> shrinking * count - 1),
            bool(self.cut and self.cut.may_meet(centre.add_error(radius))),
            all(map(_is_real, [centre, *values])),
        )
        self.discs.append(disc)
        return disc


class Continuation:
    """The balls of a formula, as Arb's quadrature asks for them."""

    def __init__(self, tree: Subformula, field: BallField) -> None:
        self.tree, self.field = tree, field
        self._steps: dict[Subformula, Callable[..., Ball]] = {}

    def __call__(self, x: Ball, analytic: bool = False) -> Ball:
        return self._value(self.tree, x, analytic, {})

    def _value(self, node: Subformula, x: Ball, analytic: bool, known: _Known) -> Ball:
        if not node.operands:
            return x if node.kind == "variable" else node.function(self.field)()
        if node not in known:
            operands = [self._value(p, x, analytic, known) for p in node.operands]
            if len(operands) > 1:
                known[node] = node.function(self.field)(*operands)
            elif is_finite(operands[0]):
                step = self._steps.get(node) or self._steps.setdefault(node, self._step(node))
                known[node] = step(operands[0], x, analytic, known)
            else:  # Arb's sine of that would be finite.
                known[node] = unknown(self.field)
        return known[node]

    def _is_real_on_axis(self, node: Subformula, z: Ball, x: Ball) -> bool:
        """Of the operand, whose ball at ``x`` is ``z``."""
        axis = self.field(x.real())
        return _is_real(z) or (
            not _is_real(x) and _is_real(self._value(node.operands[0], axis, False, {}))
        )

    def _step(self, node: Subformula) -> Callable[..., Ball]:
        """The top node, as a function of its operand and of the arguments of ``_value``."""
        native, cut, field = node.function(self.field), node.cut, self.field
        if node.kind == "abs":

            def modulus(z: Ball, x: Ball, analytic: bool, known: _Known) -> Ball:
                if not analytic:
                    return native(z)
                if z.real().contains_zero() or not self._is_real_on_axis(node, z, x):
                    return unknown(field)
                return z if z.real() > 0 else -z

            return modulus
        if cut and node.kind in ("power", "log"):
            at_minus_one = native(-field.one())

            def branch(z: Ball, x: Ball, analytic: bool, known: _Known) -> Ball:
                if not analytic or z.real() > 0 or not z.imag().contains_zero():
                    return native(z)
                if not (z.real() < 0 and self._is_real_on_axis(node, z, x)):
                    return unknown(field)
                return (
                    native(-z) + at_minus_one if node.kind == "log" else native(-z) * at_minus_one
                )

            return branch
        if cut and (behaviour := behaviour_of(node.formula)) and behaviour.with_logarithms:
            other = node.rewritten(behaviour.with_logarithms)
            return lambda z, *rest: self._value(other, *rest) if cut.may_meet(z) else native(z)
        is_plain = node.kind == "power" or node.kind in _PLAIN.split()
        if not is_plain and (equation := equation_for(node)):
            return self._special_step(node, _SpecialValues(node, equation, field))
        return lambda z, x, analytic, known: (
            unknown(field) if analytic and cut and cut.may_meet(z) else native(z)
        )

    def _special_step(self, node: Subformula, values: _SpecialValues) -> Callable[..., Ball]:
        def step(z: Ball, x: Ball, analytic: bool, known: _Known) -> Ball:
            if not analytic and x.accuracy() > self.field.precision() // 2:
                return values.narrow(z)
            is_on_cut = bool(node.cut and node.cut.may_meet(z))
            if is_on_cut and not self._is_real_on_axis(node, z, x):
                return unknown(self.field) if analytic else values.native(z)
            return values.wide(z, is_on_cut)

        return step


def quadrature(
    f: Continuation, lower: Ball, upper: Ball, bits: int, goal: Ball, ends: list[complex]
) -> Ball:
    """
    With about these ``bits``, or else the error ``goal``; or a ball that is too wide.

    The ``ends`` are those of the finite ends of the whole range.
    """
    reals, narrowest, found = (
        f.field.zero().real().parent(),
        [2.0**-thresholds.TROUBLE_BITS],
        list[Formula](),
    )

    def integrand(x: Ball, analytic: bool) -> Ball:
        if found:
            return f.field.zero()
        ball = f(x, analytic)
        if not analytic and not is_finite(ball):
            room = min([1.0, *(abs(complex(x) - end) for end in ends)])
            if (width := float(x.rad())) < room * narrowest[0]:
                narrowest[0] = max(width / room, narrowest[0] / 2**16) / 16
                gaps = _simple_gaps(f, x, room / 2**thresholds.GUESSING_BITS)
                found.extend(
                    c
                    for c in gaps
                    if lower.real() < constant_ball(c, f.field).real() < upper.real()
                )
        return ball

    value = f.field.integral(
        integrand,
        lower,
        upper,
        rel_tol=(reals.one() >> bits).upper(),
        abs_tol=goal.upper(),
        eval_limit=thresholds.EVALUATIONS + thresholds.EVALUATIONS_PER_SQUARE * bits**2,
        depth_limit=thresholds.EVALUATIONS,
        use_heap=True,
    )
    if found:
        raise RemovablePoint(found[0])
    return value


def _simple_gaps(f: Continuation, x: Ball, reach: float) -> list[Formula]:
    """Simple numbers near ``x`` at which the formula has no value. It is never wrong to cut there."""
    near = RIF(float(x.real().mid())) + RIF(-reach, reach)
    guesses = [
        SR(near.simplest_rational()),
        pi * (near / RIF(pi)).simplest_rational(),
        sqrt(SR((near**2).simplest_rational())) * (1 if near.center() > 0 else -1),
    ]
    return [c for c in guesses if not is_finite(f(constant_ball(c, f.field)))]
