"""Chooses the method for an integral, and brings its answer into shape."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from math import inf, lcm
from typing import NamedTuple, TypeAlias

from sage.all import SR

from ...constants.conditions import nonzero_divisors
from ...errors import DivergenceError, LimitError, PoleError, UnsupportedError
from ...expressions.nodes import as_power, multiplicands, name_of, nodes_with, rational_in, summands
from ...protocols import Formula, Rational
from ...series.signs import is_polynomial
from ...writing import tidy
from ...writing.leaves import expanded, length, whole_power
from ...writing.waves import has_imaginary
from ..cases import CaseSigns
from ..conditions import simplest
from ..convergence import convergent_pieces
from ..guard import passes_guard
from ..integral import Answer, Evaluate, Integral
from ..kernels import inner_nodes
from ..substitutions import standard_forms
from ..thresholds import (
    FORMS_FOR_SLOW_METHODS,
    HIGH_DEGREE,
    LONG_FORMULA,
    MOST_FORMS,
    MOST_TERMS,
    NESTED_INTEGRALS,
    RARE_SHARE,
    SHORT_FORMULA,
)
from .indexed import by_index
from .mellin import by_mellin
from .parameter import by_parameter
from .primitives import by_antiderivative, by_iterated_integrals, by_residues

Method: TypeAlias = Callable[[Integral, Evaluate], Answer | None]
# In the order in which they are tried, until one has a plain answer without further conditions.
METHODS: list[Method] = [by_residues, by_antiderivative, by_mellin, by_iterated_integrals]
# These are tried only if those have no plain answer on any form.
SLOW_METHODS: list[Method] = [by_parameter]
_HEAVY = "hypergeometric", "sum("
# A method that meets one of these has no answer. A pole is one of the formula, not of the integral.
_FAILURES = (LimitError, PoleError, UnsupportedError)


class _Cost(NamedTuple):
    """Of an answer, in the order of importance."""

    lost_points: int  # of the samples of the region
    heavy_parts: int
    conditions: int
    length: int


def integral_formula(integral: Integral, depth: int = NESTED_INTEGRALS) -> Answer | None:
    """``None`` if no formula is found. At the full depth it has passed the guard."""
    if integral.integrand.is_trivial_zero():
        return SR.zero(), ()
    signs, found = CaseSigns(integral.parameters()), list[tuple[_Cost, Answer]]()

    def best() -> _Cost | None:
        return min((cost for cost, _ in found), default=None)

    def attempt(method: Method, form: Integral) -> Answer | None:
        with suppress(*_FAILURES):
            answer = method(form, partial(_simpler, depth))
            if answer and (answer := _finished(answer, integral, form, signs)):
                found.append((_cost(answer, integral, signs), answer))
                return answer
        return None

    for method, form in _attempts(integral, best):
        if answer := attempt(method, form):
            for other in islice(_larger_sides(answer[1], signs), 1):
                attempt(method, replace(form, conditions=(*form.conditions, other)))
    answers = (answer for _, answer in sorted(found, key=lambda pair: pair[0]))
    return next((a for a in answers if depth < NESTED_INTEGRALS or passes_guard(integral, a)), None)


def _simpler(depth: int, integral: Integral) -> Answer | None:
    return integral_formula(integral, depth - 1) if depth else None


def _larger_sides(conditions: Sequence[Formula], signs: CaseSigns) -> Iterator[Formula]:
    """The opposites of those that few of the sample points meet."""
    samples = signs.support()
    for condition in conditions:
        is_rare = RARE_SHARE * len(samples) > len(samples & signs.support([condition]))
        if is_rare and condition.operator() in (operator.lt, operator.gt):
            yield condition.operator()(condition.rhs(), condition.lhs())


def _has_high_degree(integral: Integral) -> bool:
    """In the root of its variable of which it has whole powers."""

    def exponents(nodes: Iterable[Formula]) -> list[Rational]:
        powers = (power for power in map(as_power, nodes) if power and power[0].is_symbol())
        return [e for _, exponent in powers if (e := rational_in(exponent))]

    f, x = integral.integrand, integral.variable
    root = lcm(*(int(e.denominator()) for e in exponents(nodes_with(f, x))))
    inner = [*inner_nodes(f, x)]
    return (
        bool(inner) and root * max([1, *(abs(float(e)) for e in exponents(inner))]) >= HIGH_DEGREE
    )


def _attempts(
    integral: Integral, best: Callable[[], _Cost | None]
) -> Iterator[tuple[Method, Integral]]:
    """The quick methods on each form, and then the others, while a better answer is worth their time."""

    def is_settled(length: float) -> bool:
        cost = best()
        return bool(
            cost and not cost.lost_points and not cost.heavy_parts and cost.length <= length
        )

    # It makes its own substitutions, and its formula holds at the integers where others have poles.
    if integral.integers:
        yield by_index, integral
        if is_settled(LONG_FORMULA):
            return
    # The other methods would compute with all the roots of a polynomial of that degree.
    is_steep = _has_high_degree(integral)
    with suppress(*_FAILURES):
        for form in islice(standard_forms(integral), MOST_FORMS * is_steep):
            yield by_mellin, form
            if is_settled(inf):
                return
    forms: list[Integral] = []
    with suppress(*_FAILURES):
        # The integral itself comes first, since some methods take more than D-finite integrands.
        for i, form in enumerate(chain([integral], islice(standard_forms(integral), MOST_FORMS))):
            forms += [form] if i else []
            for method in METHODS if not i or form is not integral else ():
                yield method, form
                if is_settled(SHORT_FORMULA) and not getattr(best(), "conditions", 0):
                    return
            if is_settled(LONG_FORMULA):
                return
    slow = [(method, form) for form in forms[:FORMS_FOR_SLOW_METHODS] for method in SLOW_METHODS]
    for attempt in (*slow, (_term_by_term, (forms or [integral])[0])):
        if (cost := best()) and not cost.heavy_parts and cost.length <= LONG_FORMULA:
            return
        yield attempt


def _term_by_term(integral: Integral, evaluate: Evaluate) -> Answer | None:
    """Where each term converges."""
    x, terms = integral.variable, summands(expanded(integral.integrand))
    if not 1 < len(terms) <= MOST_TERMS:
        return None
    total, conditions, pieces = SR.zero(), list[Formula](), list[Integral]()
    for term in terms:
        known = (*integral.conditions, *conditions)
        try:
            found = convergent_pieces(
                term, x, integral.lower, integral.upper, known, integral.integers
            )
        except DivergenceError:
            return None
        pieces, conditions = [*pieces, *found.integrals], [*conditions, *found.conditions]
    for piece in pieces:
        if (
            answer := evaluate(replace(piece, conditions=(*integral.conditions, *conditions)))
        ) is None:
            return None
        total, conditions = total + answer[0], [*conditions, *answer[1]]
    return total, tuple(conditions)


def _finished(
    answer: Answer, integral: Integral, form: Integral, signs: CaseSigns
) -> Answer | None:
    """With the conditions of the form, and without the points at which the formula has no value."""
    formula = tidy(answer[0], integral.integers)
    further = [*form.conditions[len(integral.conditions) :], *answer[1]]
    further += _off_poles(formula, signs.given(further))
    conditions = simplest(further, signs)
    return None if conditions is None else (formula, tuple(conditions))


def _off_poles(formula: Formula, signs: CaseSigns) -> Iterator[Formula]:
    """Of its polynomial divisors. The methods know the poles of the functions that they bring."""
    for relation in nonzero_divisors(formula):
        for factor, _ in signs.open_factors((relation.lhs() - relation.rhs()) ** 2)[1]:
            if all(is_polynomial(factor, v) for v in factor.variables()):
                yield operator.ne(factor, 0)


def _cost(answer: Answer, integral: Integral, signs: CaseSigns) -> _Cost:
    formula, conditions = answer
    lost = len(signs.support() - signs.support(conditions))
    is_unreal = has_imaginary(formula) and not has_imaginary(integral.integrand)
    heavy = is_unreal + sum(name in str(formula) for name in _HEAVY)
    # A quotient of gamma functions is plain, however many it has.
    factors = [whole_power(f)[0] for f in multiplicands(formula)]
    is_quotient = all(name_of(f) == "gamma" or length(f) <= SHORT_FORMULA for f in factors)
    size = min(length(formula), LONG_FORMULA) if is_quotient else length(formula)
    return _Cost(lost, heavy, len(conditions), size)
