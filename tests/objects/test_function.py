"""D-finite functions, against the arithmetic of truncated power series."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage import all as sage
from sage.all import QQ, SR, I, PowerSeriesRing, binomial, cos, exp, factorial, log, pi, sin, sqrt
from sage.symbolic.assumptions import GenericDeclaration

import ore_extras as oe
from ore_extras import as_function

x, t, n, k, a = SR.var("x t n k a")
PRECISION, HALF = 40, QQ(1) / 2
SERIES = PowerSeriesRing(QQ, "x", default_prec=PRECISION)
z = SERIES.gen()
small, nonzero = st.integers(-3, 3), st.sampled_from([-2, -1, 1, 2, 3])


def from_terms(term):
    return SERIES([term(sage.ZZ(i)) for i in range(PRECISION)], PRECISION)


def without_formula(F):
    return F.derivative(0) + F.derivative() * 0


# Formulas of a variable that is 0 at the point, with series that owe nothing to the package.
LEAVES = [
    (exp, z.exp()),
    (sin, from_terms(lambda i: i % 2 * (-1) ** (i // 2) / factorial(i))),
    (lambda h: log(1 + h), (1 + z).log()),
    (lambda h: sqrt(1 - 4 * h), (1 - 4 * z).sqrt()),
    (lambda h: h**7 / (1 - h), z**7 / (1 - z)),
    (lambda h: sage.bessel_I(0, 2 * sqrt(h)), from_terms(lambda i: 1 / factorial(i) ** 2)),
    (sage.dilog, from_terms(lambda i: i and 1 / i**2)),
    (lambda h: 2 + h**3, 2 + z**3),
    (lambda h: 0 * h, 0 * z),
]
INNER = [
    (lambda h: -2 * h, -2 * z),
    (lambda h: h**2, z**2),
    (lambda h: h / (1 - h), z / (1 - z)),
    (lambda h: sqrt(1 + 2 * h) - 1, (1 + 2 * z).sqrt() - 1),
]


@st.composite
def functions(draw, point, depth):
    """A function at the point, and its series."""
    h = x - point
    if not depth:
        formula, series = draw(st.sampled_from(LEAVES))
        return as_function(formula(h), x, point), series
    F, f = draw(functions(point, depth - 1))
    G, g = draw(functions(point, 0))
    (formula, series), (inner, inner_series) = (draw(st.sampled_from(s)) for s in (LEAVES, INNER))
    c, d = draw(nonzero), draw(small)
    steps = [
        lambda: (F + G, f + g),
        lambda: (F - G, f - g),
        lambda: (F * G, f * g),
        lambda: (formula(h) - F, series - f),
        lambda: (formula(h) * F, series * f),
        lambda: (F * (d + h) / (c + h**2), f * (d + z) / (c + z**2)),
        lambda: ((F - f[0]) / (h * exp(c * h)), (f - f[0]).shift(-1) / (c * z).exp()),
        lambda: (G ** (d % 4) + F, g ** (d % 4) + f),
        lambda: (F.derivative(d % 3), f.derivative(d % 3)),
        lambda: (F.integral(), f.integral()),
        lambda: (F.compose(point + inner(h)), f(inner_series.add_bigoh(PRECISION))),
    ]
    return draw(st.sampled_from(steps))()


def annihilates(operator, series, point=0):
    parts = (SERIES(c(z + point)) * series.derivative(i) for i, c in enumerate(operator.list()))
    return not sum(parts)


@settings(max_examples=60)
@given(st.data(), st.sampled_from([0, 0, 1, -HALF]), st.integers(1, 2))
def test_closure_properties(data, point, depth):
    F, f = data.draw(functions(point, depth))
    count = PRECISION - 6
    assert F.point() == point
    assert F.series(count).padded_list(count) == F.coefficients()[:count] == f.padded_list(count)
    assert annihilates(F.operator(), f, point)
    assert bool(F) == bool(f)


@settings(max_examples=15)
@given(st.data(), st.sampled_from([0, 2]), st.integers(0, 50))
def test_equality(data, point, late):
    (F, _), (G, _), (H, _) = (data.draw(functions(point, 0)) for _ in range(3))
    left, right = (F + G) * H, F * H + H * G
    assert left == right
    assert left != right + (x - point) ** late
    assert (F * G).derivative() == F.derivative() * G + F * G.derivative()


@settings(max_examples=30)
@given(
    st.lists(st.lists(small, min_size=1, max_size=3), min_size=1, max_size=2),
    st.lists(small, min_size=5, max_size=5),
    st.integers(0, 3),
    st.integers(0, 3),
    st.booleans(),
)
def test_generating_functions(lower, first, start, late, exponential):
    """The recurrence holds only from ``start + late`` on."""
    ring = QQ["n"]
    L = oe.OreAlgebra(ring, "Sn")([0] * late + [*map(ring, lower), ring([2, 1])])
    terms = list(map(QQ, first[: L.order()]))
    while len(terms) < PRECISION:
        i = len(terms) - L.order()
        terms.append(-sum(c(i) * term for c, term in zip(L.list(), terms[i:])) / (i + 2))
    basis = L.solve_sequences().basis()
    u = sum(c * v for c, v in zip(terms, basis)).shift(-start)
    F = u.generating_function(x, exponential)
    expected = from_terms(lambda i: ([0] * start + terms)[i] / factorial(i) ** int(exponential))
    assert F.series(PRECISION) == expected
    assert annihilates(F.operator(), expected)


def test_known_generating_functions():
    u = oe.as_sequence(sage.legendre_P(n, t), n)
    assert u.generating_function() == 1 / sqrt(1 - 2 * x * t + x**2)
    u = oe.as_sequence(binomial(2 * n, n) + pi * 2**n, n)
    assert u.generating_function(t).operator().order() == 2
    assert u.generating_function(t).coefficients() == u
    F = oe.as_sequence(factorial(n), n).generating_function()
    assert x**2 * F.derivative() + (x - 1) * F == -1
    assert oe.constant_terms(x + 1 / x).function() == as_function(1 / sqrt(1 - 4 * x**2), x)


def test_the_least_equation():
    Dx = oe.OreAlgebra(QQ["x"], "Dx").gen()
    L = (QQ["x"].gen() * Dx - 3) * (Dx**2 + 1) * (Dx - 1)
    assert L.solve_differential([pi] * 4, 1).operator().list() == [-1, 1]
    assert L.solve_differential([sqrt(2)] * 4, sqrt(3)).operator().list() == [-1, 1]
    assert (Dx**4).solve_differential([1, pi, 0, 0]).operator().list() == [0, 0, 1]
    assert as_function(sage.airy_ai(x), x, 1).operator().order() == 2


def test_a_wrong_guess_is_not_taken(monkeypatch):
    """The first guess does not divide the equation, and the second belongs to another solution."""
    for c in 3, 2:
        wrong = as_function(exp(c * x), x)._data.equation
        monkeypatch.setattr("ore_extras.analytic.data.guess_factor", lambda *_, e=wrong: e)
        assert as_function(exp(x) + exp(2 * x), x).operator().list() == [2, -3, 1]


def test_the_host_and_the_variables_are_kept(host):
    ring = QQ["x"]
    Dx, Sn = (oe.OreAlgebra(r, s, host=host).gen() for r, s in ((ring, "Dx"), (QQ["n"], "Sn")))
    F = (Dx - 1).solve_differential([1])
    for G in F * F, F + sin(x), F / ring([1, 1]), F.integral(), F.compose(ring.gen() ** 2):
        assert G.operator().parent() is Dx.parent()
    assert str(F.compose(t).operator()) == "Dt - 1"
    G = (Sn - 1).solve_recurrence([1]).generating_function(exponential=True)
    assert G.operator() == Dx - 1
    assert str(without_formula(F**0 / (1 - x)).coefficients().operator()) == "Sn - 1"


POINTS = [1, -2, HALF + I, sqrt(2), pi]
FORMULAS = [exp(x) * sin(x), sqrt(x) / (x + 5), log(x) ** 2, sage.erf(x), sage.bessel_J(0, x), x**a]


@pytest.mark.parametrize("point", POINTS, ids=str)
@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_the_series_at_a_point_has_the_values_of_the_formula(formula, point):
    numbers, step, value = sage.ComplexField(200), QQ(1) / 1000, {a: QQ(1) / 3}
    terms = as_function(formula, x, point).coefficients()[:8]
    total = sum(numbers(SR(c).subs(value).n(200)) * step**i for i, c in enumerate(terms))
    assert abs(total - formula.subs(value).subs({x: numbers(point + step)}).n(200)) < 1e-22


def test_identities_with_constants():
    S, C = as_function(sin(x), x), as_function(cos(x), x)
    assert as_function(sin(x + a), x) == sin(a) * C + cos(a) * S
    assert as_function(2**x, x) * as_function(3**x, x) == 6**x
    F = as_function(sage.hypergeometric([a, t], [a + t + HALF], x), x)
    assert F.compose(4 * x * (1 - x)) == sage.hypergeometric([2 * a, 2 * t], [a + t + HALF], x)
    assert sage.hypergeometric([2 * a, 2 * t, a + t], [2 * a + 2 * t, a + t + HALF], x) == F**2
    assert C.compose(sqrt(x)).series(3) == 1 - z / 2 + z**2 / 24
    assert [f == S for f in (1 / x, log(x), sqrt(x), sin(t), None)] == [False] * 5
    assert S / as_function(1 - sqrt(1 - x), x) == S * (1 + sqrt(1 - x)) / x
    assert as_function(exp(x), x) ** -2 == exp(-2 * x)


def test_other_points_and_variables():
    E = as_function(exp(x), x)
    assert E == as_function(exp(x), x, 1) == as_function(exp(t), t)
    assert as_function(exp(x - 1), x, 1) != E
    assert (2 * E).compose(x + 1) == 2 * exp(x + 1)
    assert without_formula(E).compose(x + 1, -1) == as_function(exp(x + 1), x, -1)
    for formula in log(x + 1), sage.bessel_J(0, x), sage.hypergeometric([1, 1], [3], x):
        assert as_function(formula, x, HALF) == as_function(formula, x)
    assert as_function(log(x), x, 1).compose(1 + x) == as_function(log(1 + x), x)


@pytest.mark.parametrize(
    ("formula", "first", "second"),
    [(sqrt(x**2), 1, -1), (log(x), -1 + I, -1 - I), (sage.arctan(x), 1 + 2 * I, 2 * I - 1)],
    ids=str,
)
def test_a_formula_is_not_followed_across_a_cut(formula, first, second):
    with pytest.raises(oe.InputError, match="one point"):
        as_function(formula, x, first) - as_function(formula, x, second)


def test_undecided_constants_are_refused():
    zero, E = sage.arctan(HALF) + sage.arctan(QQ(1) / 3) - pi / 4, as_function(exp(x), x)
    for call in (
        lambda: E * zero == 0,
        lambda: (E * zero + x) / x,
        lambda: E / (x + zero),
        lambda: E + as_function(exp(x), x, zero),
    ):
        with pytest.raises(oe.UnsupportedError, match="cannot decide"):
            call()


def test_assumed_integers_are_honoured():
    F = oe.definite_sum(1 / (k - a), n, (k, 0, n)).generating_function()
    halves = as_function(sage.floor(a / 2) + sage.ceil(a / 2) + x, x)
    assert halves != a + x
    with sage.assuming(GenericDeclaration(a, "integer")):
        for call in lambda: F + 1, lambda: F.integral() * F, lambda: halves == a + x:
            with pytest.raises(oe.UnsupportedError, match="generic a"):
                call()


REFUSED = {
    "pole at x = 0": [lambda E: E / x, lambda E: E + 1 / x, lambda E: 1 / (x * E)],
    "zero": [lambda E: E / 0, lambda E: E / (E - E), lambda E: (E - E) ** -1],
    "no power series": [lambda E: E * sqrt(x), lambda E: E.compose(sqrt(x)), lambda E: E + log(x)],
    "D-finite": [lambda E: E / sin(x), lambda E: 1 / (E + 1), lambda E: E.compose(sin(x))],
    "exact": [lambda E: E + 1.5, lambda E: E == 1.0, lambda _: as_function(x, x, 0.5)],
    "integer": [lambda E: E**HALF, lambda E: E.series(x), lambda E: E.derivative(HALF)],
    "negative": [lambda E: E.series(-1), lambda E: E.derivative(-1)],
    "limit": [lambda E: E**10**6, lambda E: E.series(10**9), lambda E: E.derivative(10**9)],
    "give a point": [lambda E: E.compose(x + 1), lambda E: E.compose(1 / x)],
    "variable": [lambda E: E + E.compose(t), lambda E: E.compose(a * t)],
    "finite constant": [lambda _: as_function(x, x, sage.oo), lambda _: as_function(x, x, x)],
    "one point": [lambda E: E.compose(x + 1, -1) == E],
    "parameter": [
        lambda E: E == as_function(exp(x * t), t),  # noqa: SIM300
        lambda _: oe.as_sequence(x**n, n).generating_function(),
    ],
    "starts at the index -1": [lambda E: E.coefficients().shift(1, -1).generating_function()],
    "real": [lambda E: (I * E).plot(0, 1, plot_points=3), lambda E: E.plot(0, I)],
    "singular point lies between": [lambda E: (E / (1 - x)).plot(2, 3)],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_bad_input(cause):
    E = without_formula(as_function(exp(x), x))
    for call in REFUSED[cause]:
        with pytest.raises(oe.OreExtrasError, match=cause):
            call(E)


def test_a_graph_has_the_values_and_ends_at_a_singular_point():
    (curve,) = as_function(sqrt(1 - x), x).plot(-2, 2, plot_points=9)
    assert curve.xdata == [i / 2 for i in range(-4, 3)]
    assert curve.ydata == pytest.approx([(1 - h) ** 0.5 for h in curve.xdata], abs=1e-5)


def test_printing():
    assert str(as_function(x**2 - 1, x, 1)) == "Function 2*(x - 1) + (x - 1)^2 + ..."
    assert str(sage.latex(as_function(x + 1, x, -1))) == r"\left(x + 1\right) + \cdots"
    assert str(as_function(0, x)) == "Function 0"
    assert len(str(as_function(sage.hypergeometric([a, t], [k], 10**20 * x), x))) < 120


def test_a_number_whose_spelling_changes_on_the_way():
    F = as_function(cos(a * x), x, sqrt(2)) + 2**x - (x + 4) ** a
    formula = cos(a * x) + 2**x - (x + 4) ** a
    inner = a * (x - sqrt(2)) + sqrt(2)
    assert F.compose(inner) == formula.subs({x: inner})
    point = I * sqrt(2) / 2
    assert as_function(exp(x), x, point) * (x + I) == exp(x) * (x + I)
