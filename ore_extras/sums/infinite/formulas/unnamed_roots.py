"""The terms of a series that belong to the roots of a polynomial without short radicals."""

from collections import defaultdict
from collections.abc import Callable, Collection

from sage.all import QQ, SR, PolynomialRing

from ....constants.embedded import EmbeddedField
from ....expressions.nodes import multiplicands
from ....fields.evaluation import value_at
from ....fields.extensions import Extension
from ....fields.numbers import unused_name, write_number
from ....fields.polynomials import numbers_of, parameter_names
from ....protocols import Constant, Formula, Nested
from ....sequences.closed_forms.function_root_sums import function_root_sum
from ....writing import tidy
from ....writing.constants import complex_roots
from ....writing.leaves import factored, shortest
from ....writing.numbers import is_opaque
from .arguments import as_fraction, written
from .lerch import LerchTerm, lerch_sum

Write = Callable[[Constant], Formula]


class UnnamedRoots:
    """Terms in one root for each polynomial. Polynomials with shifted or mirrored roots share it."""

    def __init__(self, grounds: Collection[EmbeddedField]) -> None:
        taken = {name for ground in grounds for name in parameter_names(ground.field)}
        taken |= {name for g in grounds for name in g.constants.variables_of(g.constants)}
        self._ring = PolynomialRing(QQ, unused_name("z", taken))
        self._terms: dict[Nested, list[LerchTerm]] = defaultdict(list)

    def takes(self, ground: EmbeddedField, extension: Extension) -> bool:
        """Whether its polynomial is rational, and some root would print as digits."""
        coefficients = [*map(as_fraction, extension.minimal.list())]
        if extension.degree < 3 or None in coefficients or numbers_of(ground.field) is not QQ:
            return False
        roots = complex_roots(self._ring(coefficients))
        return any(is_opaque(write_number(root)) for root in roots)

    def add(
        self, ground: EmbeddedField, extension: Extension, make: Callable[[Write], LerchTerm]
    ) -> None:
        """The term that is made with a writer of the elements of the extension."""
        minimal, root = self._shared(self._ring([*map(as_fraction, extension.minimal.list())]))
        z = SR(self._ring.gen())

        def write(c: Constant) -> Formula:
            own = PolynomialRing(ground.field, "root")
            moved = value_at(own(extension.coordinates(extension.field(c))), own(root.list()))
            return SR.zero().add(
                *(written(ground, a) * z**i for i, a in enumerate(own(moved).list()))
            )

        self._terms[minimal].append(make(write))

    def _shared(self, minimal: Nested) -> tuple[Nested, Nested]:
        """A polynomial, and a root of the given one in terms of its root."""
        z, degree = self._ring.gen(), minimal.degree()
        for known in self._terms:
            for sign in (1, -1):
                root = z * sign + (known[degree - 1] * sign - minimal[degree - 1]) / degree
                if value_at(minimal, root).monic() == known:
                    return known, root
        root = z - QQ(minimal[degree - 1] / degree).round()
        return value_at(minimal, root), root

    def total(self) -> Formula:
        total, z = SR.zero(), SR(self._ring.gen())
        for minimal, terms in self._terms.items():
            value = lerch_sum(terms, ())[0]
            value = (
                factored(value) if value.variables()[1:] else shortest(tidy(value), factored(value))
            )
            inside = SR.one().mul(*(factor for factor in multiplicands(value) if factor.has(z)))
            total += value / inside * function_root_sum(inside, z, SR(minimal))
        return total
