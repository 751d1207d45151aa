"""Multiple sums and integrals by iterated reduction, against their values."""

import pickle
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ideals import assert_annihilates
from mpmath import mp
from sage.all import (
    QQ,
    SR,
    ZZ,
    I,
    LaurentPolynomialRing,
    bessel_J,
    binomial,
    exp,
    factorial,
    harmonic_number,
    hermite,
    legendre_P,
    prod,
    sqrt,
)

import ore_extras as oe
from ore_extras import telescope_integral, telescope_sum
from ore_extras.algebra.equation import Equation
from ore_extras.fields.factored import Factored
from ore_extras.telescoping import iterated
from ore_extras.telescoping.iterated import IteratedRelations, telescope_iterated
from ore_extras.telescoping.problems import problem_of
from ore_extras.telescoping.telescopers import read_name

n, k, j, i, x, y, z, t, p, a = SR.var("n k j i x y z t p a")
U = x * y + x + y
F = (x + 4 * y + 9) * U - t * x * y


def coefficients(T):
    # Once any test has made a variable I, the parser of SR reads the imaginary unit as that.
    read = (SR(str(c)) for c in T.telescoper().list())
    return [c.subs({v: I for v in c.variables() if str(v) == "I"}) for c in read]


def assert_recurrence(T, value, start=2, count=3):
    L = coefficients(T)
    values = {m: value(ZZ(m)) for m in range(start, start + count + len(L) - 1)}
    assert any(values.values())
    for m in range(start, start + count):
        assert not sum(c(n=m) * values[m + s] for s, c in enumerate(L)).expand()


def brute_force(f, variables):
    def value(m):
        points = product(range(m + 1), repeat=len(variables))
        return sum(f(n=m).subs(dict(zip(variables, point))) for point in points)

    return value


def applied(T, f, variable):
    return sum(c * f.diff(variable, s) for s, c in enumerate(coefficients(T)))


@pytest.mark.parametrize(
    ("f", "variables", "order"),
    [
        (binomial(n, k) * binomial(n + k, k) * binomial(k, j) ** 3, [j, k], 2),
        (binomial(n, k) * binomial(k, j) ** 2 * hermite(j, QQ(1) / 3), [j, k], 5),
        (binomial(n, k) * binomial(k, j) * legendre_P(j, 3) * hermite(k, 2), [k, j], 5),
        (binomial(n, k) * binomial(k, j) * (j**2 + k * n + 1) * legendre_P(j, 3), [j, k], 2),
        (binomial(n, k) * binomial(k, j) ** 2 * (1 + I) ** j, [j, k], 2),
        (binomial(n, k) * binomial(k, j) * binomial(j, i) * a**i, [i, j, k], 1),
        # The sum over j is zero but for k = 0, so k has to go first.
        (binomial(n, k) * binomial(k, j) * (-1) ** j, [j, k], 1),
    ],
    ids=str,
)
def test_sums_against_brute_force(f, variables, order):
    T = telescope_sum("Sn", f, variables)
    assert 0 < T.telescoper().order() <= order and T.verify()
    assert_recurrence(T, brute_force(f, variables), count=2)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([(n, j), (n + k, k), (j + k, j), (2 * j, j), (k, j)]), max_size=2),
    st.integers(1, 3),
)
def test_random_binomial_sums(pairs, base):
    f = prod(binomial(*pair) for pair in [(n, k), (k, j), *pairs]) * base**j
    T = telescope_sum("Sn", f, [j, k])
    assert T.verify()
    assert_recurrence(T, brute_force(f, [j, k]), count=2)


def test_certificates_of_a_sum_in_the_order_given():
    f = binomial(n, k) * binomial(k, j) ** 2 * hermite(j, QQ(1) / 3)
    T, point = telescope_sum("Sn", f, [k, j]), {n: 31, k: 17, j: 5}
    left = sum(c * f(n=n + s) for s, c in enumerate(coefficients(T)))
    A, B = T.certificate()
    assert left.subs(point) == (A(k=k + 1) - A + B(j=j + 1) - B).subs(point) != 0


def test_boundary_terms_come_from_the_certificates():
    f, m = binomial(n + a, k) * binomial(k + x, j) * harmonic_number(j), 3
    T, point = telescope_sum("Sn", f, [j, k]), {n: 2, a: QQ(1) / 3, x: QQ(1) / 5}
    A, B = (C.subs(point) for C in T.certificate())
    left = sum(c * f(n=n + s) for s, c in enumerate(coefficients(T))).subs(point)
    faces = sum(A(j=m, k=s) - A(j=0, k=s) + B(j=s, k=m) - B(j=s, k=0) for s in range(m))
    total = sum(left(j=r, k=s) for r, s in product(range(m), repeat=2))
    assert abs((faces / total).n(200) - 1) < 1e-50


def test_certificates_of_an_integral():
    f = exp(-(x**2) - y**2 + t * x * y) * bessel_J(0, x * y)
    T = telescope_integral("Dt", f, [x, y])
    A, B = T.certificate()
    point = {x: QQ(1) / 3, y: QQ(5) / 7, t: QQ(2) / 5}
    left = applied(T, f, t).subs(point).n(200)
    assert abs((A.diff(x) + B.diff(y)).subs(point).n(200) / left - 1) < 1e-50
    assert T.verify() and T.telescoper().order() == 2


@pytest.mark.parametrize(
    ("f", "variables", "value"),
    [
        (
            (x * (1 - x) * y * (1 - y)) ** n / (1 - x * y) ** (n + 1),
            [x, y],
            lambda m: (
                (-1) ** m * sum(binomial(m, s) ** 2 * binomial(m + s, s) for s in range(m + 1))
            ),
        ),
        (
            (x * (1 - x) * y * (1 - y) * z * (1 - z)) ** n / (1 - (1 - x * y) * z) ** (n + 1),
            [x, y, z],
            lambda m: sum((binomial(m, s) * binomial(m + s, s)) ** 2 for s in range(m + 1)),
        ),
    ],
    ids=["zeta(2)", "zeta(3)"],
)
def test_integrals_of_beukers(f, variables, value):
    T = telescope_integral("Sn", f, variables)
    assert T.telescoper().order() == 2 and T.verify()
    assert_recurrence(T, value, count=8)


@pytest.mark.parametrize(
    ("name", "f", "is_sum"),
    [
        ("Sn", binomial(n, x) * binomial(x, y) ** 2 * harmonic_number(y), True),
        ("Dt", t**x * binomial(x, y) * legendre_P(y, t) / factorial(x), True),
        ("Dt", exp(-(x**2) - y**2 + t * x * y) * bessel_J(0, x * y), False),
        (
            "Sn",
            (x * (1 - x) * y * (1 - y) * z * (1 - z)) ** n / (1 - z + x * y * z) ** (n + 1),
            False,
        ),
    ],
    ids=str,
)
def test_certificates_that_are_not_multiplied_out(name, f, is_sum, monkeypatch):
    monkeypatch.setattr(iterated, "LARGE_CERTIFICATE", 0)
    variables = [v for v in (x, y, z) if f.has(v)]
    T = (telescope_sum if is_sum else telescope_integral)(name, f, variables)
    assert_relation(T, name, f, variables, is_sum)
    assert any(len(terms) > 1 for terms in T._relation.antiderivatives[0])


def assert_relation(T, name, f, variables, is_sum=False):
    v, point = SR.var(name[1:]), {n: 31, p: 2, x: 17, y: 5, z: 3, t: QQ(2) / 5}
    shifts = (c * f.subs({v: v + s}) for s, c in enumerate(coefficients(T)))
    left = applied(T, f, v) if name[0] == "D" else sum(shifts)
    pairs = zip(T.certificate(), variables)
    right = sum(A.subs({u: u + 1}) - A if is_sum else A.diff(u) for A, u in pairs)
    assert abs(right.subs(point).n(300) / left.subs(point).n(300) - 1) < 1e-50


def test_a_gaussian_integral_against_its_moments():
    T = telescope_integral("Dt", exp(-(x**2) - y**2 - z**2 + t * x * y * z), [x, y, z])
    moments = ((factorial(2 * m) / factorial(m) / 4**m, 2 * m) for m in map(ZZ, range(10)))
    image = applied(T, sum(c**3 * t**e / factorial(e) for c, e in moments), t).expand()
    assert T.telescoper().order() == 2 and image.low_degree(t) > 16


def period(exponent, length):
    """The series in 1/t of the Feynman integral over a torus."""
    X, Y = LaurentPolynomialRing(QQ, "X,Y").gens()
    first = X * Y + X + Y
    term, terms = first ** (3 * exponent) * (X * Y) ** (-2 * exponent), []
    for m in range(length):
        power = m + 2 * exponent
        terms.append(binomial(power, m) * term.constant_coefficient() / t ** (power + 1))
        term *= (X + 4 * Y + 9) * first * (X * Y) ** -1
    return sum(terms)


def test_a_feynman_integral_in_its_momentum():
    T = telescope_integral("Dt", (U**3 / F**2) ** p / F, [x, y])
    assert T.telescoper().order() == 4 and T.verify()
    for exponent in (1, 2):
        assert applied(T, period(exponent, 16), t)(p=exponent).expand().degree(t) < -12


def test_a_feynman_integral_in_its_exponent():
    T = telescope_integral("Sp", (U**3 / F**2) ** p / F, [x, y])
    assert T.telescoper().order() == 4 and T.verify()
    terms = [(c(p=1) * period(1 + s, 20 - 2 * s)).expand() for s, c in enumerate(coefficients(T))]
    assert sum(terms).degree(t) < max(term.degree(t) for term in terms) - 10


@pytest.mark.parametrize(
    "f",
    [1 / (x**3 + y**3 + 1 - 3 * t * x * y), 1 / (x * y - t * (x + y + 1) * (x * y + x + y))],
    ids=str,
)
def test_against_griffiths_dwork(f):
    T = telescope_iterated(problem_of(f, [read_name("Dx"), read_name("Dy")], read_name("Dt")))
    assert T.verify() and T.telescoper() == telescope_integral("Dt", f, [x, y]).telescoper()


def test_algebraic_integrands():
    P = x * y * (1 - x) * (1 - y) * (1 - t * x * y)
    T = telescope_integral("Dt", 1 / z, [x, y], root_of={z: z**2 - P})
    assert (
        T.verify() and T.telescoper() == telescope_integral("Dt", 1 / sqrt(P), [x, y]).telescoper()
    )
    series = sum(binomial(2 * m, m) ** 3 * (t / 64) ** m for m in map(ZZ, range(10)))
    assert applied(T, series, t).expand().low_degree(t) > 8


def test_many_parameters_are_reduced_exactly():
    b = SR.var("b", 6)
    f = exp(-b[0] * x**2 - b[1] * y**2 + t * x * y + b[2] * x + b[3] * y) * (b[4] + b[5])
    T, determinant = telescope_integral("Dt", f, [x, y]), 4 * b[0] * b[1] - t**2
    value = exp((b[1] * b[2] ** 2 + b[0] * b[3] ** 2 + t * b[2] * b[3]) / determinant)
    image = applied(T, value / sqrt(determinant), t).subs({t: 1, **dict(zip(b, range(2, 8)))})
    assert T.verify() and T.telescoper().order() == 1 and abs(image.n(200)) < 1e-40


def test_a_list_of_names():
    T = telescope_sum(["Sn", "Dx"], binomial(n, k) * binomial(k, j) * legendre_P(j, x), [j, k])
    assert T.verify() and T.ideal().rank() == 2
    assert [len(A) for A in T.certificate()] == [2] * len(T.ideal().groebner_basis())
    relation = T._relation.chain[-1]
    assert_annihilates(
        relation.relations(relation.vector, T._relation.problem.outers),
        "Sn Dx",
        lambda n, x, **_: mp.fsum(
            mp.binomial(n, s) * 2 ** (n - s) * mp.legendre(s, x) for s in range(int(n) + 1)
        ),
    )
    T = telescope_integral(["Dt", "Da"], exp(-a * x**2 - y**2 + t * x * y), [x, y])
    assert T.verify() and T.ideal() == oe.annihilator(1 / sqrt(4 * a - t**2), ["Dt", "Da"])


def test_an_ideal_as_the_summand():
    J = oe.annihilator(binomial(k, j) * legendre_P(j, 3), ["Sk", "Sj"])
    T = telescope_sum("Sn", J * binomial(n, k), [j, k])
    f = binomial(n, k) * binomial(k, j) * legendre_P(j, 3)
    assert T.verify()
    assert_recurrence(T, brute_force(f, [j, k]))
    A, B = (G(f) for G in T.certificate())
    left, point = sum(c * f(n=n + s) for s, c in enumerate(coefficients(T))), {n: 31, k: 17, j: 5}
    assert left.subs(point) == (A(j=j + 1) - A + B(k=k + 1) - B).subs(point) != 0


def test_another_order_avoids_a_pole():
    # Modulo differences in j the pole stays, and Sn moves it. Modulo those in k nothing is left.
    T = telescope_sum("Sn", k / (j**2 + n**2), [j, k])
    assert T.telescoper() == 1 and T.verify()


def test_a_removable_pole_is_no_obstacle():
    f, g = binomial(n, k) * binomial(k, j) ** 2, binomial(n, k) / (j**2 + k**2 + n**2)
    T = telescope_sum("Sn", f + g(j=j + 1) - g, [j, k])
    assert T.verify() and T.telescoper() == telescope_sum("Sn", f, [j, k]).telescoper()


@pytest.mark.parametrize("f", [0, 1, x, 2**n], ids=str)
def test_functions_without_the_variables(f):
    for T in (telescope_sum("Sn", f, [j, k]), telescope_integral("Sn", f, [x, y])):
        assert T.telescoper() == 1 and T.verify() and len(T.certificate()) == 2


def test_a_list_of_one_variable():
    T = telescope_integral("Dt", exp(-t * x**2), [x])
    assert T.right_hand_side(0, 1) == exp(-t) and T.certificate() == [x * exp(-t * x**2)]
    with pytest.raises(oe.NoTelescoperError):
        telescope_sum("Sn", 1 / (n**2 + k**2), [k])


def test_refusals():
    f = binomial(n, k) * binomial(n, j)
    for call in (
        lambda: telescope_sum("Sn", f / (j**2 + k**2 + 1), [j, k]),
        lambda: telescope_sum("Sn", f / (n**2 + k**2), [j, k]),
        lambda: telescope_integral("Sn", exp(-(x**2) - y**2) / (x - n), [x, y]),
    ):
        with pytest.raises(oe.UnsupportedError, match=r"one may exist.*pole at"):
            call()
    for variables, text in (([j, j], "twice"), ([], "empty"), ([j, n], "summed")):
        with pytest.raises(oe.InputError, match=text):
            telescope_sum("Sn", f, variables)
    with pytest.raises(oe.InputTypeError, match="no bounds"):
        telescope_sum("Sn", f, (k, a, x))
    with pytest.raises(oe.InputTypeError, match="no bounds"):
        telescope_integral("Sn", ((x - a) * (p - x)) ** n, (x, a, p))
    with pytest.raises(oe.UnsupportedError, match="one variable"):
        telescope_sum("Sn", f, [j, k], algorithm="zeilberger")
    with pytest.raises(oe.UnsupportedError, match="single integral"):
        telescope_sum("Sn", f, [j, k]).right_hand_side(0, 1)


def test_verify_finds_a_wrong_telescoper_and_a_wrong_row():
    f = binomial(n, k) * binomial(k, j) ** 2
    good = telescope_sum("Sn", f, [j, k])._relation
    first, *rest = good.telescopers.coefficients
    wrong = Equation.of(good.telescopers.generator, [first + 1, *rest])
    assert not IteratedRelations(good.problem, wrong, good._order).verify()
    inner = good.chain[0]
    row = inner.matrices[read_name("Sn")][inner.basis[0]]
    row[inner.basis[0]] += Factored(row[inner.basis[0]].ring.one())
    assert not good.verify()


def test_verify_finds_a_wrong_class_and_a_wrong_last_quotient():
    f = exp(-(x**2) - y**2 + t * x * y) * bessel_J(0, x * y)
    for place in (0, 1):
        relations = telescope_integral("Dt", f, [x, y])._relation
        # A multiple of the class has the same telescoper, so only the reduction shows the fault.
        vector = relations.chain[place].vector
        for key in list(vector):
            vector[key] *= 2
        assert not relations.verify()


@pytest.mark.parametrize("names", ["Sn", ["Sn", "Dx"]], ids=str)
def test_pickles(names):
    T = telescope_sum(names, binomial(n, k) * binomial(k, j) ** 2 * x**j, [j, k])
    copy = pickle.loads(pickle.dumps(T))
    assert copy.verify() and copy.ideal() == T.ideal()
    assert str(copy.certificate()) == str(T.certificate())
