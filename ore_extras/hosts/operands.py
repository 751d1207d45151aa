"""Reads an operator of any host as an equation, and writes results back in its terms."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import comb
from typing import Any

from sage.all import stirling_number2
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial
from sage.structure.element import Element

from ..algebra.equation import Equation
from ..algebra.generators import Derivation, Generator, Shift, require
from ..constants.values import Constants
from ..errors import InputError, InputTypeError, UnsupportedError
from ..expressions.nodes import brief
from ..protocols import Nested, NestedFraction
from .algebras import make_operator
from .coefficients import cleared, polynomial_ring_of, read_coefficients, written, written_equation
from .sage_host import Algebra

# The coefficient of the standard generator's power ``j`` in the power ``i`` of another, given ``v``.
_Weight = Callable[[Element, int, int], Element]


@dataclass(frozen=True)
class Operand:
    """
    An operator ``L`` as ``equation = multiplier * L``.

    ``others`` are the values that were read with it, in the fraction field of ``equation.ring``.
    ``constants`` has the values, such as ``pi``, that some of its parameters stand for.
    """

    equation: Equation
    multiplier: Nested
    others: tuple[NestedFraction, ...]
    constants: Constants
    host: str
    user_ring: Any

    def write(self, f: Any) -> Any:
        """A constant, polynomial or fraction over the user's constants, where they can hold it."""
        return written(f, self.equation.ring, self.user_ring)

    def operator(self, equation: Equation) -> Any:
        """An operator in the host of ``L``, and in its algebra where that can hold it."""
        if equation.ring is self.equation.ring:
            equation = written_equation(equation, self.user_ring)
        return make_operator(equation, "sage" if self.host == "sage" else None)


def read_operator(
    L: Any, kind: type[Generator] | None = None, others: Iterable[Any] = (), reduced: bool = False
) -> Operand:
    """
    Read a nonzero operator, of this ``kind`` if one is given.

    The ``others`` are numbers, ring elements or formulas that are rational in its variable. They may
    bring constants and parameters of their own, which are ``reduced`` as in a ``Domain``.
    """
    host, generator, weight = _identify(L)
    if kind is not None:
        try:
            require(generator, kind)
        except UnsupportedError:  # The operator is printed only here, since it may be huge.
            raise InputTypeError(
                f"expected {kind.operator_noun}, but {brief(L)} is {generator.operator_noun}"
            ) from None
    user_ring = L.base_ring()
    if not any(L.list()):
        raise InputError("the operator is zero, so every function is a solution")
    own, values, constants = read_coefficients(user_ring, list(L.list()), list(others), reduced)
    own, multiplier = cleared(own)
    if weight:
        v, count = own[0].parent().gen(), len(own)
        own = [sum(own[i] * weight(v, i, j) for i in range(j, count)) for j in range(count)]
    return Operand(
        Equation.of(generator, own), multiplier, tuple(values), constants, host, user_ring
    )


def is_operator(value: Any) -> bool:
    module = sys.modules.get("ore_algebra.ore_operator")
    return isinstance(value, OrePolynomial) or bool(
        module and isinstance(value, module.OreOperator)
    )


def generator_name(operator: Any) -> str:
    """``"S" + v`` or ``"D" + v`` for the generator of an algebra."""
    _, generator, weight = _identify(operator)
    if weight or operator != operator.parent().gen():
        raise InputError(
            f"expected a shift or a derivation such as Sn or Dt, not {brief(operator)}"
        )
    return str(generator)


def _identify(L: Any) -> tuple[str, Generator, _Weight | None]:
    """The host, the standard generator, and the way to it if that of ``L`` is another."""
    if not is_operator(L):
        raise InputTypeError(
            f"expected a recurrence or differential operator, not {brief(repr(L))}"
        )
    algebra = L.parent()
    if isinstance(algebra, Algebra):
        return "sage", algebra._generator, None
    v = algebra.base_ring()(polynomial_ring_of(algebra.base_ring()).gen())
    if algebra.ngens() == 1:
        host = "sage" if isinstance(L, OrePolynomial) else "ore_algebra"
        parameters = [algebra.base_ring()(g) for g in v.parent().base_ring().gens()]
        # ore_algebra also has the forward difference and Euler's derivation.
        rules: list[tuple[list[Element], type[Generator], _Weight | None]] = [
            ([0, v + 1], Shift, None),
            ([1, v], Derivation, None),
            ([1, v + 1], Shift, lambda _, i, j: comb(i, j) * (-1) ** (i - j)),
            ([v, v], Derivation, lambda x, i, j: stirling_number2(i, j) * x**j),
        ]
        for rule, kind, weight in rules:
            if (algebra.gen() * v).list() == rule and all(
                (algebra.gen() * p).list() == [0, p] for p in parameters
            ):
                return host, kind.on(algebra.base_ring()), weight
    raise UnsupportedError(f"the generator of {algebra} must be the shift or the derivation in {v}")
