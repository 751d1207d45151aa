"""The Taylor series of a D-finite formula: its equation, and exact first terms."""

from collections.abc import Callable
from typing import NamedTuple

from sage.all import QQ, SR, ZZ, PolynomialRing

from ...algebra.conversions import coefficient_recurrence
from ...algebra.equation import Equation
from ...algebra.local import moved
from ...constants.domain import as_formula
from ...constants.keys import key_of
from ...errors import InputError
from ...expressions.nodes import brief
from ...limits import check_limit
from ...protocols import Constant, Formula
from ...reading.meromorphic.independence import check_finite
from ...series.local import rational_exponents
from ...series.truncated import Imprecise, Monomial, Series
from ..data import SequenceData
from ..presentation import Presentation
from ..recurrence import Recurrence
from ..terms import Terms
from ..thresholds import FIRST_SPAN
from .expansion import NewConstant, TaylorExpander, differential_equation

# An equation, and the values that generate its constants.
Annihilator = tuple[Equation, list[Constant | Formula]]


class ExpandedSolution(NamedTuple):
    """
    A solution of the ``equation``, in powers of ``x - point``, past its last rational exponent.

    Whatever is no power series, and each term that the equation leaves open, starts at an exponent.
    """

    equation: Equation
    point: Constant
    series: Series[Constant]
    presentation: Presentation

    def term(self, index: int) -> Constant:
        return self.series.terms.get((QQ(index), 0), 0 * self.point)

    def singular_monomials(self) -> list[Monomial]:
        """Those that it has and a power series has not, lowest first."""
        return [
            (exponent, logarithms)
            for (exponent, logarithms), c in sorted(self.series.terms.items(), key=lambda t: t[0])
            if (logarithms or exponent < 0 or exponent not in ZZ)
            and self.presentation.constants.is_nonzero(c)
        ]

    def check_power_series(self, label: str, name: str) -> None:
        constants = self.presentation.constants
        for exponent, logarithms in self.singular_monomials():
            point = constants.write(self.point)
            t = SR.symbol(name) - point
            term = f"log({t})" if logarithms else f"{f'({t})' if self.point else t}^({exponent})"
            raise InputError(f"{label} has no power series at {name} = {point}: it has {term}")
        if constants:
            check_finite(constants.write(c) for c in self.series.terms.values())


def taylor_sequence(formula: Formula, name: str, index: str) -> SequenceData:
    """The coefficients of the powers of the variable ``name``, as a sequence in ``index``."""
    found = expanded_formula(formula, name, index, SR.zero())
    found.check_power_series(brief(formula), name)
    recurrence = coefficient_recurrence(found.equation)
    found.presentation.check_singular_indices(recurrence.coefficients[-1], -recurrence.order)
    return SequenceData(series_terms(recurrence, found.term), found.presentation)


def series_terms(recurrence: Equation, term: Callable[[int], Constant | int]) -> Terms:
    """A sequence that, with zeros before the index 0, satisfies the recurrence at every integer."""
    order = recurrence.order
    padded = Terms(Recurrence(recurrence, -order), -order, lambda i: term(i) if i >= 0 else 0)
    return Terms(Recurrence(recurrence, 0), 0, padded.__getitem__)


def expanded_formula(formula: Formula, name: str, index: str, point: Formula) -> ExpandedSolution:
    """At ``name = point``. The equation of the answer has the variable ``index``."""
    annihilator = differential_equation(formula, name)
    return expanded(annihilator, lambda e: e.of(formula), brief(formula), index, point)


def expanded(
    annihilator: Annihilator,
    expand: Callable[[TaylorExpander], Series[Constant]],
    label: str,
    index: str,
    point: Formula,
) -> ExpandedSolution:
    """For the solution of which ``expand`` gives a series, and that messages call ``label``."""
    known, generators = annihilator
    constants = {key_of(as_formula(g)): g for g in (*generators, point)}
    span, last = FIRST_SPAN, None
    while True:
        check_limit("dispersion", span, f"the number of terms needed to expand {label}")
        expansion = TaylorExpander(known.generator.name, index, constants, span, point)
        try:
            series, centre = expand(expansion), expansion.constant(point)
            # A generator can be new too: a later domain may spell the same number differently.
            equation = expansion.mapped(known, generators, PolynomialRing(centre.parent(), index))
        except NewConstant as missing:
            constants |= {key_of(as_formula(c)): c for c in missing.args}
            continue
        except Imprecise:
            span *= 2
            continue
        if last is None:
            last = max([QQ.zero(), *rational_exponents(moved(equation, centre))])
        if series.order > last:
            return ExpandedSolution(equation, centre, series, expansion.presentation)
        span += int((last - series.order).floor()) + 1
