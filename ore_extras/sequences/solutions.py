"""All the sequences that satisfy a recurrence, singular indices included."""

from sage.all import matrix

from ..algebra.binary_splitting import advance
from .recurrence import Recurrence
from .terms import Terms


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
