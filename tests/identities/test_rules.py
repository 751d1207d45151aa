"""Each rule of a proof is noticed when it is broken."""

import pytest
from sage.all import QQ

from ore_extras import Proof
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Shift
from ore_extras.sequences.presentation import Presentation

equation = Equation.of(Shift, QQ["n"].gens())

BROKEN = {
    "term before the start": lambda: Proof("n", 1, equation, 1, {0: QQ(1)}, Presentation()),
    "valid before the start": lambda: Proof("n", 1, equation, 0, {}, Presentation()),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
