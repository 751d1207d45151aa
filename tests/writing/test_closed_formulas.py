"""The formulas of closed forms, against the terms and against the length of the input."""

import pickle
import random
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ComplexField,
    I,
    QQbar,
    arcsin,
    arctan,
    binomial,
    cos,
    cosh,
    exp,
    factorial,
    floor,
    function,
    latex,
    log,
    pi,
    prod,
    sage_eval,
    sin,
    sinh,
    sqrt,
)

from ore_extras import (
    OreExtrasError,
    as_sequence,
    definite_sum,
    root_sum,
    solve_hypergeometric,
    solve_recurrence,
    taylor_coefficients,
)
from ore_extras.writing.waves import has_imaginary

n, k, a, x, z = SR.var("n k a x z")
u = function("u")
POINT = {a: QQ(-17) / 7, x: QQ(41) / 11}
THIRD, HALF = QQ(1) / 3, QQ(1) / 2


def checked_formula(sequence, term=None, count=13, nested=False):
    """It is real, and Sage finds the terms from it."""
    form = sequence.closed_form(nested)
    formula, first = form.formula(), form.valid_from()
    assert not has_imaginary(formula) and "?" not in str(formula), formula
    for i in range(first, first + count):
        expected = SR(sequence[i] if term is None else term.subs(n=i)).subs(POINT).n(300)
        for written in (formula, form.expression(i)):
            error = written.subs(n=i).subs(POINT).n(300) - expected
            assert abs(error) <= 1e-50 * (1 + abs(expected)), (written, i)
    return formula


def draw_factor(source):
    c, d = source.randint(0, 5), source.randint(-4, 4)
    top = source.choice([THIRD, -HALF, HALF, QQ(5) / 4, a, -a, a + 1])
    turn = QQ((source.randint(1, 3), source.choice([2, 3, 4, 6])))
    return source.choice(
        [
            binomial(2 * n + c, n + d),
            binomial(3 * n + c, n + d),
            1 / binomial(2 * n + c, n),
            binomial(top, n + d),
            binomial(n + top, n),
            binomial(2 * n + a, n + d),
            binomial(n + a, 2 * n + c),
            factorial(source.randint(1, 2) * n + c) ** source.choice([1, -1]),
            SR(source.choice([2, -1, -3, HALF, a])) ** n,
            (n + c + 1) ** source.choice([1, -1, 2]),
            source.choice([sin, cos])(source.choice([pi * turn * n, n * x, n + c])),
        ]
    )


def draw_formula(source):
    counts = source.choice([[1], [2], [2], [3], [1, 1], [2, 1]])
    return sum(prod(draw_factor(source) for _ in range(count)) for count in counts)


@settings(max_examples=30)
@given(seed=st.integers(0, 10**9))
def test_random_closed_forms_are_right_and_no_longer(seed):
    formula = draw_formula(random.Random(seed))
    sequence = as_sequence(formula, n)
    # The product has forgotten the formula.
    checked_formula(sequence * 1, formula, 8)
    assert len(str(checked_formula(sequence, formula, 2))) <= len(str(formula))


@pytest.mark.parametrize(
    "formula",
    [binomial(THIRD, n), binomial(HALF, n), binomial(2 * n, n) / 4**n, binomial(n + THIRD, n),
     binomial(2 * n + a, n), binomial(a, n + 3), binomial(a + n, 2 * n), binomial(a - n, n),
     binomial(THIRD, n) / binomial(QQ(1) / 4, n), binomial(n + 20, 20, hold=True),
     factorial(2 * n + 9) / factorial(n) / factorial(n + 3), binomial(n, floor(n / 2)),
     sin(n) ** 2, n * sin(n * x + a), cos(2 * pi * n / 7), sin(pi * n / 2) / factorial(n),
     3**n * cos(pi * n / 5) + n, cos(a * n) * sin(n * x), exp(n * x)],
    ids=str,
)  # fmt: skip
def test_the_terms_alone_give_the_formula_back(formula):
    assert str(checked_formula(as_sequence(formula, n) * 1, formula)) == str(formula)


@settings(max_examples=15)
@given(seed=st.integers(0, 10**9))
def test_one_formula_for_random_interlacings(seed):
    source = random.Random(seed)
    modulus, start = source.randint(2, 4), source.choice([0, 0, 1])
    top, bottom = (
        prod(n + source.choice([1, 2, 3, 4, HALF]) for _ in range(source.randint(0, 2)))
        for _ in range(2)
    )
    equation = bottom * u(n + modulus) == source.choice([1, -1, 2, -4, a]) * top * u(n)
    initial = [source.choice([0, 0, 1, 2]) for _ in range(modulus)]
    checked_formula(solve_recurrence(equation, initial, start=start))


@pytest.mark.parametrize(
    "function",
    [arctan(x), arcsin(x), log(1 + x**2), exp(-(x**3)), sin(a * x), 1 / (1 - x**5),
     (1 + x) / sqrt(1 - 4 * x**2), 1 / (1 - x + 3 * x**2), 1 / (1 + x + 3 * x**2),
     1 / (1 - 2 * cos(a) * x + x**2), (1 - 2 * x) / (1 - 32 * x**5),
     1 / (1 - x - x**3) ** 2, 1 / (1 - x - a * x**5)],
    ids=str,
)  # fmt: skip
def test_coefficients(function):
    assert len(str(checked_formula(taylor_coefficients(function, x)))) < 160


@pytest.mark.parametrize("coefficients", [(5, -2), (3, 1), (2, -1)], ids=str)
def test_cosines_of_any_angle_read_back(coefficients):
    sequence = solve_recurrence(
        u(n + 2) + coefficients[1] * u(n + 1) + coefficients[0] * u(n), [1, 3]
    )
    assert sequence == checked_formula(sequence)


@pytest.mark.parametrize("function", [arctan(x) ** 2, arctan(x) * log(1 + x**2)], ids=str)
def test_one_formula_for_interlaced_nested_sums(function):
    checked_formula(taylor_coefficients(function, x), nested=True)


def test_a_shorter_formula_has_no_new_pole():
    formula = checked_formula(as_sequence(binomial(a, n) / (n + 1) / (n + 2), n) * 1)
    assert formula.subs(a=-1, n=2) == QQ(1) / 12


def test_an_expression_without_a_residue_warns():
    form = taylor_coefficients(cos(x), x).closed_form()
    with pytest.warns(UserWarning, match="formula"):
        assert str(form.expression()) == str(form.expression(0))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert str(SR(form)) == "cos(1/2*pi*n)/factorial(n)"
        assert str(as_sequence(2**n, n).closed_form().expression()) == "2^n"


def test_the_given_formula_changes_no_meaning():
    given = factorial(n + 6) + factorial(n)
    form, other = (s.closed_form() for s in (as_sequence(given, n), as_sequence(given, n) * 1))
    assert form == other and str(pickle.loads(pickle.dumps(form))) == str(given)
    assert "floor" not in str(as_sequence(floor(n / 2), n).closed_form().expression())


@pytest.mark.parametrize(
    ("ratio", "text"),
    [
        ((THIRD - n) / (n + 1), "binomial(1/3, n)"),
        ((2 * n + 1) * (2 * n + 2) / (n - 36) / (n + 38), "binomial(2*n, n - 37)"),
    ],
)
def test_hypergeometric_terms(ratio, text):
    assert str(solve_hypergeometric(u(n + 1) == ratio * u(n))[0].expression()) == text


def test_a_sum_over_roots():
    tribonacci = solve_recurrence(u(n + 3) == u(n + 2) + u(n + 1) + u(n), [0, 0, 1])
    formula = checked_formula(tribonacci)
    assert str(formula) == "root_sum(z^n/(3*z^2 - 2*z - 1), z, z^3 - z^2 - z - 1)"
    assert r"\sum" in latex(formula) and formula.variables() == (n,)
    assert formula.subs(n=200) == tribonacci[200] and formula.subs(n=-1) == 1
    roots = (z**3 - z**2 - z - 1).polynomial(QQ).roots(QQbar, False)
    expected = sum(r.n(200) ** THIRD / (3 * r**2 - 2 * r - 1).n(200) for r in roots)
    assert abs(formula.subs(n=THIRD).n(200) - expected) < 1e-50
    assert (pickle.loads(pickle.dumps(formula)) - formula).is_trivial_zero()
    typed = sage_eval(str(formula), locals={"root_sum": root_sum, "n": n, "z": z})
    assert str(typed) == str(formula) and tribonacci == typed
    shifted = definite_sum(formula.subs(n=k - 2), n, (k, 0, n))
    assert shifted[9] == sum(formula.subs(n=i - 2) for i in range(10))
    checked_formula(tribonacci * binomial(THIRD, n) / (n + 1))
    assert str(formula.subs(n=z)).startswith("root_sum(z_^z")


@pytest.mark.parametrize(
    "polynomial", [z**4 - z - 3, (z**2 + 2) ** 2 * (2 * z - 1), z - 3], ids=str
)
def test_sums_over_roots_as_typed(polynomial):
    summand = a * z ** (2 * n - 1) / (z + 5) + sin(a) * z**2
    roots = polynomial.polynomial(QQ).roots(QQbar)
    for i in (0, 3):
        expected = sum(e * summand.subs(POINT).subs(n=i, z=r.n(200)) for r, e in roots)
        assert (
            abs((root_sum(summand, z, polynomial).subs(n=i).subs(POINT) - expected).n(200)) < 1e-40
        )


@pytest.mark.parametrize(
    ("summand", "polynomial", "words"),
    [
        (sin(z), (z - n) ** 2, "simple"),
        (sin(z) / (z**2 - 2), z**2 - 2, "finite"),
        (sin(z) / (z - 1), z**2 - 1, "finite"),
        (z**n, 1 / z, "polynomial"),
        (z**n, 0, "polynomial"),
        (z**n, z**2 - z, "root 0"),
        (1 / (z - 1), z**2 - 1, "infinite"),
        (z**n, z - 1.5, "exact"),
    ],
)
def test_bad_sums_over_roots(summand, polynomial, words):
    with pytest.raises(OreExtrasError, match=words):
        root_sum(summand, z, polynomial)


@pytest.mark.parametrize("trace", [1, 2 * cosh(x)])
def test_a_root_among_the_constants_keeps_its_sign(trace):
    sequence = solve_recurrence(u(n + 2) == trace * u(n + 1) - u(n), [0, sqrt(cosh(x) ** 2 - 1)])
    fibonacci = solve_recurrence(u(n + 2) == u(n + 1) + u(n), [0, sqrt(cosh(x) ** 2 - 1)])
    for found in (sequence, fibonacci):
        assert abs(found.closed_form().formula().subs(n=1, x=-1).n() - sinh(1).n()) < 1e-12


@pytest.mark.parametrize(
    ("ratio", "value"),
    [
        ((a + n + 1) / (n + 2), 0),
        (4 * (n + 2 - a) * (n + x) / (n + 1), 2),
        ((n + THIRD) / ((n + a + 1) * (n + 1)), -1),
        ((a + n + 1) / ((n + 3) * (n + 8 * THIRD)), 0),
    ],
)
def test_a_solution_stays_one_at_integer_parameters(ratio, value):
    (term,) = solve_hypergeometric(u(n + 1) == ratio * u(n))
    first, second = (term.expression().subs(n=i).subs({a: value, x: THIRD}).n() for i in (4, 5))
    assert first and abs(second / first - ratio.subs(n=4, a=value, x=THIRD)) < 1e-12


def test_a_closed_form_gets_no_new_divisor():
    ratio = -4 * (2 * n + 5) * (2 * n + 3 + 2 * a) / ((n + 2) * (n + a + 1) * (2 * n + 7 + 2 * a))
    sequence = solve_recurrence(u(n + 1) == ratio * (n + 1) / (2 * n + 2 * a + 3) * u(n), [a])
    formula = sequence.closed_form().formula()
    for i in range(3):
        assert formula.subs(a=-HALF).subs(n=i) == SR(sequence[i]).subs(a=-HALF)


@pytest.mark.parametrize("weight", [n, n * z + 1, 1 / (n + 1), (z**n - 1) / (z - 1)])
def test_a_sum_over_roots_is_a_sequence_in_its_exponent(weight):
    roots = QQ["z"]([-1, -1, 0, 1]).roots(ComplexField(100), multiplicities=False)
    sequence = as_sequence(root_sum(weight * z**n, z, z**3 - z - 1), n)
    for i in range(8):
        assert abs(sum((weight * z**n).subs(n=i).subs(z=r) for r in roots) - sequence[i]) < 1e-20


def test_a_sum_over_roots_takes_values_for_its_parameters():
    sequence = solve_recurrence(u(n + 3) == a * u(n + 1) + u(n), [0, 1, 0])
    for value in (3, 2, sqrt(2), x**2):
        special = as_sequence(sequence.closed_form().formula().subs(a=value), n)
        assert special == solve_recurrence(u(n + 3) == value * u(n + 1) + u(n), [0, 1, 0])
    assert root_sum(z**n, z, z**2 - 2 * a * z + 1).subs(a=1).subs(n=HALF).n() == 2


@pytest.mark.parametrize("size", [THIRD, QQ(7) / 11, 3])
def test_a_negative_root_has_its_principal_power(size):
    found = root_sum(sqrt(z), z, (z + size) * (z - I - THIRD)).n()
    assert abs(found - (sqrt(-size) + sqrt(I + THIRD)).n()) < 1e-12


@pytest.mark.parametrize("wave", [cos(k * x), (-1) ** k * sin(k * x + a), k * sin(2 * k)])
def test_binomial_sums_of_waves(wave):
    checked_formula(definite_sum(binomial(n, k) * wave, n, (k, 0, n)), count=7)
