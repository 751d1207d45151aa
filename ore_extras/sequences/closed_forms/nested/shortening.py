"""
Replaces each sum of a Lyndon basis by a harmonic number or a held sum that makes the formula short.

The new sum is a multiple of the old one plus a polynomial in others, and that is computed exactly. So
the choices change only the length.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, cast

from sage.all import euler_phi

from ....fields.extensions import integer_roots_over
from ....writing.constants import Writer
from .basis import LyndonBasis, LyndonSum, power_product
from .kinds import Term
from .spelling import IndefiniteSum, PowerProduct, SumPolynomial, WrittenSum
from .thresholds import LATER_STARTS, LONGEST_SHIFT, SHIFTS
from .words import difference, gather
from .written_sums import HarmonicSum, HeldSum, HeldSummand, weight_of


class _Replacement(NamedTuple):
    weight: int
    new: WrittenSum
    polynomial: SumPolynomial


def _unwritten(polynomial: SumPolynomial) -> set[LyndonSum]:
    return {s for _, powers in polynomial for s, _ in powers if isinstance(s, LyndonSum)}


def _has_name(s: LyndonSum) -> bool:
    return len(s.word) == 1 and s.word[0].slope in (1, 2)


class Shortener:
    """Sums start at ``floor`` or later, and are also tried from the ``starts``."""

    def __init__(
        self,
        basis: LyndonBasis,
        writer: Writer,
        floor: int,
        starts: Iterable[int],
        may_lower_arguments: bool,
    ) -> None:
        self.basis, self.sums, self.kinds, self._writer = basis, basis.sums, basis.kinds, writer
        self._floor, self._starts = floor, sorted(starts)
        self._may_lower_arguments = may_lower_arguments
        self._harmonics: dict[tuple[int, int, int], HarmonicSum] = {}
        self._plain: dict[LyndonSum, WrittenSum] = {}

    def shortened(self, polynomial: SumPolynomial) -> SumPolynomial:
        """In written sums. A replacement brings in only sums that are less deep, or of less slope."""
        while left := _unwritten(polynomial):
            old = max(left, key=self._priority)
            best = self._best(polynomial, old, self._candidates(polynomial, old))
            if isinstance(held := best.new, HeldSum):
                lowers = {*range(held.lower + 1, held.lower + LATER_STARTS + 1), *self._starts}
                later = (
                    HeldSum(held.summand, i, held.shift) for i in sorted(lowers) if i > held.lower
                )
                best = self._best(polynomial, old, [held, *later])
            polynomial = best.polynomial
        return polynomial

    def _priority(self, s: LyndonSum) -> tuple[int, int, list[int]]:
        return len(s.word), sum(a.slope for a in s.word), [-a.number for a in s.word]

    def _best(
        self, polynomial: SumPolynomial, old: LyndonSum, candidates: Iterable[WrittenSum]
    ) -> _Replacement:
        replacements = []
        for new in candidates:
            rest = self.basis.polynomial(new.combination)
            scale = rest.pop((self.kinds.rational, frozenset([(old, 1)]))) ** -1
            image = difference(self.basis.of_sum(new), rest)
            image = self.sums.scaled(image, Term(self.kinds.rational, scale))
            found = self.basis.substituted(polynomial, old, image)
            replacements.append(_Replacement(weight_of(self.kinds, found), new, found))
        return min(replacements, key=lambda replacement: replacement.weight)

    def _candidates(self, polynomial: SumPolynomial, old: LyndonSum) -> Iterator[WrittenSum]:
        letter = old.word[0]
        if len(old.word) == 1 and letter.slope:
            alike = [s for s in _unwritten(polynomial) if len(s.word) == 1]
            count = sum(
                (s.word[0].slope, s.word[0].order) == (letter.slope, letter.order) for s in alike
            )
            # A harmonic number at m*n has the denominators of all the residues.
            if count == euler_phi(letter.slope):
                for offset in self._offsets(polynomial, letter.slope):
                    yield self._harmonic(letter.slope, offset, letter.order)
                if _has_name(old):
                    return
        summands = [cast(HeldSum, self._plain_sum(old)).summand]
        others, terms = self._neighbours(polynomial, old)
        if others:
            summands.append(self._summand(self._differences(old, others)))
        shifts = self._shifts(terms)
        for summand in summands:
            yield from (HeldSum(summand, summand.lowest, shift) for shift in shifts)
        if terms:
            # Of summands that differ by a difference, the reduced one need not be the plainest.
            whole = self._differences(old, gather(terms, others.items()))
            (size, count), (most, many) = map(self._size, (whole, summands[-1].polynomial))
            if size <= max(most, 1) and count <= many:
                yield HeldSum(summand := self._summand(whole), summand.lowest, 0)

    def _shifts(self, terms: SumPolynomial) -> list[int]:
        """Small ones, and those that would account for the terms beside a sum."""
        offsets = self._offsets(terms, 1)
        shifts = [*SHIFTS, *offsets, *(offset - 1 for offset in offsets if offset < 0)]
        for (kind, _), fraction in terms.items():
            for sign in (1, -1):
                if size := sum(q.degree() * max(sign * e, 0) for q, e in kind.exponents):
                    shifts.append(sign * (self.kinds.degrees(fraction)[0] // size + (sign < 0)))
        least = -LONGEST_SHIFT if self._may_lower_arguments else 0
        return [shift for shift in dict.fromkeys(shifts) if least <= shift <= LONGEST_SHIFT]

    def _offsets(self, polynomial: SumPolynomial, slope: int) -> list[int]:
        """Small ones, and those at which a run of poles ends."""
        n = self.kinds.ring.gen()
        bottoms = (self.kinds.parts(f)[1](n / slope) for f in polynomial.values())
        places = {-root for bottom in bottoms for root in integer_roots_over(bottom)}
        ends = {c - i for c in places if not {c - 1, c + 1} <= places for i in (0, 1)}
        offsets = sorted({*range(max(slope, 2)), *ends}, key=lambda c: (abs(c), -c))
        return [offset for offset in offsets if offset >= 0 or self._may_lower_arguments]

    def _harmonic(self, *key: int) -> HarmonicSum:
        slope, offset, order = key
        if key not in self._harmonics:
            self._harmonics[slope, offset, order] = HarmonicSum(self.sums, *key)
        return self._harmonics[slope, offset, order]

    def _plain_sum(self, old: LyndonSum) -> WrittenSum:
        letter = old.word[0]
        if _has_name(old):
            return self._harmonic(letter.slope, 0, letter.order)
        if old not in self._plain:
            inner = frozenset((self._plain_sum(cast(LyndonSum, s)), e) for s, e in old.inner)
            summand = self._summand({(letter.kind, inner): letter.fraction})
            self._plain[old] = HeldSum(summand, summand.lowest, 0)
        return self._plain[old]

    def _summand(self, polynomial: SumPolynomial) -> HeldSummand:
        combination = self.basis.combination(polynomial)
        return HeldSummand(self.sums, polynomial, combination, self._writer, self._floor)

    def _neighbours(
        self, polynomial: SumPolynomial, old: LyndonSum
    ) -> tuple[SumPolynomial, SumPolynomial]:
        """What stands beside the sum and could go into it: other sums, and terms of its kind."""
        kind, powers = max(polynomial, key=lambda key: dict(key[1]).get(old, 0))
        scale = polynomial[kind, powers] * dict(powers)[old]
        below = [(s, -e) for s, e in power_product(powers, [(old, -1)])]
        others, terms, own = SumPolynomial(), SumPolynomial(), old.word[0].kind
        for (other, more), fraction in polynomial.items():
            rest, quotient = power_product(more, below), self.kinds.times(other, kind, -1)
            if any(e < 0 or s is old or not isinstance(s, LyndonSum) for s, e in rest):
                continue
            factors = [cast(LyndonSum, s) for s, e in rest for _ in range(e)]
            is_alone = len(factors) == 1 and quotient is self.kinds.rational
            if is_alone and factors[0].word[0].kind is own and not _has_name(factors[0]):
                if self.kinds.degrees(fraction / scale) == (0, 0):
                    others[quotient, rest] = fraction / scale
            elif quotient is own and _depth(rest) < len(old.word):
                terms[quotient, rest] = fraction / scale
        return others, terms

    def _differences(self, old: IndefiniteSum, beside: SumPolynomial) -> SumPolynomial:
        """The summand of the sum and what is beside it."""
        total = gather(self.basis.combination(beside), old.combination.items())
        return self.shortened(
            self.basis.polynomial(difference(total, self.sums.shifted(total, -1)))
        )

    def _size(self, summand: SumPolynomial) -> tuple[int, int]:
        """Its degrees, and the most sums in a term."""
        degrees = sum(sum(self.kinds.degrees(f)) for f in summand.values())
        return degrees, max(sum(e for _, e in powers) for _, powers in summand)


def _depth(powers: PowerProduct) -> int:
    return sum(len(cast(LyndonSum, s).word) * e for s, e in powers)
