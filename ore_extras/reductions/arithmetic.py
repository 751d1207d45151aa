"""
The two rings in which a reduction runs: exact polynomials in ``K[x]``, and recorded ones.

A reduction gets its input as flat polynomials in ``k[x, t, parameters]``. It uses only what Sage's
polynomials and ``Recorded`` ones have in common.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

from ..fields.images import OnTape, with_tape
from ..fields.polynomials import convert, nested_ring, unflatten
from ..protocols import Flat, FlatFraction, FlatRing

_Result = TypeVar("_Result")


class Arithmetic:
    """``polynomial`` takes a number or a list of coefficients, and ``embed`` a flat polynomial."""

    def __init__(
        self, flat: FlatRing, polynomial: Callable[[Any], Any], embed: Callable[[Any], Any]
    ) -> None:
        self.flat, self.polynomial, self.embed = flat, polynomial, cache(embed)
        self.zero, self.one, self.x = polynomial(0), polynomial(1), polynomial([0, 1])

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
    def __init__(self, flat: FlatRing, ring: Any = None) -> None:
        self.ring = ring = ring or nested_ring(flat)
        super().__init__(flat, ring, lambda p: unflatten(p, ring) if p else ring.zero())

    @staticmethod
    def fractions(scalars: Sequence[Any], ring: FlatRing) -> list[FlatFraction]:
        """Scalars in the fraction field of a flat ring."""
        return [ring.fraction_field()(convert(scalar, ring)) for scalar in scalars]


class Recording(Arithmetic):
    """No variables but ``x`` and the inputs of the tape may occur."""

    def __init__(self, flat: FlatRing, image: OnTape) -> None:
        self.tape = image.tape
        super().__init__(flat, self.tape, image.polynomial)


def recorded(
    run: Callable[[Recording], _Result], flat: FlatRing, scalar_ring: FlatRing, data: Sequence[Flat]
) -> _Result:
    """Call ``run`` with a new recording. ``data`` has the flat polynomials of the input."""
    return with_tape(lambda image: run(Recording(flat, image)), scalar_ring, data)
