"""The checks of the representations are on, and each notices a broken rule."""

import pytest
from sage.all import QQ

from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Shift

n = QQ["n"].gen()

BROKEN = {
    "leading zero": lambda: Equation(Shift.on(n.parent()), (n, n * 0)),
    "two rings": lambda: Equation.of(Shift, [QQ["m"].gen(), n]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
