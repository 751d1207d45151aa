"""Buchberger's algorithm, against Singular, FGLM and the definition."""

from itertools import combinations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, PolynomialRing, infinity

from ore_extras import LimitError, limits
from ore_extras.algebra import groebner
from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.algebra.groebner import Divisors, bezout_rank, groebner_basis, leading, rank_under
from ore_extras.algebra.ideals import LeftIdeal, without_content
from ore_extras.algebra.modules import collect
from ore_extras.algebra.staircases import degrevlex
from ore_extras.fields.factored import Factored

RING = PolynomialRing(QQ, "x, y, z")
x, y, z = RING.gens()
ONE = Factored(RING.one())
ORDERS = {"degrevlex": degrevlex, "lex": lambda m: m}
SMALL = st.integers(-3, 3).filter(bool)
KINDS = st.sampled_from([Shift, Derivation])


def monomials(count, degree):
    return st.sampled_from(
        [m for m in product(range(degree + 1), repeat=count) if sum(m) <= degree]
    )


def terms(operator):
    return {m: Factored(RING(c)) for m, c in operator.items()}


def canonical(basis):
    return [without_content(P) for P in basis]


@given(st.lists(monomials(3, 4), max_size=7))
def test_rank_under_monomials(leads):
    size = RING.ideal([RING.monomial(*m) for m in leads] or [0]).vector_space_dimension()
    assert rank_under(leads) == (None if size == infinity else size)


@settings(max_examples=40)
@given(
    st.lists(
        st.dictionaries(monomials(3, 2), SMALL, min_size=1, max_size=3), min_size=1, max_size=4
    ),
    st.sampled_from(list(ORDERS)),
)
def test_constant_coefficients_against_singular(operators, name):
    ring = PolynomialRing(QQ, "u, v, w", order=name)
    basis = groebner_basis([Shift(x), Derivation(y), Shift(z)], map(terms, operators), ORDERS[name])
    found = {ring({m: QQ(c.top()) for m, c in P.items()}) for P in basis}
    assert found == set(ring.ideal(list(map(ring, operators))).groebner_basis())


@settings(max_examples=25)
@given(
    KINDS, KINDS, SMALL, SMALL, st.lists(st.sampled_from([x, y, x + y, 1]), min_size=3, max_size=3)
)
def test_planted_ideal_is_found_again(first, second, a, b, factors):
    generators = [first(x), second(y)]
    planted = LeftIdeal(generators, [terms({(1, 0): x + a, (0, 0): b}), terms({(0, 1): 1})])
    other = LeftIdeal(generators, [terms({(1, 0): 1, (0, 0): 5}), terms({(0, 2): 1, (0, 0): y})])
    ideal = planted.intersection(other)
    assert ideal.rank == 3
    # Adding a left multiple of one generator to another keeps the ideal.
    operators, free = list(ideal.basis), Divisors(generators)
    for i, c in enumerate(factors):
        factor, target = terms({(i % 2, 1 - i % 2): c}), (i + 1) % len(operators)
        multiple = free.product(factor, operators[i % len(operators)])
        operators[target] = collect([*operators[target].items(), *multiple])
    for order in ORDERS.values():
        found = groebner_basis(
            generators, ideal.basis if order is not degrevlex else operators, order
        )
        assert canonical(found) == canonical(ideal.basis_for(order))


@settings(max_examples=40)
@given(
    KINDS,
    KINDS,
    st.lists(
        st.dictionaries(monomials(2, 2), st.sampled_from([1, -1, 2, x, y]), min_size=1, max_size=2),
        min_size=2,
        max_size=2,
    ),
)
def test_criteria_lose_no_pair(first, second, operators):
    generators, operators = [first(x), second(y)], list(map(terms, operators))
    ideal = LeftIdeal(generators, groebner_basis(generators, operators), True)
    assert not any(map(ideal.remainder, operators))
    for pair in combinations(ideal.basis, 2):
        common = tuple(map(max, *map(leading, pair)))
        for P in pair:
            factor = {tuple(a - b for a, b in zip(common, leading(P))): ONE}
            assert not ideal.divisors.remainder(ideal.divisors.product(factor, P))
    assert bezout_rank(generators, operators) in (None, ideal.rank)


def test_product_criterion_is_not_used():
    generators = [Derivation(x), Derivation(y)]
    for slope, rank in ((x, 1), (x**2, 0)):
        operators = [terms({(1, 0): 1, (0, 0): -y}), terms({(0, 1): 1, (0, 0): -slope})]
        assert LeftIdeal(generators, operators).rank == rank
        assert bezout_rank(generators, operators) == (rank or None)


def test_forms_that_shifts_move_have_no_bezout_rank():
    operators = [terms({(1, 0): 1, (0, 1): x}), terms({(1, 0): y, (0, 1): 1})]
    assert bezout_rank([Shift(x), Shift(y)], operators) is None


@pytest.mark.parametrize(("name", "bound"), [("memory", 2000), ("terms", 20), ("order", 2)])
def test_limits(monkeypatch, name, bound):
    monkeypatch.setattr(limits, name, bound)
    first = {(3, 0): x + y, (0, 2): x * y + 1, (1, 0): x, (0, 0): 1}
    second = {(0, 3): x - y**2, (1, 1): x + 2, (0, 0): y}
    with pytest.raises(LimitError, match=f"limits.{name}"):
        groebner_basis([Derivation(x), Derivation(y)], map(terms, (first, second)))


def dense(order, seed):
    draw = Random(seed).randint
    places = (m for m in product(range(order + 1), repeat=2) if sum(m) <= order)
    return terms({m: draw(1, 5) + draw(-3, 3) * x + draw(-3, 3) * y for m in places})


@pytest.mark.parametrize(("first", "second"), [(Derivation, Derivation), (Shift, Derivation)])
def test_contradiction_is_found_before_the_coefficients_swell(first, second, monkeypatch):
    monkeypatch.setattr(limits, "memory", 10**6)
    ideal = LeftIdeal([first(x), second(y)], [dense(3, 1), dense(3, 2)])
    assert ideal.rank == 0 and canonical(ideal.basis) == [{(0, 0): 1}]


@pytest.mark.parametrize("kind", [Shift, Derivation])
def test_one_common_solution_is_no_contradiction(kind, monkeypatch):
    """The constants solve both, so the matrix lacks just one of its full rank."""
    monkeypatch.setattr(groebner, "BYTES_FOR_ENTRY", 1)
    monkeypatch.setattr(groebner, "FEWEST_COLUMNS", 3)
    monkeypatch.setattr(groebner, "MOST_COLUMNS", 40)
    generators = [kind(x), Derivation(y)]
    free, step = Divisors(generators), terms({(1, 0): 1, (0, 0): -generators[0].at_one})
    pair = [
        collect(
            free.product(dense(1, seed), step)
            + free.product(dense(1, seed + 1), terms({(0, 1): 1}))
        )
        for seed in (1, 3)
    ]
    assert LeftIdeal(generators, pair).rank == 1


def test_large_numerators_are_cancelled():
    poles = [x, x + 1, x + y + 2, y + 3, z + 5, x + y + z]
    top = (x + 2 * y + 3 * z + 7) ** 18 + 1
    found = Factored.over(top * (x + 1) ** 2 * (x + y + z) * (y + 3), [(p, 2) for p in poles])
    assert found.cancelled().numerator == top
    assert found.cancelled().poles() == {x: 2, x + y + 2: 2, y + 3: 1, z + 5: 2, x + y + z: 1}
    long = (x + y + z + 1) ** 6 + x
    found = Factored.over(top * long * x, [(x, 2), (long, 2)]).cancelled()
    assert found.numerator == top and found.poles() == {x: 1, long: 1}
