"""Each known series, against its terms."""

import pytest
from mpmath import mp
from numerical import compiled
from sage.all import QQ, SR, hypergeometric

from ore_extras import OreExtrasError, taylor_coefficients
from ore_extras.sums.infinite.formulas.elementary import ELEMENTARY
from ore_extras.sums.infinite.formulas.polygamma import digamma, hurwitz_combination
from ore_extras.sums.infinite.formulas.special import SPECIAL
from ore_extras.sums.infinite.formulas.theorems import THEOREMS

x = SR.symbol("x")
FREE = [QQ((2, 7)), QQ((3, 11)), QQ((1, 13)), QQ((1, 17))]
FUNCTIONS = [*ELEMENTARY, *SPECIAL]


def number(value):
    return compiled(value)({})


def series_value(base, free, z):
    upper, lower = ([number(c) for c in side] for side in base.parameters(*free))
    return mp.hyper([*upper, 1], lower, z)


def label(base):
    return "{}/{}".format(*base.parameters(*SR.var("a b c d")[: len(base.sources)])).replace(
        " ", ""
    )


@pytest.mark.parametrize("base", FUNCTIONS, ids=label)
def test_function_on_its_whole_disc(base):
    """Each spelling of the argument chooses other roots, and each must hold on all sides of 0."""
    free, checked = FREE[: len(base.sources)], 0
    for z in (x, -x, x**2 / 3, -(x**2), x**3, -(x**4)):
        try:
            value = base.value(z, *map(SR, free))
        except OreExtrasError:
            continue
        for point in (0.9, -0.9, 0.3 + 0.9j, -0.7 - 0.6j, -0.8j) if value is not None else ():
            with mp.workdps(25):
                at = {"x": mp.mpmathify(point)}
                wanted = series_value(base, free, compiled(z)(at))
                assert abs(compiled(value)(at) - wanted) < 1e-15, (value, point)
            checked += 1
    assert checked


# The package has no equation of Struve's functions and no series of exp_integral_e1, and it takes
# long to compare a product of Bessel functions.
INEXACT = {"[]/[3/2,a]", "[1]/[2,2]", "[1/2*a+1/2*b,1/2*a+1/2*b-1/2]/[1,a,b,a+b-1]"}


@pytest.mark.parametrize("base", [f for f in FUNCTIONS if label(f) not in INEXACT], ids=label)
def test_function_exactly(base):
    """Sequences are compared by their proved recurrences and their first terms."""
    free = FREE[: len(base.sources)]
    upper, lower = base.parameters(*free)
    # This power of the variable has the roots that the formula takes.
    z = -(x ** (2 if free else max(2, *(QQ(c).denominator() for c in (*upper, *lower)))))
    value, series = base.value(z, *map(SR, free)), hypergeometric([*upper, 1], lower, z)
    assert taylor_coefficients(value, x) == taylor_coefficients(series, x)


@pytest.mark.parametrize("base", THEOREMS, ids=label)
def test_theorem(base):
    free = FREE[: len(base.sources)]
    free = [c + 3 * step for c, step in zip(free, base.raising)] if base.raising else free
    with mp.workdps(15):
        value = number(base.value(SR(base.point), *map(SR, free)))
        if base.is_logarithmic:
            # Near 1, the series is a multiple of -log(1 - z) plus its constant, as its partial sums
            # are one of the harmonic numbers.
            a, b = map(number, free)
            weight, gap = mp.gamma(a + b) / mp.gamma(a) / mp.gamma(b), mp.mpf(2) ** -46
            wanted = series_value(base, free, 1 - gap) + weight * (mp.log(gap) + mp.euler)
        else:
            wanted = series_value(base, free, number(base.point))
    assert abs(value - wanted) < 1e-10 * abs(wanted)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("size", [4, 5, 6, 8, 9, 12, 13, 20, 24, 121])
def test_values_of_psi(order, size):
    weights = {QQ((j, size)): SR(j * j % 7 - 3) for j in range(1, size + 1, 1 + size // 30)}
    single = (lambda a: -mp.psi(0, a)) if order == 1 else (lambda a: mp.zeta(order, a))
    wanted = sum(number(w) * single(number(a)) for a, w in weights.items())
    assert abs(number(hurwitz_combination(order, weights)) - wanted) < 1e-11 * abs(wanted)


@pytest.mark.parametrize("point", [QQ((7, 3)), QQ((-5, 4)), QQ(4), QQ((1, 5))])
def test_digamma(point):
    assert abs(number(digamma(SR(point))) - mp.psi(0, number(point))) < 1e-13
