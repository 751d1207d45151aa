"""Adds up a series, some of whose terms go with the roots of polynomials without short radicals."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field

from sage.all import QQ, SR

from ....constants.embedded import EmbeddedField
from ....constants.keys import key_of
from ....constants.radicals import has_short_roots
from ....expressions.nodes import multiplicands, names_in
from ....fields.evaluation import value_at
from ....fields.extensions import Extension, rational_coordinate, rescaled
from ....fields.numbers import unused_name, write_number
from ....fields.polynomials import parameter_names
from ....protocols import Formula, Nested
from ....sequences.closed_forms.function_root_sums import function_root_sum
from ....writing import tidy
from ....writing.leaves import factored, shortest
from ....writing.numbers import is_opaque
from ..parameters import Parameters
from .arguments import written
from .lerch import LerchTerm, lerch_sum


@dataclass
class _Share:
    """What is summed over the ``roots``: pairs of a variable and its polynomial, the outermost first."""

    roots: list[tuple[Formula, Formula]]
    formula: Formula = field(default_factory=SR.zero)
    lerch_terms: list[LerchTerm] = field(default_factory=list)


class UnnamedRoots:
    """One field stands for all conjugates. Shifted and mirrored roots share a variable."""

    def __init__(self, grounds: Collection[EmbeddedField], names: Collection[str] = ()) -> None:
        self._taken = {*names, *(name for g in grounds for name in parameter_names(g.field))}
        self._taken |= {name for g in grounds for name in g.constants.variables_of(g.constants)}
        self._plain, self._shares = _Share([]), dict[Hashable, _Share]()
        self._owners: dict[EmbeddedField, _Share] = {}

    def takes(self, below: EmbeddedField, extension: Extension) -> bool:
        """Whether some root would print as digits, or need Cardano's formula."""
        minimal = extension.minimal
        if (degree := extension.degree) < 3:
            return False
        if all(below.has_value(c) and not below.generators_in(c) for c in minimal.list()):
            roots = (home.number(extension.generator) for home in below.conjugates(extension))
            return any(is_opaque(write_number(root)) for root in roots)
        centred = value_at(minimal, minimal.parent().gen() - minimal[degree - 1] / degree)
        return not has_short_roots([written(below, c) for c in centred.list()])

    def conjugates(self, below: EmbeddedField, extension: Extension) -> list[EmbeddedField]:
        """What is added in each of these fields counts for all that it stands for."""
        outer = self._owners.get(below, self._plain)
        if not self.takes(below, extension):
            homes = below.conjugates(extension)
            self._owners |= dict.fromkeys(homes, outer)
            return homes
        z = SR.symbol(unused_name("w" if outer.roots else "z", self._taken))
        scale, minimal = rescaled(extension.minimal)
        degree = extension.degree
        steps = int(QQ(rational_coordinate(minimal[degree - 1] / degree)).round())
        choices = []
        for sign in (1, -1):
            for offset in steps, steps - 1, steps + 1:
                moved = value_at(minimal, sign * minimal.parent().gen() - offset).monic()
                roots = [*outer.roots, (z, _polynomial(below, moved, z))]
                choices.append(
                    (
                        key_of([p for _, p in roots]),
                        roots,
                        written(below, scale) * (sign * z - offset),
                    )
                )
        key, roots, root = next((c for c in choices if c[0] in self._shares), choices[0])
        home = below.unnamed(extension, root)
        self._owners[home] = self._shares.setdefault(key, _Share(roots))
        return [home]

    def add(self, home: EmbeddedField, term: Formula | LerchTerm) -> None:
        share = self._owners.get(home, self._plain)
        if isinstance(term, LerchTerm):
            share.lerch_terms.append(term)
        else:
            share.formula += term

    def total(self, parameters: Parameters) -> tuple[Formula, list[Formula]]:
        """With the range of the angles in which it holds."""
        total, conditions = SR.zero(), list[Formula]()
        for share in self._plain, *self._shares.values():
            names = {name for term in share.lerch_terms for name in names_in(term.offset)}
            value, own = lerch_sum(share.lerch_terms, parameters.integers_in(names & self._taken))
            value += share.formula
            for z, polynomial in reversed(share.roots):
                value = shortest(factored(value), *[tidy(value)] * (len(value.variables()) < 2))
                inside = SR.one().mul(*(f for f in multiplicands(value) if f.has(z)))
                value = value / inside * function_root_sum(inside, z, polynomial)
            total, conditions = total + value, conditions + own
        return total, conditions


def _polynomial(home: EmbeddedField, polynomial: Nested, z: Formula) -> Formula:
    return SR.zero().add(*(written(home, c) * z**i for i, c in enumerate(polynomial.list())))
