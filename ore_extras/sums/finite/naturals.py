"""Parameters that are generic, but plainly meant as natural numbers, as ``m`` in ``binomial(k, m)``."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from ...constants.conditions import nonzero_divisors, region_of
from ...errors import OreExtrasError
from ...expressions.affine import Form, read_form
from ...expressions.held import unbound_names
from ...expressions.nodes import name_of
from ...expressions.polyhedra import Conditions, points
from ...protocols import Formula
from ...reading.summands.cases import PIECEWISE
from ...reading.summands.nested_sums import has_sum
from ...writing.leaves import length
from ..outcome import Outcome
from ..vanishing.claims import Undecided
from ..vanishing.formulas import nonzero_point, read_classes, undefined_point
from .comparison import Comparison, factorials_in
from .spellings import spellings
from .thresholds import FAR, GLANCED_POINTS, TRIED_NATURALS


def _counting_forms(formula: Formula) -> Iterator[list[Form]]:
    """The arguments of each binomial, factorial, ``abs`` and the like, if they have whole slopes."""
    if name_of(formula) in ("binomial", "factorial", *PIECEWISE):
        forms = [read_form(operand) for operand in formula.operands()]
        if all(form is not None and form.denominator == 1 for form in forms):
            yield [form for form in forms if form is not None]
    for operand in formula.operands():
        yield from _counting_forms(operand)


def meant_as_naturals(held: Formula, integers: Collection[str]) -> list[str]:
    names = {name for forms in _counting_forms(held) for form in forms for name in form.names}
    return sorted(names.intersection(unbound_names(held)).difference(integers))


def right_at_naturals(held: Formula, found: Outcome) -> Outcome | None:
    """
    For one integer variable, the outcome with a formula that is right at small natural numbers too.

    Any new formula is proved to be the old one for generic values.
    """
    (n,), old = found.integers, found.formula
    assert old is not None
    naturals, region = meant_as_naturals(held, [n]), region_of(found.conditions, [n])
    box, reach = [*region, *map(Form.variable, naturals)], max(1, TRIED_NATURALS - len(naturals))
    tried = list(islice(points(box, [*naturals, n], {}, reach), 4 * GLANCED_POINTS))
    others = sorted(unbound_names(old) - {n})
    sample = {n: FAR} | {name: FAR * (100 + i) for i, name in enumerate(others)}
    comparison, formulas = Comparison(held), [old]
    with suppress(OreExtrasError, ZeroDivisionError):
        formulas += [] if has_sum(old) else spellings(old, sample, [n], naturals)
    for has_conditions, formula in product((False, True), sorted(formulas, key=length)):
        divisors = _linear_divisors(formula) if has_conditions else []
        if has_conditions and not divisors:
            continue
        claimed = [p for p in tried if all(f.at(p) for f in divisors if f.names <= p.keys())]
        if not any(comparison.differs(formula, claimed)) and _are_equal(old, formula, n, region):
            return replace(found, formula=formula)
    return None


def _linear_divisors(formula: Formula) -> list[Form]:
    forms = (read_form(c.lhs() - c.rhs()) for c in nonzero_divisors(formula))
    return [form for form in forms if form is not None]


def _are_equal(old: Formula, new: Formula, n: str, region: Conditions) -> bool:
    if new is old:
        return True
    try:
        readings = read_classes(old - new, [n], region, [new, *factorials_in(new)])
        return (undefined_point(readings) or nonzero_point(readings)) is None
    except (Undecided, OreExtrasError):
        return False
