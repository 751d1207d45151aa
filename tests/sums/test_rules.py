"""Each rule of the data in sums is noticed when it is broken."""

from dataclasses import replace

import pytest
from sage.all import QQ, SR

from ore_extras.expressions.affine import Form
from ore_extras.fields.factored import Factored
from ore_extras.sums.binomial_sums.representation import GeometricTerm
from ore_extras.sums.outcome import Outcome
from ore_extras.sums.pieces import Piece
from ore_extras.sums.space import Space
from ore_extras.sums.tables import Table
from ore_extras.sums.vanishing.claims import Claim

space = Space([], ["n", "k"])
one, (n, k), index = space.field.one(), space.ring.gens(), Form.variable("n")
piece, unit = Piece(space, (), ("k",), {}, {}, {(): one}), Factored(space.ring.one())

BROKEN = {
    "summed index": lambda: replace(piece, summed=("n",)),
    "summed twice": lambda: replace(piece, summed=("k", "k")),
    "zero base": lambda: replace(piece, bases={"k": QQ(0)}),
    "zero exponent": lambda: replace(piece, gammas={(index, QQ(0)): 0}),
    "zero coefficient": lambda: replace(piece, body={(): 0 * one}),
    "coefficient outside the field": lambda: replace(piece, body={(): n}),
    "unsorted monomial": lambda: replace(piece, body={((1, index), (0, index)): one}),
    "table without a first term": lambda: Table(space, [0 * one, one, one], 0, QQ),
    "table without a last term": lambda: Table(space, [one, 0 * one, one], 0, QQ),
    "table regular before its start": lambda: Table(space, [one, one, one], 0, QQ, 1),
    "claim with a summed variable": lambda: Claim(space, ("n", "k"), (), (piece,)),
    "claim with a stray condition": lambda: Claim(space, ("n",), (Form.variable("k"),), ()),
    "condition that is no relation": lambda: Outcome(None, (SR.one(),)),
    "equation that is no relation": lambda: Outcome(None, (), SR.one()),
    "index without a ratio": lambda: GeometricTerm(unit, {"k": k}, []),
    "index in a ratio": lambda: GeometricTerm(unit, {"k": k}, [{k: 1}]),
    "index in a denominator": lambda: GeometricTerm(Factored(n, {k: -1}), {"k": k}, [{}]),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
