"""Hypergeometric series and polylogarithms. The readers know the relations of the series."""

from functools import partial

from sage import all as sage
from sage.all import SR, ZZ, factorial, gamma, infinity, log
from sage.functions.log import ln

from ..limits import check_limit
from ..protocols import Formula, FormulaLike
from .barnes import BarnesForm, gauss_forms, series_form
from .behaviour import (
    FROM_ONE,
    TEMPERED,
    Behaviour,
    Cut,
    Facts,
    Far,
    LocalForm,
    at_most,
    exact,
    growth,
)
from .record import SpecialFunction, with_barnes
from .rules import Rule, is_natural, series


def _terminates(facts: Facts, upper: Formula, lower: Formula) -> bool:
    return any(facts.is_natural(-a) for a in upper.operands())


def _is_entire_series(facts: Facts, upper: Formula, lower: Formula) -> bool:
    return len(upper.operands()) <= len(lower.operands()) or _terminates(facts, upper, lower)


def _gauss(upper: Formula, lower: Formula, z: Formula) -> Formula:
    (a, b), (c,) = upper.operands(), lower.operands()
    value = gamma(c) * gamma(c - a - b) / (gamma(c - a) * gamma(c - b))
    return value + at_most(1 - z, 1) + at_most(1 - z, c - a - b)


def _has_gauss_sum(facts: Facts, upper: Formula, lower: Formula) -> bool:
    tops, bottoms = upper.operands(), lower.operands()
    return (len(tops), len(bottoms)) == (2, 1) and facts.sign(bottoms[0] - sum(tops)) == 1


def _polylog_at_zero(s: FormulaLike, z: Formula) -> Formula:
    return z * series([1] * (ZZ(s) + 1), [2] * ZZ(s), z)


def _polylog_at_one(s: FormulaLike, z: Formula) -> Formula:
    return -log(1 - z) if ZZ(s) == 1 else sage.zeta(s) + at_most(1 - z, 1)


def _rational_polylog(s: Formula, z: Formula) -> Formula | None:
    if not is_natural(-s):
        return None
    check_limit("exponent", count := -ZZ(s), "the order of a polylogarithm")
    weights = (factorial(j) * sage.stirling_number2(count + 1, j + 1) for j in range(count + 1))
    return sum((c * (z / (1 - z)) ** j for j, c in enumerate(weights, 1)), SR.zero())


def _polylog(*order: int) -> Behaviour:
    rules: list[Rule] = [_polylog_at_zero, _polylog_at_one]
    zero, one = (partial(rule, *order) for rule in rules)
    return Behaviour(FROM_ONE, (exact(0, zero), LocalForm(1, one), growth(Far.ANY, 0)))


def _series_forms(upper: Formula, lower: Formula, z: Formula) -> list[BarnesForm]:
    tops, bottoms = upper.operands(), lower.operands()
    if (len(tops), len(bottoms)) == (2, 1):
        return gauss_forms(tops[0], tops[1], bottoms[0], z)
    return [series_form(z, tops, bottoms)]


def _polylog_forms(s: Formula, z: Formula) -> list[BarnesForm]:
    if not is_natural(s - 1):
        return []
    check_limit("exponent", ZZ(s), "the order of a polylogarithm")
    return [series_form(z, [1] * (ZZ(s) + 1), [2] * ZZ(s)).times(1, 1)]


def _far(upper: Formula, lower: Formula, z: Formula) -> Formula:
    tops, bottoms = upper.operands(), lower.operands()
    powers = SR.zero().add(*(at_most(z, -a) for a in tops))
    if len(tops) > len(bottoms):
        return powers
    return powers + sage.exp(z) * at_most(z, SR.zero().add(*tops) - SR.zero().add(*bottoms))


def _has_one_exponential(facts: Facts, upper: Formula, lower: Formula) -> bool:
    return len(upper.operands()) - len(lower.operands()) in (0, 1)


_FORMS = (
    LocalForm(1, _gauss, _has_gauss_sum),
    LocalForm(Far.ANY, TEMPERED.rule, _terminates),
    LocalForm(Far.REAL, _far, _has_one_exponential),
)
SERIES = SpecialFunction(
    sage.hypergeometric,
    3,
    behaviour=Behaviour(FROM_ONE, _FORMS, _is_entire_series),
    barnes=_series_forms,
)
# A series that diverges stands for the function of which it is the asymptotic expansion.
DIVERGENT_SERIES = SpecialFunction(
    sage.hypergeometric,
    3,
    behaviour=Behaviour(Cut(((0, infinity),)), (TEMPERED,), _is_entire_series),
)

RECORDS = [
    SERIES,
    SpecialFunction(sage.hypergeometric_M, 3, lambda a, b, z: sage.hypergeometric([a], [b], z)),
    SpecialFunction(sage.dilog, derivative=lambda z: -ln(1 - z) / z, behaviour=_polylog(2)),
    SpecialFunction(
        sage.polylog,
        2,
        _rational_polylog,
        derivative=lambda s, z: (sage.polylog(s - 1, z) if ZZ(s) > 1 else z / (1 - z)) / z,
        condition=lambda s, z: is_natural(s - 1),
        behaviour=_polylog(),
    ),
]
RECORDS = with_barnes(
    RECORDS, {sage.dilog: partial(_polylog_forms, SR(2)), sage.polylog: _polylog_forms}
)
