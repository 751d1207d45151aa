"""A formula as a sum of terms with powers and factorials of linear forms, like ones added."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, replace

from sage.all import QQ, SR, ZZ, floor, gamma, pi, sqrt

from ...constants.keys import key_of
from ...expressions.affine import Form, read_form
from ...expressions.nodes import as_power, is_product, is_sum, name_of, rational_in
from ...limits import check_limit
from ...protocols import Formula
from ...writing.leaves import factored, leaves_of, whole_power
from ..poles import Point
from .thresholds import LONGEST_MOVE

_HALF = QQ((1, 2))


@dataclass(frozen=True, eq=False)
class FactorialTerm:
    """The ``coefficient`` times ``factorial(form)^e`` over the factorials, and the ``powers``."""

    coefficient: Formula
    factorials: tuple[tuple[Form, int], ...] = ()
    powers: tuple[tuple[Formula, Form], ...] = ()

    def __mul__(self, other: "FactorialTerm") -> "FactorialTerm":
        return FactorialTerm(
            self.coefficient * other.coefficient,
            self.factorials + other.factorials,
            self.powers + other.powers,
        )

    def __pow__(self, e: int) -> "FactorialTerm":
        return FactorialTerm(
            self.coefficient**e,
            tuple((form, own * e) for form, own in self.factorials),
            tuple((base, form * e) for base, form in self.powers),
        )


def is_whole(form: Form, integers: Collection[str]) -> bool:
    return form.denominator == 1 and form.names <= set(integers)


def sign_power(exponent: Form) -> Formula:
    """``(-1)^exponent`` for whole values, with the even part of the exponent left out."""
    odd = Form.of({name: slope % 2 for name, slope in exponent.slopes}, exponent.constant % 2)
    return SR(-1) ** odd.formula()


def like_terms(formula: Formula, sample: Point, integers: Collection[str]) -> list[FactorialTerm]:
    """
    Equal to the formula for generic values, and as a limit at the integers near the sample.

    No factorial has a negative argument at the sample, if that can be helped. Each constant in a
    factorial lies in [0, 1) unless it is large, and the exponents have none.
    """
    groups: dict[Hashable, FactorialTerm] = {}
    for raw in _terms(formula):
        if (positive := _reflected(raw, sample, integers)) is None:
            continue
        term = _normalized(_doubled(_normalized(positive, integers), integers), integers)
        key = frozenset(term.factorials), frozenset((key_of(b), form) for b, form in term.powers)
        known = groups[key].coefficient if key in groups else 0
        groups[key] = replace(term, coefficient=term.coefficient + known)
    terms = [replace(term, coefficient=factored(term.coefficient)) for term in groups.values()]
    return [term for term in terms if not term.coefficient.is_trivial_zero()]


def _terms(formula: Formula) -> list[FactorialTerm]:
    if not any(_leaf(leaf) for leaf in leaves_of(formula)):
        return [FactorialTerm(formula)]
    if is_sum(formula):
        return [term for operand in formula.operands() for term in _terms(operand)]
    if is_product(formula):
        return _multiplied(map(_terms, formula.operands()))
    base, e = whole_power(formula)
    if e == 1:
        return [_leaf(formula) or FactorialTerm(formula)]
    if len(terms := _terms(base)) == 1:
        return [terms[0] ** e]
    return _multiplied([terms] * e) if e > 0 else [FactorialTerm(formula)]


def _multiplied(factors: Iterable[list[FactorialTerm]]) -> list[FactorialTerm]:
    total = [FactorialTerm(SR.one())]
    for factor in factors:
        check_limit("order", len(total) * len(factor), "the number of terms in a closed form")
        total = [a * b for a in total for b in factor]
    return total


def _leaf(leaf: Formula) -> FactorialTerm | None:
    name, one = name_of(leaf), SR.one()
    if not leaf.variables():
        return None
    if name != "exp" and (power := as_power(leaf)):
        form = read_form(power[1])
        return FactorialTerm(one, (), ((power[0], form),)) if form and form.slopes else None
    if name not in ("gamma", "factorial", "binomial"):
        return None
    forms = [form for form in map(read_form, leaf.operands()) if form is not None]
    if len(forms) != len(leaf.operands()) or len(forms) != 1 + (name == "binomial"):
        return None
    if name != "binomial":
        return FactorialTerm(one, ((forms[0] - (name == "gamma"), 1),))
    top, bottom = forms
    if is_whole(top, ()) and top.constant < 0:
        return FactorialTerm(
            one, ((bottom - top - 1, 1), (bottom, -1), (~top, -1)), ((-one, bottom),)
        )
    return FactorialTerm(one, ((top, 1), (bottom, -1), (top - bottom, -1)))


def _reflected(
    term: FactorialTerm, sample: Point, integers: Collection[str]
) -> FactorialTerm | None:
    """By Euler's reflection formula, for pairs that differ by an integer. ``None`` for zero."""
    kept, sign = [], Form()
    above, below = list[Form](), list[Form]()
    for form, e in term.factorials:
        if form.names <= sample.keys() and form.at(sample) <= -1:
            (above if e > 0 else below).extend([form] * abs(e))
        else:
            kept.append((form, e))
    for top in above:
        bottom = next((form for form in below if is_whole(top - form, integers)), None)
        if bottom is None:
            kept.append((top, 1))
        else:
            below.remove(bottom)
            kept, sign = [*kept, (~bottom, 1), (~top, -1)], sign + top - bottom
    if any(is_whole(form, integers) for form in below):
        return None
    kept += [(form, -1) for form in below]
    return FactorialTerm(term.coefficient, tuple(kept), (*term.powers, (SR(-1), sign)))


def _doubled(term: FactorialTerm, integers: Collection[str]) -> FactorialTerm:
    """By Legendre's formula, for ``factorial(z + 1/2)`` if ``z`` is whole or has its own factorial."""
    exponents, factors = dict(term.factorials), FactorialTerm(term.coefficient, (), term.powers)
    for form, e in term.factorials:
        z = form - _HALF
        if z.constant in ZZ and (is_whole(z, integers) or exponents.get(z, 0) * e > 0):
            twice = z * 2 + 1
            factors *= FactorialTerm(sqrt(pi), ((twice, 1), (z, -1)), ((SR(2), -twice),)) ** e
        else:
            factors *= FactorialTerm(SR.one(), ((form, e),))
    return factors


def _normalized(term: FactorialTerm, integers: Collection[str]) -> FactorialTerm:
    parts, factorials = [term.coefficient], Counter[Form]()
    for form, e in term.factorials:
        steps = int(floor(form.constant))
        if not form.slopes:
            parts.append(SR(gamma(form.constant + 1)) ** e)
        elif abs(steps) > LONGEST_MOVE:
            factorials[form] += e
        else:
            factorials[form - steps] += e
            parts += [factor.formula() ** (-e * own) for factor, own in moves(form, -steps)]
    exponents: dict[Hashable, tuple[Formula, Form]] = {}
    for base, form in term.powers:
        if (rational_in(base) or 0) < -1 and is_whole(form, integers):
            pairs = [(-base, form), (SR(-1), form)]
        else:
            pairs = [(base, form)]
        for base, form in pairs:
            exponents[key_of(base)] = base, exponents.get(key_of(base), (base, Form()))[1] + form
    powers = []
    for base, form in exponents.values():
        steps = int(floor(form.constant)) if abs(form.constant) <= LONGEST_MOVE else 0
        parts.append(base**steps)
        form -= steps
        if rational_in(base) == -1 and is_whole(form, integers):
            form = Form.of({name: slope % 2 for name, slope in form.slopes}, form.constant)
        powers += [(base, form)] if form != Form() else []
    kept = tuple(sorted((form, e) for form, e in factorials.items() if e))
    return FactorialTerm(SR.one().mul(*parts), kept, tuple(powers))


def moves(form: Form, steps: int) -> list[tuple[Form, int]]:
    """Linear factors with exponents, whose product is ``factorial(form + steps)/factorial(form)``."""
    if steps > 0:
        return [(form + j, 1) for j in range(1, steps + 1)]
    return [(form - j, -1) for j in range(-steps)]
