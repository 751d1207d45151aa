"""Values and transition matrices, against Arb's own functions, planted solutions and mpmath."""

import importlib.util
from fractions import Fraction
from functools import reduce
from itertools import pairwise

import mpmath
import numpy
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.all import (
    AA,
    CBF,
    CC,
    QQ,
    RIF,
    RR,
    SR,
    ComplexBallField,
    I,
    QQbar,
    QuadraticField,
    airy_ai,
    arcsin,
    arctan,
    bessel_J,
    cos,
    dilog,
    erf,
    erfc,
    exp,
    factorial,
    function,
    hypergeometric,
    identity_matrix,
    log,
    matrix,
    oo,
    pi,
    polylog,
    prod,
    sin,
    sqrt,
)

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    OreAlgebra,
    PoleError,
    UnsupportedError,
    as_function,
    as_sequence,
    options,
    solve_differential,
    transition_matrix,
)
from ore_extras.analytic.continuation import germs, legs, read_point, summation, values_along
from ore_extras.modular import progress

C = ComplexBallField(1500)
R = QQ["x"]
x, t, D = R.gen(), SR.var("t"), OreAlgebra(R, "Dx", host="sage").gen()
LECTURE = (x - 1) * (x - 2) * D**2 + (x + 3) * (x + 4) * D - (x - 5) * (x - 6)

rationals = st.builds(lambda p, q: QQ((p, q)), st.integers(-12, 12), st.integers(1, 5))
gaussians = st.tuples(rationals, rationals).map(lambda z: z[0] + I * z[1])
points = st.one_of(
    rationals, gaussians, gaussians.map(lambda z: z * sqrt(2)), rationals.map(lambda q: exp(q / 3))
)


def holds(ball, reference, digits):
    size = abs(C(reference)).upper()
    return C(ball).overlaps(C(reference)) and ball.rad() <= max(size, RR(10) ** -300) / 10**digits


@pytest.fixture(params=["fixed point", "splitting", "balls", "matrices"], scope="module")
def method(request):
    """Each way to sum and to multiply, also where it is not the fastest."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "splitting":
            patch.setattr(summation, "SPLITTING_BITS", 0)
            patch.setattr(summation, "SPLITTING_BITS_IN_A_FIELD", 0)
        if request.param == "balls":
            patch.setattr(summation.DiscSeries, "_integer_steps", lambda *_: None)
        if request.param == "matrices":
            patch.setattr(legs, "MATRIX_BITS", -(10**9))
        yield


def unrounded(F, vertices, count=1):
    """At the least working precision, where no final rounding hides a bound that is too small."""
    return germs.Germ(F._data).continued(list(map(read_point, vertices)), 1, count)[1]


def planted(roots, exponents, slope):
    """The equation of ``exp(slope*x) * prod((1 - x/root)^exponent)``."""
    leading = prod((x - root for root in roots), R.one())
    rest = sum(e * (leading // (x - root)) for root, e in zip(roots, exponents))
    return leading * D - rest - slope * leading


def planted_value(roots, exponents, slope, path):
    logarithms = [
        sum(((C(b) - root) / (C(a) - root)).log() for a, b in pairwise(path)) for root in roots
    ]
    return (slope * C(path[-1]) + sum(e * g for e, g in zip(exponents, logarithms))).exp()


def meets(path, roots):
    quotients = ((C(b) - root, C(a) - root) for root in roots for a, b in pairwise(path))
    products = (b * a.conjugate() for a, b in quotients)
    return any(z.imag().contains_zero() and not z.real() > 0 for z in products)


terms = st.tuples(
    st.lists(rationals.filter(bool), max_size=2, unique=True),
    st.tuples(rationals, rationals),
    rationals,
)


@settings(max_examples=20)
@given(st.lists(terms, min_size=1, max_size=2), st.lists(points, min_size=1, max_size=3))
def test_planted_solutions_along_random_paths(method, parts, vertices):
    path, L = [0, *vertices], reduce(lambda a, b: a.lclm(b), (planted(*part) for part in parts))
    leading = R(L.list()[-1])
    assume(leading(0) and not meets(path, [r for roots, _, _ in parts for r in roots]))
    assume(not leading(C(path[-1])).contains_zero())
    formula = sum(
        exp(slope * t) * prod((1 - t / r) ** e for r, e in zip(roots, exponents))
        for roots, exponents, slope in parts
    )
    F = L.solve_differential([formula.derivative(t, k).subs({t: 0}) for k in range(L.order())])
    reference = sum(planted_value(*part, path) for part in parts)
    assert holds(F.value(path[-1], 40, vertices[:-1]), reference, 40)
    assert C(unrounded(F, vertices)[0]).overlaps(reference)


@settings(max_examples=15)
@given(rationals, rationals, rationals.filter(lambda c: c > 0 or c.denominator() > 1), points)
def test_gauss_function(method, a, b, c, z):
    assume(not meets([0, z], [1]) and c != 1 / QQ(2))
    F = (x * (1 - x) * D**2 + (c - (a + b + 1) * x) * D - a * b).solve_differential([1])
    reference = C(z).hypergeometric([a, b], [c])
    assume(reference.rad() < 1e-100)
    assert holds(F.value(z, 30), reference, 30)
    assert C(unrounded(F, [z])[0]).overlaps(reference)


@settings(max_examples=10)
@given(st.integers(1, 3), rationals.filter(bool), st.integers(1, 300), st.sampled_from([1, -1, I]))
def test_polylogarithms_very_near_their_singular_point(method, weight, side, places, turn):
    z = 1 + side * turn / QQ(10) ** (places + 2)
    F = as_sequence(1 / SR.var("n") ** (weight + 1), SR.var("n"), 1).generating_function()
    ball = F.value(z, 30, path=[1 + I * side.sign()] if turn != I else [])
    if turn != I and side * turn > 0 and side > 0:  # Arb takes the lower side of the cut
        ball = ball.conjugate()
    assert holds(ball, ComplexBallField(4000)(z).polylog(weight + 1), 30)


polynomials = st.lists(st.integers(-5, 5), min_size=1, max_size=3).map(R)


@settings(max_examples=8)
@given(st.lists(polynomials, min_size=2, max_size=4), gaussians)
def test_random_equations_against_mpmath(coefficients, z):
    *lower, leading = coefficients
    z = z / 6
    assume(leading and z and all(abs(r) > 1.5 * abs(CC(z)) for r, _ in leading.roots(CC)))
    M = transition_matrix(D.parent()(coefficients), [0, z], 20)
    with mpmath.workdps(18):
        h = mpmath.mpc(*(mpmath.mpf(int(p.numerator())) / int(p.denominator()) for p in z.list()))

        def slopes(s, y):
            at = [
                mpmath.polyval([int(c) for c in p.list()[::-1]] or [0], h * s) for p in coefficients
            ]
            return [h * v for v in (*y[1:], -sum(c * v for c, v in zip(at, y)) / at[-1])]

        solution = mpmath.odefun(slopes, 0, [mpmath.mpc(k + 1) for k in range(len(lower))])(1)
    ours = M * matrix([QQ(k + 1) / factorial(k) for k in range(len(lower))]).transpose()
    for k, reference in enumerate(solution):
        assert abs(complex(ours[k, 0] * factorial(k)) - complex(reference)) < 1e-12 * (
            1 + abs(reference)
        )


@pytest.mark.parametrize(
    ("formula", "z", "reference"),
    [
        (exp(-t), 300, lambda z: (-z).exp()),
        (airy_ai(t), 30, lambda z: z.airy_ai()),
        (airy_ai(t), -30, lambda z: z.airy_ai()),
        (erfc(t), 40, lambda z: z.erfc()),
        (erf(t), pi, lambda z: z.erf()),
        (sin(t), pi, lambda z: 0),
        (sin(t), 1000, lambda z: z.sin()),
        (sin(t), exp(-2000), lambda z: z.sin()),
        (cos(pi * t), sqrt(2) + I, lambda z: (C.pi() * z).cos()),
        (exp(sqrt(2) * t), 1 + I, lambda z: (C(2).sqrt() * z).exp()),
        (exp(I * t) / (1 + I * t), 5, lambda z: (C(I) * z).exp() / (1 + C(I) * z)),
        (bessel_J(2, t), 40 + I, lambda z: z.bessel_J(2)),
        (dilog(t), 1, lambda z: C.pi() ** 2 / 6),
        (dilog(t), -(10**30), lambda z: z.polylog(2)),
        (polylog(3, t), 1, lambda z: C(3).zeta()),
        (arcsin(t / sqrt(2)), sqrt(2), lambda z: C.pi() / 2),
        (arcsin(t / pi), pi, lambda z: C.pi() / 2),
        (arcsin(I * t), -I, lambda z: C.pi() / 2),
        ((1 + t) ** pi + 1, -1, lambda z: 1),
        (sqrt(1 - t - t**3) + t, AA.polynomial_root(x**3 + x - 1, RIF(0, 1)), lambda z: z),
        (exp(t) + t, 3, lambda z: z.exp() + z),
        (exp(t) + t, 1, lambda z: z.exp() + z),
        (exp(t) + t**3 + t, 9, lambda z: z.exp() + z**3 + z),
        (exp(t) + t**60, -2, lambda z: z.exp() + z**60),
        (log(1 + t), -2 + I / 10**500, lambda z: (1 + z).log()),
        (log(1 + t), -2 - I * exp(-(10**4)), lambda z: (1 + z).log()),
        (exp(t / (1 - t)), QQ((99, 100)), lambda z: C(99).exp()),
    ],
)
def test_values_against_arb(method, formula, z, reference):
    assert holds(as_function(formula, t).value(z, 50), reference(C(z)), 50)


def test_many_digits_by_each_method(method):
    fine = ComplexBallField(8000)
    assert as_function(erf(t), t).value(pi, 2000).overlaps(fine.pi().erf())
    ball = as_function(dilog(t), t).value(1, 1000)
    assert ball.overlaps(fine.pi() ** 2 / 6) and ball.rad() < RR(10) ** -1000


def test_points_of_every_type():
    F, K = as_function(exp(t), t), QuadraticField(2)
    floats = [0.1, RR(0.1), numpy.float64(0.1), mpmath.mpf(0.1), SR(0.1), CC(0.1), complex(0.1)]
    for z in [*floats, Fraction(0.1), CBF(0.1), RIF(0.1)]:
        assert holds(F.value(z, 40), C(QQ(Fraction(0.1))).exp(), 40)
    for z in (sqrt(2), K.gen(), AA(2).sqrt(), QQbar(2).sqrt()):
        assert holds(F.value(z, 40), C(2).sqrt().exp(), 40)
    assert holds(F.value(mpmath.mpf(-2.5), 40), (-C(5) / 2).exp(), 40)
    assert holds(F.value(0.5 * pi + 0.25 * I, 40), (C.pi() / 2 + C(I) / 4).exp(), 40)
    assert holds(F.value(QQbar(1 + I), 40), C(1 + I).exp(), 40)


@pytest.mark.parametrize("radius", [1e-30, 1e-8, 1e-2])
def test_a_ball_for_a_point_holds_all_its_values(radius):
    z = ComplexBallField(200)(2, 1).add_error(radius)
    ball = as_function(log(1 + t), t).value(z, 40)
    corners = [C(2, 1) + QQ(radius) * C(a, b) * 99 / 100 for a in (1, -1) for b in (1, -1)]
    assert all((1 + corner).log() in C(ball) for corner in corners) and ball.rad() < 10 * radius
    M = transition_matrix(D - 1, [z, 0], 40)
    assert all((-corner).exp() in C(M[0, 0]) for corner in corners) and M[0, 0].rad() < 10 * radius


def test_a_ball_across_a_cut_or_around_a_singular_point_is_refused():
    F = as_function(log(1 + t), t)
    for z in (CBF(-2, 1e-20).add_error(1e-10), CBF(-1).add_error(1e-10), CBF(-0.9).add_error(0.09)):
        with pytest.raises(InputError, match="path"):
            F.value(z)


def test_real_values_are_real():
    assert as_function(exp(t) + t, t).value(3).imag().is_zero()
    assert as_function(arcsin(t), t).value(1).imag().is_zero()
    assert not as_function(sqrt(1 + t), t).value(-2, path=[I]).imag().contains_zero()


def test_functions_at_other_points():
    for point in (pi, sqrt(2), QQ(10) ** 20 + QQ((1, 3**90)), 1 + I):
        F = as_function(log(t), t, point)
        assert holds(F.value(2, 30), C(2).log(), 30)
        assert holds(F.value(point, 30), C(point).log(), 30)
    assert holds(
        as_function(sin(t - pi) / (t - pi), t, pi).value(1, 30), (C(1).sin()) / (C.pi() - 1), 30
    )


def test_limits_at_infinity():
    F = as_function(arctan(t), t)
    assert holds(F.value(oo, 30), C.pi() / 2, 30) and holds(F.value(-oo, 30), -C.pi() / 2, 30)
    assert holds(F.value(oo, 30, path=[-1 + I, 2 * I]), -C.pi() / 2, 30)
    with pytest.raises(PoleError, match="infinity"):
        as_function(log(1 + t), t).value(oo)
    with pytest.raises(UnsupportedError, match="irregular"):
        as_function(erf(t), t).value(oo)


def test_a_limit_is_never_guessed():
    """``sin(x)/x`` has the limit 1, but that ``cos(x)/x`` is absent cannot be seen in balls."""
    with pytest.raises(UnsupportedError, match="cannot decide"):
        as_function(sin(t) / t, t, 1).value(0)
    tiny = as_function(sin(t) / t + cos(t) / t / 10**200, t, 1)
    with pytest.raises(PoleError, match="no finite limit at 0"):
        tiny.value(0)
    with pytest.raises(PoleError, match="no finite limit"):
        as_function((1 + t) ** I, t).value(-1)


def evaluated(series, z, order):
    formula = series.expression()
    return [
        C(formula.derivative(SR.var("x"), k).subs(x=z).n(400)) / factorial(k) for k in range(order)
    ]


@pytest.mark.parametrize(
    ("L", "point"),
    [
        (x**2 * D**2 + x * D + x**2 - 4, 0),
        ((x * D) ** 3 - x * (x * D + 1) ** 2, 0),
        (x**2 * D**2 + x * D + x + 1, 0),
        (x**2 * D**2 + x * D + x - 2, 0),
        ((x**2 + 1) * D**2 + (x + 1) * D + 1, I),
        ((x**2 - 2) * D**2 + x * D + x, -sqrt(2)),
        ((x**2 + 2) * D**2 + 2 * x * D + 1, I * sqrt(2)),
    ],
)
@pytest.mark.parametrize("step", [1, -1, -I - 1])
def test_coordinates_at_a_singular_point_are_those_of_the_series(method, L, point, step):
    z, order = point + step / SR(1000), L.order()
    M = L.transition_matrix([point, z], 30)
    for column, series in zip(M.columns(), L.solve_generalized_series(15, point=point)):
        for ball, reference in zip(column, evaluated(series, z, order)):
            assert abs(C(ball) - reference) < (1 + abs(reference)) / 10**25
    product = L.transition_matrix([z, point], 30) * M - identity_matrix(order)
    assert all(c.contains_zero() and c.rad() < 1e-10 for c in product.list())


def test_monodromy(host):
    d = OreAlgebra(R, "Dx", host=host).gen()
    L = x * (1 - x) * d**2 + (QQ((1, 5)) - 19 * x / 12) * d - QQ((1, 12))
    for radius in (QQ((1, 2)), QQ(10) ** -40):
        M = L.transition_matrix([radius * I**k for k in range(5)], 40)
        assert M.trace().overlaps(1 + (-2 * C.pi() * C(I) / 5).exp())
    f = function("f")
    M = transition_matrix(f(t).derivative(t, 2) + f(t) == 0, [0, pi / 3], 30)
    assert holds(M[0, 0], C(1) / 2, 30) and holds(M[1, 0], -C(3).sqrt() / 2, 30)


@pytest.mark.skipif(not importlib.util.find_spec("ore_algebra"), reason="needs ore_algebra")
@pytest.mark.parametrize("path", [[0, 3 - I], [0, 1], [1, 2], [2, 1 + I, -1], [1, -1]])
def test_against_ore_algebra(path):
    L = OreAlgebra(R, "Dx", host="ore_algebra")(LECTURE.list())
    theirs = L.numerical_transition_matrix([QQbar(z) for z in path], 1e-25)
    assert all(
        C(a).overlaps(C(b)) for a, b in zip(L.transition_matrix(path, 25).list(), theirs.list())
    )


def test_values_for_a_plot():
    F, abscissas = as_function(log(1 - t**2) + exp(t), t), [QQ((k, 4)) for k in range(-6, 7)]
    for z, ball in zip(abscissas, values_along(F._data, abscissas)):
        assert ball is None if abs(z) >= 1 else holds(ball, C(1 - z**2).log() + C(z).exp(), 6)


def test_bad_input_names_its_cause():
    F, a = as_function(log(1 + t), t), SR.var("alpha")
    divergent = as_sequence(factorial(SR.var("n")), SR.var("n")).generating_function()
    for error, text, call in [
        (InputError, "path passes through -1", lambda: F.value(-2)),
        (InputError, "path passes through -1", lambda: F.value(0, path=[-1])),
        (InputError, "path passes through -1", lambda: F.value(-2 - I, path=[I])),
        (InputError, "path passes through -1", lambda: F.value(-pi)),
        (
            InputError,
            "path passes through 1",
            lambda: as_function(exp(1 / (1 - t) ** 3), t).value(2),
        ),
        (PoleError, "limit at -1", lambda: F.value(-1)),
        (PoleError, "limit at", lambda: F.value(-(sin(1) ** 2) - cos(1) ** 2)),
        (InputError, "alpha", lambda: as_function(exp(a * t), t).value(1)),
        (InputError, "alpha", lambda: as_function(a * exp(t), t).value(1)),
        (InputError, "alpha", lambda: F.value(a)),
        (LimitError, "limits.digits", lambda: F.value(1, 10**12)),
        (LimitError, "limits.terms", lambda: as_function(sin(t), t).value(10**14)),
        (InputError, "positive", lambda: F.value(1, 0)),
        (InputTypeError, "integer", lambda: F.value(1, 2.5)),
        (InputTypeError, "list of points", lambda: F.value(1, path=I)),
        (InputError, "finite", lambda: F.value(float("nan"))),
        (InputError, "finite", lambda: F.value(1, path=[oo])),
        (UnsupportedError, "irregular", lambda: divergent.value(QQ((1, 10)))),
        (UnsupportedError, "irregular", lambda: as_function(exp(1 / (t - 1)), t).value(1)),
        (InputError, "no point", lambda: D.transition_matrix([])),
    ]:
        with pytest.raises(error, match=text):
            call()


def test_degenerate_paths_and_equations():
    assert transition_matrix(D**2 + x, [pi, pi])[0, 0].overlaps(C(1))
    assert transition_matrix(x * D**2 + 1, [0, 0]) == identity_matrix(2)
    assert transition_matrix(D.parent()(x), [0, 1]).nrows() == 0
    assert holds(transition_matrix(D**3, [1, pi, 10**20], 20)[0, 2], C(10**20 - 1) ** 2, 20)
    assert solve_differential(D - 1, [0]).value(5) == 0
    assert as_function(hypergeometric([1, 2], [3], t), t).value(0) == 1


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PROGRESS_DELAY", -1)
    monkeypatch.setattr(options, "progress", True)
    LECTURE.solve_differential([1, -1]).value(3 - I)
    assert "continuation" in capsys.readouterr().err
