"""The widest conjunction of conditions under which a stage succeeds, and how it is written."""

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from sage.all import SR, gcd

from ..constants.keys import key_of
from ..expressions.affine import read_form
from ..expressions.nodes import name_of, names_in, summands
from ..protocols import Formula
from ..series.signs import UndecidedSign
from ..sums.infinite.parameters import Parameters
from ..writing.leaves import expanded
from .cases import SIGNS, CaseSigns, Comparison, NeedsCase
from .kernels import CIRCULAR
from .linear_signs import weight_of
from .thresholds import CASES_ON_A_BORDER, MOST_CASES

_BY_SIGNS = {signs: order for order, signs in SIGNS.items()}


class Success(NamedTuple):
    """Under the conditions a stage gives these formulas. One of a higher rank is preferred."""

    conditions: Sequence[Formula] = ()
    formulas: Sequence[Formula] = ()
    rank: int = 0


def comparison(order: Comparison, value: Formula, known: Parameters) -> Formula:
    """``order(value, 0)``, with no minus sign on a variable and no common factor."""
    form = read_form(value, known.integers_in(names_in(value)))
    if form and order in (operator.gt, operator.lt):
        inside = form.numerator if order is operator.gt else -form.numerator
        order, value = operator.ge, (inside - 1).tightened().formula()
    terms = [term for term in summands(expanded(value)) if term.variables()]
    if not terms:
        return order(value, 0)
    weights = [weight_of(term) for term in terms]
    unit = gcd(weights) * (1 if max(weights) > 0 else -1)
    if unit < 0:
        order = _BY_SIGNS[frozenset(-sign for sign in SIGNS[order])]
    left = SR.zero().add(*(term / unit for term, c in zip(terms, weights) if c * unit > 0))
    return order(left, expanded(left - value / unit))


def simplest(relations: Iterable[Formula], known: CaseSigns) -> list[Formula] | None:
    """An equivalent list, given what is known; ``None`` if they are proved to contradict."""
    allowed: dict[Hashable, tuple[Formula, frozenset[int]]] = {}
    for relation in relations:
        written = comparison(relation.operator(), relation.lhs() - relation.rhs(), known.known)
        value, signs = written.lhs() - written.rhs(), SIGNS[written.operator()]
        if key_of(-value) in allowed:
            value, signs = -value, frozenset(-sign for sign in signs)
        allowed[key_of(value)] = value, signs & allowed.get(key_of(value), (0, signs))[1]
    if not all(signs for _, signs in allowed.values()):
        return None
    kept = [comparison(_BY_SIGNS[signs], value, known.known) for value, signs in allowed.values()]
    for relation in kept[::-1]:
        others = [other for other in kept if other is not relation]
        related = others if any(names_in(r) & names_in(relation) for r in others) else []
        if (verdict := _verdict(relation, known.given(related))) is False:
            return None
        kept = others if verdict else kept
    return kept


def _verdict(relation: Formula, signs: CaseSigns) -> bool | None:
    """Also by the factors of an inequation or a wave."""
    value, order = relation.lhs() - relation.rhs(), relation.operator()
    if (verdict := signs.decide(relation)) is None:
        with suppress(NeedsCase, UndecidedSign):
            if order is operator.ne:
                return not signs.is_zero(value) or None
            if name_of(value) in (*CIRCULAR, "tan"):
                return signs.side(value) in SIGNS[order]
    return verdict


def widest(stage: Callable[[CaseSigns], Success], signs: CaseSigns) -> Success | None:
    """
    ``None`` if it succeeds in no open set that was tried.

    Branches with the same formulas are joined. Of the conjunctions that this gives, the one that
    holds at the most sample points is taken, and most of these points are positive.
    """
    return _CaseTree(stage).best(signs, MOST_CASES)


class _CaseTree:
    def __init__(self, stage: Callable[[CaseSigns], Success]) -> None:
        self._stage, self._runs = stage, 0

    def best(self, signs: CaseSigns, last_run: int) -> Success | None:
        if self._runs >= last_run:
            return None
        self._runs += 1
        try:
            return signs.run(self._stage)
        except UndecidedSign:
            return None
        except NeedsCase as raised:
            case = raised
        found, empty = dict[Comparison, tuple[CaseSigns, Success]](), set[int]()
        for order in case.orders:
            if (branch := signs.branch(order, case.value)) is None:
                empty |= SIGNS[order]
            elif order is not case.hopeless and (found or order is not operator.eq):
                is_border = order is operator.eq and case.hopeless is not None
                last = min(last_run, self._runs + CASES_ON_A_BORDER) if is_border else last_run
                if success := self.best(branch, last):
                    found[order] = branch, success
        joined = [*self._unions(case.value, found, empty, signs)]
        if len(joined) < 2:
            return joined[0] if joined else None
        return max(joined, key=lambda success: _merit(success, signs))

    def _unions(
        self,
        value: Formula,
        found: dict[Comparison, tuple[CaseSigns, Success]],
        empty: set[int],
        known: CaseSigns,
    ) -> Iterator[Success]:
        """Those of many branches first."""
        for count in range(len(found), 0, -1):
            for orders in combinations(found, count):
                lead = found[orders[0]][1]
                if orders[0] is operator.eq or not all(_agree(lead, *found[o]) for o in orders[1:]):
                    continue
                signs = frozenset[int]().union(*(SIGNS[order] for order in orders))
                own = [] if len(signs | empty) == 3 else [_BY_SIGNS[signs](value, 0)]
                others = (c for order in orders for c in found[order][1].conditions)
                if (conditions := simplest([*own, *others], known)) is not None:
                    yield lead._replace(conditions=conditions)
                    if not conditions:
                        return


def _merit(success: Success, signs: CaseSigns) -> tuple[int, ...]:
    own = signs.support(success.conditions)
    return success.rank, len(own & signs.support()), len(own), -len(success.conditions)


def _agree(lead: Success, branch: CaseSigns, other: Success) -> bool:
    try:
        return key_of([*map(branch.at, lead.formulas)]) == key_of(other.formulas)
    except UndecidedSign:
        return False
