"""
Random expression trees through the public functions.

Each must get an answer that is right numerically, unless it is listed with the reason why not. The
values come from mpmath, by an evaluator that shares nothing with the reader.
"""

import operator
import random
from contextlib import suppress
from itertools import pairwise

import mpmath
import pytest
from mpmath import mp
from numerical import compiled
from sage import all as sage
from sage.all import QQ, SR, I, binomial, cos, exp, factorial, gamma, log, pi, sin, sqrt
from sage.symbolic.operators import add_vararg, mul_vararg

from ore_extras import (
    OreExtrasError,
    UnsupportedError,
    annihilator,
    gosper,
    telescope_integral,
    telescope_sum,
)
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.reading.meromorphic.reader import read_function
from ore_extras.series.one_sided_limits import Approach, limit_at
from ore_extras.series.signs import Signs
from ore_extras.telescoping.telescopers import read_name

n, k, x, t, a, b = SR.var("n k x t a b")
HALF, THIRD = QQ(1) / 2, QQ(1) / 3


def acted(kind, name, coefficients, function):
    """The terms of the operator with these compiled coefficients, applied to the function."""

    def terms(point):
        def at(value):
            return function(point | {name: value})

        order = len(coefficients) - 1
        if kind == "S":
            images = [at(point[name] + i) for i in range(order + 1)]
        else:
            images = differences(at, point[name], order, point["bits"])
        return [c(point) * image for c, image in zip(coefficients, images)]

    return terms


def differences(function, point, order, bits):
    """The derivatives, by forward differences with the step ``2^-bits``."""
    with mp.extraprec(bits * order):
        values, found = [function(point + mp.ldexp(i, -bits)) for i in range(order + 1)], []
        while values:
            found.append(values[0])
            values = [(q - p) * 2**bits for p, q in pairwise(values)]
    return found


def coefficients_of(L, constants):
    return [compiled(constants.write(c)) for c in L.list()]


POINTS = [
    {"x": "0.37", "t": "0.59", "a": "0.43", "b": "1.27", "n": "19", "k": "5"},
    {"x": "-0.61+0.23j", "t": "-0.83-0.41j", "a": "-1.31+0.17j", "b": "0.29", "n": "22", "k": "4"},
    {"x": "-1.73", "t": "1.19", "a": "-0.71", "b": "-0.37", "n": "25", "k": "7"},
]


def vanishes(terms, f, is_continuous, digits=60):
    """Whether the terms add up to zero at each point where ``f`` is finite; ``None`` without one."""
    verdict = None
    for written in POINTS:
        with mp.workdps(digits):
            point = {name: mp.mpmathify(value) for name, value in written.items()}
            point["bits"] = digits + 10
            try:
                if not mp.isfinite(size := abs(f(point))) or size > 1e45:
                    continue
            except (ValueError, ZeroDivisionError, mpmath.libmp.NoConvergence):
                continue
            try:
                values = terms(point)
            except (ValueError, ZeroDivisionError):
                if is_continuous:
                    raise
                continue  # a pole at integers
            if not mp.isfinite(scale := mp.fsum(values, absolute=True)):
                continue
            if abs(mp.fsum(values)) > 1e-12 * scale + 1e-14 * size + 1e-25:
                return digits < 200 and vanishes(terms, f, is_continuous, 200)
            verdict = True
    return verdict


def check_telescoping(name, f, variable, kind):
    result = (telescope_sum if kind == "S" else telescope_integral)(name, f, variable)
    assert result.verify()
    constants, function = result._relation.problem.constants, compiled(f)
    left = acted(name[0], name[1:], coefficients_of(result.telescoper(), constants), function)
    certificate, one, zero = result.certificate(), compiled(1), compiled(0)
    if not isinstance(certificate, list) and certificate.parent() is SR:
        rows = [[compiled(certificate)]]
    else:
        operators = certificate if isinstance(certificate, list) else [certificate]
        rows = [coefficients_of(L, constants) for L in operators]

    def antiderivative(point):
        total = 0
        for j, row in enumerate(rows):
            image = acted(name[0], name[1:], [zero] * j + [one], function)
            total += mp.fsum(acted(kind, str(variable), row, lambda p, g=image: g(p)[-1])(point))
        return total

    minus = [one if kind == "S" else zero, compiled(-1)]
    right = acted(kind, str(variable), minus, antiderivative)
    return vanishes(lambda point: left(point) + right(point), function, "S" not in kind + name[0])


def check_annihilator(name, f):
    L, function = annihilator(f, name), compiled(f)
    constants = read_function(f, [read_name(name)]).context.constants
    terms = acted(name[0], name[1:], coefficients_of(L, constants), function)
    return vanishes(terms, function, name[0] == "D")


def check_gosper(f, is_planted=False):
    found = gosper(f, k)
    if found is None:
        is_finite = vanishes(lambda point: [0], compiled(f), False)
        return False if is_planted and is_finite else None
    function = compiled(f)
    terms = acted("S", "k", [compiled(1), compiled(-1)], compiled(found))
    return vanishes(lambda point: [*terms(point), function(point)], function, False)


def check_limit(f, ends):
    with sage.assuming(t > 0, a > 0):
        signs = Signs(n)
        found = limit_at(f, x, Approach.of_bound(*map(SR, ends), signs), signs)
    with mp.workdps(150):
        point = {name: mp.mpmathify(value) for name, value in POINTS[0].items()}
        first, second = (
            mp.sign(float(e)) * 1e30 if SR(e).is_infinity() else compiled(e)(point) for e in ends
        )
        step = 0 if SR(ends[0]).is_infinity() else (second - first) / abs(second - first) / 10**70
        try:
            near = compiled(f)(point | {"x": first + step})
        except (ValueError, ZeroDivisionError, OverflowError, mpmath.libmp.NoConvergence):
            return None
        return abs(compiled(found)(point) - near) < 1e-4 * (1 + abs(near))


def near_a_bound(trees):
    """A formula that the reader takes, and a bound with the other one."""
    ends = trees.choice([(0, 1), (0, -1), (1, 0), (1, 2), (-1, 0), (0, I), (-1, I), (2, I), (0, t),
                         (sage.oo, 0), (sage.oo, 0), (-sage.oo, 0)])  # fmt: skip
    weight = trees.choice([1, 1, x, 1 / x, exp(-x), exp(-(x**2)), sqrt(x), 1 - x, 1 / x**3])
    f = trees.formula().subs({x: x * trees.choice([1, 1, 1, I, 1 + 2 * I])})
    return f if f.is_infinity() else f * weight, ends


def check_terms_at_a_bound(f, ends):
    reading = read_function(f, [Derivation.named("x"), Shift.named("n")])
    return check_limit(reading.write(reading.vector), ends)


CONSTANTS = [pi, log(2), sqrt(2), I, 2**a, gamma(a), a, b, a + 1, exp(1), sqrt(a), sqrt(a + 1),
             sin(a), cos(a), log(6), gamma(THIRD), 1 + I, (-1) ** THIRD, sqrt(pi)]  # fmt: skip
ONES = [sin(a) ** 2 + cos(a) ** 2, cos(2) + 2 * sin(1) ** 2, log(4) / log(2) / 2, 4**a / 2 ** (2 * a),
        sqrt(2) * sqrt(3) / sqrt(6), gamma(a + 1) / gamma(a) / a, exp(a * log(2)) / 2**a,
        (sqrt(a + 1) - 1) * (sqrt(a + 1) + 1) / a, gamma(a) * gamma(1 - a) * sin(pi * a) / pi,
        gamma(THIRD) * gamma(2 * THIRD) * sqrt(3) / (2 * pi), sage.cosh(1) ** 2 - sage.sinh(1) ** 2,
        2 * log(sqrt(2)) / log(2), (sage.arctan(HALF) + sage.arctan(THIRD)) * 4 / pi,
        binomial(a, b) * factorial(b) * factorial(a - b) / factorial(a),
        gamma(a) * gamma(a + HALF) * 4**a / (2 * sqrt(pi) * gamma(2 * a))]  # fmt: skip
UNARY = """log arcsin arccos arctan arccot arcsec arccsc arcsinh arccosh arctanh arccoth arcsech arccsch
    dilog erf erfi erfc fresnel_sin fresnel_cos Ei sin_integral cos_integral sinh_integral cosh_integral
    airy_ai airy_bi airy_ai_prime airy_bi_prime elliptic_kc elliptic_ec exp_integral_e1
    sin cos sinh cosh exp sqrt sin cos exp sqrt log"""
INDEXED = """bessel_J bessel_Y bessel_I bessel_K hankel1 hankel2 spherical_bessel_J spherical_bessel_Y
    exp_integral_e gamma_inc gamma_inc_lower legendre_P legendre_Q chebyshev_T chebyshev_U hermite
    laguerre"""
OUTSIDE = [sage.tan, sage.zeta, sage.floor, abs, sage.lambert_w, gamma, lambda z: z**z]


class Trees(random.Random):
    """Formulas in the continuous and the discrete variables."""

    def __init__(self, seed, continuous, discrete, most):
        super().__init__(seed)
        self.continuous, self.discrete, self.most = continuous, discrete, most

    def number(self):
        return SR(self.choice([1, 1, 2, -1, 3, -2, HALF, -THIRD]))

    def constant(self):
        roll = self.random()
        if roll < 0.06:
            return self.choice(ONES) - self.randrange(2)
        return self.choice(CONSTANTS) if roll < 0.25 else self.number()

    def index(self):
        offset = self.choice([0, 0, 0, 1, 1, 2, 3, -1, -2, HALF, -HALF, THIRD, a])
        slopes = [0, 1, 1, 1, 1, 1, 2, -1, 0, HALF]
        return SR(sum(self.choice(slopes) * v for v in self.discrete) + offset)

    def argument(self, depth=1):
        if not self.continuous:
            return self.choice([x, x, self.constant(), SR(0), SR(1), SR(-1)])
        u, v, c = self.choice(self.continuous), self.choice(self.continuous), self.constant()
        plain = [u, u, -u, c * u, u + c, u**2, u * v, u + v, 1 / u, 1 - u * v, u / (1 + v)]
        if depth and self.random() < 0.15:
            return self.argument(0) ** self.choice([HALF, HALF, THIRD, -HALF]) + self.randrange(2)
        return self.choice(plain)

    def hypergeometric_leaf(self):
        i, j = self.index(), self.index()
        return self.choice([
            lambda: binomial(i, j), lambda: factorial(i), lambda: 1 / gamma(i), lambda: gamma(i),
            lambda: self.constant() ** i, lambda: self.argument() ** i,
            lambda: 1 / (i + self.constant()),
            lambda: i * j + self.constant(), lambda: sage.beta(i, j), lambda: binomial(2 * i, i),
            lambda: sage.rising_factorial(self.constant(), i), lambda: cos(i * self.constant()),
            lambda: sin(i * pi / self.randint(1, 4)), lambda: exp(i * self.constant()),
        ])()  # fmt: skip

    def leaf(self):
        if self.discrete and self.random() < 0.55:
            return self.hypergeometric_leaf()
        z, i, j = self.argument(), self.index(), self.index()
        return self.choice([
            *[lambda: getattr(sage, self.choice(UNARY.split()))(z)] * (5 if self.continuous else 1),
            *[lambda: getattr(sage, self.choice(INDEXED.split()))(i, z)] * 4,
            lambda: z, lambda: 1 / (z + self.constant()), lambda: z ** self.constant(),
            lambda: self.constant() ** z, lambda: sage.polylog(self.randint(0, 3), z),
            lambda: self.choice([sage.gen_laguerre, sage.gegenbauer, sage.hypergeometric_M])(i, j, z),
            lambda: sage.jacobi_P(i, j, self.index(), z),
            lambda: sage.hypergeometric([i, self.index()][: self.randint(0, 2)], [j], z),
            lambda: self.choice([sage.harmonic_number, sage.psi])(i),
            lambda: sage.harmonic_number(i, self.randint(0, 3)),
            lambda: self.choice(OUTSIDE)(z + i) if self.random() < 0.4 else exp(z),
        ])()  # fmt: skip

    def tree(self, size, leaf):
        if size == 1:
            return SR(leaf()) ** self.choice([1] * 12 + [2, 2, -1, HALF])
        left = self.randint(1, size - 1)
        first, second = self.tree(left, leaf), self.tree(size - left, leaf)
        return first * second if self.random() < 0.7 else first + self.constant() * second

    def formula(self, leaf=None):
        while True:
            try:
                return self.tree(self.randint(1, self.most), leaf or self.leaf)
            except (ArithmeticError, AttributeError, ValueError, TypeError, RuntimeError):
                continue  # Sage itself refuses it

    def respelled(self, formula):
        """The same at integers, with some gamma functions and powers written otherwise."""
        head, operands = formula.operator(), formula.operands()
        if head in (add_vararg, mul_vararg):
            return head(*map(self.respelled, operands))
        name = getattr(head, "name", str)()
        if name in ("gamma", "factorial") and formula.has(k) and self.random() < 0.6:
            z = operands[0] + (name == "factorial")
            return gamma(z / 2) * gamma(z / 2 + HALF) * 2 ** (z - 1) / sqrt(pi)
        if name == "binomial" and self.random() < 0.6:
            top, bottom = operands
            return gamma(top + 2) / (top + 1) / gamma(bottom + 1) / gamma(top - bottom + 1)
        if head is operator.pow and operands[1].has(k) and self.random() < 0.6:
            return exp(operands[1] * log(operands[0]))
        return formula


def planted(trees):
    while True:
        f = trees.formula(trees.hypergeometric_leaf)
        try:
            return trees.respelled(f.subs({k: k + 1})) - f * trees.choice([1, 1, 1, *ONES[:8]])
        except (ArithmeticError, ValueError, RuntimeError):
            continue


# name -> (continuous variables, discrete ones, how to draw, how to check)
CALLS = {
    "integral": ([x, x, t], [], Trees.formula, lambda f: check_telescoping("Dt", f, x, "D")),
    "moments": ([x], [n], Trees.formula, lambda f: check_telescoping("Sn", f, x, "D")),
    "sum": ([], [n, k], Trees.formula, lambda f: check_telescoping("Sn", f, k, "S")),
    "series": ([t], [k], Trees.formula, lambda f: check_telescoping("Dt", f, k, "S")),
    "equation": ([x], [], Trees.formula, lambda f: check_annihilator("Dx", f)),
    "recurrence": ([], [k], Trees.formula, lambda f: check_annihilator("Sk", f)),
    "gosper": ([], [k], lambda trees: trees.formula(trees.hypergeometric_leaf), check_gosper),
    "limit": ([x], [], near_a_bound, lambda pair: check_terms_at_a_bound(*pair)),
    "planted": ([], [k], planted, lambda f: check_gosper(f, is_planted=True)),
}


def draw(call, seed, most=2):
    """A formula with at most so many leaves."""
    continuous, discrete, make, _ = CALLS[call]
    return make(Trees(f"{call} {seed}", continuous, discrete, most))


# The seeds whose formula has no answer, or none that numbers can confirm.
NOT_D_FINITE = {"integral": {5, 14}, "moments": {9, 13}, "sum": {8, 10}, "series": {4, 7},
                "equation": {14, 15}, "recurrence": {10}}  # fmt: skip
NOT_HYPERGEOMETRIC = {"gosper": {8, 13, 14}, "planted": {6, 11}}
NO_FINITE_LIMIT = {"limit": {5, 8, 11, 14}}
UNDEFINED = {"integral": {15}, "sum": {13}, "series": {6, 15}, "equation": {6}, "limit": {12, 13},
             "planted": {5, 10}}  # fmt: skip
NOT_SUMMABLE = {"gosper": {4, 6}}


@pytest.mark.parametrize("call", CALLS)
def test_random_trees(call):
    check = CALLS[call][3]
    for seed in range(4, 16):
        f = draw(call, seed)
        if any(
            seed in t.get(call, ()) for t in (NOT_D_FINITE, NOT_HYPERGEOMETRIC, NO_FINITE_LIMIT)
        ):
            with pytest.raises(UnsupportedError):
                check(f)
        elif seed in UNDEFINED.get(call, ()):
            with suppress(OreExtrasError):
                assert check(f) is not False, f
        else:
            assert check(f) is (None if seed in NOT_SUMMABLE.get(call, ()) else True), f


def parsed(text):
    return SR(sage.sage_eval(text, locals={str(v): v for v in (n, k, x, t, a)}))


@pytest.mark.parametrize(
    "name, text, order",
    [("Dx", "exp(arctan(x))", 1), ("Dx", "cos(a*arcsin(x))", 2), ("Dx", "sin(arcsin(x)/3)", 2),
     ("Dx", "cosh(a*arccosh(x))", 2), ("Dx", "2^arctan(x)", 1), ("Dx", "cos(a*arcsec(x))", 2),
     ("Dx", "exp(a*arcsech(x))", 2), ("Dx", "sin(a*log(1 + x))", 2), ("Dx", "3^log(x)", 1),
     ("Dx", "sinh(arccosh(x)/2) + x", 2), ("Dx", "exp(arcsin(sqrt(x)))", 2),
     ("Dx", "bessel_J(-3/2, x)", 2), ("Dx", "gen_laguerre(1/2, 1/3, x)", 2),
     ("Dx", "gamma(1/3, 1/x) + x^(2/3)*exp(-1/x)", 3),
     ("Dx", "exp(log(1/x)/3 + x) + x^(2/3)*exp(x)", 2),
     ("Sk", "cos(k*arccos(x))", 2), ("Sk", "cos(k*arcsin(x))", 2), ("Sk", "exp(k*arctan(x))", 1),
     ("Sk", "cos(2*k*arcsin(x))", 2), ("Sk", "cosh(2*k*arccosh(-3))", 2),
     ("Sk", "(1/cos(2))^(k/2)", 1), ("Sk", "(2/cos(1))^(k/3)", 1)],
)  # fmt: skip
def test_exponentials_of_inverse_functions_and_fractional_indices(name, text, order):
    assert check_annihilator(name, parsed(text))
    assert annihilator(parsed(text), name).order() == order


def test_the_recurrence_of_chebyshev_needs_no_new_constant():
    L = annihilator(cos(k * sage.arccos(x)), "Sk")
    assert [str(c) for c in L.list()] == ["1", "-2*x", "1"]


@pytest.mark.parametrize("text", ["exp(x*arctan(x))", "exp(arctan(x)^2)", "x^arctan(x)"])
def test_other_exponents_are_refused(text):
    with pytest.raises(OreExtrasError, match="not D-finite"):
        annihilator(parsed(text), "Dx")


@pytest.mark.parametrize(
    "name, text",
    [("Dt", "x*erfc(t*x)"), ("Dt", "x*erf(t*x) + x*erfi(t*x)"), ("Dt", "x^2*erfc(t*x) + 1"),
     ("Dt", "x*(1 + log(t*x))"), ("Sn", "k*(1 + harmonic_number(n + k))"),
     ("Dt", "exp(arctan(x) - t*x)"), ("Dt", "cos(a*arcsin(t*x))/sqrt(1 - x^2)"),
     ("Sn", "cos(n*arccos(x))*exp(x)"), ("Dt", "cos(k*arccos(x))*t^k"),
     ("Dt", "gen_laguerre(k, a - k, x)*t^k"), ("Sn", "gen_laguerre(k, n - k, x)*a^k")],
)  # fmt: skip
def test_certificates(name, text):
    f = parsed(text)
    assert check_telescoping(name, f, *((k, "S") if f.has(k) else (x, "D")))


@pytest.mark.parametrize(
    "text", ["gamma(1/3, 1/x)", "exp(log(2/(x + 1))/3 + x)", "arccosh(1 + 1/x)"]
)
def test_a_root_of_a_reciprocal_keeps_its_branch(text):
    reading = read_function(f := parsed(text), [Derivation.named("x")])
    slope = compiled(reading.write(reading.module.apply(reading.generators[0], reading.vector)))
    terms = acted("D", "x", [compiled(0), compiled(-1)], compiled(f))
    assert vanishes(lambda point: [slope(point), *terms(point)], compiled(f), True)


@pytest.mark.parametrize("ends", [(-2, -1), (0, 1)], ids=str)
def test_a_root_of_a_reciprocal_at_the_bounds(ends):
    found = telescope_integral("Dt", t * gamma(THIRD, 1 / x) / x**2, x).right_hand_side(*ends)
    expected = mp.quad(lambda u: mp.gammainc(mp.mpf(1) / 3, 1 / u) / u**2, ends)
    assert abs(compiled(found)({"t": 1}) - expected) < 1e-10
