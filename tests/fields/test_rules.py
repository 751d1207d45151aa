"""Each representation of this folder notices a broken rule."""

import pytest
from sage.all import QQ, QuadraticField

from ore_extras.fields.extensions import Extension
from ore_extras.fields.factored import Factored

x, z = QQ["x, a"].gen(), QQ["z"].gen()
K = QuadraticField(2)

BROKEN = {
    "factor of another ring": lambda: Factored(x, {QQ["a, x"].gen(): -1}),
    "not monic": lambda: Extension(QQ, K, K.gen(), 2 * z**2 - 4),
    "minimal over another field": lambda: Extension(QQ, K, K.gen(), (z**2 - 2).change_ring(K)),
    "linear in a larger field": lambda: Extension(QQ, K, K.one(), z - 1),
    "generator outside": lambda: Extension(QQ, K, QQ(1), z**2 - 2),
    "image outside": lambda: Extension(QQ, K, K.gen(), z**2 - 2, QQ(1)),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
