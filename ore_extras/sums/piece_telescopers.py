"""
Telescoping relations for a piece: ``sum(c[i] F(n + i))`` is a sum of differences of certificates.

They are found modulo primes, by one reduction after another, and checked in exact arithmetic.
"""

from typing import Any

from .actions import Action, Quotient, Vector, telescope_one
from .pieces import Body, Monomial, Piece, add_to, reduced, shifted


class Entangled(Exception):
    """No way is known to telescope a multiple sum."""


def _action(piece: Piece, body: Body) -> Action:
    space = piece.space
    ratios = {name: piece.ratio(name) for name in (space.index, *piece.summed)}

    def image(name: str, monomial: Monomial) -> Body:
        return shifted(space, {monomial: space.field.one()}, name, ratios[name])

    return Action.generated(space, ratios, body, image)


def _shape(monomial: Monomial) -> Monomial:
    return tuple(sorted((number, form.linear) for number, form in monomial))


def _part(body: dict[Monomial, Any], shape: Monomial) -> dict[Monomial, Any]:
    return {monomial: c for monomial, c in body.items() if _shape(monomial) == shape}


def telescoping_relation(piece: Piece) -> tuple[list[Any], dict[str, Body]]:
    """
    The operator, and a certificate for each summed variable.

    Products of tables are treated from the longest down, since a shift leaves only shorter ones
    behind. So a sum with harmonic numbers needs only hypergeometric telescoping.
    """
    space, remainder = piece.space, reduced(piece.space, piece.body)
    action, operator = _action(piece, remainder), [space.field.one()]
    certificates = {name: Body() for name in piece.summed}
    while remainder:
        shape = max(map(_shape, remainder), key=lambda shape: (len(shape), shape))
        leading = {
            name: {key: _part(row, shape) for key, row in _part(matrix, shape).items()}
            for name, matrix in action.matrices.items()
        }
        factor, parts = _relation(Action(space, leading), _part(remainder, shape), piece.summed)
        remainder, operator = action.apply(factor, remainder), action.compose(factor, operator)
        for name, certificate in certificates.items():
            part = parts.get(name, {})
            action.subtract_difference(remainder, part, name)
            certificates[name] = add_to(action.apply(factor, certificate), part.items())
        if _part(remainder, shape):
            raise ArithmeticError("a certificate is wrong; please report this as a bug")
    return operator, certificates


def _relation(
    action: Action, vector: Vector, names: tuple[str, ...]
) -> tuple[list[Any], dict[str, Vector]]:
    if len(names) == 1 or not vector:
        operator, certificate = telescope_one(action, vector, names[0])
        return operator, {names[0]: certificate}
    candidates = []
    for name in reversed(names):
        if all(row.keys() == {key} for key, row in action.matrices[name].items()):
            quotient = Quotient(action, name)
            image = quotient.reduce(vector)
            smaller = quotient.action(image)
            candidates.append((len(smaller.matrices[action.space.index]), quotient, smaller, image))
    for _, quotient, smaller, image in sorted(candidates, key=lambda candidate: candidate[0]):
        try:
            operator, found = _relation(
                smaller, image, tuple(v for v in names if v != quotient.name)
            )
        except Entangled:
            continue
        certificates = {name: quotient.lift(certificate) for name, certificate in found.items()}
        remainder = action.apply(operator, vector)
        for name, certificate in certificates.items():
            action.subtract_difference(remainder, certificate, name)
        return operator, certificates | {quotient.name: quotient.antidifference(remainder)}
    raise Entangled
