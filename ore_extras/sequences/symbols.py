"""A sequence as a symbolic function, so that it can stand in a summand."""

from collections.abc import Hashable
from itertools import count
from typing import Any

from sage.all import SR, ZZ, prod
from sage.structure.element import Expression
from sage.symbolic.function import SymbolicFunction

from ..algebra.equation import Equation
from ..constants.domain import as_formula
from ..constants.keys import key_of
from ..expressions.caveats import Caveats, caveats_from_plain, plain_caveats
from ..functions.summand_functions import Row
from ..storage import reduction, restorer
from .parameters import parameters_of
from .presentation import Presentation
from .recurrence import Recurrence
from .terms import Terms

_numbers = count(1)
_functions: dict[Hashable, "SequenceFunction"] = {}


class SequenceFunction(SymbolicFunction):
    """
    Its arguments are the index and then the parameters, so that a formula shows all it depends on.

    The reader of summands finds the recurrence in the attribute ``row``. The name is not stored:
    it is the next free one of the session.
    """

    def __init__(self, terms: Terms, meanings: dict[str, Expression], caveats: Caveats) -> None:
        self._terms, self._meanings = terms, meanings
        parameters = tuple(SR.symbol(name) for name in parameters_of(terms, meanings))
        self.row = Row(
            self._recurrence,
            start=terms.start,
            seeds=tuple(terms.given),
            parameters=parameters,
            caveats=caveats,
        )
        super().__init__(f"sequence{next(_numbers)}", nargs=1 + len(parameters))

    def _eval_(self, index: Any, *values: Any) -> Expression | None:
        if not (SR(index).is_numeric() and index in ZZ and index >= self._terms.start):
            return None
        term = as_formula(self._terms[int(index)], self._meanings)
        return term.subs(dict(zip(self.row.parameters, values))) if values else term

    def _recurrence(self, n: Expression, *_: Expression) -> list[Expression]:
        recurrence = self._terms.recurrence
        # With these factors it holds from the start.
        early = prod((n - i for i in range(self._terms.start, recurrence.valid)), SR.one())
        return [
            early * sum(as_formula(a, self._meanings) * n**e for e, a in enumerate(c))
            for c in recurrence.equation.coefficients
        ]

    def _maxima_init_(self, _: Any = None) -> str:
        return f"'{self.name()}"

    def _fricas_init_(self) -> str:
        return f'operator("{self.name()}")'

    def _sympy_(self) -> Any:
        from sympy import Function

        return Function(self.name())

    def __reduce__(self) -> tuple[Any, ...]:
        terms = self._terms
        data = terms.recurrence.equation, terms.recurrence.valid, terms.start, terms.given
        return reduction(
            "sequence function", (*data, self._meanings, plain_caveats(self.row.caveats))
        )


def symbolic_function(
    terms: Terms, presentation: Presentation, caveats: Caveats
) -> SequenceFunction:
    return _function_of(terms.least, presentation.meanings, caveats)


def _function_of(
    terms: Terms, meanings: dict[str, Expression], caveats: Caveats
) -> SequenceFunction:
    """One function for the same data, so that a formula is equal to its stored copy."""
    recurrence = terms.recurrence
    key = (
        terms.ring,
        (recurrence.equation.coefficients, recurrence.valid, *terms.given.items(), terms.start),
        frozenset((name, key_of(meaning)) for name, meaning in meanings.items()),
        caveats,
    )
    if key not in _functions:
        _functions[key] = SequenceFunction(terms, meanings, caveats)
    return _functions[key]


@restorer("sequence function")
def _restore(
    equation: Equation,
    valid: int,
    start: int,
    given: dict[int, Any],
    meanings: dict[str, Expression],
    caveats: list[Any],
) -> SequenceFunction:
    terms = Terms(Recurrence(equation, valid), start, given.__getitem__)
    return _function_of(terms, meanings, caveats_from_plain(caveats))
