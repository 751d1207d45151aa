"""
An operator as a banded matrix.

It is banded on the powers ``x^k`` if it is differential, and on the falling factorials or the
binomials if it is a recurrence [ABP1995]_.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import TypeVar

from ..fields.fraction_free import FractionFreeRing
from ..invariants import has_rules
from ..protocols import Polynomial
from .generators import Derivation, Generator, OperatorCoefficient, Shift, look_up

_Coefficient = TypeVar("_Coefficient", bound=OperatorCoefficient)


@has_rules
@dataclass(frozen=True)
class Band:
    """
    ``L`` takes ``e[k]`` to the sum of ``diagonals[i](k) * e[k + top - i]``.

    The diagonals lie in ``form.ring``. The first is the indicial polynomial at infinity, and
    neither it nor the last is zero.
    """

    form: FractionFreeRing
    top: int
    diagonals: list[Polynomial]

    def _check_rules(self) -> None:
        assert self.diagonals[0] and self.diagonals[-1]
        assert all(p.parent() is self.form.ring for p in self.diagonals)


def band_of(
    generator: Generator,
    form: FractionFreeRing,
    coefficients: Sequence[Polynomial],
    binomial: bool = False,
) -> Band:
    """The band; for a recurrence on the falling factorials, or else on the ``binomial`` basis."""
    parts_of = look_up(
        generator,
        {Shift: _binomial_parts if binomial else _falling_parts, Derivation: _power_parts},
    )
    rows: dict[int, Polynomial] = {}
    for i, c in enumerate(in_lowering_generator(generator, coefficients)):
        for j, part in enumerate(parts_of(form, c, i)):
            rows[j - i] = rows[j - i] + part if j - i in rows else part
    offsets = [offset for offset, row in rows.items() if row]
    span = range(max(offsets), min(offsets) - 1, -1)
    return Band(form, span[0], [rows.get(offset, form.zero) for offset in span])


def sequence_band(form: FractionFreeRing, coefficients: Sequence[Polynomial]) -> Band:
    """The band of a recurrence on the sequences that have a single 1."""
    lowest = next(i for i, c in enumerate(coefficients) if c)
    return Band(form, -lowest, [form.shift(c, -i) for i, c in enumerate(coefficients)][lowest:])


def leading_diagonal(
    generator: Generator, form: FractionFreeRing, coefficients: Sequence[Polynomial]
) -> tuple[int, Polynomial]:
    """The ``top`` and the first diagonal of the band, without the others."""
    terms = in_lowering_generator(generator, coefficients)
    top = max(form.degree(c) - i for i, c in enumerate(terms) if c)
    total = form.zero
    for i, c in reversed(list(enumerate(terms))):
        total *= form.variable - i
        if c and form.degree(c) - i == top:
            total += form.coefficient(c, top + i)
    return top, total


def in_lowering_generator(
    generator: Generator, coefficients: Sequence[_Coefficient]
) -> Sequence[_Coefficient]:
    """The coefficients in the powers of ``d - d(1)``, which lowers degrees: ``S - 1``, or ``D``."""
    if not generator.at_one:
        return coefficients
    return [
        sum((c * comb(j, i) for j, c in enumerate(coefficients[i + 1 :], i + 1)), first)
        for i, first in enumerate(coefficients)
    ]


def _divided_differences(form: FractionFreeRing, polynomial: Polynomial) -> list[Polynomial]:
    """The ``j``-th differences over ``j!``."""
    parts: list[Polynomial] = []
    while polynomial:
        parts.append(polynomial)
        polynomial = form.divided(form.shift(polynomial) - polynomial, len(parts))
    return parts


def _falling(form: FractionFreeRing, length: int) -> Polynomial:
    return form.product(form.variable - i for i in range(length))


def _power_parts(form: FractionFreeRing, coefficient: Polynomial, power: int) -> list[Polynomial]:
    """The coordinates of ``coefficient * D^power (x^k)``, from the index ``k - power`` up."""
    falling = _falling(form, power)
    return [falling * p for p in form.coefficients(coefficient)]


def _falling_parts(form: FractionFreeRing, coefficient: Polynomial, power: int) -> list[Polynomial]:
    """The coordinates of ``coefficient * (S - 1)^power`` of the falling factorial of length ``k``."""
    falling = _falling(form, power)
    return [falling * p for p in _divided_differences(form, form.shift(coefficient, -power))]


def _binomial_parts(
    form: FractionFreeRing, coefficient: Polynomial, power: int
) -> list[Polynomial]:
    """The coordinates of ``coefficient * binomial(n, k - power)``, from that index up."""
    parts, rising = [], form.one
    for j, part in enumerate(_divided_differences(form, form.shift(coefficient, -power)), 1):
        parts.append(rising * part)
        rising *= form.variable + (j - power)
    return parts
