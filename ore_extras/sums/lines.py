"""Pieces along a line: terms in the index alone, and their recurrences."""

from dataclasses import replace
from typing import Any

from ..equations.closure import least_annihilator
from ..equations.equation import SHIFT
from ..formulas.polyhedra import Form
from ..limits import check_limit
from ..sequences.recurrence import Recurrence, sum_of
from .pieces import Body, Piece, add_to, gamma_quotient, reduced, scaled, shifted
from .space import Space


class LineSum:
    """A sum of terms in the index, with like ones collected. It is right from ``valid`` on."""

    def __init__(self, space: Space) -> None:
        self.space, self.valid = space, 0
        self.terms: dict[Any, Piece] = {}

    def require(self, form: Form) -> None:
        """Hold only where ``form >= 0``. It must grow with the index."""
        self.valid = max(self.valid, -(form.constant // form[self.space.index]))

    def add(self, term: Piece, weight: Any = 1) -> None:
        """The term must be inside its polyhedron for the indices that are claimed."""
        space = self.space
        for monomial in term.body:
            for number, form in monomial:
                self.require(form.linear + min(form.constant, 0) - space.tables[number].regular)
        kind = add_to({}, (((form.linear, rest), e) for (form, rest), e in term.gammas.items()))
        like = self.terms.setdefault(replace(term, gammas=kind).kernel, replace(term, body={}))
        steps = [
            ((form.linear, rest), form.constant, sign * e)
            for sign, piece in ((1, term), (-1, like))
            for (form, rest), e in piece.gammas.items()
        ]
        add_to(like.body, scaled(reduced(space, term.body), gamma_quotient(space, steps) * weight))

    def recurrence(self) -> Recurrence:
        found = [Recurrence.of(_annihilator(t), self.valid) for t in self.terms.values() if t.body]
        return sum_of(found or [Recurrence.of([self.space.nested.one()], self.valid)])


def _annihilator(term: Piece) -> list[Any]:
    """It holds wherever the term and the relations of its tables are free of poles."""
    space, ratio = term.space, term.ratio(term.space.index)
    numerators, denominator = space.cleared(list(term.body.values()))
    basis, scale = list(term.body), space.field(denominator)
    images: list[Body] = []
    for monomial in basis:
        images.append(dict(scaled(shifted(space, {monomial: ~scale}, space.index, ratio), scale)))
        basis += [new for new in images[-1] if new not in basis]
        check_limit("order", len(basis), "the order of a product of sequences")
    zero, size = space.field.zero(), len(basis)
    entries, common = space.cleared([image.get(m, zero) for image in images for m in basis])
    vector = space.to_nested(numerators + [space.ring.zero()] * (size - len(numerators)))
    matrix = [space.to_nested(entries[i * size : (i + 1) * size]) for i in range(size)]
    return list(least_annihilator(SHIFT, vector, matrix, *space.to_nested([common])).coefficients)
