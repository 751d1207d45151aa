"""Chooses the method for a series, and brings its answer into shape."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from sage.all import SR

from ....errors import LimitError, OreExtrasError, PoleError, UnsupportedError
from ....expressions.held import substituted
from ....expressions.nodes import names_in, summands
from ....protocols import Formula
from ....sequences.closed_forms.nested import limit_of
from ....sequences.data import SequenceData
from ....writing import tidy
from ....writing.leaves import expanded, length
from ....writing.numbers import is_opaque
from ..conditions import summable_where
from ..parameters import Parameters
from ..series import OneSidedSeries
from ..sizes import sizes_of
from ..waves import waves_of
from .arguments import written
from .bessel_sums import bessel_sum
from .collecting import collected
from .contiguity import reduced_sum
from .exceptions import further_conditions
from .generating import generated_sum, without_exponential
from .inverse_functions import with_joined_inverses
from .linear_recurrences import root_by_root
from .parts import SplitSeries, split_series
from .rational import RationalSeries, over_unnamed_poles, pole_chains
from .real_values import with_real_values
from .unnamed import hypergeometric_sum, may_diverge
from .unnamed_roots import UnnamedRoots

# A formula, and the conditions under which it holds beside those of convergence.
Answer = tuple[Formula, tuple[Formula, ...]]
_Draft = tuple[Formula, list[Formula]]
# A method that meets one of these has no answer. A pole is one of the formula, not of the series.
_FAILURES = (LimitError, PoleError, UnsupportedError)


def series_formula(series: OneSidedSeries) -> Answer | None:
    """The sum of a series that converges under its conditions, or ``None`` if no formula is found."""
    parameters = Parameters(series.integers, series.conditions)

    def answer(method: Callable[[], _Draft | None]) -> Answer | None:
        with suppress(*_FAILURES):
            if draft := method():
                return _finished(draft, [series.data], parameters)
        return None

    split = None
    with suppress(*_FAILURES):
        split = split_series(series.data)
    if split is None:
        methods = [lambda: generated_sum(series, parameters), lambda: _nested_sum(series)]
        # Euler sums know the relations between their values.
        methods = methods if _has_variables(series) else methods[::-1]
        methods.insert(0, lambda: root_by_root(series, parameters, series_formula))
        methods.append(lambda: _exponential_multiple(series, parameters))
        methods.append(lambda: _term_by_term(series, parameters))
        return next(filter(None, map(answer, methods)), None)
    found = [answer(lambda: _sum_of_parts([split], parameters))]
    # Conjugate parts may add up to something simpler, as the powers in chebyshev_T do.
    if any(part.extension.degree > 1 for part in split.parts) and _has_variables(series):
        found.append(answer(lambda: generated_sum(series, parameters)))
    if len(split.parts) == 1 and (not found[0] or str(found[0][0]).count("hypergeometric(") > 1):
        found.append(answer(lambda: _unnamed_sum(split)))
    return min(
        filter(None, found), key=lambda pair: (is_opaque(pair[0]), length(pair[0])), default=None
    )


def _has_variables(series: OneSidedSeries) -> bool:
    return bool(names_in(series.summand) - {str(series.index)})


def _nested_sum(series: OneSidedSeries) -> _Draft | None:
    data = series.data
    formula = limit_of(data.terms.partial_sums(), data.presentation)
    return None if formula is None else (formula, [])


def _exponential_multiple(series: OneSidedSeries, parameters: Parameters) -> _Draft | None:
    for factor, data in without_exponential(series):
        if (split := split_series(data)) and (draft := _sum_of_parts([split], parameters)):
            return factor * draft[0], draft[1]
    return None


def _term_by_term(series: OneSidedSeries, parameters: Parameters) -> _Draft | None:
    """Where the series of each term of the summand converges."""
    waves = waves_of(series.summand, series.index, False)
    terms = [ratio**series.index * cofactor for ratio, cofactor in waves]
    if len(terms) < 2 and len(terms := summands(expanded(series.summand))) < 2:
        return None
    total, conditions = SR.zero(), list[Formula]()
    for term in terms:
        try:
            data = OneSidedSeries.of(term, series.index, series.start).data
        except OreExtrasError:
            return None
        if (needed := summable_where(sizes_of(data), parameters.given(conditions), True)) is None:
            return None
        conditions += needed
        known = (*series.conditions, *conditions)
        own = replace(series, summand=term, data=data, conditions=known)
        if (found := series_formula(own)) is None:
            return None
        total, conditions = total + found[0], [*conditions, *found[1]]
    return total, conditions


def two_sided_formula(
    summand: Formula,
    index: Formula,
    conditions: Sequence[Formula] = (),
    integers: Collection[str] = (),
) -> Answer | None:
    """
    The sum over all integers, if it is no mere sum of its halves; else ``None``.

    It must converge under the conditions. For rational functions times powers, the halves of each
    partial fraction join to a residue of the cotangent or its kin.
    """
    parameters = Parameters(integers, conditions)
    with suppress(*_FAILURES):
        if (formula := bessel_sum(summand, index)) is not None:
            return _finished((formula, []), [], parameters)
        mirrored = substituted(summand, [(index, -index)])
        halves = [OneSidedSeries.of(f, index, i).data for i, f in enumerate((summand, mirrored))]
        splits = [split for split in map(split_series, halves) if split]
        parts = [part for split in splits for part in split.parts]
        if len(splits) == 2 and all(pole_chains(part) is not None for part in parts):
            draft = _sum_of_parts(splits, parameters)
            return draft and _finished(draft, halves, parameters)
    return None


def _sum_of_parts(splits: Sequence[SplitSeries], parameters: Parameters) -> _Draft | None:
    unnamed = UnnamedRoots([split.ground for split in splits])
    for ground, head, parts in splits:
        rational = RationalSeries(ground, unnamed)
        for part in parts:
            if (chains := pole_chains(part)) is not None:
                rational.add(part, chains)
                continue
            for home in unnamed.conjugates(ground, part.extension):
                pieces = over_unnamed_poles(part, home, unnamed)
                if any(own is not part and may_diverge(own, f, parameters) for own, f in pieces):
                    pieces = [(part, home)]
                for piece, inner in pieces:
                    if (value := reduced_sum(piece, inner)) is None:
                        if len(parts) > 1 and may_diverge(piece, inner, parameters):
                            return None
                        value = hypergeometric_sum(piece, inner)
                    unnamed.add(inner, value)
        unnamed.add(ground, written(ground, head + rational.constant) + rational.hurwitz_values())
    return unnamed.total(parameters)


def _unnamed_sum(split: SplitSeries) -> _Draft:
    """For one part, without partial fractions."""
    ground, head, (part,) = split
    unnamed = UnnamedRoots([ground])
    unnamed.add(ground, written(ground, head))
    for home in unnamed.conjugates(ground, part.extension):
        unnamed.add(home, hypergeometric_sum(part, home))
    return unnamed.total(Parameters())


def _finished(draft: _Draft, sequences: Sequence[SequenceData], parameters: Parameters) -> Answer:
    formula, conditions = draft
    conditions = [relation for relation in conditions if not parameters.decide(relation)]
    formula = with_real_values(formula, sequences)
    formula = collected(formula) if formula.variables() else with_joined_inverses(formula)
    formula = tidy(formula, parameters.integers_in(names_in(formula)))
    further = further_conditions(formula, sequences, parameters.given(conditions))
    return formula, (*conditions, *further)
