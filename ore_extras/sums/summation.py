"""From a formula with sums in it to its sequence, with a proved recurrence."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..equations.equation import SHIFT, Equation
from ..errors import UnsupportedError
from ..formulas.polyhedra import Form, bounds, eliminate, is_empty
from ..formulas.structure import names_in
from ..formulas.summand import Reader
from ..formulas.summand_scope import NeedsResidues, Scope
from ..limits import check_limit
from ..sequences.recurrence import Recurrence, sum_of
from ..sequences.style import Style, over_common_constants
from ..sequences.terms import Terms, interlaced
from .boundaries import Polygon, RightSide, add_boundary_terms
from .lines import LineSum
from .nesting import Nesting
from .pieces import Body, Monomial, Piece, formulas_in, merged, pieces_of
from .poles import refuse_poles
from .space import Space
from .telescopers import Telescoper


class Entangled(Exception):
    """A multiple sum cannot be done as one single sum after another."""


def formula_terms(
    formula: Any, name: str, start: int, modulus: int = 1, residue: int = 0
) -> tuple[Terms, Style]:
    """The values of the formula where ``name`` is ``modulus*n + residue``, from ``n = start`` on."""
    try:
        space, pieces = read_pieces(formula, name, start, modulus, residue)
    except NeedsResidues as need:
        classes = [
            formula_terms(
                formula,
                name,
                -((r - start) // need.modulus),
                modulus * need.modulus,
                residue + modulus * r,
            )
            for r in range(need.modulus)
        ]
        parts, style, _ = over_common_constants(classes)
        return interlaced(parts, start), style
    return _terms(space, _single_sums(pieces), start), Style(space.domain.meanings)


def read_pieces(
    formula: Any, name: str, start: int, modulus: int = 1, residue: int = 0
) -> tuple[Space, list[Piece]]:
    """The formula as finite sums, or an error if it has a pole or is an infinite one."""
    index, reader = Form.variable(name), Reader(name, names_in(formula) | {name})
    check_limit("exponent", modulus, "the number of residue classes of the index")
    scope = Scope({name: index * modulus + residue}, (name,), (index - start,))
    products = [p for p in reader.read(formula, scope) if scope.allows(*p.conditions)]
    divisors = [hazard.divisor for hazard in reader.hazards if hazard.divisor is not None]
    space = Space([*formulas_in(products), *divisors], [name, *reader.names])
    refuse_poles(space, reader.hazards)
    return space, [p for p in pieces_of(space, products, scope.conditions) if _is_present(p)]


def _is_present(piece: Piece) -> bool:
    """Refuse infinitely many terms, unless they occur for a few indices only and are zero there."""
    space = piece.space
    for name in piece.summed:
        conditions = piece.conditions
        for other in set(piece.summed) - {name}:
            conditions = eliminate(conditions, other)
        if len({form[name] > 0 for form in conditions if form[name]}) < 2:
            low, high = bounds(piece.conditions, Form.variable(space.index))
            if (
                low is not None
                and high is not None
                and not any(
                    space.substituted(c, {space.index: Form((), i)})
                    for i in range(low, high + 1)
                    for c in piece.body.values()
                )
            ):
                return False
            raise UnsupportedError(
                f"the sum over {name.rstrip('_')} has infinitely many nonzero terms"
                + ("" if high is None else f" for some {space.index} near the start")
                + "; an infinite sum is supported only where all but finitely many terms vanish"
            )
    return True


def _single_sums(pieces: Sequence[Piece]) -> list[Piece]:
    """Pieces with the same total, each with at most one summed variable."""
    nesting = Nesting(lambda piece, start: _terms(piece.space, [piece], start))
    pending, done = list(pieces), []
    while pending:
        piece = pending.pop()
        if is_empty(piece.conditions):
            continue
        if len(piece.summed) <= 1:
            done.append(piece)
        elif (simpler := nesting.simpler(piece)) is not None:
            pending += simpler
        else:
            raise Entangled
    return merged(done)


def summed_terms(
    space: Space, pieces: Sequence[Piece], recurrence: Recurrence, start: int
) -> Terms:
    """The sequence of the pieces, for a recurrence that it is known to satisfy."""

    def term(index: int) -> Any:
        return space.to_constant(sum(piece.value(index) for piece in pieces))

    check_limit("dispersion", recurrence.settled - start, "the last singular index of the sum")
    terms = Terms(recurrence, start, term)
    following = terms.recurrence.settled + recurrence.order
    if terms[following] != term(following):
        raise RuntimeError("a sum fails its own recurrence; please report this as a bug")
    return terms


def _terms(space: Space, pieces: Sequence[Piece], start: int) -> Terms:
    one, valid = space.field.one(), start
    groups: dict[tuple[Monomial, tuple[Any, ...]], RightSide] = {}
    for whole in pieces:
        if (last := bounds(whole.conditions, Form.variable(space.index))[1]) is not None:
            valid = max(valid, last + 1)
        elif not whole.summed:
            valid = max(valid, *(-form.constant for form in whole.conditions))
            groups.setdefault(((), (one,)), {}).setdefault((1, 0), LineSum(space)).add(whole)
        else:
            for outside, piece in _factored(whole):
                polygon = Polygon(piece)
                operator, certificate = (
                    ([one], None) if polygon.is_strip else Telescoper(piece).relation()
                )
                right = groups.setdefault((outside, tuple(operator)), {})
                valid = max(valid, add_boundary_terms(right, piece, polygon, operator, certificate))
    recurrences = [Recurrence.of([space.nested.one()], valid)]
    for (outside, coefficients), right in groups.items():
        parts = [total.recurrence().spread(*key) for key, total in right.items()]
        equation = Equation.of(SHIFT, space.to_nested(space.cleared(coefficients)[0]))
        recurrence = sum_of([recurrences[0], *parts]).after(equation)
        if outside:
            factor = LineSum(space)
            factor.add(Piece(space, (), (), {}, {}, {outside: one}))
            recurrence = recurrence.normalized().times(factor.recurrence())
        recurrences.append(recurrence)
    return summed_terms(space, pieces, sum_of(recurrences), start)


def _factored(piece: Piece) -> list[tuple[Monomial, Piece]]:
    """With the tables that do not depend on the summed variable taken out."""
    bodies: dict[Monomial, Body] = {}
    for monomial, coefficient in piece.body.items():
        inside = tuple(value for value in monomial if value[1][piece.summed[0]])
        outside = tuple(value for value in monomial if value not in inside)
        bodies.setdefault(outside, {})[inside] = coefficient
    return [(outside, replace(piece, body=body)) for outside, body in bodies.items()]
