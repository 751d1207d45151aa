"""
From a telescoping relation to a proved recurrence for the sum of a piece over one variable.

For large ``n`` the polygon of the piece lies between two lines. The relation
``L F(n, k) = W(n, k + 1) - W(n, k)`` is one of formulas, and holds as one of values at each *good*
point: all that it reads lies in the polygon, and nothing has a pole. The other points lie on finitely
many lines. So ``L`` applied to the sum is the sum of ``L F`` along those lines, and of ``W`` at the
ends of each run of good points. These are terms in ``n`` alone, on residue classes.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import ceil, floor, gcd

from ..errors import UnsupportedError
from ..expressions.affine import Form
from ..expressions.nodes import brief
from ..expressions.polyhedra import Conditions
from ..limits import check_limit
from ..protocols import Flat, FlatFraction
from .index_terms import LineSum
from .pieces import Body, Piece
from .poles import UnknownZeros, zero_sets
from .thresholds import POLE_MARGINS

# The right side of a recurrence, as one sum for each modulus.
RightSide = dict[int, LineSum]


class Polygon:
    """The conditions of a piece that is not bounded in ``n``: from ``valid`` on, only two matter."""

    def __init__(self, piece: Piece) -> None:
        self.n, (self.k,) = piece.space.index, piece.summed
        self.valid = 0
        self.lower = max((form for form in piece.conditions if form[self.k] > 0), key=self.line)
        self.upper = min((form for form in piece.conditions if form[self.k] < 0), key=self.line)
        self.slopes = self.line(self.lower)[0], self.line(self.upper)[0]
        for form in piece.conditions:
            side = self.lower if form[self.k] > 0 else self.upper
            self.require(form * abs(side[self.k]) - side * abs(form[self.k]))

    @property
    def width(self) -> Fraction | None:
        """``None`` unless the two lines are parallel."""
        is_strip = self.slopes[0] == self.slopes[1]
        return self.line(self.upper)[1] - self.line(self.lower)[1] if is_strip else None

    def line(self, form: Form) -> tuple[Fraction, Fraction]:
        """The slope and the offset of ``k`` where the form is zero."""
        return Fraction(-form[self.n], form[self.k]), Fraction(-form.constant, form[self.k])

    def require(self, form: Form) -> None:
        """Go on only from where a form in ``n``, which is natural in the end, is so."""
        if form[self.n]:
            self.valid = max(self.valid, -(form.constant // form[self.n]))


def add_boundary_terms(
    right: RightSide,
    piece: Piece,
    polygon: Polygon,
    operator: list[FlatFraction],
    certificate: Body | None,
) -> int:
    """
    Add ``operator`` applied to the sum, and return the index from which that is right.

    ``W`` is the piece with the ``certificate`` as its body. Without one, no point is good.
    """
    space, n, k, order = piece.space, polygon.n, polygon.k, len(operator) - 1
    sides = polygon.lower, polygon.upper
    needs, poles = (
        ([], []) if certificate is None else _good_points(piece, polygon, order, certificate)
    )
    offsets = defaultdict(list)
    for form in (*needs, *poles, *(side + side[n] * i for side in sides for i in (0, order))):
        if form[k]:
            slope, offset = polygon.line(form)
            offsets[slope].append(offset)
        else:
            polygon.require(form - 1 if form in poles else form)
    inside = [slope for slope in offsets if polygon.slopes[0] <= slope <= polygon.slopes[1]]
    for low, high in combinations(sorted(offsets), 2):
        if low in inside or high in inside:
            apart = (max(offsets[low]) - min(offsets[high]) + 1) / (high - low)
            polygon.valid = max(polygon.valid, floor(apart) + 1)
    check_limit("dispersion", polygon.valid, "the index from which the sum has its final shape")
    antidifference, m = replace(piece, body=certificate or {}), Form.variable(n)

    for slope in inside:
        own_sides, own_needs, own_poles = (
            [form for form in forms if form[k] and polygon.line(form)[0] == slope]
            for forms in (sides, needs, poles)
        )
        total = right.setdefault(slope.denominator, LineSum(space, slope.denominator))
        for residue in range(slope.denominator):
            index = m * slope.denominator + residue
            total.require(index - polygon.valid)
            weights = [space.substituted(c, {n: index}) for c in operator]
            first, last = (slope * residue + pick(offsets[slope]) for pick in (min, max))
            was_good = None
            for t in range(floor(first) - 1, ceil(last) + 2):
                point, along = {n: residue, k: t}, m * slope.numerator + t
                is_good = (
                    certificate is not None
                    and all(form.at(point) >= 0 for form in own_needs)
                    and all(form.at(point) for form in own_poles)
                )
                if was_good is not None and was_good != is_good:
                    end = antidifference.substituted({n: index, k: along})
                    total.add(end, 1 if was_good else -1, residue)
                was_good = is_good
                for i, weight in enumerate(() if is_good else weights):
                    if weight and all(s.at({n: residue + i, k: t}) >= 0 for s in own_sides):
                        total.add(piece.substituted({n: index + i, k: along}), weight, residue)
    return polygon.valid


def _good_points(
    piece: Piece, polygon: Polygon, order: int, certificate: Body
) -> tuple[list[Form], list[Form]]:
    """A point is good if the first forms are natural there, and the second are not zero."""
    space, n, k = piece.space, polygon.n, polygon.k
    needs, poles = [polygon.lower, polygon.upper], set()
    for monomial in (*piece.body, *certificate):
        for number, form in monomial:
            needs.append(form.linear + min(form.constant, 0) - space.tables[number].regular)
    for denominator in {c.denominator() for c in certificate.values()}:
        margin, systems = _poles_within(piece, polygon, denominator)
        needs += margin
        for system in systems:
            form = min(system, key=lambda form: abs(form[k]))
            if form.constant % gcd(form[n], form[k]) == 0:
                form = form if form[k] or form[n] > 0 else -form
                poles |= {form, form + form[k]}
    return [form + min(0, form[n] * order, form[k]) for form in needs], sorted(poles)


def _poles_within(
    piece: Piece, polygon: Polygon, denominator: Flat
) -> tuple[Conditions, list[Conditions]]:
    """A smaller polygon, and lines that hold the zeros of the denominator there."""
    for width in POLE_MARGINS:
        margin = tuple(f - width for f in (polygon.lower, polygon.upper, Form.variable(polygon.n)))
        try:
            return margin, zero_sets(piece.space, denominator, margin)
        except UnknownZeros:
            continue
    raise UnsupportedError(
        f"cannot decide where the certificate's denominator {brief(denominator)} vanishes in the range"
    )
