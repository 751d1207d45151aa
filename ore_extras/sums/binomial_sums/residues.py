"""
The geometric reduction: constant terms in single variables that are rational in the others
[BLS2017]_.

That is so where each factor of the denominator has only small roots or only large ones. The constant
term is then the sum of the residues at the small roots, or the same after ``z -> 1/z``.
"""

from collections.abc import Sequence
from math import factorial

from ...fields.factored import Factored
from ...fields.polynomials import terms_of
from ...limits import check_limit
from ...protocols import Flat


def reduced(fractions: list[Factored], order: Sequence[int], count: int) -> list[Factored]:
    """
    Fractions in fewer variables, whose constant terms have the same sum.

    The ring starts with ``count`` variables and ``t``. ``order`` has the places of these, from the
    infinitely smallest on.
    """
    finished: list[Factored] = []
    while fractions:
        check_limit("order", len(fractions), "the number of residues in the generating function")
        following = []
        for f in _merged(fractions, count):
            parts = _step(f, order, count)
            if parts is None:
                finished.append(f)
            else:
                following += parts
        fractions = following
    return _merged(finished, count)


def variables_in(f: Factored, count: int) -> list[int]:
    degrees = [p.degrees() for p, _ in f.powers()]
    return [i for i in range(count) if any(d[i] for d in degrees)]


def _merged(fractions: list[Factored], count: int) -> list[Factored]:
    """Those that have the same poles in the torus are added up."""
    groups: dict[frozenset[Flat], Factored] = {}
    for f in fractions:
        poles = (q for q in f.poles() if any(q.degrees()[:count]) and q.number_of_terms() > 1)
        key = frozenset(poles)
        groups[key] = groups[key] + f if key in groups else f
    return [f.cancelled() for f in groups.values() if f]


def _step(f: Factored, order: Sequence[int], count: int) -> list[Factored] | None:
    """The residues in the variable that has the fewest; ``None`` if no variable can go."""
    ring = f.numerator.parent()
    # The degree of the dominant term in a variable is the number of the small roots.
    dominant = {q: min(q.exponents(), key=lambda e: [e[i] for i in order]) for q in f.poles()}
    choices = []
    for i in variables_in(f, count):
        z = ring.gen(i)
        poles = [q for q in f.poles() if q.degree(z) and q != z]
        small = [q for q in poles if dominant[q][i] == q.degree(z)]
        large = [q for q in poles if dominant[q][i] == 0]
        if len(small) + len(large) < len(poles):
            continue
        at_zero = f.poles().get(z, 0) + 1 - min(e[i] for e in f.numerator.exponents())
        at_infinity = 1 + sum(k * p.degree(z) for p, k in f.powers())
        for is_inverted, side, extra in ((False, small, at_zero), (True, large, at_infinity)):
            if all(q.degree(z) == 1 for q in side):
                cost = len(side) + (extra > 0), sum(f.poles()[q] for q in side) + max(extra, 0)
                choices.append((cost, i, is_inverted, side, extra > 0))
    if not choices:
        return None
    _, i, is_inverted, side, has_origin = min(choices, key=lambda choice: choice[:3])
    z = ring.gen(i)
    if is_inverted:
        shift = -sum(k * p.degree(z) for p, k in f.powers())
        f = Factored.of(ring, [(z, shift), *((_reversed(p, i), k) for p, k in f.powers())])
        side = [q / q.lc() for q in (_reversed(q, i) for q in side)]
    form = (f * Factored(ring.one(), {z: -1})).cancelled()
    return [_residue(form, q, z) for q in side + [z] * has_origin if q in form.poles()]


def _reversed(polynomial: Flat, i: int) -> Flat:
    degree = polynomial.degrees()[i]
    terms = {(*e[:i], degree - e[i], *e[i + 1 :]): c for e, c in terms_of(polynomial)}
    return polynomial.parent()(terms)


def _residue(f: Factored, pole: Flat, z: Flat) -> Factored:
    """At the root of a factor of degree 1 in ``z``."""
    ring, power = z.parent(), f.poles()[pole]
    rest = Factored(f.numerator / factorial(power - 1), f.factors | {pole: 0})
    for _ in range(power - 1):
        rest = rest.derivative(z)
    if not rest:
        return rest
    slope, root = pole.coefficient({z: 1}), -pole.coefficient({z: 0})
    factors, exponent = [], -power
    for p, k in rest.powers():
        value, scale = ring.zero(), ring.one()
        for j in range(p.degree(z), -1, -1):
            value, scale = value * root + scale * p.coefficient({z: j}), scale * slope
        factors.append((value, k))
        exponent -= k * p.degree(z)
    return Factored.of(ring, [*factors, (slope, exponent)]) if factors[0][0] else rest * 0
