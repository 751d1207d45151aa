"""All the sequences that satisfy a recurrence, singular indices included."""

from typing import Any

from sage.all import matrix

from ..algebra.binary_splitting import advance
from ..algebra.generators import Shift
from ..hosts import read_operator
from ..solvers.spaces import SolutionSpace
from .presentation import Presentation
from .recurrence import Recurrence
from .sequence import PRecursiveSequence
from .terms import Terms


def solve_sequences(L: Any) -> SolutionSpace:
    """
    The space of all sequences ``u(0), u(1), ...`` that satisfy the recurrence for every ``n >= 0``.

    Where the leading coefficient vanishes, the recurrence leaves a term free and puts a condition on
    the earlier ones. So the dimension can exceed the order. Denominators in ``L`` are cleared first.
    The basis is in echelon form.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: [u[:6] for u in solve_sequences(Sn^2 - Sn - 1).basis()]
        [[1, 0, 1, 1, 2, 3], [0, 1, 1, 2, 3, 5]]
        sage: [u[:6] for u in solve_sequences((n - 2)*Sn - (n - 1)).basis()]
        [[1, 1/2, 0, 0, 0, 0], [0, 0, 0, 1, 2, 3]]
    """
    operand = read_operator(L, Shift)
    presentation = Presentation.of(operand)
    basis = [
        PRecursiveSequence(u, presentation) for u in sequence_basis(Recurrence(operand.equation, 0))
    ]
    zero = Terms.rational(operand.equation.ring.zero(), operand.equation.ring.one(), 0)
    return SolutionSpace(basis, PRecursiveSequence(zero, presentation))


def sequence_basis(recurrence: Recurrence) -> list[Terms]:
    """A row holds the free terms of one solution, and then its terms from the current index on."""
    equation, field, order = recurrence.equation, recurrence.ring.base_ring(), recurrence.order
    n = recurrence.valid
    indices = list(range(n, n + order))
    rows = [[field(int(i == j)) for j in indices] * 2 for i in indices]
    for singular in recurrence.singular:
        count = len(indices)
        rows = [row[:count] + advance(equation, n, row[count:], singular - n) for row in rows]
        failures = [recurrence.residual(singular, row[count:]) for row in rows]
        if any(failures):
            place = max(i for i, failure in enumerate(failures) if failure)
            pivot, unit = rows.pop(place), failures.pop(place)
            rows = [
                [x - y * f / unit for x, y in zip(row, pivot)] for row, f in zip(rows, failures)
            ]
        rows = [[*row[:count], field.zero(), *[*row[count:], field.zero()][1:]] for row in rows]
        rows.append([field(int(i in (count, count + order))) for i in range(count + order + 1)])
        indices.append(singular + order)
        n = singular + 1
    echelon = matrix(field, [row[: len(indices)] for row in rows]).echelon_form()
    return [
        Terms(recurrence, recurrence.valid, dict(zip(indices, row)).__getitem__) for row in echelon
    ]
