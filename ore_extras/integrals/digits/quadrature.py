"""
The integral over a closed range, by Arb's adaptive Gauss-Legendre quadrature [Joh2018]_.

It bounds its error by the size of the integrand on ellipses. For that it needs balls that are finite
only where the integrand is analytic, and hold the continuation of its values on the real axis.
"""

from collections.abc import Callable
from functools import partial
from math import ceil

from sage.all import RIF, SR, pi, sqrt

from ...functions.lookup import behaviour_of
from ...protocols import Ball, BallField, Formula
from . import thresholds
from .equations import FunctionEquation, barely, equation_for
from .trees import Subformula, constant_ball, is_finite, unknown

_PLAIN = "variable constant sum product power log exp sin cos sinh cosh tan tanh erf erfc erfi"
_Known = dict[Subformula, Ball]


class BreakPoint(Exception):
    """The range is best cut at this point inside it, which is never wrong."""

    def __init__(self, point: Formula) -> None:
        self.point = point


def is_special(node: Subformula) -> bool:
    """Whether Arb's balls of the function at the top may be slow or poor."""
    behaviour = behaviour_of(node.formula) if node.operands else None
    return node.kind not in _PLAIN.split() and not (behaviour and behaviour.with_logarithms)


def _is_real(z: Ball) -> bool:
    return z.imag().is_zero()


class IntegrandBalls:
    """The balls of a formula, as Arb's quadrature asks for them; at points, with ``bits``."""

    def __init__(self, tree: Subformula, field: BallField, bits: int) -> None:
        self.tree, self.field, self.bits = tree, field, bits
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
            assert other
            return lambda z, *rest: self._value(other, *rest) if cut.may_meet(z) else native(z)
        if is_special(node) and (equation := equation_for(node)):
            return partial(self._special_value, node, equation)
        return lambda z, x, analytic, known: (
            unknown(field) if analytic and cut and cut.may_meet(z) else native(z)
        )

    def _special_value(
        self,
        node: Subformula,
        equation: FunctionEquation,
        z: Ball,
        x: Ball,
        analytic: bool,
        _: _Known,
    ) -> Ball:
        """Where Arb's own ball is poor, that from the value at the centre and Gronwall's lemma."""
        field, native = self.field, node.function(self.field)
        is_narrow = not analytic and x.accuracy() > field.precision() // 2
        if is_narrow and not node.is_beyond_arb(z):
            ball = node.function(few := barely(self.bits))(few(z))
            return field(ball) if ball.accuracy() > self.bits else native(z)
        is_on_cut = bool(node.cut and node.cut.may_meet(z))
        if is_on_cut and not self._is_real_on_axis(node, z, x):
            return unknown(field) if analytic else native(z)
        is_small = not (is_narrow or is_on_cut) and z.above_abs() < thresholds.SMALL_ARGUMENT
        if is_small and is_finite(ball := native(z)):
            return ball
        centre = field(z.real() if is_on_cut else z).squash()
        radius = (z - centre).above_abs()
        if (rates := equation.rates(centre, radius)) is None:
            return unknown(field) if is_on_cut else native(z)
        values = equation.values(centre, self.bits if is_narrow else thresholds.WIDE_BITS)
        ball = values[0].add_error(equation.change(values, radius, rates))
        # Realness lets a function of this one lie on its own cut.
        is_real = equation.is_real and all(map(_is_real, [z, *values]))
        return field(ball.real()) if is_real else ball


def quadrature(
    f: IntegrandBalls, lower: Ball, upper: Ball, bits: int, goal: Ball, ends: list[complex]
) -> Ball:
    """
    With about these ``bits``, or else the error ``goal``; or a ball that is too wide.

    The ``ends`` are the finite ones of the whole range.
    """
    gaps, suspect = list[Formula](), 2.0**-thresholds.TROUBLE_BITS

    def integrand(x: Ball, analytic: bool) -> Ball:
        nonlocal suspect
        ball = f.field.zero() if gaps else f(x, analytic)
        if not (analytic or is_finite(ball)):
            room = min([1.0, *(abs(complex(x) - end) for end in ends)])
            if float(x.rad()) < room * suspect:
                suspect /= 4
                for guess in _simple_numbers(x, room / 2**thresholds.GUESSING_BITS):
                    point = constant_ball(guess, f.field)
                    if lower.real() < point.real() < upper.real() and not is_finite(f(point)):
                        gaps.append(guess)
        return ball

    value = f.field.integral(
        integrand,
        lower,
        upper,
        rel_tol=(goal**0 >> bits).upper(),
        abs_tol=goal.upper(),
        eval_limit=thresholds.EVALUATIONS + thresholds.EVALUATIONS_PER_SQUARE * bits**2,
        depth_limit=thresholds.EVALUATIONS,
        deg_limit=ceil(thresholds.LEAST_DEGREE + thresholds.DEGREE_PER_BIT * bits),
        use_heap=True,
    )
    if gaps:
        raise BreakPoint(gaps[0])
    return value


def _simple_numbers(x: Ball, reach: float) -> list[Formula]:
    near = RIF(float(x.real().mid())) + RIF(-reach, reach)
    root = sqrt(SR((near**2).simplest_rational()))
    turn = pi * (near / RIF(pi)).simplest_rational()
    return [SR(near.simplest_rational()), turn, root if near.center() > 0 else -root]
