"""Writes a sequence that ends in zeros with binomials, which say more than that it ends."""

from sage.all import SR, ZZ, binomial, prod

from ...fields.fraction_free import fraction_free_ring
from ...fields.polynomials import integer_roots
from ...fields.relations import all_relations
from ...protocols import Constant, Formula, Integer, Nested, NestedRing
from ..presentation import Presentation
from ..recurrence import Recurrence
from ..terms import Terms
from ..thresholds import HIGHEST_GUESSED_DEGREE, MOST_TERMINATING_TERMS
from .search import find_closed_form


def terminating_form(terms: Terms, presentation: Presentation) -> tuple[list[Formula], int] | None:
    """
    A term times some ``binomial(N, n)``, and the index from which that is the sequence; or ``None``.

    The sequence has a recurrence of order 0. A guessed ratio is checked on all terms before the zeros.
    """
    end, n = terms.recurrence.valid, terms.ring.gen()
    first = end
    while first > max(terms.start, 0, end - MOST_TERMINATING_TERMS) and terms[first - 1]:
        first -= 1
    values = terms.values(first, end + 1)
    if (pair := _guessed_recurrence(terms.ring, first, values)) is None:
        return None
    trailing, leading = pair
    tops = []
    while trailing and (roots := [root for root in integer_roots(trailing) if root >= first]):
        tops.append(ZZ(roots[0]))
        trailing = trailing // (tops[-1] - n) * (n + 1)
    recurrence = Recurrence.of([trailing, leading], first)
    if min(tops, default=None) != end - 1 or recurrence.singular:
        return None
    cofactor = Terms(recurrence, first, lambda _: values[0] / _binomials(tops, first))
    if any(cofactor[i] * _binomials(tops, i) != terms[i] for i in range(first, end)):
        return None
    found = find_closed_form(cofactor.least, presentation)
    if found is None or len(found[0]) > 1:
        return None
    symbol = SR.symbol(terms.ring.variable_name())
    return [prod((binomial(top, symbol, hold=True) for top in tops), found[0][0])], found[1]


def _guessed_recurrence(
    ring: NestedRing, first: int, values: list[Constant]
) -> list[Nested] | None:
    """The coefficients of a recurrence of order 1 that the last values overdetermine."""
    form, last = fraction_free_ring(ring), first + len(values) - 1
    for degree in range(1, min(HIGHEST_GUESSED_DEGREE, (len(values) - 4) // 2) + 1):
        indices = range(last - 2 * degree - 3, last)
        rows = [form.lift([ring(values[i - first + j]) for j in (0, 1)])[0] for i in indices]
        vectors = [
            [row[j] * i**e for i, row in zip(indices, rows)]
            for j in (0, 1)
            for e in range(degree + 1)
        ]
        for relation in all_relations(form, vectors):
            pair = [
                form.lower(form.assemble(part))
                for part in (relation[: degree + 1], relation[degree + 1 :])
            ]
            return pair if all(pair) else None
    return None


def _binomials(tops: list[Integer], index: int) -> Integer:
    return prod(top.binomial(index) for top in tops)
