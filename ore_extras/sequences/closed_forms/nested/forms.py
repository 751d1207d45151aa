"""The shortest of a few formulas for a Liouvillian sequence, and the index from which it holds."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sage.all import SR, divisors

from ....errors import UnsupportedError
from ....fields.polynomials import parameter_names
from ....limits import check_limit
from ....protocols import Formula
from ....writing.constants import Writer
from ...presentation import Presentation
from ...terms import Terms
from ...thresholds import FEW_CASES
from ..result import ClosedForm, closed_form
from ..search import deciding_modulus
from .basis import LyndonBasis, Rank
from .factors import Factorization, factored_sections, sections_over
from .kinds import Letter
from .shortening import Shortener
from .solution import solved
from .spelling import Spelling


class _Candidate(NamedTuple):
    valid: int
    length: int
    formula: Formula


def nested_closed_form(terms: Terms, presentation: Presentation) -> ClosedForm | None:
    """The plain closed form if there is one. ``None`` says that the sequence is not Liouvillian."""
    # Related constants may leave that open, and not this.
    with suppress(UnsupportedError):
        if (plain := closed_form(terms, presentation)) is not None:
            return plain
    return closed_form(terms, presentation, _formal_form)


def _formal_form(terms: Terms, presentation: Presentation) -> ClosedForm | None:
    if (sections := factored_sections(terms, presentation)) is None:
        return None
    if len(sections) == 1 and not sections[0].is_rational():
        sections = _rational_sections(terms, presentation) or sections
    modulus, n = len(sections), SR.symbol(terms.ring.variable_name())
    forms = [_best_form(s, presentation, (n - j) / modulus) for j, s in enumerate(sections)]
    failures = (modulus * (form.valid - 1) + j for j, form in enumerate(forms))
    formulas, valid = [form.formula for form in forms], max(terms.start, max(failures) + 1)
    return ClosedForm(formulas, terms.ring.variable_name(), valid, terms.start)


def _rational_sections(terms: Terms, presentation: Presentation) -> list[Factorization] | None:
    for modulus in divisors(deciding_modulus(terms.recurrence.equation, []))[1:]:
        sections = modulus <= FEW_CASES and sections_over(terms, presentation, int(modulus))
        if sections and all(section.is_rational() for section in sections):
            return sections
    return None


def _heavy_first(letter: Letter) -> Rank:
    """With this, the sums that have names are the inner ones."""
    return bool(letter.slope), -letter.order, -letter.slope, letter.number


def _light_first(letter: Letter) -> Rank:
    return tuple(-r for r in _heavy_first(letter))


def _best_form(section: Factorization, presentation: Presentation, n: Formula) -> _Candidate:
    terms, solution = section.terms, solved(section)
    sums, kinds = solution.sums, solution.sums.kinds
    writer = Writer.conjugates(kinds.extension, presentation.constants)[0]
    names = presentation.constants.variables_of(parameter_names(terms.field))
    taken = frozenset([terms.ring.variable_name(), *names])
    starts = {terms.start, terms.start + 1, terms.recurrence.valid + 1, 0, 1}

    def candidate(spelling: Spelling) -> _Candidate:
        valid = max(solution.first, sums.first(solution.combination), spelling.first, terms.start)
        check_limit("dispersion", valid - terms.start, "the distance to the last singular index")
        while valid > terms.start:
            try:
                if spelling.value(valid - 1) != kinds.extension.include(terms[valid - 1]):
                    break
            except ArithmeticError:
                break
            valid -= 1
        formula = spelling.formula(writer, n, taken)
        return _Candidate(valid, len(str(formula)), formula)

    def candidates(basis: LyndonBasis) -> Iterator[_Candidate]:
        polynomial = basis.polynomial(solution.combination)
        for may_lower_arguments in (True, False):
            shortener = Shortener(basis, writer, min(0, terms.start), starts, may_lower_arguments)
            short = shortener.shortened(polynomial)
            is_alone = len({kind for kind, _ in short}) == len(short)
            found = [candidate(Spelling(kinds, short, flag)) for flag in (False, True)[: 2 - is_alone]]
            yield from found
            if min(c.valid for c in found) == terms.start:
                return

    found = list(candidates(LyndonBasis(sums, _heavy_first)))
    if any(len(set(word)) > 1 for _, word in solution.combination):
        found += candidates(LyndonBasis(sums, _light_first))
    return min(found, key=lambda c: c[:2])
