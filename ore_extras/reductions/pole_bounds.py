"""
How much worse than its image under a differential system a vector can be at a singular point.

This is the EG-elimination of [Abr1999]_ on the recurrence of the local expansion. It runs modulo a prime
with random values of the parameters. Unlucky ones could only make a telescoper's order too large.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sage.all import ZZ, gcd

from ..fields.images import Residues, images
from ..fields.polynomials import nested_ring
from ..limits import check_limit, limits
from ..modular.primes import seed_of
from ..protocols import Constant, Flat, Nested
from .thresholds import SMALL_RESIDUE

# The sparse matrix of flat polynomials in ``x``.
Matrix = dict[tuple[int, int], Flat]


class Bound(NamedTuple):
    """If ``M(g)`` has a pole of order ``u``, that of ``g`` is at most ``max(least, u + excess)``."""

    least: int
    excess: int

    def __call__(self, order: int) -> int:
        return max(self.least, order + self.excess)


def specializations(leading: Flat, matrix: Matrix, others: list[Flat]) -> Iterator[Residues]:
    """
    Maps to the polynomials in ``x`` modulo a prime that keep the degrees of all these flat ones.

    The primes depend on the system alone, since Sage takes a millisecond to make each new ring.
    """
    system = [leading, *matrix.values()]

    def job(residues: Residues) -> Residues:
        if any(residues.polynomial(p).degree() != p.degrees()[0] for p in (*system, *others)):
            raise ZeroDivisionError("a leading coefficient vanishes")
        return residues

    return images(nested_ring(leading.parent()).base_ring(), job, str(seed_of(system)))


def pole_bound(size: int, leading: Flat, matrix: Matrix, pole: Flat | None) -> Bound:
    """
    For ``M(g) = leading * g' + g * matrix``, at the roots of the flat polynomial ``pole``.

    At infinity, where ``pole`` is ``None``, the order of the pole is the degree.
    """
    found = []
    for residues in specializations(leading, matrix, [] if pole is None else [pole]):
        specialize = residues.polynomial
        roots = [None] if pole is None else specialize(pole).roots(multiplicities=False)
        if roots:
            entries = {place: specialize(entry) for place, entry in matrix.items()}
            found.append(_eliminate(*_recurrence(size, specialize(leading), entries, roots[0])))
            # A large residue may look small by chance, but not twice.
            if found[-1].least <= limits.dispersion or len(found) == 2:
                break
    check_limit("dispersion", min(found).least, "an integer exponent at a singular point")
    return min(found)


# The terms (lag, row) -> c(j) of the equation sum(c(j) * g[row][j - lag]) = right side.
_Equation = dict[tuple[int, int], Nested]


def _recurrence(
    size: int, leading: Nested, matrix: dict[tuple[int, int], Nested], root: Constant | None
) -> tuple[list[_Equation], int]:
    """The equations for the local coefficients, and the gain in valuation that the lag 0 stands for."""
    j = leading.parent().gen()

    def expansion(polynomial: Nested) -> list[tuple[int, Constant]]:
        if root is None:
            return [(-e, c) for e, c in enumerate(polynomial.list()) if c]
        return [(e, c) for e, c in enumerate(polynomial(j + root).list()) if c]

    side = -1 if root is None else 1
    terms = [(i, i, e - side, c * side * j) for e, c in expansion(leading) for i in range(size)]
    terms += [(*place, e, c * j**0) for place, entry in matrix.items() for e, c in expansion(entry)]
    gain, equations = min(term[2] for term in terms), [_Equation() for _ in range(size)]
    for row, column, exponent, coefficient in terms:
        lag = exponent - gain
        equations[column][lag, row] = equations[column].get((lag, row), 0) + coefficient(j - lag)
    return equations, gain


def _eliminate(equations: list[_Equation], gain: int) -> Bound:
    """Combine and shift the equations until their terms of lag 0 form a triangle."""
    triangle: dict[int, tuple[_Equation, int]] = {}
    contents = []
    for equation in equations:
        delay = 0
        while True:
            lag, row = min(key for key, c in equation.items() if c)
            if lag:
                j = equation[lag, row].parent().gen()
                equation = {(other - lag, r): c(j + lag) for (other, r), c in equation.items() if c}
                delay += lag
            if row not in triangle:
                triangle[row] = equation, delay
                break
            other, other_delay = triangle[row]
            common = equation[0, row].gcd(other[0, row])
            ours, theirs = other[0, row] // common, equation[0, row] // common
            equation = {
                key: ours * equation.get(key, 0) - theirs * other.get(key, 0)
                for key in equation | other
            }
            delay = max(delay, other_delay)
            # After this division the equation may fail at the roots of the content.
            contents.append(gcd(list(equation.values())))
            equation = {key: c // contents[-1] for key, c in equation.items() if c}
    pivots = [equation[0, row] for row, (equation, _) in triangle.items()]
    delay = max(delay for _, delay in triangle.values())
    factors = dict.fromkeys(p.monic() for p in pivots + contents if p.degree() > 0)
    orders = [int(ZZ(delay - root)) for p in factors for root in p.roots(multiplicities=False)]
    return Bound(max((order for order in orders if order < SMALL_RESIDUE), default=0), gain + delay)
