"""
Relations between the values of gamma at rational numbers between 0 and 1.

Their logarithms satisfy the linear equations of Euler's reflection formula and of Gauss's
multiplication formula. Rohrlich's conjecture says that there are no other relations.
"""

from collections.abc import Collection
from functools import lru_cache

from sage.all import QQ, SR, ZZ, gamma, lcm, matrix, pi, prod, sin, vector
from sage.structure.element import Matrix

from ..protocols import Formula, Integer, Rational
from .thresholds import LARGEST_GAMMA_DENOMINATOR

# A product, by the exponents of pi, under 1; of primes; and of ``sin(pi*z)``, under ``z < 1``.
_Exact = Rational | int
_Product = dict[_Exact, _Exact]


@lru_cache(maxsize=16)
def _relations(size: int) -> tuple[Matrix, list[_Product]]:
    """Rows of exponents for the ``gamma(j/size)``, and for each the value of that product."""
    rows, values, half = [], [], QQ((1, 2))

    def add(exponents: list[tuple[Rational, int]], *factors: tuple[_Exact, _Exact]) -> None:
        row, value = [0] * size, _Product()
        for z, e in exponents:
            row[ZZ(z * size) % size] += e
        for base, power in factors:
            value[base] = value.get(base, 0) + power
        rows.append([0, *row[1:]])
        values.append(value)

    for p in ZZ(size).prime_divisors():
        for z in (QQ((j, size)) for j in range(1, size // p + 1)):
            parts = [(z + QQ((j, p)), 1) for j in range(p)]
            add([*parts, (p * z, -1)], (1, (p - 1) / 2), (2, (p - 1) / 2), (p, half - p * z))
    for z in sorted((QQ((j, size)) for j in range(1, (size + 1) // 2)), key=_simplicity):
        add([(z, 1), (1 - z, 1)], (1, 1), (z, -1))
    everything = matrix(QQ, rows)
    kept = everything.pivot_rows()
    return everything.matrix_from_rows(kept), [values[i] for i in kept]


def _simplicity(z: Rational) -> tuple[Integer, Integer]:
    return z.denominator(), z.numerator()


def _system(arguments: list[Rational]) -> tuple[Matrix, list[_Product]] | None:
    """The relations, and then a row for each argument; ``None`` if they are too many."""
    size = int(lcm([2, *(z.denominator() for z in arguments)]))
    if size > LARGEST_GAMMA_DENOMINATOR:
        return None
    relations, values = _relations(size)
    units = [[int(j == z * size) for j in range(size)] for z in arguments]
    return relations.stack(matrix(QQ, units)), values


def are_dependent(arguments: Collection[Rational]) -> bool:
    """Whether the gamma values at these distinct numbers may be related to each other or to pi."""
    if len(arguments) < 2:
        return False
    found = _system(list(arguments))
    return found is None or found[0].rank() < found[0].nrows()


def by_simpler_values(arguments: Collection[Rational]) -> dict[Rational, Formula]:
    """A formula for each gamma value that follows from those of smaller denominators among these."""
    ordered = sorted(arguments, key=_simplicity)
    if len(ordered) < 2 or (found := _system(ordered)) is None:
        return {}
    (system, values), formulas = found, {}
    kept = system.pivot_rows()
    basis = system.matrix_from_rows(kept)
    for i, z in enumerate(ordered, len(values)):
        if i not in kept:
            weights, exponents = basis.solve_left(vector(system[i])), _Product()
            for weight, value in zip(weights, values):
                for base, e in value.items():
                    exponents[base] = exponents.get(base, 0) + weight * e
            gammas = zip(kept[len(values) :], weights[len(values) :])
            formulas[z] = prod(
                (_factor(base) ** e for base, e in exponents.items() if e),
                prod((gamma(ordered[j - len(values)]) ** e for j, e in gammas if e), SR.one()),
            )
    return formulas


def _factor(base: _Exact) -> Formula:
    return SR(pi if base == 1 else sin(pi * base) if base < 1 else base)
