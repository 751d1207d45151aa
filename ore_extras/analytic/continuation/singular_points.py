"""The singular points of an equation, and the values of their local solutions near them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, log2

from sage.all import QQ, ZZ, PolynomialRing

from ...algebra.equation import Equation
from ...algebra.local import indicial_at_point
from ...constants.embedded import EmbeddedField
from ...constants.isolation import IsolatedRoots, check_precision
from ...constants.zero import zero_test
from ...errors import UnsupportedError
from ...fields.evaluation import value_at
from ...fields.extensions import factor_over, rational_coordinate
from ...protocols import Ball, Constant, Nested, Rational
from ...series.local import FormalSolution, is_regular, local_solutions
from .discs import RATIONALS, Disc, NumericalEquation
from .locations import GAUSSIAN, Location
from .magnitudes import LARGEST, SLACK, most
from .majorants import Exponents
from .summation import DiscSeries
from .thresholds import PLANNING_BITS, SEPARATING_BITS


class SingularPoint:
    """The root at ``index`` of an irreducible ``factor`` of the leading coefficient."""

    def __init__(self, factor: "_LeadingFactor", index: int) -> None:
        self.equation, self._factor, self._index = factor.equation, factor, index
        self.degree = int(factor.polynomial.degree())

    @cached_property
    def location(self) -> Location:
        """Its field is built only when it is asked for, since that may be large."""
        if self.degree == 1:
            return Location.of(*self.element)
        return Location(
            lambda bits: self._factor.roots.refined(self._index, bits),
            lambda: self.element[0].write(self.element[1]),
        )

    @cached_property
    def element(self) -> tuple[EmbeddedField, Constant]:
        return self._factor.elements[self._index]

    @property
    def is_regular(self) -> bool:
        return self._factor.is_regular

    @cached_property
    def disc(self) -> Disc:
        """For a regular point."""
        return Disc(self.equation, Location.of(*self.element), self._factor.multiplicity)

    @cached_property
    def basis(self) -> list[FormalSolution]:
        """For a regular point."""
        factor, field = self._factor, self.element[0]
        if factor.rational_basis is None:
            return local_solutions(factor.local_equation, *self.element, 1)
        return [replace(y, field=field) for y in factor.rational_basis]

    @cached_property
    def is_apparent(self) -> bool:
        """Whether all solutions are analytic here."""
        exponents = self._factor.rational_exponents if self.is_regular else None
        if exponents is None or not all(e in ZZ and e >= 0 for e in exponents):
            return False
        return all(len(y.terms[0]) == 1 for y in self.basis)

    @cached_property
    def _real_parts(self) -> list[float]:
        """Upper bounds on those of the exponents."""
        roots = self.element[0].roots(self._factor.indicial)
        balls = [f.ball(e, PLANNING_BITS) for f, e, count in roots for _ in range(count)]
        if max(map(most, balls)) > log2(LARGEST):
            raise UnsupportedError(f"an exponent of the equation at {self.location} is too large")
        return sorted(float(ball.real().upper()) for ball in balls)

    def solution(
        self, field: EmbeddedField, exponent: Constant | int, head: "FirstTerms"
    ) -> "LocalSeries":
        """The solution of this exponent, which lies in ``field``, with these first terms."""
        depth, ball, parts = (
            len(head.terms[0]),
            field.ball(exponent, PLANNING_BITS),
            self._real_parts,
        )
        size = 2 ** (most(ball) + SLACK) + (depth > 1)
        margin = SLACK * (1 + size / 2**40) + (depth > 1) - float(ball.real().lower())
        gaps = [part + abs(part) / 2**50 + margin for part in parts]
        return LocalSeries(
            DiscSeries(self.disc, field, Exponents(size, gaps), exponent, depth), head
        )

    @cached_property
    def solutions(self) -> list["LocalSeries"]:
        return [
            self.solution(y.field, y.exponent, FirstTerms(y.field, y.terms)) for y in self.basis
        ]

    @cached_property
    def power_series(self) -> list["LocalSeries"]:
        """The ``solutions`` at an apparent point. They have values also on a ball around it."""
        zeros = ([[0 * y.exponent]] * int(rational_coordinate(y.exponent)) for y in self.basis)
        heads = (FirstTerms(y.field, row + y.terms) for y, row in zip(self.basis, zeros))
        return [self.solution(head.field, 0, head) for head in heads]


@dataclass(frozen=True)
class FirstTerms:
    """The first terms of a series, past all exponents. ``terms[j][k]`` multiplies ``log(t)^k``."""

    field: EmbeddedField
    terms: Sequence[Sequence[Constant]]


@dataclass(frozen=True)
class LocalSeries:
    """A solution at a regular singular point."""

    series: DiscSeries
    head: FirstTerms

    def derivatives(
        self, target: Location, step: Ball, turns: int, count: int, bits: int
    ) -> list[Ball]:
        """
        The first Taylor coefficients at a target, which is the ``step`` away.

        The logarithm takes the argument of the step that is nearest to so many right angles.
        """
        field, series, depth = step.parent(), self.series, self.series.depth
        ring = PolynomialRing(field, "z")
        head = [
            [
                field(self.head.field.ball(row[k], field.precision())) * factorial(k)
                for k in reversed(range(depth))
            ]
            for row in self.head.terms
        ]
        (sums,) = series.sums([head], target, step, count, bits)
        if not series.exponent and depth == 1:
            return [total for (total,) in sums]
        quarter = field(0, 1)
        logarithm = (step * (-quarter) ** (turns % 4)).log() + quarter * field.pi() * turns / 2
        exponent = field(series.numbers.ball(series.exponent, field.precision()))
        power = (exponent * logarithm).exp()
        # The Taylor coefficients of t^(exponent + z), as polynomials in z.
        factors = [ring([power * logarithm**k / factorial(k) for k in range(depth)])]
        for k in range(1, count):
            factors.append(factors[-1]._mul_trunc_(ring([exponent - k + 1, 1]), depth) / (step * k))
        return [
            sum((factors[k - i] * ring(sums[i]) for i in range(k + 1)), ring.zero())[depth - 1]
            for k in range(count)
        ]


class _LeadingFactor:
    """An irreducible factor of the leading coefficient."""

    def __init__(self, equation: NumericalEquation, polynomial: Nested, multiplicity: int) -> None:
        self.equation, self.polynomial, self.multiplicity = equation, polynomial, multiplicity
        self.points = [SingularPoint(self, index) for index in range(polynomial.degree())]

    def _balls(self, bits: int) -> list[Ball]:
        return [self.equation.numbers.ball(c, bits) for c in self.polynomial.list()]

    @cached_property
    def roots(self) -> IsolatedRoots:
        return IsolatedRoots(self._balls, SEPARATING_BITS if self.equation.has_atoms else None)

    @cached_property
    def elements(self) -> dict[int, tuple[EmbeddedField, Constant]]:
        numbers = self.equation.numbers
        extension = numbers.extension_by(self.polynomial)
        root = extension.generator
        return {
            self._index_of(Location.of(f, root)): (f, root) for f in numbers.conjugates(extension)
        }

    # What follows is the same for all the roots, which share their field.

    @cached_property
    def local_equation(self) -> Equation:
        exact, field = self.equation.exact, self.elements[0][0]
        return Equation.of(exact.generator, map(field.include_polynomial, exact.coefficients))

    @cached_property
    def is_regular(self) -> bool:
        return is_regular(self.local_equation, *self.elements[0])

    @cached_property
    def indicial(self) -> Nested:
        return indicial_at_point(self.local_equation, self.elements[0][1])

    @cached_property
    def rational_exponents(self) -> list[Rational] | None:
        """``None`` unless all are rational."""
        factors = [p for p, _ in factor_over(self.indicial)]
        exponents = [-rational_coordinate(p[0]) for p in factors]
        return exponents if all(p.list() == [-e, 1] for p, e in zip(factors, exponents)) else None

    @cached_property
    def rational_basis(self) -> list[FormalSolution] | None:
        """At the first root. Other exponents would give each root another order."""
        if self.rational_exponents is None:
            return None
        return local_solutions(self.local_equation, *self.elements[0], 1)

    def _index_of(self, root: Location) -> int:
        bits = PLANNING_BITS
        while len(self.points) > 1:
            if (index := self.roots.index_of(root.ball(bits))) is not None:
                return index
            check_precision(bits := 2 * bits)
        return 0

    def point_at(self, location: Location) -> SingularPoint | None:
        """Decided, or an error."""
        numbers, polynomial = self.equation.numbers, self.polynomial
        ball = location.ball(PLANNING_BITS)
        in_balls = PolynomialRing(ball.parent(), "z")(self._balls(PLANNING_BITS))
        if not in_balls(ball).contains_zero():
            return None
        verdict = None
        if location.exact and numbers is RATIONALS:
            verdict = not value_at(polynomial, GAUSSIAN(list(location.exact)))
        elif location.element and numbers.field in (QQ, location.element[0].ground):
            field, c = location.element
            value = value_at(field.include_polynomial(polynomial), c)
            verdict = None if value and field.generators_in(value) else not value
        if verdict is None:
            written = [numbers.write(c) for c in polynomial.list()]
            verdict = zero_test(sum(c * location.formula**k for k, c in enumerate(written)))
        if verdict is None:
            raise UnsupportedError(
                f"cannot decide whether {location} is a singular point of the equation; "
                "write it more simply"
            )
        return self.points[self._index_of(location)] if verdict else None


class SingularPoints:
    """Those of one equation. Its leading coefficient is factored only if a path comes near one."""

    def __init__(self, equation: NumericalEquation) -> None:
        self.equation = equation

    @cached_property
    def _factors(self) -> list[_LeadingFactor]:
        leading = self.equation.exact.coefficients[-1]
        return [_LeadingFactor(self.equation, *pair) for pair in factor_over(leading)]

    def all(self) -> list[SingularPoint]:
        return [point for factor in self._factors for point in factor.points]

    def at(self, location: Location) -> SingularPoint | None:
        """A ball is none of them, even if it holds one."""
        leading = self.equation.in_balls(PLANNING_BITS)[-1]
        if location.is_wide or not leading(location.ball(PLANNING_BITS)).contains_zero():
            return None
        return next(filter(None, (factor.point_at(location) for factor in self._factors)), None)
