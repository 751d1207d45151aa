"""
Guards against relations that the reader does not know.

An answer holds in spite of such a relation, unless it divides by zero. "There is none" does not.
Numerical values serve only to refuse: they never become part of an answer.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from sage.all import QQ, SR, ComplexField

from ..equations.equation import SHIFT
from ..equations.fields import terms_of
from ..equations.modules import Vector
from ..equations.rational import Rational, shift_class
from ..errors import UnsupportedError
from .domain import as_formula
from .elements import Element
from .gammas import Gamma
from .powers import Geometric
from .related_constants import doubtful
from .structure import brief, names_in

_NUMBERS = ComplexField(250)
_FAILURES = (ArithmeticError, AttributeError, RuntimeError, TypeError, ValueError)


def _point(formulas: Iterable[Any], sign: int = 1) -> dict[Any, Any]:
    names = sorted(set().union(*map(names_in, formulas)))
    return {SR.symbol(v): QQ((sign * (1 + pow(37, i + 2, 89)), 101)) for i, v in enumerate(names)}


def _cancel(terms: Sequence[Any], point: dict[Any, Any]) -> bool | None:
    """Whether the sum is zero to 40 digits; ``None`` if it has no value there."""
    try:
        values = [_NUMBERS(term.subs(point).n(_NUMBERS.precision())) for term in terms]
    except _FAILURES:
        return None
    if any(value.is_NaN() or value.is_infinity() for value in values):
        return None
    return bool(abs(sum(values)) <= sum(map(abs, values)) / 10**40)


def _listed(constants: list[Any]) -> str:
    return brief(", ".join(map(str, constants)))


def check_nonzero(polynomials: Iterable[Any], meanings: dict[str, Any]) -> None:
    """Refuse to divide by a flat polynomial that seems to vanish at the values of its constants."""
    if not doubtful(polynomials := list(polynomials), meanings):
        return
    for p in dict.fromkeys(polynomials):
        if constants := doubtful([p], meanings):
            terms = [as_formula(p.parent()({e: c}), meanings) for e, c in terms_of(p)]
            if any(_cancel(terms, _point(terms, sign)) for sign in (1, -1)):
                raise UnsupportedError(
                    f"the constants {_listed(constants)} are related: "
                    "a combination of them seems to be zero; write the formula with fewer"
                )


def essential_polynomials(reading: Any) -> list[Any]:
    """Those of the matrices and of the vector, apart from constant factors of its entries."""
    rows = [row for matrix in reading.module.matrices.values() for row in matrix.values()]
    entries = [p for c in reading.vector.values() for p in c.split().factors]
    if len(reading.vector) == 1 or all(len(row) == 1 for row in rows):
        entries = [p for p in entries if any(p.degrees()[: len(reading.generators)])]
    return [*entries, *(p for row in rows for c in row.values() for p in c.polynomials())]


def _undecided(question: str, reason: str) -> UnsupportedError:
    return UnsupportedError(f"whether {question} cannot be decided, since {reason}")


def check_independent(reading: Any, indices: Iterable[int], question: str) -> None:
    """Refuse to answer "no" if constants may be related, or these basis functions alike."""
    context, seen = reading.context, dict[Any, int]()
    meanings = context.domain.meanings
    if doubtful([context.ring.gen(i) for i in range(context.ring.ngens())], meanings):
        if constants := doubtful(essential_polynomials(reading), meanings):
            reason = f"the constants {_listed(constants)} may be related; write it with fewer"
            raise _undecided(question, reason)
        check_nonzero((p for c in reading.vector.values() for p in c.split().factors), meanings)
    for index in indices:
        if (other := seen.setdefault(_likeness(reading, index), index)) != index:
            one = Rational(context.ring.one())
            first, second = (brief(reading.write({i: one})) for i in (other, index))
            reason = f"{first} and {second} may be alike; write them with the same functions"
            raise _undecided(question, reason)


def _likeness(reading: Any, index: int) -> Any:
    """Equal for two basis functions whose quotient shifts as a rational function does."""
    context, monomial = reading.context, reading.basis[index]
    rows = [reading.module.matrices[generator][index] for generator in reading.generators]
    is_term = all(row.keys() <= {index} for row in rows) and len(context.shifts) == len(rows)
    part = tuple(item for item in monomial if is_term or isinstance(item[0], Gamma | Geometric))
    key: list[Any] = [tuple(item for item in monomial if item not in part)]
    for generator in reading.generators:
        if generator.kind == SHIFT:
            image = Element(context.ring, {part: Rational(context.ring.one())}).image(generator)
            if image.terms.keys() != {part}:
                return index
            ratio, classes = image.terms[part].split(), Counter[Any]()
            for p, exponent in ratio.factors.items():
                moves = p.degree(generator.variable) > 0
                classes[shift_class(p, generator.variable)[0] if moves else p] += exponent
            key += [ratio.numerator, frozenset(item for item in classes.items() if item[1])]
    return tuple(key)


def check_pole(reading: Any, vector: Vector, pole: Any, question: str) -> None:
    """Refuse to answer "no" if the terms with the highest power of this pole may cancel there."""
    order = max(c.poles().get(pole, 0) for c in vector.values())
    scale = Rational(pole.parent().one(), {pole: order})
    residue = {i: c * scale for i, c in vector.items() if c.poles().get(pole) == order}
    check_independent(reading, residue, question)
    if len(residue) == 1 and not any(f.may_vanish for i in residue for f, _ in reading.basis[i]):
        return
    context = reading.context
    terms = [context.write_rational(c) * f for c, f in reading.terms(residue)]
    k, equation = context.domain.write(context.ring.gen(0)), context.domain.write(pole)
    point = _point([*terms, equation])
    point |= {context.domain.write(shift.variable): 23 for shift in context.shifts}
    del point[k]
    try:
        coefficients = [_NUMBERS(SR(c).n(250)) for c in equation.subs(point).expand().list(k)]
        roots = _NUMBERS["k"](coefficients).roots(multiplicities=False)
    except _FAILURES:
        roots = []
    if not any(_cancel(terms, point | {k: root}) is False for root in roots):
        raise _undecided(question, f"{brief(sum(terms))} may be zero where {brief(equation)} is")
