"""
The two rings in which a reduction runs: exact polynomials in ``K[x]``, and recorded ones.

A reduction gets its input as flat polynomials in ``k[x, t, parameters]``. It uses only what Sage's
polynomials and ``Recorded`` ones have in common.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from sage.all import QQ

from ..fields.polynomials import convert, nested_ring, terms_of, unflatten
from ..modular.recording import record

_Result = TypeVar("_Result")


class Arithmetic:
    """``polynomial`` makes a polynomial from a number or from a list of coefficients."""

    def __init__(self, flat: Any, polynomial: Callable[[Any], Any]) -> None:
        self.flat, self.polynomial = flat, polynomial
        self.zero, self.one, self.x = polynomial(0), polynomial(1), polynomial([0, 1])
        self._embedded: dict[Any, Any] = {}

    def embed(self, polynomial: Any) -> Any:
        if (known := self._embedded.get(polynomial)) is None:
            known = self._embedded[polynomial] = self._embed(polynomial)
        return known

    def _embed(self, polynomial: Any) -> Any:
        raise NotImplementedError

    def inverse_modulo(self, polynomial: Any, prime: Any, power: int = 1) -> Any:
        """The inverse modulo a power of an irreducible polynomial."""
        previous, remainder = prime, polynomial % prime
        earlier, inverse = self.zero, self.one
        while remainder.degree() > 0:
            scale = ~remainder[remainder.degree()]
            remainder, inverse = remainder * scale, inverse * scale
            quotient, rest = previous.quo_rem(remainder)
            previous, remainder, earlier, inverse = (
                remainder,
                rest,
                inverse,
                earlier - quotient * inverse,
            )
        inverse, known = inverse * ~remainder[0], 1
        while known < power:
            known = min(2 * known, power)
            modulus = prime**known
            inverse = (
                inverse * 2 - inverse * ((polynomial % modulus) * inverse % modulus)
            ) % modulus
        return inverse


class Exact(Arithmetic):
    def __init__(self, flat: Any, ring: Any = None) -> None:
        self.ring = ring or nested_ring(flat)
        super().__init__(flat, self.ring)

    def _embed(self, polynomial: Any) -> Any:
        return unflatten(polynomial, self.ring) if polynomial else self.zero

    @staticmethod
    def fractions(scalars: Sequence[Any], ring: Any) -> list[Any]:
        """Scalars in the fraction field of a flat ring."""
        return [ring.fraction_field()(convert(scalar, ring)) for scalar in scalars]


class Recording(Arithmetic):
    """The inputs of the tape are the variables of ``scalar_ring``; no others but ``x`` may occur."""

    def __init__(self, flat: Any, scalar_ring: Any, tape: Any) -> None:
        super().__init__(flat, tape)
        self.tape = tape
        self._inputs = dict(zip(scalar_ring.variable_names(), tape.inputs))
        self._monomials: dict[tuple[int, ...], Any] = {}

    def _monomial(self, exponents: tuple[int, ...]) -> Any:
        if (known := self._monomials.get(exponents)) is None:
            known = self.one
            for name, exponent in zip(self.flat.variable_names()[1:], exponents):
                if exponent:
                    known = known * self._inputs[name] ** exponent
            self._monomials[exponents] = known
        return known

    def _embed(self, polynomial: Any) -> Any:
        coefficients = [self.zero] * (1 + polynomial.degrees()[0])
        is_rational = self.flat.base_ring() is QQ
        for exponents, number in terms_of(polynomial):
            scalar = number if is_rational else self.tape(number.list())(self.tape.inputs[-1])
            coefficients[exponents[0]] += self._monomial(exponents[1:]) * scalar
        return self.tape(coefficients)


def recorded(
    run: Callable[[Recording], _Result], flat: Any, scalar_ring: Any, data: Sequence[Any]
) -> _Result:
    """Call ``run`` with a new recording. ``data`` has the flat polynomials of the input."""

    def with_tape(tape: Any) -> _Result:
        return run(Recording(flat, scalar_ring, tape))

    return record(with_tape, scalar_ring.ngens(), flat.base_ring(), data)
