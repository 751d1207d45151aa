"""Moves the range of an integral to ``(0, oo)`` or ``(0, 1)``, and adds up its terms."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage.all import SR, infinity

from ....constants.zero import zero_test
from ....errors import OreExtrasError
from ....expressions.nodes import multiplicands, name_of, summands
from ....protocols import Formula, FormulaLike
from ....series.estimates import is_finite
from ....series.signs import is_polynomial
from ....writing.leaves import length
from ....writing.waves import has_imaginary
from ...convergence import convergent_pieces
from ...integral import Answer, Evaluate, Integral
from .demands import Demands
from .shaping import require_value, shaped
from .terms import ONE, Product, ProductReader, Products, X, added, product_of
from .thresholds import MOST_SPECIAL_VALUES
from .transforms import products_value

# The images of the variable, whose values are added; their slope; and whether the range ends at 1.
_Chart = tuple[list[Products], Product, bool]
# Sage raises any of the last three at a pole.
_FAILURES = OreExtrasError, ArithmeticError, RuntimeError, ValueError


def by_mellin(integral: Integral, evaluate: Evaluate | None = None) -> Answer | None:
    """``None`` unless each term of the integrand is a power times at most two known functions."""
    if any(name.startswith("mellin_") for name in integral.names()):
        return None
    return _answer(integral, MOST_SPECIAL_VALUES)


def mellin_transform(
    formula: Formula, x: Formula, s: Formula, known: Sequence[Formula] = ()
) -> Answer | None:
    """
    The integral of ``x^(s - 1) * formula`` from 0 to infinity, for a real ``s``.

    The conditions, beyond the ``known`` ones, hold its strip. An error if it is nowhere proved to converge.
    """
    pieces, conditions = convergent_pieces(
        x ** (s - 1) * formula, x, SR.zero(), SR(infinity), known
    )
    total = SR.zero()
    for piece in pieces:
        if (answer := by_mellin(piece)) is None:
            return None
        total, conditions = total + answer[0], (*conditions, *answer[1])
    return total, conditions


def _answer(integral: Integral, depth: int) -> Answer | None:
    found, parameters = [], integral.parameters()
    for chart in _charts(integral):
        demands = Demands(parameters)
        with suppress(*_FAILURES):
            formula = shaped(_value(integral, chart, demands), demands)
            inequalities = sum(c.operator() is not operator.ne for c in demands.conditions)
            cost = inequalities, "hypergeometric" in str(formula)
            found.append(((*cost, length(formula)), formula, demands.conditions))
            if not any(cost):
                break
    if not found:
        return None
    _, formula, conditions = min(found, key=lambda item: item[0])
    conditions = parameters.essential(conditions)
    for relation in [*conditions] if depth else ():
        others = [other for other in conditions if other is not relation]
        if _holds_without(integral, formula, relation, others, depth - 1):
            conditions = others
    return formula, tuple(conditions)


def _value(integral: Integral, chart: _Chart, demands: Demands) -> Formula:
    images, slope, is_cut = chart
    if is_cut and integral.upper.is_infinity() + integral.lower.is_infinity():
        demands.require_positive(slope.coefficient)
    readers = [ProductReader(integral.variable, image, demands) for image in images]
    terms = added(term for reader in readers for term in reader.read(integral.integrand))
    return products_value(product_of(terms, [slope]), is_cut, readers[0], demands)


def _line(start: FormulaLike, slope: FormulaLike, degree: int = 1) -> Products:
    return added([ONE.times(start), ONE.times(slope, (X, degree))])


def _charts(integral: Integral) -> Iterator[_Chart]:
    a, b = integral.lower, integral.upper
    if a.is_infinity() and b.is_infinity():
        for centre in (*_centres(integral.integrand, integral.variable), SR.zero()):
            yield [_line(centre, 1), _line(centre, -1)], ONE, False
    elif a.is_infinity() or b.is_infinity():
        end, sign = (b, -1) if a.is_infinity() else (a, 1)
        yield [_line(end, sign)], ONE, False
        if not end.is_trivial_zero():
            yield [_line(0, end, -1)], ONE.times(sign * end, (X, -2)), True
    else:
        if (a + b).expand().is_trivial_zero():
            yield [_line(0, b), _line(0, a)], ONE.times(b), True
        yield [_line(a, b - a)], ONE.times(b - a), True
        yield [_line(b, a - b)], ONE.times(b - a), True
        if not (a + b).expand().is_trivial_zero():
            yield (
                [_line((a + b) / 2, e * (b - a) / 2) for e in (1, -1)],
                ONE.times((b - a) / 2),
                True,
            )


def _centres(formula: Formula, x: Formula) -> list[Formula]:
    """Those of the quadratics with a linear term in its exponentials and powers, if they are real."""
    factors = multiplicands(summands(formula)[0])
    inner = [
        f.operands()[0]
        for f in factors
        if f.operands() and (name_of(f) or f.operator() is operator.pow)
    ]
    quadratics = (p.expand() for p in inner if is_polynomial(p, x))
    centres = (
        -p.coefficient(x, 1) / (2 * p.coefficient(x, 2)) for p in quadratics if p.degree(x) == 2
    )
    return [c for c in centres if not c.is_trivial_zero() and not has_imaginary(c)]


def _holds_without(
    integral: Integral, formula: Formula, relation: Formula, others: list[Formula], depth: int
) -> bool:
    """Whether the formula is also right at the value of a parameter that the relation excludes."""
    difference = relation.lhs() - relation.rhs()
    slopes = ((v, difference.derivative(v)) for v in difference.variables())
    v, slope = next((pair for pair in slopes if pair[1].is_numeric()), (None, None))
    if relation.operator() is not operator.ne or v is None or str(v) in integral.integers:
        return False
    point = {v: (v - difference / slope).expand()}
    with suppress(*_FAILURES):
        claim, integrand, lower, upper = (
            f.subs(point) for f in (formula, integral.integrand, integral.lower, integral.upper)
        )
        if not is_finite(claim) or not is_finite(integrand):
            return False
        known = [c.subs(point) for c in (*integral.conditions, *others)]
        special = Integral(
            integrand,
            integral.variable,
            lower,
            upper,
            tuple(c for c in known if c.variables()),
            integral.integers,
        )
        demands = Demands(special.parameters())
        require_value(claim, demands)
        answer = None if demands.conditions else _answer(special, depth)
        return bool(answer and not answer[1] and zero_test(answer[0] - claim))
    return False
