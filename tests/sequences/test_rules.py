"""Each rule of a representation of sequences is noticed when it is broken."""

import pytest
from sage.all import QQ, SR

from ore_extras import ClosedForm
from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation
from ore_extras.sequences.presentation import Presentation
from ore_extras.sequences.recurrence import Recurrence
from ore_extras.sequences.terms import Terms

n = QQ["n"].gen()


def ones(**changes):
    """The constructor keeps the rules by itself, so they are broken afterwards."""
    terms = Terms(Recurrence.of([-(n**0), n**0], 0), 0, lambda _: 1)
    vars(terms).update(changes)
    terms._check_rules()
    return terms


BROKEN = {
    "no shift": lambda: Recurrence(Equation.of(Derivation, [n]), 0),
    "claim before the start": lambda: ones(start=1),
    "term outside the field": lambda: ones(given={0: n}),
    "terms out of order": lambda: ones(given={1: QQ(1), 0: QQ(1)}),
    "host without a ring": lambda: Presentation(host="sage"),
    "no formula": lambda: ClosedForm([], "n", 0, 0),
    "formula before the start": lambda: ClosedForm([SR(1)], "n", 0, 1),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
