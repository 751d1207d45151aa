"""A sequence as a symbolic function, so that it can stand in a summand."""

from itertools import count
from typing import Any

from sage.all import SR, ZZ, function, prod

from ..formulas.domain import as_formula
from ..formulas.summand_functions import Row
from .style import Style
from .terms import Terms

_numbers = count(1)


def symbolic_function(terms: Terms, style: Style) -> Any:
    """The reader of summands finds the recurrence in its attribute ``row``."""

    def evaluate(_: Any, index: Any) -> Any:
        is_known = SR(index).is_numeric() and index in ZZ and index >= terms.start
        return as_formula(terms[int(index)], style.meanings) if is_known else None

    def recurrence(n: Any) -> list[Any]:
        least = terms.least.recurrence
        # With these factors it holds from the start.
        early = prod((n - i for i in range(terms.start, least.valid)), SR.one())
        polynomials = least.equation.coefficients
        return [
            early * sum(as_formula(a, style.meanings) * n**e for e, a in enumerate(c))
            for c in polynomials
        ]

    symbol = function(f"sequence{next(_numbers)}", nargs=1, eval_func=evaluate)
    symbol.row = Row(recurrence, start=terms.start, seeds=tuple(terms.least.given))
    return symbol
