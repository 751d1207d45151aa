"""Chooses how a finite sum is evaluated, by its integer variables."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from sage.all import SR, floor

from ...constants.balls import Point as Balls
from ...constants.conditions import compares, nonzero_divisors
from ...errors import LimitError, PoleError, UnsupportedError
from ...expressions.affine import Form
from ...expressions.held import unbound_names
from ...expressions.integer_parameters import integers_among
from ...expressions.nodes import brief, multiplicands, names_in
from ...expressions.polyhedra import Conditions, bounds
from ...limits import check_limit
from ...protocols import Ball, Formula
from ...reading.summands.nested_sums import has_sum
from ..digits import digits_of, has_arbitrary
from ..methods import sequence_of
from ..outcome import Outcome, Range
from ..poles import Point
from ..ranges import bounding_names, held_sum
from ..specialization import specialized_sum
from ..vanishing.formulas import read_classes
from .direct import count_terms, exact_value
from .large_numbers import generalizations, written_at
from .naturals import meant_as_naturals, right_at_naturals
from .one_variable import has_tables, sequence_outcome
from .regions import at_point, defined_around, inner_point, natural_region, samples
from .several_variables import region_outcome
from .thresholds import ADDED_NUMBERS, COST_OF_A_TERM, LATE_START, WRITTEN_TERMS


def finite_sum(summand: Formula, ranges: Sequence[Range]) -> Outcome:
    held = held_sum(summand, ranges)
    if bounding_names(held):
        found = _with_variables(summand, ranges)
    else:
        found = _with_numbers(summand, ranges)
    if found.formula is None:
        if has_arbitrary(held):
            raise UnsupportedError(
                f"no formula was found for {brief(held)}, and a function in it has no values"
            )
        return found
    divisors = nonzero_divisors(found.formula, found.integers)
    return replace(found, conditions=(*found.conditions, *divisors))


def _with_variables(summand: Formula, ranges: Sequence[Range]) -> Outcome:
    held = held_sum(summand, ranges)
    bounding = sorted(bounding_names(held))
    names = sorted({*bounding, *integers_among(unbound_names(held))})
    failed = Outcome(None, integers=tuple(bounding))
    try:
        return _of_integers(summand, ranges, names)
    except LimitError:
        if (found := _generalized(summand, ranges, names)) is None:
            raise
        return found
    except UnsupportedError:
        pass
    # An assumed integer may stand where only a parameter can, as in the base of a power.
    with suppress(UnsupportedError):
        if names != bounding:
            return _of_integers(summand, ranges, bounding)
    indices = {str(index) for index, _, _ in ranges}
    outside = SR.one().mul(*(f for f in multiplicands(summand) if names_in(f).isdisjoint(indices)))
    if (
        outside.variables()
        and (inner := _with_variables(summand / outside, ranges)).formula is not None
    ):
        divisors = nonzero_divisors(outside) if names_in(outside) <= set(inner.integers) else []
        return replace(
            inner, formula=outside * inner.formula, conditions=(*inner.conditions, *divisors)
        )
    return failed


def _of_integers(summand: Formula, ranges: Sequence[Range], names: list[str]) -> Outcome:
    held, region = held_sum(summand, ranges), natural_region(ranges, names)
    found = _one_variable(held, names[0], region) if len(names) == 1 else None
    is_right = found is None
    if found is None:
        found = region_outcome(held, names, region)
    elif found.formula is None and has_tables(held):
        with suppress(UnsupportedError):
            other = region_outcome(held, names, region)
            found, is_right = (found, False) if other.formula is None else (other, True)
    if not (naturals := meant_as_naturals(held, names)):
        return found
    if found.formula is not None:
        if is_right or (better := right_at_naturals(held, found, _start_of(found))) is not None:
            return found if is_right else better
    return _at_naturals(held, ranges, names, naturals) or found


def _start_of(found: Outcome) -> int:
    return int(found.conditions[0].rhs())


def _one_variable(held: Formula, name: str, region: Conditions) -> Outcome | None:
    """``None`` unless the natural region has all large values."""
    first, last = bounds(region, n := Form.variable(name))
    if first is None or last is not None:
        return None
    first = min([first, *(-form.constant for form in region if form.constant > 0)])
    try:
        return sequence_outcome(held, name, min(first, 0) if first <= LATE_START else first - 1)
    except PoleError:
        readings = read_classes(held, [name], (n - first + (first > 0),))
        if (defined := defined_around(readings, next(samples(region, [name])))) is None:
            raise
        later = bounds([*defined, n - first + (first > 0)], n)
        if later[0] is None or later[1] is not None:
            raise
    return sequence_outcome(held, name, later[0])


def _at_naturals(
    held: Formula, ranges: Sequence[Range], names: list[str], naturals: list[str]
) -> Outcome | None:
    """With the condition that these parameters are integers."""
    with suppress(UnsupportedError, LimitError, PoleError):
        everything = [*names, *naturals]
        found = region_outcome(held, everything, natural_region(ranges, everything))
        if found.formula is not None:
            whole = (operator.eq(m, floor(m)) for m in map(SR.symbol, naturals))
            return replace(found, conditions=(*found.conditions, *whole))
    return None


def _generalized(summand: Formula, ranges: Sequence[Range], names: list[str]) -> Outcome | None:
    """Through a formula in variables that stand for its large numbers."""
    for found, point in _general_formulas(summand, ranges, names):
        assert found.formula is not None
        with suppress(PoleError):
            conditions = _conditions_at(found.conditions, point)
            if conditions is not None:
                formula = written_at(found.formula, point)
                return Outcome(formula, conditions, None, found.caveats, tuple(names))
    return None


def _general_formulas(
    summand: Formula, ranges: Sequence[Range], names: list[str]
) -> Iterator[tuple[Outcome, Point]]:
    for general, moved, point in generalizations(summand, ranges):
        held, everything = held_sum(general, moved), [*point, *names]
        region = natural_region(moved, everything)
        with suppress(UnsupportedError, LimitError, PoleError):
            found = _one_variable(held, everything[0], region) if len(everything) == 1 else None
            if found is None:
                own = inner_point(at_point(region, point), names)
                found = (
                    None if own is None else region_outcome(held, everything, region, point | own)
                )
            if found is not None and found.formula is not None and not has_sum(found.formula):
                yield found, point


def _conditions_at(conditions: Sequence[Formula], point: Point) -> tuple[Formula, ...] | None:
    """``None`` if one of them fails."""
    kept = []
    for condition in conditions:
        order, sides = condition.operator(), [exact_value(s, point) for s in condition.operands()]
        if (sides[0] - sides[1]).variables():
            kept.append(order(*sides))
        elif not compares(order, sides[0] - sides[1], {}):
            return None
    return tuple(kept)


def _with_numbers(summand: Formula, ranges: Sequence[Range]) -> Outcome:
    held, count = held_sum(summand, ranges), count_terms(ranges, {})
    if count > (WRITTEN_TERMS if unbound_names(held) else ADDED_NUMBERS):
        if (found := _generalized(summand, ranges, [])) is not None:
            return found
        if count > ADDED_NUMBERS and (value := _far_term(summand, ranges)) is not None:
            return Outcome(value)
    return Outcome(_added_up(held, count))


def _added_up(held: Formula, count: int) -> Formula:
    check_limit("terms", COST_OF_A_TERM * count, "the work of adding up the terms")
    return exact_value(held, {})


def _far_term(summand: Formula, ranges: Sequence[Range]) -> Formula | None:
    """By binary splitting."""
    for general, moved, point in generalizations(summand, ranges):
        if len(point) == 1 and not unbound_names(held_sum(summand, ranges)):
            ((name, index),) = point.items()
            with suppress(UnsupportedError, PoleError):
                data = sequence_of(held_sum(general, moved), name, 0)
                return data.presentation.constants.write(data.terms.least[index])
    return None


def finite_value(
    summand: Formula,
    ranges: Sequence[Range],
    point: Mapping[str, Formula],
    balls: Balls,
    digits: int,
) -> Ball:
    """The ``point`` has the variables of the bounds."""
    held, count = held_sum(summand, ranges), count_terms(ranges, point)
    if count > ADDED_NUMBERS:
        term, ends = specialized_sum(summand, ranges, point)
        for found, numbers in () if balls else _general_formulas(term, ends, []):
            assert found.formula is not None
            if _conditions_at(found.conditions, numbers) is not None:
                with suppress(UnsupportedError):
                    exact = {name: SR(value) for name, value in numbers.items()}
                    return digits_of(found.formula, exact, {}, digits)
        if (value := _far_term(term, ends)) is not None:
            return digits_of(value, {}, {}, digits)
    check_limit("terms", COST_OF_A_TERM * count, "the work of adding up the terms")
    return digits_of(exact_value(held, point), {}, balls, digits)
