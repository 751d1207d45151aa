"""Integrals of fractions whose denominators are irreducible past degree 2, as sums over the roots."""

from collections.abc import Callable
from typing import NamedTuple

from sage.all import QQ, SR, I, arctan, exp, log, pi

from ...constants.radicals import has_short_roots, polar_roots, root_formulas, square_root
from ...expressions.nodes import multiplicands, names_in, rational_in
from ...fields.numbers import unused_name
from ...protocols import Formula, Nested, NestedFraction
from ...sequences.closed_forms.function_root_sums import function_root_sum
from ...series.estimates import derivative
from ...writing.leaves import expanded, factored, shortest, whole_power
from ...writing.numbers import is_opaque, short_constant
from ...writing.waves import has_imaginary, parts_of
from .by_parts import NoPrimitive
from .letters import Alphabet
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

    def _roots(self) -> tuple[Formula, list[Formula] | None]:
        """A common factor, and the rest of each."""
        prime = self.fraction.denominator().monic()
        coefficients, n = [*map(self.reader.constants.write, prime)], prime.degree()
        if prime.number_of_terms() == 2:
            sign, size = self.alphabet.positive(coefficients[0])
            return _root(size, n), [exp(I * pi * (2 * j + int(sign > 0)) / n) for j in range(n)]
        is_real = not any(map(has_imaginary, coefficients))  # else the roots come in no pairs
        if (roots := polar_roots(prime)) is None and is_real and has_short_roots(coefficients):
            roots = _biquadratic_roots(coefficients, self.alphabet) or root_formulas(coefficients)
        return SR.one(), roots

    def in_short_radicals(self) -> Formula | None:
        """By real logarithms and arctangents, if the roots have short real and imaginary parts."""
        radius, roots = self._roots()
        x, positive, total = self.reader.x, self.alphabet.positive, SR.zero()
        residue = [
            self.reader.constants.write(c) * radius**i for i, c in enumerate(self._residue())
        ]
        for root in roots or ():
            place = parts_of(root)
            if place is None or any(map(is_opaque, place := (_short(place[0]), _short(place[1])))):
                return None
            (u, v), a, b = place, SR.zero(), SR.zero()
            for c in reversed(residue):
                a, b = expanded(a * u - b * v + c), expanded(a * v + b * u)
            a, b = (shortest(part, _short(part)) for part in (a, b))
            if v.is_trivial_zero():
                total += a * log(positive(x - radius * u)[1])
                continue
            # The terms a*angle and b*size of the two roots u + I*v and u - I*v cancel.
            sign, height = positive(radius * v)
            size = log(x**2 - 2 * radius * u * x + radius**2 * _short(u**2 + v**2)) / 2
            total += a * size - sign * b * arctan(_short((x - radius * u) / height))
        return self._at_argument(total) if roots else None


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
