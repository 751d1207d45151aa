"""Each rule of the records is checked."""

from dataclasses import replace

import pytest
from sage.all import exp

from ore_extras.functions.behaviour import Behaviour, Far, LocalForm, if_integer
from ore_extras.functions.ladders import LAGUERRE
from ore_extras.functions.record import SpecialFunction

BROKEN = {
    "inner point without a cut": lambda: Behaviour(inner_points=(0,)),
    "exact form with a condition": lambda: Behaviour(forms=(LocalForm(0, exp, if_integer, True),)),
    "exact form at infinity": lambda: Behaviour(forms=(LocalForm(Far.ANY, exp, is_exact=True),)),
    "first move lowers": lambda: replace(LAGUERRE, moves={(-1, 1): exp}),
    "steps of two lengths": lambda: replace(LAGUERRE, moves={(1, -1): exp, (1,): exp}),
    "index past the operands": lambda: SpecialFunction(exp, index=1),
    "integral without a derivative": lambda: SpecialFunction(exp, is_integral=True),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
