"""Each rule of an operand is noticed when it is broken."""

from dataclasses import replace

import pytest
from sage.all import QQ

from ore_extras import OreAlgebra
from ore_extras.hosts import read_operator

n, m = QQ["n"].gen(), QQ["m"].gen()

BROKEN = {
    "zero multiplier": {"multiplier": 0 * n},
    "multiplier of another ring": {"multiplier": m},
    "polynomial among the others": {"others": (n,)},
    "unknown host": {"host": "None"},
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    operand = read_operator(OreAlgebra(n.parent(), "Sn").gen())
    with pytest.raises(AssertionError):
        replace(operand, **BROKEN[name])
