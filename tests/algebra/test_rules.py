"""Each representation of this folder notices a broken rule."""

import pytest
from sage.all import QQ

from ore_extras.algebra.bands import Band
from ore_extras.algebra.generators import Shift
from ore_extras.algebra.modules import Module
from ore_extras.fields.factored import Factored
from ore_extras.fields.fraction_free import fraction_free_ring

form = fraction_free_ring(QQ["n"])
shift = Shift.on(QQ["n, k"])

BROKEN = {
    "first diagonal zero": lambda: Band(form, 0, [form.zero, form.one]),
    "last diagonal zero": lambda: Band(form, 0, [form.one, form.zero]),
    "diagonal not lifted": lambda: Band(form, 0, [QQ["n"].gen()]),
    "zero entry": lambda: Module({shift: {0: {0: Factored(shift.variable * 0)}}}),
    "entry of another ring": lambda: Module({shift: {0: {0: Factored(QQ["k, n"].gen())}}}),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
