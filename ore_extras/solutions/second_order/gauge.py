"""Maps ``u = sqrt(twist) * (first*v + second*v')`` between the solutions of two normal forms."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, cast

from sage.all import prod

from ...algebra.closure import symmetric_product
from ...fields.extensions import as_rational
from ...protocols import FlatFraction, Rational
from .fibres import Difference
from .normal_form import InvariantPlace, ReducedForm
from .thresholds import WIDEST_GAUGE


class Gauge(NamedTuple):
    twist: FlatFraction
    first: FlatFraction
    second: FlatFraction


def _parities(ours: InvariantPlace, theirs: InvariantPlace) -> list[int]:
    """Those that the twist may have at a place: an odd gap between the differences needs a root."""
    if ours.square is None or theirs.square is None:
        return [0, 1]
    gaps = Difference(theirs.square, theirs.difference).gaps(ours)
    sizes = (abs(int(cast(Rational, as_rational(gap)))) for gap in gaps)
    return sorted({size % 2 for size in sizes if size <= WIDEST_GAUGE})


def _twists(form: ReducedForm, other: ReducedForm) -> Iterator[FlatFraction]:
    places = (place for place in (*form.places, *other.places) if not place.is_infinity)
    choices = [
        [p**e for e in _parities(form.place(p), other.place(p))]
        for p in dict.fromkeys(place.polynomial for place in places)
    ]
    degrees = _parities(form.infinity, other.infinity)
    for factors in product(*choices):
        if (twist := prod(factors, form.ring.one())).degree() % 2 in degrees:
            yield form.flat(twist)


def gauge_from(form: ReducedForm, invariant: FlatFraction) -> Gauge | None:
    """
    An invertible map to the solutions of the form, from those of ``v'' = s*v`` for another invariant.

    For ``u = A*v + B*v'`` the equations are ``(r - s)*A = A'' + 2*s*B' + s'*B`` and
    ``2*A' = (r - s)*B - B''``. So ``B`` solves the symmetric product of the two normal forms.
    """
    s, gap, one = invariant, form.invariant - invariant, form.field.one()
    standard = form.equation([-s, form.field.zero(), one])
    for twist in _twists(form, form.with_invariant(s)):
        rate = form.derivative(twist) / twist / 2

        def derived(f: FlatFraction, rate: FlatFraction = rate) -> FlatFraction:
            """That of ``sqrt(twist)*f``, without the root."""
            return form.derivative(f) + rate * f

        twisted = form.equation([derived(rate) - form.invariant, 2 * rate, one])
        for b in form.rational_solutions(symmetric_product(twisted, standard)):
            b1 = derived(b)
            a1 = (gap * b - derived(b1)) / 2
            a = (derived(a1) + 2 * s * b1 + form.derivative(s) * b) / gap
            if a * (a + b1) != b * (a1 + b * s):
                return Gauge(twist, a, b)
    return None
