"""Series with a factor that is a sum of powers of the roots of a polynomial without short radicals."""

import operator
from collections.abc import Callable
from dataclasses import replace

from sage.all import SR, PolynomialRing

from ....constants.embedded import EmbeddedField
from ....expressions.held import substituted
from ....expressions.nodes import multiplicands, names_in
from ....fields.evaluation import value_at
from ....fields.extensions import factor_over
from ....fields.numbers import unused_name
from ....functions.lookup import record_of
from ....protocols import Formula
from ....writing.leaves import whole_power
from ..conditions import is_inside, summable_where
from ..parameters import Parameters
from ..series import OneSidedSeries
from ..sizes import sizes_of
from .arguments import written
from .unnamed_roots import UnnamedRoots

_Found = tuple[Formula, tuple[Formula, ...]]


def root_by_root(
    series: OneSidedSeries, parameters: Parameters, solve: Callable[[OneSidedSeries], _Found | None]
) -> tuple[Formula, list[Formula]] | None:
    """The other factors make a power series, which is summed at each root inside its circle."""
    k, start = series.index, series.start
    records = ((f, record_of(whole_power(f)[0])) for f in multiplicands(series.summand) if f.has(k))
    factor = SR.one().mul(*(f for f, record in records if record and record.is_sequence))
    if not factor.has(k):
        return None
    data, rest = OneSidedSeries.of(factor, k, start).data, series.summand / factor
    terms, recurrence = data.terms.least, data.terms.least.recurrence
    if recurrence.equation.degree or recurrence.valid > start:
        return None
    ground = EmbeddedField.of(terms.field, data.presentation.constants)
    ring = PolynomialRing(terms.field, "z")
    polynomial = ring([c[0] for c in recurrence.equation.coefficients]).monic()
    primes, unnamed = factor_over(polynomial), UnnamedRoots([ground], names_in(series.summand))
    extensions = [ground.extension_by(p) for p, _ in primes]
    if any(e > 1 for _, e in primes) or not any(unnamed.takes(ground, e) for e in extensions):
        return None
    others = sizes_of(OneSidedSeries.of(rest, k, start).data)
    bases = [size.base for size in sizes_of(data)]
    sizes = [size.times_ratio(z.formula) for size in others for z in bases if not z.variables]
    if any(z.variables for z in bases):
        return None
    needed = (
        () if is_inside(sizes, parameters) else _strict(summable_where(sizes, parameters, True))
    )
    if not is_inside(sizes, parameters.given(needed)):
        return None
    z = SR.symbol(unused_name("base", names_in(series.summand)))
    own = OneSidedSeries.of(z**k * rest, k, start)
    inside = _strict(summable_where(sizes_of(own.data), parameters, True))
    found = solve(
        replace(
            series, summand=own.summand, data=own.data, conditions=(*series.conditions, *inside)
        )
    )
    # What the formula must not divide by is found again, at the roots.
    if found is None or any(c.has(z) and c.operator() is not operator.ne for c in found[1]):
        return None
    numerator = (
        polynomial * ring(terms.values(start, start + recurrence.order)[::-1])
    ) >> recurrence.order
    for extension in extensions:
        root, lift = extension.generator, extension.include_polynomial
        weight = value_at(lift(numerator), root) / value_at(lift(polynomial.derivative()), root)
        for home in unnamed.conjugates(ground, extension):
            value = substituted(found[0], [(z, written(home, root))])
            unnamed.add(home, written(home, weight / root**start) * value)
    return unnamed.total(parameters)[0], [*needed, *(c for c in found[1] if not c.has(z))]


def _strict(conditions: list[Formula] | None) -> tuple[Formula, ...]:
    strict: dict[object, Callable[..., Formula]] = {
        operator.le: operator.lt,
        operator.ge: operator.gt,
    }
    return tuple(
        strict.get(c.operator(), c.operator())(c.lhs(), c.rhs())
        for c in conditions or ()
        if c.operator() is not operator.ne
    )
