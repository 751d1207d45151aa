"""Ways to write a formula so that Sage's automatic rules leave it on its principal branch."""

from collections.abc import Callable

from sage import all as sage
from sage.all import SR, ZZ, exp, log
from sage.structure.element import Expression

from ..errors import UnsupportedError
from ..expressions.nodes import as_power, brief, is_product, is_sum, name_of, rational_in
from .balls import enclosure

# Sage writes exp(2*arccosh(z)), sin(arcsec(z)) and their like with roots that fail for a negative z.
_SAFER: dict[str, Callable[[Expression], Expression]] = {
    "arccosh": lambda z: log(z + (z - 1).sqrt() * (z + 1).sqrt()),
    "arcsech": lambda z: _SAFER["arccosh"](1 / z),
    "arcsec": lambda z: sage.arccos(1 / z),
    "arccsc": lambda z: sage.arcsin(1 / z),
    "arccot": lambda z: sage.arctan(1 / z),
}


def safe_argument(formula: Expression) -> Expression:
    """An equal formula, of which Sage takes ``exp``, ``sin`` and ``cos`` on the principal branch."""
    if is_sum(formula) or is_product(formula):
        return formula.operator()(*map(safe_argument, formula.operands()))
    rule = _SAFER.get(name_of(formula))
    return rule(*formula.operands()) if rule else formula


def principal_power(base: Expression, exponent: Expression) -> Expression:
    """Sage writes ``(1/z)^(1/3)`` as ``z^(-1/3)``, which is another number for a negative ``z``."""
    base, exponent = SR(base), SR(exponent)
    factors = [f for f in (base.operands() if is_product(base) else [base]) if not f.is_numeric()]
    power = as_power(factors[0]) if len(factors) == 1 else None
    number = rational_in(exponent)
    if not power or rational_in(power[1]) != -1 or number is None or number in ZZ:
        return base**exponent
    if base.variables():
        return exp(exponent * log(base), hold=True)
    if (ball := enclosure(base, 256)) is not None:
        if ball.real() > 0 or not ball.imag().contains_zero():
            return base**exponent
        if ball.real() < 0 and ball.imag().is_zero():
            return (-1) ** exponent * (-base) ** exponent
    raise UnsupportedError(f"cannot decide whether {brief(base)} is on the branch cut of its root")


def as_principal_power(formula: Expression) -> tuple[Expression, Expression] | None:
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


def is_off_branch(value: Expression, held: Expression) -> bool:
    """Whether Sage's value of a held function is another number, as for ``bessel_J(1/2, -2)``."""
    first, second = enclosure(value, 128), enclosure(held, 128)
    return first is not None and second is not None and not first.overlaps(second)
