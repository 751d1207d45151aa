"""Reads a summand as a combination of products of binomials and powers."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from sage.all import SR

from ...constants.keys import key_of
from ...expressions.affine import Form, split_form
from ...expressions.nodes import (
    as_power,
    brief,
    integer_in,
    is_product,
    is_sum,
    name_of,
    names_in,
)
from ...invariants import has_rules
from ...limits import check_limit
from ...protocols import Formula
from .products import constant_power


@has_rules
@dataclass(frozen=True)
class BinomialTerm:
    """
    A polynomial in the indices, times binomials, times powers of constants.

    The binomials are sorted. All the forms have integer coefficients, and an exponent has no constant.
    """

    coefficient: Formula
    binomials: tuple[tuple[Form, Form], ...] = ()
    powers: tuple[tuple[Formula, Form], ...] = ()

    def _check_rules(self) -> None:
        assert list(self.binomials) == sorted(self.binomials)
        assert all(form.denominator == 1 for pair in self.binomials for form in pair)
        assert all(form.denominator == 1 and not form.constant for _, form in self.powers)

    def __mul__(self, other: "BinomialTerm") -> "BinomialTerm":
        return BinomialTerm(
            self.coefficient * other.coefficient,
            tuple(sorted(self.binomials + other.binomials)),
            self.powers + other.powers,
        )


def integer_form(formula: Formula, indices: Sequence[str]) -> Form | None:
    """The formula as an integer combination of the indices and 1, if it is one."""
    split = _slopes(formula, indices)
    return split[0] if split and split[1].is_trivial_zero() and split[0].denominator == 1 else None


def binomial_terms(formula: Formula, indices: Sequence[str]) -> list[BinomialTerm] | None:
    """The terms whose sum is the formula at all integers; ``None`` if it is not of this kind."""
    if formula.is_symbol() or not names_in(formula) & set(indices):
        return [BinomialTerm(formula)]
    if is_sum(formula) or is_product(formula):
        parts = []
        for operand in formula.operands():
            if (terms := binomial_terms(operand, indices)) is None:
                return None
            parts.append(terms)
        return (
            _merged([t for terms in parts for t in terms]) if is_sum(formula) else _product(parts)
        )
    if power := as_power(formula):
        return _power(*power, indices)
    if name_of(formula) == "binomial":
        upper, lower = (integer_form(operand, indices) for operand in formula.operands())
        return [BinomialTerm(SR.one(), ((upper, lower),))] if upper and lower else None
    return None


def _slopes(formula: Formula, indices: Sequence[str]) -> tuple[Form, Formula] | None:
    """A form with integer slopes, and the rest, which is free of the indices."""
    if (split := split_form(formula, indices)) is None or split[0].linear.denominator > 1:
        return None
    for name, slope in split[0].slopes:
        check_limit("exponent", abs(slope), f"the coefficient of {name} in {brief(formula)}")
    return split


def _power(base: Formula, exponent: Formula, indices: Sequence[str]) -> list[BinomialTerm] | None:
    if not names_in(base) & set(indices):
        split = _slopes(exponent, indices)
        if split is None or base.is_trivial_zero():
            return None
        form, rest = split
        scale = constant_power(base, rest + form.constant)
        return [BinomialTerm(scale, (), ((base, form.linear),))]
    count, terms = integer_in(exponent), binomial_terms(base, indices)
    if terms is None or count is None:
        return None
    check_limit("exponent", abs(count), f"the exponent of {brief(base)}")
    if count < 0:
        term = terms[0]
        if len(terms) > 1 or term.binomials or names_in(term.coefficient) & set(indices):
            return None
        powers = tuple((b, -form) for b, form in term.powers)
        terms = [BinomialTerm(1 / term.coefficient, (), powers)]
    return _product([terms] * abs(int(count)))


def _product(parts: list[list[BinomialTerm]]) -> list[BinomialTerm]:
    total = [BinomialTerm(SR.one())]
    for terms in parts:
        check_limit("order", len(total) * len(terms), "the number of terms in the summand")
        total = _merged([a * b for a in total for b in terms])
    return total


def _merged(terms: list[BinomialTerm]) -> list[BinomialTerm]:
    merged: dict[Hashable, BinomialTerm] = {}
    for term in terms:
        powers = Counter((key_of(base), form) for base, form in term.powers)
        key = term.binomials, frozenset(powers.items())
        coefficient = (
            term.coefficient + merged[key].coefficient if key in merged else term.coefficient
        )
        merged[key] = BinomialTerm(coefficient, term.binomials, term.powers)
    return list(merged.values())
