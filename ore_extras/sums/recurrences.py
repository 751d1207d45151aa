"""The sequence that a recurrence, its right side and initial values define."""

from typing import Any

from sage.all import QQ, PolynomialRing
from sage.structure.element import Expression

from ..equations.equation import SHIFT, Equation
from ..equations.fields import integer_roots
from ..equations.units import with_monic_denominator
from ..errors import InputError, PoleError
from ..formulas.domain import as_formula
from ..formulas.structure import brief
from ..hosts import OreAlgebra, read_operator
from ..hosts.operands import cleared
from ..limits import check_limit
from ..sequences.recurrence import Recurrence
from ..sequences.sequence import PRecursiveSequence, as_index
from ..sequences.style import Style, embedding, generators_of
from ..sequences.terms import Terms
from .definite import as_sequence
from .recurrences_typed import read_initial, read_typed


def solve_recurrence(L: Any, initial: Any, rhs: Any = 0, start: Any = 0) -> PRecursiveSequence:
    """
    The sequence from the index ``start`` on that satisfies ``L(u) = rhs`` and begins with ``initial``.

    INPUT:

    - ``L`` -- a recurrence operator, or a linear equation in an unknown function. It must hold
      wherever it has only terms from ``start`` on, and its coefficients and right side are defined.
    - ``initial`` -- a list of the first terms. Further ones are checked. Where the recurrence leaves a
      later term open, give a dictionary by index, or equations such as ``u(5) == 1``.
    - ``rhs`` -- a formula that :func:`as_sequence` takes, or a sequence

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: (Sn^2 - Sn - 1).solve_recurrence([0, 1])
        Sequence 0, 1, 1, 2, 3, 5, 8, 13, ...
        sage: ((n - 4)*Sn - n).solve_recurrence([0])
        Traceback (most recent call last):
        ...
        InputError: the recurrence leaves the term of index 5 open...
        sage: ((n - 4)*Sn - n).solve_recurrence({0: 0, 5: 1})
        Sequence 0, 0, 0, 0, 0, 1, 5, 15, ...

    An equation as typed::

        sage: n, u = var("n"), function("u")
        sage: solve_recurrence(u(n) == n*u(n - 1) + (-1)^n, [1])
        Sequence 1, 0, 1, 2, 9, 44, 265, 1854, ...
        sage: solve_recurrence(u(n + 1) == 2*u(n) + 1, [1], start=1).closed_form()
        2^n - 1
    """
    start = as_index(start, "start")
    given = read_initial(initial, start)
    is_typed = isinstance(L, Expression)
    coefficients: list[Any] = []
    if is_typed:
        n, coefficients, side, lowest = read_typed(L)
        if isinstance(rhs, PRecursiveSequence):
            raise InputError("with a typed equation the right side must be a formula")
        *coefficients, rhs = (
            f.subs({n: n - lowest}) for f in (*coefficients, side + as_formula(rhs))
        )
        L = OreAlgebra(PolynomialRing(QQ, str(n)), f"S{n}", host="sage").gen()
    plain = read_operator(L, SHIFT)
    name = plain.equation.ring.variable_name()
    order = len(coefficients) - 1 if is_typed else plain.equation.order
    right = _right_side(rhs, name, start, given, order)
    generators = [] if right is None else generators_of(right._terms.field, right._style.meanings)
    operand = read_operator(L, SHIFT, [*coefficients, *given.values(), *generators])
    equation, multiplier = operand.equation, operand.multiplier
    if is_typed:
        equation, multiplier = _typed_equation(operand.others[: len(coefficients)])
    constants = [_constant(value) for value in operand.others[len(coefficients) :]]
    style = Style(operand.meanings) if is_typed else Style.of(operand)
    images = iter(constants[len(given) :])
    side = None
    if right is not None:
        side = right._terms.least.mapped(
            equation.ring, embedding(generators, lambda _: next(images))
        )
    problem = _Problem(equation, multiplier, side, start, dict(zip(given, constants)), style)
    return PRecursiveSequence(problem.solved(), style)


def _right_side(
    rhs: Any, name: str, start: int, given: dict[int, Any], order: int
) -> PRecursiveSequence | None:
    """The right side, from ``start`` or past those poles whose terms are given."""
    if isinstance(rhs, PRecursiveSequence):
        return rhs
    formula = as_formula(rhs)
    if formula.is_trivial_zero():
        return None
    while True:
        try:
            return as_sequence(formula, name, start)
        except PoleError:
            if start + order not in given:
                raise
            start += 1


def _typed_equation(fractions: Any) -> tuple[Equation, Any]:
    if not any(fractions):
        raise InputError("the unknown function cancels from the recurrence")
    coefficients, common = cleared(fractions)
    return Equation.of(SHIFT, coefficients), common


def _constant(fraction: Any) -> Any:
    numerator, denominator = fraction.numerator(), fraction.denominator()
    if numerator.degree() > 0 or denominator.degree() > 0:
        raise InputError(f"the initial value {brief(fraction)} depends on the index")
    return numerator[0] / denominator[0]


class _Problem:
    """``equation(u) = multiplier * side``, wherever ``side`` has begun and ``multiplier`` is not 0."""

    def __init__(
        self,
        equation: Equation,
        multiplier: Any,
        side: Terms | None,
        start: int,
        given: dict[int, Any],
        style: Style,
    ) -> None:
        self.recurrence, self.multiplier, self.side = Recurrence(equation, start), multiplier, side
        self.start, self.given, self.style = start, given, style
        self.undefined = {n for n in integer_roots(multiplier) if n >= start}
        self.undefined.update(range(start, start if side is None else side.start))
        self.known: list[Any] = []

    def solved(self) -> Terms:
        start, order = self.start, self.recurrence.order
        if missing := [i for i in range(start, start + order) if i not in self.given]:
            raise InputError(
                f"a recurrence of order {order} needs as many initial values, from the index "
                f"{start} on, but the term of index {missing[0]} is not given"
            )
        for n in sorted({*self.recurrence.singular, *self.undefined}):
            if n + order not in self.given:
                if n - start < 1000:
                    self._check_solvable(n)
                raise InputError(
                    f"the recurrence leaves the term of index {n + order} open; give it with the "
                    f"initial values, as in {{{start}: ..., {n + order}: ...}}, or start later"
                )
        self._term(max(self.given, default=start - 1))
        valid = max([start, *(n + 1 for n in self.undefined)])
        if self.side is None:
            return Terms(Recurrence(self.recurrence.equation, valid), start, self._term)
        side, one = self.side, self.multiplier.parent().one()
        if self.multiplier.degree() > 0:
            side = side.times(Terms.rational(self.multiplier, one, side.start)).least
        combined = side.recurrence.after(self.recurrence.equation)
        return Terms(Recurrence(combined.equation, max(valid, combined.valid)), start, self._term)

    def _excess(self, n: int, last: Any) -> Any:
        """The left side less the right at ``n``, with this as the last term."""
        window = [*self.known[n - self.start : n - self.start + self.recurrence.order], last]
        left = self.recurrence.residual(n, window)
        field = self.recurrence.ring.base_ring()
        return field(left if self.side is None else left - self.multiplier(field(n)) * self.side[n])

    def _check_solvable(self, n: int) -> None:
        self._term(n + self.recurrence.order - 1)
        if n not in self.undefined and self.style.is_nonzero(self._excess(n, 0)):
            raise InputError(
                f"no term of index {n + self.recurrence.order} satisfies the recurrence with these "
                "initial values, since its leading coefficient vanishes there"
            )

    def _term(self, index: int) -> Any:
        check_limit("dispersion", index - self.start, "the distance to the last singular index")
        order, leading = self.recurrence.order, self.recurrence.equation.coefficients[-1]
        for i in range(self.start + len(self.known), index + 1):
            n = i - order
            if i not in self.given:
                term = -self._excess(n, 0) / leading(leading.base_ring()(n))
                self.known.append(with_monic_denominator(term))
                continue
            is_bound = n >= self.start and n not in self.undefined
            if is_bound and self.style.is_nonzero(self._excess(n, self.given[i])):
                raise InputError(
                    f"the initial values contradict the recurrence at the term of index {i}; "
                    "if it holds only later, pass a later start"
                )
            self.known.append(self.given[i])
        return self.known[index - self.start] if index >= self.start else None
