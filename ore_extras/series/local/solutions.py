"""Formal solutions as plain data, and their order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import pairwise
from typing import Any

from sage.all import QQ, SR, exp, gamma, lcm

from ...constants.embedded import EmbeddedField
from ...fields.extensions import rational_coordinate
from ...invariants import has_rules
from ...protocols import Constant, Formula, Rational
from .thresholds import SORTING_PRECISION


@has_rules
@dataclass(frozen=True)
class Prefactor:
    """
    ``gamma(n)^gamma_power * base^n * exp(sum(c * t^-s for s, c in exponential))``.

    The first two factors are 1 for a differential equation. The ``s`` are positive and decrease; for
    a recurrence they are below 1, and ``t^-s`` is ``n^s``. No constant is zero, and all have one field.
    """

    gamma_power: Rational
    base: Constant
    exponential: tuple[tuple[Rational, Constant], ...] = ()

    def _check_rules(self) -> None:
        degrees = [*(s for s, _ in self.exponential), QQ.zero()]
        assert all(a > b for a, b in pairwise(degrees))
        assert self.base and all(
            c and c.parent() is self.base.parent() for _, c in self.exponential
        )

    @property
    def ramification(self) -> int:
        powers = [self.gamma_power, *(s for s, _ in self.exponential)]
        return int(lcm([s.denominator() for s in powers]))

    def formula(
        self, write: Callable[[Constant], Formula], variable: Formula, sign: int = 1
    ) -> Formula:
        """In a variable that is ``1/t``, or with the sign -1 is ``t``."""
        parts = (write(c) * variable ** (sign * s) for s, c in self.exponential)
        power = SR.one() if self.base == 1 else write(self.base) ** variable
        return gamma(variable) ** self.gamma_power * power * exp(SR.zero().add(*parts))

    def mapped(self, include: Callable[[Constant], Constant]) -> "Prefactor":
        exponential = tuple((s, include(c)) for s, c in self.exponential)
        return replace(self, base=include(self.base), exponential=exponential)


@has_rules
@dataclass(frozen=True, eq=False)
class FormalSolution:
    """
    ``prefactor * sum(terms[j][k] * t^(exponent + j/ramification) * log(t)^k)``.

    Here ``t`` is ``x - point``, or ``1/x`` or ``1/n`` at infinity. All constants lie in ``field.field``.
    The rows of ``terms`` have one length, and some row ends in a nonzero entry. The first row is that
    of ``log(t)^log_power`` alone. Conjugate solutions share their lists, which must not be changed.

    The solution, and its place in a basis, stay right at all values of the parameters at which none of
    the ``divisors`` is zero, and no further exponent falls on an ``exponent + j/ramification``.
    """

    field: EmbeddedField
    prefactor: Prefactor
    exponent: Constant
    terms: list[list[Constant]]
    divisors: tuple[Constant, ...]

    def _check_rules(self) -> None:
        constants = [self.exponent, self.prefactor.base, *self.terms[-1], *self.divisors]
        assert all(c.parent() is self.field.field for c in constants)
        assert len(set(map(len, self.terms))) == 1 and any(row[-1] for row in self.terms)
        assert [c for c in self.terms[0] if c] == [1]

    @property
    def ramification(self) -> int:
        return self.prefactor.ramification

    @property
    def log_power(self) -> int:
        return next(k for k, c in enumerate(self.terms[0]) if c)


def largest_first(solutions: Sequence[FormalSolution]) -> list[FormalSolution]:
    """
    By their size at small positive ``t``, with the imaginary part of the exponent before logarithms.

    Constants that have no value count as their rational parts.
    """
    if len(solutions) < 2:
        return list(solutions)
    degrees = sorted({s for y in solutions for s, _ in y.prefactor.exponential}, reverse=True)
    return sorted(solutions, key=lambda y: cmp_to_key(_compare)(_sorting_key(y, degrees)))


def _sorting_key(y: FormalSolution, degrees: Sequence[Rational]) -> list[Any]:
    """Rational numbers and real balls."""

    def parts(c: Constant) -> tuple[Any, Any]:
        rational = rational_coordinate(c)
        if c == rational or not y.field.has_value(c):
            return rational, 0
        ball = y.field.ball(c, SORTING_PRECISION)
        return ball.real(), ball.imag()

    base, exponential = parts(y.prefactor.base), dict(y.prefactor.exponential)
    growths = [parts(exponential.get(s, QQ.zero())) for s in degrees]
    return [
        -y.prefactor.gamma_power,
        -(base[0] * base[0] + base[1] * base[1]),
        *(-real for real, _ in growths),
        *parts(y.exponent),
        -y.log_power,
        -base[0],
        *(imaginary for _, imaginary in (base, *growths)),
    ]


def _compare(left: list[Any], right: list[Any]) -> int:
    differences = (a - b for a, b in zip(left, right))
    return next((-1 if d < 0 else 1 for d in differences if d < 0 or d > 0), 0)
