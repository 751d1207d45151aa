"""Solves a banded system from the highest unknown down, in one step for each, without fractions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..equations.integral import Integral
from ..equations.relations import relations

Table = list[list[Any]]


@dataclass
class _Column:
    """The unknowns that follow from one free choice, and the rows that they fail, times ``scale``."""

    unknowns: list[Any]
    scale: Any
    failures: dict[int, Any]


def solve_banded(
    form: Integral, table: Table, top: int, rights: Sequence[list[Any]], first_row: int = 0
) -> list[tuple[list[Any], list[Any]]]:
    """
    A basis of the scalars ``(y, c)`` for which the system takes ``y`` to ``sum(c[j] * rights[j])``.

    The unknown ``k`` enters the row ``k + top - i`` with the weight ``table[i][k]``. Rows before
    ``first_row`` do not count. The solutions with ``c = 0`` come first, by increasing length.
    """
    zero, size = form.scalars.zero(), len(table[0])
    floor = first_row - top
    free = [k for k, leading in enumerate(table[0]) if k < floor or not leading]
    columns = [_descend(form, table, top, floor, k, []) for k in free]
    columns += [_descend(form, table, top, floor, None, right) for right in rights]
    rows = sorted({k for column in columns for k in column.failures}, reverse=True)
    vectors = ([form.ring(column.failures.get(k, zero)) for k in rows] for column in columns)
    solutions = []
    for relation in relations(form, vectors):
        weights = [form.coefficient(c, 0) for c in relation] + [zero] * (
            len(columns) - len(relation)
        )
        (weight, column), *others = [pair for pair in zip(weights, columns) if pair[0]]
        unknowns = column.unknowns if weight == 1 else [weight * y for y in column.unknowns]
        for weight, column in others:
            unknowns = [total + weight * y for total, y in zip(unknowns, column.unknowns)]
        constants = [weight * column.scale for weight, column in zip(weights, columns)]
        length = next((k + 1 for k in reversed(range(size)) if unknowns[k]), 0)
        solutions.append((unknowns[:length], constants[len(free) :]))
    return solutions


def _descend(
    form: Integral, table: Table, top: int, floor: int, seed: int | None, right: list[Any]
) -> _Column:
    zero, scale, quotient = form.scalars.zero(), form.scalars.one(), form.quotient
    size, width, leads = len(table[0]), len(table) - 1, table[0]
    active = [(i, row) for i, row in enumerate(table) if i and any(row)]
    reach = len(right) - top
    # The zeros at the end also serve the negative indices.
    y = [zero] * (max(size, reach) + width + max(-floor, 0))
    if seed is not None:
        y[seed] = scale
    factors, failures = {}, {}
    for k in range((reach if seed is None else seed) - 1, floor - 1, -1):
        total = right[k + top] * scale if right and k >= -top else zero
        for i, row in active:
            if value := y[k + i]:
                total -= row[k + i] * value
        if not total:
            continue
        if k < 0 or k >= size or not leads[k]:
            failures[k] = total, scale
            continue
        y[k], factor = quotient(total, leads[k])
        if factor != 1:
            factors[k] = factor
            scale *= factor
            for j in range(k + 1, min(k + width + 1, size)):
                y[j] *= factor
    # An unknown has missed the factors that came after it left the band.
    missed = None
    for j in range(width + 1, size) if factors else ():
        if (factor := factors.get(j - width - 1)) is not None:
            missed = factor if missed is None else missed * factor
        if missed is not None:
            y[j] *= missed
    rescaled = {k: t * (scale // then) if factors else t for k, (t, then) in failures.items()}
    return _Column(y[:size], scale, rescaled)
