"""A finite sum with one integer variable, through the closed form of its sequence."""

import operator
from contextlib import suppress

from sage.all import SR
from sage.symbolic.function_factory import function

from ...errors import LimitError, UnsupportedError
from ...expressions.held import unbound_names
from ...expressions.integer_parameters import check_caveats
from ...expressions.nodes import name_of
from ...fields.numbers import unused_name
from ...functions.lookup import record_of
from ...protocols import Formula
from ...sequences.closed_forms.nested.forms import nested_closed_form
from ...sequences.data import SequenceData
from ..methods import sequence_of
from ..outcome import Outcome

_NESTED = ("harmonic_number", "psi")


def formula_of(data: SequenceData) -> tuple[Formula, int] | None:
    """A closed form, and the index from which it holds."""
    with suppress(UnsupportedError, LimitError):
        if (form := nested_closed_form(data.terms, data.presentation)) is not None:
            return form.formula(), int(form.valid_from())
    return None


def sequence_outcome(held: Formula, name: str, start: int) -> Outcome:
    """For a formula with held sums, from ``start`` on."""
    data, n = sequence_of(held, name, start), SR.symbol(name)
    check_caveats(data.caveats, mild_too=True)
    if (found := formula_of(data)) is not None and _weight(found[0], name) < _weight(held, name):
        return Outcome(found[0], (operator.ge(n, found[1]),), None, data.caveats, (name,))
    recurrence = data.terms.least.recurrence
    u = function(unused_name("u", unbound_names(held)), nargs=1)
    write = data.presentation.constants.write
    left = sum(write(c) * u(n + i) for i, c in enumerate(recurrence.equation.coefficients))
    conditions = (operator.ge(n, recurrence.valid),)
    return Outcome(None, conditions, operator.eq(SR(left), 0), data.caveats, (name,))


def _weight(formula: Formula, name: str) -> tuple[bool, int]:
    """Whether a summand has the variable, and how deep the sums that reach it are nested."""
    weights = [_weight(operand, name) for operand in formula.operands()]
    is_definite, depth = any(w[0] for w in weights), max((w[1] for w in weights), default=0)
    if name_of(formula) != "sum":
        return is_definite, depth
    body, _, *ends = formula.operands()
    return is_definite or name in unbound_names(body), depth + any(end.variables() for end in ends)


def has_tables(formula: Formula) -> bool:
    """Whether it has a special function or a sequence that no closed form would be written with."""
    record = record_of(formula)
    if record and record.at_integers and record.recurrence and name_of(formula) not in _NESTED:
        return True
    return any(map(has_tables, formula.operands()))
