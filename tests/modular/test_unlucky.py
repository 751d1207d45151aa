"""Unlucky primes and points are forced, and the answer must be that of exact arithmetic."""

from itertools import chain, count, islice

import pytest
from sage.all import SR, binomial, exp, prod

from ore_extras import telescope_integral, telescope_sum
from ore_extras.modular import interpolation, recording, workers
from ore_extras.modular.primes import primes
from ore_extras.telescoping.single import in_least_ring

n, k, x, t, a = SR.var("n k x t a")
BAD = list(islice(primes("bad"), 3))
BIG = prod(prime.value for prime in BAD)
PROBLEMS = {
    "lower order": lambda: telescope_integral("Dt", 1 / (BIG * x**3 + x**2 + t), x),
    "lower degree": lambda: telescope_integral("Dt", 1 / (x**2 + BIG * t**2 + t), x),
    "denominator": lambda: telescope_integral("Dt", exp(t * x / BIG) / (x**2 + t), x),
    "double pole": lambda: telescope_integral("Dt", 1 / (x**2 - t) / (x**2 - t - BIG), x),
    "common factor": lambda: telescope_sum("Sn", binomial(n, k) ** 2 * (1 + BIG) ** k, k),
    "parameter": lambda: telescope_sum("Sn", binomial(n, k) ** 2 * (a * BIG + 2) ** k, k),
}


def is_exact(result):
    problem = result._relation.problem
    exact = in_least_ring(problem.outer, problem.least_telescoper(exact=True))
    return result._equation == exact and result.verify()


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("places", [[0], [1], [1, 3, 4]], ids=str)
def test_unlucky_primes(monkeypatch, name, places):
    def planted(seed, numbers):
        good, bad = primes(seed, numbers), iter(BAD)
        return (next(bad if i in places else good) for i in count())

    monkeypatch.setattr(workers, "primes", planted)
    assert is_exact(PROBLEMS[name]())


@pytest.mark.parametrize("name", PROBLEMS)
def test_unlucky_prime_in_the_recording(monkeypatch, name):
    monkeypatch.setattr(recording, "primes", lambda seed, k: chain(BAD[:1], primes(seed, k)))
    assert is_exact(PROBLEMS[name]())


@pytest.mark.parametrize("value", [0, 1, -1, -2])
@pytest.mark.parametrize("period", [7, 11, 13])
def test_unlucky_points(monkeypatch, value, period):
    calls, honest = count(), interpolation.PrimeField.random

    def planted(field, size):
        points, call = honest(field, size), next(calls)
        if call % period == 0 and call < 40:
            points[call % size] = value
        return points

    monkeypatch.setattr(interpolation.PrimeField, "random", planted)
    assert is_exact(telescope_integral("Dt", 1 / (x**3 + a * x + t * (t - 1)), x))
    calls = count()
    assert is_exact(telescope_sum("Sn", binomial(n, k) ** 2 * a**k, k))
