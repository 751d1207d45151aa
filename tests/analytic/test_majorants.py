"""The bounds of the majorants against exact terms, and the kernel against Python's fractions."""

from fractions import Fraction
from math import comb, floor, log2, prod

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage.all import QQ

from ore_extras.algebra.equation import Equation
from ore_extras.algebra.generators import Derivation
from ore_extras.analytic.continuation import Location
from ore_extras.analytic.continuation.discs import Disc, NumericalEquation
from ore_extras.analytic.continuation.kernel import SummingRecurrence
from ore_extras.analytic.continuation.majorants import Exponents, Majorant
from ore_extras.constants.values import Constants

R = QQ["x"]
polynomials = st.lists(st.integers(-9, 9), min_size=1, max_size=4).map(R)


def falling(n, length):
    return prod(n - i for i in range(length))


def scaled_terms(coefficients, step, head, count, errors=()):
    """The ``u[n] * step^n`` of a solution at 0, with these errors put in on the way."""
    order, terms = len(coefficients) - 1, list(head)
    for n in range(order, count):
        total = sum(
            c * step ** (k + order - i) * falling(m, i) * terms[m]
            for i, p in enumerate(coefficients)
            for k, c in enumerate(p)
            if 0 <= (m := n - order + i - k) < n
        )
        error = errors[n] if n < len(errors) else 0
        terms.append(error - total / coefficients[-1][0] / falling(n, order))
    return terms


@settings(max_examples=40)
@given(st.lists(polynomials, min_size=2, max_size=4), st.booleans())
def test_bounds_hold_for_the_longest_step(coefficients, is_extreme):
    assume(coefficients[-1][0] and any(coefficients[:-1]))
    if is_extreme:  # An equation with these signs is its own majorant.
        leading = abs(coefficients[-1][0])
        coefficients = [R([-abs(c) for c in p]) for p in coefficients]
        coefficients[-1] += 2 * leading
    equation = NumericalEquation(Equation.of(Derivation, coefficients), Constants())
    disc, order = Disc(equation, Location.gaussian(QQ(0), QQ(0))), equation.order
    step = QQ((floor(2 ** disc.reach(4) * 1024), 1024))
    majorant = Majorant(disc.sizes, log2(step), Exponents(0, range(order)))
    settled = majorant.settled
    terms = scaled_terms(coefficients, step, [1] * order, settled + 80)
    rounded = scaled_terms(coefficients, step, [0] * order, settled + 80, [1] * (settled + 20))
    window = max(map(abs, terms[max(0, settled - disc.lags) : settled]))
    for k, (old, new) in enumerate(majorant.errors(order, settled + 20, order)):

        def total(values, first, k=k):
            return sum(comb(n, k) * abs(v) for n, v in enumerate(values) if n >= first)

        assert total(terms, settled) <= window * 2 ** majorant.tail(settled, k)
        assert total(terms, order) <= 2**old and total(rounded, order) <= 2**new


def test_unsorted_gaps_are_noticed():
    with pytest.raises(AssertionError):
        Exponents(0, [1, 0])


def test_a_step_past_the_reach_is_noticed():
    with pytest.raises(AssertionError):
        Majorant([[], [0.0]], 0.0, Exponents(0, [0]))


integers = st.integers(-5, 5) | st.integers(-(10**30), 10**30)
entries = st.lists(
    st.tuples(
        st.integers(1, 3),
        st.integers(0, 1),
        st.integers(0, 1),
        st.lists(integers, min_size=1, max_size=3),
    ),
    max_size=6,
)


def unrolled(denominator, rows, window, first, stop, divide):
    def at(polynomial, n):
        return sum(c * falling(n, i) for i, c in enumerate(polynomial))

    terms = [window[:2], window[2:4], window[4:]]
    for n in range(first, stop):
        totals = [
            sum(at(p, n - lag) * terms[-lag][b] for lag, a, b, p in rows if a == target)
            for target in (0, 1)
        ]
        terms.append([divide(total, at(denominator, n)) for total in totals])
    sums = [
        sum(comb(n, k) * term[a] for n, term in enumerate(terms[3:], first))
        for k in range(3)
        for a in (0, 1)
    ]
    return [c for term in terms[-3:] for c in term], sums


@given(entries, st.integers(3, 50), st.integers(0, 9))
def test_exact_steps(rows, first, length):
    kernel = SummingRecurrence([7, 0, 10**20], rows, 3, 2)
    common, windows, sums = kernel.exact(first, first + length, 3)
    for column, found in enumerate(zip(windows, sums)):
        unit = [int(i == 2 * column) for i in range(6)]
        wanted = unrolled([7, 0, 10**20], rows, unit, first, first + length, Fraction)
        assert [[Fraction(c, common) for c in part] for part in found] == list(wanted)


@given(entries, st.lists(st.integers(-(2**300), 2**300), min_size=6, max_size=6))
def test_rounded_steps(rows, window):
    denominator = [0, 0, 10**32]
    stop, (sums,) = SummingRecurrence(denominator, rows, 3, 2).rounded([window], 5, 3)
    last, wanted = unrolled(denominator, rows, window, 5, stop, lambda a, b: int(Fraction(a, b)))
    assert sums == wanted and not any(last)


@pytest.mark.parametrize("entry", [(0, 0, 0, [1]), (2, 0, 0, [1]), (1, 1, 0, [1]), (1, 0, 0, [])])
def test_the_kernel_refuses_an_entry_out_of_range(entry):
    with pytest.raises(ValueError):
        SummingRecurrence([1], [entry], 1, 1)
