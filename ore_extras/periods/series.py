"""The public class of series that are periods."""

from collections.abc import Callable
from functools import cached_property

from sage.all import SR, latex
from sage.structure.sage_object import SageObject

from ..algebra.closure import right_divide
from ..algebra.conversions import coefficient_recurrence
from ..algebra.equation import Equation
from ..algebra.generators import Derivation
from ..constants.values import Constants
from ..errors import InputError, LimitError, UnsupportedError
from ..expressions.nodes import variable_name
from ..fields.factored import Factored
from ..fields.numbers import unused_name
from ..fields.polynomials import integer_roots, multivariate_ring, scale_to_integers, terms_of
from ..guessing.equations import guess_factor
from ..hosts import make_operator
from ..objects.sequence import PRecursiveSequence
from ..protocols import Flat, Formula, OreOperator
from ..sequences.data import SequenceData
from ..sequences.presentation import Presentation
from ..sequences.recurrence import Recurrence
from ..sequences.terms import Terms
from ..storage import reduction, restorer
from ..telescoping.torus import Found, TorusIntegral
from .algebraic import residue_sum_polynomial
from .sources import SOURCES, Source

SHOWN_TERMS, SHOWN_WIDTH = 5, 60


class PeriodSeries(SageObject):
    """
    A power series that is the integral of a rational function over a torus.

    It comes from :func:`diagonal` or :func:`constant_terms`. Its :meth:`telescoper` is found modulo
    random primes, and all else is proved from that; :meth:`verify` removes the last doubt.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, y, z = var("x y z")
        sage: D = diagonal(1/(1 - x - y - z)); D
        Series 1 + 6*t + 90*t^2 + 1680*t^3 + 34650*t^4 + ...
        sage: D.coefficients()[10] == factorial(30)/factorial(10)^3
        True
    """

    def __init__(self, source: Source, constants: Constants, known: Found | None = None) -> None:
        self._source, self._constants = source, constants
        self._fraction = source.integrand()
        self._integral = TorusIntegral(self._fraction, source.count, known=known)

    def telescoper(self) -> OreOperator:
        """
        The differential operator that the reduction gives.

        OUTPUT: an operator that annihilates the integrals over all cycles, and so this series

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, y = var("x y")
            sage: diagonal(1/(1 - x - y)).telescoper().list()
            [2, 4*t - 1]
        """
        return make_operator(self._integral.equation)

    def operator(self) -> OreOperator:
        """
        An operator that provably annihilates this series, of the least order that guessing finds.

        OUTPUT: a differential operator, which is a right factor of the :meth:`telescoper`

        ALGORITHM:

        A factor is guessed from the terms [Kau2009]_. It is proved by an exact division of the
        telescoper, and by the terms up to the largest integer exponent of that at the origin.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, y, z = var("x y z")
            sage: D = diagonal(1/(1 - x/(1 - x) - y/(1 - y) - z/(1 - z)))
            sage: D.operator().order()
            3
            sage: diagonal((x - y)/(1 - x - y)).operator()
            1
        """
        return make_operator(self._least)

    def coefficients(self) -> PRecursiveSequence:
        """
        The sequence of the coefficients.

        OUTPUT: a :class:`PRecursiveSequence` that starts at the index 0

        ALGORITHM:

        The recurrence is that of :meth:`operator`. The terms that the :meth:`telescoper` leaves open
        are computed exactly from the definition.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x = var("x")
            sage: u = constant_terms(x + 1 + 1/x).coefficients(); u
            Sequence 1, 1, 3, 7, 19, 51, 141, 393, ...
            sage: u[30]
            18252025766941
        """
        recurrence = Recurrence(self._recurrence(self._least), 0)
        return PRecursiveSequence(
            SequenceData(
                Terms(recurrence, 0, self._terms.__getitem__), Presentation(self._constants)
            )
        )

    def algebraic_equation(self, name: object = "y") -> Flat:
        """
        The minimal polynomial of a diagonal in at most two variables, or of constant terms in one.

        INPUT:

        - ``name`` -- the variable that stands for the series

        OUTPUT:

        A polynomial in the variable of the series, ``name`` and the parameters. Constants count as
        parameters; if they are related, it vanishes at the series but need not be minimal.

        ALGORITHM:

        The series is a sum of residues, and a polynomial for all such sums comes from resultants
        [BDS2015]_. That is exact, up to the choice among its factors, which the :meth:`coefficients`
        make.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, y = var("x y")
            sage: diagonal(1/(1 - x - y)).algebraic_equation()
            4*t*y^2 - y^2 + 1
        """
        name, (_, *others) = variable_name(name), self._source.ring.variable_names()
        if self._source.count > 1:
            raise UnsupportedError(
                "only a diagonal in two variables, or the constant terms in one, need be algebraic; "
                "try guess_algebraic_equation on the coefficients"
            )
        if name in others:
            raise InputError(f"the series has {name} as a variable; give another with name=...")
        ring = self._integral.equation.ring
        found = residue_sum_polynomial(self._fraction, lambda n: self._terms.values(0, n), ring)
        (found,) = scale_to_integers([found])
        named = multivariate_ring(found.base_ring(), (others[0], name, *others[1:]))
        return named({(e[1], e[0], *e[2:]): c for e, c in terms_of(found)})

    def verify(self) -> bool:
        """
        Check in exact arithmetic that the :meth:`telescoper` takes the integrand to derivatives.

        OUTPUT: a boolean

        ALGORITHM:

        The reduction of [Lai2016]_ is run again without symmetries, and what it takes away is lifted
        and differentiated. This can take much longer than finding the telescoper.

        EXAMPLES::

            sage: from ore_extras import *
            sage: x, y = var("x y")
            sage: constant_terms(x + y + 1/(x*y)).verify()
            True
        """
        return self._integral.certifier.verify()

    def _recurrence(self, equation: Equation) -> Equation:
        """It holds at all integers, with zeros for the terms of negative index."""
        taken = equation.ring.gens_dict_recursive().keys() - {self._source.name}
        return coefficient_recurrence(equation, unused_name("n", taken))

    @cached_property
    def _terms(self) -> Terms:
        equation = self._recurrence(self._integral.equation)
        order = equation.order
        count = max([-order - 1, *integer_roots(equation.coefficients[-1])]) + order + 1
        first = self._source.first_terms(count) if count else []
        return Terms(Recurrence(equation, -order), -order, lambda i: first[i] if i >= 0 else 0)

    @cached_property
    def _least(self) -> Equation:
        known, terms = self._integral.equation, self._terms
        if terms.first_nonzero() is None:
            return Equation.of(Derivation, (known.ring.one(),))
        count = max(terms.given) + 1
        factor = guess_factor(known, terms.values(0, count + known.order + known.degree))
        if factor is None or right_divide(known, factor)[2] is not None:
            return known
        # The quotient annihilates factor(series). So the first term at which the recurrence of the
        # factor fails is an exponent of the telescoper, and there is none from count on.
        claim = Recurrence(self._recurrence(factor), 0)
        padded = [0] * claim.order + terms.values(0, count)
        fails = any(claim.residual(i - claim.order, padded[i:]) for i in range(count))
        return known if fails else factor

    def _shown(self) -> list[Formula]:
        """The first few nonzero terms."""
        t, shown = SR.symbol(self._source.name), []
        try:
            first = self._terms.first_nonzero()
        except LimitError:
            return []
        if first is None:
            return [SR.zero()]
        for n, c in enumerate(self._terms.values(first, first + 4 * SHOWN_TERMS), first):
            if c:
                shown.append(self._constants.write(c) * t**n)
            if len(str(shown)) > SHOWN_WIDTH:
                return shown[:-1]
        return shown

    def _joined(self, write: Callable[[Formula], object], dots: str) -> str:
        parts = [str(write(term)) for term in self._shown()[:SHOWN_TERMS]]
        return " + ".join(parts if parts == ["0"] else [*parts, dots]).replace("+ -", "- ")

    def _repr_(self) -> str:
        return "Series " + self._joined(str, "...")

    def _latex_(self) -> str:
        return self._joined(latex, r"\cdots")

    def __reduce__(self) -> tuple[object, ...]:
        source, f = self._source, self._source.f
        data = source.kind, f.numerator, list(f.poles().items()), source.size, source.name
        return reduction("period series", (*data, self._constants, self._integral.found))


@restorer("period series")
def _restore(
    kind: str,
    numerator: Flat,
    poles: list[tuple[Flat, int]],
    size: int,
    name: str,
    atoms: dict[str, Formula],
    known: Found,
) -> PeriodSeries:
    source = SOURCES[kind](Factored.over(numerator, poles), size, name)
    return PeriodSeries(source, Constants(atoms), known)
