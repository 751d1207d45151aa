"""Sums with denominators such as ``2*k + 1``, as sums over all integers with roots of unity."""

from collections.abc import Callable
from functools import cache

from sage.all import PolynomialRing

from .....fields.extensions import Extension, factor_over
from .....protocols import Constant, NestedFraction
from ..kinds import Term, TermKind, TermKinds
from ..words import Combination, Word, WordSums, gather


def spread(sums: WordSums, combination: Combination, modulus: int) -> tuple[TermKinds, Combination]:
    """
    One that has these values at the multiples of the modulus. Its kinds are powers, as those given.

    The modulus clears the offsets of the letters. At other indices the values are 0, and all are
    multiplied by the modulus: so the mean, which is the constant term, is the same.
    """
    old = sums.kinds
    used = {kind for kind, _ in combination} | {a.kind for _, word in combination for a in word}
    bases = [old.field.one(), *(kind.base for kind in sorted(used, key=lambda kind: kind.number))]
    extension, embed = _with_roots(old.extension, bases, modulus)
    new = WordSums(kinds := TermKinds(extension, old.ring.variable_name()))
    n = kinds.ring.gen()

    @cache
    def roots(kind: TermKind) -> list[TermKind]:
        return [kinds.power(-p[0]) for p, _ in factor_over(n**modulus - embed(kind.base))]

    def on_multiples(kind: TermKind, fraction: NestedFraction, word: Word) -> Combination:
        parts = (kinds.ring([embed(c) for c in p.list()])(n / modulus) for p in old.parts(fraction))
        stretched, total = kinds.fraction(*parts), Combination()
        for root in roots(kind):
            gather(total, new.scaled(image(word), Term(root, stretched)).items())
        return total

    @cache
    def image(word: Word) -> Combination:
        if not word:
            return new.of_word(())
        summand = on_multiples(word[0].kind, word[0].fraction / modulus, word[1:])
        index = -(-new.first(total := new.summed(summand), summand) // modulus)
        return new.with_value(total, modulus * index, embed(sums.value(sums.of_word(word), index)))

    total = Combination()
    for (kind, word), fraction in combination.items():
        gather(total, on_multiples(kind, fraction, word).items())
    return kinds, total


def _with_roots(
    extension: Extension, bases: list[Constant], modulus: int
) -> tuple[Extension, Callable[[Constant], Constant]]:
    """A field that has all roots of this degree of the bases, and the embedding in it."""
    larger, image = extension, extension.generator

    def embed(constant: Constant) -> Constant:
        return larger.element(extension.coordinates(constant), image)

    for base in bases:
        while True:
            z = PolynomialRing(larger.field, extension.minimal.variable_name() + "_root").gen()
            factors = [p for p, _ in factor_over(z**modulus - embed(base)) if p.degree() > 1]
            if not factors:
                break
            smaller = larger
            larger, generator, _ = smaller.adjoin(min(factors, key=lambda p: p.degree()))
            image = larger.element(smaller.coordinates(image), generator)
    return larger, embed
