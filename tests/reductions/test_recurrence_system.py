"""The normal form modulo a system of recurrences is zero on planted differences, and only there."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, PolynomialRing

from ore_extras import UnsupportedError
from ore_extras.algebra.generators import Shift
from ore_extras.algebra.modules import Module, collect, combination
from ore_extras.fields.factored import Factored
from ore_extras.reductions.arithmetic import Exact
from ore_extras.telescoping.blocks import System
from ore_extras.telescoping.preimages import find_antiderivative

ring = PolynomialRing(QQ, "x,t")
x, t = ring.gens()
S = Shift.on(ring)

small = st.integers(-3, 3)
polynomials = st.lists(small, min_size=1, max_size=3).map(
    lambda cs: sum((c * x**e for e, c in enumerate(cs)), ring.zero())
)
factors = st.builds(lambda p, j: p(x + j, t), st.sampled_from([x, 2 * x + 1, x**2 + 1]), small)
fractions = st.builds(
    lambda top, bottoms: Factored.of(ring, [(top, 1), *((p, -1) for p in bottoms)]),
    polynomials.filter(bool),
    st.lists(factors, max_size=2),
)
vectors = st.lists(fractions, min_size=2, max_size=2).map(lambda cs: collect(enumerate(cs)))


def system(rows):
    return System(S, Module({S: dict(enumerate(rows))}), {}, range(len(rows)))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(fractions, fractions, factors, factors, vectors, vectors)
def test_planted_differences(a, b, zero, pole, planted, other):
    corner = Factored.of(ring, [(zero, 1), (pole, -1)])
    block = system([{1: a}, {0: corner, 1: b}])
    image = block.module.telescoped(S, planted)
    found = find_antiderivative(block, image)
    assert found is not None and not combination(
        [1, -1], [block.module.telescoped(S, found), image]
    )
    reducer = block.reducer(Exact(ring))
    assert reducer.reduce(other) == reducer.reduce(combination([1, 1], [other, image]))


@pytest.mark.parametrize("degree", [1, 7])
def test_an_image_of_lower_degree(degree):
    # The leading terms of the image of x^degree cancel.
    ratio = Factored.of(ring, [(x + t, 1), (x + t + degree, -1)])
    block = system([{0: ratio, 1: Factored.of(ring, [(x, -degree - 2)])}, {1: Factored(ring(2))}])
    image = block.module.telescoped(S, {0: Factored(x**degree)})
    assert find_antiderivative(block, image) is not None
    assert find_antiderivative(block, {0: Factored.of(ring, [(x**2 + t, -1)])}) is None


def test_a_singular_system_is_refused():
    entry = Factored.of(ring, [(x, -1)])
    with pytest.raises(UnsupportedError, match="dependent"):
        system([{0: entry, 1: entry}, {0: entry, 1: entry}]).reducer(Exact(ring))
