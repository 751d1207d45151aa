"""Products of ideals and formulas, as summands and integrands."""

from collections.abc import Sequence
from typing import NoReturn

from sage.all import SR, latex

from ..algebra.modules import Module, Vector
from ..constants.domain import as_formula
from ..constants.values import Constants
from ..errors import InputTypeError, PoleError
from ..hosts import is_operator
from ..protocols import Formula
from ..storage import reduction, restorer


class Multiplicand:
    """What has solutions that can be multiplied by formulas, and by those of another."""

    def _factors(self) -> tuple[tuple["SolvedIdeal", ...], Formula]:
        raise NotImplementedError

    def __mul__(self, other: object) -> "IdealProduct":
        if is_operator(other):
            raise InputTypeError("an ideal is multiplied by a formula or an ideal, not an operator")
        ideals, formula = self._factors()
        more, factor = other._factors() if isinstance(other, Multiplicand) else ((), other)
        return IdealProduct(ideals + more, formula * as_formula(factor))

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> "IdealProduct":
        if isinstance(other, Multiplicand) or is_operator(other):
            raise InputTypeError("the solutions of an ideal can be divided only by a formula")
        if as_formula(other).is_trivial_zero():
            raise PoleError("division by zero")
        return self * (1 / as_formula(other))

    def __neg__(self) -> "IdealProduct":
        return self * -1

    def __rtruediv__(self, other: object) -> NoReturn:
        raise InputTypeError("nothing can be divided by the solutions of an ideal")

    def __pow__(self, exponent: object) -> NoReturn:
        raise InputTypeError("an ideal has no powers; for the square of a solution, write J*J")

    def __add__(self, other: object) -> NoReturn:
        raise InputTypeError(
            "an ideal is not added or subtracted; J.of_sum(K) has the sums of their solutions, and "
            "left_ideal of both bases has the common ones"
        )

    __radd__ = __sub__ = __rsub__ = __add__


class SolvedIdeal(Multiplicand):
    """An ideal, which stands for any of its solutions."""

    _host: str | None

    def _factors(self) -> tuple[tuple["SolvedIdeal", ...], Formula]:
        return (self,), SR.one()

    def _module(self) -> tuple[Module, Vector, Constants]:
        raise NotImplementedError


@restorer("ideal product")
class IdealProduct(Multiplicand):
    """A formula times a solution of each ideal. Nothing is computed until it is telescoped."""

    def __init__(self, ideals: Sequence[SolvedIdeal], formula: Formula) -> None:
        self._ideals, self._formula = tuple(ideals), formula

    def _factors(self) -> tuple[tuple[SolvedIdeal, ...], Formula]:
        return self._ideals, self._formula

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("ideal product", self._factors())

    def __repr__(self) -> str:
        return " times ".join([str(self._formula), *(f"a solution of {J}" for J in self._ideals)])

    def _latex_(self) -> str:
        return r" \cdot ".join([rf"\left({latex(self._formula)}\right)", *map(latex, self._ideals)])
