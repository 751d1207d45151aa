"""Each rule of forms, caveats and scopes is checked."""

import pytest
from sage.all import QQ

from ore_extras.expressions.affine import Form
from ore_extras.expressions.caveats import Caveat
from ore_extras.expressions.scope import Scope

k = Form.variable("k")

BROKEN = {
    "zero slope": lambda: Form((("k", 0),)),
    "unsorted slopes": lambda: Form((("n", 1), ("k", 1))),
    "two slopes of one name": lambda: Form((("k", 1), ("k", 2))),
    "caveat without names": lambda: Caveat((), (), "a pole"),
    "fractional condition": lambda: Caveat(("k",), (k + QQ((1, 2)),), "a pole"),
    "repeated name": lambda: Scope({}, ("k", "k"), ()),
    "index in another name": lambda: Scope({"n": k}, ("n",), ()),
    "condition in another name": lambda: Scope({}, ("n",), (k,)),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_rule_is_noticed(name):
    with pytest.raises(AssertionError):
        BROKEN[name]()
