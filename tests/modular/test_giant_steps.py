"""Baby steps and giant steps against the plain product."""

import random

import pytest
from sage.all import GF, identity_matrix, matrix

from ore_extras.modular import giant_steps
from ore_extras.modular.primes import primes

PRIME = next(primes("giant steps")).value


def plain_product(polynomials, length):
    field, width = GF(PRIME), len(polynomials) - 1
    total, denominator = identity_matrix(field, width), field(1)
    for t in range(length):
        leading, *others = (sum(c * t**e for e, c in enumerate(p)) for p in polynomials)
        rows = [[-c for c in others]]
        rows += [[leading * (j == i) for j in range(width)] for i in range(width - 1)]
        total, denominator = matrix(field, rows) * total, denominator * leading
    return total, denominator


@pytest.mark.parametrize("longest", [32, 2**20])
@pytest.mark.parametrize(
    ("width", "degree", "length"),
    [(1, 0, 1), (1, 1, 70), (2, 1, 1024), (2, 2, 1501), (3, 3, 767), (4, 0, 300), (2, 9, 20)],
)
def test_products(monkeypatch, longest, width, degree, length):
    monkeypatch.setattr(giant_steps, "LONGEST_GIANT_TRANSFORM", longest)
    source = random.Random(length)
    polynomials = [[source.randrange(PRIME) for _ in range(degree + 1)] for _ in range(width + 1)]
    entries, denominator = giant_steps.companion_product(polynomials, length, PRIME)
    assert (matrix(GF(PRIME), entries), denominator) == plain_product(polynomials, length)
