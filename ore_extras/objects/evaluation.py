"""The public class of the values of sums and integrals."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Protocol, cast

from sage.all import SR, latex
from sage.structure.element import Element
from sage.structure.sage_object import SageObject

from ..analytic.continuation.accuracy import read_digits
from ..analytic.continuation.locations import read_point
from ..constants.balls import Point
from ..constants.conditions import asks_for_integer, compares, conditions_text
from ..errors import InputError, LimitError, OreExtrasError, UnsupportedError
from ..expressions.caveats import PlainCaveat, caveats_from_plain, plain_caveats
from ..expressions.nodes import brief, integer_in, name_of
from ..integrals.cases import is_realness
from ..protocols import Ball, Formula
from ..storage import reduction, restorer
from ..sums.digits import digits_of
from ..sums.finite.direct import exact_value
from ..sums.outcome import Outcome

_SHOWN_WIDTH, _SHOWN_DIGITS = 1000, 15
_SLOW_FUNCTIONS = "hypergeometric", "polylog"


class Evaluated(Protocol):
    """A sum or an integral as it was posed. It can be stored."""

    def held(self) -> Formula: ...

    def names(self) -> set[str]:
        """Its free variables."""

    def is_quick(self, point: Mapping[str, Formula]) -> bool:
        """Whether it is better computed afresh there than from a formula."""

    def assumed(self) -> Sequence[Formula]:
        """The relations on which its formula rests, beside the conditions."""

    def value(self, point: Mapping[str, Formula], balls: Point, digits: int) -> Ball:
        """Afresh, where each variable has an exact number or a ball."""


class Evaluation(SageObject):
    """
    The value of a sum or an integral: a proved formula with its conditions if one was found, and digits.

    It comes from :func:`evaluate_sum` or :func:`evaluate_integral`. Without a formula it prints the
    equation that it found, or its first digits.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, k, x = var("n k x")
        sage: evaluate_sum(binomial(n, k)^2, (k, 0, n))
        binomial(2*n, n) for n >= 0
        sage: evaluate_sum(k^k, (k, 1, n))
        No formula found for sum(k^k, k, 1, n)
    """

    def __init__(self, outcome: Outcome, problem: Evaluated) -> None:
        self._outcome, self._problem = outcome, problem

    def has_formula(self) -> bool:
        """
        Whether a formula was found. If not, there may still be one.

        OUTPUT: ``True`` or ``False``

        EXAMPLES::

            sage: from ore_extras import *
            sage: n, k = var("n k")
            sage: [evaluate_sum(binomial(n, k)^e, (k, 0, n)).has_formula() for e in (1, 2, 3)]
            [True, True, False]
        """
        return self._outcome.formula is not None

    def expression(self) -> Formula:
        """
        The formula, which is proved wherever the :meth:`conditions` hold.

        OUTPUT: a symbolic expression; an error if there is none

        EXAMPLES::

            sage: from ore_extras import *
            sage: n, k = var("n k")
            sage: evaluate_sum(k^3, (k, 1, n)).expression()
            1/4*(n + 1)^2*n^2
        """
        if self._outcome.formula is None:
            raise UnsupportedError(
                f"no formula was found for {brief(self._problem.held())}; value() gives its digits"
            )
        return self._outcome.formula

    def conditions(self) -> list[Formula]:
        """
        The relations on the variables under which the value exists and equals the formula.

        OUTPUT: a list of symbolic relations, all of which must hold

        EXAMPLES::

            sage: from ore_extras import *
            sage: n, k, x = var("n k x")
            sage: evaluate_sum(x^k, (k, 0, n)).conditions()
            [n >= 0, x != 1]
        """
        return list(self._outcome.conditions)

    def value(self, /, digits: object = 15, **point: object) -> Ball:
        """
        A ball that provably holds the value. It needs no formula, and the conditions need not hold.

        INPUT:

        - ``digits`` -- (default: 15) the number of significant digits
        - ``point`` -- a number for each variable: exact, a ball, or a float, which stands for exactly
          the number that it is

        OUTPUT: an element of a ``ComplexBallField``

        EXAMPLES::

            sage: from ore_extras import *
            sage: n, k, x = var("n k x")
            sage: geometric = evaluate_sum(x^k, (k, 0, n))
            sage: geometric.value(n=9, x=2), geometric.value(n=9, x=1)
            (1023.000000000000..., 10.00000000000000...)
        """
        count = read_digits(digits)
        exact, balls = self._read(point, 8 * count + 100)
        # At special values of generic parameters, a formula may have a value that the problem has not.
        is_generic = not self._problem.names() <= set(self._outcome.integers)
        is_slow = self._outcome.formula is not None and _has_slow_function(self._outcome.formula)
        is_afresh = is_generic or self._problem.is_quick(exact) or is_slow
        if not is_afresh and (ball := self._from_formula(exact, balls, count)) is not None:
            return ball
        try:
            return self._problem.value(exact, balls, count)
        except (UnsupportedError, LimitError) as error:
            # A sum that is too long to add up may have a pole that its formula has lost.
            is_special = (isinstance(error, LimitError) and is_generic and not balls) or any(
                all(name not in exact or exact[name].is_numeric() for name in caveat.names)
                and not any(balls[name].imag().is_nonzero() for name in balls.keys() & caveat.names)
                for caveat in self._outcome.caveats
            )
            if is_special or (ball := self._from_formula(exact, balls, count)) is None:
                raise
            return ball

    def _read(
        self, point: Mapping[str, object], bits: int
    ) -> tuple[dict[str, Formula], dict[str, Ball]]:
        names = self._problem.names()
        if unknown := point.keys() - names:
            raise InputError(f"{min(unknown)} is not a variable of {brief(self._problem.held())}")
        if missing := names - point.keys():
            example = ", ".join(f"{name}=..." for name in sorted(names))
            raise InputError(f"{min(missing)} needs a number, as in value({example})")
        places = {name: read_point(given) for name, given in point.items()}
        exact = {name: z.formula for name, z in places.items() if not z.is_wide}
        return exact, {name: z.ball(bits) for name, z in places.items() if z.is_wide}

    def _from_formula(self, exact: Mapping[str, Formula], balls: Point, digits: int) -> Ball | None:
        outcome = self._outcome
        if outcome.formula is None or any(
            name not in exact or integer_in(exact[name]) is None for name in outcome.integers
        ):
            return None
        with suppress(OreExtrasError):
            if all(
                compares(c.operator(), exact_value(c.lhs() - c.rhs(), exact), balls)
                for c in (*outcome.conditions, *self._problem.assumed())
            ):
                return digits_of(outcome.formula, exact, balls, digits)
        return None

    def _symbolic_(self, ring: object) -> Formula:
        return self.expression()

    def __eq__(self, other: object) -> bool:
        """With a number or a formula, it is Sage's relation for the expression."""
        if isinstance(other, int | Element):
            return cast(bool, self.expression() == other)
        return self is other

    __hash__ = object.__hash__

    def _remarks(self, in_latex: bool) -> str:
        """The conditions, and the variables that must be real, integers or generic."""
        whole = [str(c.lhs()) for c in self._outcome.conditions if asks_for_integer(c)]
        real = [str(*c.lhs().operands()) for c in self._outcome.conditions if is_realness(c)]
        others = [
            c for c in self._outcome.conditions if not (asks_for_integer(c) or is_realness(c))
        ]
        names = {name for caveat in self._outcome.caveats for name in caveat.names}
        generic = sorted(names.difference(self._outcome.integers))
        parts = [conditions_text(others, in_latex)] if others else []
        for word, group in (("real", real), ("integer", whole), ("generic", generic)):
            if group and in_latex:
                parts.append(rf"\text{{{word} }} " + ", ".join(latex(SR.symbol(v)) for v in group))
            elif group:
                parts.append(f"{word} {', '.join(group)}")
        if not parts:
            return ""
        if in_latex:
            return r" \quad \text{for } " + r" \text{ and } ".join(parts)
        return " for " + " and ".join(parts)

    def _first_digits(self) -> Ball | None:
        if not self._problem.names():
            with suppress(OreExtrasError):
                ball = self.value(_SHOWN_DIGITS)
                return ball.real() if ball.imag().is_zero() else ball
        return None

    def _repr_(self) -> str:
        found, remarks = self._outcome, self._remarks(False)
        if found.formula is not None:
            return brief(found.formula, _SHOWN_WIDTH) + remarks
        if (ball := self._first_digits()) is not None:
            return f"{ball} (no formula found)"
        if found.equation is not None:
            return f"No formula found; it satisfies {brief(found.equation, _SHOWN_WIDTH)}{remarks}"
        exists = f", which has a value{remarks}" if remarks else ""
        return f"No formula found for {brief(self._problem.held(), _SHOWN_WIDTH)}{exists}"

    def _latex_(self) -> str:
        found, remarks = self._outcome, self._remarks(True)
        if found.formula is not None:
            return _typeset(found.formula) + remarks
        if (ball := self._first_digits()) is not None:
            return rf"\texttt{{{ball}}} \quad \text{{(no formula found)}}"
        if found.equation is not None:
            return rf"\text{{No formula found; it satisfies }} {_typeset(found.equation)}{remarks}"
        return rf"\text{{No formula found for }} {_typeset(self._problem.held())}{remarks}"

    def __reduce__(self) -> tuple[object, ...]:
        found = self._outcome
        data = found.formula, found.conditions, found.equation, plain_caveats(found.caveats)
        return reduction("evaluation", (*data, found.integers, self._problem))


def _has_slow_function(formula: Formula) -> bool:
    """Arb takes far longer for many digits of these than their series does."""
    # A sum over roots is the only function with terms.
    is_slow = name_of(formula) in _SLOW_FUNCTIONS or hasattr(formula.operator(), "terms")
    return is_slow or any(map(_has_slow_function, formula.operands()))


def _typeset(formula: Formula) -> str:
    return str(latex(formula)) if len(str(formula)) <= _SHOWN_WIDTH else r"\ldots"


@restorer("evaluation")
def _restore(
    formula: Formula | None,
    conditions: Sequence[Formula],
    equation: Formula | None,
    caveats: Iterable[PlainCaveat],
    integers: Sequence[str],
    problem: Evaluated,
) -> Evaluation:
    found = Outcome(
        formula, tuple(conditions), equation, caveats_from_plain(caveats), tuple(integers)
    )
    return Evaluation(found, problem)
