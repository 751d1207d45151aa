"""Each rule of the series, expansions and loci is noticed when it is broken."""

import pytest
from sage.all import QQ, SR, infinity

from ore_extras.series.expansions import Expansion, ExponentialPart, SymbolicSeries
from ore_extras.series.singular_points import Locus, Obstacle
from ore_extras.series.truncated import Series

zero, one = SR.zero(), SR.one()
part = ExponentialPart({}, zero, SymbolicSeries.monomial(one, 0, 1))
obstacle = Obstacle(SR.symbol("x"), [zero])

BROKEN = {
    "term past the order": lambda: Series({(QQ(2), 0): QQ(1)}, QQ(2), 1),
    "negative power of the logarithm": lambda: SymbolicSeries({(QQ(0), -1): one}, infinity, 1),
    "two parts of one kind": lambda: Expansion((part, part)),
    "zero part": lambda: Expansion((part._replace(series=SymbolicSeries({}, infinity, 1)),)),
    "polar part that is small": lambda: Expansion((part._replace(polar={QQ(1): one}),)),
    "locus of a constant": lambda: Locus([one], obstacle, False, False),
    "leading zero": lambda: Locus([one, zero], obstacle, False, False),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
