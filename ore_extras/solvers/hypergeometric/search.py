"""
All hypergeometric solutions of a recurrence, over the algebraic closure of its constants.

Both searches choose the ratio ``Z * A(n)/B(n)`` of a term, and look for its multiples by polynomials.
Petkovšek's [Pet1992]_ takes ``A`` and ``B`` among the divisors of the extreme coefficients. Van Hoeij's
[Hoe1999]_ first removes those that the valuation growths rule out, such as apparent singularities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sage.all import PolynomialRing, prod

from ...algebra.equation import Equation
from ...algebra.generators import Shift
from ...fields.extensions import Extension, factor_over
from ...fields.fraction_free import fraction_free_ring
from ...fields.images import images
from ...fields.numbers import unused_name
from ...fields.polynomials import numbers_of, parameter_names
from ...invariants import has_rules
from ...protocols import Constant, Nested
from ..denominators import Chain, chain_ratio, without_low_zeros
from ..polynomial import solve_lifted
from ..rational import twisted_recurrence
from ..thresholds import FEW_CANDIDATES
from .fuchs import matching_choices, moment, projection
from .local_types import Place, Singularities, edges, exponent_equation
from .sieve import Sieve
from .singular_roots import averaged_choices, place_to_split

# For each factor of a type, the place that it comes from, its growth and its degree.
_Shape = list[tuple[int, int, int]]


@has_rules
@dataclass(frozen=True)
class Family:
    """
    The solutions that are similar to one term, and their conjugates over the field of constants.

    The term has the ratio ``base * prod(q(n - k)^e)``, over the ``chains`` of a monic ``q`` and its
    jumps ``{k: e}``. Its products with the ``polynomials`` are a basis, and not zero. All lie in one
    ring over the field of the ``extension``, which is the least that holds them.
    """

    extension: Extension
    base: Constant
    chains: list[Chain[Nested]]
    polynomials: list[Nested]

    def _check_rules(self) -> None:
        ring = self.polynomials[0].parent()
        assert ring.base_ring() is self.extension.field and self.base
        assert all(p and p.parent() is ring for p in self.polynomials)
        assert all(q.parent() is ring and q.leading_coefficient() == 1 for q, _ in self.chains)


def hypergeometric_families(
    equation: Equation, is_pruned: bool = True, extend: bool = True, is_complete: bool = True
) -> list[Family]:
    """
    One family for each class of conjugates; without ``extend``, only those that need no root.

    Unless the search ``is_complete``, it may miss some, but not all.
    """
    form, field = fraction_free_ring(equation.ring), equation.ring.base_ring()
    coefficients = without_low_zeros(form, form.lift(equation.coefficients)[0])[0]
    if len(coefficients) == 1:
        return []
    coefficients = form.cancel(coefficients)
    taken = {
        equation.ring.variable_name(),
        *parameter_names(field),
        *numbers_of(field).variable_names(),
    }
    constants = PolynomialRing(field, unused_name("alpha", taken))
    lowered = [form.lower(c) for c in coefficients]
    families, singularities = [], Singularities(form, coefficients, is_pruned)
    for slope, edge in edges(form, coefficients):
        for minimal, multiplicity in (
            form.factor(form.lift([edge])[0][0]) if slope.is_integer() else ()
        ):
            if form.degree(minimal) > 1 and not extend:
                continue
            extension = Extension.by_root(constants(form.lower(minimal).monic().list()))
            exponents = exponent_equation(form, coefficients, int(slope), extension, multiplicity)
            if exponents.degree() < 1:
                continue
            problem = int(slope), extension, exponents
            likely = singularities.likely_places
            found = [] if likely is None else _search(lowered, likely, *problem, False)
            # No more solutions have this Z than it has exponents; short of that, nothing is certain.
            is_short = sum(len(family.polynomials) for family in found) < exponents.degree()
            if is_short and (is_complete or likely is None):
                found = _search(lowered, singularities.places, *problem, extend)
            families += found
    if not (is_complete or families or singularities.likely_places is None):
        return hypergeometric_families(equation, is_pruned, extend)
    return families


def _search(
    coefficients: list[Nested],
    originals: list[Place],
    slope: int,
    extension: Extension,
    exponents: Nested,
    extend: bool,
) -> list[Family]:
    """The families whose ``Z`` is the generator of the extension."""
    if not all(place.options for place in originals):
        return []
    base, least_degree = extension.generator, extension.degree
    places = [Place(extension.include_polynomial(p.polynomial), p.options) for p in originals]
    problem = slope, exponents, least_degree * int(exponents.degree())
    if any(p.can_split for p in places) and not averaged_choices(extension, places, *problem):
        return []
    origins = list(range(len(places)))
    while True:
        if extension.degree > 1:
            parts = [(i, part) for i, place in zip(origins, places) for part in _split(place)]
            origins, places = [i for i, _ in parts], [part for _, part in parts]
        equation = [extension.include_polynomial(c) for c in coefficients]
        found = list(_rational_types(equation, base, places, slope, exponents))
        missing = exponents.degree() - sum(len(polynomials) for _, polynomials in found)
        # A solution that needs a larger field comes with a conjugate.
        if missing < 2 or not extend or not any(place.can_split for place in places):
            break
        choices = averaged_choices(extension, places, slope, exponents, missing)
        twisted = [c * base**i for i, c in enumerate(equation)]
        if (place := place_to_split(twisted, places, exponents, choices, missing)) is None:
            break
        # The field of a solution holds its exponent, whose root may well be enough.
        roots = [*(p for p, _ in factor_over(exponents) if p.degree() > 1), place.polynomial]
        smaller = extension
        extension, image, _ = smaller.adjoin(min(roots, key=lambda p: p.degree()))
        base = extension.element(smaller.coordinates(base), image)
        exponents = smaller.moved(exponents, extension, image)
        places = [Place(smaller.moved(p.polynomial, extension, image), p.options) for p in places]
    if extension.degree == least_degree:
        return [
            Family(extension, base, _chains(places, es), polynomials) for es, polynomials in found
        ]
    keys = []
    for growths, _ in found:
        key = _least_field(extension, base, list(zip(origins, growths)), places)
        keys += [key] if key not in keys else []
    return [_rebuilt(coefficients, originals, *key) for key in keys]


def _split(place: Place) -> list[Place]:
    if not place.can_split:
        return [place]
    return [Place(p, place.options) for p, _ in factor_over(place.polynomial)]


def _chains(places: Sequence[Place], growths: Sequence[int]) -> list[Chain[Nested]]:
    return [(p.polynomial, p.options[e]) for p, e in zip(places, growths) if p.options[e]]


def _rational_types(
    coefficients: list[Nested], base: Constant, places: list[Place], slope: int, exponents: Nested
) -> Iterator[tuple[tuple[int, ...], list[Nested]]]:
    """The growths at the places, and the polynomials, of the solutions over the field at hand."""
    options = []
    for place in places:
        degree = int(place.polynomial.degree())
        second = projection(place.polynomial[degree - 1])
        options.append(
            [
                (e * degree, e * second - degree * moment(jumps), e)
                for e, jumps in place.options.items()
            ]
        )
    roots = [projection(-p[0]) for p, _ in factor_over(exponents) if p.degree() == 1]
    missing = exponents.degree()
    choices = matching_choices(options, slope, roots) if roots else []
    sieve = None
    if len(choices) > FEW_CANDIDATES:
        problem = [c * base**i for i, c in enumerate(coefficients)], places, slope, choices[-1][0]
        sieve = next(images(base.parent(), lambda residues: Sieve(residues, *problem)))
    for excess, growths in choices:
        if sieve and not sieve.may_solve(excess, growths):
            continue
        if polynomials := _multipliers(coefficients, base, _chains(places, growths)):
            yield growths, polynomials
            if not (missing := missing - len(polynomials)):
                return


def _multipliers(
    coefficients: list[Nested], base: Constant, chains: list[Chain[Nested]]
) -> list[Nested]:
    """A basis of the polynomials whose products with a term are solutions."""
    ring = coefficients[0].parent()
    form = fraction_free_ring(ring)
    numerator, denominator = chain_ratio(
        form, [(form.lift([q])[0][0], jumps) for q, jumps in chains]
    )
    ends = [
        ring(form.constant(form.coefficient(p, form.degree(p)))) for p in (denominator, numerator)
    ]
    above, below = form.cancel(form.lift([ends[0] * base, ends[1]])[0])
    twisted = twisted_recurrence(
        form, form.lift(coefficients)[0], numerator * above, denominator * below
    )[0]
    return [form.lower(y).monic() for y, _ in solve_lifted(Shift.on(form.ring), form, twisted)]


def _least_field(
    extension: Extension, base: Constant, labels: list[tuple[int, int]], places: list[Place]
) -> tuple[_Shape, Nested, list[list[Constant]]]:
    """A type over the least field that holds it, in a form that its conjugates share."""
    groups = {
        label: prod(place.polynomial for other, place in zip(labels, places) if other == label)
        for label in sorted(set(labels))
    }
    elements = [base, *(c for polynomial in groups.values() for c in polynomial.list())]
    shape = [(*label, polynomial.degree()) for label, polynomial in groups.items()]
    return shape, *extension.subfield(elements)


def _rebuilt(
    coefficients: list[Nested],
    places: list[Place],
    shape: _Shape,
    minimal: Nested,
    coordinates: list[list[Constant]],
) -> Family:
    extension = Extension.by_root(minimal)
    equation = [extension.include_polynomial(c) for c in coefficients]
    elements = map(extension.element, coordinates)
    base, ring = next(elements), equation[0].parent()
    chains = [
        (ring([next(elements) for _ in range(degree + 1)]), places[origin].options[growth])
        for origin, growth, degree in shape
    ]
    chains = [(q, jumps) for q, jumps in chains if jumps]
    return Family(extension, base, chains, _multipliers(equation, base, chains))
