"""Slow series that are summed by parts, and the bounds on recurrences that this rests on."""

import pytest
from mpmath import mp
from sage.all import SR, ComplexBallField, RealBallField, oo
from summands import NAMES, read

from ore_extras import evaluate_sum
from ore_extras.analytic.continuation.accuracy import refined
from ore_extras.constants.balls import enclosure
from ore_extras.constants.embedded import EmbeddedField
from ore_extras.sums.infinite.by_parts import by_parts
from ore_extras.sums.infinite.digits import ray_value, total_of
from ore_extras.sums.infinite.power_bounds import PowerBound, has_power_bound
from ore_extras.sums.infinite.rays import Ray

k = NAMES["k"]


def summed(enclose, digits=30):
    (ball,) = refined(lambda bits: [enclose(bits)], digits)
    assert ball.rad() < 10.0**-digits * (1 + abs(ball.mid()))
    return ball


@pytest.mark.parametrize(
    "summand",
    [
        "log(k)/k^2",
        "H(k)*log(k)^2/k^2",
        "H(k)^2/k^(3/2)",
        "(-1)^k*log(k + 1/2)/k^(1/3)",
        "binomial(2*k, k)/4^k*log(k)/k^(3/2)",
        "cos(k)*H(k)/(k^2 + 3)^(1/3)",
        "1/k - log(1 + 1/k)",
        "sqrt(k + 1) - 2*sqrt(k) + sqrt(k - 1)",
        "k^(I - 3/2)",
        "legendre_P(k, 1/3)/k",
        "log(k)/factorial(k)",
        "bessel_J(k, 3)*k",
    ],
)
def test_against_the_other_methods(summand):
    ray = Ray(read(summand), k, 1)
    assert summed(total_of(by_parts(ray))).overlaps(summed(ray_value(ray)))


@pytest.mark.parametrize(
    "term",
    [
        "laguerre(k, 3)*log(k + 1)",
        "laguerre(k, 2)^2*k^(1/3)",
        "legendre_P(k, 1/3)^2*log(k + 1)*sqrt(k)",
        "bessel_J(k, 1)*factorial(k)*2^k/sqrt(k)",
    ],
)
def test_planted_differences(term):
    """Their parts may diverge. The sum is the first value, since the terms tend to 0."""
    term = read(term)
    ball = summed(total_of(by_parts(Ray(term - term.subs({k: k + 1}), k, 1))), 12)
    assert ball.overlaps(enclosure(term.subs({k: 1}), 100))


def test_values_from_generating_functions():
    balls = ComplexBallField(200)
    value = evaluate_sum(read("laguerre(k, 1)/k"), (k, 1, oo)).value(40)
    assert value.imag().is_zero() and value.overlaps(-balls(RealBallField(200).euler_constant()))
    with mp.workdps(30):

        def integrand(t):
            return 1 / mp.sqrt(1 - 2 * mp.exp(-(t**2)) / 3 + mp.exp(-2 * t**2)) - 1

        reference = 2 * mp.quad(integrand, [0, 1, 3, 10]) / mp.sqrt(mp.pi)
        value = evaluate_sum(read("legendre_P(k, 1/3)/sqrt(k)"), (k, 1, oo)).value(25)
        assert abs(mp.mpf(str(value.real().mid())) - reference) < 1e-24


def test_a_huge_factor():
    summand = read("legendre_P(k, 1/3)/sqrt(k)")
    plain, huge = (evaluate_sum(c * summand, (k, 1, oo)).value() for c in (1, 10**300))
    assert (huge / 10**300).overlaps(plain) and huge.accuracy() > 49


def test_a_wave_beside_a_polynomial():
    def integrand(t):
        z = mp.exp(1j - t**2)
        return (1 / mp.sqrt(1 - 2 * z / 3 + z**2)).imag

    reference = 2 * mp.quad(integrand, [0, 0.5, 1, 3, 10]) / mp.sqrt(mp.pi)
    value = evaluate_sum(read("legendre_P(k, 1/3)*sin(k)/sqrt(k)"), (k, 1, oo)).value(8)
    assert abs(float(value.real()) - reference) < 1e-8


@pytest.mark.parametrize(
    "term",
    [
        "laguerre(k, 1)*k^3",
        "H(k)^3*k",
        "legendre_P(k, 99/100)^2",
        "k^5/2^k + 1/factorial(k) + (-1)^k",
        "hermite(k, 1)^2/factorial(k)/2^k",
    ],
)
def test_power_bounds_hold(term):
    data = Ray(read(term), k, 1).data
    bound = PowerBound(data)
    numbers = EmbeddedField.of(data.terms.field, data.presentation.constants)
    constant = bound.constant(bound.first)
    for index, value in enumerate(data.terms.values(bound.first, bound.first + 400), bound.first):
        assert abs(numbers.ball(value, 64)) < constant * index**bound.degree
    assert bound.degree < 20


@pytest.mark.parametrize("term", ["laguerre(k, -1)", "(1001/1000)^k", "bessel_J(k, 1)"])
def test_faster_growth_has_no_power_bound(term):
    assert not has_power_bound(Ray(SR(read(term)), k, 1).data)
