"""The signs that follow from inequalities by linear combination, with each product as an unknown."""

from collections.abc import Hashable, Sequence

import ppl
from sage.all import QQ, lcm, prod

from ..constants.keys import key_of
from ..expressions.nodes import multiplicands, rational_in, summands
from ..protocols import Formula, Rational
from ..series.signs import Sign
from ..sums.infinite.parameters import ORDERS
from ..writing.leaves import expanded
from .thresholds import MOST_UNKNOWN_PRODUCTS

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
    """Over the reals."""
    keys = [key for key in dict.fromkeys(k for weights, _ in rows for k in weights) if key != _ONE]
    if len(keys) > MOST_UNKNOWN_PRODUCTS:
        return False
    region = ppl.NNC_Polyhedron(len(keys), "universe")
    for weights, is_strict in rows:
        scale = lcm([1, *(weight.denominator() for weight in weights.values())])
        *slopes, constant = (int(weights.get(key, 0) * scale) for key in (*keys, _ONE))
        side = ppl.Linear_Expression(slopes, constant)
        region.add_constraint(side > 0 if is_strict else side >= 0)
    return bool(region.is_empty())


def linear_sign(value: Formula, relations: Sequence[Formula]) -> Sign | None:
    """Of a real value, where the relations hold."""
    orders = (r for r in relations if r.operator() in ORDERS)
    facts = [_row(r.lhs() - r.rhs(), *ORDERS[r.operator()]) for r in orders]
    for sign in (1, -1):
        if _is_empty([*facts, _row(value, -sign, True)]):
            return Sign(sign, _is_empty([*facts, _row(value, -sign, False)]))
    return None
