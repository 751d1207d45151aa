"""The sequence that a recurrence, its right side and initial values define."""

from contextlib import suppress
from dataclasses import dataclass, field

from sage.structure.element import Expression

from ..algebra.equation import Equation
from ..algebra.generators import Shift
from ..constants.domain import as_constant, as_formula
from ..errors import InputError, PoleError
from ..expressions.affine import Form
from ..expressions.caveats import NO_CAVEATS, Caveats
from ..expressions.integer_parameters import check_caveats
from ..expressions.nodes import as_index
from ..fields.evaluation import value_at
from ..fields.polynomials import flatten, integer_roots
from ..fields.units import with_monic_denominator
from ..hosts import TypedOperator, read_operator
from ..limits import check_limit
from ..objects.sequence import PRecursiveSequence
from ..objects.sums import read_sequence
from ..protocols import Constant, Formula, Nested
from ..reading.meromorphic.independence import check_finite
from ..sequences.data import SequenceData
from ..sequences.presentation import Presentation, embedding
from ..sequences.recurrence import Recurrence
from ..sequences.terms import Terms
from ..sums.special_values import zero_caveats
from ..sums.summation import formula_terms
from .initial_values import read_initial
from .thresholds import EXPLAINED_INDEX


def solve_recurrence(
    L: object, initial: object, rhs: object = 0, start: object = 0
) -> PRecursiveSequence:
    """
    The sequence from the index ``start`` on that satisfies ``L(u) = rhs`` and begins with ``initial``.

    INPUT:

    - ``L`` -- a recurrence operator, or an equation (see :ref:`typed`). It must hold
      wherever it has only terms from ``start`` on, and its coefficients and right side are defined.
    - ``initial`` -- a list of the first terms. Further ones are checked. Where the recurrence leaves a
      later term open, give a dictionary by index, or equations such as ``u(5) == 1``.
    - ``rhs`` -- a formula that :func:`as_sequence` takes, or a sequence. A typed equation may
      also hold terms such as ``F(n)`` of known sequences.
    - ``start`` -- the first index

    OUTPUT: a :class:`PRecursiveSequence`

    ALGORITHM:

    The recurrence is unrolled past its singular indices, and the given terms are checked on the way.
    A recurrence of the right side, applied to the equation, makes it homogeneous [Sta1980]_.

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
    if isinstance(L, Expression):
        typed = TypedOperator.of(L, Shift, start)
        n, given = typed.generator.variable, read_initial(initial, start, typed.unknown)
        further = rhs(n) if isinstance(rhs, PRecursiveSequence) else rhs
        L, rhs = typed.left(), typed.right + as_formula(typed.side(further))
        name, order = typed.generator.name, len(typed.coefficients) - 1
    else:
        given, plain = read_initial(initial, start), read_operator(L, Shift).equation
        name, order = plain.ring.variable_name(), plain.order
    source = _right_side(rhs, name, start, [i - order for i in sorted(given) if i - order >= start])
    right = source.tail
    generators = (
        [] if right is None else right._presentation.constants.generators(right._terms.field)
    )
    values = [*given.values(), *source.early.values(), *generators]
    operand = read_operator(L, Shift, values, generic=False)
    check_finite(map(as_formula, values) if operand.constants else ())
    equation, multiplier = operand.equation, operand.multiplier
    refusal = "the initial value {} depends on the index"
    constants = iter([as_constant(value, refusal) for value in operand.others])
    first, early = ({i: next(constants) for i in known} for known in (given, source.early))
    presentation = Presentation.of(operand)
    side = None
    if right is not None:
        side = right._terms.least.mapped(
            equation.ring, embedding(generators, lambda _: next(constants))
        )
    caveats = source.caveats | singular_caveats(equation, multiplier, start, presentation)
    check_caveats(caveats, mild_too=True)
    problem = _Inhomogeneous(equation, multiplier, early, side, start, first, presentation)
    return PRecursiveSequence(SequenceData(problem.solved(), presentation, caveats))


def singular_caveats(
    equation: Equation, multiplier: Nested, start: int, presentation: Presentation
) -> Caveats:
    """For the singular indices that the generic constants do not show."""
    name, leading = equation.ring.variable_name(), equation.coefficients[-1] * multiplier
    zeros = flatten([leading])[0][0], [name], (Form.variable(name) - start,), presentation.constants
    presentation.check_singular_indices(leading, start)
    return zero_caveats(*zeros, "the recurrence can have a singular index")


@dataclass
class _RightSide:
    """The ``tail`` starts after the last pole. ``early`` has the values before, between the poles."""

    tail: PRecursiveSequence | None = None
    early: dict[int, Formula] = field(default_factory=dict)
    caveats: Caveats = NO_CAVEATS


def _right_side(rhs: object, name: str, start: int, excused: list[int]) -> _RightSide:
    """It may have poles at the ``excused`` indices, where the next term is given."""
    if isinstance(rhs, PRecursiveSequence):
        return _RightSide(read_sequence(rhs, name, None), caveats=rhs._data.caveats)
    formula = as_formula(rhs)
    if formula.is_trivial_zero():
        return _RightSide()
    with suppress(PoleError):
        tail = read_sequence(formula, name, start)
        return _RightSide(tail, caveats=tail._data.caveats)
    side = _RightSide()
    for pole in (n for n in excused if _is_pole(formula, name, n)):
        check_limit("dispersion", pole - start, "the distance to a pole of the right side")
        if start < pole:
            run = PRecursiveSequence(formula_terms(formula, name, start, None, last=pole - 1))
            side.early.update(enumerate(run[:pole], start))
            side.caveats |= run._data.caveats
        start = pole + 1
    side.tail = read_sequence(formula, name, start)
    side.caveats |= side.tail._data.caveats
    return side


def _is_pole(formula: Formula, name: str, index: int) -> bool:
    try:
        formula_terms(formula, name, index, None, last=index)
    except PoleError:
        return True
    return False


class _Inhomogeneous:
    """
    ``equation(u) = multiplier * side``, wherever ``side`` has a value and ``multiplier`` is not 0.

    ``early`` has its values before it starts.
    """

    def __init__(
        self,
        equation: Equation,
        multiplier: Nested,
        early: dict[int, Constant],
        side: Terms | None,
        start: int,
        given: dict[int, Constant],
        presentation: Presentation,
    ) -> None:
        self.recurrence, self.multiplier, self.side = Recurrence(equation, start), multiplier, side
        self.start, self.given, self.presentation, self.early = start, given, presentation, early
        self.undefined = {n for n in integer_roots(multiplier) if n >= start}
        if side is not None:
            self.undefined.update(n for n in range(start, side.start) if n not in early)
        self.known: list[Constant] = []

    def solved(self) -> Terms:
        start, order = self.start, self.recurrence.order
        if missing := [i for i in range(start, start + order) if i not in self.given]:
            raise InputError(
                f"a recurrence of order {order} needs as many initial values, from the index "
                f"{start} on, but the term of index {missing[0]} is not given"
            )
        for n in sorted({*self.recurrence.singular, *self.undefined}):
            if n + order not in self.given:
                if n - start < EXPLAINED_INDEX:
                    self._check_solvable(n)
                raise InputError(
                    f"the recurrence leaves the term of index {n + order} open; give it with the "
                    f"initial values, as in {{{start}: ..., {n + order}: ...}}, or start later"
                )
        self._unroll(max(self.given, default=start - 1))
        valid = max([start, *(n + 1 for n in self.undefined)])
        if self.side is None:
            return Terms(Recurrence(self.recurrence.equation, valid), start, self._term)
        side, one = self.side, self.multiplier.parent().one()
        if self.multiplier.degree() > 0:
            side = side.times(Terms.rational(self.multiplier, one, side.start)).least
        combined = side.recurrence.after(self.recurrence.equation)
        return Terms(Recurrence(combined.equation, max(valid, combined.valid)), start, self._term)

    def _excess(self, n: int, last: Constant | int) -> Constant:
        """The left side less the right at ``n``, with this as the last term."""
        window = [*self.known[n - self.start : n - self.start + self.recurrence.order], last]
        left = self.recurrence.residual(n, window)
        constants = self.recurrence.ring.base_ring()
        if self.side is not None:
            value = self.early[n] if n in self.early else self.side[n]
            left -= value_at(self.multiplier, constants(n)) * value
        return constants(left)

    def _check_solvable(self, n: int) -> None:
        self._unroll(n + self.recurrence.order - 1)
        if n not in self.undefined and self.presentation.constants.is_nonzero(self._excess(n, 0)):
            raise InputError(
                f"no term of index {n + self.recurrence.order} satisfies the recurrence with these "
                "initial values, since its leading coefficient vanishes there"
            )

    def _term(self, index: int) -> Constant:
        self._unroll(index)
        return self.known[index - self.start]

    def _unroll(self, index: int) -> None:
        check_limit("dispersion", index - self.start, "the distance to the last singular index")
        order, leading = self.recurrence.order, self.recurrence.equation.coefficients[-1]
        for i in range(self.start + len(self.known), index + 1):
            n = i - order
            if i not in self.given:
                term = -self._excess(n, 0) / value_at(leading, leading.base_ring()(n))
                self.known.append(with_monic_denominator(term))
                continue
            is_bound = n >= self.start and n not in self.undefined
            if is_bound and self.presentation.constants.is_nonzero(self._excess(n, self.given[i])):
                raise InputError(
                    f"the initial values contradict the recurrence at the term of index {i}; "
                    "if it holds only later, pass a later start"
                )
            self.known.append(self.given[i])
