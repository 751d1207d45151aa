"""The coefficients of an integrand modulo primes."""

import random

import numpy as np

from ...fields.images import Function, black_box
from ...modular import Unlucky
from ...modular.primes import fingerprint, primes


def random_values(functions: list[Function]) -> tuple[int, int, list[int]]:
    """A prime, a value of ``t`` and the values of the functions. They depend on the input alone."""
    ring = functions[0][0].parent()
    program = black_box(functions, ring)
    seed = fingerprint(program)
    generator, stream = random.Random(seed), primes(seed, ring.base_ring())
    while True:
        prime = next(stream)
        point = [*(generator.randrange(1, prime.value) for _ in ring.gens()), *prime.roots[:1]]
        try:
            values = program(prime.value, np.array(point, dtype=float)[:, None])
        except Unlucky:
            continue
        return prime.value, point[0], values[:, 0].astype(int).tolist()
