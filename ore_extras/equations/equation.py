"""A linear equation as plain data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .evaluation import value_at

SHIFT = "S"
DERIVATION = "D"


@dataclass(frozen=True)
class Equation:
    """
    The operator ``sum(coefficients[i] * d^i)``, where ``d`` is the shift or the derivation.

    The coefficients lie in one ring ``K[v]`` and the last is not zero. ``K`` is ``QQ``, an
    absolute number field, or the fraction field of a polynomial ring over one of these.
    """

    kind: str
    coefficients: tuple[Any, ...]

    @classmethod
    def of(cls, kind: str, coefficients: Iterable[Any]) -> "Equation":
        """From coefficients that may end in zeros, but are not all zero."""
        kept = list(coefficients)
        while not kept[-1]:
            kept.pop()
        return cls(kind, tuple(kept))

    @property
    def ring(self) -> Any:
        return self.coefficients[-1].parent()

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def degree(self) -> int:
        return max(int(c.degree()) for c in self.coefficients)

    def __call__(self, f: Any) -> Any:
        """The action on a polynomial or a fraction of ``ring``."""
        total = self.coefficients[0] * f
        successor = self.ring.gen() + 1
        for coefficient in self.coefficients[1:]:
            f = value_at(f, successor) if self.kind == SHIFT else f.derivative()
            total += coefficient * f
        return total
