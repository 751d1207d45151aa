"""Recurrences with any conditions, and systems, against linear algebra on their first terms."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, function, matrix, pi, sqrt, vector

from ore_extras import InputError, OreAlgebra, OreExtrasError, as_sequence, solve_recurrence

n, a, p = SR.var("n a p")
u, v = function("u"), function("v")
LAST = 16


def draw_rows(source, count):
    """Pairs of the coefficients by place, with singular indices and poles, and a right side."""
    rows = []
    for own in range(count):
        coefficients = [1, -1, 2, n, n - 2, n + 1, 1 / (n - 1)]
        places = [(j, i) for j in range(count) for i in range(source.randint(1, 2))]
        places = {
            *source.sample(places, min(2, len(places))),
            (own, 0),
            (own, source.randint(1, 2)),
        }
        side = source.choice([0, 0, 1, n, 2**n])
        rows.append(
            ({place: SR(source.choice(coefficients)) for place in sorted(places)}, SR(side))
        )
    return rows


def linear_system(rows, conditions, count):
    """On the terms up to the last, by unknown and index."""
    relations = list(conditions)
    for terms, side in rows:
        for i in range(LAST + 1 - max(step for _, step in terms)):
            if all(c.denominator().subs(n=i) != 0 for c in terms.values()):
                weights = {(j, i + step): QQ(c.subs(n=i)) for (j, step), c in terms.items()}
                relations.append((weights, QQ(side.subs(n=i))))
    places = [(j, i) for j in range(count) for i in range(LAST + 1)]
    left = matrix(QQ, [[weights.get(place, 0) for place in places] for weights, _ in relations])
    return places, left, vector(QQ, [value for _, value in relations])


@settings(max_examples=60)
@given(seed=st.integers(0, 10**9))
def test_random_problems(seed):
    source = random.Random(seed)
    count = source.randint(1, 2)
    rows, unknowns = draw_rows(source, count), [u, v][:count]
    equations = [
        sum(c * unknowns[j](n + step) for (j, step), c in terms.items()) == side
        for terms, side in rows
    ]

    def solved(conditions):
        typed = [sum(c * unknowns[j](i) for (j, i), c in w.items()) == b for w, b in conditions]
        found = solve_recurrence(equations if count > 1 else equations[0], typed or None)
        found = found if count > 1 else (found,)
        return found[::-1] if conditions and min(conditions[0][0])[0] else found

    def assert_solves(sequences, conditions):
        places, left, right = linear_system(rows, conditions, count)
        terms = vector(SR, [sequences[j][i] for j, i in places])
        assert all(c.expand().is_trivial_zero() for c in left * terms - right)
        return {name for term in terms for name in term.variables()}

    places, left, right = linear_system(rows, [], count)
    try:
        parameters = assert_solves(solved([]), [])
    except InputError as error:
        assert "determine" in str(error) or left.augment(right).rank() > left.rank()
        return
    early = [c for c, (_, i) in enumerate(places) if i <= LAST - 4]
    assert len(parameters) == left.right_kernel_matrix()[:, early].rank()
    conditions = []
    for _ in parameters:
        j, indices = source.randrange(count), source.sample(range(9), 2)
        conditions.append(({(j, i): source.randint(1, 3) for i in indices}, source.randint(0, 3)))
    _, left, right = linear_system(rows, conditions, count)
    if left.augment(right).rank() > left.rank():
        with pytest.raises(InputError, match="no solution"):
            solved(conditions)
    elif left.right_kernel_matrix()[:, early].rank():
        with pytest.raises(InputError, match="several"):
            solved(conditions)
    else:
        assert not assert_solves(solved(conditions), conditions)


def test_names_of_parameters(host):
    assert str(solve_recurrence(v(n + 2) == v(n))[:3]) == "[v0, v1, v0]"
    assert str(solve_recurrence(u(n + 1) == SR.var("u0") * u(n))[:2]) == "[u0_, u0*u0_]"
    assert str(solve_recurrence(u(n + 1) == u(n), start=-1)[0]) == "u_minus_1"
    ring = QQ["n"]
    L = OreAlgebra(ring, "Sn", host=host)([1 - ring.gen(), ring.gen() - 2])
    assert str(L.solve_recurrence()[:5]) == "[u0, 1/2*u0, 0, u3, 2*u3]"


def test_boundary_values():
    ruin = solve_recurrence(u(n) == p * u(n + 1) + (1 - p) * u(n - 1), [u(0) == 0, u(6) == 1])
    assert ruin[2].subs(p=QQ(1) / 3) == QQ(3) / 63
    assert solve_recurrence(2 * u(n) == u(n - 1) + u(n + 1) + 2, {0: 0, 500: 0}) == n * (500 - n)
    assert solve_recurrence((n - 4) * u(n + 1) == n * u(n), {0: 0, 7: 15})[5] == 1
    assert solve_recurrence(u(n + 1) == 2 * u(n) + pi, u(0) == u(3)) == -pi


def test_a_system_with_known_sequences():
    G = as_sequence(sqrt(2) ** n + a, n)
    equations = [u(n) == v(n - 1) + G(n), v(n + 1) == u(n) - v(n)]
    V, U = solve_recurrence(equations, [v(0) == 1, u(2) == pi], [0, G])
    assert U[2] == pi and U.shift(1) == V + G.shift(1) and V.shift(1) == U - V + G


def test_a_system_whose_right_side_has_no_value_at_a_given_term():
    F = solve_recurrence(u(n + 2) == u(n + 1) + u(n), [0, 1])
    U, V = solve_recurrence([u(n + 1) == F(n), v(n + 1) == u(n) + v(n)], {u(0): 7, v(0): 0})
    assert list(U[:6]) == [7, 0, 1, 1, 2, 3] and V[30] == 7 + sum(F[:29])
    equations = [u(n + 1) == v(n) + 1 / (n - 3), v(n + 1) == u(n)]
    U, V = solve_recurrence(equations, {u(0): 1, v(0): 1, u(4): 9})
    assert U[4] == 9 and V.shift(1) == U
    assert all(U[i + 1] == V[i] + QQ(1) / (i - 3) for i in range(20) if i != 3)
    with pytest.raises(OreExtrasError, match="undefined at n = 3"):
        solve_recurrence(equations, {u(0): 1, v(0): 1, v(4): V[4]})


@pytest.mark.parametrize(
    ("equations", "initial", "words"),
    [
        (u(n + 2) == -u(n), {0: 0, 4: 1}, r"u\(4\) must be 0"),
        (u(n + 2) == -u(n), {0: 0, 4: 0}, "several.*index 1 open"),
        (u(n + 2) == u(n), {10: 1}, "index 0 is not given"),
        (u(n + 2) == u(n), [u(0) == u(1)], "several"),
        (u(n + 1) == u(n), [], "index 0 is not given"),
        ((n - 10**9) * u(n + 2) == u(n), [1], "index 1 is not given"),
        ([u(n + 1) == v(n), v(n + 1) == u(n)], [u(0) == 1], r"several.*v\(0\)"),
        ((n - 4) * u(n + 2) == n * u(n), [0, 1], "index 6 open"),
        (u(n + 1) == n * u(n), {1: 1}, "start=1"),
        (u(n + 1) == u(n), {10**9: 1}, "limit"),
        (u(n + 1) == u(n), [u(a) == 1], "integer"),
        (u(n + 1) == u(n), [u(0) ** 2 == 1], "not linear"),
        ([], [], "empty"),
        ([u(n + 1) == v(n)], [], "does not determine"),
        ([u(n) == 1, u(n + 1) == 2], [], "no solution"),
        ([u(n + 1) == v(n), v(n + 1) == u(n)], [1, 2], "conditions such as"),
        ([u(n + 1) == v(n), v(n + 1) == u(n) * v(n)], [], "not linear"),
        ([u(n + 1) == v(n), (n - 10**9) * v(n + 1) == u(n)], [], "limit"),
    ],
)
def test_bad_problems(equations, initial, words):
    with pytest.raises(OreExtrasError, match=words):
        solve_recurrence(equations, initial)


def test_a_bare_sequence_in_an_equation():
    with pytest.raises(OreExtrasError, match=r"F\(n\)"):
        u(n) + as_sequence(n, n)
