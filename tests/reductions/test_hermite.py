import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, QQbar, QuadraticField, prod

from ore_extras import LimitError, OreAlgebra, hermite_reduce

v = QQ["v"].gen()
FACTORS = [v, v + 1, v - 2, v + 3, 2 * v + 1, v**2 + 1, v**2 + 2 * v + 2]
products = st.lists(st.sampled_from(FACTORS), max_size=3).map(lambda factors: prod(factors, v**0))
polynomials = st.lists(st.integers(-3, 3), max_size=4).map(v.parent())
fractions = st.builds(lambda a, b: a / b, polynomials, products)
coefficients = st.builds(lambda c, p: c * p, st.integers(-3, 3), products) | polynomials


@settings(max_examples=150)
@given(st.sampled_from("SD"), st.lists(coefficients, max_size=3), products, fractions, fractions)
def test_remainder_is_a_normal_form(host, kind, lower, leading, f, g):
    L = OreAlgebra(v.parent(), kind + "v", host=host)([*lower, leading])
    preimage, remainder = L.hermite_reduce(f)
    assert L(preimage) + remainder == f
    assert L.hermite_reduce(f + L(g))[1] == remainder
    assert L.hermite_reduce(f + 3 * g)[1] == remainder + 3 * L.hermite_reduce(g)[1]


@settings(max_examples=60)
@given(st.sampled_from("SD"), fractions.filter(bool), fractions, st.sampled_from([1, v, v - 7]))
def test_planted_exceptional_spaces(kind, solution, g, scale):
    d = OreAlgebra(v.parent().fraction_field(), kind + "v", host="sage").gen()
    ratio = (solution(v + 1) if kind == "S" else solution.derivative()) / solution
    L = (d + scale) * (d - ratio) + (kind == "D") * v**5 * d
    for planted in (solution, g * solution, solution + g):
        assert L.hermite_reduce(L(planted))[1] == 0


@pytest.mark.parametrize("field", [QuadraticField(2), QQ["a"].fraction_field(), QQ["a,b"], QQbar])
@pytest.mark.parametrize("kind", "SD")
def test_constants(field, kind):
    x, c = field["x"].gen(), field.gen()
    d = OreAlgebra(x.parent(), kind + "x").gen()
    L, f = (x + c) * d - c * x - 3, 1 / (x + c + 2) ** 2 + x**3
    g, r = hermite_reduce(L, L(f) + x)
    assert L(g) + r == L(f) + x and r == hermite_reduce(L, x)[1] != 0


def test_distant_pole():
    with pytest.raises(LimitError, match="dispersion"):
        (OreAlgebra(v.parent(), "Sv").gen() - 1).hermite_reduce(1 / (v + 10**9))
