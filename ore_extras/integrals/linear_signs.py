"""The signs that follow from inequalities by linear combination, with each product as an unknown."""

import operator
from collections.abc import Hashable, Sequence

from sage.all import QQ, prod

from ..constants.keys import key_of
from ..expressions.nodes import multiplicands, rational_in, summands
from ..protocols import Formula, Rational
from ..series.signs import Sign
from ..writing.leaves import expanded
from .thresholds import MOST_INEQUALITIES

# The sign of the left side minus the right side, and whether it is strict.
_ORDERS: dict[object, tuple[int, bool]] = {
    operator.gt: (1, True),
    operator.ge: (1, False),
    operator.lt: (-1, True),
    operator.le: (-1, False),
}
_ONE = key_of(1)
# The weights of a sum that is positive, or else not negative.
_Row = tuple[dict[Hashable, Rational], bool]


def weight_of(term: Formula) -> Rational:
    """Its rational factor."""
    return QQ(prod(filter(None, map(rational_in, multiplicands(term)))))


def _row(value: Formula, sign: int, is_strict: bool) -> _Row:
    terms = (term for term in summands(expanded(value)) if not term.is_trivial_zero())
    return {key_of(term / weight_of(term)): sign * weight_of(term) for term in terms}, is_strict


def _is_empty(rows: list[_Row]) -> bool:
    """By the elimination of Fourier and Motzkin, over the reals."""
    for key in {key for weights, _ in rows for key in weights} - {_ONE}:
        above, below = ([r for r in rows if sign * r[0].get(key, 0) > 0] for sign in (1, -1))
        if len(above) * len(below) > MOST_INEQUALITIES:
            return False
        rows = [row for row in rows if not row[0].get(key, 0)]
        rows += [
            ({k: p.get(k, 0) / p[key] - q.get(k, 0) / q[key] for k in {*p, *q}}, first or second)
            for p, first in above
            for q, second in below
        ]
    return any(
        c < 0 or (is_strict and not c) for row, is_strict in rows for c in [row.get(_ONE, 0)]
    )


def linear_sign(value: Formula, relations: Sequence[Formula]) -> Sign | None:
    """Of a real value, where the relations hold."""
    orders = (r for r in relations if r.operator() in _ORDERS)
    facts = [_row(r.lhs() - r.rhs(), *_ORDERS[r.operator()]) for r in orders]
    for sign in (1, -1):
        if _is_empty([*facts, _row(value, -sign, True)]):
            return Sign(sign, _is_empty([*facts, _row(value, -sign, False)]))
    return None
