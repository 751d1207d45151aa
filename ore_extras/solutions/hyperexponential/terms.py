"""``solve_hyperexponential`` and its terms."""

from functools import partial

from sage.all import SR, latex

from ...algebra.generators import Derivation
from ...hosts import read_operator
from ...protocols import Formula, NestedFraction
from ...solvers.hypergeometric.terms import FirstOrderTerm, conjugate_terms, restore_term
from ...storage import restorer
from .families import ExponentialFamily
from .formulas import term_formula
from .search import exponential_families


class HyperexponentialTerm(FirstOrderTerm):
    """
    A function, up to a constant factor, whose logarithmic derivative is a rational function.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
        sage: term, = (2*x*Dx - 4*x^2 - 1).solve_hyperexponential(); term
        sqrt(x)*e^(x^2)
    """

    _tag = "hyperexponential term"

    def logarithmic_derivative(self) -> NestedFraction | Formula:
        """
        The fraction ``y'/y``.

        OUTPUT:

        A rational function, over a field that holds the algebraic constants of the term. It is a
        formula if the equation was typed with constants such as ``pi``.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: [term.logarithmic_derivative() for term in (Dx^2 - 2).solve_hyperexponential()]
            [sqrt2, -sqrt2]
        """
        return self._ratio if self._shown is None else self._shown

    def expression(self) -> Formula:
        """
        The term as a formula, without a constant factor.

        OUTPUT:

        A symbolic expression. If no formula is known for an algebraic constant of the term, an
        :class:`UnsupportedError` is raised.

        EXAMPLES::

            sage: from ore_extras import *
            sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
            sage: ((x^2 + 1)*Dx - 1).solve_hyperexponential()[0].expression()
            e^arctan(x)
        """
        return self._written()

    def _describe(self) -> tuple[str, str]:
        x = latex(SR.symbol(self._ratio.parent().variable_name()))
        text = f"term with logarithmic derivative {self._ratio}"
        return text, rf"\exp\int\left({latex(self._ratio)}\right) d{x}"


restorer("hyperexponential term")(partial(restore_term, HyperexponentialTerm))


def solve_hyperexponential(L: object) -> list[HyperexponentialTerm]:
    """
    Independent hyperexponential terms that span all such solutions of a differential equation.

    INPUT:

    - ``L`` -- a nonzero differential operator, or a homogeneous equation (see :ref:`typed`)

    OUTPUT:

    A list of :class:`HyperexponentialTerm`, for generic parameters. Algebraic constants are adjoined,
    and every conjugate is listed. An empty list proves that ``L`` has no right factor of order 1.
    At special values of a parameter there may be more, even at all the integers that ``assume`` allows.

    ALGORITHM:

    Each choice of an exponential part and an exponent at every singular point that meets Fuchs's
    relation leaves an equation for a polynomial factor [CH2004]_. Where there are many, a Padé
    approximation modulo a prime excludes most.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<x> = QQ[]; A.<Dx> = OreAlgebra(R)
        sage: (x*Dx^2 - (x + 2)*Dx + 2).solve_hyperexponential()
        [x^2 + 2*x + 2, e^x]
        sage: (x^4*Dx^2 + 2*x^3*Dx + 1).solve_hyperexponential()
        [e^(-I/x), e^(I/x)]

    Airy's equation has none::

        sage: (Dx^2 - x).solve_hyperexponential()
        []
    """
    operand = read_operator(L, Derivation)
    families = exponential_families(operand.equation)
    return conjugate_terms(
        HyperexponentialTerm, families, operand, ExponentialFamily.slope, term_formula
    )
