"""Formulas that have infinite sums in them, as sequences."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import add, mul, ne

from sage.all import SR, infinity

from ...analytic.continuation.accuracy import persistently
from ...constants.domain import as_constant
from ...constants.embedded import EmbeddedField
from ...errors import OreExtrasError, UnsupportedError
from ...expressions.held import substituted, unbound_names
from ...expressions.nodes import as_power, brief, integer_in, is_product, is_sum, name_of
from ...expressions.scope import NeedsResidues
from ...limits import check_limit
from ...protocols import Formula
from ...sequences.data import SequenceData
from ...sequences.presentation import Presentation, over_common_constants
from ...sequences.terms import Terms
from ..methods import sequence_of
from ..outcome import Range
from ..ranges import held_sum, names_in_bounds
from ..specialization import specialized_sum
from ..summation import read_pieces
from .convergence import DivergenceError
from .convergent import Convergent
from .iterated import iterated_sum, without_index
from .parameters import Parameters
from .recurrences import MayDiverge, series_recurrence
from .thresholds import CHECKED_BITS


def sequence_with_series(formula: Formula, name: str, start: int) -> SequenceData:
    """Its sums may have infinitely many nonzero terms, if they converge at each index."""
    try:
        return sequence_of(formula, name, start)
    except UnsupportedError:
        power = as_power(formula)
        count = integer_in(power[1]) if power else None
        is_split = is_sum(formula) or is_product(formula) or (count or 0) > 0
        if not _has_series(formula) or not (is_split or name_of(formula) == "sum"):
            raise
    if power and count:
        check_limit("exponent", count, f"the exponent of {brief(formula)}")
        return reduce(mul, [sequence_with_series(power[0], name, start)] * int(count))
    if is_split:
        parts = (sequence_with_series(operand, name, start) for operand in formula.operands())
        return reduce(add if is_sum(formula) else mul, parts)
    ranges = []
    while name_of(formula) == "sum":
        formula, *bounds = formula.operands()
        ranges.append((bounds[0], bounds[1], bounds[2]))
    return _SeriesFamily(formula, ranges, name, start).sequence()


def _has_series(formula: Formula) -> bool:
    operands = formula.operands()
    is_series = name_of(formula) == "sum" and any(end.is_infinity() for end in operands[2:])
    return is_series or any(map(_has_series, operands))


class _SeriesFamily:
    """One infinite sum for each value of the variable ``name``, from ``start`` on."""

    def __init__(self, summand: Formula, ranges: Sequence[Range], name: str, start: int) -> None:
        self._summand, self._ranges, self._name, self._start = summand, ranges, name, start
        if others := names_in_bounds(ranges) - {name}:
            raise UnsupportedError(
                f"the bounds of a sequence of sums may depend on {name}, but not on {min(others)}; "
                "evaluate_sum takes several integer variables"
            )

    def sequence(self) -> SequenceData:
        refusal = UnsupportedError(
            f"no recurrence is known for {brief(held_sum(self._summand, self._ranges))}"
        )
        if len(self._ranges) == 1 and self._name in unbound_names(
            held_sum(self._summand, self._ranges)
        ):
            try:
                if (found := self._telescoped()) is not None:
                    return found
            except MayDiverge as doubt:
                refusal = self._refusal(doubt)
            except UnsupportedError as error:
                refusal = error
            except NeedsResidues:
                pass
        self._term(self._start)  # for its errors
        if (found := self._from_formula()) is None:
            raise refusal
        return found

    def _at(self, index: int) -> Convergent:
        point = {self._name: SR(index)}
        try:
            return iterated_sum(*specialized_sum(self._summand, self._ranges, point), Parameters())
        except DivergenceError as error:
            raise DivergenceError(f"for {self._name} = {index}, {error}") from None

    def _term(self, index: int) -> tuple[Formula, Convergent]:
        series = self._at(index)
        found = series.formula()
        if needed := [
            c for c in (*series.conditions, *(found or (0, ()))[1]) if c.operator() is not ne
        ]:
            raise self._needs(needed)
        if found is None:
            raise UnsupportedError(
                f"the sum converges for {self._name} = {index}, but no formula is found for it, which "
                "the sequence needs as one of its first terms; evaluate_sum gives its digits"
            )
        return found[0], series

    def _needs(self, conditions: Sequence[Formula]) -> UnsupportedError:
        listed = ", ".join(map(str, conditions))
        return UnsupportedError(
            f"the sums have infinitely many nonzero terms, and are proved to converge only for "
            f"{listed}; call assume({listed}) first, or use evaluate_sum"
        )

    def _refusal(self, doubt: MayDiverge) -> UnsupportedError:
        with suppress(UnsupportedError):
            self._at(self._start), self._at(doubt.index)
        if doubt.conditions and not any(c.has(SR.symbol(self._name)) for c in doubt.conditions):
            return self._needs(doubt.conditions)
        return UnsupportedError(
            "the sums have infinitely many nonzero terms, and are not proved to converge for all "
            f"{self._name} >= {doubt.index}"
        )

    def _halves(self) -> Formula:
        """The same, as sums to ``oo`` from finite bounds."""
        ((k, lower, upper),), summand, end = self._ranges, self._summand, SR(infinity)
        if not lower.is_negative_infinity():
            return held_sum(summand, self._ranges)
        last = SR(-1) if upper.is_infinity() else upper
        mirrored = held_sum(substituted(summand, [(k, -k)]), [(k, -last, end)])
        return (
            mirrored + held_sum(summand, [(k, SR.zero(), end)]) if upper.is_infinity() else mirrored
        )

    def _telescoped(self) -> SequenceData | None:
        start = self._start
        space, pieces, caveats = read_pieces(self._halves(), self._name, start, is_finite=False)
        if any(len(piece.summed) > 1 for piece in pieces):
            return None
        recurrence = series_recurrence(space, pieces, start)
        check_limit("dispersion", recurrence.settled - start, "the last singular index of the sum")
        blank = Terms(recurrence, start, lambda _: 0)
        first = {index: self._term(index) for index in blank.given}
        (blank,), presentation, values = over_common_constants(
            [(blank, Presentation(space.constants))], [formula for formula, _ in first.values()]
        )
        terms = Terms(
            blank.recurrence, start, dict(zip(first, map(as_constant, values))).__getitem__
        )
        data = SequenceData(
            terms, presentation, caveats.union(*(s.caveats for _, s in first.values()))
        )
        self._check(data)
        return data

    def _check(self, data: SequenceData) -> None:
        """A guard, and no part of the proof: the first term that the recurrence gives, in digits."""
        terms = data.terms
        if unbound_names(held_sum(self._summand, self._ranges)) == {self._name}:
            index = terms.recurrence.settled + terms.recurrence.order
            numbers = EmbeddedField.of(terms.field, data.presentation.constants)
            with suppress(OreExtrasError):
                ball = persistently(self._at(index).value(), CHECKED_BITS)
                if not ball.overlaps(numbers.ball(terms[index], CHECKED_BITS)):
                    raise RuntimeError(
                        "a sum fails its own recurrence; please report this as a bug"
                    )

    def _from_formula(self) -> SequenceData | None:
        parameters = Parameters([self._name], [SR.symbol(self._name) >= self._start])
        with suppress(UnsupportedError):
            series = iterated_sum(self._summand, self._ranges, parameters)
            if (found := series.formula()) and not _has_series(found[0]):
                left = parameters.essential([*series.conditions, *found[1]])
                if all(c.operator() is ne and not c.has(SR.symbol(self._name)) for c in left):
                    data = sequence_of(found[0], self._name, self._start)
                    caveats = without_index(series.caveats, self._name)
                    return SequenceData(data.terms, data.presentation, data.caveats | caveats)
        return None
