"""The conditions of integrals, the pieces of their ranges, and their forms in other variables."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage.all import QQ, SR, assume, forget, sage_eval

from ore_extras import DivergenceError, UnsupportedError
from ore_extras.constants.conditions import conditions_text
from ore_extras.integrals.cases import CaseSigns
from ore_extras.integrals.convergence import convergent_pieces
from ore_extras.integrals.ends import End
from ore_extras.integrals.substitutions import standard_forms

NAMES = {str(v): v for v in SR.var("x a b c s t")}
x, a = NAMES["x"], NAMES["a"]


@pytest.fixture(autouse=True)
def _without_assumptions():
    yield
    forget()


def posed(text):
    f, lower, upper = map(SR, sage_eval(text, NAMES))
    return f, x, lower, upper


def number(formula):
    if formula.is_infinity():
        return mp.inf if formula.is_positive_infinity() else -mp.inf
    return compiled(formula)({})


def quadrature(f, lower, upper, cuts=1):
    g, ends = compiled(f), [number(lower), number(upper)]
    points = ends if mp.isinf(ends[1] - ends[0]) else mp.linspace(*ends, cuts + 1)
    return mp.quad(lambda z: g({"x": z}), points, maxdegree=5)


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("x^(a - 1)*exp(-t*x), 0, oo", "a > 0, t > 0"),
        ("exp(-t*x)*sin(x)/x, 0, oo", "t >= 0"),
        ("exp(-t*x)*bessel_J(0, a*x), 0, oo", "t > 0"),
        ("exp(-t*x)*sinh(a*x), 0, oo", "a < t, a + t > 0"),
        ("sin(t*x)/x, 0, oo", ""),
        ("cos(t*x)/sqrt(x), 0, oo", "t != 0"),
        ("(cos(a*x) - cos(b*x))/x, 0, oo", "a != 0, b != 0"),
        ("x^(s - 1)*(exp(-x) - 1), 0, oo", "-1 < s < 0"),
        ("x^(s - 1)*bessel_K(a, x), 0, oo", "a + s > 0, s > a"),
        ("x^(s - 1)/(1 + x^a), 0, oo", "0 < s < a"),
        ("x^(s - 1)/(exp(x) - 1), 0, oo", "s > 1"),
        ("x^(s - 1)*hypergeometric([a], [3], -x), 0, oo", "0 < s < a"),
        ("exp(-a*cosh(x)), 0, oo", "a > 0"),
        ("a^x, 0, oo", "0 < a < 1"),
        ("sin(1/x)/x^a, 0, 1", "a < 2"),
        ("tan(x)^a, 0, pi/2", "-1 < a < 1"),
        ("1/(x - a), 0, 1", "a > 1"),
        ("1/(1 + a*x), 0, 1", "a > -1"),
        ("abs(x - a), 0, 1", "0 < a < 1"),
        ("sqrt((1 - t*x^2)/(1 - x^2)), 0, 1", "t <= 1"),
        ("1/sqrt((1 - t*x^2)*(1 - x^2)), 0, 1", "t < 1"),
        ("1/(x^2 + 2*b*x + c), -oo, oo", "c > b^2"),
        ("1/(a + b*cos(x) + c*sin(x)), 0, 2*pi", "a^2 > b^2 + c^2"),
        ("1/(a*x + a), 0, 1", "a != 0"),
        ("1/(x + I*a), -1, 1", "a != 0"),
        ("1/x, a, b", "0 < a < b"),
    ],
)
def test_conditions_are_those_of_the_tables(text, conditions):
    found = conditions_text(convergent_pieces(*posed(text)).conditions)
    assert sorted(found.split(", ")) == sorted(conditions.split(", "))


def test_assumptions_choose_the_case():
    assume(a < 0)
    assert not convergent_pieces(*posed("1/(x - a), 0, 1")).conditions
    assert len(convergent_pieces(*posed("abs(x - a), 0, 1")).integrals) == 1
    with pytest.raises(DivergenceError):
        convergent_pieces(*posed("exp(-a*x), 0, oo"))


def test_what_is_assumed_of_the_variable_is_ignored():
    assume(x > 0)
    with pytest.raises(DivergenceError, match="x = -1/2"):
        convergent_pieces(*posed("1/(2*x + 1)^2, -1, 1"))


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("1/x, -1, 1", "at x = 0"),
        ("x/(1 + x^2), -oo, oo", "Infinity"),
        ("sin(x)^2/x, 1, oo", "Infinity"),
        ("x*sin(x^2), 0, oo", "Infinity"),
        ("1/(x*log(x)), 2, oo", "Infinity"),
        ("1/(sin(x) + cos(x)), 0, pi", "at x = 3/4*pi"),
        ("tan(x), 0, oo", "at x = 1/2*pi"),
        ("x^a, 0, oo", "at x = 0"),
        ("sin(t*x), 0, oo", "unless perhaps t == 0"),
        ("(exp(-x) - a*exp(-2*x))/x, 0, oo", "unless perhaps a == 1"),
    ],
)
def test_divergence(text, ending):
    with pytest.raises(DivergenceError) as error:
        convergent_pieces(*posed(text))
    assert str(error.value).endswith(ending)


@pytest.mark.parametrize(
    "text", ["exp(-x)*abs(sin(x)), 0, oo", "sin(x)*exp(cos(x))/x, 1, oo", "log(x - cos(x)), 0, 1"]
)
def test_undecided_is_no_divergence(text):
    with pytest.raises(UnsupportedError):
        convergent_pieces(*posed(text))


def test_end_terms_add_up():
    (integral,) = convergent_pieces(*posed("sqrt(x)*bessel_K(0, x), 0, oo")).integrals
    end, signs = End(integral.variable, integral.lower, -1), CaseSigns(integral.parameters())
    *terms, error = next(end.expansions(integral.integrand, signs, [4]))
    s = QQ((1, 100))
    total = sum(term.coefficient * s**term.power * SR(s).log() ** term.logarithms for term in terms)
    assert abs((total - integral.integrand.subs({x: s})).n()) < 10 * s**error.power


POSITIVE = [
    "1/(1 + x)", "1/sqrt(x + x^2)", "log(1 + x)", "arctan(x)", "1 - exp(-x)", "tanh(x)", "erf(x)",
    "1/(1 + x^(1/3))", "exp(x)*bessel_K(1/3, x)", "exp(-x)*bessel_I(2, x)", "sqrt(1 + x^2) - x",
    "x - arctan(x)", "1/x - 1/(exp(x) - 1)", "exp(x)*exp_integral_e(1, x)", "arcsinh(1/x)",
]  # fmt: skip


@settings(max_examples=12)
@given(st.lists(st.sampled_from(POSITIVE), min_size=1, max_size=3), st.booleans())
def test_both_sides_of_a_condition(factors, is_far):
    """The border is where mpmath finds that the integrand goes like ``1/x``, up to logarithms."""
    g = SR.one().mul(*(posed(f"{factor}, 0, 1")[0] for factor in factors))
    ends = posed("0, 1, oo" if is_far else "0, 0, 1")[2:]
    with mp.workdps(400):
        near, nearer = (mp.mpf(10) ** (k if is_far else -k) for k in (60, 61))
        sizes = [compiled(g)({"x": z}) for z in (near, nearer)]
        exponent = QQ((round(float(6 * mp.log(sizes[1] / sizes[0], nearer / near))), 6))
    (condition,) = convergent_pieces(x**a * g, x, *ends).conditions
    border, inwards = -1 - exponent, QQ((-1 if is_far else 1, 7))
    assert [bool(condition.subs({a: border + k * inwards})) for k in (-1, 0, 1)] == [0, 0, 1]
    assert convergent_pieces(x ** (border + inwards) * g, x, *ends).integrals
    with pytest.raises(DivergenceError):
        convergent_pieces(x**border * g, x, *ends)


KINKED = [
    "abs(3*x - 1)", "sgn(x^2 - 2)", "heaviside(x)", "sqrt(x^2 - 1)", "abs(cos(2*x))", "(x - 1)^(1/3)",
    "log(x + 1)", "sqrt(x^2)", "abs(exp(x) - 2)", "arcsin(x)", "sqrt(x*I - 1)", "max_symbolic(x, x^2)",
]  # fmt: skip


@settings(max_examples=10)
@given(
    st.lists(st.sampled_from(KINKED), min_size=1, max_size=3), st.integers(-3, 0), st.integers(1, 3)
)
def test_pieces_cover_the_range_with_principal_values(factors, lower, upper):
    f = SR.one().mul(*(posed(f"{factor}, 0, 1")[0] for factor in factors))
    pieces = convergent_pieces(f, x, SR(lower), SR(upper)).integrals
    ends = [number(end) for piece in pieces for end in (piece.lower, piece.upper)]
    assert [lower, *ends[1::2]] == [*ends[::2], upper]
    for piece, start, stop in zip(pieces, ends[::2], ends[1::2]):
        assert start < stop
        for share in (0.01, 0.45, 0.99):
            point = {x: float(start + share * (stop - start))}
            assert abs(complex(f.subs(point)) - complex(piece.integrand.subs(point))) < 1e-9


CIRCULAR = [
    "1/(2 + cos(x))", "exp(sin(x))", "x", "sqrt(3 + sin(2*x))", "cos(3*x)", "1/(3 - cos(x + 1))",
    "log(2 + sin(x)^2)", "sin(x/2)",
]  # fmt: skip
RANGES = ["0, pi/2", "0, pi", "-pi, pi", "pi/2, 3*pi", "1, 5", "-pi/3, pi/4", "-2, -1"]


def check_forms(f, lower, upper):
    expected, totals = quadrature(f, lower, upper, 4), []
    for piece in convergent_pieces(f, x, lower, upper).integrals:
        values = [quadrature(g.integrand, g.lower, g.upper) for g in standard_forms(piece)]
        assert values and all(abs(value - values[0]) < 1e-5 for value in values)
        totals.append(values[0])
    assert abs(sum(totals) - expected) < 1e-5


@settings(max_examples=5)
@given(st.lists(st.sampled_from(CIRCULAR), min_size=1, max_size=2), st.sampled_from(RANGES))
def test_substitutions_for_sines(factors, bounds):
    f, _, lower, upper = posed(f"{'*'.join(factors)}, {bounds}")
    check_forms(f, lower, upper)


@pytest.mark.parametrize(
    "text",
    [
        "x/sinh(2*x), 0, oo",
        "exp(x/3)/(1 + 2^x)^2, -oo, oo",
        "x/(3 + cosh(x)), -oo, 1",
        "tanh(x - 1), -1, 2",
        "x^2*sqrt(log(1/x)), 0, 1",
        "exp(-log(2*x - 1)^2), 1, oo",
        "exp(-(3 - x)^(2/3)), -oo, 3",
        "erf(x)*sin(x) + x^3, -2, 2",
        "log(sin(x))*sqrt(cos(x)), 0, pi/2",
    ],
)
def test_other_substitutions(text):
    f, _, lower, upper = posed(text)
    check_forms(f, lower, upper)
