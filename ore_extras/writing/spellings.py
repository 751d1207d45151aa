"""Searches the ways to write a hypergeometric term for the shortest that has the same values."""

import operator
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from itertools import combinations, islice

from sage.all import QQ

from ..constants.keys import key_of
from ..expressions.nodes import multiplicands, name_of, names_in
from ..fields.extensions import as_integer, is_rational, rational_coordinate
from ..fields.polynomials import parameter_names
from ..protocols import Constant, Formula, Nested
from .leaves import length, whole_power
from .terms import GammaFactor, TermWriter
from .thresholds import (
    LONGEST_PRODUCT,
    MOST_PADDINGS,
    MOST_PAIRINGS,
    MOST_WRITTEN_SPELLINGS,
    PENALTY_OF_HALVES,
)


def shortest_spelling(
    term: TermWriter, write: Callable[[TermWriter, Constant], Formula], first: int | None
) -> tuple[TermWriter, Constant]:
    """
    Another term, and the constant times which it is this one.

    That holds at each index from ``first`` on, or at all, at which this one has a value. It has no
    new poles in the parameters. The function writes a multiple of a term. Without ``first`` that has
    no constant factor, so the constant must be neither zero nor infinite at any parameters.
    """
    one, own = term.base.parent().one(), _Draft(term)
    if own.is_plain():
        return term, one
    drafts, seen, bound = list[_Draft](), {own.key()}, own.estimate()
    for size, draft in sorted(((d.estimate(), d) for d in _drafts(term)), key=lambda pair: pair[0]):
        if size <= bound and len(drafts) < MOST_WRITTEN_SPELLINGS and _is_new(draft, seen):
            drafts.append(draft)
    if not drafts:
        return term, one
    old, name = write(term, one), term.ring.variable_name()
    best, least = (term, one), length(old) + own.penalty()
    for draft in drafts:
        ends = [*own.irregular_indices(), *draft.irregular_indices()]
        low, high = min(ends) if first is None else first, max(ends)
        if max(map(abs, [*ends, min(low, 0)])) > LONGEST_PRODUCT:
            continue
        scale = term.value(high) / draft.value(high)
        if first is None and not _is_numerical_multiple(own, draft, scale):
            continue
        size = length(new := write(draft, scale)) + draft.penalty()
        is_better = size < least and _poles(new, name) <= _poles(old, name)
        if is_better and all(_agrees(own, draft, scale, i) for i in range(low, high + 1)):
            best, least = (draft, scale), size
    return best


def _is_new(draft: "_Draft", seen: set[Hashable]) -> bool:
    count = len(seen)
    seen.add(draft.key())
    return len(seen) > count


def _is_numerical_multiple(old: "_Draft", new: "_Draft", scale: Constant) -> bool:
    """A binomial with a parameter is no such multiple of its gammas."""
    if not parameter_names(scale.parent()):
        return True
    own, others = ([g for g in d.gammas if not is_rational(g.offset)] for d in (old, new))
    is_kept = all(own.count(g) == others.count(g) for g in (*own, *others))
    return is_kept and is_rational(scale)


def _poles(formula: Formula, index: str) -> set[Hashable]:
    """The rational factors that make it infinite at some values of the parameters."""
    found: set[Hashable] = set()
    for base, exponent in map(whole_power, multiplicands(formula)):
        if names_in(base) - {index} and exponent < 0 and name_of(base) not in ("gamma", "binomial"):
            found.add(key_of(base))
    return found


def _agrees(old: "_Draft", new: "_Draft", scale: Constant, index: int) -> bool:
    try:
        value = old.value(index)
    except ZeroDivisionError:
        return True
    with suppress(ZeroDivisionError):
        return bool(value == scale * new.value(index)) and _has_no_new_poles(old, new, index)
    return False


def _has_no_new_poles(old: "_Draft", new: "_Draft", index: int) -> bool:
    """Whether the gammas and binomials have values at all parameters at which the old ones do."""
    if not parameter_names(old.ring.base_ring()):
        return True
    (divisors, arguments), (new_divisors, new_arguments) = old.hazards(index), new.hazards(index)

    def is_known(x: Constant, is_argument: bool) -> bool:
        """Whether an old hazard occurs if ``x`` is 0, or if it is any pole of gamma."""
        if not is_argument and any(is_rational(x / divisor) for divisor in divisors):
            return True
        for c in arguments:
            slope = (c - rational_coordinate(c)) / (x - rational_coordinate(x))
            is_fit = (as_integer(slope) or 0) > 0 if is_argument else is_rational(slope)
            if is_fit and (rest := as_integer(c - slope * x)) is not None and rest <= 0:
                return True
        return False

    return all(is_known(x, False) for x in new_divisors) and all(
        is_known(x, True) for x in new_arguments
    )


def _drafts(term: TermWriter) -> Iterator["_Draft"]:
    groupings = [_Draft(term).unpaired()]
    slopes = {g.slope for g in groupings[0].gammas}
    if max(slopes, default=1) > 1:
        groupings.append(_Draft(term.with_plain_gammas()).unpaired())
    if 2 in slopes and max(slopes) > 2:
        groupings.append(_Draft(term.with_plain_gammas(3)).unpaired())
    seen, bounds = set[Hashable](), groupings[0].fractions()
    for draft in (grouping for grouping in groupings if slopes and _is_new(grouping, seen)):
        for paired in (draft, *islice(draft.pairings(seen), MOST_PAIRINGS)):
            moved = paired.with_best_moves()
            if all(map(operator.le, moved.fractions(), bounds)):
                yield moved


class _Draft(TermWriter):
    """A term whose factors are being rearranged. The top of a binomial may have any slope."""

    _paddings = 0

    def __init__(self, term: TermWriter) -> None:
        vars(self).update(vars(term))
        self._powers, self._binomials = list(term._powers), list(term._binomials)
        self._gammas = [GammaFactor(g.slope, g.offset, g.sign) for g in term._gammas]

    @property
    def gammas(self) -> list[GammaFactor]:
        return self._gammas

    def value(self, index: int) -> Constant:
        """Where both arguments of a binomial are negative integers, Sage has two values for it."""
        for upper, lower, _ in self._binomials:
            if all((as_integer(p(self.ring.base_ring()(index))) or 0) < 0 for p in (upper, lower)):
                raise ZeroDivisionError
        return super().value(index)

    def hazards(self, index: int) -> tuple[list[Constant], list[Constant]]:
        """The divisors with parameters at an index, and such arguments of gamma in the numerator."""
        at = self.ring.base_ring()(index)
        divisors = [p(at) for p, e in self._powers if e < 0]
        for upper, lower, sign in self._binomials:
            count = as_integer(lower(at)) or 0
            divisors += [upper(at) - j for j in range(count if sign < 0 else 0)]
        arguments = [g.offset + g.slope * at * (g.sign > 0) for g in self._gammas]
        return (
            [x for x in divisors if not is_rational(x)],
            [x for x in arguments if not is_rational(x)],
        )

    def is_plain(self) -> bool:
        """Whether it has no linear factor, no sign and at most one gamma to get rid of."""
        if any(e and p.degree() == 1 for p, e in self._powers) or _is_negative(self.base):
            return False
        return len(self._gammas) < 2 and not self._split()[1]

    def unpaired(self) -> "_Draft":
        """With gammas for the binomials."""
        draft = _Draft(self)
        draft._binomials = []
        draft._gammas += [g for b in self._binomials for g in self._gammas_of(*b) if g.slope]
        return draft

    def pairings(self, seen: set[Hashable]) -> Iterator["_Draft"]:
        """The ways to form as many binomials as there can be, past no draft that has been seen."""
        options = [*self._fractional_pairings()] or [*self._integer_pairings()]
        for draft in options:
            if _is_new(draft, seen):
                yield from draft.pairings(seen)
        if not options and self._binomials:
            yield self
        if not options and (padded := self._with_factorials()):
            yield from padded.pairings(seen)

    def _split(self) -> tuple[list[GammaFactor], list[GammaFactor]]:
        """The factorials, and the other gammas."""
        whole, others = list[GammaFactor](), list[GammaFactor]()
        for g in self._gammas:
            (others if as_integer(g.offset) is None else whole).append(g)
        return whole, others

    def _with_factorials(self) -> "_Draft | None":
        """A quotient of two gammas is one of binomials, and a trinomial is a product of them."""
        whole, others = self._split()
        pairs = combinations(others, 2)
        slopes = [g.slope for g, h in pairs if g.slope == h.slope and g.sign != h.sign]
        slopes += [g.slope for g in others if whole]
        for top in whole:
            triples = combinations((g.slope for g in whole if g.sign != top.sign), 3)
            slopes += [top.slope - min(triple) for triple in triples if sum(triple) == top.slope]
        if not slopes or self._paddings >= MOST_PADDINGS:
            return None
        draft, one = _Draft(self), self.ring.base_ring().one()
        draft._gammas += [GammaFactor(slopes[0], one, sign) for sign in (1, -1)]
        draft._paddings += 1
        return draft

    def _integer_pairings(self) -> Iterator["_Draft"]:
        whole, seen = self._split()[0], set()
        for top in whole:
            for left, right in combinations((g for g in whole if g.sign != top.sign), 2):
                if left.slope + right.slope != top.slope:
                    continue
                if (
                    key := tuple((g.slope, g.offset, g.sign) for g in (top, left, right))
                ) not in seen:
                    seen.add(key)
                    yield from self._joined(top, *sorted((left, right), key=lambda g: g.slope))

    def _fractional_pairings(self) -> Iterator["_Draft"]:
        whole, others = self._split()
        # Past radicals a root may be a number of QQbar, of which Sage 9.5 takes no binomial.
        is_plain = getattr(self.ring.base_ring(), "absolute_degree", lambda: 1)() <= 2
        for top in (g for g in others if is_plain or is_rational(g.offset)):
            for left in (g for g in whole if g.sign != top.sign):
                if not (slope := top.slope - left.slope):
                    yield from self._joined(top, left, None)
                for right in (g for g in others if g is not top and g.slope == abs(slope)):
                    if right.sign * slope * top.sign < 0:
                        yield from self._joined(top, left, right)

    def _joined(
        self, top: GammaFactor, left: GammaFactor, right: GammaFactor | None
    ) -> Iterator["_Draft"]:
        """With the binomial of these gammas, if their offsets allow it."""
        draft, n = _Draft(self), self.ring.gen()
        for g in filter(None, (top, left, right)):
            draft._gammas.remove(g)
        if right is not None:
            offset = top.offset - left.offset + 1
            if top.slope < left.slope:
                # Euler's reflection formula.
                offset, draft.base = 1 - offset, draft.base * (-1) ** right.slope
            steps = as_integer(offset - right.offset)
            if steps is None or abs(steps) > LONGEST_PRODUCT:
                return
            draft._move(GammaFactor(right.slope, right.offset, right.sign), steps)
        upper, lower = (g.slope * n + g.offset - 1 for g in (top, left))
        draft._binomials.append((upper, lower, top.sign))
        yield draft

    def with_best_moves(self) -> "_Draft":
        """Twice over, since a move can clear the way for another."""
        draft = _Draft(self)
        for _ in range(2):
            if not any(e for _, e in draft._powers):
                break
            draft._shift_binomials(lambda _: True)
            for g in sorted(draft._gammas, key=lambda g: -g.slope):
                draft._move(g, *draft._best_steps([g]))
        draft._choose_signs()
        return draft

    def _choose_signs(self) -> None:
        """``binomial(x, k)`` is ``(-1)^k*binomial(k - x - 1, k)``."""
        for clears_sign in (False, True):
            for i, (upper, lower, sign) in enumerate(self._binomials):
                other, turn = lower - upper - 1, (-1) ** int(QQ(lower[1]))
                if as_integer(upper[0]) is not None:
                    continue
                if clears_sign:
                    is_better = turn < 0 and _is_negative(self.base)
                else:
                    is_better = _awkwardness(other) < _awkwardness(upper)
                if is_better:
                    self.base, self._binomials[i] = self.base * turn, (other, lower, sign)

    def fractions(self) -> tuple[int, int]:
        """
        Its gammas and binomials with parameters, and those with fractions.

        The likes of ``binomial(1/2, n)`` do not count.
        """
        offsets = [g.offset for g in self._gammas]
        for upper, _, sign in self._binomials:
            if upper[1] or sign < 0 or not is_rational(upper[0]):
                offsets.append(upper[0])
        rational = [c for c in offsets if is_rational(c)]
        return len(offsets) - len(rational), sum(as_integer(c) is None for c in rational)

    def estimate(self) -> int:
        """Of the length."""
        linear = sum(8 * p.degree() for p, e in self._powers if e)
        whole, others = self._split()
        size = linear + 14 * len(whole) + 40 * len(others) + 18 * len(self._binomials)
        return size + 4 * (self.base != 1) + 6 * _is_negative(self.base) + self.penalty()

    def penalty(self) -> int:
        tops = (upper[0] for upper, _, _ in self._binomials)
        halves = (as_integer(c) is None and as_integer(2 * c) is not None for c in tops)
        return PENALTY_OF_HALVES * sum(halves)

    def key(self) -> Hashable:
        gammas = [(g.slope, g.offset, g.sign) for g in self._gammas]
        return frozenset(Counter(gammas).items()), frozenset(Counter(self._binomials).items())

    def irregular_indices(self) -> tuple[int, int]:
        """Bounds outside which no argument and no linear factor changes its sign."""
        gammas = [*self._gammas, *(g for b in self._binomials for g in self._gammas_of(*b))]
        roots = [-rational_coordinate(g.offset) / g.slope for g in gammas if g.slope]
        roots += [-rational_coordinate(p[0]) for p, e in self._powers if e and p.degree() == 1]
        return int(min(roots).floor()) - 1, max(0, int(max(roots).floor()) + 2)


def _is_negative(constant: Constant) -> bool:
    return is_rational(constant) and bool(rational_coordinate(constant) < 0)


def _awkwardness(upper: Nested) -> int:
    return bool(upper[1]) + _is_negative(upper[1])
