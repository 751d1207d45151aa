"""Starts a tape for the rational functions of a flat ring."""

import random
from collections.abc import Callable, Iterable
from itertools import islice
from typing import TypeVar

from ..protocols import Field, Flat
from .interrupts import Unlucky
from .primes import primes, seed_of
from .tape import Tape
from .thresholds import RECORDING_ATTEMPTS

_Result = TypeVar("_Result")


def record(
    run: Callable[[Tape], _Result], variables: int, numbers: Field, data: Iterable[Flat]
) -> _Result:
    """
    Call ``run`` with new tapes until it is not unlucky.

    The inputs of a tape are the variables, and then the generator of ``numbers`` unless that is ``QQ``.
    The flat polynomials in ``data`` seed the choice of primes and points.
    """
    seed = seed_of(data)
    stream, generator = primes(seed, numbers), random.Random(seed)
    for _ in range(RECORDING_ATTEMPTS):
        pair = list(islice(stream, 2))
        points = [
            [*(generator.randrange(1, prime.value) for _ in range(variables)), *prime.roots[:1]]
            for prime in pair
        ]
        try:
            return run(Tape([prime.value for prime in pair], points))
        except Unlucky:
            continue
    raise RuntimeError("no prime is lucky for the recording; please report this as a bug")
