"""A linear equation as plain data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..invariants import has_rules
from ..protocols import Nested, NestedFraction, NestedRing
from .generators import Generator


@has_rules
@dataclass(frozen=True)
class Equation:
    """
    The operator ``sum(coefficients[i] * generator^i)``.

    The coefficients lie in one ring ``K[v]``, on whose variable the generator acts, and the last is
    not zero. ``K`` is ``QQ``, an absolute number field, or the fraction field of a polynomial ring
    over one of these. Only on the way to a host may the coefficients be fractions, in ``K(v)``.
    """

    generator: Generator
    coefficients: tuple[Nested, ...]

    def _check_rules(self) -> None:
        assert self.coefficients[-1] and self.ring.ngens() == 1
        assert all(c.parent() is self.ring for c in self.coefficients)
        assert self.generator.variable == self.ring.gen()

    @classmethod
    def of(
        cls, like: Generator | type[Generator], coefficients: Iterable[Nested | NestedFraction]
    ) -> "Equation":
        """In a generator ``like`` this. The coefficients may end in zeros, but are not all zero."""
        kept: list[Any] = list(coefficients)
        while not kept[-1]:
            kept.pop()
        return cls(like.on(kept[-1].parent()), tuple(kept))

    @property
    def ring(self) -> NestedRing:
        return self.coefficients[-1].parent()

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def degree(self) -> int:
        return max(int(c.degree()) for c in self.coefficients)

    def __call__(self, f: Any) -> Any:
        """The action on a polynomial, a fraction or a series of ``ring``."""
        total = self.coefficients[0] * f
        for coefficient in self.coefficients[1:]:
            f = self.generator(f)
            total += coefficient * f
        return total
