import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, QQbar, QuadraticField, arctan, log, pi, prod

from ore_extras import LimitError, OreAlgebra, UnsupportedError, hermite_reduce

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


V, QUARTER = SR.symbol("v"), arctan(QQ((1, 2))) + arctan(QQ((1, 3)))  # which is pi/4
D, S = (OreAlgebra(v.parent(), name).gen() for name in ("Dv", "Sv"))


@pytest.mark.parametrize(
    "L, f",
    [
        (D, (QUARTER - pi / 4) / V),
        (D, 1 / (V - QUARTER) / (V - pi / 4)),
        (D, 1 / ((QUARTER - pi / 4) * V + 1) ** 2),
        (S - 1, 1 / (V + QUARTER) - 1 / (V + 1 + pi / 4)),
    ],
)
def test_images_that_constants_hide_are_refused(L, f):
    with pytest.raises(UnsupportedError, match="may be related"):
        hermite_reduce(L, f)


def test_known_relations_of_constants_are_used():
    assert hermite_reduce(D, 1 / (V - log(6)) / (V - log(2) - log(3)))[1] == 0
    assert hermite_reduce(D, (log(6) - log(2) - log(3)) / V)[1] == 0


def test_constants_that_may_be_related_where_that_does_not_matter():
    assert hermite_reduce(D, 1 / (V - QUARTER - pi) ** 2)[1] == 0
    assert hermite_reduce(D, (QUARTER + pi) / V)[1] != 0
