"""Results with a user's sequence hold at each index, whatever exceptions its recurrence has."""

import random

import pytest
from sage.all import QQ, SR, dumps, loads, prod

from ore_extras import PRecursiveSequence, annihilator, gosper, telescope_sum
from ore_extras.sequences.data import SequenceData
from ore_extras.sequences.presentation import Presentation
from ore_extras.sequences.recurrence import Recurrence
from ore_extras.sequences.terms import Terms

n, k = SR.var("n k")


def random_sequence(rng):
    """With roots in its first and last coefficients, and arbitrary terms wherever they are free."""
    m, order, start = QQ["n"].gen(), rng.randint(1, 2), rng.randint(-1, 2)
    root = rng.randint(0, 4)
    ends = [prod((m - rng.randint(0, 4) for _ in range(rng.randint(0, 2))), m**0) for _ in range(2)]
    coefficients = [rng.choice([-2, -1, 3]) * ends[0], *[m + 1] * (order - 1), ends[1]]
    valid = max([start + rng.randint(0, 2), *(r + 1 for r, _ in ends[1].roots())])
    recurrence = Recurrence.of([c * (m - root) for c in coefficients], valid)
    terms = Terms(recurrence, start, lambda i: rng.choice([0, 0, 1, -2]))
    return PRecursiveSequence(SequenceData(terms, Presentation()))


@pytest.mark.parametrize("seed", range(12))
def test_recurrences_hold_at_every_index(seed):
    F = random_sequence(random.Random(seed))
    for formula in (lambda i: F(i), lambda i: F(i + 1) - i * F(i) + 1, lambda i: F(2 * i) * 3**i):
        coefficients = annihilator(formula(k), "Sk").list()
        for i in range(max(F.start(), 0), 12):
            assert sum(c(i) * formula(QQ(i + j)) for j, c in enumerate(coefficients)) == 0


def test_an_antidifference():
    terms = Terms.rational(QQ["n"]([6, -5, 1]), QQ["n"](1), 0)
    F = PRecursiveSequence(SequenceData(terms, Presentation()))
    total = gosper(F(k), k)
    assert total.subs({k: 9}) - total.subs({k: 0}) == sum(F[:9])


def test_a_telescoper_is_stored():
    F = random_sequence(random.Random(1))
    result = telescope_sum("Sn", F(k) / (n + k + 9), k)
    copy = loads(dumps(result))
    assert copy.telescoper() == result.telescoper() and copy.verify()
