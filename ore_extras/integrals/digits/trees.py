"""A formula in one variable as a graph that is quick to walk, and has each subformula once."""

import operator
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from math import e, inf, log2
from typing import Any
from weakref import WeakValueDictionary

from sage import all as sage
from sage.all import SR, I, exp, gamma, log, pi, prod, sqrt
from sage.symbolic.function_factory import function

from ...analytic.continuation.magnitudes import TooWide, balls_of
from ...constants.balls import ball_function, enclosure, has_only_poles
from ...constants.keys import key_of
from ...errors import UnsupportedError
from ...expressions.nodes import brief, integer_in, is_product, is_sum, name_of
from ...functions.behaviour import FROM_ONE, NEGATIVE_AXIS, Cut
from ...functions.lookup import behaviour_of, record_of
from ...functions.rules import HALF, Rule, Spelling, is_natural, series
from ...protocols import Ball, BallField, Formula
from .thresholds import SUMMED_MODULUS

ARGUMENT = SR.symbol("_argument")
# For the local forms. ``whole(z)`` is ``z``, which is known to be an integer. ``slope(F)`` is the
# derivative of the hypergeometric series ``F`` as all its parameters and the 1 of its factorial grow
# together. ``zeta_series(s, z)`` is the sum of ``zeta(s - k) z^k/k!`` without its infinite term.
whole, slope = function("_whole", nargs=1), function("_slope", nargs=1)
zeta_series = function("_zeta_series", nargs=2)
_OWN = {"whole": whole, "zeta_series": zeta_series}


def _struve(sign: int) -> Rule:
    def rule(n: Formula, z: Formula) -> Formula:
        if is_natural(m := -n - HALF):  # The series below may have no value.
            return sage.bessel_I(-n, z) if sign > 0 else (-1) ** m * sage.bessel_J(-n, z)
        scale = 2 / (sqrt(pi) * gamma(n + 3 * HALF))
        return scale * (z / 2) ** (n + 1) * series([1], [3 * HALF, n + 3 * HALF], sign * z**2 / 4)

    return rule


def _fresnel(sign: int, z: Formula) -> Formula:
    """``C + sign * I * S``."""
    return (1 + sign * I) / 2 * sage.erf(sqrt(pi) * (1 - sign * I) / 2 * z)


# The functions that are read as others: by the spelling of their record, or by these rules.
_SPELLED = {"hypergeometric_M", "exp_integral_e1", "polylog", "factorial", "beta", "binomial"}
_SPELLINGS: dict[str, Rule] = {
    "struve_H": _struve(-1),
    "struve_L": _struve(1),
    "fresnel_cos": lambda z: (_fresnel(1, z) + _fresnel(-1, z)) / 2,
    "fresnel_sin": lambda z: (_fresnel(1, z) - _fresnel(-1, z)) / (2 * I),
    "dilog": lambda z: sage.polylog(2, z, hold=True),
}
# Those of the functions that have no record.
_CUTS = dict.fromkeys(("log_gamma", "hypergeometric_U"), NEGATIVE_AXIS)


class _Numerals:
    """The facts about indices that are numbers."""

    def is_integer(self, value: Formula) -> bool:
        return integer_in(value) is not None

    def is_natural(self, value: Formula) -> bool:
        return is_natural(value)


class Subformula:
    """
    Its ``kind`` is "variable", "constant", "sum", "product", "power" or the name of a function.

    The ``operands`` are those that vary. The ``formula`` is the value of a constant, the exponent of a
    power, or the function at ``ARGUMENT``. Equal subformulas are one object.
    """

    def __init__(self, kind: str, operands: tuple["Subformula", ...], formula: Formula) -> None:
        self.kind, self.operands, self.formula = kind, operands, formula
        self._functions: dict[BallField, Callable[..., Ball]] = {}

    @cached_property
    def indices(self) -> list[Formula]:
        return self.formula.operands()[:-1]

    @cached_property
    def cut(self) -> Cut | None:
        """Off it, the top node is meromorphic in its operand."""
        if self.kind == "power":
            return NEGATIVE_AXIS if integer_in(self.formula) is None else None
        if behaviour := behaviour_of(self.formula):
            facts: Any = _Numerals()
            return None if behaviour.is_entire(facts, *self.indices) else behaviour.cut
        return _CUTS.get(self.kind)

    @cached_property
    def is_stubborn(self) -> bool:
        """Whether it is a series that Arb does not continue: it misses integers among balls."""
        if self.kind != "hypergeometric" or self.cut is not FROM_ONE:
            return False
        upper, lower = (index.operands() for index in self.indices)
        if len(upper) != 2:
            return len(upper) > 2
        is_exact = all(constant_ball(c, balls_of(64)).is_exact() for c in upper + lower)
        differences = upper[0] - upper[1], lower[0] - sum(upper)
        return not is_exact and any(integer_in(c) is not None for c in differences)

    def is_beyond_arb(self, z: Ball) -> bool:
        return self.is_stubborn and not float(z.above_abs()) < SUMMED_MODULUS

    def parts(self) -> set["Subformula"]:
        return {self}.union(*(operand.parts() for operand in self.operands))

    def rewritten(self, rule: Spelling) -> "Subformula | None":
        """The rule at the indices and the operand, whose shape Sage's simplifications do not see."""
        formula = rule(*self.indices, ARGUMENT)
        return None if formula is None else read_tree(formula, {str(ARGUMENT): self.operands[0]})

    def function(self, field: BallField) -> Callable[..., Ball]:
        """The principal values of the top node, from the balls of its operands."""
        if field not in self._functions:
            self._functions[field] = self._function(field)
        return self._functions[field]

    def _function(self, field: BallField) -> Callable[..., Ball]:
        if self.kind in ("sum", "product"):
            return lambda first, *rest: (sum if self.kind == "sum" else prod)(rest, first)
        if self.kind == "power" and (exponent := integer_in(self.formula)) is not None:
            return lambda z: z**exponent
        if self.kind in ("constant", "power"):
            ball = constant_ball(self.formula, field)
            return (lambda: ball) if self.kind == "constant" else lambda z: z**ball
        if self.kind == "slope" or (native := ball_function(name_of(self.formula))) is None:
            return lambda z: unknown(field)
        indices = [
            [constant_ball(c, field) for c in index.operands()]
            if index.operator() is tuple
            else constant_ball(index, field)
            for index in self.indices
        ]
        return lambda z: unknown(field) if self.is_beyond_arb(z) else native(*indices, z)

    def ball(self, z: Ball, known: dict["Subformula", Ball] | None = None) -> Ball:
        """All its principal values on the ball."""
        if self.kind == "variable":
            return z
        known = {} if known is None else known
        if self not in known:
            known[self] = self.function(z.parent())(*(p.ball(z, known) for p in self.operands))
        return known[self]


def unknown(field: BallField) -> Ball:
    return ~field.zero()


def is_finite(ball: Ball) -> bool:
    return ball.real().is_finite() and ball.imag().is_finite()


def bits_in(size: Ball) -> float:
    """About the binary logarithm of a real ball that is exact. It may be too large for MPFR."""
    if size.is_zero() or not size.is_finite():
        return -inf if size.is_zero() else inf
    return float(balls_of(64)(size).real().log()) * log2(e)


def short_piece(x: Ball) -> Ball:
    """A real ball that is no point. What is analytic and real on it is real all along."""
    field = x.parent()
    return field(x.real().add_error(x.above_abs() >> field.precision() - 8))


def radius_of(ball: Ball) -> Ball:
    return (ball - ball.squash()).above_abs()


def constant_ball(formula: Formula, field: BallField) -> Ball:
    if (ball := enclosure(formula, field.precision())) is None:
        if enclosure(formula, 8 * field.precision()) is None:
            raise UnsupportedError(f"cannot compute the digits of {brief(formula)}")
        raise TooWide
    return ball


_KNOWN: "WeakValueDictionary[Hashable, Subformula]" = WeakValueDictionary()


def _node(kind: str, *operands: Subformula, formula: Formula | None = None) -> Subformula:
    key = kind, operands, None if formula is None else key_of(formula)
    return _KNOWN.setdefault(key, Subformula(kind, operands, SR(0) if formula is None else formula))


VARIABLE = _node("variable")


def read_tree(formula: Formula, variables: Mapping[str, Subformula]) -> Subformula:
    """With these subformulas for its variables."""
    if not formula.variables():
        return _node("constant", formula=formula)
    if formula.is_symbol() and str(formula) in variables:
        return variables[str(formula)]
    head, operands = formula.operator(), formula.operands()
    if is_sum(formula) or is_product(formula):
        kind = "sum" if is_sum(formula) else "product"
        return _node(kind, *(read_tree(operand, variables) for operand in operands))
    if head is operator.pow and not operands[1].variables():
        if integer_in(operands[1]) == -1 and operands[0].operator() is operator.pow:
            base, exponent = operands[0].operands()  # as Sage writes x^(-x)
            return read_tree(base.power(-exponent, hold=True), variables)
        return _node("power", read_tree(operands[0], variables), formula=operands[1])
    if head is operator.pow:
        return _spelled(lambda b, c: exp(c * log(b, hold=True), hold=True), formula, variables)
    if head is slope:
        inner = read_tree(operands[0], variables)
        return _node("slope", *inner.operands, formula=inner.formula)
    name = next((name for name, own in _OWN.items() if head is own), name_of(formula))
    record = record_of(formula)
    rule = _SPELLINGS.get(name) or (record.spelling if record and name in _SPELLED else None)
    if rule and rule(*operands) is not None:
        return _spelled(rule, formula, variables)
    is_known = behaviour_of(formula) or has_only_poles(name) or name in _CUTS
    if not (name in _OWN or (is_known and ball_function(name))) or any(
        operand.variables() for operand in operands[:-1]
    ):
        raise UnsupportedError(f"cannot compute the digits of an integral of {brief(formula)}")
    call = head(*operands[:-1], ARGUMENT, hold=True)
    kind = "gamma_inc" if name == "gamma" and len(operands) == 2 else name
    return _node(kind, read_tree(operands[-1], variables), formula=call)


def _spelled(
    rule: Callable[..., Any], formula: Formula, variables: Mapping[str, Subformula]
) -> Subformula:
    operands, inner = formula.operands(), dict[str, Subformula]()
    for i, operand in enumerate(operands):
        if operand.variables() and operand.operator() is not tuple:
            operands[i], inner[f"_operand{i}"] = (
                SR.symbol(f"_operand{i}"),
                read_tree(operand, variables),
            )
    return read_tree(SR(rule(*operands)), inner)
