"""The formal solutions that users hold."""

from collections.abc import Callable, Iterator, Sequence

from sage.all import SR, ZZ, latex, log
from sage.structure.sage_object import SageObject

from ..constants.keys import key_of
from ..constants.zero import zero_test
from ..errors import UnsupportedError
from ..expressions.nodes import brief
from ..expressions.sealed import sealed
from ..invariants import has_rules
from ..protocols import Constant, Formula, Integer
from ..storage import reduction, restorer
from .local import FormalSolution
from .thresholds import PRINTED_CHARACTERS

# It stands for ``x - point`` in print, where Sage would multiply that out.
_SHIFTED = SR.symbol()


@has_rules
@restorer("generalized series")
class GeneralizedSeries(SageObject):
    """
    A truncated formal solution: an exponential part, times ``t^e``, times a series in ``t^(1/q)``
    whose coefficients are polynomials in ``log(t)``.

    Here ``t`` is ``x - point``, and at infinity ``1/x`` or ``1/n``. The series need not converge. There
    are ``q`` lists of coefficients for each unit of the order, all of one length.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
        sage: Bi, Ai = (Dx^2 - x).solve_generalized_series(2, infinity); Ai
        e^(-2/3*x^(3/2))/x^(1/4)*(1 - 5/48/x^(3/2) + O(x^(-2)))
    """

    def __init__(
        self,
        name: str,
        point: Formula | None,
        exponential: Formula,
        exponent: Formula,
        ramification: int,
        rows: list[list[Formula]],
        logarithms: int,
        generic: list[str],
    ) -> None:
        self._name, self._point, self._exponent = name, point, exponent
        # It is written in the symbol ``name`` as if the point were 0 or infinity.
        self._exponential = exponential
        self._ramification, self._rows = ramification, rows
        # The power of the logarithm in the error, and the parameters that must be generic.
        self._logarithms, self._generic = logarithms, generic

    def _check_rules(self) -> None:
        assert len(self._rows) % self._ramification == 0 and len(set(map(len, self._rows))) == 1

    def expression(self) -> Formula:
        """
        The truncated solution as a formula.

        OUTPUT:

        A symbolic expression, whose powers and logarithms are principal values. Numbers of ``QQbar``
        are held in it, since Sage can crash as it differentiates a formula that has bare ones.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (x^2*Dx^2 + x*Dx + x - 2).solve_generalized_series(2)[1].expression()
            -1/7*(x*(2*sqrt(2) - 1) - 7)*x^sqrt(2)
        """
        base = sealed(self._base())
        return self._leading_factor(base, sealed) * SR.zero().add(*self._terms(base, sealed))

    def local_variable(self) -> Formula:
        """
        The variable ``t`` of the series, which tends to 0.

        OUTPUT: a symbolic expression

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: [Dx.solve_generalized_series(1, point)[0].local_variable() for point in (3, oo)]
            [x - 3, 1/x]
        """
        return self._base() ** self._sign

    def exponential_part(self) -> Formula:
        """
        The factor that is no power of ``t``.

        OUTPUT:

        The exponential of a polynomial in ``t^(-1/q)``; for a recurrence, times a power of
        ``gamma(n)`` and the ``n``-th power of a constant.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
            sage: (Sn^2 - Sn - (n + 1)).solve_generalized_series(1)[0].exponential_part()
            e^sqrt(n)*sqrt(gamma(n))
        """
        return self._exponential.subs({SR.symbol(self._name): self._base()})

    def exponent(self) -> Formula:
        """
        The exponent of ``t`` in the first term. At infinity, that of ``x`` or ``n`` is its negative.

        OUTPUT: a symbolic expression

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: [y.exponent() for y in (x^2*Dx^2 + x*Dx + x - 2).solve_generalized_series(1)]
            [-sqrt(2), sqrt(2)]
        """
        return self._exponent

    def ramification(self) -> Integer:
        """
        The ``q`` for which the solution is written in the powers of ``t^(1/q)``.

        OUTPUT: a positive integer

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (Dx^3 - x).solve_generalized_series(1, infinity)[0].ramification()
            3
        """
        return ZZ(self._ramification)

    def order(self) -> Integer:
        """
        The power of ``t`` in the relative error, up to logarithms.

        OUTPUT: a positive integer

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (Dx^3 - x).solve_generalized_series(5, infinity)[0].order()
            5
        """
        return ZZ(len(self._rows) // self._ramification)

    def coefficients(self) -> list[list[Formula]]:
        """
        The coefficients of the series.

        OUTPUT: a list of lists, with the coefficient of ``t^(j/q) * log(t)^k`` at ``[j][k]``

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: (x*Dx^2 + Dx + x).solve_generalized_series(3)[0].coefficients()
            [[0, 1], [0, 0], [1/4, -1/4]]
        """
        return [list(row) for row in self._rows]

    @property
    def _sign(self) -> int:
        return -1 if self._point is None else 1

    def _base(self) -> Formula:
        """``t``, or ``1/t`` at infinity."""
        return SR.symbol(self._name) - (0 if self._point is None else self._point)

    def _leading_factor(self, base: Formula, seal: Callable[[Formula], Formula] = SR) -> Formula:
        exponential = seal(self._exponential).subs({SR.symbol(self._name): base})
        return exponential * base ** seal(self._sign * self._exponent)

    def _terms(self, base: Formula, seal: Callable[[Formula], Formula] = SR) -> Iterator[Formula]:
        """From the largest down."""
        logarithm = self._sign * log(base)
        for j, row in enumerate(self._rows):
            for k, c in reversed(list(enumerate(row))):
                if not c.is_trivial_zero():
                    yield seal(c) * base ** (ZZ(self._sign * j) / self._ramification) * logarithm**k

    def _text(self, write: Callable[[Formula], str], signs: Sequence[str]) -> str:
        left, right, times, dots = signs
        is_shifted = self._point is not None and not self._point.is_trivial_zero()
        base, text = _SHIFTED if is_shifted else self._base(), ""
        for term in map(write, self._terms(base)):
            if text and len(text) + len(term) > PRINTED_CHARACTERS:
                text += f" + {dots}"
                break
            text += (f" - {term[1:]}" if term.startswith("-") else f" + {term}") if text else term
        error = base ** (self._sign * self.order()) * log(base) ** self._logarithms
        text += f" + O{left}{write(error)}{right}"
        if not ((factor := self._leading_factor(base)) - 1).is_trivial_zero():
            text = f"{write(factor)}{times}{left}{text}{right}"
        if not is_shifted:
            return text
        standing, enclosed = write(base), f"{left}{write(self._base())}{right}"
        return text.replace(f"{left}{standing}{right}", enclosed).replace(standing, enclosed)

    def _repr_(self) -> str:
        text = self._text(str, ("(", ")", "*", "..."))
        return f"{text} for generic {', '.join(self._generic)}" if self._generic else text

    def _latex_(self) -> str:
        text = self._text(lambda f: str(latex(f)), (r"\left(", r"\right)", " ", r"\cdots"))
        names = ", ".join(str(latex(SR.symbol(name))) for name in self._generic)
        return text + (rf" \quad \text{{(for generic }} {names}\text{{)}}" if names else "")

    def _shape(self) -> tuple[object, ...]:
        return self._name, self._sign, self._ramification, len(self._rows)

    def __eq__(self, other: object) -> bool:
        """Whether the points, the orders and all the terms agree."""
        if not isinstance(other, GeneralizedSeries) or self._shape() != other._shape():
            return False
        width = max(len(self._rows[0]), len(other._rows[0]))
        undecided = None
        for a, b in zip(self._formulas(width), other._formulas(width)):
            if key_of(a) != key_of(b):
                if (verdict := zero_test(a - b)) is False:
                    return False
                undecided = a - b if verdict is None else undecided
        if undecided is not None:
            raise UnsupportedError(f"cannot decide whether {brief(undecided)} is zero")
        return True

    def _formulas(self, width: int) -> list[Formula]:
        padded = (c for row in self._rows for c in row + [SR.zero()] * (width - len(row)))
        return [self._base(), self._exponent, self._exponential, *padded]

    def __hash__(self) -> int:
        return hash(self._shape())

    def __reduce__(self) -> tuple[object, ...]:
        place = self._name, self._point, self._exponential, self._exponent, self._ramification
        return reduction(
            "generalized series", (*place, self._rows, self._logarithms, self._generic)
        )


def written_series(
    y: FormalSolution,
    write: Callable[[Constant], Formula],
    name: str,
    point: Formula | None,
    order: int,
    sign: int,
    generic: list[str],
) -> GeneralizedSeries:
    """``sign * y`` at the point, or with ``None`` at infinity. It must reach this order."""
    count, variable = order * y.ramification, SR.symbol(name)
    width = 1 + max(k for row in y.terms[:count] for k, c in enumerate(row) if c)
    rows = [[write(c * sign) for c in row[:width]] for row in y.terms[:count]]
    # Every later term is smaller by a power of t, whatever its logarithms.
    logarithms = max((k for k, c in enumerate(y.terms[count]) if c), default=0)
    exponential = y.prefactor.formula(write, variable, 1 if point is None else -1)
    exponent = write(y.exponent)
    return GeneralizedSeries(
        name, point, exponential, exponent, y.ramification, rows, logarithms, generic
    )
