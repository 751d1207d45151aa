"""Algebras in several generators, and their ideals."""

import pickle

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    ZZ,
    Frac,
    QQbar,
    QuadraticField,
    TermOrder,
    arctan,
    bessel_J,
    cosh,
    exp,
    gamma,
    hermite,
    hypergeometric,
    infinity,
    latex,
    log,
    pi,
    sin,
    sqrt,
)

from ore_extras import (
    InputError,
    InputTypeError,
    LimitError,
    OreAlgebra,
    UnsupportedError,
    annihilator,
)
from ore_extras.algebra import modules
from ore_extras.hosts.algebras import ore_algebra_module
from ore_extras.telescoping.ideals import left_ideal

NAMES = ["Sn", "Dx"]
N, X, A, B = map(SR.var, "nxab")
FIELD = QuadraticField(2, "s")
RINGS = [
    *(numbers["n", "x"] for numbers in (ZZ, FIELD, AA, Frac(QQ["a"]))),
    FIELD.extension(FIELD["w"].gen() ** 2 - 3, "r")["n", "x"],
    Frac(QQ["x", "a", "n"]),
    QQ["n"]["x"],
    Frac(Frac(QQ["x"])["n"]),
]


def operators(ring=QQ["n", "x", "a"], host="sage"):
    variables = ring.gens_dict_recursive()
    return *OreAlgebra(ring, *NAMES, host=host).gens(), *(ring(variables[v]) for v in "nx")


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_product_is_composition(ring):
    S, D, n, x = operators(ring)
    P, Q, f = n * S * D + x**2 * D - 1, (n + x) * D**2 + S * n * x, (x - n) ** 3
    assert (P * Q)(f) == P(Q(f)) != Q(P(f))
    assert (S * D)(n * x**2) == 2 * (n + 1) * x
    assert copied(Q) == Q and copied(P).parent() is P.parent()


@pytest.mark.parametrize("host", ["sage", None])
@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_results_lie_in_the_users_algebra(ring, host):
    S, D, n, x = operators(ring, host)
    c = ring(AA(2).sqrt() if ring.base_ring() is AA else ring.base_ring().gen()) + 1
    c = ring(2) if c.denominator() != 1 or ring.ngens() == 1 else c
    J = left_ideal([S - c * x, x * D - n])
    for K in (J, copied(J)):
        assert K == J and K.rank() == 1 and K.operator(S) in J
        assert K.groebner_basis()[0].parent() is S.parent()
        assert K.reduce(S * D + S) == S.parent()(c * (n + 1 + x))


def test_action_on_a_formula():
    S, D, n, x = operators()
    assert ((x * S * D - 1)(X**N) - (X * (N + 1) * X**N - X**N)).expand().is_trivial_zero()
    P, Q, f = S * D**2 - n, (x / (n + x)) * D + S * n, X**N * sin(X)
    assert abs(((P * Q)(f) - P(Q(f))).subs({N: QQ(7) / 3, X: QQ(2) / 5}).n(300)) < 1e-60
    assert SR(Q(1 / (n * x + 1))).subs({N: 2, X: 3}) == Q(1 / (N * X + 1)).subs({N: 2, X: 3})


def test_coercion_and_printing():
    S, D, n, x = operators(QQ["n", "x"])
    shift = OreAlgebra(QQ["n"], "Sn", host="sage").gen()
    assert shift * D == S * D == OreAlgebra(n.parent(), "Dx, Sn", host="sage")("Dx*Sn")
    assert S / n == (1 / (n + 1)) * S and hash(S - S + n) == hash(n)
    assert str((n - x) * S * D**2 - D + 1) == "(n - x)*Sn*Dx^2 - Dx + 1"
    assert latex(left_ideal([S * D**2 - 1])) == r"\left\langle S_{n} D_{x}^{2} - 1 \right\rangle"
    assert str(left_ideal([(n + x + 1) ** 30 * S - D])).endswith("order at most 1 in Sn, Dx")


@pytest.mark.parametrize(
    "order", ["degrevlex", "lex", "invlex", TermOrder("wdeglex", (1, 3))], ids=str
)
def test_bases_annihilate(order):
    f = X**N * exp(X**2) + 2**N * sin(X) / (N + X)
    J = annihilator(f, NAMES)
    algebra, basis = operators()[0].parent(), J.groebner_basis(order)
    assert J.rank() == 3 and left_ideal(basis) == J
    for P in basis:
        value = algebra(P)(f).subs({N: QQ(7) / 3, X: QQ(2) / 5})
        assert abs(value.n(300)) < 1e-60


def test_closure_against_formulas():
    f, g = hermite(N, X), bessel_J(N, A * X)
    J, K = annihilator(f, NAMES), annihilator(g, NAMES[::-1])
    assert J.of_sum(K) == annihilator(f + g, NAMES) == K.of_sum(J)
    assert J.of_product(K) == annihilator(f * g, NAMES) != J.of_sum(K)
    assert J.of_sum(K) <= J and not J <= K
    assert K.operator("Dx") == annihilator(g, "Dx")


def test_contiguous_relations_of_gauss():
    ring = QQ["a", "b", "c", "x"]
    (Sa, Sb, D), (a, b, c, x) = OreAlgebra(ring, "Sa", "Sb", "Dx").gens(), ring.gens()
    T = x * D
    J = left_ideal([T + a - a * Sa, T + b - b * Sb, T * (T + c - 1) - x * (T + a) * (T + b)])
    assert annihilator(hypergeometric([A, B], [SR(c)], X), [D, Sa, Sb]) == J


def test_lauricella_needs_no_whole_basis():
    ring = QQ["x", "y", "z", "w", "a", "b"]
    *variables, a, b = ring.gens()
    derivations = OreAlgebra(ring, "Dx", "Dy", "Dz", "Dw").gens()
    E = [v * D for v, D in zip(variables, derivations)]
    given = [T * (T + b) - v * (sum(E) + a) * (sum(E) + 1) for T, v in zip(E, variables)]
    J = left_ideal(given)
    assert J.rank() == 16 and left_ideal([given[0] + given[1], *given[1:]]) == J
    assert E[0] * given[1] in J and E[0] * given[1] + E[2] not in J
    assert "basis" not in vars(J._ideal)


def test_infinite_rank():
    S, D, n, _ = operators()
    J, K = left_ideal([S - 1]), left_ideal([D - n])
    both = J.of_sum(K)
    assert both.rank() == infinity and both <= J and both <= K and J != K
    assert (D - n) * (D - n - 1) * (S - 1) in both
    assert left_ideal([S * D - D, D * (S * D - D) + S - 1]).operator(S).order() == 1
    with pytest.raises(InputError, match="no operator in Dx"):
        J.operator(D)
    for call in (lambda: J.of_product(K), lambda: J.telescope(S)):
        with pytest.raises(UnsupportedError, match="infinite rank"):
            call()


def test_shifts_are_divided_by_only_for_telescoping():
    S, D, n, _ = operators()
    J = left_ideal([S**2 * (S - n), D])
    assert J.rank() == 3 and S - n not in J and left_ideal([S - n, D]) != J
    module, vector, _ = J._module()
    relations = module.relations(vector, J._generators)
    assert J._of_relations(J._generators, relations, J._constants) == left_ideal([S - n, D])


def test_operators_in_one_generator():
    J = annihilator(bessel_J(N, X), NAMES)
    K = left_ideal([J.operator(name) for name in NAMES])
    assert K <= J
    d = OreAlgebra(QQ["x"], "Dx").gen()
    assert left_ideal([d**2 - 1, d**2 - d]).groebner_basis() == [d - 1]


def test_constants():
    S, D, _, x = operators()

    def of(c):
        return annihilator(exp(c * X), NAMES)

    assert of(log(6)) == of(log(2)).of_product(of(log(3))) != of(log(5))
    assert of(gamma(A + B)) != of(gamma(A - B))
    assert of(sqrt(2)) == left_ideal([S - 1, D - QQbar(2).sqrt()]) != of(-sqrt(2))
    assert D**2 - x.parent()("a") in of(sqrt(A)) and D - x.parent()("a") not in of(sqrt(A))
    both = of(sqrt(A)).of_sum(of(-sqrt(A)))
    assert both == annihilator(cosh(sqrt(A) * X), NAMES) and "Dx^2 - a" in str(both)
    J = annihilator(2 ** (A * N) * exp(pi * X), NAMES)
    assert copied(J) == J == left_ideal(J.groebner_basis())
    with pytest.raises(UnsupportedError, match="cannot decide"):
        assert of(arctan(QQ(1) / 2)).of_product(of(arctan(QQ(1) / 3))) == of(pi / 4)


def algebra_of_plane():
    return OreAlgebra(QQ["x", "y"], "Dx", "Dy", host="sage")


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda J: OreAlgebra(QQ["x", "y"], "Dx", "Dz"), InputError, "Dz"),
        (lambda J: OreAlgebra(QQ["x", "y"], "Dx", "Sx"), InputError, "both act on x"),
        (lambda J: OreAlgebra(QQ["x", "y", "Dy"], "Dx", "Dy"), InputError, "name of a parameter"),
        (lambda J: annihilator(X, []), InputError, "empty"),
        (lambda J: annihilator(X, ["Dx", "Dx"]), InputError, "both act on x"),
        (lambda J: algebra_of_plane().gen() ** QQ((1, 2)), InputError, "whole powers"),
        (lambda J: algebra_of_plane()("Dx + Dy + x + y") ** 1000, LimitError, "terms in a power"),
        (lambda J: algebra_of_plane()([1, 2]), InputTypeError, "dictionary"),
        (lambda J: left_ideal([]), InputTypeError, "list of operators"),
        (lambda J: J.of_sum(annihilator(X, ["Dx", "Dn"])), InputError, "algebras are different"),
        (lambda J: annihilator(X, ["Dx"]) == J, InputError, "algebras are different"),
        (lambda J: annihilator(X, "Sx") in J, InputError, "algebras are different"),
        (lambda J: J.of_product(3), InputTypeError, "expected an ideal"),
        (lambda J: J.operator("Sk"), InputError, "not one of"),
        (lambda J: J.groebner_basis("neglex"), InputError, "global monomial order"),
        (
            lambda J: J.operator("Dx").telescope("Sn", J.groebner_basis()[0]),
            InputTypeError,
            "in Dx",
        ),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call(annihilator(X**N, NAMES))


def test_against_ore_algebra():
    ring = QQ["n", "x"]
    try:
        S, D, n, x = operators(ring, "ore_algebra")
    except UnsupportedError:
        pytest.skip("ore_algebra does not build algebras in several generators here")
    theirs = S.parent().ideal([(1 - x**2) * D + (n + 1) * S - (n + 1) * x, S * D - x * D - n - 1])
    J = left_ideal(theirs)
    assert theirs == J and J.rank() == theirs.vector_space_dimension() == 2
    assert all(P in J for P in theirs.groebner_basis())
    assert not any(P.reduce(theirs.groebner_basis()) for P in J.groebner_basis())
    F, T = ore_algebra_module().OreAlgebra(ring, "Fn", "Tx").gens()
    assert left_ideal([F + 1 - x, T * T - n * T]) == left_ideal([S - x, (x * D - n) * x * D])


def test_elimination_and_interpolation_agree(monkeypatch):
    n, x, a, b = SR.var("n x a b")
    f = (hermite(n, a * x) ** 2 + b**n) * exp(x) + x**n
    eliminated = annihilator(f, ["Sn", "Dx"]).groebner_basis()
    monkeypatch.setattr(modules, "LARGE_ROW_OF_IDEAL", 0)
    assert annihilator(f, ["Sn", "Dx"]).groebner_basis() == eliminated
