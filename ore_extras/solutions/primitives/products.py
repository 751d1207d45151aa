"""
Integrates a function that has been read.

What integration by parts leaves is compared with the derivatives of products of the leaves, of the names
of the letters and of polylogarithms. That is the parallel method [GS1989]_, one weight at a time.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice, permutations
from typing import NamedTuple

from sage.all import SR, log, polylog

from ...constants.balls import Point
from ...expressions.nodes import multiplicands, name_of, rational_in, summands
from ...fields.elimination import Echelon
from ...fields.polynomials import flat_parts, flat_ring, nested_fraction
from ...protocols import Constant, Formula, Nested, NestedFraction
from ...sequences.closed_forms.nested.limits.shuffles import NamedValue, products_of_weight
from ...writing.leaves import expanded, factored, power_parts, shortest
from .by_parts import ByParts, ExponentialFactor, Letter, NoPrimitive, Remainder, gathered
from .letters import Alphabet, all_roots
from .reader import Function, Monomial, Reader
from .thresholds import MOST_POLYLOG_POINTS, MOST_PRODUCTS


class Integrated(NamedTuple):
    """The ``fractions`` are left to integrate. Each has an irreducible denominator past degree 2."""

    formula: Formula
    fractions: list[NestedFraction]


class Integrator(ByParts[Monomial]):
    """Its names are real at the ``point``, where there is a choice."""

    def __init__(self, reader: Reader, point: Point, has_polylogs: bool) -> None:
        super().__init__(reader.ring)
        self._reader, self.alphabet = reader, Alphabet(reader, point)
        self._has_polylogs = has_polylogs
        self._in_logarithms = cache(self._as_logarithms)

    def weight(self, key: Monomial) -> int:
        return self._reader.weight(key)

    def slope(self, key: Monomial) -> Function:
        return gathered(
            ((exponential, tuple(sorted(own + key[:i] + key[i + 1 :]))), c)
            for i, place in enumerate(key)
            for (exponential, own), c in self._reader.leaves[place].slope.items()
        )

    def letters(self, exponential: ExponentialFactor, fraction: NestedFraction) -> list[Letter]:
        return self.alphabet.letters(exponential, fraction)

    def integrate(self) -> Integrated:
        (total, remainder), is_plain = self.split(self._reader.terms), True
        while heavy := [key for _, key in remainder if self.weight(key)]:
            found = self._lowered(remainder, max(heavy, key=self.weight), is_plain)
            if found is None and not is_plain:
                raise NoPrimitive
            is_plain &= found is not None
            rest = gathered(
                ((a.exponential, key), a.fraction * c) for (a, key), c in remainder.items()
            )
            for key, c in (found or {}).items():
                gathered([((self.one, key), c)], total)
                gathered(((place, -c * d) for place, d in self.slope(key).items()), rest)
            integrated, remainder = self.split(rest if is_plain else self._related(rest))
            gathered(integrated.items(), total)
        return self._written(total, remainder)

    def _written(self, total: Function, remainder: Remainder[Monomial]) -> Integrated:
        reader, fractions = self._reader, dict[Nested, NestedFraction]()
        parts = [(reader.write(exponential, c), key) for (exponential, key), c in total.items()]
        for (letter, key), c in remainder.items():
            if name := self.alphabet.names[letter]:
                scale = reader.write_fraction(c)
                parts += [(_with_lowered_roots(scale * term), key) for term in summands(name())]
            elif key or not letter.exponential.is_one:
                raise NoPrimitive
            else:
                gathered([(letter.fraction.denominator(), letter.fraction * c)], fractions)
        terms = (c.mul(*(reader.leaves[i].formula for i in key)) for c, key in parts)
        formula = SR.zero().add(*terms)
        if not all(leaf.weight for leaf in reader.leaves):
            formula = shortest(formula, expanded(formula))
        return Integrated(formula, [*fractions.values()])

    def _lowered(
        self, remainder: Remainder[Monomial], heaviest: Monomial, is_plain: bool
    ) -> dict[Monomial, NestedFraction] | None:
        """Products whose derivative has the terms with the weight and the constants of one key."""
        leaves, weight = self._reader.leaves, self.weight(heaviest)

        def part(terms: Remainder[Monomial], wanted: Monomial) -> Remainder[Monomial]:
            return {
                (letter, tuple(i for i in key if leaves[i].weight)): c
                for (letter, key), c in terms.items()
                if self.weight(key) == weight
                and wanted == tuple(i for i in key if not leaves[i].weight)
            }

        steady = tuple(i for i in heaviest if not leaves[i].weight)
        target, flat, kept = part(remainder, steady), flat_ring(self.ring), list[Monomial]()
        echelon = Echelon(flat)

        def relation(terms: Remainder[Monomial], keep: bool) -> list[NestedFraction] | None:
            parts = {place: flat_parts(c) for place, c in terms.items()}
            found = echelon.add(
                {place: top / bottom for place, (top, bottom) in parts.items()}, keep
            )
            if found is None:
                return None
            return [-nested_fraction(c, found[-1], self.ring) for c in found[:-1]]

        own = [*dict.fromkeys(i for _, key in target for i in key)]
        own += [self._named_letter(letter) for letter, _ in target]
        places = own if is_plain else [*own, *self._polylogarithms(target, weight + 1)]
        values = [NamedValue(i, leaves[i].weight, {}) for i in dict.fromkeys(places)]
        for factors in islice(products_of_weight(values, weight + 1, weight + 1), MOST_PRODUCTS):
            slope = self.slope(key := tuple(sorted(value.name for value in factors)))
            column = part(self.split(slope if is_plain else self._related(slope))[1], ())
            if relation(column, True) is None:
                kept.append(key)
                if (weights := relation(target, False)) is not None:
                    return {tuple(sorted(own + steady)): c for own, c in zip(kept, weights) if c}
        return None

    def _named_letter(self, letter: Letter) -> int:
        if (name := self.alphabet.names[letter]) is None:
            raise NoPrimitive
        slope: Function = {(letter.exponential, ()): letter.fraction}
        return self._reader.place(name(), slope.copy)

    def _logarithm(self, prime: Nested) -> int:
        slope: Function = {(self.one, ()): prime.derivative() / prime}
        return self._reader.place(self.alphabet.logarithm(prime), slope.copy)

    def _related(self, terms: Function) -> Function:
        """With one logarithm for each irreducible polynomial."""
        products = (
            self._reader.product([{(exponential, ()): c}, *map(self._in_logarithms, key)])
            for (exponential, key), c in terms.items()
        )
        return gathered(pair for product in products for pair in product.items())

    def _as_logarithms(self, place: int) -> Function:
        """What they leave of a logarithm is locally constant, and is a leaf of its own."""
        reader = self._reader
        formula, _, slope = reader.leaves[place]
        if name_of(formula) not in ("log", "arctanh") or [*slope] != [(self.one, ())]:
            return {(self.one, (place,)): reader.unit}
        _, letters = self.reduced(self.one, slope[self.one, ()])
        primes = [letter.fraction.denominator().monic() for letter, _ in letters]
        if any(a.fraction != p.derivative() / p for (a, _), p in zip(letters, primes)):
            return {(self.one, (place,)): reader.unit}
        terms: Function = {
            (self.one, (self._logarithm(p),)): c for p, (_, c) in zip(primes, letters)
        }
        parts = (
            reader.write_fraction(c) * reader.leaves[i].formula for (_, (i,)), c in terms.items()
        )
        if not (rest := formula - SR.zero().add(*parts)).is_trivial_zero():
            if len(terms) == 1 and name_of(other := formula - rest) == name_of(formula):
                ratio = (formula.operands()[0] / other.operands()[0]).normalize()
                if (number := rational_in(ratio) or 0) > 0:
                    rest = log(ratio) if number > 1 else -log(1 / ratio)
            terms[self.one, (reader.place(rest, dict),)] = reader.unit
        return terms

    def _polylogarithms(self, target: Remainder[Monomial], weight: int) -> Iterator[int]:
        """Those of the input, and those that take 0, 1 and infinity at singular points."""
        reader = self._reader
        if not self._has_polylogs:
            raise NoPrimitive
        slopes = [pair for leaf in reader.leaves for pair in leaf.slope.items()]
        fractions = [c for (exponential, _), c in slopes if exponential.is_one]
        fractions += [letter.fraction for letter, _ in target if letter.exponential.is_one]
        write = reader.constants.write
        points = [*dict.fromkeys(a for c in fractions for a in all_roots(c.denominator(), write))]
        if len(points) > MOST_POLYLOG_POINTS:
            raise NoPrimitive
        yield from (i for i, leaf in enumerate([*reader.leaves]) if leaf.weight > 1)
        yield from (self._logarithm(self.ring.gen() - a) for a in points)
        if not points[1:]:
            return

        def badness(z: NestedFraction) -> tuple[bool, int, int]:
            formula = reader.write_fraction(z)
            return (
                self.alphabet.is_negative(1 - formula),
                z.denominator().degree(),
                len(str(formula)),
            )

        for z in sorted(_cross_ratios(points, reader.unit * self.ring.gen(), weight), key=badness):
            formula = reader.write_fraction(z)
            rest = reader.write_fraction(1 - z) if z.denominator().degree() else write(1 - z)
            slope: Function = {(self.one, ()): z.derivative() / (z - 1)}
            below, scale = reader.place(log(rest), slope.copy), -z.derivative() / z
            for order in range(2, weight + 1):
                slope = {(self.one, (below,)): scale}
                yield (below := reader.place(polylog(order, formula), slope.copy))
                scale = z.derivative() / z


def _with_lowered_roots(term: Formula) -> Formula:
    """With ``1/sqrt(c)`` for ``sqrt(c)/c``, which Sage leaves if ``c`` is in factors."""
    for root in multiplicands(term):
        if (power := power_parts(root)) and power[0].variables() and rational_in(2 * power[1]) == 1:
            term = shortest(term, factored(term / root * power[0]) / root)
    return term


def _cross_ratios(points: list[Constant], x: NestedFraction, weight: int) -> list[NestedFraction]:
    found = [(x - a) / (b - a) for a, b in permutations(points, 2)]
    if weight > 2:
        found += [(x - a) / (x - b) for a, b in permutations(points, 2)]
        found += [(x - a) * (b - c) / ((x - c) * (b - a)) for a, b, c in permutations(points, 3)]
    return [*found, *(~z for z in found[: len(points) * (len(points) - 1)])]
