"""
Constants that are not rational in the parameters: ``sqrt(2)``, ``pi``, ``2^a``, ``log(6)``.

Each is written as a product or sum of algebraic numbers and of *atoms*. An atom acts as a parameter,
so the relations that can be seen in the structure (``4^a = (2^a)^2``) are used up here.
"""

from dataclasses import dataclass, field
from typing import Any

from sage.all import QQ, SR, ZZ, I, QQbar, exp, factorial, gamma, log, pi, prod, rising_factorial

from ..errors import PoleError
from ..limits import check_limit
from .structure import as_power, brief, is_product, is_sum, number_in, rational_in


@dataclass(frozen=True)
class Atom:
    """``base^exponent``, known by its text, since ``==`` on formulas starts a proof."""

    text: str
    base: Any = field(compare=False)
    exponent: Any = field(compare=False)

    @classmethod
    def of(cls, base: Any, exponent: Any = 1) -> "Atom":
        exponent = SR(exponent)
        return cls(str(base) if str(exponent) == "1" else f"({base})^({exponent})", base, exponent)

    def power(self, rational: Any) -> Any:
        if self.base.operator() is exp:
            return exp(self.base.operands()[0] * self.exponent * rational)
        return self.base ** (self.exponent * rational)


def as_algebraic(expression: Any) -> Any:
    """The element of ``QQbar`` that a constant is written as, or ``None``."""
    if expression.variables():
        return None
    power = as_power(expression)
    exponent = power and rational_in(power[1])
    if exponent:
        check_limit("field_degree", exponent.denominator(), f"the root in {brief(expression)}")
    try:
        return QQbar(expression)
    except (TypeError, ValueError, NotImplementedError, AttributeError, ArithmeticError):
        return None


def rewritten(expression: Any) -> Any:
    """A logarithm or a gamma value in terms of simpler ones; ``None`` if it is simplest."""
    head, operands = expression.operator(), expression.operands()
    if head is None:
        if expression.is_infinity() or str(expression) == "NaN":
            raise PoleError(f"the formula holds {expression}")
    elif getattr(head, "name", str)() == "log" and len(operands) == 1:
        rational = rational_in(operands[0])
        if rational and not (rational in ZZ and ZZ(rational).is_prime()):
            logs = sum((e * log(p) for p, e in abs(rational).factor()), SR.zero())
            return logs + I * pi if rational < 0 else logs
    elif head is factorial:
        return gamma(operands[0] + 1)
    elif getattr(head, "name", str)() == "gamma" and len(operands) == 1:
        offset = dict(linear_parts(operands[0])).get("1", (QQ.zero(), 1))[0].floor()
        if (offset and rational_in(operands[0]) is None) or (offset and operands[0] not in ZZ):
            check_limit("dispersion", abs(offset), f"the shift in {brief(expression)}")
            start = (operands[0] - offset).expand()
            if offset > 0:
                return gamma(start) * SR(rising_factorial(start, offset))
            return gamma(start) / SR(rising_factorial(operands[0], -offset))
    return None


def linear_parts(expression: Any) -> list[tuple[str, tuple[Any, Any]]]:
    """The expanded expression as a sum of rational multiples: (text, (rational, monomial))."""
    expression, parts = expression.expand(), []
    for term in expression.operands() if is_sum(expression) else [expression]:
        factors = term.operands() if is_product(term) else [term]
        rest = SR(prod(f for f in factors if not f.is_numeric()))
        number = prod((number_in(f) for f in factors if f.is_numeric()), QQ.one())
        if number in QQ:
            parts.append((QQ(number), rest))
        elif number.parent() is I.parent() or number.parent() is SR(I).pyobject().parent():
            parts += [(number.real(), rest), (number.imag(), I * rest)]
        else:
            parts.append((QQ.one(), term))
    return [(str(rest), (QQ(rational), rest)) for rational, rest in parts if rational]


def power_factors(expression: Any) -> list[tuple[Any, Any]]:
    """The constant as a product of powers: pairs (an ``Atom`` or a formula, rational exponent)."""
    power = as_power(expression)
    if power is None:
        return [(Atom.of(expression), QQ.one())]
    base, exponent = power
    rational = rational_in(base)
    bases = [(base, 1)]
    if rational:
        bases = [(SR(p), e) for p, e in rational.factor()] + [(SR(-1), 1)] * bool(rational < 0)
    factors = []
    for text, (multiple, monomial) in linear_parts(exponent):
        for simple, count in bases:
            atom = Atom.of(simple, monomial)
            value = atom.power(multiple * count)
            is_root_of_unity = simple.operator() is exp and text == "I*pi"
            if is_root_of_unity or (text == "1" and as_algebraic(simple) is not None):
                factors.append((value, QQ.one()))
            elif text == "1" and simple.operator() is not exp and multiple in ZZ:
                factors.append((simple, multiple))
            else:
                factors.append((atom, multiple * count))
    return factors
