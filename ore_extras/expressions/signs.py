"""Sufficient tests for the sign of a polynomial over the rationals at the points of a polyhedron."""

from collections.abc import Iterator
from itertools import combinations, islice, pairwise

from sage.all import AA, QQ, PolynomialRing, matrix, vector

from ..fields.polynomials import is_integer_linear, terms_of
from ..protocols import Flat
from .affine import Form
from .polyhedra import Conditions, bounds, shadow
from .thresholds import TRIED_CORNERS

# Polyhedra, each with a sign.
Sides = list[tuple[int, Conditions]]


def strict_sign(polynomial: Flat, conditions: Conditions) -> int:
    """1 or -1 if it has that sign at all the points; 0 if that is not known."""
    for moved, free in _in_natural_numbers(polynomial, conditions):
        if moved.constant_coefficient() and (sign := _sign_of_terms(moved, free)):
            return sign
    return _sign_of_quadric(polynomial, True)


def signed_parts(polynomial: Flat, conditions: Conditions) -> Sides | None:
    """Disjoint parts of the integer points, on each of which it is zero or has the sign."""
    signs = (_sign_of_terms(*pair) for pair in _in_natural_numbers(polynomial, conditions))
    if sign := next(filter(None, signs), 0) or _sign_of_quadric(polynomial, False):
        return [(sign, ())]
    return (
        _between_roots(polynomial)
        if is_integer_linear(polynomial, polynomial.variables())
        else None
    )


def _sign_of_terms(polynomial: Flat, free: list[int]) -> int:
    """The variables are not negative, except those at the ``free`` places."""
    signs = {int(QQ(c).sign()) for c in polynomial.coefficients()}
    is_even = not any(e[i] % 2 for e, _ in terms_of(polynomial) for i in free)
    return signs.pop() if len(signs) == 1 and is_even else 0


def _in_natural_numbers(
    polynomial: Flat, conditions: Conditions
) -> Iterator[tuple[Flat, list[int]]]:
    """In the distances from the sides of a box, and then from those at a corner of the polyhedron."""
    ring, images, free = polynomial.parent(), [], []
    for place, v in enumerate(ring.gens()):
        low, high = bounds(conditions, Form.variable(str(v))) if polynomial.degree(v) else (0, None)
        if low is not None and low < 0 and not any(e[place] % 2 for e, _ in terms_of(polynomial)):
            low = high = None
        images.append(low + v if low is not None else v if high is None else high - v)
        free += [place] * (low is None and high is None)
    yield ring(polynomial(*images)), free
    variables = polynomial.variables()
    names = [str(v) for v in variables]
    others = sorted({name for form in conditions for name in form.names}.difference(names))
    for corner in islice(combinations(shadow(conditions, others), len(names)), TRIED_CORNERS):
        slopes = matrix(QQ, [form.slopes_of(names) for form in corner])
        if slopes.is_invertible():
            distances = vector([v - form.constant for v, form in zip(variables, corner)])
            moved = dict(zip(variables, ~slopes * distances))
            yield ring(polynomial(*(moved.get(v, v) for v in ring.gens()))), []


def _sign_of_quadric(polynomial: Flat, is_strict: bool) -> int:
    """At all real points, by completing squares."""
    if polynomial.total_degree() != 2:
        return 0
    signs = set()
    for v in polynomial.variables():
        if polynomial.degree(v) == 2:
            weight = QQ(polynomial.monomial_coefficient(v**2))
            signs.add(int(weight.sign()))
            polynomial -= polynomial.derivative(v) ** 2 / (4 * weight)
    if not polynomial.is_constant() or (is_strict and not polynomial):
        return 0
    signs |= {int(QQ(c).sign()) for c in polynomial.coefficients()}
    return signs.pop() if len(signs) == 1 else 0


def _between_roots(polynomial: Flat) -> Sides:
    """For a polynomial in one linear form."""
    first, *others = variables = polynomial.variables()
    unit = polynomial.derivative(first).lc()
    ratios = {str(v): QQ(polynomial.derivative(v).lc() / unit) for v in variables}
    form = Form.of(ratios).numerator
    line = polynomial.subs(dict.fromkeys(others, polynomial.parent().zero()))
    z = PolynomialRing(QQ, "z").gen()
    along = z.parent().sum(
        QQ(line.coefficient({first: e})) * (z / form[str(first)]) ** e
        for e in range(line.degree(first) + 1)
    )
    roots = along.roots(AA, multiplicities=False)
    starts = sorted({int(root.floor()) + 1 for root in roots})
    sides: Sides = []
    for start, after in pairwise([None, *starts, None]):
        ends = [
            *([] if start is None else [form - start]),
            *([] if after is None else [~(form - after)]),
        ]
        # Only the last point of a part can be a root.
        inside = start if start is not None else (after or 0) - 2
        sides.append((-1 if along(inside) < 0 else 1, tuple(ends)))
    return sides
