"""The Taylor coefficients of a D-finite formula: its recurrence, and exact first terms."""

from sage.all import QQ, ZZ, PolynomialRing

from ...algebra.bands import band_of
from ...algebra.conversions import coefficient_recurrence
from ...algebra.equation import Equation
from ...algebra.generators import Derivation
from ...constants.domain import as_formula
from ...constants.keys import key_of
from ...errors import InputError
from ...expressions.nodes import brief
from ...fields.fraction_free import fraction_free_ring
from ...fields.polynomials import factor, rational_part
from ...limits import check_limit
from ...protocols import Constant, Formula, Rational
from ...reading.meromorphic.independence import check_finite
from ...series.truncated import Imprecise, Series
from ..data import SequenceData
from ..recurrence import Recurrence
from ..terms import Terms
from ..thresholds import FIRST_SPAN
from .expansion import NewConstant, TaylorExpander, differential_equation


def taylor_sequence(formula: Formula, name: str, index: str) -> SequenceData:
    """The coefficients of the powers of the variable ``name``, as a sequence in ``index``."""
    equation, generators = differential_equation(formula, name)
    # Whatever is no power series, and each term that the recurrence leaves open, starts at an exponent.
    last = max([QQ.zero(), *_rational_exponents(equation)])
    expansion, series = _expanded(formula, name, index, generators, last)
    for (exponent, logarithms), c in sorted(series.terms.items(), key=lambda term: term[0]):
        if (
            logarithms or exponent < 0 or exponent not in ZZ
        ) and expansion.presentation.constants.is_nonzero(c):
            term = f"{name}^({exponent})" if not logarithms else f"log({name})"
            raise InputError(f"{brief(formula)} has no power series at {name} = 0: it has {term}")
    ring = PolynomialRing(expansion.one.parent(), index)
    recurrence = Recurrence(coefficient_recurrence(expansion.mapped(equation, generators, ring)), 0)
    order, zero = recurrence.order, 0 * expansion.one
    if expansion.presentation.constants:
        expansion.presentation.check_singular_indices(recurrence.equation.coefficients[-1], -order)
        check_finite(expansion.presentation.constants.write(c) for c in series.terms.values())
    # With zeros before it, the sequence satisfies the recurrence at every index.
    padded = Terms(
        Recurrence(recurrence.equation, -order),
        -order,
        lambda i: series.terms.get((QQ(i), 0), zero),
    )
    return SequenceData(Terms(recurrence, 0, padded.__getitem__), expansion.presentation)


def _rational_exponents(equation: Equation) -> list[Rational]:
    form = fraction_free_ring(equation.ring)
    indicial = band_of(
        Derivation.on(form.ring), form, form.lift(equation.coefficients)[0]
    ).diagonals[-1]
    roots = [-p[0] for p, _ in factor(form.lower(indicial)) if p.degree() == 1]
    return [rational_part(root) for root in roots if root == rational_part(root)]


def _expanded(
    formula: Formula, name: str, index: str, generators: list[Constant | Formula], last: Rational
) -> tuple[TaylorExpander, Series]:
    """The series past the exponent ``last``, over constants that include the generators."""
    constants, span = {key_of(as_formula(g)): g for g in generators}, FIRST_SPAN
    while True:
        check_limit("dispersion", span, f"the number of terms needed to expand {brief(formula)}")
        expansion = TaylorExpander(name, index, constants, span)
        try:
            series = expansion.of(formula)
        except NewConstant as missing:
            constants[key_of(missing.args[0])] = missing.args[0]
        except Imprecise:
            span *= 2
        else:
            if series.order > last:
                return expansion, series
            span += int((last - series.order).floor()) + 1
