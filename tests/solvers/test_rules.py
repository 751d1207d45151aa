"""Each rule of a representation in the solvers is noticed when it is broken."""

import pytest
from sage.all import QQ

from ore_extras.fields.extensions import Extension
from ore_extras.solvers import BinomialPolynomial, SolutionSpace
from ore_extras.solvers.hypergeometric.local_types import Place
from ore_extras.solvers.hypergeometric.search import Family

n, m, one = QQ["n"].gen(), QQ["m"].gen(), QQ.one()
TRIVIAL = Extension.trivial(QQ, "alpha")

BROKEN = {
    "two constants for one side": lambda: SolutionSpace([], 0, [(n, (one, one))]),
    "uneven constants": lambda: SolutionSpace([], 0, [(n, (one, one)), (n, (one,))], True),
    "no sign": lambda: BinomialPolynomial(1, [n, n], {1: one}, 0, QQ),
    "no seed": lambda: BinomialPolynomial(1, [n, n], {}, 1, QQ),
    "one step": lambda: BinomialPolynomial(1, [n], {1: one}, 1, QQ),
    "first step zero": lambda: BinomialPolynomial(1, [0 * n, n], {1: one}, 1, QQ),
    "steps in two rings": lambda: BinomialPolynomial(1, [n, m], {1: one}, 1, QQ),
    "place not monic": lambda: Place(2 * n, {0: {}}),
    "jumps miss the growth": lambda: Place(n, {1: {0: 2}}),
    "base zero": lambda: Family(TRIVIAL, 0 * one, [], [n]),
    "other field": lambda: Family(TRIVIAL, one, [], [QQ["a"].fraction_field()["n"].gen()]),
    "polynomial zero": lambda: Family(TRIVIAL, one, [], [0 * n]),
    "chain in another ring": lambda: Family(TRIVIAL, one, [(m, {0: 1})], [n]),
    "chain not monic": lambda: Family(TRIVIAL, one, [(2 * n, {0: 1})], [n]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
