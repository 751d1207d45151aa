"""Each representation of this folder notices a broken rule."""

import pytest

from ore_extras.modular.primes import Prime

BROKEN = {
    "too large for the kernels": lambda: Prime(2**61 - 1),
    "repeated root": lambda: Prime(7, (3, 10)),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
