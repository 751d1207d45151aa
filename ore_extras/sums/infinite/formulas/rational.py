"""Series of a rational function times a power: partial fractions give values of Lerch's function."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from sage.all import QQ, SR, pi, prod

from ....constants.embedded import EmbeddedField
from ....fields.evaluation import value_at
from ....fields.extensions import Extension, as_rational, factor_over, rational_coordinate
from ....fields.polynomials import coprime_fraction
from ....limits import check_limit
from ....protocols import Constant, Formula, Nested, Rational
from ....writing.leaves import expanded
from ....writing.roots import signed_root
from .arguments import angle_of, angle_of_number, written
from .circular import turned
from .lerch import LerchTerm
from .parts import SeriesPart
from .polygamma import hurwitz_combination
from .thresholds import FARTHEST_MOVED_POLE, FARTHEST_PLAIN_POLE
from .unnamed_roots import UnnamedRoots

Write = Callable[[Constant], Formula]
# The roots of unity whose sums with their conjugates are rational.
_PLAIN_PERIODS = (1, 2, 3, 4, 6)


class _Chain(NamedTuple):
    """The polynomial ``prime(k + j)`` divides a denominator ``orders[j]`` times."""

    prime: Nested
    orders: dict[int, int]


def pole_chains(part: SeriesPart) -> list[_Chain] | None:
    """The denominator of which ``above/below`` is the ratio; ``None`` if there is no such thing."""
    if part.above.degree() != part.below.degree():
        return None
    chains, is_whole = _chains(part)
    return chains if is_whole else None


def _chains(part: SeriesPart) -> tuple[list[_Chain], bool]:
    """Those of the classes of factors that cancel in ``above/below``, and whether all do."""
    k, jumps = part.above.parent().gen(), list[tuple[Nested, defaultdict[int, int]]]()
    for sign, polynomial in ((1, part.above), (-1, part.below)):
        for p, multiplicity in factor_over(polynomial):
            place = int(rational_coordinate(p[p.degree() - 1] / p.degree()).ceil()) - 1
            prime = value_at(p, k - place)
            if not any(prime == known for known, _ in jumps):
                jumps.append((prime, defaultdict(int)))
            next(j for known, j in jumps if known == prime)[place] += sign * multiplicity
    chains = []
    for prime, j in (pair for pair in jumps if not sum(pair[1].values())):
        orders, order = dict[int, int](), 0
        for low, high in pairwise(sorted(j)):
            if order := order + j[low]:
                check_limit("dispersion", high - low, "the number of consecutive poles")
                orders |= dict.fromkeys(range(low, high), order)
        chains.append(_Chain(prime, orders))
    return chains, len(chains) == len(jumps)


def _denominator(part: SeriesPart, chains: list[_Chain]) -> Nested:
    k = part.above.parent().gen()
    return prod((value_at(p, k + j) ** e for p, orders in chains for j, e in orders.items()), k**0)


def over_unnamed_poles(
    part: SeriesPart, home: EmbeddedField, unnamed: UnnamedRoots
) -> list[tuple[SeriesPart, EmbeddedField]]:
    """Its partial fractions at the poles that have no short radicals, and the rest."""
    curved = (chain for chain in _chains(part)[0] if chain.prime.degree() > 2)
    if not (chains := [c for c in curved if unnamed.takes(home, home.extension_by(c.prime))]):
        return [(part, home)]
    k, bottom = part.above.parent().gen(), _denominator(part, chains)
    ratio = coprime_fraction(part.above * value_at(bottom, k + 1), part.below * bottom)
    above, below, top = (
        ratio.numerator().monic(),
        ratio.denominator().monic(),
        part.polynomial * bottom[0],
    )
    pieces = []
    for prime, orders in chains:
        extension = home.extension_by(prime)
        (inner,), lift = unnamed.conjugates(home, extension), extension.include_polynomial
        for j, multiplicity in orders.items():
            line = lift(k) + (j - extension.generator)
            for order, c in enumerate(
                _polar_part(lift(top), lift(bottom), -line[0], multiplicity), 1
            ):
                sides = lift(above) * line**order, lift(below) * (line + 1) ** order
                first = line.parent()(c / line[0] ** order)
                pieces.append(
                    (SeriesPart(extension, first, extension.include(part.base), *sides), inner)
                )
    pieces.append((replace(part, polynomial=top // bottom, above=above, below=below), home))
    return [piece for piece in pieces if piece[0].polynomial]


class RationalSeries:
    """
    Adds up parts whose terms are rational multiples of powers.

    Where a base is 1, a part counts with the constant term in the expansion of its partial sums. So
    the total is right whenever the sum of the parts converges.
    """

    def __init__(self, ground: EmbeddedField, unnamed: UnnamedRoots) -> None:
        self.ground, self.constant, self._unnamed = ground, ground.field.zero(), unnamed
        self._hurwitz: dict[int, dict[Rational, Constant]] = defaultdict(dict)

    def add(self, part: SeriesPart, chains: list[_Chain]) -> None:
        bottom = _denominator(part, chains)
        top = part.polynomial * bottom[0]
        if part.base != 1 and (whole := top // bottom):
            self.constant += part.extension.trace(_geometric_sum(whole, part.base))
        for chain in chains:
            # Between rational poles lie rational numbers; other terms would stay apart.
            is_plain = part.base**2 == 1 and chain.prime.degree() == 1
            is_plain = is_plain and as_rational(chain.prime[0]) is not None
            for piece in _clusters(chain, FARTHEST_PLAIN_POLE if is_plain else FARTHEST_MOVED_POLE):
                self._add_chain(part, top, bottom, piece)

    def hurwitz_values(self) -> Formula:
        """What comes from rational poles beside roots of unity."""
        total = SR.zero()
        for order, weights in self._hurwitz.items():
            if formulas := {x: written(self.ground, c) for x, c in weights.items() if c}:
                total += hurwitz_combination(order, formulas)
        return total

    def _add_chain(self, part: SeriesPart, top: Nested, bottom: Nested, chain: _Chain) -> None:
        homes = self._unnamed.conjugates(self.ground, part.extension)
        extension = homes[0].extension_by(chain.prime)
        fraction = as_rational(chain.prime[0]) if extension.degree == 1 else None
        period = next((m for m in _PLAIN_PERIODS if part.base**m == 1), None)
        if min(chain.orders) > FARTHEST_MOVED_POLE:
            fraction = None
        # The nearest pole is one of the series, so it brings in no singularity.
        least = min(chain.orders) if fraction is None else 0
        z, offset = extension.include(part.base), least - extension.generator
        top, bottom = extension.include_polynomial(top), extension.include_polynomial(bottom)
        weights: dict[int, Constant] = defaultdict(extension.field.zero)
        for j, multiplicity in chain.orders.items():
            steps = j - least
            check_limit("dispersion", abs(steps), "the distance of a pole from the first index")
            polar = _polar_part(top, bottom, -offset - steps, multiplicity)
            for order, c in enumerate(polar, 1):
                weights[order] += c / z**steps
                indices = range(min(steps, 0), max(steps, 0))
                between = sum(z ** (i - steps) / (offset + i) ** order for i in indices if c)
                correction = extension.trace(c * between * (-1 if steps > 0 else 1))
                self.constant += part.extension.trace(correction)
        is_absolute = bottom.degree() > top.degree() + 1
        for order, c in ((order, c) for order, c in weights.items() if c):
            if fraction is None or period is None:
                # A polylogarithm starts with the first power.
                weight = c / z if offset == 1 else c
                for home in homes:
                    base, angle = _base_and_angle(home, part.base)
                    for inner, write in self._writers(home, extension):
                        term = LerchTerm(
                            write(weight), base, angle, order, write(offset), is_absolute
                        )
                        self._unnamed.add(inner, term)
                continue
            for r in range(period):
                x, known = (fraction + r) / period, self._hurwitz[order]
                known[x] = part.extension.trace(c * z**r / period**order) + known.get(x, 0)

    def _writers(
        self, home: EmbeddedField, extension: Extension
    ) -> list[tuple[EmbeddedField, Write]]:
        if self._unnamed.takes(home, extension):
            return [(f, partial(written, f)) for f in self._unnamed.conjugates(home, extension)]
        return [(home, write) for write in _conjugate_writers(home, extension)]


def _clusters(chain: _Chain, gap: int) -> list[_Chain]:
    """Split where two poles are more than so far apart."""
    pieces: list[_Chain] = []
    for j in sorted(chain.orders):
        if not pieces or j - max(pieces[-1].orders) > gap:
            pieces.append(_Chain(chain.prime, {}))
        pieces[-1].orders[j] = chain.orders[j]
    return pieces


def _geometric_sum(polynomial: Nested, z: Constant) -> Constant:
    """The sum of ``polynomial(k) * z^k``, from the differences of the polynomial at 0."""
    values = [value_at(polynomial, i) for i in range(polynomial.degree() + 1)]
    differences = []
    while values:
        differences.append(values[0])
        values = [b - a for a, b in pairwise(values)]
    return value_at(polynomial.parent()(differences), z / (1 - z)) / (1 - z)


def _polar_part(top: Nested, bottom: Nested, pole: Constant, order: int) -> list[Constant]:
    """The coefficients of ``1/(k - pole)``, ``1/(k - pole)^2``, ... in a quotient."""
    above, below = _expansion(top, pole, order), _expansion(bottom, pole, 2 * order)[order:]
    quotient: list[Constant] = []
    for c in above:
        quotient.append((c - sum(a * b for a, b in zip(below[1:], quotient[::-1]))) / below[0])
    return quotient[::-1]


def _expansion(polynomial: Nested, point: Constant, count: int) -> list[Constant]:
    coefficients = []
    for i in range(1, count + 1):
        coefficients.append(value_at(polynomial, point))
        polynomial = polynomial.derivative() * QQ((1, i))
    return coefficients


def _base_and_angle(home: EmbeddedField, z: Constant) -> tuple[Formula, Formula | None]:
    base, is_number = written(home, z), home.has_value(z) and not home.generators_in(z)
    return base, angle_of_number(home.number(z)) if is_number else angle_of(base)


def _conjugate_writers(home: EmbeddedField, extension: Extension) -> list[Write]:
    """One for each value of the generator. The roots of a shifted binomial get their polar form."""
    degree, minimal = extension.degree, extension.minimal
    k = minimal.parent().gen() - minimal[degree - 1] / degree
    centred = value_at(minimal, k)
    if degree == 1 or centred.number_of_terms() > 2:
        return [partial(written, field) for field in home.conjugates(extension)]
    sign, radius = signed_root(written(home, -centred[0]), degree)

    def write(angle: Formula, c: Constant) -> Formula:
        coordinates = value_at(minimal.parent()(extension.coordinates(c)), k).list()
        parts = (
            written(home, a) * radius**i * turned(i * angle) for i, a in enumerate(coordinates)
        )
        return expanded(SR.zero().add(*parts))

    return [partial(write, pi * QQ((2 * j + (sign < 0), degree))) for j in range(degree)]
