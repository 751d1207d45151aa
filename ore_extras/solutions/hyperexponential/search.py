"""
Finds all the hyperexponential solutions of a differential equation [CH2004]_.

A solution has one local type at each singular point, and what is left of it is a polynomial. Over one
field the choices of types are tried. The conjugates of a solution over a larger field differ in their
type at some point, so adjoining that point and the type at least halves their number.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import prod

from sage.all import QQ, PolynomialRing

from ...algebra.equation import Equation
from ...fields.extensions import Extension, factor_over
from ...fields.numbers import unused_name
from ...fields.polynomials import (
    flatten,
    numbers_of,
    parameter_names,
    rational_part,
    rational_part_of_quotient,
)
from ...limits import check_limit
from ...protocols import Rational
from ...solvers.polynomial import polynomial_solutions
from .families import ExponentialFamily, quotient, twisted_by
from .places import (
    LocalType,
    SingularPlace,
    equation_over,
    place_at,
    place_at_infinity,
    unsplit_at,
)
from .sieve import compatible_types, stays_irreducible
from .thresholds import FEW_CANDIDATES, FEW_CHOICES, HIGHEST_SIEVED_DEGREE

Choice = tuple[LocalType, ...]


def exponential_families(equation: Equation) -> list[ExponentialFamily]:
    """With their conjugates they are independent, and span all hyperexponential solutions."""
    if equation.order == 1:
        return [_first_order_family(equation)]
    search = _ExponentialSearch(equation)
    if equation.order and not equation.degree:
        return [*_constant_families(equation, search.trivial)]
    if equation.order:
        search.run(search.trivial, equation.order)
    return search.families


def _first_order_family(equation: Equation) -> ExponentialFamily:
    low, high = equation.coefficients
    slope = quotient(-low, high)
    top, bottom = (
        slope.numerator() * ~slope.denominator().leading_coefficient(),
        slope.denominator().monic(),
    )
    return ExponentialFamily(_ExponentialSearch(equation).trivial, top, bottom, [high**0])


def _constant_families(equation: Equation, trivial: Extension) -> Iterator[ExponentialFamily]:
    """Constant coefficients need no factoring over the fields of the roots."""
    characteristic = trivial.minimal.parent()([c[0] for c in equation.coefficients])
    primes = factor_over(characteristic)
    for prime, times in sorted(primes, key=lambda f: (f[0].degree(), bool(f[0][0]))):
        extension = Extension.by_root(prime) if prime.degree() > 1 else trivial
        ring = PolynomialRing(extension.field, equation.generator.name)
        slope = ring(extension.generator if prime.degree() > 1 else -prime[0])
        yield ExponentialFamily(
            extension, slope, ring.one(), [ring.gen() ** j for j in range(times)]
        )


class _ExponentialSearch:
    def __init__(self, equation: Equation) -> None:
        self.equation, self.families = equation, list[ExponentialFamily]()
        field, self.missing = equation.ring.base_ring(), equation.order
        taken = {
            equation.generator.name,
            *parameter_names(field),
            *numbers_of(field).variable_names(),
        }
        self.trivial, self._point_name = (
            Extension.trivial(field, unused_name("alpha", taken)),
            unused_name("beta", taken),
        )
        self._ground: list[SingularPlace] = []
        self._tried: list[object] = []

    def run(self, extension: Extension, bound: int) -> None:
        """Find the solutions that have at most ``bound`` conjugates over this field."""
        if not self.missing or (extension.degree > 1 and self.missing < 2):
            return
        equation, places = equation_over(self.equation, extension), []
        for place in self._places(equation, extension):
            if not place.types and not place.unsplit:
                return
            places.append(place)
        self._ground = self._ground or places
        for choice in _choices(equation, extension, places):
            self._try(extension, choice)
            if not self.missing:
                return
        # Conjugates that have one type at a rational point are as many formal solutions of that type.
        telling = (p for p in places if p.is_rational and all(t.count == 1 for t in p.types))
        for place in next(([p] for p in telling), places):
            self._extend(extension, place, bound)

    def _places(self, equation: Equation, extension: Extension) -> Iterator[SingularPlace]:
        yield place_at_infinity(equation)
        if extension.degree == 1:
            for p, _ in sorted(factor_over(equation.coefficients[-1]), key=lambda f: f[0].degree()):
                yield place_at(equation, p, self._point_name)
        for known in self._ground:
            if known.polynomial is None:
                continue
            polynomial = extension.include_polynomial(known.polynomial)
            if not known.unsplit and (
                known.is_rational
                or len(known.types) == 1
                or stays_irreducible(known.polynomial, extension.degree)
            ):
                yield SingularPlace(polynomial, [t.over(extension) for t in known.types], [])
            else:
                yield from (
                    place_at(equation, p, self._point_name) for p, _ in factor_over(polynomial)
                )

    def _extend(self, extension: Extension, place: SingularPlace, bound: int) -> None:
        """Find those whose conjugates differ at this place."""
        bound, unsplit = min(bound, self.missing), place.unsplit
        if bound < 2 or (len(place.types) == 1 and not unsplit):
            return
        if not place.is_rational:
            assert place.polynomial is not None
            is_small = any(p.degree() <= bound for p in unsplit)
            if not is_small and stays_irreducible(place.polynomial, bound):
                return
            extension, _, point = extension.adjoin(place.polynomial)
            self.run(extension, bound // 2)
            unsplit = unsplit_at(equation_over(self.equation, extension), point) if is_small else []
        for minimal in (p for p in unsplit if p.degree() <= bound):
            self.run(extension.adjoin(minimal)[0], bound // minimal.degree())

    def _try(self, extension: Extension, choice: Choice) -> None:
        top, bottom = choice[0].top, choice[0].bottom
        for local in choice[1:]:
            top, bottom = top * local.bottom + local.top * bottom, bottom * local.bottom
        if extension.degree > 1:
            size, name = len(top.list()), top.variable_name()
            minimal, rows = extension.subfield([*top.list(), *bottom.list()])
            if minimal.degree() == 1 or (minimal, rows, size) in self._tried:
                return
            self._tried.append((minimal, rows, size))
            extension = Extension.by_root(minimal)
            ring, values = PolynomialRing(extension.field, name), [*map(extension.element, rows)]
            top, bottom = ring(values[:size]), ring(values[size:])
        twisted = twisted_by(equation_over(self.equation, extension), top, bottom)[0]
        if polynomials := [p for p, _ in polynomial_solutions(twisted)]:
            self.families.append(ExponentialFamily(extension, top, bottom, polynomials))
            self.missing -= self.families[-1].dimension


def _choices(
    equation: Equation, extension: Extension, places: list[SingularPlace]
) -> Iterator[Choice]:
    """Those that meet Fuchs's relation, and are not excluded by the sieve."""
    sizes = _rational_weights(extension, [t for place in places for t in place.types])

    def fuchsian(options: list[list[LocalType]]) -> Iterator[Choice]:
        check_limit("candidates", prod(map(len, options)), "the number of choices of local types")
        for choice in product(*options):
            size = QQ(sum(map(sizes.__getitem__, choice)))
            if size <= 0 and size.is_integer() and sum(t.weight for t in choice) == size:
                yield choice

    while all(options := [place.types for place in places]):
        degree = int(QQ(-sum(min(map(sizes.__getitem__, types)) for types in options)).floor())
        if degree < 0:
            return
        simple = [[t for t in p.types if t.count == 1 and p.polynomial is not None] for p in places]
        pinned = max(range(len(places)), key=lambda i: len(simple[i]) / len(options[i]))
        is_few = (
            prod(map(len, options)) <= FEW_CHOICES and len([*fuchsian(options)]) <= FEW_CANDIDATES
        )
        if is_few or degree > HIGHEST_SIEVED_DEGREE or not simple[pinned]:
            yield from fuchsian(options)
            return
        for local in simple[pinned]:
            yield from fuchsian(compatible_types(equation, places, pinned, local, degree))
        rest = replace(places[pinned], types=[t for t in options[pinned] if t.count > 1])
        places = [rest if i == pinned else place for i, place in enumerate(places)]


def _rational_weights(extension: Extension, types: list[LocalType]) -> dict[LocalType, Rational]:
    """The images of the weights under one additive map that leaves rational numbers as they are."""
    weights = [extension.coordinates(t.weight)[0] for t in types]
    if not parameter_names(extension.base):
        return dict(zip(types, map(rational_part, weights)))
    ring = extension.minimal.parent()
    *tops, bottom = flatten([*map(ring, weights), ring.one()])[0]
    return {t: rational_part_of_quotient(top, bottom) for t, top in zip(types, tops)}
