"""Integrals, and formulas that have held integrals in them, as sequences."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage.all import SR

from ..errors import InputTypeError, UnsupportedError
from ..expressions.affine import read_form
from ..expressions.held import RANGED, unbound_names
from ..expressions.integer_parameters import integers_among
from ..expressions.nodes import brief, integer_in, name_of, names_in
from ..protocols import Formula
from ..sequences.data import SequenceData
from ..sequences.symbols import symbolic_function
from ..series.one_sided_limits import as_bound
from ..sums.finite.direct import exact_value
from ..sums.infinite import sequence_with_series
from ..sums.infinite.parameters import Parameters
from .cases import realness
from .convergence import convergent_pieces
from .formulas.choice import integral_formula
from .held import free_names, held_integral, integrals_in, parts_of, with_integrals
from .indexed.family import IntegralFamily
from .integral import Answer, Integral


def sequence_with_integrals(formula: Formula, name: str, start: int) -> SequenceData:
    """An integral in it may depend on ``name``, or on the index of a sum."""
    sealed = with_integrals(formula, lambda held: held_integral(*parts_of(held)))
    if sealed is formula:
        return sequence_with_series(formula, name, start)
    indices = names_in(sealed) - unbound_names(sealed) | {name}

    def sequence(held: Formula, index: str) -> SequenceData:
        f, x, lower, upper = parts_of(held_integral(*parts_of(held)))
        first = min(
            [*_first_indices(sealed, index, name, start), *[start] * (index == name)], default=0
        )
        return integral_sequence(f, x, as_bound(lower), as_bound(upper), SR.symbol(index), first)

    def image(held: Formula) -> Formula:
        if not (own := sorted(free_names(held) & indices)):
            with suppress(InputTypeError, UnsupportedError):
                return exact_integral(*parts_of(held))
            return held
        if own[1:]:
            raise UnsupportedError(f"{brief(held)} depends on both {own[0]} and {own[1]}")
        data = sequence(held, own[0])
        function = symbolic_function(data.terms, data.presentation, data.caveats)
        return function(SR.symbol(own[0]), *function.parameters)

    if next(integrals_in(formula)) is formula and name in free_names(formula):
        return sequence(formula, name)
    return sequence_with_series(with_integrals(formula, image), name, start)


def _first_indices(formula: Formula, index: str, name: str, start: int) -> Iterator[int]:
    """Of the sums over ``index``, for ``name >= start``. It is 0 where the bound shows none."""
    operands = formula.operands()
    if name_of(formula) in RANGED and str(operands[1]) == index:
        form = read_form(operands[2], {name})
        rises = form is not None and all(slope > 0 for _, slope in form.slopes)
        yield int(integer_in(exact_value(operands[2], {name: start})) or 0) if rises else 0
    for operand in operands:
        yield from _first_indices(operand, index, name, start)


def integral_sequence(
    f: Formula, x: Formula, lower: Formula, upper: Formula, n: Formula, start: int
) -> SequenceData:
    """The parameters are real and generic, and the assumptions must make all the integrals converge."""
    names = sorted(Integral(f, x, lower, upper).names() - {str(n)})
    posed = Integral(f, x, lower, upper, (*realness(names),), (*integers_among(names), str(n)))
    family = IntegralFamily(posed, n, start, _exact_value)
    try:
        data = family.sequence()
    except UnsupportedError:
        family = IntegralFamily(posed, n, start, _exact_value)
        with suppress(UnsupportedError):
            if found := family.from_formula(integral_formula):
                _check_assumed(family.conditions, posed.parameters())
                return found
        raise
    _check_assumed(family.conditions, posed.parameters())
    return data


def exact_integral(f: Formula, x: Formula, lower: Formula, upper: Formula) -> Formula:
    """A formula, or a held integral. The assumptions must make it converge."""
    known = Parameters((), realness(Integral(f, x, lower, upper).names()))
    pieces, conditions = convergent_pieces(f, x, as_bound(lower), as_bound(upper))
    _check_assumed(conditions, known)
    return SR.zero().add(*(_exact_value(piece)[0] for piece in pieces))


def _unmet(conditions: Sequence[Formula], known: Parameters) -> list[Formula]:
    """Those that generic values need not meet."""

    def is_generic(c: Formula) -> bool:
        return c.operator() is operator.ne and len(known.integers_in(names_in(c))) < len(
            names_in(c)
        )

    return [c for c in conditions if not is_generic(c)]


def _check_assumed(conditions: Sequence[Formula], known: Parameters) -> None:
    if listed := ", ".join(map(str, _unmet(conditions, known))):
        raise UnsupportedError(
            f"the integrals and their recurrence are proved only for {listed}; call "
            f"assume({listed}) first, or use evaluate_integral"
        )


def _exact_value(integral: Integral) -> Answer:
    """It stays held unless a formula holds wherever it converges."""
    answer = integral_formula(integral)
    if answer is not None and not _unmet(answer[1], integral.parameters()):
        return answer
    return held_integral(integral.integrand, integral.variable, integral.lower, integral.upper), ()
