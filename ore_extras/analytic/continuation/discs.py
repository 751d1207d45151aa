"""An equation as the continuation sees it, and the discs in which its local series are summed."""

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import TypeVar

from sage.all import QQ, PolynomialRing

from ...algebra.equation import Equation
from ...constants.embedded import EmbeddedField
from ...constants.isolation import check_precision
from ...constants.values import Constants
from ...errors import UnsupportedError
from ...fields.polynomials import parameter_names, rational_part
from ...protocols import Ball, BallPolynomial, Constant
from .locations import Location
from .magnitudes import balls_of, in_range, least, most, spread
from .majorants import Sizes, free_reach, growth_reach
from .thresholds import KEPT_BITS, PLANNING_BITS, SEPARATING_BITS

_Entry = TypeVar("_Entry")
RATIONALS = EmbeddedField.of(QQ, Constants())


class NumericalEquation:
    """A differential equation over ``numbers``, which are the rationals if they can be."""

    def __init__(self, equation: Equation, constants: Constants) -> None:
        self.numbers = RATIONALS
        if equation.ring.base_ring() is not QQ:
            unit = ~equation.coefficients[-1].leading_coefficient()
            rows = [[c * unit for c in p.list()] for p in equation.coefficients]
            ring = equation.ring
            if all(c == rational_part(c) for row in rows for c in row):
                ring = PolynomialRing(QQ, ring.variable_name())
                rows = [list(map(rational_part, row)) for row in rows]
            else:
                self.numbers = EmbeddedField.of(ring.base_ring(), constants)
            equation = Equation.of(equation.generator, map(ring, rows))
        self.exact, self.order = equation, equation.order
        self.has_atoms = bool(parameter_names(self.numbers.field))
        self._in_balls: dict[int, list[BallPolynomial]] = {}

    def in_balls(self, bits: int) -> list[BallPolynomial]:
        if bits not in self._in_balls:
            field = balls_of(bits)
            ring, is_rational = PolynomialRing(field, "z"), self.numbers is RATIONALS

            def ball(c: Constant) -> Ball:
                return field(c if is_rational else in_range(self.numbers.ball(c, bits)))

            self._in_balls[bits] = [
                ring(list(map(ball, p.list()))) for p in self.exact.coefficients
            ]
        return self._in_balls[bits]

    @cached_property
    def is_real(self) -> bool:
        polynomials = self.in_balls(PLANNING_BITS)
        return all(c.imag().is_zero() for p in polynomials for c in p.list())


class Disc:
    """
    Around a ``centre``, which is a root of this ``multiplicity`` of the leading coefficient.

    It is ordinary or regular singular. ``sizes`` are as in :mod:`.majorants`. Sage's working precision
    loses ``lost`` bits in the shift to the centre.
    """

    def __init__(
        self, equation: NumericalEquation, centre: Location, multiplicity: int = 0, lost: int = 0
    ) -> None:
        self.equation, self.centre, self.multiplicity = equation, centre, multiplicity
        bits = balls_of(max(PLANNING_BITS, lost + 2 * KEPT_BITS)).precision()
        while True:
            rows = self._shifted(bits)
            leading = rows[-1][0]
            if (error := spread(leading)) < (size := least(leading)) - KEPT_BITS:
                break
            if multiplicity and equation.has_atoms and bits > SEPARATING_BITS:
                raise UnsupportedError(
                    f"cannot tell the singular points at {centre} apart, since the constants of "
                    "the equation may be related; write the input with fewer"
                )
            check_precision(bits := 2 * bits)
        self.lost = max(0, int(bits + error - size)) if error > -inf else lost
        self.sizes: Sizes = [[most(c) - size for c in row[1:]] for row in rows]
        self.lags = max(map(len, self.sizes))

    def _shifted(self, bits: int) -> list[list[Ball]]:
        polynomials = self.equation.in_balls(bits)
        ring = polynomials[-1].parent()
        image, zero = ring([self.centre.ball(bits), 1]), balls_of(bits).zero()
        return self.aligned([p(image).list() for p in polynomials], zero)

    def aligned(self, shifted: Sequence[Sequence[_Entry]], zero: _Entry) -> list[list[_Entry]]:
        """A multiple of the ``a[i][j]``, from the coefficients of the equation at the centre."""
        offsets = (self.equation.order - i - self.multiplicity for i in range(len(shifted)))
        rows = [
            [*[zero] * k, *row[max(0, -k) :]] if row else [] for k, row in zip(offsets, shifted)
        ]
        return [row or [zero] for row in rows]

    def rows(self, bits: int) -> list[list[Ball]]:
        """The ``a[i][j]``, to about these bits."""
        rows = self._shifted(balls_of(bits + self.lost).precision())
        unit, field = ~rows[-1][0], balls_of(bits)
        return [[field(c * unit) for c in row] for row in rows]

    def reach(self, growth: float) -> float:
        """The logarithm of the longest step."""
        return min(free_reach(self.sizes), growth_reach(self.sizes, growth))
