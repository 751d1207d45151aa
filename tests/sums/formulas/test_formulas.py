"""The formulas of series, against their terms in mpmath."""

import random

import pytest
import sage.all as sage
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from numerical import compiled
from sage.all import QQ, SR, I, assuming, binomial, cos, factorial, oo, pi, prod, sage_eval, sin
from sage.all import rising_factorial as rf

from ore_extras import evaluate_sum, root_sum
from ore_extras.constants.balls import enclosure
from ore_extras.constants.zero import zero_test
from ore_extras.fields.extensions import Extension
from ore_extras.sums.infinite.formulas.parts import SeriesPart
from ore_extras.writing.leaves import shortest

NAMES = {name: SR.symbol(name) for name in "kxyatbcdn"}
k, x, y, a, t, b, c, d, n = NAMES.values()
NAMES |= {"B": binomial, "F": factorial, "H": sage.harmonic_number, "rf": rf}
POINTS = [0.31, -0.29, 0.2 + 0.25j, -0.1 - 0.3j]
seeds = st.integers(0, 10**6).map(random.Random)


def read(text):
    return SR(sage_eval(text, locals=NAMES))


def formula_of(summand, start=0):
    return evaluate_sum(summand, (k, start, oo)).expression()


def terms_of(summand, point):
    term, values = compiled(summand), {v: mp.mpmathify(z) for v, z in point.items()}
    return (lambda i: term(values | {"k": mp.mpf(i)})), values


def check_fast(summand, start=0, points=({},), count=110, is_named=True):
    """For terms that fall geometrically."""
    formula = formula_of(summand, start)
    assert not is_named or "hypergeometric" not in str(formula), formula
    with mp.workdps(40):
        for point in points:
            term, values = terms_of(summand, point)
            wanted = mp.fsum([*map(term, range(start, start + count))])
            assert abs(compiled(formula)(values) - wanted) < 1e-13 * (1 + abs(wanted)), (
                formula,
                point,
            )
    return formula


def check_slow(summand, start=0, period=1, point=None, step=1):
    """For terms whose sums over a period have an expansion in the powers ``k^(-step*j)``."""
    formula = formula_of(summand, start)
    with mp.workdps(60):
        term, values = terms_of(summand, point or {})
        sums = [mp.fsum(map(term, range(start, start + 60 * period)))]
        for j in range(60, 76):
            sums.append(sums[-1] + mp.fsum(term(start + period * j + r) for r in range(period)))
        rows = [[1, *((60 / mp.mpf(60 + j)) ** (step + e) for e in range(16))] for j in range(17)]
        wanted = mp.lu_solve(rows, sums)[0]
        assert abs(compiled(formula)(values) - wanted) < 1e-11 * (1 + abs(wanted)), formula
    return formula


def fraction(source, denominators=(1, 2, 3, 4, 5, 6)):
    return QQ((source.randint(1, 9), source.choice(denominators)))


def polynomial(source, degree):
    return k**degree + sum(source.randint(-3, 3) * k**j for j in range(degree))


@pytest.mark.parametrize(
    ("summand", "start", "value"),
    [
        ("(-1)^k/(4*k + 1)", 0, "sqrt(2)*(pi/8 + log(1 + sqrt(2))/4)"),
        ("1/(4*k + 1)^2", 0, "catalan/2 + pi^2/16"),
        ("1/(k^2 + k + 1)", 0, "pi*tanh(sqrt(3)*pi/2)/sqrt(3)"),
        ("1/(k^2 + a)", 1, "pi*coth(pi*sqrt(a))/(2*sqrt(a)) - 1/(2*a)"),
        ("(-1)^k/(k + a)", -oo, "pi/sin(pi*a)"),
        ("cos(k*x)/(k^2 + 1)", -oo, "pi*cosh(pi - x)/sinh(pi)"),
        ("sin(k)^2/k^2", 1, "(pi - 1)/2"),
        ("sin((2*k + 1)*x)/(2*k + 1)", 0, "pi/4"),
        ("(4/(8*k + 1) - 2/(8*k + 4) - 1/(8*k + 5) - 1/(8*k + 6))/16^k", 0, "pi"),
        ("1/k - 1/(k + 1/2)", 1, "2 - 2*log(2)"),
        ("B(2*k, k)^2/16^k - 1/(pi*(k + 1))", 0, "4*log(2)/pi"),
        ("gamma(k + a)/gamma(k + a + 2)", 0, "1/a"),
        ("k^3*2^k/B(2*k, k)", 0, "55 + 35*pi/2"),
        ("((3 - sqrt(5))/2)^k/(k^2*B(2*k, k))", 1, "pi^2/50"),
        ("B(2*k, k)/(4^k*(2*k + 1)^2)", 0, "pi*log(2)/2"),
        ("(-1)^k*(4*k + 1)*B(2*k, k)^3/64^k", 0, "2/pi"),
        ("B(a, k)*B(b, k)", 0, "gamma(a + b + 1)/(gamma(a + 1)*gamma(b + 1))"),
        ("(-1)^k*(x/2)^(2*k + a)/(F(k)*gamma(k + a + 1))", 0, "bessel_J(a, x)"),
        ("B(a, 2*k)", 0, "2^(a - 1)"),
        ("k*B(a, 2*k)", 0, "a*2^(a - 3)"),
        ("cos(k*x)/F(k)", 0, "exp(cos(x))*cos(sin(x))"),
        ("B(2*k, k)*H(k)/(4^k*(k + 1))", 0, "4*log(2)"),
        ("k^2*bessel_J(k, x)", -oo, "x^2"),
        ("bessel_I(k + 1, x)*cos(k*t)", -oo, "cos(t)*exp(x*cos(t))"),
    ],
)
def test_classical_value(summand, start, value):
    found, wanted = formula_of(read(summand), start), read(value)
    assert zero_test(found - wanted), found
    assert len(str(found)) <= 1.3 * len(str(wanted)) + 8


@settings(max_examples=8)
@given(seeds)
def test_random_rational_series(source):
    factors = [(k + fraction(source)) ** source.randint(1, 2) for _ in range(2)]
    factors += source.choice([[], [k**2 + source.randint(0, 2) * k + fraction(source) + 1]])
    wave, period = source.choice([(1, 1), ((-1) ** k, 2), (I**k, 4), (cos(2 * pi * k / 3), 3)])
    summand = wave * (k + source.randint(-3, 3)) ** (period > 1) / prod(factors)
    formula = check_slow(summand, source.randint(0, 3), period)
    assert "hypergeometric" not in str(formula)


@pytest.mark.parametrize("value", [0.3, -1.4, 0.4 - 1.1j])
@pytest.mark.parametrize(
    "summand", ["1/(k^2 + a)^2", "(-1)^k*k/(k^2 - a^2)", "1/((k + a)*(k - a + 3))", "1/(k^3 + a^3)"]
)
def test_poles_with_a_parameter(summand, value):
    check_slow(read(summand), 1, 2, {"a": value})


@settings(max_examples=6)
@given(seeds)
def test_random_rational_power_series(source):
    base = source.choice([x, -x, x**2, 2 * x / (3 - x)])
    summand = polynomial(source, 2) / (k + fraction(source)) / (k + source.randint(1, 3)) ** 2
    check_fast(base**k * summand, points=[{"x": z} for z in POINTS], is_named=False)


KERNELS = [
    "1/F(k)",
    "1/F(2*k)",
    "1/F(3*k + 1)",
    "1/(F(k)*(2*k + 1))",
    "1/F(k)^2",
    "1/(F(k)*rf(a, k))",
    "1/rf(a, k)",
    "1/(F(2*k)*(2*k + 1)^2)",
    "B(2*k, k)/F(k)",
    "B(a, k)",
    "B(2*k, k)/(4^k*(k + 2)*(2*k + 3))",
    "4^k/(B(2*k, k)*(k + 1)^2)",
    "B(3*k, k)/7^k",
    "B(2*k + a, k)/4^k",
    "B(2*k, k)^2/16^k",
    "B(4*k, 2*k)*B(2*k, k)/64^k",
    "F(k)^2/F(2*k)^2",
]


@pytest.mark.parametrize("kernel", KERNELS)
def test_contiguous_series(kernel):
    source = random.Random(kernel)
    term = read(kernel).subs({k: k + source.randint(0, 2)}) * polynomial(
        source, source.randint(0, 2)
    )
    points = [{"x": z, "a": 0.3 - z} for z in POINTS]
    check_fast(term * (source.choice([1, -1]) * x) ** k, source.randint(0, 2), points)
    check_fast(term.subs({a: QQ((2, 7))}) / (-3) ** k, is_named="rf(a" not in kernel)


@pytest.mark.parametrize(
    ("upper", "lower", "z"),
    [
        ([a, b], [c + 4], 1),
        ([a, b], [1 + a - b + 4], -1),
        ([a, b], [(a + b + 1) / 2], QQ((1, 2))),
        ([a, 1 - a], [c], QQ((1, 2))),
        ([a + 6, b, c], [7 + a - b, 7 + a - c], 1),
        ([a, b, c + 4], [(a + b + 1) / 2, 2 * c + 8], 1),
        ([a, 1 - a, c + 4], [b, 2 * c + 9 - b], 1),
    ],
)
@pytest.mark.parametrize("is_symbolic", [False, True])
def test_contiguous_theorem(upper, lower, z, is_symbolic):
    source = random.Random(str((upper, is_symbolic)))
    values = {v: QQ((source.randint(1, p - 1), p)) for v, p in ((a, 7), (b, 11), (c, 13))}
    upper, lower = ([SR(p + source.randint(0, 1)) for p in side] for side in (upper, lower))
    summand = prod(rf(p, k) for p in upper) / prod(rf(p, k) for p in lower) * z**k / factorial(k)
    formula = formula_of(summand if is_symbolic else summand.subs(values))
    assert "hypergeometric" not in str(formula)
    numbers = [[compiled(p.subs(values))({}) for p in side] for side in (upper, lower)]
    wanted = mp.hyper(*numbers, float(z))
    assert abs(compiled(formula.subs(values))({}) - wanted) < 1e-9 * abs(wanted)


@pytest.mark.parametrize(
    "summand",
    [
        "k*legendre_P(k, x)*t^k",
        "legendre_P(k, x)*t^k/(k + 1)",
        "legendre_P(k + 1, x)*t^k/(k + 1)",
        "legendre_P(k, x)*t^k/F(k)",
        "chebyshev_T(k + 1, x)*t^k/(k + 1)",
        "gegenbauer(k + 1, 1/3, x)*t^k",
        "hermite(k, x)*t^k/F(k + 1)",
        "gen_laguerre(k, 1/3, x)*t^k",
        "laguerre(k, x)*t^k/F(k)",
        "H(k)*t^k/(k + 1)^2",
        "H(k)^2*t^k",
        "hermite(k, x)*cos(k*pi/2)*t^k/F(k)",
        "H(k)*t^k/F(k)",
        "B(2*k, k)*H(k + 1)*(t/4)^k/(k + 1)",
        "H(k)*t^k + t^k/F(k)^2",
        "cos(k*x)*t^k/(2*k + 1)",
        "cos(k*x)*B(1/3, k)*t^k",
        # These logarithms and roots are not those of numbers in the right half-plane.
        "cos(k*x)*t^k/((k + 1)*F(k + 1))",
        "((x + I*t)^k + (x - I*t)^k)/F(2*k + 1)",
    ],
)
def test_generating_function(summand):
    points = [{"t": z, "x": w} for z, w in zip(POINTS, [-1.1, 0.4, -0.3 + 0.4j, 0.2j])]
    check_fast(read(summand), points=points, count=70)


@pytest.mark.parametrize(
    ("summand", "points"),
    [
        ("x^k/(k + 1)", [0, 1]),
        ("x^k/((k + 1)*(k + 2))", [0, 1]),
        ("x^k/(F(k)*F(k + 1))", [0]),
        ("B(2*k, k)*x^k/(k + 1)", [0]),
        ("x^k/(k^2 + 1) + x^k/(k^2 + 2)", [1]),
        ("x^k/(3*k + 1)", [0, 1]),
    ],
)
def test_points_without_a_value_are_excluded(summand, points):
    conditions = evaluate_sum(read(summand), (k, 0, oo)).conditions()
    for point, is_claimed in [(QQ((1, 5)), True), *((p, False) for p in points)]:
        assert all(bool(relation.subs({x: point})) for relation in conditions) == is_claimed


def test_no_needless_conditions():
    for summand in ("x^k/F(2*k + 1)", "B(2*k, k)*x^k/F(k)"):
        assert not evaluate_sum(read(summand) * x, (k, 0, oo)).conditions()
    assert len(evaluate_sum(k * x**k, (k, 0, oo)).conditions()) == 1


def test_quotient_of_gammas_has_a_value_where_the_series_ends():
    formula = formula_of((-1) ** k * binomial(a, k) ** 3)
    assert [formula.subs({a: i}) for i in range(5)] == [1, 0, -6, 0, 90]


def test_period_follows_the_assumptions():
    with assuming(x > -3, x < -1):
        assert zero_test(formula_of(sin(k * x) / k, 1) + (pi + x) / 2)


@pytest.mark.parametrize("base", ["1/x", "1/x^2", "x^3", "exp(I*x)", "-x/(1 - x)"])
def test_powers_stay_on_their_branch(base):
    summand = read(base) ** k / factorial(k)
    points = [{"x": z} for z in (-4, 2.5, -1 + 1j, 0.5j)]
    for factor in (1 / sage.gamma(k + QQ((6, 5))), 1 / (5 * k + 1)):
        check_fast(summand * factor, points=points, count=320, is_named=False)


@pytest.mark.parametrize("summand", ["x^k/F(k + 200)", "x^k/((k + 1)*(k + 2000))", "x^k/F(k)^3"])
def test_series_without_a_short_name(summand):
    formula = check_fast(read(summand), points=[{"x": -0.4}], is_named=False)
    assert len(str(formula)) < 500


@pytest.mark.parametrize(
    "summand",
    [
        "(exp(x) - 1)^k*B(1/2, k)",
        "(exp(x) - 1)^(2*k)*B(1/3, 2*k)",
        "(1 - exp(x))^k*B(2*k, k)*H(k)/4^k",
        "exp(k*x)/(F(k)*gamma(k + 1/3))",
        "(-1)^k*exp(k*x)/(F(k)*(k + 1/3))",
    ],
)
def test_powers_of_exponentials_stay_on_their_branch(summand):
    check_fast(read(summand), points=[{"x": z} for z in (0.3, 6.5j, 0.1 - 6j)])
    assert "cosh" not in str(evaluate_sum(read(summand), (k, 0, oo)).conditions())


def test_power_of_the_exponential_of_a_real_variable():
    with assuming(x < 0):
        formula = formula_of(read("(exp(x) - 1)^k*B(1/2, k)"))
    assert formula.is_trivially_equal(sage.exp(x / 2))


def test_sums_with_roots_of_high_degree():
    check_fast(read("(2/3)^k*k*H(3*k)"), count=150)


def test_conjugate_bases_with_two_parameters():
    summand = read("chebyshev_T(k, a)*H(k, 2)*x^k")
    point = {a: QQ((1, 3)), x: QQ((1, 5))}
    wanted = sum(summand.subs(point).subs({k: i}) for i in range(1, 30))
    assert abs((formula_of(summand, 1).subs(point) - wanted).n()) < 1e-12


def test_shortest_of_equal_algebraic_numbers():
    first, second = (SR(field(2) ** QQ((1, 5))) for field in (sage.QQbar, sage.AA))
    assert shortest(first, second) is first


def test_rules_of_a_part():
    ring = QQ["k"]
    extension, one = Extension.trivial(QQ, "z"), ring.one()
    for below in (ring.gen() - 2, 2 * ring.gen() + 1):
        with pytest.raises(AssertionError):
            SeriesPart(extension, one, QQ.one(), one, below)


@pytest.mark.parametrize(
    ("text", "lower"),
    [
        ("1/(k^3 + k + 1)", 0),
        ("(-1)^k*k/(k^3 + 4*k^2 + 2)^2", 5),
        ("1/(k^5 - k + 3)", -oo),
        ("1/((k^3 + k + 1)*(k + a))", 0),
    ],
)
def test_poles_without_radicals_give_sums_over_roots(text, lower):
    summand, point = read(text), {a: QQ("2/7")}
    formula = formula_of(summand, lower)
    assert "root_sum" in str(formula) and "?" not in str(formula)
    typed = sage_eval(str(formula), locals=NAMES | {"z": SR.symbol("z"), "root_sum": root_sum})
    with mp.workdps(30):
        term = terms_of(summand, {"a": mp.mpf(2) / 7})[0]
        wanted = mp.nsum(lambda i: term(int(i)), [-mp.inf if lower == -oo else lower, mp.inf])
        for f in (formula, typed):
            assert abs(complex(f.subs(point).n()) - wanted) < 1e-12
            assert abs(complex(enclosure(f, 80, {"a": point[a]}).mid()) - wanted) < 1e-12


def test_derivative_of_a_sum_over_roots():
    total = root_sum(sage.log(x - t), t, (t**3 + t + 1) ** 2 * (t - 2))
    assert abs(total.derivative(x)(x=3).n() - (2 * 28 / 31 + 1)) < 1e-12
