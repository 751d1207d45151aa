"""Each source of a series notices a broken rule."""

import pytest
from sage.all import QQ

from ore_extras.fields.factored import Factored
from ore_extras.periods.sources import ConstantTerms, Diagonal

x, y = QQ["x,y"].gens()
one = Factored(x**0)

BROKEN = {
    "a diagonal in one variable": lambda: Diagonal(one / Factored(1 - x), 1, "t"),
    "no power series": lambda: Diagonal(one / Factored(x + y), 2, "t"),
    "no Laurent polynomial": lambda: ConstantTerms(one / Factored(1 - x), 2, "t"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
