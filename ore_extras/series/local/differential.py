"""A differential operator at a point."""

from collections.abc import Sequence
from functools import cached_property

from sage.all import QQ

from ...algebra.bands import band_of
from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...algebra.local import moved
from ...fields.evaluation import value_at
from ...fields.extensions import Extension
from ...fields.fraction_free import FractionFreeRing, fraction_free_ring
from ...fields.polynomials import factor, rational_part
from ...limits import check_limit
from ...protocols import Constant, Nested, Rational
from .arithmetic import scalar_form
from .operators import LocalOperator, Points
from .regular_part import Weights, polynomial_weights
from .solutions import Prefactor


class LocalDifferential(LocalOperator):
    """Before the prefactor it is ``sum(t^j * plain[j](t*d/dt))``, and ``plain[0]`` is not zero."""

    def __init__(
        self, plain: Sequence[Nested], prefactor: Prefactor, steepest: Rational | None = None
    ) -> None:
        self._plain, self.prefactor, self.steepest = plain, prefactor, steepest
        self.ring = plain[0].parent()

    @classmethod
    def at(cls, equation: Equation, point: Constant | None) -> "LocalDifferential":
        """At a point of its field, or with ``None`` at infinity."""
        ring, form = equation.ring, fraction_free_ring(equation.ring)
        coefficients = (equation if point is None else moved(equation, point)).coefficients
        band = band_of(Derivation.on(form.ring), form, form.lift(coefficients)[0])
        diagonals = [form.lower(p) for p in band.diagonals]
        plain = [value_at(p, -ring.gen()) for p in diagonals] if point is None else diagonals[::-1]
        return cls(plain, Prefactor(QQ.zero(), ring.base_ring().one()))

    def extended(self, extension: Extension) -> "LocalDifferential":
        if extension.degree == 1:
            return self
        plain = [extension.include_polynomial(p) for p in self._plain]
        return LocalDifferential(plain, self.prefactor.mapped(extension.include), self.steepest)

    def twisted(self, prefactor: Prefactor, steepest: Rational) -> "LocalDifferential":
        return LocalDifferential(self._plain, prefactor, steepest)

    @cached_property
    def _diagonals(self) -> Sequence[Nested]:
        """Like ``plain``, after the prefactor and in the powers of ``s = t^(1/q)``."""
        if not self.prefactor.exponential:
            return self._plain
        ring, q = self.ring, self.prefactor.ramification
        order = max(int(p.degree()) for p in self._plain)
        pole = int(q * self.prefactor.exponential[0][0])
        check_limit("degree", q * len(self._plain) + pole * order, "the degree of a local operator")
        # The prefactor adds slope/s^pole to t*d/dt. The powers of that sum are kept without poles.
        slope = ring({pole - int(q * s): -s * c for s, c in self.prefactor.exponential})
        total, power = [ring.zero()] * (order + 1), [ring.one()]
        for i in range(order + 1):
            coefficient = ring({q * j: p[i] for j, p in enumerate(self._plain)})
            for j, c in enumerate(power):
                total[j] += (coefficient * c).shift(pole * (order - i))
            own = [(c.derivative().shift(1) - pole * i * c) * QQ((1, q)) for c in power]
            power = [
                (below + derived).shift(pole) + slope * c
                for below, derived, c in zip(
                    [ring.zero(), *power], [*own, ring.zero()], [*power, ring.zero()]
                )
            ]
        first, last = min(c.valuation() for c in total if c), max(c.degree() for c in total)
        return [ring([c[j] for c in total]) for j in range(first, last + 1)]

    def points(self) -> Points:
        points: dict[int, tuple[Rational, Constant]] = {}
        for j, diagonal in enumerate(self._diagonals):
            for i, c in enumerate(diagonal.list()):
                if c and i not in points:
                    points[i] = QQ((j, self.prefactor.ramification)), c
        return points

    def indicial(self) -> Nested:
        return self._diagonals[0]

    def weights(
        self, exponent: Constant, size: int, width: int
    ) -> tuple[FractionFreeRing, Weights]:
        form = scalar_form(self.ring)
        exponents = self.ring([exponent, QQ((1, self.prefactor.ramification))])
        diagonals = form.lift([value_at(p, exponents) for p in self._diagonals[:size]])[0]
        return form, polynomial_weights(form, diagonals, size, width)


def rational_exponents(equation: Equation) -> list[Rational]:
    """The rational exponents at 0 of the solutions that have no exponential part."""
    if equation.coefficients[-1][0]:
        return [QQ(e) for e in range(equation.order)]
    indicial = LocalDifferential.at(equation, equation.ring.base_ring().zero()).indicial()
    roots = [-p[0] for p, _ in factor(indicial) if p.degree() == 1]
    return [rational_part(root) for root in roots if root == rational_part(root)]
