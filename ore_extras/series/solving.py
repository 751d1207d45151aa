"""The public functions that solve an equation in series."""

from functools import partial

from sage.all import SR, ZZ, PowerSeriesRing, infinity
from sage.rings.power_series_ring_element import PowerSeries

from ..algebra.generators import Derivation
from ..algebra.local import inverted, moved
from ..errors import InputError
from ..expressions.nodes import as_element, brief
from ..hosts import Operand, read_operator, with_sides
from ..protocols import Nested, NestedRing
from ..solvers.points import constant_point, is_infinity
from ..solvers.polynomial import Pair
from ..solvers.related_sides import solved
from ..solvers.solving import right_sides_of, space_of
from ..solvers.spaces import SolutionSpace
from .local import series_solutions


def solve_series(
    L: object, precision: object, point: object = 0, rhs: object = None
) -> SolutionSpace:
    """
    The power series solutions of ``L(y) = rhs`` at an ordinary or a singular point.

    INPUT:

    - ``L`` -- a nonzero differential operator, or an equation (see :ref:`typed`)
    - ``precision`` -- a natural number; it is raised until each element of the basis shows its leading
      term
    - ``point`` -- (default: 0) a constant, which may be algebraic, or ``infinity``
    - ``rhs`` -- (optional) a rational function or, at 0, a power series in the variable of ``L``; or a
      list of them

    OUTPUT:

    A :class:`SolutionSpace` of power series, whose variable stands for ``x - point``, or for ``1/x`` at
    ``infinity``.

    ALGORITHM:

    The recurrence of the coefficients is solved as a banded system [ABP1995]_, at least up to the
    largest natural root of the indicial equation.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
        sage: (x*Dx^2 + Dx + x).solve_series(6).basis()
        [1 - 1/4*x^2 + 1/64*x^4 + O(x^6)]
        sage: Dx.solve_series(4, point=1, rhs=1/x).particular()
        x - 1/2*x^2 + 1/3*x^3 + O(x^4)
        sage: (x*Dx - 50).solve_series(10).basis()
        [x^50 + O(x^51)]
    """
    if as_element(precision) not in ZZ or (count := int(ZZ(as_element(precision)))) < 0:
        raise InputError(f"the precision must be a natural number, not {brief(precision)}")
    sides, is_list = right_sides_of(rhs)
    at_infinity = is_infinity(point)
    truncated = [b for b in sides if isinstance(b, PowerSeries) and b.prec() is not infinity]
    known = min((int(b.prec()) for b in truncated), default=None)
    sides = [b.polynomial() if isinstance(b, PowerSeries) else b for b in sides]
    L, sides = with_sides(L, sides, is_list, Derivation)
    shown: dict[NestedRing, int] = {}

    def solutions(operand: Operand) -> list[Pair[Nested]]:
        name = operand.equation.ring.variable_name()
        if any(b.parent().variable_names() != (name,) for b in truncated):
            raise InputError(f"a right side that is a power series must be one in {name}")
        pairs, reached = _series(operand, at_infinity, count, known)
        shown.setdefault(operand.equation.ring, reached)
        return pairs

    read = partial(read_operator, L, Derivation, [*sides, 0 if at_infinity else point])
    operand, pairs = solved(read, solutions, len(sides))

    def write(polynomial: Nested) -> PowerSeries:
        if operand.shows_formulas:
            formulas = [operand.show(c) for c in polynomial.list()]
            series = PowerSeriesRing(SR, polynomial.variable_name())
            return series(formulas, shown[operand.equation.ring])
        written = operand.write(polynomial)
        return PowerSeriesRing(written.base_ring(), written.variable_name())(
            written, shown[operand.equation.ring]
        )

    return space_of(operand, pairs, write, operand.equation.ring.zero(), sides, is_list)


def _series(
    operand: Operand, at_infinity: bool, precision: int, known: int | None
) -> tuple[list[Pair[Nested]], int]:
    """The last of the operand's others is the point. The right sides are ``known`` to this order."""
    equation, v = operand.equation, operand.equation.ring.gen()
    rights = [b * operand.multiplier for b in operand.others[:-1]]
    if known is not None and (at_infinity or operand.others[-1]):
        raise InputError("a right side that is a power series needs the point 0")
    if at_infinity:
        equation, rights = inverted(equation), [b(~v) * v**equation.degree for b in rights]
    elif origin := constant_point(operand.others[-1]):
        equation = moved(equation, origin)
        rights = [b(v + origin) for b in rights]
    known = None if known is None else int(known + operand.multiplier.valuation())
    return series_solutions(equation, precision, rights, known)
