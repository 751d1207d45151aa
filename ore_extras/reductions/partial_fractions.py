"""Rational functions of ``x`` as a polynomial plus one fraction for each irreducible pole."""

from typing import Any

from ..fields.factored import Factored, shifted
from ..protocols import Flat
from .arithmetic import Arithmetic


class Pole:
    """An irreducible polynomial: ``flat`` exactly, and ``prime`` in the arithmetic."""

    def __init__(self, flat: Flat, prime: Any, number: int) -> None:
        self.flat, self.prime, self.number = flat, prime, number
        self.degree = prime.degree()
        self._powers = [prime**0]

    def power(self, exponent: int) -> Any:
        while len(self._powers) <= exponent:
            self._powers.append(self._powers[-1] * self.prime)
        return self._powers[exponent]


class Parts:
    """``polynomial + sum(a / pole^s for pole, (a, s) in polar.items())``, each fraction proper."""

    def __init__(self, polynomial: Any) -> None:
        self.polynomial = polynomial
        self.polar: dict[Pole, tuple[Any, int]] = {}

    def add(self, numerator: Any, pole: Pole, order: int) -> None:
        quotient, numerator = numerator.quo_rem(pole.power(order))
        self.polynomial += quotient
        if pole in self.polar:
            other, other_order = self.polar.pop(pole)
            top = max(order, other_order)
            numerator = numerator * pole.power(top - order) + other * pole.power(top - other_order)
            order = top
        while numerator:
            lower, digit = numerator.quo_rem(pole.prime)
            if digit:
                self.polar[pole] = numerator, order
                break
            numerator, order = lower, order - 1

    def quotient(self) -> Factored:
        """Over a common denominator."""
        numerator, denominator = self.polynomial, self.polynomial**0
        for pole, (a, order) in self.polar.items():
            numerator = numerator * pole.power(order) + a * denominator
            denominator *= pole.power(order)
        return Factored(numerator, {pole: -order for pole, (_, order) in self.polar.items()})


class PartialFractions:
    """Knows the poles that have come up, and decomposes quotients."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, self.x = arithmetic, arithmetic.flat.gen(0)
        self.poles: list[Pole] = []
        self._by_flat: dict[Any, Pole] = {}
        self._neighbours: dict[tuple[Pole, int], Pole] = {}
        self._cofactors: dict[Any, tuple[Any, list[Any]]] = {}

    def pole(self, flat: Flat) -> Pole:
        if (pole := self._by_flat.get(flat)) is None:
            pole = self._by_flat[flat] = Pole(flat, self.arithmetic.embed(flat), len(self.poles))
            self.poles.append(pole)
        return pole

    def neighbour(self, pole: Pole, steps: int) -> Pole:
        """The pole with ``x + steps`` for ``x``."""
        if (pole, steps) not in self._neighbours:
            self._neighbours[pole, steps] = self.pole(shifted(pole.flat, self.x, steps))
        return self._neighbours[pole, steps]

    def embed(self, function: Factored) -> Factored:
        """With its numerator in the arithmetic, and a ``Pole`` for each factor."""
        numerator, poles = self.arithmetic.embed(function.numerator), {}
        for p, exponent in function.factors.items():
            if exponent > 0:
                numerator *= self.arithmetic.embed(p) ** exponent
            elif p.degree(self.x) > 0:
                poles[self.pole(p)] = exponent
            else:
                numerator *= (~self.arithmetic.embed(p)[0]) ** -exponent
        return Factored(numerator, poles)

    def add(self, parts: Parts, quotient: Factored) -> None:
        numerator, poles = quotient.numerator, quotient.poles()
        if not poles:
            parts.polynomial += numerator
        elif len(poles) == 1:
            ((pole, order),) = poles.items()
            parts.add(numerator, pole, order)
        elif numerator:
            denominator, inverses = self._denominator(poles)
            parts.polynomial += numerator // denominator
            for (pole, order), inverse in zip(poles.items(), inverses):
                modulus = pole.power(order)
                parts.add((numerator % modulus) * inverse % modulus, pole, order)

    def _denominator(self, poles: dict[Pole, int]) -> tuple[Any, list[Any]]:
        """The product, and for each pole the inverse of the other factors."""
        key = tuple(poles.items())
        if key not in self._cofactors:
            product = self.arithmetic.one
            for pole, order in key:
                product *= pole.power(order)
            self._cofactors[key] = (
                product,
                [
                    self.arithmetic.inverse_modulo(product // pole.power(order), pole.prime, order)
                    for pole, order in key
                ],
            )
        return self._cofactors[key]

    def derivative(self, parts: Parts) -> Parts:
        result = Parts(parts.polynomial.derivative())
        for pole, (a, order) in parts.polar.items():
            numerator = a.derivative() * pole.prime - a * pole.prime.derivative() * order
            result.polar[pole] = numerator, order + 1
        return result

    def shift(self, parts: Parts, steps: int) -> Parts:
        moved = self.arithmetic.x + steps
        result = Parts(parts.polynomial(moved))
        for pole, (a, order) in parts.polar.items():
            result.polar[self.neighbour(pole, steps)] = a(moved), order
        return result
