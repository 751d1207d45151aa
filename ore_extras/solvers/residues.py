"""Takes constants modulo a large prime, at random values of the parameters."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from random import Random
from typing import Any, TypeVar

from sage.all import GF, QQ, ZZ, PolynomialRing

from ..fields.extensions import is_quotient
from ..fields.fraction_free import FractionFreeRing
from ..fields.polynomials import numbers_of, parameter_names, terms_of
from ..modular.primes import primes

_Image = TypeVar("_Image")


@lru_cache(maxsize=256)
def _prime_form(seed: str) -> FractionFreeRing:
    ring = PolynomialRing(GF(next(primes(seed)).value, proof=False), "v")
    return FractionFreeRing(ring, ring)


# Sage takes longer over its first such ring than most problems take, so that is made on import.
_prime_form(" 0").shift(_prime_form(" 0").variable)


class Residues:
    """A homomorphism to a prime field from the part of a field of constants that has no pole."""

    def __init__(self, constants: Any, seed: str) -> None:
        self.form = _prime_form(seed)
        self.ring, self.field = self.form.ring, self.form.scalars
        base = constants.base_ring() if is_quotient(constants) else constants
        source, numbers = Random(f"point {seed}"), numbers_of(base)
        self._point = [self.field(source.getrandbits(60)) for _ in parameter_names(base)]
        self._number_root = None if numbers is QQ else self._root(numbers.polynomial())
        self._root_of_modulus = self._root(constants.modulus()) if is_quotient(constants) else None

    def _root(self, polynomial: Any) -> Any:
        roots = self.polynomial(polynomial).roots(multiplicities=False)
        if not roots:
            raise ZeroDivisionError("the field has no place of degree 1 here")
        return min(roots)

    def __call__(self, constant: Any) -> Any:
        """A constant or a scalar. Raises ``ZeroDivisionError`` at a pole."""
        parent = constant.parent()
        if parent is ZZ or parent is QQ:
            return self.field(constant)
        if is_quotient(parent):
            return self.polynomial(constant.lift())(self._root_of_modulus)
        if parameter_names(parent):
            return self(constant.numerator()) / self(constant.denominator())
        if parent.is_field():
            return self.ring(constant.list())(self._number_root)
        return sum((self._term(*term) for term in terms_of(constant)), self.field.zero())

    def _term(self, exponents: tuple[int, ...], number: Any) -> Any:
        value = self(number)
        for coordinate, exponent in zip(reversed(self._point), reversed(exponents)):
            if exponent:
                value *= coordinate**exponent
        return value

    def polynomial(self, polynomial: Any) -> Any:
        """A polynomial of ``K[v]`` or of its integral form."""
        if polynomial.parent().ngens() == 1:
            return self.ring([self(c) for c in polynomial.list()])
        coefficients = [self.field.zero()] * (polynomial.degrees()[0] + 1)
        for exponents, number in terms_of(polynomial):
            coefficients[exponents[0]] += self._term(exponents, number)
        return self.ring(coefficients)


def images(constants: Any, job: Callable[[Residues], _Image], seed: str = "") -> Iterator[_Image]:
    """The results of a job modulo one prime after another, but for those where it divides by 0."""
    for attempt in count():
        try:
            image = job(Residues(constants, f"{seed} {attempt}"))
        except ZeroDivisionError:
            continue
        yield image
