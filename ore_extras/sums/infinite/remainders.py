"""A partial sum inside a summand, as the sum of its series minus a remainder of known size."""

from sage.all import SR, exp

from ...analytic.asymptotics.quantities import are_equal
from ...expressions.held import substituted, unbound_names
from ...expressions.nodes import integer_in
from ...protocols import Formula
from .conditions import summable_where
from .formulas import series_formula
from .parameters import Parameters
from .series import OneSidedSeries
from .sizes import ONE, sizes_of
from .slow_factors import Addend, SlowFactor


def remainder_addends(held: Formula, k: Formula, parameters: Parameters) -> list[Addend] | None:
    """
    For a held sum of a hypergeometric term up to ``k`` plus an integer, whose series has a formula.

    The remainder grows like its first term, or like ``k`` times that if the ratio tends to 1.
    """
    term, j, lower, upper = held.operands()
    first = None if lower.is_infinity() else integer_in(lower)
    if first is None or upper.is_infinity() or (offset := integer_in(upper - k)) is None:
        return None
    if str(k) in unbound_names(term) - {str(j)}:
        return None
    series = OneSidedSeries.of(term, j, int(first))
    if len(sizes := sizes_of(series.data)) != 1 or summable_where(sizes, parameters) != []:
        return None
    found = series_formula(series)
    if found is None or parameters.open_among(found[1]) != []:
        return None
    is_level = not sizes[0].power and are_equal(sizes[0].base, ONE)
    quotient = SlowFactor(exp(held, hold=True), SR(int(is_level)))
    return [Addend(found[0]), Addend(-substituted(term, [(j, k + offset + 1)]), (quotient,))]
