"""Each rule of the representation of functions is noticed when it is broken."""

import pytest
from sage.all import QQ, ZZ

from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.analytic.data import FunctionData
from ore_extras.sequences.presentation import Presentation

one = QQ["x"].one()


def cosine(kind=Derivation, point=QQ.zero(), indices=(0, 1), field=QQ):  # noqa: B008
    given = {i: field(int(not i)) for i in indices}
    return FunctionData(Equation.of(kind, [one, 0 * one, one]), point, given, Presentation())


BROKEN = {
    "no derivation": lambda: cosine(kind=Shift),
    "point outside the field": lambda: cosine(point=ZZ.zero()),
    "term outside the field": lambda: cosine(field=ZZ),
    "terms out of order": lambda: cosine(indices=(1, 0)),
    "more terms than the order": lambda: cosine(indices=(0, 1, 2)),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    assert cosine().first(3) == [1, 0, -QQ(1) / 2]
    with pytest.raises(AssertionError):
        BROKEN[name]()
