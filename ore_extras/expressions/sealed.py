"""
Numbers of ``QQbar`` that Sage's symbolic arithmetic cannot reach.

In the second derivative of a product, Sage compares equal such numbers. That calls PARI where it must
not be called, and can end the process. A sealed number is only ever compared with itself.
"""

from sage.all import SR, QQbar, latex, parent
from sage.symbolic.function import BuiltinFunction

from ..protocols import Formula


class _Seal(BuiltinFunction):
    """The identity, which prints as its argument. It stays only where it is held."""

    def __init__(self) -> None:
        super().__init__("sealed", nargs=1)

    def _eval_(self, number: object) -> object:
        return number

    def _evalf_(self, number: object, **options: object) -> object:
        return number

    def _print_(self, number: object) -> str:
        return f"({number})"

    def _print_latex_(self, number: object) -> str:
        return rf"\left({latex(number)}\right)"


_SEAL = _Seal()


def is_sealed(formula: Formula) -> bool:
    return isinstance(formula.operator(), _Seal)


def sealed(formula: Formula) -> Formula:
    """An equal formula, with each number of ``QQbar`` sealed."""
    if formula.is_numeric():
        return _SEAL(formula, hold=True) if parent(formula.pyobject()) is QQbar else formula
    old = formula.operands()
    new = [sealed(operand) for operand in old]
    return formula if all(a is b for a, b in zip(old, new)) else SR(formula.operator()(*new))
