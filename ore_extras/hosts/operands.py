"""Reads an operator of any host as an equation, and writes results back in its terms."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from math import comb
from typing import Any

from sage.all import AA, QQ, ZZ, PolynomialRing, QQbar, stirling_number2
from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial
from sage.structure.element import Element, Expression

from ..algebra.equation import Equation
from ..algebra.generators import BY_LETTER, Derivation, Generator, Shift
from ..constants.domain import Domain
from ..errors import InputError, InputTypeError, UnsupportedError
from ..expressions.nodes import brief
from ..fields.numbers import embed
from ..fields.polynomials import constant_field, convert, nested_ring, numbers_of, parameter_names
from .algebras import make_operator, polynomial_ring_of
from .sage_host import Algebra

# ore_algebra also has the forward difference F and Euler's derivation T.
_STANDARD = BY_LETTER | {"F": Shift, "T": Derivation}


@dataclass(frozen=True)
class Operand:
    """
    An operator ``L`` as ``equation = multiplier * L``.

    ``others`` are the values that were read with it, in the fraction field of ``equation.ring``.
    ``meanings`` has the constants, such as ``pi``, that some of its parameters stand for.
    """

    equation: Equation
    multiplier: Any
    others: tuple[Any, ...]
    meanings: dict[str, Any]
    host: str
    user_ring: Any

    def other_equation(self) -> Equation:
        """The ``others`` as the coefficients of a second equation."""
        return Equation.of(self.equation.generator, cleared(self.others)[0])

    def write(self, f: Any) -> Any:
        """A constant, polynomial or fraction over the user's constants, where they can hold it."""
        ring = self._output_ring()
        if ring is self.equation.ring:
            return f
        if self.equation.ring.base_ring().has_coerce_map_from(f.parent()):
            return self.write(self.equation.ring(f))[0]
        if isinstance(f, FractionFieldElement):
            return self.write(f.numerator()) / self.write(f.denominator())
        field = ring.base_ring()
        numbers, ours = numbers_of(field), numbers_of(self.equation.ring.base_ring())
        number_map = embed if numbers is QQbar or numbers is AA else None
        if number_map is None and not numbers.is_absolute():
            number_map = ours.structure()[0]
        return ring([field(convert(c, field, number_map)) for c in f.list()])

    def operator(self, equation: Equation) -> Any:
        """An operator in the host of ``L``, and in its algebra where that can hold it."""
        if equation.ring is not self.equation.ring:
            return self._make(equation)
        coefficients = [self.write(c) for c in equation.coefficients]
        if equation.ring is not self.user_ring:
            with suppress(TypeError, ValueError, ArithmeticError, KeyError):
                converted = [convert(c, self.user_ring) for c in coefficients]
                if all(c.parent() is self.user_ring for c in converted):
                    coefficients = converted
        return self._make(Equation.of(equation.generator, tuple(coefficients)))

    def _make(self, equation: Equation) -> Any:
        return make_operator(equation, "sage" if self.host == "sage" else None)

    def _output_ring(self) -> Any:
        ours, users = self.equation.ring, polynomial_ring_of(self.user_ring)
        numbers = users
        while numbers.base_ring() is not numbers and not _is_numbers(numbers):
            numbers = numbers.base_ring()
        our_numbers = numbers_of(ours.base_ring())
        is_relative = isinstance(numbers, NumberField) and not numbers.is_absolute()
        if numbers is AA and our_numbers is not QQ and embed(our_numbers.gen()) not in AA:
            numbers = QQbar
        if numbers is QQbar or numbers is AA or is_relative:
            field = constant_field(numbers, parameter_names(ours.base_ring()))
            return PolynomialRing(field, ours.variable_name())
        return ours


def _is_numbers(ring: Any) -> bool:
    return ring is QQbar or ring is AA or isinstance(ring, NumberField)


def read_operator(
    L: Any, kind: type[Generator] | None = None, others: Iterable[Any] = (), reduced: bool = False
) -> Operand:
    """
    Read a nonzero operator, of this ``kind`` if one is given.

    The ``others`` are numbers, ring elements or formulas that are rational in its variable. They may
    bring constants and parameters of their own, which are ``reduced`` as in a ``Domain``.
    """
    host, letter = _identify(L)
    found = _STANDARD[letter]
    if kind is not None and kind is not found:
        raise InputTypeError(
            f"expected {kind.operator_noun}, but {brief(L)} is {found.operator_noun}"
        )
    user_ring, coefficients, others = L.base_ring(), list(L.list()), list(others)
    ring = _ring_as_it_is(polynomial_ring_of(user_ring))
    if not any(coefficients):
        raise InputError("the operator is zero, so every function is a solution")
    values, meanings = coefficients + others, {}
    if ring is not None and all(_coerces(value, ring.fraction_field()) for value in others):
        target = ring if not others and not user_ring.is_field() else ring.fraction_field()
        values = [target(value) for value in values]
    else:
        domain = Domain(values, [user_ring.variable_name()], [user_ring], reduced)
        ring, meanings = nested_ring(domain.ring), domain.meanings
        values = [domain.read_nested(value, ring) for value in values]
    polynomials, multiplier = cleared(values[: len(coefficients)])
    equation = Equation.of(found, _in_standard_generator(polynomials, letter))
    return Operand(
        equation, multiplier, tuple(values[len(coefficients) :]), meanings, host, user_ring
    )


def is_operator(value: Any) -> bool:
    module = sys.modules.get("ore_algebra.ore_operator")
    return isinstance(value, OrePolynomial) or bool(
        module and isinstance(value, module.OreOperator)
    )


def generator_name(operator: Any) -> str:
    """``"S" + v`` or ``"D" + v`` for the generator of an algebra."""
    letter = _identify(operator)[1]
    if letter not in BY_LETTER or operator != operator.parent().gen():
        raise InputError(
            f"expected a shift or a derivation such as Sn or Dt, not {brief(operator)}"
        )
    return letter + operator.base_ring().variable_name()


def _identify(L: Any) -> tuple[str, str]:
    """The host, and the letter of the generator: S, D, F (difference) or T (Euler)."""
    if not is_operator(L):
        raise InputTypeError(
            f"expected a recurrence or differential operator, not {brief(repr(L))}"
        )
    algebra = L.parent()
    if isinstance(algebra, Algebra):
        return "sage", algebra._generator.letter
    v = algebra.base_ring()(polynomial_ring_of(algebra.base_ring()).gen())
    if algebra.ngens() == 1:
        host = "sage" if isinstance(L, OrePolynomial) else "ore_algebra"
        parameters = [algebra.base_ring()(g) for g in v.parent().base_ring().gens()]
        rules = {"S": [0, v + 1], "D": [1, v], "F": [1, v + 1], "T": [v, v]}
        for letter, rule in rules.items():
            if (algebra.gen() * v).list() == rule and all(
                (algebra.gen() * p).list() == [0, p] for p in parameters
            ):
                return host, letter
    raise UnsupportedError(f"the generator of {algebra} must be the shift or the derivation in {v}")


def _ring_as_it_is(polynomials: Any) -> Any:
    """``K[v]``, if the constants need no more than their fractions; else ``None``."""
    constants = polynomials.base_ring()
    if constants is ZZ:
        return polynomials.change_ring(QQ)
    numbers = constants.base_ring() if isinstance(constants, FractionField_generic) else constants
    if not (numbers is QQ or (isinstance(numbers, NumberField) and numbers.is_absolute())):
        return None
    return polynomials if constants is constant_field(numbers, parameter_names(constants)) else None


def _coerces(value: Any, field: Any) -> bool:
    if type(value) is int:
        return True
    if not isinstance(value, Element) or isinstance(value, Expression):
        return False
    # A fraction field claims a coercion from every number field, so its ring is asked.
    source = value.parent().ring() if isinstance(value, FractionFieldElement) else value.parent()
    return bool(field.ring().has_coerce_map_from(source))


def cleared(values: Sequence[Any]) -> tuple[list[Any], Any]:
    """Elements of ``K[v]`` or ``K(v)`` times their common denominator, and that."""
    if not isinstance(values[0], FractionFieldElement):
        return list(values), values[0].parent().one()
    common = reduce(lambda a, b: a.lcm(b), (value.denominator() for value in values)).monic()
    return [value.numerator() * (common // value.denominator()) for value in values], common


def _in_standard_generator(coefficients: list[Any], letter: str) -> list[Any]:
    if letter in BY_LETTER:
        return coefficients
    v = coefficients[0].parent().gen()

    def weight(power: int, target: int) -> Any:
        if letter == "F":
            return comb(power, target) * (-1) ** (power - target)
        return stirling_number2(power, target) * v**target

    count = len(coefficients)
    return [sum(coefficients[i] * weight(i, j) for i in range(j, count)) for j in range(count)]
