"""Sums a series as the value at 1 of its generating function, found from its differential equation."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from sage.all import SR, exp, factorial

from ....algebra.closure import symmetric_product
from ....algebra.equation import Equation
from ....algebra.generators import Derivation
from ....analytic.data import FunctionData, generating_data
from ....constants.embedded import EmbeddedField
from ....constants.thresholds import PRECISIONS
from ....expressions.nodes import names_in
from ....fields.numbers import unused_name
from ....protocols import Constant, Formula, Nested
from ....sequences.data import SequenceData
from ....series.estimates import finite
from ....series.one_sided_limits import Approach, limit_at
from ....series.signs import Signs, UndecidedSign
from ....solutions.primitives.by_parts import NoPrimitive, scaled
from ....writing.leaves import power_parts
from ..conditions import summable_where
from ..parameters import Parameters
from ..series import OneSidedSeries
from ..sizes import sizes_of
from .arguments import right_power
from .hyperexponential import FirstOrderFactor, characteristic, first_order_factors, linear_roots
from .iterated import IteratedIntegrals, IteratedSum
from .primitives import PrimitiveWriter
from .thresholds import HIGHEST_SOLVED_ORDER, LATEST_KEPT_START, SPARE_TERMS


class DiscFormula(NamedTuple):
    """It holds from 0 for as long as no linear factor of the ``units`` leaves the right half-plane."""

    formula: Formula
    units: set[Nested]


def function_formula(data: FunctionData) -> DiscFormula | None:
    """
    A power series at 0 as a formula in its variable, or ``None`` if none is found.

    The equation is split into factors of the first order, and each is undone by one integration.
    """
    equation = data.equation
    if equation.order > HIGHEST_SOLVED_ORDER or (factors := first_order_factors(equation)) is None:
        return None
    with suppress(NoPrimitive):
        for spare in SPARE_TERMS:
            integrals = IteratedIntegrals(equation.ring, count := equation.order + spare)
            if (terms := _integrated(data, factors, integrals, count)) is not None:
                writer = PrimitiveWriter(
                    integrals, data.presentation.constants, SR.symbol(data.name)
                )
                return DiscFormula(writer.write(terms), writer.units)
    return None


def _integrated(
    data: FunctionData, factors: list[FirstOrderFactor], integrals: IteratedIntegrals, count: int
) -> IteratedSum | None:
    """``None`` if so many terms do not give the constants of integration."""
    ring, one = integrals.series_ring, integrals.one
    images = [ring(data.first(count)).add_bigoh(count)]
    for factor in factors[:-1]:
        low, high = map(ring, factor.equation.coefficients)
        images.append(low * images[-1] + high * images[-1].derivative())
    terms: IteratedSum = {}
    for factor, image in zip(factors[::-1], images[::-1]):
        exponential, multiplier = factor.exponential, factor.multiplier
        leading = multiplier * factor.equation.coefficients[1]
        terms = integrals.primitive(scaled(terms, exponential, leading, -1))
        gap = image / integrals.expanded(exponential, multiplier) - integrals.series(terms)
        if gap.prec() <= 0:
            return None
        if constant := terms.pop((one, ()), 0 * multiplier) + gap[0]:
            terms[one, ()] = constant
        terms = scaled(terms, exponential, multiplier)
    return terms


@lru_cache(maxsize=1)
def _generating_function(series: OneSidedSeries) -> FunctionData:
    """Its value at 1 is the sum."""
    data, taken = series.data, names_in(series.summand) | {str(series.index)}
    # The equation is simplest where the exponents are the indices.
    if not 0 <= series.start <= LATEST_KEPT_START:
        data = data.with_terms(data.terms.shifted(series.start, 0))
    return generating_data(
        data, unused_name("s", {*taken, *data.terms.field.gens_dict_recursive()})
    )


def without_exponential(series: OneSidedSeries) -> Iterator[tuple[Formula, SequenceData]]:
    """
    Factors ``exp(c)``, each with a convergent series whose sum is the rest.

    The generating function must be entire. Then so is its quotient by ``exp(c*s)``, whose
    coefficients are hypergeometric if ``c`` is a rate of growth at infinity, or the mean of these.
    """
    function = _generating_function(series)
    equation, rates = function.equation, characteristic(function.equation)
    if (
        equation.coefficients[-1].number_of_terms() > 1
        or not 1 < equation.order <= HIGHEST_SOLVED_ORDER
    ):
        return
    if rates.degree() < equation.order:
        return
    mean = -rates[equation.order - 1] / (rates[equation.order] * equation.order)
    for c in filter(None, dict.fromkeys([mean, *linear_roots(rates)])):

        def term(n: int, c: Constant = c) -> Constant:
            parts = (function.term(n - j) * (-c) ** j / factorial(j) for j in range(n + 1))
            return function.field.sum(parts)

        inverse = Equation.of(Derivation, [equation.ring(c), equation.ring.one()])
        quotient = function.with_series(symmetric_product(equation, inverse), term)
        if sum(map(bool, quotient.terms.least.recurrence.equation.coefficients)) <= 2:
            factor = exp(function.presentation.constants.write(c))
            yield factor, series.data.with_terms(quotient.terms)


def generated_sum(
    series: OneSidedSeries, parameters: Parameters
) -> tuple[Formula, list[Formula]] | None:
    """With the conditions under which the branches are those of the disc."""
    data, function = series.data, _generating_function(series)
    if (found := function_formula(function)) is None:
        return None
    ground, conditions = EmbeddedField.of(function.field, data.presentation.constants), []
    if doubtful := [p for p in found.units if not _is_safe(p, ground)]:
        equation = data.terms.least.recurrence.equation
        if any(not _divides_edge(p, equation) for p in doubtful):
            return None
        if (needed := summable_where(sizes_of(data), Parameters(series.integers))) is None:
            return None
        conditions = [relation for relation in needed if not parameters.decide(relation)]
    s = SR.symbol(function.name)
    with suppress(UndecidedSign):
        return finite(lambda: _at_one(found.formula, s)), conditions
    # By Abel's theorem the sum is the limit.
    return limit_at(found.formula, s, Approach(SR.one(), SR(-1)), Signs()), conditions


def _at_one(formula: Formula, s: Formula) -> Formula:
    """The bases of its powers are units, of which Sage must not leave the principal branch."""
    if formula.operator() is None or not formula.has(s):
        return formula.subs({s: 1})
    operands = [_at_one(operand, s) for operand in formula.operands()]
    return right_power(*operands) if power_parts(formula) else formula.operator()(*operands)


def _is_safe(unit: Nested, ground: EmbeddedField) -> bool:
    """Whether its linear factors are proved to stay in the right half-plane between 0 and 1."""
    if not all(map(ground.has_value, unit.list())):
        return False
    rates = ground.roots(unit.reverse())
    return all(rate == 1 or home.ball(rate, PRECISIONS[0]).real() < 1 for home, rate, _ in rates)


def _divides_edge(unit: Nested, equation: Equation) -> bool:
    return not characteristic(equation) % equation.ring(unit.reverse().list())
