"""Ways to write a formula so that Sage's automatic rules leave it on its principal branch."""

from collections.abc import Callable

from sage import all as sage
from sage.all import SR, ZZ, exp, log
from sage.structure.element import Expression

from .structure import as_power, is_product, is_sum, name_of, rational_in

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
    factors = [f for f in (base.operands() if is_product(base) else [base]) if f.variables()]
    power = as_power(factors[0]) if len(factors) == 1 else None
    number = rational_in(exponent)
    if power and rational_in(power[1]) == -1 and number is not None and number not in ZZ:
        return exp(exponent * log(base), hold=True)
    return base**exponent
