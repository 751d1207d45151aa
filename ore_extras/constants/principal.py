"""Ways to write a formula so that Sage's automatic rules leave it on its principal branch."""

import operator
from collections.abc import Callable

from sage import all as sage
from sage.all import SR, ZZ, exp, log

from ..errors import UnsupportedError
from ..expressions.assumed import assumed_relations
from ..expressions.nodes import (
    as_power,
    brief,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    names_in,
    rational_in,
)
from ..protocols import Formula
from .balls import Point, enclosure, sample_points
from .thresholds import FINE_PRECISION, PRECISIONS

# Sage writes exp(2*arccosh(z)), sin(arcsec(z)) and their like with roots that fail for a negative z.
_SAFER: dict[str, Callable[[Formula], Formula]] = {
    "arccosh": lambda z: log(z + (z - 1).sqrt() * (z + 1).sqrt()),
    "arcsech": lambda z: _SAFER["arccosh"](1 / z),
    "arcsec": lambda z: sage.arccos(1 / z),
    "arccsc": lambda z: sage.arcsin(1 / z),
    "arccot": lambda z: sage.arctan(1 / z),
}


def safe_argument(formula: Formula) -> Formula:
    """An equal formula, of which Sage takes ``exp``, ``sin`` and ``cos`` on the principal branch."""
    if is_sum(formula) or is_product(formula):
        return formula.operator()(*map(safe_argument, formula.operands()))
    rule = _SAFER.get(name_of(formula))
    return rule(*formula.operands()) if rule else formula


def unwound(base: Formula) -> Formula:
    """Sage takes ``exp(w)^e`` for ``exp(w*e)``. So such a factor is rewritten where that may fail."""
    factors = multiplicands(base)
    is_alone = sum((rational_in(factor) or 0) <= 0 for factor in factors) == 1

    def is_safe(w: Formula) -> bool:
        balls = [enclosure(w, PRECISIONS[0], p) for p in _allowed_points([w]) or sample_points([w])]
        if is_alone and not w.variables():
            return all(ball is not None and abs(ball.imag()) < 3 for ball in balls)
        return all(ball is not None and ball.imag().is_zero() for ball in balls)

    for i, factor in enumerate(factors):
        if factor.operator() is exp and not is_safe(w := safe_argument(factor.operands()[0])):
            rest = SR.one().mul(*factors[:i], *factors[i + 1 :])
            return unwound(rest * (sage.cosh(w) + sage.sinh(w)))
    return base


def principal_power(base: Formula, exponent: Formula) -> Formula:
    """Sage writes ``(1/z)^(1/3)`` as ``z^(-1/3)``, which is another number for a negative ``z``."""
    base, exponent = SR(base), SR(exponent)
    number = rational_in(exponent)
    # A negative number is not safe either: Sage takes (-8)^(2/3) for 4.
    if number in ZZ or (base.operator() is None and (rational_in(base) or 0) >= 0):
        return base**exponent
    base = unwound(base)
    factors = [f for f in multiplicands(base) if not f.is_numeric()]
    power = as_power(factors[0]) if len(factors) == 1 else None
    value, held = base**exponent, exp(exponent * log(base), hold=True)
    if number is None:
        return value
    is_kept = value.operator() is operator.pow and value.operands()[0].is_trivially_equal(base)
    if power and rational_in(power[1]) == -1:
        if base.variables():
            return held
    elif is_kept or not any(is_off_branch(value, held, p) for p in _allowed_points([held])):
        return value
    if (ball := enclosure(base, FINE_PRECISION)) is not None:
        if ball.real() < 0 and ball.imag().is_zero():
            value = (-1) ** exponent * (-base) ** exponent
        is_decided = ball.real() > 0 or ball.imag().is_zero() or not ball.imag().contains_zero()
        if is_decided and not is_off_branch(value, held):
            return value
    raise UnsupportedError(
        f"cannot write the power {exponent} of {brief(base)} on its principal branch"
    )


def check_off_cut(base: Formula) -> None:
    """Parameters under a root count as off the cut. Refuse assumptions under which that matters."""
    assumed = {v for value, _ in assumed_relations() for v in names_in(value)}
    powers = map(as_power, multiplicands(base))
    if assumed & names_in(base) and any(p and (rational_in(p[1]) or 0) < 0 for p in powers):
        balls = [enclosure(base, PRECISIONS[0], point) for point in _allowed_points([base.sqrt()])]
        if balls and all(b is not None and b.real() < 0 and b.imag().is_zero() for b in balls):
            raise UnsupportedError(
                f"{brief(base)} is negative under the assumptions, where Sage takes its roots on "
                "another branch; write a negative parameter as -a for a positive a"
            )


def _allowed_points(formulas: list[Formula]) -> list[Point]:
    """The sample points that break no assumption, since Sage's rules use these."""

    def is_allowed(point: Point) -> bool:
        balls = (
            (enclosure(value, PRECISIONS[0], point), order) for value, order in assumed_relations()
        )
        return all(ball is None or order(ball.real().mid(), 0) for ball, order in balls)

    return list(filter(is_allowed, sample_points(formulas)))


def as_principal_power(formula: Formula) -> tuple[Formula, Formula] | None:
    """``(base, exponent)`` for a power, also as :func:`principal_power` writes it."""
    if formula.operator() is not exp:
        power = as_power(formula)
        # Sage may write z^-a as 1/z^a.
        if power and rational_in(power[1]) in ZZ and (inner := as_principal_power(power[0])):
            return inner[0], inner[1] * power[1]
        return power
    (argument,) = formula.operands()
    factors = argument.operands() if is_product(argument) else []
    for logarithm, number in (factors, factors[::-1]) if len(factors) == 2 else ():
        if name_of(logarithm) == "log" and rational_in(number) is not None:
            return logarithm.operands()[0], number
    return None


def is_off_branch(value: Formula, held: Formula, point: Point | None = None) -> bool:
    """Whether Sage's value of a held function is another number, as for ``bessel_J(1/2, -2)``."""
    first, second = (enclosure(formula, PRECISIONS[0], point) for formula in (value, held))
    return first is not None and second is not None and not first.overlaps(second)
