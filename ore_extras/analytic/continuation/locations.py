"""Points of the complex plane, of which there are balls of any accuracy."""

import numbers
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from math import inf, isfinite, log2, pi
from typing import Any

from sage.all import QQ, SR, ZZ, ComplexBallField, I, QQbar, RealBallField
from sage.rings.complex_arb import ComplexBall
from sage.rings.complex_interval import ComplexIntervalFieldElement
from sage.rings.real_arb import RealBall
from sage.rings.real_mpfi import RealIntervalFieldElement
from sage.structure.element import Element, Expression

from ...constants.balls import enclosure
from ...constants.domain import as_formula
from ...constants.embedded import EmbeddedField
from ...constants.isolation import check_precision
from ...constants.zero import zero_test
from ...errors import InputError, InputTypeError, UnsupportedError
from ...expressions.nodes import brief, names_in, number_in
from ...fields.extensions import rational_coordinate
from ...fields.numbers import embed
from ...limits import check_limit
from ...protocols import Ball, Constant, Formula, Number, Rational
from .magnitudes import angle, balls_of, in_range, least, most, spread
from .thresholds import KEPT_BITS, PLANNING_BITS, SEPARATING_BITS, SEPARATING_HEIGHTS

# The real and the imaginary part.
Gaussian = tuple[Rational, Rational]
GAUSSIAN = SR(I).pyobject().parent()


class Location:
    """
    ``enclose(bits)`` holds it, and shrinks to it as the working precision grows, unless it ``is_wide``.

    It may also be known as an ``exact`` Gaussian rational, or as the ``element`` of a field. A wide one
    stands for all the points of a ball, of which ``middle`` is an exact one.
    """

    def __init__(
        self,
        enclose: Callable[[int], Ball],
        write: Callable[[], Formula],
        exact: Gaussian | None = None,
        element: tuple[EmbeddedField, Constant] | None = None,
        middle: "Location | None" = None,
    ) -> None:
        self._enclose, self._write = enclose, write
        self.exact, self.element = exact, element
        self.middle, self.is_wide = middle or self, middle is not None
        self._balls: dict[int, Ball] = {}

    @classmethod
    def gaussian(cls, real: Rational, imaginary: Rational) -> "Location":
        return cls(
            lambda bits: ComplexBallField(bits)(real, imaginary),
            lambda: SR(real + I * imaginary),
            (real, imaginary),
        )

    @classmethod
    def of(cls, field: EmbeddedField, c: Constant) -> "Location":
        if c == (rational := rational_coordinate(c)):
            return cls.gaussian(rational, QQ.zero())
        if not field.height and not field.generators_in(c) and (z := _as_gaussian(field.number(c))):
            return z
        return cls(lambda bits: field.ball(c, bits), lambda: field.write(c), element=(field, c))

    def inexact(self) -> "Location":
        """This point, of which only balls are to be used."""
        return Location(self._enclose, self._write)

    def shifted(self, jump: Rational) -> "Location":
        if self.exact:
            return Location.gaussian(self.exact[0] + jump, self.exact[1])
        middle = self.middle.shifted(jump) if self.is_wide else None
        return Location(lambda b: self.ball(b) + jump, lambda: self.formula + jump, middle=middle)

    @cached_property
    def formula(self) -> Formula:
        return self._write()

    def __str__(self) -> str:
        if not self.is_wide:
            with suppress(UnsupportedError):  # a root may have no formula
                return brief(self.formula, 60)
        return brief(self.ball(PLANNING_BITS), 60)

    def ball(self, bits: float) -> Ball:
        """At this working precision or a little more."""
        field = balls_of(bits)
        if (ball := self._balls.get(field.precision())) is None:
            ball = field(self._enclose(field.precision()))
            self._balls[field.precision()] = ball if self.exact or self._balls else in_range(ball)
        return ball

    @cached_property
    def size(self) -> float:
        """The logarithm of a bound on its modulus."""
        bits = PLANNING_BITS
        while (size := most(self.ball(bits))) == inf:
            bits = self._more(bits)
        _check_places(max(size, 0))
        return size

    @cached_property
    def height(self) -> int:
        """The bits of an exact point, or of the middle of a ball."""
        return max((part.height().nbits() for part in self.middle.exact or ()), default=0)

    def within(self, error: float) -> Ball:
        """A ball with a radius below ``2^error``, unless the point is wide."""
        needed = max(self.size - error + 4, 1)
        ball, spare = self.ball(needed), 0
        while not self.exact and not self.is_wide and spread(ball) > error:
            spare = self._more(spare or PLANNING_BITS)
            ball = self.ball(needed + spare)
        return ball

    def _more(self, spare: int) -> int:
        if spare > SEPARATING_BITS and self.element is None:
            raise UnsupportedError(f"cannot compute the digits of the point {self}")
        check_precision(spare)
        return 2 * spare


def _check_places(bits: float) -> None:
    check_limit("digits", int(bits / log2(10)), "the number of digits of a point of the path")


def rounded(ball: Ball, grid: int) -> Location:
    """The nearest Gaussian multiple of ``2^grid``."""
    _check_places(-grid)
    scaled, unit = ball << -grid, QQ(2) ** grid
    return Location.gaussian(scaled.real().mid().round() * unit, scaled.imag().mid().round() * unit)


def difference(left: Location, right: Location, error: float) -> Ball:
    """To about ``2^error``."""
    field = balls_of(max(left.size, right.size, error) - error + 4)
    return field(left.within(error)) - field(right.within(error))


def precisions(*locations: Location) -> Iterator[int]:
    """The working precisions with which to try to tell these points apart."""
    bits = PLANNING_BITS
    while bits <= SEPARATING_BITS + SEPARATING_HEIGHTS * sum(z.height for z in locations):
        yield bits
        bits *= 2


def direction(start: Location, end: Location) -> Ball:
    """The difference of two distinct points, with some bits right."""
    for bits in precisions(start, end):
        if spread(ball := end.ball(bits) - start.ball(bits)) < least(ball) - KEPT_BITS:
            return ball
    raise InputError(f"the points {start} and {end} of the path are too close to tell apart")


def imaginary_sign(start: Location, end: Location) -> int:
    """That of ``end - start``, decided."""
    for bits in precisions(start, end):
        part = (end.ball(bits) - start.ball(bits)).imag()
        if part.is_zero() or part.is_nonzero():
            return 0 if part.is_zero() else 1 if part > 0 else -1
    with suppress(TypeError, ValueError, NotImplementedError):
        return int((QQbar(end.formula) - QQbar(start.formula)).imag().sign())
    if zero_test((end.formula - start.formula).imag_part()):
        return 0
    raise UnsupportedError(f"cannot decide whether {start} and {end} have one imaginary part")


def principal_angle(start: Location, end: Location) -> float:
    """About the principal argument of ``end - start``, on the right side of the cut."""
    estimate = angle(direction(start, end))
    if abs(estimate) < pi / 2:
        return estimate
    return abs(estimate) * (imaginary_sign(start, end) or 1)


def read_point(given: object) -> Location:
    """A number, a constant formula, a ball, or a float, which stands for exactly the number it is."""
    if isinstance(given, Location):
        return given
    number = given.pyobject() if isinstance(given, Expression) and given.is_numeric() else given
    if isinstance(number, RealIntervalFieldElement):
        number = RealBallField(number.precision())(number)
    if isinstance(number, RealBall | ComplexBall | ComplexIntervalFieldElement):
        return _read_ball(ComplexBallField(number.parent().precision())(number))
    if isinstance(number, Element) and number.parent() in (ZZ, QQ, GAUSSIAN):
        return Location.gaussian(*GAUSSIAN(number).list())
    formula = _without_floats(given)
    if names := names_in(formula):
        raise InputError(f"the point {brief(formula)} has the variable {min(names)}; give a number")
    if formula.is_infinity():
        raise InputError("this point must be finite")
    if formula.is_numeric() and (known := _as_gaussian(number_in(formula))):
        return known

    def enclose(bits: int) -> Ball:
        ball = enclosure(formula, bits)
        return ComplexBallField(bits)("nan") if ball is None else ball

    return Location(enclose, lambda: formula)


def _as_gaussian(number: Number) -> Location | None:
    if number in QQ:
        return Location.gaussian(QQ(number), QQ.zero())
    number = embed(number)
    if number.degree() == 2 and all(part in QQ for part in (number.real(), number.imag())):
        return Location.gaussian(QQ(number.real()), QQ(number.imag()))
    return None


def _read_ball(ball: Ball) -> Location:
    if most(in_range(ball)) == inf:
        raise InputError(f"the point {ball} is not finite")
    parts = [part.mid() for part in (ball.real(), ball.imag())]
    _check_places(max((abs(most(ball.parent()(part))) for part in parts if part), default=0))
    middle = Location.gaussian(*(part.exact_rational() for part in parts))
    return middle if ball.is_exact() else Location(lambda _: ball, lambda: SR(ball), middle=middle)


def _without_floats(given: Any) -> Formula:
    if isinstance(given, Expression) and not given.is_relational():
        if given.is_numeric():
            return _without_floats(given.pyobject())
        parts = given.operands()
        if all(map(_is_exact, parts)):
            return as_formula(given)
        if given.operator() is tuple:
            return SR._force_pyobject(tuple(map(_without_floats, parts)))
        return given.operator()(*map(_without_floats, parts))
    is_element, is_rational = isinstance(given, Element), isinstance(given, numbers.Rational)
    # Under Sage 9.5, mpmath does not register its numbers.
    is_number = isinstance(given, numbers.Complex) or "mpmath" in type(given).__module__
    if not is_number or is_rational or (is_element and given.parent().is_exact()):
        return as_formula(given)
    # What can be called, like mpmath's pi, has a value for each precision.
    if is_element or not callable(given):
        with suppress(AttributeError, NotImplementedError):
            parts = (given.real(), given.imag()) if is_element else (given.real, given.imag)
            return SR(_exact_float(parts[0]) + I * _exact_float(parts[1]))
    raise InputTypeError(f"cannot tell which number {brief(given)} is; give a formula or a ball")


def _is_exact(formula: Formula) -> bool:
    if not formula.is_numeric():
        return all(map(_is_exact, formula.operands()))
    number = formula.pyobject()
    return number.parent().is_exact() if isinstance(number, Element) else isinstance(number, int)


def _exact_float(number: Any) -> Rational:
    if hasattr(number, "exact_rational") and not (number.is_NaN() or number.is_infinity()):
        return number.exact_rational()
    if hasattr(number, "man") and number - number == 0:  # mpmath's
        return QQ(int(number.man)) * QQ(2) ** int(number.exp) * (-1 if number < 0 else 1)
    if not isfinite(number):
        raise InputError(f"the point {number} is not finite")
    return QQ(tuple(map(int, number.as_integer_ratio())))
