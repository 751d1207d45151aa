"""Ideals of telescopers, against values, against one generator at a time, and against elimination."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from sage.all import (
    QQ,
    SR,
    bessel_J,
    binomial,
    chebyshev_T,
    erfc,
    exp,
    factorial,
    gegenbauer,
    harmonic_number,
    hermite,
    laguerre,
    latex,
    legendre_P,
    pi,
    sqrt,
)

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    NoTelescoperError,
    OreAlgebra,
    UnsupportedError,
    annihilator,
    left_ideal,
    telescope,
    telescope_integral,
    telescope_sum,
)
from ore_extras.hosts.multivariate import terms_by_monomial

n, m, l, k, a, b, x, y, t, u = SR.var("n m l k a b x y t u")  # noqa: E741
HALF = QQ(1) / 2
POINT = {
    "n": 4,
    "m": 6,
    "l": 2,
    "k": 3,
    "a": 2,
    "b": 3,
    "x": 0.375,
    "y": 0.625,
    "t": 0.25,
    "u": 0.5,
}
VALUES = {SR.symbol(name): QQ(value) for name, value in POINT.items()}


def telescoping(names, f, variable):
    function = telescope_sum if variable[0] == "S" else telescope_integral
    return function(names.split(), f, SR.symbol(variable[1:]))


def terms_at_point(operator, function):
    """``function`` takes the variables by name, and is computed by mpmath."""
    names = operator.parent().variable_names()
    for exponents, c in terms_by_monomial(operator).items():
        steps = {name[1:]: e for name, e in zip(names, exponents) if name[0] == "S"}
        orders = {name[1:]: e for name, e in zip(names, exponents) if name[0] == "D" and e}
        point = {v: mp.mpf(value) + steps.get(v, 0) for v, value in POINT.items()}

        def moved(*values, point=point, orders=orders):
            return function(**point | dict(zip(orders, values)))

        image = (
            mp.diff(moved, [point[v] for v in orders], [*orders.values()]) if orders else moved()
        )
        number = QQ(SR(str(c)).subs(VALUES))
        yield int(number.numerator()) * image / int(number.denominator())


def total(term, last):
    return mp.fsum(term(i) for i in range(int(last) + 1))


def gegenbauers(last, a, x):
    values = [mp.one, 2 * a * x]
    for i in range(2, int(last) + 1):
        values.append((2 * x * (i + a - 1) * values[-1] - (i + 2 * a - 2) * values[-2]) / i)
    return values[: int(last) + 1]


def over_angles(f):
    """Up to a constant, the integral of ``f(x)/sqrt(1 - x^2)`` by Gauss's rule."""
    return total(lambda i: f(mp.cospi((i + mp.mpf(0.5)) / 24)), 23)


CASES = [
    (x**l * gegenbauer(m, a, x) * gegenbauer(n, b, x) * (1 - x**2) ** (b - HALF),
     "Sl Sm Sn Sa Sb", "Dx", 6,
     lambda l, m, n, a, b, **_: over_angles(  # noqa: E741
         lambda x: x**l * gegenbauers(m, a, x)[-1] * gegenbauers(n, b, x)[-1] * (1 - x**2) ** b)),
    (bessel_J(m + n, 2 * t * x) * chebyshev_T(m - n, x) / sqrt(1 - x**2), "Sm Sn Dt", "Dx", 4,
     lambda m, n, t, **_: mp.besselj(m, t) * mp.besselj(n, t)),
    (gegenbauer(n, k, x) * gegenbauer(n, k, y) * u**n / factorial(n), "Sk Dx Dy Du", "Sn", 8,
     lambda k, x, y, u, **_: mp.fsum(
         p * q * u**i / mp.factorial(i)
         for i, (p, q) in enumerate(zip(gegenbauers(50, k, x), gegenbauers(50, k, y))))),
    (binomial(n, k) ** 2 * binomial(m + k, k) * x**k, "Sn Sm Dx", "Sk", 3,
     lambda n, m, x, **_: total(lambda k: mp.binomial(n, k) ** 2 * mp.binomial(m + k, k) * x**k, n)),
    (binomial(n, k) * binomial(m, k) * harmonic_number(k), "Sn Sm", "Sk", 2,
     lambda n, m, **_: total(lambda k: mp.binomial(n, k) * mp.binomial(m, k) * mp.harmonic(k), n)),
    (erfc(t * x) * x**n, "Sn Dt", "Dx", 2,
     lambda n, t, **_: mp.gamma(n / 2 + 1) / (n + 1) / t ** (n + 1)),
    (binomial(m, k) / (a + k), "Sm Sa", "Sk", 2,
     lambda m, a, **_: total(lambda k: mp.binomial(m, k) / (a + k), m)),
]  # fmt: skip


@pytest.mark.parametrize(("f", "names", "variable", "rank", "value"), CASES, ids=range(len(CASES)))
def test_against_values(f, names, variable, rank, value):
    result = telescoping(names, f, variable)
    assert result.ideal().rank() == rank and result.verify()
    with mp.workdps(40):
        for operator in result.ideal().groebner_basis():
            terms = list(terms_at_point(operator, value))
            # Some integrals of orthogonal polynomials are zero.
            assert abs(sum(terms)) < 1e-25 * sum(map(abs, terms)) + 1e-32


@pytest.mark.parametrize(
    ("f", "names", "variable"),
    [
        (binomial(n, k) * binomial(m, k) * x**k, "Sn Sm Dx", "Sk"),
        (legendre_P(n, x) * t**n / factorial(n), "Dx Dt", "Sn"),
        (exp(-t * x) * bessel_J(n, x), "Sn Dt", "Dx"),
        (x**n * exp(-t * x) + x**n * exp(-(x**2)), "Sn Dt", "Dx"),
    ],
    ids=str,
)
def test_certificates_act_on_the_formula(f, names, variable):
    result, v = telescoping(names, f, variable), SR.symbol(variable[1:])

    def applied(operator):
        generators, image = operator.parent().variable_names(), SR.zero()
        for exponents, c in terms_by_monomial(operator).items():
            g = f
            for name, e in zip(generators, exponents):
                w = SR.symbol(name[1:])
                g = g.subs({w: w + e}) if name[0] == "S" else g.diff(w, e)
            image += SR(str(c)) * g
        return image

    for L, G in zip(result.ideal().groebner_basis(), result.certificate(), strict=True):
        g = G * f if G.parent() is SR else applied(G)
        right = g.subs({v: v + 1}) - g if variable[0] == "S" else g.diff(v)
        point = VALUES | {k: 2}
        assert abs((applied(L) - right).subs(point).n(200)) < 1e-45


FACTORS = {
    "Sk": [binomial(n, k), binomial(n + k, k), binomial(m, k), binomial(m + n, k + 1), x**k,
           1 / (n + 2 * k + 3), k**2 + x + m, hermite(k, x), laguerre(k, 2 * x), 1 / factorial(k)],
    "Dy": [y**n, (1 - y) ** m, exp(x * y), 1 / (1 - x * y), sqrt(y + x), y + n + x, exp(y**2),
           bessel_J(n, y), legendre_P(m, y), 1 / (y - 2) ** 2],
}  # fmt: skip


@settings(max_examples=16)
@given(
    st.sampled_from(sorted(FACTORS)),
    st.lists(st.integers(0, 9), min_size=2, max_size=3, unique=True),
    st.permutations(["Sn", "Sm", "Dx"]),
)
def test_against_one_generator_and_elimination(variable, places, names):
    f = SR.one().mul(*(FACTORS[variable][i] for i in places))
    result = telescoping(" ".join(names), f, variable)
    assert result.verify()
    for name in names:
        single = telescoping(name, f, variable)
        assert single.telescoper() in result.ideal()
        assert left_ideal(result.ideal().operator(name)) == single.ideal()
    problem = result._relation.problem
    arguments = problem.quotient.vector, problem.outers
    assert problem.quotient.relations(*arguments) == problem.quotient.relations(
        *arguments, exact=True
    )


@pytest.mark.parametrize(
    ("known", "own", "rest", "names", "variable"),
    [
        (legendre_P(n, x), "Sn Dx", t**n, "Dx Dt", "Sn"),
        (legendre_P(n, x), "Dx Sn", t**n / factorial(n), "Dt", "Sn"),
        (bessel_J(n, sqrt(2) * pi * x), "Sn Dx", exp(-t * x), "Sn Dt", "Dx"),
        (binomial(n, k) ** 2 * binomial(m, k), "Sn Sm Sk", SR.one(), "Sm Sn", "Sk"),
        (x**n * exp(x) + 1 / (n + x) ** 2, "Sn Dx", SR.one(), "Sn", "Dx"),
        (binomial(n, k) + 1 / (n**2 + k) - 1 / (n**2 + k + 1), "Sn Sk", SR.one(), "Sn", "Sk"),
    ],
    ids=str,
)
def test_an_ideal_stands_for_its_solution(known, own, rest, names, variable):
    J = annihilator(known, own.split())
    result = telescoping(names, rest * J, variable)
    assert result.ideal() == telescoping(names, known * rest, variable).ideal()
    assert result.verify() and pickle.loads(pickle.dumps(result)).verify()


def test_products_of_ideals():
    J = annihilator(legendre_P(n, x), ["Sn", "Dx"])
    result = telescope_sum(["Dx", "Dt"], -J * t**n * J / (n + 1), n)
    expected = telescope_sum(["Dx", "Dt"], legendre_P(n, x) ** 2 * t**n / (n + 1), n)
    assert result.ideal() == expected.ideal()
    assert result.certificate() == expected.certificate()
    assert str(J * t).startswith("t times a solution of Left ideal") and "langle" in latex(J * t)


def test_telescoping_a_typed_ideal():
    ring = QQ["n, m, k"]
    (n, m, k), (Sn, Sm, Sk) = ring.gens(), OreAlgebra(ring, "Sn", "Sm", "Sk").gens()
    J = left_ideal(
        [(n + 1 - k) * Sn - n - 1, (m + 1 - k) * Sm - m - 1, (k + 1) ** 2 * Sk - (n - k) * (m - k)]
    )
    assert J.telescope(Sk).ideal() == annihilator(binomial(SR(n + m), SR(n)), ["Sn", "Sm"])
    assert telescope_sum(Sn, J, k).telescoper().order() == 1


@pytest.mark.parametrize(
    ("f", "names", "variable"),
    [
        (binomial(m, k) / (n**2 + k**2), "Sm Sn", "Sk"),
        (binomial(m, k) / (x + k), "Sm Dx", "Sk"),
        (1 / (x - n), "Sn", "Dx"),
        (exp(x) / (x - n) ** 2, "Sn", "Dx"),
        (1 / (x - n) - 1 / (x - n - 2) + x**n, "Sn", "Dx"),
        (bessel_J(n, t * x) / (x**2 - n), "Dt Sn", "Dx"),
        (bessel_J(n, x) * (1 / (x - n) + 1 / (x - n - 100)), "Sn", "Dx"),
        (binomial(n, k) + 1 / (n**2 + k**2), "Sn", "Sk"),
    ],
    ids=str,
)
def test_no_telescoper(f, names, variable):
    """In the ideal of a sum of terms, the pole hides among the singularities of the matrices."""
    for function in (f, annihilator(f, [variable, *names.split()])):
        with pytest.raises(NoTelescoperError, match=f"each power of {names[-2:]}"):
            telescoping(names, function, variable)


@settings(max_examples=10)
@given(st.integers(1, 3), st.integers(-2, 2), st.sampled_from([x - n, x**2 + n, n * x + 1]))
def test_planted_derivatives_have_no_residue(order, step, pole):
    f = bessel_J(n, x)
    planted = (f / pole**order + x * f / pole.subs({n: n + step})).diff(x)
    assert telescope_integral("Sn", planted, x).telescoper() == 1
    with pytest.raises(NoTelescoperError):
        telescope_integral("Sn", planted + f / pole, x)


@pytest.mark.parametrize("name", ["Dx", "Sx"])
def test_a_singular_action_removes_a_pole(name):
    """The function is ``y/pole``, where ``image(y)`` is constant, and the shift acts on ``y`` alone."""
    ring = QQ["n"].fraction_field()["x"]
    d, x, n = OreAlgebra(ring, name).gen(), ring.gen(), ring.base_ring().gen()
    image, pole, moved = d - int(name == "Sx"), x**2 + n**2, x**2 + (n + 1) ** 2
    assert str(telescope(image * pole, "Sn", 0).telescoper()) == "Sn"
    result = telescope(image**2 * pole, "Sn", 1 / moved * image * pole)
    assert str(result.telescoper()) == "Sn^2" and result.verify()
    with pytest.raises(NoTelescoperError):
        telescope(image * (image - 1) * pole, "Sn", 1 / moved * image * pole)


def test_a_fraction_is_not_taken_for_a_large_integer():
    """Modulo each of the primes, ``-1/2^20`` is a number of 30 bits."""
    small = QQ(1) / 2**20
    for names, f, variable in [
        ("Dt", x**-a * bessel_J(0, t * x) * exp(-x), "Dx"),
        ("Sn Dx", legendre_P(k, x) * binomial(n, k) / (k + a), "Sk"),
    ]:
        result = telescoping(names, f.subs({a: small}), variable)
        assert (
            result.verify()
            and result.ideal().rank() == telescoping(names, f, variable).ideal().rank()
        )
    with pytest.raises(LimitError, match="is 100001"):
        telescope_integral("Dt", bessel_J(10**5, t * x) * exp(-x), x)


def test_a_difference_has_every_telescoper():
    for f in (SR.zero(), k * x):
        result = telescope_sum(["Sn", "Dx"], f, k)
        (G,) = result.certificate()
        assert result.ideal().rank() == 0 and result.verify()
        assert not ((G * f).subs({k: k + 1}) - G * f - f).expand()


def test_a_wrong_ideal_is_not_verified():
    result = telescope_sum(["Sn", "Sm"], binomial(n, k) * binomial(m, k), k)
    result._relation.ideal = annihilator(binomial(n + m + 1, n), ["Sn", "Sm"])
    assert not result.verify()


def test_bad_input():
    f, J = binomial(n, k), annihilator(legendre_P(n, x), ["Sn", "Dx"])
    Sn, Sk = OreAlgebra(QQ["n, k"], "Sn", "Sk").gens()
    result = telescope_sum(["Sn", "Sm"], f, k)
    for error, text, call in [
        (InputError, "empty", lambda: telescope_sum([], f, k)),
        (InputError, "both act on n", lambda: telescope_sum(["Sn", "Dn"], f, k)),
        (InputError, "k is summed", lambda: telescope_sum(["Sn", "Sk"], f, k)),
        (InputError, "lacks t", lambda: telescope_sum("Dt", J, n)),
        (InputError, "depends on x", lambda: telescope_sum("Sx", J * x, n)),
        (InputError, "no one telescoper", result.telescoper),
        (InputTypeError, "not an operator", lambda: J * Sn),
        (InputTypeError, "only by a formula", lambda: J / J),
        (InputTypeError, "nothing can be divided", lambda: t / J),
        (InputTypeError, r"write J\*J", lambda: J**2),
        (InputTypeError, "of_sum", lambda: J * t + J),
        (InputTypeError, "of_sum", lambda: t - J),
        (UnsupportedError, "one generator", lambda: result.right_hand_side(0, 1)),
        (UnsupportedError, "one generator", lambda: telescope_sum(["Sn", "Sm"], f, k, "celine")),
        (UnsupportedError, "infinite rank", lambda: telescope_sum(Sn, left_ideal(Sn - Sk), k)),
    ]:
        with pytest.raises(error, match=text):
            call()
