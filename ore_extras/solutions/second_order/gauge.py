"""Maps ``u = sqrt(twist) * (first*v + second*v')`` between the solutions of two normal forms."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, cast

from sage.all import prod

from ...algebra.closure import symmetric_product
from ...protocols import FlatFraction, Rational
from .fibres import Difference
from .normal_form import NormalForm, as_rational
from .thresholds import WIDEST_GAUGE


class Gauge(NamedTuple):
    twist: FlatFraction
    first: FlatFraction
    second: FlatFraction


def twists(form: NormalForm, other: NormalForm) -> Iterator[FlatFraction]:
    """Those that the exponents allow: an odd gap between two differences needs a root."""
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
    ``2*A' = (r - s)*B - B''``. So ``B`` solves the symmetric product of the two normal forms.
    """
    s, gap, one = invariant, form.invariant - invariant, form.field.one()
    standard = form.equation([-s, form.field.zero(), one])
    for twist in twists(form, form.with_invariant(s)):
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
