"""What creative telescoping returns."""

from typing import Any, Protocol

from ..equations.equation import Equation
from ..hosts import make_operator
from ..hosts.printing import brief_latex, brief_text
from ..storage import reduction, restorer


class Relation(Protocol):
    """The part that differs between kinds of integrand. It pickles by way of ``storage``."""

    def certificate(self) -> Any: ...

    def verify(self) -> bool: ...

    def right_hand_side(self, lower: Any, upper: Any) -> Any: ...


@restorer("telescoping")
class Telescoping:
    """
    A telescoper ``L`` of an integrand or summand ``f``, with its certificate on request.

    The relation is ``L f = Dx(G f)`` for an integral and ``L f = (Sk - 1)(G f)`` for a sum. By default
    the telescoper is found modulo random primes; :meth:`verify` removes that doubt.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, k = var("n k")
        sage: telescope_sum("Sn", binomial(n, k)^2, k)
        Telescoping with the telescoper (n + 1)*Sn - 4*n - 2
    """

    def __init__(self, equation: Equation, relation: Relation, host: str | None = None) -> None:
        self._equation, self._relation, self._host = equation, relation, host

    def __reduce__(self) -> Any:
        return reduction("telescoping", (self._equation, self._relation, self._host))

    def __repr__(self) -> str:
        return f"Telescoping with the telescoper {brief_text(self._equation)}"

    def _latex_(self) -> str:
        return brief_latex(self._equation)

    def telescoper(self) -> Any:
        """
        The operator. Its coefficients are polynomials with no common factor.

        For one variable of integration or summation it has the least order, and order 0 means that
        ``f`` is itself a derivative or a difference. For several it need not have the least order.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, t = var("x t")
            sage: telescope_integral("Dt", exp(x^3/3 - t*x), x).telescoper()
            Dt^2 - t
        """
        return make_operator(self._equation, self._host)

    def certificate(self) -> Any:
        """
        The ``G`` of the relation, computed now.

        - For a hyperexponential or hypergeometric ``f`` it is a rational formula.
        - For another ``f`` it is an operator in ``Dx`` or ``Sk`` that acts on ``f``. If no such operator
          is enough, it is a list of them, whose entry ``j`` acts on ``Dt^j f`` or ``Sn^j f``.
        - The terms of a sum can need different operators, as those of ``x*erf(t*x) + x*erfi(t*x)`` do.
          Then ``G`` is a formula again: the antiderivative or antidifference, divided by ``f``.
        - For a multiple integral it is the list of the ``A_i``, one for each variable.

        EXAMPLES::

            sage: from ore_extras import *
            sage: n, k = var("n k")
            sage: telescope_sum("Sn", binomial(n, k), k).certificate()
            k/(k - n - 1)
        """
        return self._relation.certificate()

    def verify(self) -> bool:
        """
        Whether the relation holds, checked in exact arithmetic.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, t = var("x t")
            sage: telescope_integral("Dt", 1/(x - x^2 - t), x).verify()
            True
        """
        return self._relation.verify()

    def right_hand_side(self, lower: Any, upper: Any) -> Any:
        """
        For a single integral, the formula that ``L`` of the integral between these bounds equals.

        The integral is split at the real numbers where the integrand may be singular. Singular points
        that move with a variable must lie outside it, and ``L`` must pass under the integral sign.
        A shifted variable counts as a natural number; signs of other variables come from ``assume``.
        A limit at a bound that cannot be decided is an error.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, t = var("x t")
            sage: T = telescope_integral("Dt", exp(-t*x^2), x); T.telescoper()
            2*t*Dt + 1
            sage: T.right_hand_side(0, 1)
            e^(-t)
        """
        return self._relation.right_hand_side(lower, upper)
