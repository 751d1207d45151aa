"""Sums with denominators such as ``2*k + 1``, as sums over all integers with roots of unity."""

from functools import cache

from sage.all import QQ

from .....protocols import NestedFraction
from .....writing.constants import Writer
from ..kinds import Term, TermKind, TermKinds
from ..words import Combination, Word, WordSums, gather
from .roots import FieldOfRoots


def spread(
    sums: WordSums, combination: Combination, modulus: int, writer: Writer
) -> tuple[TermKinds, Combination, FieldOfRoots]:
    """
    One that has these values at the multiples of the modulus. Its kinds are powers, as those given.

    The modulus clears the offsets of the letters. At other indices the values are 0, and all are
    multiplied by the modulus: so the mean, which is the constant term, is the same.
    """
    old = sums.kinds
    used = {kind for kind, _ in combination} | {a.kind for _, word in combination for a in word}
    used_kinds = sorted(used, key=lambda kind: (kind.base not in QQ, kind.number))
    field = FieldOfRoots(writer, [kind.base for kind in used_kinds], modulus)
    new = WordSums(kinds := TermKinds(field.extension, old.ring.variable_name()))
    n, embed = kinds.ring.gen(), field.embed
    roots = {
        kind: [kinds.power(root * field.unity**i) for i in range(modulus)]
        for kind, root in zip(used_kinds, field.roots)
    }

    def on_multiples(kind: TermKind, fraction: NestedFraction, word: Word) -> Combination:
        parts = (kinds.ring([embed(c) for c in p.list()])(n / modulus) for p in old.parts(fraction))
        stretched, total = kinds.fraction(*parts), Combination()
        for root in roots[kind]:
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
    return kinds, total, field
