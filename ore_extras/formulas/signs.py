"""What can be proved about the signs of constants. Variables are real."""

from collections.abc import Sequence
from typing import Any

from sage.all import CIF, SR, ZZ, I, exp

from .structure import as_power, is_product, is_sum, name_of, names_in, number_in, rational_in

_REAL = {
    *("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan", "arcsinh", "erf", "erfc"),
    *("factorial", "binomial", "beta"),
}


class Undecided(Exception):
    """What is needed is not proved."""


def is_zero(constant: Any) -> bool:
    """Variables are generic."""
    try:
        constant = SR(constant).normalize()
        if constant.is_trivial_zero() or names_in(constant):
            return bool(constant.is_trivial_zero())
        box = _enclosure(constant)
        if abs(constant.n(200)) > 1e-30 if box is None else not box.contains_zero():
            return False
        if constant == 0:
            return True
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        pass
    raise Undecided


def _enclosure(number: Any) -> Any:
    try:
        return CIF(number)
    except (ArithmeticError, AttributeError, NotImplementedError, TypeError, ValueError):
        return None


class Signs:
    """The ``naturals`` are variables that stand for natural numbers. ``assume`` tells about others."""

    def __init__(self, naturals: Sequence[Any] = ()) -> None:
        self.naturals = naturals

    def is_integer(self, value: Any) -> bool:
        slopes = [value.derivative(n) for n in self.naturals]
        rest = value.subs(dict.fromkeys(self.naturals, 0))
        return all(rational_in(c) in ZZ for c in (*slopes, rest))

    def is_positive(self, value: Any) -> bool:
        return self.is_real(value) and self.sign(value) == 1

    def is_real(self, value: Any) -> bool:
        if value.is_numeric():
            return bool(CIF(number_in(value)).imag().is_zero())
        if value.operator() is None:
            return True
        operands, name = value.operands(), name_of(value)
        if (
            is_sum(value)
            or is_product(value)
            or name in _REAL
            or (name, len(operands)) == ("gamma", 1)
        ):
            return all(map(self.is_real, operands))
        if name == "log":
            return all(map(self.is_positive, operands))
        if value.operator() is not exp and (power := as_power(value)):
            if self.is_integer(power[1]):
                return self.is_real(power[0])
            return self.is_real(power[1]) and self.is_positive(power[0])
        return False

    def real_part(self, value: Any) -> Any:
        """``None`` where it is not evident."""
        value, total = SR(value).expand(), SR.zero()
        for term in value.operands() if is_sum(value) else [value]:
            factors = term.operands() if is_product(term) else [term]
            rest = SR.one().mul(*(factor for factor in factors if names_in(factor)))
            number = SR.one().mul(*(factor for factor in factors if not names_in(factor)))
            if not self.is_real(rest):
                return None
            total += rest * (number if self.is_real(number) else number.real_part())
        return total

    def sign(self, value: Any) -> int | None:
        """Of the real part."""
        if (real := self.real_part(value)) is None:
            return None
        if not names_in(real):
            box = _enclosure(real)
            if box is None or box.real().contains_zero():
                return 0 if is_zero(real) else None
            return 1 if box.real() > 0 else -1
        return next((sign for sign in (1, -1) if self._exceeds_zero(sign * real)), None)

    def is_off_real_axis(self, value: Any) -> bool:
        return bool(self.sign(I * value))

    def _exceeds_zero(self, real: Any) -> bool:
        for n in self.naturals:
            slope = rational_in(real.derivative(n))
            if slope is not None and slope > 0 and self.sign(real.subs({n: 0})) == 1:
                return True
        return bool(real > 0)
