"""The primes of modular computations."""

import hashlib
import pickle
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace

from sage.all import QQ, ZZ, pari

from ..invariants import has_rules
from ..protocols import Field, Flat

# Each prime is 1 modulo this, so it has the roots of unity for transforms of this length.
LONGEST_TRANSFORM = 2**22
_BELOW = 2**50


@has_rules
@dataclass(frozen=True)
class Prime:
    """
    A prime, and the roots modulo it of the polynomial of the number field, if there is one.

    The prime is small enough for the kernels, and the roots are distinct.
    """

    value: int
    roots: tuple[int, ...] = ()

    def _check_rules(self) -> None:
        assert self.value < _BELOW
        assert len({root % self.value for root in self.roots}) == len(self.roots)


def fingerprint(data: object) -> str:
    """A digest of picklable data."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # so that it does not depend on which equal objects are one object
    pickler.dump(data)
    return digest.hexdigest()


def seed_of(data: Iterable[Flat]) -> int:
    """A quick digest of flat polynomials, which is the same in every process."""
    return hash(tuple(q for p in data for c in p.coefficients() for q in c.list()))


def primes(seed: int | str, numbers: Field = QQ) -> Iterator[Prime]:
    """
    Distinct random primes of 50 bits that split completely in the field ``numbers``.

    With a fingerprint of the input as the seed, a run repeats, and yet no input can be built to make
    its own primes unlucky.
    """
    generator, seen = random.Random(seed), set()
    polynomial = None if numbers is QQ else numbers.polynomial().numerator()
    top = _BELOW // LONGEST_TRANSFORM
    while True:
        candidate = generator.randrange(3 * top // 4, top) * LONGEST_TRANSFORM + 1
        if candidate in seen or not ZZ(candidate).is_pseudoprime():  # a proof below 2^64
            continue
        seen.add(candidate)
        if polynomial is None:
            yield Prime(candidate)
            continue
        roots = tuple(map(int, pari(polynomial.list()).Polrev().polrootsmod(candidate).lift()))
        if len(roots) == polynomial.degree():
            yield Prime(candidate, roots)


def root_of_unity(order: int, prime: int) -> int:
    """A primitive one, for an order that is a power of two."""
    base = next(b for b in range(2, prime) if pow(b, prime // 2, prime) != 1)
    return pow(base, (prime - 1) // order, prime)
