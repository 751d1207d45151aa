"""Polynomials in sums, as formulas that also have exact values."""

from abc import ABC, abstractmethod
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias, cast

from sage.all import SR, prod

from ....fields.extensions import rational_coordinate
from ....fields.numbers import unused_name
from ....fields.units import with_monic_denominator
from ....protocols import Constant, Formula, NestedFraction
from ....writing.constants import Writer
from ....writing.terms import TermWriter
from .kinds import Term, TermKind, TermKinds
from .words import Combination

INDEX_NAMES = "kjlm"


@dataclass(frozen=True)
class Notation:
    """Indices avoid the ``taken`` names. With ``is_real``, summands are split into real parts."""

    writer: Writer
    taken: frozenset[str]
    is_real: bool = False

    def with_index(self) -> tuple["Notation", Formula]:
        """For inside a sum, and its index."""
        free = (name for name in INDEX_NAMES if name not in self.taken)
        name = next(free, unused_name("k", self.taken))
        return replace(self, taken=self.taken | {name}), SR.symbol(name)


class IndefiniteSum:
    """A variable that stands for its ``combination``. The ``weight`` says how long its formula is."""

    combination: Combination
    weight: int


class WrittenSum(IndefiniteSum, ABC):
    """Its formula has the values of the combination from ``first`` on."""

    first: int

    @abstractmethod
    def value(self, index: int) -> Constant:
        """That of the formula. Raises an ``ArithmeticError`` where that has none."""

    @abstractmethod
    def formula(self, notation: Notation, n: Formula) -> Formula:
        """At a linear formula ``n``."""


# Pairs of a sum and its positive exponent.
PowerProduct: TypeAlias = frozenset[tuple[IndefiniteSum, int]]
SumPolynomial: TypeAlias = dict[tuple[TermKind, PowerProduct], NestedFraction]


_Powers: TypeAlias = frozenset[tuple[WrittenSum, int]]


@dataclass(frozen=True)
class TermMultiple:
    """``constant * term``, which has the values that it stands for from ``first`` on."""

    term: TermWriter
    constant: Constant
    first: int

    @classmethod
    def of(cls, kinds: TermKinds, term: Term) -> "TermMultiple":
        chains = [(q, {0: e}) for q, e in term.kind.exponents]
        chains += [(p, {0: e, -1: -e}) for p, e in kinds.poles(term.fraction)]
        written = TermWriter(term.kind.base, chains, kinds.parts(term.fraction)[0])
        first = kinds.past_poles([term.fraction])
        if (shorter := written.with_shifted_binomials()) is not None:
            written, first = shorter, shorter.past_zeros(written.past_zeros(first))
        index = first
        while not (value := kinds.value(term.fraction, index)):
            index += 1
        return cls(written, value * term.kind.value(index) / written.value(index), first)

    def value(self, index: int) -> Constant:
        return self.constant * self.term.value(index)

    def formula(self, writer: Writer, n: Formula) -> Formula:
        return self.term.formula_times(writer, n, self.constant)

    def shown_constant(self, writer: Writer) -> Constant:
        """The constant beside the factors, once their denominators are cleared."""
        powers = self.term.factors().powers
        units = (writer.cleared(p).leading_coefficient() ** -e for p, e in powers if e)
        return prod(units, self.constant)


class SumSpelling:
    """
    A polynomial in written sums, which has its values from ``first`` on.

    With ``is_factored``, the terms of one kind share a factor. Otherwise those with the same sums do.
    """

    def __init__(self, kinds: TermKinds, polynomial: SumPolynomial, is_factored: bool) -> None:
        self._zero = kinds.field.zero()
        groups = defaultdict[object, list[tuple[TermKind, _Powers]]](list)
        for key in sorted(polynomial, key=lambda key: -sum(s.weight * e for s, e in key[1])):
            groups[key[0] if is_factored else key].append((key[0], cast(_Powers, key[1])))
        # For each group its factor, and the rational multiples of power products beside it.
        self._groups: list[tuple[TermMultiple, list[tuple[TermMultiple | None, _Powers]]]] = []
        for keys in groups.values():
            (kind, leading), fractions = keys[0], [polynomial[key] for key in keys]
            if len(keys) == 1:
                self._groups.append(
                    (TermMultiple.of(kinds, Term(kind, *fractions)), [(None, leading)])
                )
                continue
            common = kinds.common_factor(fractions)
            top, bottom = (p.leading_coefficient() for p in kinds.parts(fractions[0]))
            if top / bottom != rational_coordinate(top / bottom):
                common *= kinds.fraction(top, bottom)
            parts = [TermMultiple.of(kinds, Term(kinds.rational, f / common)) for f in fractions]
            inside = [(part, key[1]) for part, key in zip(parts, keys)]
            self._groups.append((TermMultiple.of(kinds, Term(kind, common)), list(inside)))

    @cached_property
    def first(self) -> int:
        firsts = [0]
        for factor, inside in self._groups:
            firsts += [factor.first, *(part.first for part, _ in inside if part)]
            firsts += [s.first for _, powers in inside for s, _ in powers]
        return max(firsts)

    def unit(self, writer: Writer) -> Constant:
        """The constant by which to divide for a first term without one."""
        factor, ((part, _), *_) = self._groups[0]
        return factor.shown_constant(writer) * (part.shown_constant(writer) if part else 1)

    def value(self, index: int) -> Constant:
        total = self._zero
        for factor, inside in self._groups:
            values = (
                prod((s.value(index) ** e for s, e in powers), part.value(index) if part else 1)
                for part, powers in inside
            )
            total = with_monic_denominator(total + factor.value(index) * sum(values, self._zero))
        return total

    def formula(self, notation: Notation, n: Formula) -> Formula:
        def times(factor: Formula, powers: _Powers) -> Formula:
            return factor.mul(*(s.formula(notation, n) ** e for s, e in powers))

        writer = notation.writer
        total, coefficients = SR.zero(), defaultdict[_Powers, Formula](SR.zero)
        for factor, inside in self._groups:
            if parts := [times(part.formula(writer, n), powers) for part, powers in inside if part]:
                total += factor.formula(writer, n) * SR.zero().add(*parts)
            else:
                coefficients[inside[0][1]] += factor.formula(writer, n)
        return total.add(*(times(c, powers) for powers, c in coefficients.items()))
