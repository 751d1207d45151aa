"""An integral as the closed form of its sequence in one integer. Other integers are parameters."""

import operator
from contextlib import suppress

from sage.all import QQ, SR, floor, gamma, kronecker_delta
from sage.functions.other import binomial

from ....constants.conditions import nonzero_divisors
from ....constants.keys import key_of
from ....errors import PoleError, UnsupportedError
from ....expressions.affine import Form, read_form
from ....expressions.held import substituted, unbound_names
from ....expressions.nodes import name_of, names_in
from ....expressions.polyhedra import bounds
from ....protocols import Formula
from ....reading.summands.nested_sums import has_sum
from ....sequences.data import SequenceData
from ....sums.finite.direct import exact_value
from ....sums.finite.one_variable import formula_of
from ....sums.infinite.formulas.collecting import collected
from ....sums.infinite.formulas.exceptions import arguments_with_poles
from ....sums.infinite.integer_variables import avoided
from ....writing import tidy
from ....writing.leaves import length, shortest
from ...cases import CaseSigns
from ...conditions import simplest
from ...indexed.family import IntegralFamily, fresh_symbol, with_images
from ...integral import Answer, Evaluate, Integral
from .gamma_forms import gamma_forms
from .named import named_form
from .shapes import in_one_case, with_plain_factors, without_zero_terms


def range_of(integral: Integral, n: Formula) -> tuple[int | None, int | None]:
    return bounds(integral.parameters().forms(integral.integers), Form.variable(str(n)))


def in_one_index(
    integral: Integral, n: Formula, evaluate: Evaluate, by_cases: bool = False
) -> Answer | None:
    """
    The integral need not converge under its conditions; it does under those of the answer.

    With ``by_cases``, first terms that do not follow the formula get terms of their own.
    """
    first, last = range_of(integral, n)
    start, sign = (
        (-last, -1) if first is None and last is not None and last <= 0 else (first or 0, 1)
    )
    # Sage would apply what is assumed of n to the formulas of the other terms too.
    m = fresh_symbol(str(n), integral)
    answer = _from(with_images(integral, [(n, sign * m)]), m, start, evaluate, by_cases)
    if answer is None:
        return None
    formula, conditions = renamed(answer, [(m, sign * n)])
    kept = simplest(conditions, CaseSigns(integral.parameters()))
    return None if kept is None else (formula, tuple(kept))


def renamed(answer: Answer, images: list[tuple[Formula, Formula]]) -> Answer:
    sides = (([substituted(side, images) for side in c.operands()], c) for c in answer[1])
    return substituted(answer[0], images), tuple(c.operator()(*pair) for pair, c in sides)


def _from(
    integral: Integral, n: Formula, start: int, evaluate: Evaluate, by_cases: bool
) -> Answer | None:
    def first_term(simpler: Integral) -> Answer:
        if (answer := evaluate(simpler)) is None:
            raise UnsupportedError("a first term has no formula")
        return in_one_case(answer, CaseSigns(simpler.parameters()))

    family = IntegralFamily(integral, n, start, first_term)
    data = family.sequence()
    signs, answers = CaseSigns(integral.parameters()), []
    safe, _ = avoided(data.caveats, integral.integers, signs.known.forms(integral.integers))
    if (conditions := simplest([n >= start, *family.conditions, *safe], signs)) is None:
        return None
    narrower = signs.given(conditions)
    for (formula, needed), valid in _closed_forms(data, n, narrower):
        if by_cases or formula.is_trivial_zero():
            with suppress(PoleError):
                formula, valid = _with_first_terms(formula, data, n, valid), start
        # Other integers stay generic here, since the formula may have a value at none of them.
        short = formula if has_sum(formula) else shortest(formula, tidy(formula, [str(n)]))
        short = with_plain_factors(short, narrower)
        own = [*[n >= valid] * (valid > start), *needed]
        own += _defined_where(short, narrower.given(own))
        answers.append((short, own))
    for formula, own in sorted(answers, key=lambda pair: (len(pair[1]), length(pair[0]))):
        if (kept := simplest([*conditions, *own], signs)) is not None:
            return formula, tuple(kept)
    return None


def _closed_forms(data: SequenceData, n: Formula, signs: CaseSigns) -> list[tuple[Answer, int]]:
    """Each with the index from which it holds."""
    least = data.terms.least.recurrence
    if not least.order:
        return [((SR.zero(), ()), least.settled)]
    if found := formula_of(data):
        found = without_zero_terms(found[0], data, found[1]), found[1]
        others = [pair for pair in gamma_forms(data, signs) if pair[1] <= found[1]]
        others += [(collected(f), valid) for f, valid in (found, *others) if "gamma(" in str(f)]
        return [((formula, ()), valid) for formula, valid in (found, *others)]
    return [named] if (named := named_form(data, signs)) else []


def _with_first_terms(formula: Formula, data: SequenceData, n: Formula, valid: int) -> Formula:
    """For one that holds from ``valid`` on."""
    write, indices = data.presentation.constants.write, range(data.terms.start, valid)
    changes = (tidy(write(data.terms[i]) - exact_value(formula, {str(n): i})) for i in indices)
    return formula.add(*(c * kronecker_delta(n, i) for c, i in zip(changes, indices)))


def _defined_where(formula: Formula, signs: CaseSigns) -> list[Formula]:
    """It was found for generic parameters, and so holds wherever it is continuous."""
    conditions = [c for c in nonzero_divisors(formula) if not _is_positive_binomial(c.lhs(), signs)]
    for z in {key_of(z): z for z in _gamma_arguments(formula, signs)}.values():
        if not z.variables() or not names_in(z) <= unbound_names(formula) or signs.decide(z > 0):
            continue
        if (form := read_form(z, signs.known.integers)) is None:
            conditions.append(operator.ne(z if signs.decide(z > -1) else 1 / gamma(z), 0))
        elif QQ(form.constant * form.linear.denominator).is_integer():
            conditions.append(z > 0)
    return [c for c in conditions if not signs.decide(c)]


def _gamma_arguments(formula: Formula, signs: CaseSigns) -> list[Formula]:
    """A binomial is a polynomial in its top only if its bottom is an integer."""
    pairs = (b.operands() for b in formula.find(binomial(SR.wild(0), SR.wild(1), hold=True)))
    tops = (
        top + 1 for top, bottom in pairs if not signs.is_integer(bottom.subs({floor(SR.wild()): 0}))
    )
    return [*arguments_with_poles(formula), *tops]


def _is_positive_binomial(formula: Formula, signs: CaseSigns) -> bool:
    if name_of(formula) != "binomial":
        return False
    top, bottom = formula.operands()
    return all(signs.decide(z > -1) for z in (top, bottom, top - bottom))
