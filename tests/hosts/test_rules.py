"""Each rule of an operand is noticed when it is broken."""

from dataclasses import replace

import pytest
from sage.all import QQ, SR

from ore_extras import OreAlgebra
from ore_extras.algebra.generators import Derivation
from ore_extras.hosts import TypedOperator, read_operator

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


@pytest.mark.parametrize("change", [{"coefficients": ()}, {"lag": 1}])
def test_a_broken_rule_of_a_typed_operator_is_noticed(change):
    typed = TypedOperator(Derivation.named("x"), "f", (SR.one(),), SR.zero())
    with pytest.raises(AssertionError):
        replace(typed, **change)
