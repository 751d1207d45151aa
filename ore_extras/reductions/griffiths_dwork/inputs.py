"""The coefficients of an integrand modulo primes."""

import random
from typing import Any

import numpy as np
from sage.all import QQ

from ...fields.polynomials import terms_of
from ...modular import Unlucky
from ...modular.primes import fingerprint, primes
from ...modular.recording import record

# A numerator and a denominator, in one flat ring.
Function = tuple[Any, Any]


def program_for(functions: list[Function], ring: Any) -> Any:
    """The black box of these functions."""
    numbers = ring.base_ring()

    def run(tape: Any) -> Any:
        known: dict[Any, Any] = {}

        def value(polynomial: Any) -> Any:
            if polynomial not in known:
                total = tape(0)
                for exponents, number in terms_of(polynomial):
                    term = tape(number) if numbers is QQ else tape(number.list())(tape.inputs[-1])
                    for variable, exponent in zip(tape.inputs, exponents):
                        term = term * variable ** int(exponent) if exponent else term
                    total += term
                known[polynomial] = total
            return known[polynomial]

        if not all(value(denominator) for _, denominator in functions):
            raise Unlucky
        return tape.compile([value(top) * ~value(bottom) for top, bottom in functions])

    return record(run, ring.ngens(), numbers, [p for pair in functions for p in pair])


def random_values(functions: list[Function]) -> tuple[int, int, list[int]]:
    """A prime, a value of ``t`` and the values of the functions. They depend on the input alone."""
    ring = functions[0][0].parent()
    program = program_for(functions, ring)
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
