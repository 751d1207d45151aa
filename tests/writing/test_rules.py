"""Each rule of a term that is being written is checked."""

import pytest
from sage.all import QQ

from ore_extras.writing.terms import GammaFactor, TermWriter

n = QQ["n"].gen()


def with_parts(**parts):
    term = TermWriter(QQ(2), [], n)
    vars(term).update(parts)
    term._check_rules()


BROKEN = {
    "zero base": lambda: TermWriter(QQ(0), [], n),
    "factor that is not monic": lambda: with_parts(_powers=[(2 * n, 1)]),
    "falling gamma": lambda: with_parts(_gammas=[GammaFactor(-1, QQ(1), 1)]),
    "fraction below in a binomial": lambda: with_parts(_binomials=[(n, n / 2, 1)]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
