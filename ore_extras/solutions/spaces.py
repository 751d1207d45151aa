"""The solutions of an equation that have been found as formulas."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from itertools import count

from sage.all import QQ, SR, latex

from ..constants.keys import key_of
from ..errors import UnsupportedError
from ..expressions.nodes import brief, names_in
from ..invariants import has_rules
from ..protocols import Formula
from ..solvers.spaces import SolutionSpace, typeset
from ..storage import reduction, restorer

SHOWN_WIDTH = 400


@has_rules
@restorer("closed solution space")
class ClosedSolutionSpace(SolutionSpace):
    """
    A :class:`SolutionSpace` of formulas, which may be only a part of all the solutions.

    Its basis is no longer than the order. It prints what is missing, and which parameters are generic.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, a, f = var("x"), var("a"), function("f")
        sage: solve_closed_form(diff(f(x), x) == a*f(x) + 1)
        -1/a + span(e^(a*x)) for generic a
    """

    def __init__(
        self,
        basis: Iterable[Formula],
        particular: Formula | None,
        order: int,
        parameters: Sequence[str],
    ) -> None:
        self._formulas, self._particular = list(basis), particular
        self._order, self._parameters = order, list(parameters)
        pairs = None
        if particular is None or not particular.is_trivial_zero():
            pairs = [(y, (QQ.zero(),)) for y in self._formulas]
            pairs += [] if particular is None else [(particular, (QQ.one(),))]
        super().__init__(self._formulas, SR.zero(), pairs)

    def _check_rules(self) -> None:
        assert len(self._formulas) <= self._order

    def is_complete(self) -> bool:
        """
        Whether the basis has the full order, and a right side has a particular solution.

        OUTPUT: a boolean. ``False`` says that the search gave up, not that there is no other formula.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (Dx^2 + 1).solve_closed_form().is_complete()
            True
            sage: S = ((Dx^2 + x^3 + 1)*(Dx - 1)).solve_closed_form(); S
            span(e^x); partial basis, 1 of 3
            sage: S.is_complete()
            False
        """
        return len(self._formulas) == self._order and self._particular is not None

    def particular(self) -> Formula:
        """
        One solution.

        OUTPUT:

        A formula; zero if the equation has no right side. If none was found, an
        :class:`UnsupportedError` is raised.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (Dx^2 + 1).solve_closed_form(exp(x)).particular()
            1/2*e^x
        """
        if self._particular is None:
            raise UnsupportedError("no formula was found for a solution with this right side")
        return self._particular

    def general(self) -> Formula:
        """
        The particular solution plus the basis times ``C1``, ``C2``, ...

        OUTPUT:

        A formula, with a warning if the basis is partial. Names that the equation uses are skipped.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (Dx^2 + 1).solve_closed_form(x).general()
            C1*cos(x) + C2*sin(x) + x
        """
        particular = self.particular()
        if not self.is_complete():
            message = f"this is not the general solution: {self._gaps()[0]}"
            warnings.warn(message, stacklevel=4)  # past the guard of public calls
        taken = set(self._parameters).union(*map(names_in, [particular, *self._formulas]))
        names = (name for i in count(1) if (name := f"C{i}") not in taken)
        return particular.add(*(SR.symbol(name) * y for y, name in zip(self._formulas, names)))

    def _gaps(self) -> list[str]:
        found = len(self._formulas)
        gaps = [f"partial basis, {found} of {self._order}"] * (found < self._order)
        return gaps + ["no particular solution was found"] * (self._particular is None)

    def _repr_(self) -> str:
        text = self._text(lambda y: brief(y, SHOWN_WIDTH), "span", "...", "")
        generic = f" for generic {', '.join(self._parameters)}" * bool(self._parameters)
        return "; ".join([text + generic, *self._gaps()])

    def _latex_(self) -> str:
        text = self._text(typeset, r"\operatorname{span}", r"\ldots", "")
        names = ", ".join(str(latex(SR.symbol(name))) for name in self._parameters)
        generic = rf" \quad \text{{for generic }} {names}" * bool(names)
        return text + generic + "".join(rf" \quad \text{{({gap})}}" for gap in self._gaps())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ClosedSolutionSpace) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> Hashable:
        particular = [] if self._particular is None else [self._particular]
        return key_of(self._formulas), key_of(particular), self._order

    def __reduce__(self) -> tuple[object, ...]:
        state = self._formulas, self._particular, self._order, self._parameters
        return reduction("closed solution space", state)
