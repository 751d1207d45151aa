"""The digits of infinite sums, and their formulas in integer variables, against mpmath."""

import os
import random

import pytest
from mpmath import mp
from numerical import compiled
from sage.all import QQ, SR, ZZ, assume, binomial, factorial, forget, harmonic_number, oo
from summands import NAMES, hold_at, read

from ore_extras import InputError, PoleError, UnsupportedError, definite_sum, evaluate_sum
from ore_extras.sums.infinite import infinite_value

k, j, m, n, x = (NAMES[name] for name in "kjmnx")
SEEDS = range(int(os.environ.get("SEEDS", 12)))


@pytest.fixture(autouse=True)
def _precise_and_without_assumptions():
    with mp.workdps(40):
        yield
    forget()


def number(value):
    return compiled(value)({})


def check(ball, reference, digits=25):
    middle = mp.mpc(*(number(part.mid().exact_rational()) for part in (ball.real(), ball.imag())))
    assert abs(middle - reference) <= mp.mpf(10) ** -digits * (abs(reference) or 1)


def value_of(summand, lower=1, digits=30):
    return infinite_value(summand, [(k, SR(lower), SR(oo))], digits)


def added(summand, indices, **point):
    term, point = compiled(summand), {name: number(value) for name, value in point.items()}
    return sum(term(point | {"k": mp.mpf(i)}) for i in indices)


@pytest.mark.parametrize(
    ("summand", "reference"),
    [
        ("H(k)^2/k^2", "17*pi^4/360"),
        ("binomial(2*k, k)/(k + 1)/4^k", "1"),
        ("sin(k)/k", "(pi - 1)/2"),
        ("cos(pi*k/3)/k", "0"),
        ("pi^k/factorial(k) + 1/k^2", "e^pi - 1 + pi^2/6"),
        ("psi(1, k)/k", "2*zeta(3)"),
        ("legendre_P(k, 1/3)", "sqrt(3)/2 - 1"),
        ("(1 - 10^-9)^k/k", "9*log(10)"),
        ("1/k^30", "zeta(30)"),
        ("1/k - log(1 + 1/k)", "euler_gamma"),
        ("log(1 + 1/k^2)", "log(sinh(pi)/pi)"),
        ("(-1)^k*log(k)/k", "euler_gamma*log(2) - log(2)^2/2"),
        ("1/sqrt(k) - 1/sqrt(k + 1)", "1"),
        ("bessel_J(k, 30)^2", "(1 - bessel_J(0, 30)^2)/2"),
        ("bessel_I(k, 2)", "(e^2 - bessel_I(0, 2))/2"),
        ("gamma_inc_lower(k, 2)/factorial(k - 1)", "2"),
        ("e - held(1/factorial(j), j, 0, k)", "1"),
        ("(log(2) - held((-1)^(j + 1)/j, j, 1, k - 1))^2", "log(2)"),
        ("binomial(10, k)*k", "5120"),
    ],
)
def test_known_values(summand, reference):
    check(value_of(read(summand)), number(read(reference)))


def test_many_digits():
    ball = value_of(read("(-1)^(k + 1)/(k^3*binomial(2*k, k))"), digits=2000)
    assert ball.overlaps(2 * ball.parent()(3).zeta() / 5) and ball.accuracy() > 6640


def test_late_start():
    check(value_of(1 / (k + 10**5) ** 2), mp.psi(1, 100001))
    euler = harmonic_number(k) / k**2
    check(value_of(euler, 300), 2 * mp.zeta(3) - added(euler, range(1, 300)))
    check(value_of(1 / (k * 2**k), 5000), added(1 / (k * 2**k), range(5000, 5150)))


@pytest.mark.parametrize(
    ("term", "limit"),
    [
        ("H(k)/sqrt(k)", "0"),
        ("H(2*k, 2)*k^(-1/6) + psi(2, k + 1/3)*log(k)*k", "0"),
        ("(-1)^k*psi(3*k + I)/k^(1/3)", "0"),
        ("binomial(2*k, k)/4^k*sqrt(k)", "1/sqrt(pi)"),
        ("binomial(1/2, k)*log(k)", "0"),
        ("gamma(k + I)/factorial(k)*k^(1 - I)", "1"),
    ],
)
def test_series_with_stirling_factors(term, limit):
    term = read(term)
    reference = number(term.subs({k: 1})) - number(read(limit))
    check(value_of(term - term.subs({k: k + 1})), reference)


def test_slow_series_from_a_negative_start():
    summand = read("binomial(2*k, k)/4^k/(k + 5)^(3/2)")
    assert value_of(summand, -3).overlaps(value_of(summand, 0))


def test_powers_near_the_negative_axis():
    check(value_of(read("(-k)^(-3/2)")), mp.j * mp.zeta(1.5))
    # Lipschitz's formula
    reference = (-2j * mp.pi) ** 1.5 / mp.gamma(1.5) * mp.polylog(-0.5, mp.exp(-2 * mp.pi))
    check(value_of(read("(k + I)^(-3/2)"), -oo), reference)
    check(value_of(read("(k - I)^(-3/2)"), -oo), mp.conj(reference))


def test_confluent_factors_at_special_arguments():
    terms = (mp.hyp1f1(i, i + 1, 2) * (-2) ** i / i / 3**i for i in range(1, 170))
    check(value_of(read("gamma_inc_lower(k, -2)/3^k")), sum(terms))
    terms = (mp.besselj(i, -3 + 1j) * 2**i for i in range(1, 60))
    check(value_of(read("bessel_J(k, I - 3)*2^k")), sum(terms))
    assert evaluate_sum(read("bessel_J(k, x)*2^k"), (k, 0, oo)).value(x=0) == 1


@pytest.mark.parametrize(
    "factor",
    [
        "k/(k + a)",
        "a/sqrt(k + a)",
        "a*log(k + a)",
        "a*gamma(k + a)/factorial(k)",
        "held(j/(j + a), j, 0, k)",
    ],
)
def test_poles_that_cancel_at_a_point(factor):
    series = evaluate_sum(read(factor) / 2**k, (k, 0, oo))
    with pytest.raises(PoleError, match="for a = 0"):
        series.value(a=0)


def test_cancelled_pole_outside_the_range():
    check(evaluate_sum(read("k/(k + a)/2^k"), (k, 1, oo)).value(30, a=0), 1)


@pytest.mark.parametrize(
    ("summand", "lower", "needed"),
    [
        ("x^k/a/sqrt(k^2 + 1)", 0, "a != 0"),
        ("x^k/sqrt(k^2 + 1)", -1, "x != 0"),
        ("(x^k - t^k)/(x - t)", 0, "t != x"),
        ("k^s/2^k", 0, "real_part(s) > 0"),
    ],
)
def test_conditions_keep_the_terms_finite(summand, lower, needed):
    assert needed in map(str, evaluate_sum(read(summand), (k, lower, oo)).conditions())


FACTORS = (
    "1/(k + {p})", "(k - {p})^2", "1/(k^2 + {p})", "H(k)", "H(2*k, 2)", "sin({p}*k)", "k^(-{p})",
    "gamma(k + {p})/factorial(k)", "binomial(2*k, k)/4^k", "legendre_P(k, {p}/8)", "log(k + {p})",
    "sqrt(k^2 + {p})", "bessel_J(k, {p})", "1/factorial(k)", "(-1)^k", "1/(k + 700*{p})", "k^9",
    "laguerre(k, {p})", "psi(1, k + {p})", "exp(I*k)", "(k + {p})^I",
)  # fmt: skip


def draw(source, texts):
    return read(source.choice(texts).format(p=f"({source.randint(1, 7)}/{source.randint(1, 3)})"))


@pytest.mark.parametrize("seed", SEEDS)
def test_random_decaying_series(seed):
    source = random.Random(seed)
    ratio = draw(source, ["1/2", "-2/5", "1/pi", "(1 + I)/3", "sqrt(2)/3"])
    summand, start = draw(source, FACTORS) * draw(source, FACTORS) * ratio**k, source.randint(1, 4)
    check(value_of(summand, start), added(summand, range(start, 200)), 20)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_slow_series(seed):
    source = random.Random(seed)
    a, b, c = (QQ((source.randint(1, 9), source.randint(1, 4))) for _ in range(3))
    z = draw(source, ["1", "-1", "I", "exp(I)", "(3 + 4*I)/5"])
    s = 1 + b if z == 1 else b
    check(value_of(z**k / (k + a) ** s, 0), mp.lerchphi(number(z), number(s), number(a)), 18)
    top = a + b + c - (1 if z != 1 else 0) + QQ((1, 7))
    term = read("rf(a, k)*rf(b, k)/rf(c, k)/factorial(k)").subs(a=a, b=b, c=top) * z**k
    check(value_of(term, 0), mp.hyp2f1(*map(number, (a, b, top, z))), 18)


@pytest.mark.parametrize(
    ("summand", "lower"),
    [("x^k", "m"), ("binomial(k, m)*x^k", "m"), ("x^k/k", "2*m + 1"), ("x^k/factorial(k)", "m")],
)
def test_lower_bound_with_a_variable(summand, lower):
    summand, lower = read(summand), read(lower)
    result, inside = evaluate_sum(summand, k, lower, oo), 0
    for i in range(-3, 5):
        point = {"m": i, "x": QQ((1, 3))}
        if hold_at(result.conditions(), point):
            inside, first = inside + 1, int(lower.subs(m=i))
            reference = added(summand, range(first, first + 110), **point)
            check(result.value(30, **point), reference)
            assert abs(number(result.expression().subs(**point)) - reference) < 1e-25
    assert inside >= 4


def test_series_that_terminate_at_integers():
    assume(n, "integer")
    result = evaluate_sum(binomial(n, k) * 3**k, k, 0, oo)
    assert str(result.conditions()) == "[n >= 0]"
    assert [result.expression().subs(n=i) for i in range(4)] == [1, 4, 16, 64]
    assume(n >= 0)
    assert evaluate_sum(binomial(n, k) * x**k, k, 0, oo).conditions() == []
    assert str(evaluate_sum(binomial(n, k) * x**k, k, -oo, oo).conditions()) == "[x != 0]"


@pytest.mark.parametrize(
    ("summand", "ranges", "reference"),
    [
        ("1/(j*k*(j + k))", "(j, 1, oo), (k, 1, oo)", "2*zeta(3)"),
        ("1/(j*k)^2", "(j, 1, oo), (k, j, oo)", "7*pi^4/360"),
        ("1/(j*k*m)^2", "(j, 1, oo), (k, j + 1, oo), (m, k + 1, oo)", "pi^6/5040"),
        ("1/k^j", "(j, 2, oo), (k, 2, oo)", "1"),
        ("(-1)^(j + k)/(j + k)", "(j, 1, oo), (k, 1, oo)", "log(2) - 1/2"),
        ("1/(2^j*k*(k + j))", "(j, 0, oo), (k, 1, oo)", "pi^2/4"),
        ("1/(j*k^2)", "(k, 1, oo), (j, 1, k)", "2*zeta(3)"),
        ("1/k^j", "(j, 2, 3), (k, 1, oo)", "zeta(2) + zeta(3)"),
        ("1/2^abs(k)/(j^2 + 1)", "(j, -oo, oo), (k, -oo, oo)", "3*pi*coth(pi)"),
    ],
)
def test_multiple_series(summand, ranges, reference):
    ranges = [tuple(map(SR, bounds)) for bounds in read(ranges)]
    check(infinite_value(read(summand), ranges, 30), number(read(reference)))


def test_divergent_double_series():
    with pytest.raises(InputError, match="diverges"):
        evaluate_sum(1 / (j + k) ** 2, (j, 1, oo), (k, 1, oo))


FAMILIES = (
    "binomial(n + k, k)", "binomial(k, n)", "(k - n)^2", "1/(k + n + 1)", "binomial(2*n + k, n)",
    "1/factorial(n + k)", "1/binomial(n + k, k)", "abs(k - n)", "binomial(n, k)", "k", "1",
    "1/(2*k + 1)", "H(k)",
)  # fmt: skip


@pytest.mark.parametrize("seed", SEEDS)
def test_random_sequences_of_series(seed):
    source = random.Random(seed)
    ratio = QQ((source.choice([1, -1]), source.choice([3, 4])))
    summand = draw(source, FAMILIES) * draw(source, FAMILIES[:-2]) * ratio**k
    lower = SR(draw(source, ["0", "1", "n", "2*n + 1", "floor(n/2)"]))
    u = definite_sum(summand, n, (k, lower, oo))
    for i in 0, 1, 4, 9:
        first = int(lower.subs(n=i))
        with mp.workdps(80):
            reference = added(summand, range(first, first + 200), n=i)
            assert abs(number(u[i]) - reference) <= 1e-25 * (1 + abs(reference))


def test_sequences_of_slow_series():
    u = definite_sum(1 / (k * (k + n)), n, (k, 1, oo))
    assert u[0] == read("pi^2/6") and u[1:9] == [harmonic_number(ZZ(i)) / i for i in range(1, 9)]
    u = definite_sum(1 / binomial(n + k, k), n, (k, 0, oo), start=2)
    assert u[2:9] == [QQ((i, i - 1)) for i in range(2, 9)]
    u = definite_sum(read("2^(-abs(k) - abs(n - k))"), n, (k, -oo, oo))
    assert u[:9] == [(i + QQ((5, 3))) / 2**i for i in range(9)]


def test_boundary_term_at_infinity():
    """The certificate of each tends to a limit that is not zero."""
    u = definite_sum(n / ((k + 1) * (k + 2)) + 1 / ((k + n + 1) * (k + n + 2)), n, (k, 0, oo))
    assert u[:9] == [i + QQ((1, i + 1)) for i in range(9)]
    u = definite_sum(read("factorial(k + n)^2/factorial(k)/factorial(k + 2*n + 2)"), n, (k, 0, oo))
    assert u[:9] == [factorial(i) ** 2 / factorial(i + 1) ** 2 for i in range(9)]


def test_sequences_that_are_refused():
    with pytest.raises(InputError, match="for n = 4, the sum over k diverges"):
        definite_sum(binomial(n + k, k) / k**5, n, (k, 1, oo))
    with pytest.raises(UnsupportedError, match="no formula"):
        definite_sum(read("bessel_J(k + n, 1)/(k^2 + 1)"), n, (k, 0, oo))
    with pytest.raises(UnsupportedError, match=r"assume\(abs\(x\) < 1\)"):
        definite_sum(binomial(n + k, k) * x**k, n, (k, 0, oo))
    assume(abs(x) < 1)
    assert definite_sum(binomial(n + k, k) * x**k, n, (k, 0, oo)) == (1 - x) ** (-n - 1)


@pytest.mark.parametrize("is_assumed", [False, True])
@pytest.mark.parametrize(
    "summand",
    [
        binomial(k, m) * x**k,
        binomial(k, m) * x**k / factorial(k),
        binomial(2 * k, k + m) * x**k,
        binomial(k + 2, m) * k * x**k,
    ],
)
def test_terms_that_start_with_zeros(summand, is_assumed):
    if is_assumed:
        assume(m, "integer")
    found, checked = evaluate_sum(summand, (k, 0, oo)), 0
    for point in ({"m": ZZ(i), "x": QQ("-1/11")} for i in range(-2, 6)):
        if hold_at(found.conditions(), point):
            formula = found.expression().subs(**point)
            assert abs(number(formula) - added(summand, range(90), **point)) < 1e-25
            checked += 1
    assert checked >= 4


def test_conditions_leave_out_a_pole_that_sage_would_hide():
    summand = x**k / (factorial(k + m) * factorial(2 * k) * (k + 3) ** 2)
    conditions = evaluate_sum(summand, (k, 0, oo)).conditions()
    verdicts = [all(bool(c.subs(m=i, x=QQ("1/2"))) for c in conditions) for i in (-2, -1, 0, 3)]
    assert verdicts == [False, False, True, True]
