"""Each rule of the series, expansions and loci is noticed when it is broken."""

import pytest
from sage.all import QQ, SR, infinity

from ore_extras.constants.embedded import EmbeddedField
from ore_extras.constants.values import Constants
from ore_extras.series.expansions import Expansion, ExponentialPart, SymbolicSeries
from ore_extras.series.generalized import GeneralizedSeries
from ore_extras.series.local import FormalSolution, Prefactor
from ore_extras.series.singular_points import Locus, Obstacle
from ore_extras.series.truncated import Series

zero, one = SR.zero(), SR.one()
part = ExponentialPart({}, zero, SymbolicSeries.monomial(one, 0, 1))
obstacle = Obstacle(SR.symbol("x"), [zero])
RATIONALS = EmbeddedField.of(QQ, Constants())


def solution(exponent, *rows):
    terms = [list(map(QQ, row)) for row in rows]
    return FormalSolution(RATIONALS, Prefactor(QQ(0), QQ(1)), exponent, terms, ())


BROKEN = {
    "zero base": lambda: Prefactor(QQ(0), QQ(0)),
    "increasing degrees": lambda: Prefactor(QQ(0), QQ(1), ((QQ(1), QQ(1)), (QQ(2), QQ(1)))),
    "exponent of another field": lambda: solution(zero, [1]),
    "rows of two lengths": lambda: solution(QQ(0), [1], [1, 1]),
    "first term that is not monic": lambda: solution(QQ(0), [2]),
    "order that is no integer": lambda: GeneralizedSeries("x", zero, one, zero, 2, [[one]], 0, []),
    "field that is not that of its root": lambda: EmbeddedField(
        QQ, Constants(), RATIONALS.roots(QQ["z"]([1, 0, 1]))[0][0]._conjugates
    ),
    "term past the order": lambda: Series({(QQ(2), 0): QQ(1)}, QQ(2), 1),
    "negative power of the logarithm": lambda: SymbolicSeries({(QQ(0), -1): one}, infinity, 1),
    "two parts of one kind": lambda: Expansion((part, part)),
    "zero part": lambda: Expansion((part._replace(series=SymbolicSeries({}, infinity, 1)),)),
    "polar part that is small": lambda: Expansion((part._replace(polar={QQ(1): one}),)),
    "locus of a constant": lambda: Locus([one], obstacle, False, False),
    "leading zero": lambda: Locus([one, zero], obstacle, False, False),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
