"""Asymptotic expansions against far terms, known constants, and a second way to the constants."""

import pickle

import pytest
import sage.all
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, ComplexBallField, ComplexField, N, assuming, latex
from sage.repl.preparse import preparse

import ore_extras as oe
from ore_extras.analytic.asymptotics.expansion import Contribution, Level, expand

n, k, a, b, x = SR.var("n k a b x")
m = QQ["n"].gen()
Sn = oe.OreAlgebra(QQ["n"], "Sn").gen()
APERY = (m + 2) ** 3 * Sn**2 - (2 * m + 3) * (17 * m**2 + 51 * m + 39) * Sn + (m + 1) ** 3
SCOPE = vars(sage.all) | {name: getattr(oe, name) for name in oe.__all__}
SCOPE |= {str(v): v for v in (n, k, a, b, x)}
SCOPE |= {"m": m, "Sn": Sn, "APERY": APERY, "H": sage.all.harmonic_number}


def read(text, **values):
    return eval(preparse(text), SCOPE | values)


def sequence(text, **values):
    found = read(text, **values)
    return found if isinstance(found, oe.PRecursiveSequence) else oe.as_sequence(found, n)


def error_at(formula, u, index, bits=600):
    """Relative to the largest of a few terms, since one may be near a zero of a cosine."""
    numbers = ComplexField(bits)
    terms = [numbers(N(u[i], bits)) for i in index]
    errors = [abs(numbers(N(formula.subs({n: i}), bits)) - t) for i, t in zip(index, terms)]
    return min(e / abs(t) if t else e for e, t in zip(errors, terms))


def check_far_terms(u, found, index=1200, bound=1e-14, bits=600):
    modulus = found.modulus()
    for residue in range(modulus):
        for formula in (found.expression(), found.expression(residue)):
            for step in range(2):
                place = modulus * (index // modulus + step) + residue
                assert error_at(formula, u, [place], bits) < bound


def holds(ball, value, digits):
    reference = ComplexBallField(4 * digits + 100)(N(value, 4 * digits + 200))
    margin = abs(reference).upper() / 10 ** (digits + 10)
    return ball.overlaps(reference.add_error(margin)) and ball.rad() <= margin * 10**10


EXACT = [
    "binomial(5*n, 2*n)/(n + 3) + 4^n",
    "gamma(n/2 + 1)",
    "gamma(n + 1/3)/gamma(n + 1/5) + 1",
    # The first terms of the two cancel.
    "gamma(n + 1/3)*gamma(n + 2/3)/(gamma(n + 1/6)*gamma(n + 5/6)) - 1",
    "(Sn - m^2 - 1).solve_recurrence([1])",
    "(Sn^2 - m - 1).solve_recurrence([1, 1])",
    "(Sn^3 - m - 1).solve_recurrence([1, 0, 2])",
    "(Sn^5 + 2*Sn^4 + 17).solve_recurrence([1, 2, 3, 1, 1])*n",
    "chebyshev_U(n, 1/3)",
    "legendre_P(n, 0)",
    "((m^2 - 3*m + 5)*Sn - m^2 - 6*m - 11).solve_recurrence([1])",
    "I^n/(n + 1) + 1/(n + 2)",
    "2^n*(1 + 2*cos(2*pi*n/3)) + 1 + (-1)^n",
    "2^n*sin(pi*n/7) + 1",
    "as_sequence(5^n + n*2^n, n) - as_sequence(5^n, n)",
]
PROVED = [
    "APERY.solve_recurrence([1, 5]).shift(-2)",
    "APERY.solve_recurrence([1, 5]).shift(1)*I^n/factorial(n)^2",
    "H(n)^2*binomial(2*n, n)",
    "H(n)*(1 + (-1)^n) + 1/(n + 1)",
    "legendre_P(n, 1/3)",
    "legendre_P(n, 1/2)*(1 + (-1)^n)",
    "legendre_P(n, 5/4) + (-2)^n/(n + 1)",
    "definite_sum(factorial(k), n, (k, 0, n))",
    "definite_sum((-1)^k/k^3, n, (k, 1, n))",
    "taylor_coefficients(log(1 - x)^2*sqrt(1 - x) + log(1 + x)*(1 + x)^3, x)",
    "taylor_coefficients(arctan(x)*exp(x), x)",
    "((m + 1)*Sn^2 - m*Sn + 3*m + 1).solve_recurrence([1, 2])",
    # Over the Gaussian numbers, the bases lie in different extensions with one absolute field.
    "((m + 1)*Sn^2 + (m - 1)*(Sn - 1)).solve_recurrence([1, 2])*cos(pi*n/2)",
]
FITTED = [
    "(Sn^2 - Sn - m - 1).solve_recurrence([1, 1])",
    "laguerre(n, 1)",
    "hermite(n, 1/2)",
    "taylor_coefficients(exp(x + x^2/2 + x^3/3), x)",
]


@pytest.mark.parametrize("text", EXACT + PROVED + FITTED)
def test_far_terms(text):
    u = sequence(text)
    found = u.asymptotics(8, digits=25)
    check_far_terms(u, found)
    assert found.is_proved() == (text not in FITTED) == ("fitted" not in repr(found))
    assert "I" in text or "I" not in str(found.expression()) or "^5" in text
    assert repr(copy := pickle.loads(pickle.dumps(found))) == repr(found)
    assert latex(copy) == latex(found)
    assert all(c.overlaps(d) for c, d in zip(copy.constants(), found.constants(), strict=True))


@pytest.mark.parametrize("text", PROVED)
def test_connection_against_a_fit(text):
    proved, fitted = (sequence(text).asymptotics(5, 30, proof) for proof in (True, False))
    assert not fitted.is_proved()
    assert all(c.overlaps(d) for c, d in zip(proved.constants(), fitted.constants(), strict=True))


@settings(max_examples=12)
@given(
    st.lists(st.lists(st.integers(-3, 3), min_size=2, max_size=2), min_size=2, max_size=3),
    st.integers(1, 4),
    st.booleans(),
)
def test_random_recurrences(rows, pole, is_summed):
    lower = sum(QQ["n"](row) * Sn**i for i, row in enumerate(rows))
    u = (lower + (2 * m + pole) * Sn ** len(rows)).solve_recurrence([1, -2, 3][: len(rows)])
    u = u.partial_sums() if is_summed else u
    found = u.asymptotics(6, digits=25)
    formula, step = found.expression(), 2 * found.modulus()
    near, far = (error_at(formula, u, range(i, i + 3 * step, step)) for i in (600, 2400))
    assert far < 1e-20 or far < near / 100


@pytest.mark.parametrize(
    ("text", "constants"),
    [
        ("APERY.solve_recurrence([1, 5])", "[(1 + sqrt(2))^2/(2^(9/4)*pi^(3/2))]"),
        ("H(n)*(-3)^n", "[1, euler_gamma]"),
        ("definite_sum(1/k^3, n, (k, 1, n))", "[zeta(3)]"),
        ("definite_sum((-1)^k/factorial(k), n, (k, 0, n))*factorial(n)", "[1/e]"),
        ("definite_sum(binomial(n, k)^4, n, (k, 0, n))", "[(2/pi)^(3/2)/2]"),
        ("(Sn^2 - Sn - m - 1).solve_recurrence([1, 1])", "[(8*pi*e)^(-1/4)]"),
        ("laguerre(n, -1)", "[1/(2*sqrt(pi*e))]"),
        ("binomial(3*n, n)", "[sqrt(3/(4*pi))]"),
    ],
)
def test_known_constants(text, constants):
    balls = sequence(text).asymptotics(digits=100).constants()
    assert all(holds(c, value, 100) for c, value in zip(balls, read(constants), strict=True))


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("binomial(2*n, n)/(n + 1)", "4^n/(sqrt(pi)*n^(3/2))*(1 + O(1/n))"),
        ("2^n + (-2)^n/3 + 1", "2^n*(1 + 1/3*(-1)^n + O(1/n))"),
        ("pi^n + (-pi)^n + 3^n", "2*pi^n*(1 + O(1/n)) for even n; 3^n*(1 + O(1/n)) for odd n"),
        ("n*cos(n) + 1", "n*(cos(n) + O(1/n))"),
        ("binomial(5, n)", "0"),
        ("binomial(n, floor(n/2))", "sqrt(2)*2^n/(sqrt(pi)*sqrt(n))*(1 + O(1/n))"),
        (
            "(m^2*Sn + 2*m*Sn + Sn - m^2 - 1).solve_recurrence([1])",
            "sinh(pi)/(pi*n^2)*(1 + O(1/n))",
        ),
        ("taylor_coefficients(1/(1 - x^7), x)", "1 + O(1/n) for n = 0 mod 7; 0 otherwise"),
        ("(sin(1)^2 + cos(1)^2 - 1)*legendre_P(n, 3) + n", "n*(1 + O(1/n))"),
        ("(1 + 10^-40)^n + n^2*(-1)^n", f"({10**40 + 1}/{10**40})^n*(1 + O(1/n))"),
        ("5^n + (3 + 4*I)^n", "5^n*(1 + (4/5*I + 3/5)^n + O(1/n))"),
    ],
)
def test_what_is_printed(text, printed):
    assert repr(sequence(text).asymptotics()) == printed


@pytest.mark.parametrize(
    "text",
    [
        "APERY.solve_recurrence([zeta(3), 5*zeta(3) - 6])",
        "bessel_J(n, 1)",
        "definite_sum(1/factorial(k), n, (k, 0, n)) - e",
        "definite_sum(2^k*binomial(3*n - k, 2*n), n, (k, 0, n))",
        "definite_sum(1/k^2, n, (k, 1, n)) - pi^2/6",
    ],
)
def test_subdominant_solutions(text):
    u = sequence(text)
    found = u.asymptotics(8)
    check_far_terms(u, found, index=150, bound=1e-6, bits=2400)
    assert not found.is_proved() and "taken to be 0" in repr(found)
    with pytest.raises(oe.UnsupportedError, match="cannot be proved"):
        u.asymptotics(proof=True)


@pytest.mark.parametrize("proof", [True, False])
def test_a_tiny_dominant_part_is_seen(proof):
    u = sequence("APERY.solve_recurrence([zeta(3) + 10^-400, 5*zeta(3) - 6 + 5*10^-400])")
    (constant,) = u.asymptotics(proof=proof).constants()
    assert holds(constant, read("10^-400*(1 + sqrt(2))^2/(2^(9/4)*pi^(3/2))"), 15)


@pytest.mark.parametrize(
    "text",
    [
        "legendre_P(n, 1/pi)",
        "solve_recurrence((n + 1)*f(n + 3) + pi*n*f(n + 1) + (n + 2)*f(n) == 0, [1, 1, 0])",
    ],
)
def test_conjugate_bases_that_are_transcendental(text):
    u = sequence(text, f=sage.all.function("f"))
    found = u.asymptotics(6)
    check_far_terms(u, found, index=50, bound=1e-6)
    assert found.is_proved() and "cos(" in repr(found)


def test_a_small_coefficient_has_its_digits():
    formula = sequence("legendre_P(n, 10^-10)").asymptotics().expression()
    angle = read("arccos(1/10^10)")
    found = formula.coefficient(sage.all.sin(n * angle))(n=1)
    wanted = read("sqrt(2/(pi*sin(t)))*sin(pi/4 - t/2)", t=angle).n(200)
    assert abs(found / wanted - 1) < 1e-15


@pytest.mark.parametrize("text", ["definite_sum(sin(k), n, (k, 0, n))", "legendre_P(n, cos(1))"])
def test_real_form_with_an_angle(text):
    u = sequence(text)
    found = u.asymptotics(6)
    check_far_terms(u, found, index=30, bound=1e-6)
    assert "cos(n)" in repr(found) and "I" not in repr(found)


def test_constants_that_only_the_terms_have():
    # Q_n is a multiple of P_n plus a solution that tends to 0.
    (found,), (plain,) = (sequence(f"legendre_{c}(n, 3)").asymptotics().constants() for c in "QP")
    term, other = (N(sequence(f"legendre_{c}(n, 3)")[30], 300) for c in "QP")
    assert abs((found / plain).mid() - term / other) < 1e-14


def test_algebraic_numbers_can_be_differentiated():
    formula = (
        sequence("taylor_coefficients(1/(1 - x - x^2 - x^3)^2, x)").asymptotics(2).expression()
    )
    values = [N(formula(n=9 + QQ(i) / 10**9), 300) for i in (-1, 0, 1)]
    second = (values[0] - 2 * values[1] + values[2]) * 10**18
    assert abs(N(formula.diff(n, 2)(n=9), 300) / second - 1) < 1e-15


def test_a_tiny_constant_is_not_zero():
    constants = sequence("H(n)*factorial(n)*gamma(1/2)/gamma(n + 401/2)").asymptotics().constants()
    assert holds(constants[0], read("sqrt(pi)"), 15)


def test_evaluation_far_out_keeps_the_digits():
    u = sequence("legendre_P(n, 1/3)*3^n")
    assert error_at(u.asymptotics(10, digits=30).expression(), u, [10**4]) < 1e-28


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n + a, n)^2/(n + 1)",
        "binomial(2*n + a, n)*b^n",
        "binomial(n + a, n) + n^2",
        "a^n + (-a)^n + b^n",
        "chebyshev_T(n, a)",
        "gamma(n + a)/gamma(n + b)",
    ],
)
def test_parameters(text):
    found = sequence(text).asymptotics(8)
    assert "generic a" in repr(found)
    for values in ({"a": QQ("7/3"), "b": QQ("1/7")}, {"a": QQ("1/3"), "b": QQ(3)}):
        u, formula = sequence(text, **values), found.expression()(**values)
        assert all(error_at(formula, u, [i]) < 1e-14 for i in (1000, 1001))


def test_assumptions():
    u = sequence("a^n + 2^n")
    with assuming(a > 3):
        found = u.asymptotics()
    assert (found.expression() - a**n).is_trivial_zero() and "> 2" in repr(found)
    u = sequence("binomial(n + a, n)")
    with assuming(a, "integer"):
        with pytest.raises(oe.UnsupportedError, match="integers"):
            u.asymptotics()
        with assuming(a >= 0):
            assert u.asymptotics().expression()(a=2, n=4) == 8


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("as_sequence(n, n).asymptotics(0)", oe.InputError, "positive"),
        ("as_sequence(n, n).asymptotics(3/2)", oe.OreExtrasError, "order"),
        ("as_sequence(n, n).asymptotics(10^9)", oe.LimitError, "order"),
        ("as_sequence(n, n).asymptotics(digits=10^9)", oe.LimitError, "digits"),
        ("as_sequence(n, n).asymptotics(proof=2)", oe.InputTypeError, "proof"),
        ("as_sequence(legendre_P(n, a), n).asymptotics()", oe.InputError, "parameter a"),
        ("as_sequence(a*n, n).asymptotics().constants()", oe.InputError, "parameter a"),
        (
            "as_sequence(laguerre(n, 2), n).asymptotics(proof=True)",
            oe.UnsupportedError,
            "irregular",
        ),
        ("as_sequence(a*n, n).plot()", oe.InputError, "parameter a"),
        ("as_sequence(I^n, n).plot()", oe.InputError, "real terms"),
        ("as_sequence(factorial(n), n).plot(200)", oe.InputError, "index 171"),
        ("as_sequence(n, n).plot(asymptotics=3)", oe.InputTypeError, "Asymptotics"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        read(call)


def test_plot():
    u = sequence("(-1)^n*binomial(2*n, n)")
    curve, points = u.plot(20, asymptotics=u.asymptotics(3))
    assert list(curve)[-1] == pytest.approx(list(points)[-1], rel=1e-5)


def test_plot_of_terms_whose_parts_cancel():
    (points,) = sequence("definite_sum(1/factorial(k), n, (k, 0, n)) - e").plot(100)
    tail = sum(1 / QQ(sage.all.factorial(i)) for i in range(100, 120))
    assert list(points)[-1][1] / float(tail) == pytest.approx(-1)


def test_broken_rules_are_noticed():
    (level,) = expand(sequence("n")._data, 1, 15).levels
    growth, around_zero = level.contributions[0].growth, ComplexBallField(53)(0).add_error(1)
    for make in (
        lambda: Contribution(growth, None, None),
        lambda: Level([Contribution(growth, None, around_zero)], 0),
        lambda: oe.Asymptotics("n", [(2, [0], [], [])], [], [], [], []),
    ):
        with pytest.raises(AssertionError):
            make()
