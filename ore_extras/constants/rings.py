"""Brings tables of flat polynomials, each with constants of its own, into one ring."""

from collections.abc import Sequence

from sage.all import QQ

from ..fields.factored import Factored
from ..fields.polynomials import flatten, multivariate_ring, nested_ring, unflatten
from ..modular.terms import by_names
from ..protocols import Field, Flat, FlatRing
from .policy import reduced_domain
from .polynomials import roots_of_variables, with_plain_variables
from .values import Constants

_Key = tuple[int, ...]
Polynomials = dict[_Key, Flat]


def _ring(numbers: Field, variables: Sequence[str], names: set[str]) -> FlatRing:
    return multivariate_ring(numbers, (*variables, *sorted(names - {*variables})))


def _names_in(tables: Sequence[Polynomials]) -> set[str]:
    return {str(v) for table in tables for p in table.values() for v in p.variables()}


def in_one_ring(
    variables: Sequence[str],
    *sides: tuple[Sequence[Polynomials], Constants],
    like: FlatRing | None = None,
) -> tuple[FlatRing, Constants, list[list[dict[_Key, Factored]]]]:
    """
    A ring that starts with these variables, its constants, and the tables of each side there.

    A name that is an atom of one side alone stands for that atom on the others too.
    The ring is ``like`` if that will do.
    """
    tables = [table for side, _ in sides for table in side]
    fields = {p.base_ring() for table in tables for p in table.values()}
    fields, names = (fields | {like.base_ring()} if like else fields) - {QQ}, _names_in(tables)
    merged = Constants({name: c for _, own in sides for name, c in own.items()})
    is_rooted = any(v in names for v, _ in roots_of_variables(merged).values())
    if len(fields) < 2 and not is_rooted and all(not own or own == merged for _, own in sides):
        names |= {*like.variable_names()} if like else set()
        ring = _ring(next(iter(fields), QQ), variables, names)
        moved = [
            [{key: Factored(by_names(ring, p)) for key, p in table.items()} for table in side]
            for side, _ in sides
        ]
        return ring, merged, moved
    values = [
        [{key: atoms.write(p) if atoms else p for key, p in table.items()} for table in side]
        for side, atoms in ((side, Constants({**merged, **own})) for side, own in sides)
    ]
    everything = [c for side in values for table in side for c in table.values()]
    domain = reduced_domain(everything, variables)

    def read(value: object) -> Factored:
        return Factored.of_fraction(domain.read(value), domain.ring)

    moved = [
        [{key: c for key, value in table.items() if (c := read(value))} for table in side]
        for side in values
    ]
    return domain.ring, Constants.of(domain), moved


def over_least_ring(
    variables: Sequence[str], tables: Sequence[Polynomials], constants: Constants
) -> tuple[list[Polynomials], Constants]:
    """Without their zeros, over these variables and the numbers and parameters that occur."""
    flats = [p for table in tables for p in table.values() if p]
    irrational = (p.base_ring() for p in flats if not all(c in QQ for c in p.coefficients()))
    numbers = next(irrational, QQ)
    ring = _ring(numbers, variables, _names_in(tables))
    flats = [by_names(ring, p) for p in flats]
    if flats and roots_of_variables(constants):
        nested = [unflatten(p, nested_ring(ring)) for p in flats]
        flats = flatten(with_plain_variables(nested, constants))[0]
        ring = _ring(numbers, variables, {*flats[0].parent().variable_names()})
    moved = (by_names(ring, p) for p in flats)
    kept = Constants({name: c for name, c in constants.items() if name in ring.variable_names()})
    return [{key: next(moved) for key, p in table.items() if p} for table in tables], kept
