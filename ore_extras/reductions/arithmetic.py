"""
The two rings in which a reduction runs: exact polynomials in ``K[x]``, and recorded ones.

A reduction gets its input as flat polynomials in ``k[x, t, parameters]``. It uses only what Sage's
polynomials and ``Recorded`` ones have in common, which is ``Dense``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol, TypeVar, cast

from ..fields.images import OnTape, with_tape
from ..fields.polynomials import convert, nested_ring, unflatten
from ..modular import BlackBox
from ..modular.tape import Recorded
from ..protocols import Constant, Flat, FlatFraction, FlatRing, NestedRing

_Result = TypeVar("_Result")


class Coefficient(Protocol):
    """A constant of an arithmetic: an element of ``K``, or a scalar of the tape."""

    def __bool__(self) -> bool: ...
    def __neg__(self) -> Coefficient: ...
    def __invert__(self) -> Coefficient: ...
    def __sub__(self, other: Coefficient, /) -> Coefficient: ...
    def __mul__(self, other: Coefficient, /) -> Coefficient: ...
    def __pow__(self, exponent: int, /) -> Coefficient: ...


class Dense(Protocol):
    """A polynomial of an arithmetic."""

    def __bool__(self) -> bool: ...
    def __neg__(self) -> Dense: ...
    def __add__(self, other: Dense | Coefficient | int, /) -> Dense: ...
    def __sub__(self, other: Dense, /) -> Dense: ...
    def __mul__(self, other: Dense | Coefficient | int, /) -> Dense: ...
    def __floordiv__(self, other: Dense, /) -> Dense: ...
    def __mod__(self, other: Dense, /) -> Dense: ...
    def __pow__(self, exponent: int, /) -> Dense: ...
    def __call__(self, inner: Dense, /) -> Dense: ...
    def __getitem__(self, degree: int, /) -> Coefficient: ...
    def degree(self) -> int: ...
    def derivative(self) -> Dense: ...
    def quo_rem(self, other: Dense, /) -> tuple[Dense, Dense]: ...
    def shift(self, degree: int, /) -> Dense: ...
    def list(self) -> Sequence[Coefficient]: ...


class Arithmetic:
    """``polynomial`` takes a number or a list of coefficients, and ``embed`` a flat polynomial."""

    def __init__(
        self, flat: FlatRing, polynomial: Callable[[Any], Any], embed: Callable[[Flat], Any]
    ) -> None:
        self.flat = flat
        self.polynomial: Callable[[int | Sequence[Coefficient | int]], Dense] = polynomial
        self.embed: Callable[[Flat], Dense] = cache(embed)
        self.zero, self.one, self.x = (
            self.polynomial(0),
            self.polynomial(1),
            self.polynomial([0, 1]),
        )

    def inverse_modulo(self, polynomial: Dense, prime: Dense, power: int = 1) -> Dense:
        """The inverse modulo a power of an irreducible polynomial."""
        previous, remainder = prime, polynomial % prime
        earlier, inverse = self.zero, self.one
        while remainder.degree() > 0:
            scale = ~remainder[remainder.degree()]
            remainder, inverse = remainder * scale, inverse * scale
            quotient, rest = previous.quo_rem(remainder)
            previous, remainder = remainder, rest
            earlier, inverse = inverse, earlier - quotient * inverse
        inverse, known = inverse * ~remainder[0], 1
        while known < power:
            known = min(2 * known, power)
            modulus = prime**known
            inverse = (
                inverse * 2 - inverse * ((polynomial % modulus) * inverse % modulus)
            ) % modulus
        return inverse


class Exact(Arithmetic):
    def __init__(self, flat: FlatRing, ring: NestedRing | None = None) -> None:
        ring = ring or nested_ring(flat)
        super().__init__(flat, ring, lambda p: unflatten(p, ring) if p else ring.zero())

    @staticmethod
    def fractions(scalars: Sequence[Coefficient], ring: FlatRing) -> list[FlatFraction]:
        """Scalars in the fraction field of a flat ring."""
        return [ring.fraction_field()(convert(c, ring)) for c in cast(Sequence[Constant], scalars)]


class Recording(Arithmetic):
    """No variables but ``x`` and the inputs of the tape may occur."""

    def __init__(self, flat: FlatRing, image: OnTape) -> None:
        self.tape = image.tape
        super().__init__(flat, self.tape, image.polynomial)

    def compile(self, scalars: list[Coefficient]) -> BlackBox:
        return self.tape.compile(cast(list[Recorded], scalars))


def recorded(
    run: Callable[[Recording], _Result], flat: FlatRing, scalar_ring: FlatRing, data: Sequence[Flat]
) -> _Result:
    """Call ``run`` with a new recording. ``data`` has the flat polynomials of the input."""
    return with_tape(lambda image: run(Recording(flat, image)), scalar_ring, data)
