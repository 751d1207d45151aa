from fractions import Fraction

import pytest
from gmpy2 import mpq, mpz
from sage.all import (
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    LaurentPolynomialRing,
    NumberField,
    OrePolynomialRing,
    QQbar,
    QuadraticField,
    dumps,
    latex,
    loads,
    pi,
    sin,
    sqrt,
)

from ore_extras import InputError, OreAlgebra, OreExtrasError, UnsupportedError
from ore_extras.hosts import read_operator

ROOT_TWO = QuadraticField(2, "s")
CONSTANTS = [ZZ, QQ, ROOT_TWO, QQ["a"], QQ["a,b"].fraction_field(), ZZ["a"]["b"], ROOT_TWO["a"]]


@pytest.mark.parametrize("constants", CONSTANTS, ids=str)
@pytest.mark.parametrize("kind", "SD")
def test_products_act_as_compositions(host, constants, kind):
    ring = constants["v"]
    v, c, d = ring.gen(), constants.gen(), OreAlgebra(ring, kind + "v", host=host).gen()
    first, second, f = (v + c) * d**2 - 3, v * d + c * v**2, v**3 + c
    assert (first * second)(f) == first(second(f))
    assert (first * second).adjoint() == second.adjoint() * first.adjoint()
    quotient, remainder = first.quo_rem(second)
    assert quotient * second + remainder == first and remainder.order() < 1
    operand = read_operator(first)
    assert operand.operator(operand.equation) == first
    assert operand.operator(operand.equation).parent() is first.parent()


@pytest.mark.parametrize("kind", "SD")
def test_closure_properties(host, kind):
    v = QQ["v"].gen()
    d = OreAlgebra(v.parent(), kind + "v", host=host).gen()
    first, second, common = v * d - 2, d**2 + v, (v + 1) * d + 3
    multiple = first.lclm(second)
    assert multiple.order() == 3 and not multiple % first and not multiple % second
    divisor = (first * common).gcrd(second * common)
    assert divisor.order() == 1 and not divisor % common
    step = (lambda f: f(v + 1)) if kind == "S" else (lambda f: f.derivative())
    f, g = v**2 + 1, v + 5
    assert (f * d - step(f)).symmetric_product(g * d - step(g))(f * g) == 0


def test_hosts_agree(host):
    n = QQ["n"].gen()
    shift = OreAlgebra(n.parent(), "Sn", host=host).gen()
    assert ((n + 5) * shift**2 - n * shift + 1).adjoint().list() == [1, n + 1, 3 - n]
    assert (shift - 1 / n).list() == [-1 / n, 1]
    assert str((n + 1) * shift**2 - 2 * shift - n + 1) == "(n + 1)*Sn^2 - 2*Sn - n + 1"


def test_sage_host():
    x = QQbar["x"].gen()
    d = OreAlgebra(x.parent(), "Dx").gen()
    operator = (x + QQbar(2).sqrt()) * d - 1
    operand = read_operator(operator)
    assert operand.operator(operand.equation) == operator == loads(dumps(operator))
    d = OreAlgebra(ZZ["x"], "Dx", host="sage").gen()
    assert (d**2 + 1)(sin(SR.var("x"))).is_trivial_zero()
    assert latex(d**2 - d.base_ring().gen() * d) == "D_{x}^{2} - x D_{x}"
    assert (d / 2).list() == [0, QQ(1) / 2]
    assert d.parent()("Dx*x") == d * d.base_ring().gen()
    assert d(QQ[["x"]]([1, 1, 1], 3)) == QQ[["x"]]([1, 2], 2)


def test_relative_number_field():
    field = NumberField([QQ["y"]([-2, 0, 1]), QQ["y"]([-3, 0, 1])], "p,q")
    n = field["n"].gen()
    operator = OreAlgebra(n.parent(), "Sn", host="sage").gen() * (n + sum(field.gens())) - 1
    operand = read_operator(operator)
    assert operand.operator(operand.equation) == operator


def test_right_sides_bring_their_own_constants(host):
    shift = OreAlgebra(QQ["n"], "Sn", host=host).gen()
    n, a = SR.var("n a")
    operand = read_operator(shift - 1, others=[sqrt(2) * a / (n + pi), 3])
    assert str(operand.others[0].parent().base_ring().gens()) == "(a, pi)"
    assert operand.others[1] == 3


def test_other_generators():
    x = QQ["x"].gen()
    euler = OrePolynomialRing(x.parent(), x * x.parent().derivation(), "T").gen()
    assert read_operator(euler**2 - 1).equation.coefficients == (-1, x, x**2)


def test_a_generator_that_moves_an_inner_parameter_is_no_shift():
    inner = QQ["a"]
    outer, a = inner["b"], inner.gen()
    ring = outer["n"]
    moved = outer.hom([outer.gen()], base_map=inner.hom([a + 1], codomain=outer), codomain=outer)
    sigma = ring.hom([ring.gen() + 1], base_map=ring.coerce_map_from(outer) * moved, codomain=ring)
    with pytest.raises(UnsupportedError, match="must be the shift"):
        read_operator(OrePolynomialRing(ring, sigma, "Sn").gen() - a)


@pytest.mark.parametrize(
    "ring, name, word",
    [(RR["n"], "Sn", "exact"), (GF(7)["n"], "Sn", "characteristic"), (QQ["n"], "Sx", "Sn"),
     (QQ["n,k"], "Sn", "one variable"), (QQ, "Sn", "one variable")],
)  # fmt: skip
def test_bad_algebras(host, ring, name, word):
    with pytest.raises(OreExtrasError, match=word):
        OreAlgebra(ring, name, host=host)


def test_zero_operator(host):
    with pytest.raises(InputError, match="zero"):
        read_operator(OreAlgebra(QQ["n"], "Sn", host=host).zero())


@pytest.mark.parametrize("number", [mpz(2), mpq(2, 3), Fraction(2, 3)], ids=repr)
def test_arithmetic_with_foreign_numbers(number):
    algebra, c = OreAlgebra(QQ["n"], "Sn", host="sage"), QQ(str(number))
    Sn = algebra.gen()
    found = [Sn + number, number + Sn, Sn - number, number - Sn, Sn * number, number * Sn]
    assert [L.list() for L in found] == [[c, 1], [c, 1], [-c, 1], [c, -1], [0, c], [0, c]]
    assert all(L.parent() is algebra for L in found)


def test_arithmetic_with_formulas_is_refused():
    Sn, n = OreAlgebra(QQ["n"], "Sn", host="sage").gen(), SR.var("n")
    for formula in (n, n.function(n)):
        with pytest.raises(OreExtrasError, match="is a symbolic expression"):
            Sn * formula
        with pytest.raises(TypeError):
            formula * Sn


def test_shifts_of_nested_and_laurent_polynomials():
    n, y = QQ["n"].gen(), QQ["n"]["y"].gen()
    Sn = OreAlgebra(n.parent(), "Sn", host="sage").gen()
    assert Sn(n * y**2 + n**2) == (n + 1) * y**2 + (n + 1) ** 2
    assert Sn(n / (y + n)) == (n + 1) / (y + n + 1)
    assert Sn(LaurentPolynomialRing(QQ, "n").gen() ** -1) == 1 / (n + 1)
