"""
Decides an identity in a real variable.

The line is cut into intervals on which the conditions are fixed and both sides are meromorphic. On each,
balls at a few points may disprove the identity, and the germs at one point prove it.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

from sage.all import QQ, SR, ComplexBallField, infinity

from ...constants.domain import as_formula, refuse_floats
from ...constants.zero import zero_test
from ...errors import InputError, OreExtrasError, UnsupportedError
from ...expressions.assumed import assumed_relations
from ...expressions.held import substituted, unbound_names
from ...expressions.integer_parameters import integers_among
from ...expressions.nodes import brief, name_of, names_in, variable_name
from ...integrals.cases import realness
from ...integrals.held import held_integral, integrals_in, parts_of
from ...objects.function import DFiniteFunction
from ...protocols import Formula, Rational
from ...series.one_sided_limits import as_bound
from ...series.signs import Signs
from ...series.singular_points import Obstacle, obstacles_in
from ...sums.finite.direct import exact_value
from ...sums.infinite.parameters import Parameters, Point
from ...sums.ranges import bounding_names
from .germs import Verdict, as_power_series, compare_formulas, compare_functions, with_functions
from .intervals import (
    Interval,
    cut_points,
    is_on_a_cut,
    kinks_in,
    order_of,
    without_kinks,
    zeros_as_obstacles,
)
from .proof import ProofOnLine
from .sides import Sides, held_in
from .thresholds import GLANCED_BITS, MOST_INTERVALS, SEARCHED_BITS, TRIED_PARAMETERS

_LINE = Interval(SR(-infinity), SR(infinity))
_BY_FORMULAS = "the proved formulas of the sides are the same"


def is_interval(given: object) -> bool:
    """Whether it is ``(x, lower, upper)``, and not three variables."""
    if not isinstance(given, tuple | list) or len(given) != 3:
        return False
    try:
        return not all(map(variable_name, given[1:]))
    except TypeError:
        return True


def prove_on_line(left: object, right: object, given: object) -> ProofOnLine:
    """For a variable, or for an open interval ``(x, lower, upper)``."""
    variable, *ends = given if isinstance(given, tuple | list) else [given]
    x = SR.symbol(variable_name(variable))
    if integers_among([str(x)]):
        raise InputError(f"{x} is assumed to be an integer; give it without bounds, as an index")
    sides = [s if isinstance(s, DFiniteFunction) else _read(s) for s in (left, right)]
    if functions := [side for side in sides if isinstance(side, DFiniteFunction)]:
        if ends or any(f._data.name != str(x) for f in functions):
            raise InputError("a function is compared as a power series; give just its own variable")
        return _of_power_series(sides, x, ())
    lower, upper = map(as_bound, ends) if ends else _LINE
    if lower.has(x) or upper.has(x):
        raise InputError(f"the ends of the interval must not depend on {x}")
    if not (lower.variables() or upper.variables()) and order_of(lower, upper) >= 0:
        raise InputError(f"the interval from {lower} to {upper} is empty")
    return _Claim(*sides, x, Interval(lower, upper).relations(x), not ends).proof()


def _read(side: object) -> Formula:
    refuse_floats(formula := as_formula(side))
    formula = substituted(
        formula, [(h, held_integral(*parts_of(h))) for h in integrals_in(formula)]
    )
    if names := bounding_names(formula):
        raise UnsupportedError(f"{min(names)} is in a bound of a sum; take it for the index")
    return formula


def _of_power_series(
    sides: Sequence[DFiniteFunction | Formula], x: Formula, generic: Iterable[str]
) -> ProofOnLine:
    names = set(generic)

    def converted(side: DFiniteFunction | Formula) -> DFiniteFunction | Formula:
        if isinstance(side, DFiniteFunction):
            names.update(side._data.parameters)
            return side
        names.update(unbound_names(side))
        pairs = [(held, SR.symbol()) for held in held_in(side)]
        functions = {str(symbol): as_power_series(held, x)[0] for held, symbol in pairs}
        return with_functions(substituted(side, pairs), functions)

    verdict, centre = compare_functions(*map(converted, sides))
    _refuse_integers(parameters := sorted(names - {str(x)}))
    return ProofOnLine(str(x), *verdict, (), parameters, centre if verdict.are_equal else None)


def _refuse_integers(parameters: Sequence[str]) -> None:
    if Parameters().may_be_special(parameters):
        raise UnsupportedError(
            f"a differential equation decides for generic {', '.join(parameters)} only; put in "
            "values, or take an integer for the index"
        )


class _Disproved(Exception):
    """The proof is the argument."""


class _Claim:
    """With ``keeps_off_cuts``, nothing is claimed where a function of the sides is on its branch cut."""

    def __init__(
        self,
        left: Formula,
        right: Formula,
        x: Formula,
        given: Sequence[Formula],
        keeps_off_cuts: bool,
    ) -> None:
        self._given_sides, self._x, self._keeps_off_cuts = (left, right), x, keeps_off_cuts
        names = unbound_names(left).union(unbound_names(right), *map(names_in, given))
        self._parameters = sorted(names - {str(x)})
        assumed = [
            order(d, 0) for d, order in assumed_relations() if names_in(d) & {str(x), *names}
        ]
        self._known = [*realness([str(x), *self._parameters]), *given]
        self._sides = Sides.of(left, right, self._known)
        self._conditions = [*given, *assumed, *self._sides.convergence]
        self._reasons, self._doubts = list[str](), list[UnsupportedError]()
        self._is_generic, self._count = False, 0

    def proof(self) -> ProofOnLine:
        try:
            if self._agree(self._sides, []):
                return self._true(self._conditions, _BY_FORMULAS)
            proved = list(self._on(_LINE, self._sides))
        except _Disproved as found:
            return found.args[0]
        if self._doubts or not proved:
            return self._undecided()
        own = [c for c in self._conditions if names_in(c) != {str(self._x)}]
        return self._true(
            [*self._relations(proved), *own], ";\n".join(dict.fromkeys(self._reasons))
        )

    def _true(self, conditions: Sequence[Formula], reason: str) -> ProofOnLine:
        names = self._parameters if self._is_generic else sorted(self._sides.generic)
        generic = [name for name in names if not integers_among([name])]
        known = Parameters((), realness([str(self._x), *self._parameters]))
        kept = known.essential([c for c in conditions if not _is_assumed(c)])
        return ProofOnLine(
            str(self._x), True, reason, [*filter(_is_assumed, conditions), *kept], generic
        )

    def _undecided(self) -> ProofOnLine:
        """Power series whose circle depends on the parameters are still compared as such."""
        own = [held for _, held in self._sides.held if name_of(held) == "sum"]
        if own and self._keeps_off_cuts and self._parameters and not self._reasons:
            with suppress(InputError, UnsupportedError):
                return _of_power_series(self._given_sides, self._x, self._parameters)
        cause = self._doubts[0] if self._doubts else "no real interval has values of both sides"
        raise UnsupportedError(
            f"cannot decide the identity in the real variable {self._x}: {cause}"
        )

    def _open(self, sides: Sides, relations: Sequence[Formula]) -> list[Formula] | None:
        """The conditions of the formulas that need not hold under these relations."""
        known = Parameters((), [*self._known, *self._conditions, *relations])
        return known.open_among(sides.further)

    def _agree(self, sides: Sides, relations: Sequence[Formula]) -> bool:
        return bool(zero_test(sides.left - sides.right)) and self._open(sides, relations) == []

    def _on(self, interval: Interval, sides: Sides) -> Iterator[Interval]:
        """The parts of the interval on which the identity is proved."""
        try:
            self._count += 1
            if self._count > MOST_INTERVALS:
                raise UnsupportedError("the sides have too many singular points")
            yield from self._on_parts(interval, sides)
        except UnsupportedError as doubt:
            self._doubts.append(doubt)
            self._search(sides, interval.samples(), SEARCHED_BITS)

    def _on_parts(self, interval: Interval, sides: Sides) -> Iterator[Interval]:
        x, relations, samples = self._x, interval.relations(self._x), interval.samples()

        def split(obstacles: Sequence[Obstacle]) -> list[Interval]:
            points = cut_points(obstacles, x, interval)
            return [Interval(*ends) for ends in pairwise([interval.lower, *points, interval.upper])]

        if (parts := split(self._borders(self._conditions)))[1:]:
            yield from (found for part in parts for found in self._on(part, sides))
            return
        if self._are_false(self._conditions, samples[0]):
            return
        if self._are_false(sides.further, samples[0]):
            sides = Sides.of(*self._given_sides, [*self._known, *self._conditions, *relations])
        kinks = [kink for side in (sides.left, sides.right) for kink in kinks_in(side, x)]
        parts = split(
            [*self._borders(sides.further), *zeros_as_obstacles(k.operands()[0] for k in kinks)]
        )
        if not parts[1:] and kinks:
            left, right = (without_kinks(side, x, samples[0]) for side in (sides.left, sides.right))
            yield from self._on(interval, replace(sides, left=left, right=right))
            return
        if not parts[1:]:
            self._search(sides, samples[:2], GLANCED_BITS)
            if self._agree(sides, relations):
                self._reasons.append(_BY_FORMULAS)
                yield interval
                return
            parts = split(self._singularities(sides))
        if parts[1:]:
            yield from (found for part in parts for found in self._on(part, sides))
        elif not self._is_left_out({str(x): samples[0]}):
            self._reasons.append(self._by_germs(interval, sides))
            yield interval

    def _borders(self, conditions: Iterable[Formula]) -> list[Obstacle]:
        """Where those of the variable alone may change."""
        values = [c.lhs() - c.rhs() for c in conditions if names_in(c) == {str(self._x)}]
        return zeros_as_obstacles(_smooth(values, self._x))

    def _are_false(self, conditions: Iterable[Formula], sample: Rational) -> bool:
        own = [c for c in conditions if names_in(c) == {str(self._x)}]
        return Parameters().open_among(_at(c, {str(self._x): sample}) for c in own) is None

    def _singularities(self, sides: Sides) -> list[Obstacle]:
        """A pole matters only for a series or an integral that has no formula."""
        x, signs = self._x, Signs()
        own = [o for side in (sides.left, sides.right) for o in obstacles_in(side, x, signs)]
        inner = [part for _, held in sides.held for part in as_power_series(held, x)[1]]
        return [
            *(o for o in own if not o.is_pole),
            *(o for f in inner for o in obstacles_in(f, x, signs)),
        ]

    def _is_left_out(self, point: Point) -> bool:
        if not self._keeps_off_cuts:
            return False
        sides = (
            substituted(s, [(held, SR.symbol()) for held in held_in(s)]) for s in self._given_sides
        )
        return any(is_on_a_cut(side, self._x, point) for side in sides)

    def _by_germs(self, interval: Interval, sides: Sides) -> str:
        x, needed = self._x, self._open(sides, interval.relations(self._x))
        if needed is None or any(c.has(x) or c.operator() is not operator.ne for c in needed):
            listed = ", ".join(map(str, needed or sides.further))
            raise UnsupportedError(f"the formulas of the sides are proved only for {brief(listed)}")
        _refuse_integers(self._parameters)
        self._is_generic = True
        if sides.held:
            verdict = self._by_power_series(interval, sides)
        else:
            verdict = compare_formulas(sides.left - sides.right, x, interval)
        if not verdict.are_equal:
            self._search(sides, interval.samples(), SEARCHED_BITS)
            if any(c.has(x) and names_in(c) != {str(x)} for c in self._conditions):
                raise UnsupportedError(f"{verdict.reason}, but the conditions may leave that out")
            raise _Disproved(ProofOnLine(str(x), *verdict, (), self._parameters))
        return verdict.reason

    def _by_power_series(self, interval: Interval, sides: Sides) -> Verdict:
        x = self._x
        if any(c.has(x) and names_in(c) != {str(x)} for c in sides.convergence):
            raise UnsupportedError("the range of convergence depends on the parameters")
        functions = {str(symbol): as_power_series(held, x)[0] for symbol, held in sides.held}
        verdict, centre = compare_functions(
            *(with_functions(s, functions) for s in (sides.left, sides.right))
        )
        points = [SR(function.point()) for function in functions.values()]
        if centre.variables() or not all(zero_test(point - centre) for point in points):
            raise UnsupportedError("the power series are not at one constant point")
        # Formulas are expanded on the right of the point.
        if not interval.has(centre) and order_of(interval.lower, centre):
            raise UnsupportedError(
                f"the power series at {centre} does not reach past a singular point"
            )
        return verdict

    def _search(self, sides: Sides, samples: Iterable[Rational], bits: int) -> None:
        """For a point at which the balls of the sides are disjoint."""
        conditions = [*self._conditions, *sides.further]
        for sample in samples:
            own = {str(self._x): sample}
            with suppress(OreExtrasError):
                relations = Parameters().open_among(_at(c, own) for c in conditions)
                if relations is None or any(not c.variables() for c in relations):
                    continue
                known = Parameters((), relations)
                for others in islice(
                    known.points(self._parameters), TRIED_PARAMETERS if self._parameters else 1
                ):
                    balls = (
                        None if self._is_left_out(own | others) else sides.balls(own | others, bits)
                    )
                    if balls and not balls[0].overlaps(balls[1]):
                        shown = [*map(ComplexBallField(40), (*balls, balls[0] - balls[1]))]
                        raise _Disproved(
                            ProofOnLine(
                                str(self._x),
                                False,
                                "",
                                point=own | others,
                                balls=[z.round() for z in shown],
                            )
                        )

    def _relations(self, proved: Sequence[Interval]) -> list[Formula]:
        """They describe the union, with the points between its intervals at which the sides agree."""
        x, relations = self._x, Interval(proved[0].lower, proved[-1].upper).relations(self._x)
        for (_, end), (start, _) in pairwise(proved):
            if order_of(end, start):
                relations.append(((x - end) * (x - start)).expand() > 0)
            elif not self._agree_at(end):
                relations.append(operator.ne(x, end))
        return relations

    def _agree_at(self, point: Formula) -> bool:
        own = {str(self._x): point}
        # At a pole, Sage raises any of these.
        with suppress(OreExtrasError, ArithmeticError, RuntimeError, ValueError):
            if (
                Parameters().open_among(_at(c, own) for c in self._conditions if c.has(self._x))
                == []
            ):
                if point in QQ:
                    self._search(self._sides, [QQ(point)], GLANCED_BITS)
                given = (substituted(side, [(self._x, point)]) for side in self._given_sides)
                sides = Sides.of(
                    *given, [*self._known, *(c for c in self._conditions if not c.has(self._x))]
                )
                return not sides.convergence and self._agree(sides, [])
        return False


def _at(relation: Formula, point: dict[str, Rational] | dict[str, Formula]) -> Formula:
    return relation.operator()(exact_value(relation.lhs() - relation.rhs(), point), 0)


def _is_assumed(relation: Formula) -> bool:
    return Parameters().decide(relation) is True


def _smooth(values: Iterable[Formula], x: Formula) -> Iterator[Formula]:
    """Formulas without ``abs`` and ``real_part``, among whose zeros are those of the values."""
    for value in values:
        value = value.subs(dict.fromkeys(value.find(x.real_part(hold=True)), x))
        if kink := next(([k] for k in kinks_in(value, x)), None):
            (z,) = kink[0].operands()
            yield from _smooth([z, *(substituted(value, [(kink[0], s * z)]) for s in (1, -1))], x)
        else:
            yield value
