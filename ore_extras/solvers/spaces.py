"""The space of solutions of a linear equation."""

from collections.abc import Callable, Iterable, Sequence

from sage.all import ZZ, latex
from sage.structure.sage_object import SageObject

from ..errors import InputError
from ..expressions.nodes import brief
from ..invariants import has_rules
from ..protocols import Constant, Formula, Integer
from ..storage import reduction, restorer

SHOWN = 6


def typeset(item: object) -> str:
    return str(latex(item)) if len(str(item)) <= 1000 else r"\ldots"


@has_rules
@restorer("solution space")
class SolutionSpace(SageObject):
    """
    The solutions of one kind of a linear equation, which may have a right side.

    With right sides, each solution comes with one constant for each of them.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: (Sn - 1).solve_polynomial()
        span(1)
        sage: (Sn - 1).solve_polynomial(2*n)
        n^2 - n + span(1)
        sage: (Sn - 1).solve_rational(1/n)
        no solution; the homogeneous equation has span(1)
    """

    def __init__(
        self,
        basis: Iterable[object],
        zero: object = 0,
        pairs: Sequence[tuple[object, tuple[Constant | Formula, ...]]] | None = None,
        is_parametrized: bool = False,
    ) -> None:
        self._basis, self._zero, self._is_parametrized = list(basis), zero, is_parametrized
        self._pairs = None if pairs is None else list(pairs)

    def _check_rules(self) -> None:
        counts = {len(constants) for _, constants in self._pairs or ()}
        assert len(counts) <= 1 if self._is_parametrized else counts <= {1}

    def basis(self) -> list[object]:
        """
        A basis of the solutions of the homogeneous equation.

        OUTPUT: a list

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (Dx^3).solve_polynomial().basis()
            [1, x, x^2]
        """
        return list(self._basis)

    def dimension(self) -> Integer:
        """
        The dimension of the solutions of the homogeneous equation.

        OUTPUT: an integer

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (x*Dx^3 + 3*Dx^2).solve_rational().dimension()
            3
        """
        return ZZ(len(self._basis))

    def particular(self) -> object:
        """
        One solution, or ``None`` if there is provably none.

        OUTPUT:

        A solution or ``None``; zero if the equation has no right side. For a list of right sides, use
        :meth:`parametrized`.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: (Sn - 1).solve_rational(1/(n*(n + 1))).particular()
            -1/n
            sage: (Sn - 1).solve_rational(1/n).particular() is None
            True
        """
        if self._is_parametrized:
            raise InputError("the right side is a list, so use parametrized() and not particular()")
        return self._zero if self._pairs is None else self._found()

    def _found(self) -> object:
        return next((y for y, (constant,) in self._pairs or () if constant), None)

    def parametrized(self) -> list[tuple[object, tuple[Constant | Formula, ...]]]:
        """
        A basis of the pairs ``(y, (c0, c1, ...))`` with ``L(y) = c0*b0 + c1*b1 + ...``.

        OUTPUT: a list of pairs of a solution and a tuple, with one constant for each right side

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: (Sn - 1).solve_rational([1/n, 1/(n + 1)]).parametrized()
            [(1, (0, 0)), (1/n, (-1, 1))]
        """
        return [(y, ()) for y in self._basis] if self._pairs is None else list(self._pairs)

    def _text(self, write: Callable[[object], str], word: str, dots: str, absent: str) -> str:
        items = self.parametrized() if self._is_parametrized else self._basis
        shown = [write(item) for item in items[:SHOWN]] + [dots] * (len(items) > SHOWN)
        span = f"{word}({', '.join(shown)})"
        if self._pairs is None or self._is_parametrized:
            return span
        if (particular := self._found()) is None:
            return absent + span
        return f"{write(particular)} + {span}" if items else write(particular)

    def _repr_(self) -> str:
        return self._text(brief, "span", "...", "no solution; the homogeneous equation has ")

    def _latex_(self) -> str:
        absent = r"\text{no solution; the homogeneous equation has }"
        return self._text(typeset, r"\operatorname{span}", r"\ldots", absent)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SolutionSpace) and self._state() == other._state()

    def __hash__(self) -> int:
        return len(self._basis)

    def _state(self) -> tuple[object, ...]:
        return self._basis, self._zero, self._pairs, self._is_parametrized

    def __reduce__(self) -> tuple[object, ...]:
        return reduction("solution space", self._state())
