"""What variation of constants needs of a basis of special functions."""

from collections.abc import Sequence

from sage.all import SR, pi

from ..algebra.equation import Equation
from ..constants.keys import key_of
from ..constants.values import Constants
from ..expressions.nodes import multiplicands, name_of
from ..protocols import Formula
from ..writing.leaves import factored
from .combinations import simplified

# In the argument, for functions of one order.
_WRONSKIANS = {
    ("airy_ai", "airy_bi"): lambda z: 1 / pi,
    ("bessel_J", "bessel_Y"): lambda z: 2 / (pi * z),
    ("bessel_I", "bessel_K"): lambda z: -1 / z,
}


def dual_basis(
    equation: Equation, constants: Constants, basis: Sequence[Formula]
) -> list[Formula] | None:
    """By Cramer's rule, for an equation of order 2."""
    if equation.order != 2:
        return None
    x, (first, second) = SR.symbol(equation.generator.name), basis
    wronskian = _of_known_pair(first, second, x)
    if wronskian is None:
        wronskian = simplified(_wronskian(first, second, x), x)
    divisor = factored(wronskian * constants.write(equation.coefficients[-1]))
    return [-second / divisor, first / divisor]


def _wronskian(first: Formula, second: Formula, x: Formula) -> Formula:
    return first * second.derivative(x) - second * first.derivative(x)


def _of_known_pair(first: Formula, second: Formula, x: Formula) -> Formula | None:
    """For the multiples of two standard solutions by one function."""
    for f in multiplicands(first):
        for g in multiplicands(second):
            rule = _WRONSKIANS.get((name_of(f), name_of(g)))
            if rule and key_of(f.operands()) == key_of(g.operands()):
                z, u, v = f.operands()[-1], first / f, second / g
                if not (u / v).has(x):
                    return u * v * z.derivative(x) * rule(z)
    return None
