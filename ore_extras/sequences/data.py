"""All that is known of a sequence, in the form in which the layers below the public class pass it on."""

from dataclasses import dataclass

from ..expressions.caveats import NO_CAVEATS, Caveats
from ..expressions.integer_parameters import check_caveats
from .presentation import Presentation, over_common_constants
from .terms import Terms


@dataclass(frozen=True, eq=False)
class SequenceData:
    """The ``terms`` hold for generic parameters. The ``caveats`` tell where they may fail."""

    terms: Terms
    presentation: Presentation
    caveats: Caveats = NO_CAVEATS

    def beside(self, other: "SequenceData") -> tuple["SequenceData", "SequenceData"]:
        """Over the same constants, and with the caveats of both, which the assumptions must avoid."""
        check_caveats(caveats := self.caveats | other.caveats)
        pairs = [(u.terms, u.presentation) for u in (self, other)]
        (left, right), presentation, _ = over_common_constants(pairs)
        return SequenceData(left, presentation, caveats), SequenceData(right, presentation, caveats)

    def with_terms(self, terms: Terms) -> "SequenceData":
        """Other terms over the same constants."""
        return SequenceData(terms, self.presentation, self.caveats)

    def __add__(self, other: "SequenceData") -> "SequenceData":
        left, right = self.beside(other)
        return left.with_terms(left.terms.plus(right.terms))

    def __mul__(self, other: "SequenceData") -> "SequenceData":
        left, right = self.beside(other)
        return left.with_terms(left.terms.times(right.terms))
