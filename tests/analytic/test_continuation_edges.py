"""Balls as points, extreme scales, and constants that no precision pins down."""

from itertools import pairwise

import mpmath
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.all import (
    CBF,
    QQ,
    RBF,
    RIF,
    SR,
    ComplexBallField,
    I,
    arccos,
    arccosh,
    arcsin,
    arctan,
    arctanh,
    bessel_J,
    exp,
    function,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    OreAlgebra,
    UnsupportedError,
    as_function,
    solve_differential,
    transition_matrix,
)
from ore_extras.analytic.continuation import refined, values_along

C, R = ComplexBallField(600), QQ["x"]
x, t, D, f = R.gen(), SR.var("t"), OreAlgebra(R, "Dx", host="sage").gen(), function("f")


def corners(ball):
    real, imaginary = (QQ(part.rad()) * 99 / 100 for part in (ball.real(), ball.imag()))
    return [C(ball).squash() + C(a * real, b * imaginary) for a in (1, -1) for b in (1, -1)]


@pytest.mark.parametrize(
    ("formula", "z", "reference"),
    [
        (log(1 + t), RBF(1000, 1.0), lambda z: (1 + z).log()),
        (log(1 + t), RBF(-0.999, 1e-5), lambda z: (1 + z).log()),
        (log(1 + t), RBF(0, 1e-10), lambda z: (1 + z).log()),
        (log(1 + t), CBF(-3, 0.01).add_error(1e-4), lambda z: (1 + z).log()),
        (log(1 + t), C(-1 + QQ(10) ** -30).add_error(1e-40), lambda z: (1 + z).log()),
        (exp(-t), RBF(41.3, 1e-13), lambda z: (-z).exp()),
        # Beyond, beside and around an apparent singular point, and around the point of the function.
        (exp(t) + t, RBF(3, 0.1), lambda z: z.exp() + z),
        (exp(t) + t, RBF(1.001, 0.0009), lambda z: z.exp() + z),
        (exp(t) + t, CBF(1).add_error(0.01), lambda z: z.exp() + z),
        (t**2 - 2, RBF(2).sqrt().add_error(1e-9), lambda z: z**2 - 2),
        (t**3 * exp(t), RBF(0, 1e-3), lambda z: z**3 * z.exp()),
        (bessel_J(1, t), RBF(0, 1e-3), lambda z: z.bessel_J(1)),
    ],
)
def test_the_value_on_a_ball_is_not_much_wider_than_its_range(formula, z, reference):
    ball = C(as_function(formula, t).value(z, 30))
    values = [reference(corner) for corner in corners(z)]
    assert all(value in ball for value in values)
    assert ball.rad() < 5 * abs(values[0] - values[-1]).upper()


parts = st.integers(-20, 20).map(lambda k: QQ((k, 7)))
balls = st.builds(lambda a, b, k: CBF(a, b).add_error(2.0**-k), parts, parts, st.integers(2, 40))


@settings(max_examples=40)
@given(st.lists(balls, min_size=2, max_size=4), st.integers(0, 3))
def test_a_path_of_balls_holds_each_path_through_them(path, corner):
    try:
        M = transition_matrix(3 * x * D - 1 - 3 * x, path)
    except InputError:
        assume(False)
    exact = [corners(ball)[(corner + k) % 4] for k, ball in enumerate(path)]
    logarithm = sum((b / a).log() for a, b in pairwise(exact))
    assert (logarithm / 3 + exact[-1] - exact[0]).exp() in C(M[0, 0])


def test_matrices_with_a_ball_for_an_end():
    z = RBF(-0.5, 1e-3)
    M, N = (transition_matrix(x * D**2 + D, path) for path in ([0, z], [z, 0]))
    assert all(c.log() in C(M[0, 0]) and c in C(N[0, 1]) for c in corners(z))
    assert M[0, 0].rad() < 0.01 and N[0, 1].rad() < 0.01
    # One entry gains with each precision, and another never does.
    M = transition_matrix(D**2 - D, [RBF(1, 1e-5), 0])
    assert M[1, 0].contains_zero() and C(-1).exp() in C(M[1, 1]) and M[1, 1].rad() < 1e-4


def test_a_ball_on_the_way_costs_no_digits():
    F, ball = as_function(arctan(t), t), CBF(1, 3).add_error(0.1)
    value = F.value(oo, 50, path=[ball])
    assert value.overlaps(C.pi() / 2) and value.rad() < 1e-50
    with pytest.raises(InputError, match="passes through I"):
        F.value(oo, path=[CBF(-1, 1.01).add_error(0.1)])


def test_an_accident_of_rounding_does_not_end_the_refinement():
    def compute(bits):
        return [C(1).add_error(QQ(2) ** -(30 if bits < 200 else bits))]

    assert refined(compute, 15, is_wide=True)[0].rad() < 1e-15


def test_values_at_the_end_of_the_floats():
    c = 15 * 10**307 * (1 + I)
    assert solve_differential(D - 1, [c]).value(1).overlaps(C(c) * C(1).exp())
    ball = solve_differential(D - 1, [exp(exp(24))]).value(pi)
    assert ball.overlaps((C(24).exp() + C.pi()).exp()) and ball.accuracy() > 50


@pytest.mark.parametrize("inverse", [arcsin, arccos, arctan, arctanh, lambda z: arccosh(1 / z)])
def test_real_constants_keep_a_function_real(inverse):
    c = inverse(QQ((1, 3)))
    ball = solve_differential(D - 1, [c]).value(c)
    assert ball.imag().is_zero() and ball.overlaps(C((c * exp(c)).n(300)))


def test_a_plot_is_not_cut_short_in_silence():
    with pytest.raises(LimitError, match="terms"):
        values_along(as_function(sin(t), t)._data, [QQ(0), QQ(10) ** 9])


def test_refusals_name_their_cause():
    F, L, zero = as_function(sin(t), t), x * D**2 + D, (sqrt(pi + 1) + 1) * (sqrt(pi + 1) - 1) - pi
    quintic = (t**5 - t - pi) * f(t).derivative(t) == f(t)
    for error, text, call in [
        (UnsupportedError, "too large", lambda: (F * exp(exp(40))).value(pi)),
        (UnsupportedError, "too small", lambda: F.value(exp(-(10**20)))),
        (UnsupportedError, "too small", lambda: F.value(RBF(-(10**20)).exp())),
        (UnsupportedError, "too small", lambda: (F * exp(-exp(50))).value(1)),
        (UnsupportedError, "exponent", lambda: transition_matrix(x * D - 10**400, [0, 1])),
        (LimitError, "digits of a point", lambda: transition_matrix(L, [0, exp(-(10**9))])),
        (LimitError, "digits of a point", lambda: F.value(RBF(10**9).exp())),
        (UnsupportedError, "branch cut", lambda: (F * arcsin(2)).value(1)),
        (UnsupportedError, "may be zero", lambda: as_function((1 + t) ** zero, t).value(-1)),
        (InputError, "passes through .*1.35", lambda: transition_matrix(quintic, [0, 2])),
        (InputError, "too wide", lambda: F.value(RIF(0, 100))),
        (InputError, "too wide", lambda: transition_matrix(D**2 + 1, [RBF(1, 2.0), 0])),
        (InputError, "cut", lambda: transition_matrix(L, [0, CBF(-1).add_error(1e-9)])),
        (InputError, "holds the singular", lambda: transition_matrix(L, [0, RBF(1, 2.0), 5])),
        (InputTypeError, "which number", lambda: F.value(mpmath.pi)),
    ]:
        with pytest.raises(error, match=text):
            call()
