"""An integral as the closed form of its sequence in one integer. Other integers are parameters."""

import operator

from sage.all import SR, gamma, kronecker_delta

from ....constants.conditions import nonzero_divisors
from ....constants.keys import key_of
from ....errors import UnsupportedError
from ....expressions.affine import Form, read_form
from ....expressions.held import substituted, unbound_names
from ....expressions.nodes import names_in
from ....expressions.polyhedra import bounds
from ....protocols import Formula
from ....reading.summands.nested_sums import has_sum
from ....sequences.data import SequenceData
from ....sums.finite.one_variable import formula_of
from ....sums.infinite.formulas.exceptions import arguments_with_poles
from ....sums.infinite.integer_variables import avoided
from ....sums.infinite.parameters import Parameters
from ....writing import tidy
from ....writing.leaves import shortest
from ...indexed.family import IntegralFamily, fresh_symbol, with_images
from ...integral import Answer, Evaluate, Integral
from .named import named_form


def range_of(integral: Integral, n: Formula) -> tuple[int | None, int | None]:
    return bounds(integral.parameters().forms(integral.integers), Form.variable(str(n)))


def in_one_index(integral: Integral, n: Formula, evaluate: Evaluate) -> Answer | None:
    """The integral need not converge under its conditions; it does under those of the answer."""
    first, last = range_of(integral, n)
    if first is None and last is not None and last <= 0:
        m = fresh_symbol(str(n), integral)
        answer = _from(with_images(integral, [(n, -m)]), m, -last, evaluate)
        return answer and renamed(answer, [(m, -n)])
    return _from(integral, n, first or 0, evaluate)


def renamed(answer: Answer, images: list[tuple[Formula, Formula]]) -> Answer:
    sides = (([substituted(side, images) for side in c.operands()], c) for c in answer[1])
    return substituted(answer[0], images), tuple(c.operator()(*pair) for pair, c in sides)


def _from(integral: Integral, n: Formula, start: int, evaluate: Evaluate) -> Answer | None:
    def first_term(simpler: Integral) -> Answer:
        if (answer := evaluate(simpler)) is None:
            raise UnsupportedError("a first term has no formula")
        return answer

    family = IntegralFamily(integral, n, start, first_term)
    data = family.sequence()
    known = integral.parameters().given(family.conditions, [str(n)])
    if found := formula_of(data):
        (formula, valid), needed = found, ()
    elif named := named_form(data, known):
        (formula, needed), valid = named
    else:
        return None
    if formula.is_trivial_zero():
        formula, valid = _by_cases(data, n, valid), start
    elif not has_sum(formula):
        formula = shortest(formula, tidy(formula, sorted(known.integers)))
    safe, _ = avoided(data.caveats, integral.integers, known.forms(integral.integers))
    conditions = [n >= valid, *family.conditions, *needed, *safe]
    conditions += _defined_where(formula, known.given(conditions))
    kept = integral.parameters().open_among(conditions)
    return None if kept is None else (formula, tuple(kept))


def _by_cases(data: SequenceData, n: Formula, end: int) -> Formula:
    """For a sequence that is zero from the end on."""
    write, indices = data.presentation.constants.write, range(data.terms.start, end)
    return SR.zero().add(*(tidy(write(data.terms[i])) * kronecker_delta(n, i) for i in indices))


def _defined_where(formula: Formula, known: Parameters) -> list[Formula]:
    """It was found for generic parameters, and so holds wherever it is continuous."""
    conditions = nonzero_divisors(formula)
    for z in {key_of(z): z for z in arguments_with_poles(formula)}.values():
        if not z.variables() or not names_in(z) <= unbound_names(formula) or known.decide(z > 0):
            continue
        form = read_form(z, known.integers)
        if form is None:
            conditions.append(operator.ne(1 / gamma(z), 0))
        elif (form.constant * form.linear.denominator) % 1 == 0:
            conditions.append(z > 0)
    return [c for c in conditions if not known.decide(c)]
