"""Each kind of block notices a broken rule."""

import pytest
from sage.all import QQ

from ore_extras.algebra.generators import Derivation
from ore_extras.algebra.modules import Module
from ore_extras.fields.factored import Factored
from ore_extras.telescoping.blocks import Cyclic, DiagonalSystem, System

x, t = QQ["x,t"].gens()
D, one = Derivation.on(x.parent()), Factored(x**0)
start, swap = {0: one}, Module({D: {0: {1: one}, 1: {0: one}}})

BROKEN = {
    "leading zero": lambda: Cyclic(D, [one, one * 0], {}, start, start),
    "a pole in the equation": lambda: Cyclic(D, [one / Factored(x), one], {}, start, start),
    "a start that is not reduced": lambda: Cyclic(D, [one, one], {}, {1: one}, start),
    "too few indices": lambda: System(D, swap, start, [7]),
    "not diagonal": lambda: DiagonalSystem(D, swap, start, [7, 8]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
