"""Integrals of fractions whose denominators are irreducible past degree 2, as sums over the roots."""

from collections.abc import Callable
from typing import NamedTuple

from sage.all import QQ, SR, I, arctan, exp, log, pi

from ...constants.radicals import has_short_roots, polar_roots, root_formulas
from ...expressions.nodes import multiplicands, names_in, rational_in
from ...fields.numbers import unused_name
from ...protocols import Formula, Nested, NestedFraction
from ...sequences.closed_forms.function_root_sums import function_root_sum
from ...series.estimates import derivative
from ...writing.leaves import expanded, factored, shortest, whole_power
from ...writing.numbers import is_opaque, short_constant
from ...writing.waves import parts_of
from .by_parts import NoPrimitive
from .letters import Alphabet, square_root
from .reader import Reader


class RootPart(NamedTuple):
    """A ``scale`` times the integral of the ``fraction``, at an ``argument``."""

    fraction: NestedFraction
    reader: Reader
    alphabet: Alphabet
    argument: Formula
    scale: Formula

    def _at_argument(self, formula: Formula) -> Formula:
        return self.scale * formula.subs({self.reader.x: self.argument})

    def slope(self, x: Formula) -> Formula:
        return self._at_argument(self.reader.constants.write(self.fraction)) * derivative(
            self.argument, x
        )

    def _residue(self) -> Nested:
        prime = self.fraction.denominator()
        return self.fraction.numerator() * prime.derivative().inverse_mod(prime) % prime

    def held(self, kernel: Callable[[Formula, Formula], Formula]) -> Formula:
        """The ``root_sum`` of the residue times a kernel, which takes the root and the argument."""
        fraction, x, write = self.fraction, self.reader.x, self.reader.constants.write
        prime = fraction.denominator().monic()
        if any(rational_in(write(c)) is None for c in prime):
            raise NoPrimitive
        taken = names_in(write(fraction)) | names_in(kernel(SR(I), self.argument))
        z = SR.symbol(unused_name("z", taken))
        forms = fraction.numerator() / fraction.denominator().derivative(), self._residue()
        residue = shortest(*(self.reader.write_fraction(form).subs({x: z}) for form in forms))
        summand = residue * kernel(z, self.argument)
        return self.scale * function_root_sum(summand, z, write(prime).subs({x: z}))

    def _roots(self) -> list[Formula] | None:
        prime = self.fraction.denominator().monic()
        coefficients, n = [*map(self.reader.constants.write, prime)], prime.degree()
        if prime.number_of_terms() == 2:
            sign, size = self.alphabet.positive(coefficients[0])
            return [_root(size, n) * exp(I * pi * (2 * j + int(sign > 0)) / n) for j in range(n)]
        if (roots := polar_roots(prime)) is None and has_short_roots(coefficients):
            return _biquadratic_roots(coefficients, self.alphabet) or root_formulas(coefficients)
        return roots

    def in_short_radicals(self) -> Formula | None:
        """By real logarithms and arctangents, if the roots have short real and imaginary parts."""
        if (roots := self._roots()) is None:
            return None
        x, positive, total = self.reader.x, self.alphabet.positive, SR.zero()
        residue = [*map(self.reader.constants.write, self._residue())]
        for root in roots:
            value = SR.zero().add(*(c * root**i for i, c in enumerate(residue)))
            place, weight = parts_of(root), parts_of(expanded(value))
            if place is None or weight is None:
                return None
            u, v, a, b = parts = [*map(_short, (*place, *weight))]
            if any(map(is_opaque, parts)):
                return None
            if v.is_trivial_zero():
                total += (a + I * b) * log(positive(x - u)[1])
                continue
            # The imaginary terms of conjugate roots cancel.
            (sign, v), size = positive(v), log(x**2 - 2 * u * x + _short(u**2 + v**2)) / 2
            angle = sign * arctan(_short((x - u) / v))
            total += sum(
                (expanded(c * f) for c in (a, I * b) for f in (size, I * angle)), SR.zero()
            )
        return self._at_argument(total)


def _root(formula: Formula, degree: int) -> Formula:
    """Any one."""
    powers = map(whole_power, multiplicands(factored(formula)))
    return SR.one().mul(*(base ** QQ((e, degree)) for base, e in powers))


def _biquadratic_roots(coefficients: list[Formula], alphabet: Alphabet) -> list[Formula] | None:
    """Where their squares are not real."""
    c, _, b, *rest = coefficients
    if len(rest) != 2 or not alphabet.is_negative(b**2 - 4 * c):
        return None
    size = alphabet.positive(square_root(c))[1]
    u, v = (square_root(2 * size - sign * b) / 2 for sign in (1, -1))
    return [e * u + f * I * v for e in (1, -1) for f in (1, -1)]


def _short(formula: Formula) -> Formula:
    if formula.variables():
        return shortest(formula, expanded(formula), factored(expanded(formula)))
    return short_constant(expanded(formula))
