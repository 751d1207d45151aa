"""Maps ``u = sqrt(twist) * (first*v + second*v')`` between the solutions of two normal forms."""

from collections.abc import Iterator, Sequence
from itertools import product, zip_longest
from typing import NamedTuple, cast

from sage.all import prod

from ...protocols import FlatFraction, Rational
from ...solvers.rational import rational_solutions
from .fibres import Difference
from .normal_form import NormalForm, as_rational
from .thresholds import WIDEST_GAUGE

# The coefficients of b, b', ..., for an unknown rational function b.
Operator = list[FlatFraction]


class Gauge(NamedTuple):
    twist: FlatFraction
    first: FlatFraction
    second: FlatFraction


def combined(*terms: tuple[FlatFraction | int, Operator]) -> Operator:
    rows = [[c * weight for c in operator] for weight, operator in terms]
    return [sum(column[1:], column[0]) for column in zip_longest(*rows, fillvalue=0)]


def derived(form: NormalForm, operator: Operator, twist: FlatFraction) -> Operator:
    """The derivative of ``sqrt(twist) * operator(b)``, without that root."""
    slope = form.derivative(twist) / twist / 2
    own = [form.derivative(c) + c * slope for c in operator]
    return combined((1, own), (1, [form.field.zero(), *operator]))


def rational_kernel(form: NormalForm, operator: Operator) -> list[FlatFraction]:
    solutions = rational_solutions(form.equation(operator))
    return [form.flat(y.numerator(), y.denominator()) for y, _ in solutions]


def twists(form: NormalForm, other: NormalForm) -> Iterator[FlatFraction]:
    """The polynomials ``T`` that the exponents allow for a product ``u*v = sqrt(T) * rational``."""
    places = (place for place in (*form.places, *other.places) if not place.is_infinity)
    choices = []
    for p in dict.fromkeys(place.polynomial for place in places):
        ours, theirs = form.place(p), other.place(p)
        parities: Sequence[int] = (0, 1)
        if ours.square is not None and theirs.square is not None:
            gaps = Difference(theirs.square, theirs.difference).gaps(ours)
            sizes = (abs(int(cast(Rational, as_rational(gap)))) for gap in gaps)
            parities = sorted({size % 2 for size in sizes if size <= WIDEST_GAUGE})
        choices.append([form.flat(p) ** e for e in parities])
    return (prod(factors, form.field.one()) for factors in product(*choices))


def gauge_from(form: NormalForm, invariant: FlatFraction) -> Gauge | None:
    """
    An invertible map to the solutions of the form, from those of ``v'' = s*v`` for another invariant.

    For ``u = A*v + B*v'`` the equations are ``(r - s)*A = A'' + 2*s*B' + s'*B`` and
    ``2*A' = (r - s)*B - B''``. They leave one of order 4 for ``B``.
    """
    s, gap, one = invariant, form.invariant - invariant, form.field.one()
    for twist in twists(form, form.with_invariant(s)):
        b = [one]
        b1 = derived(form, b, twist)
        slope = combined((gap / 2, b), (-one / 2, derived(form, b1, twist)))
        a = combined(
            (~gap, derived(form, slope, twist)), (2 * s / gap, b1), (form.derivative(s) / gap, b)
        )
        for second in rational_kernel(form, combined((1, derived(form, a, twist)), (-1, slope))):
            jet = [second]
            while len(jet) < len(a):
                jet.append(form.derivative(jet[-1]))
            first, a1, b_1 = (sum(c * y for c, y in zip(op, jet)) for op in (a, slope, b1))
            if first * (first + b_1) - second * (a1 + second * s):
                return Gauge(twist, first, second)
    return None
