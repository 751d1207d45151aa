"""
Gröbner bases of left ideals over the rational functions, by Buchberger's algorithm [KW1990]_.

An operator is a vector whose keys are monomials. A monomial has the exponents of the generators. Any
further entries are the place of the term in a vector of operators; no product changes them.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise
from math import comb, inf, isqrt, prod
from operator import le
from random import Random
from typing import Any, TypeVar, cast

from sage.all import ZZ, pari

from ..fields.factored import Factored, total
from ..fields.images import Residues, images
from ..fields.polynomials import multivariate_ring, nested_ring
from ..fields.sizes import rough_size
from ..limits import check_limit, limits
from ..protocols import Constant, Flat, FlatRing
from .generators import Generator
from .modules import Module, Vector, lazy_matrices
from .staircases import Exponents, Order, degrevlex, raised
from .thresholds import BYTES_FOR_ENTRY, FEWEST_COLUMNS, MOST_COLUMNS

_Key = TypeVar("_Key", bound=Hashable)
Terms = dict[Exponents, Factored]


def leading(operator: Mapping[Exponents, object]) -> Exponents:
    """The leading monomial of an element of a basis."""
    return next(reversed(list(operator)))


def groebner_basis(
    generators: Sequence[Generator],
    operators: Iterable[Mapping[Exponents, Factored | Flat]],
    order: Order = degrevlex,
) -> list[Terms]:
    """
    The reduced basis, by increasing leading monomials. Each of these comes last, and has the factor 1.

    The generators act on the ring of the coefficients.
    """
    return completed(Divisors(generators, order), operators).reduced()


def completed(
    divisors: "Divisors",
    operators: Iterable[Mapping[Exponents, Factored | Flat]],
    degree: float = inf,
) -> "Divisors":
    """Empty divisors, made a Gröbner basis; or under a Bézout rank its part up to this degree."""
    completion = _Completion(divisors, operators)
    rank = completion.bezout_rank()
    while (step := completion.degree()) < inf:
        if rank and (step > degree or rank == rank_under(divisors.leads)):
            break
        completion.step()
    return divisors


def bezout_rank(generators: Sequence[Generator], operators: Iterable[Terms]) -> int | None:
    """The rank, if it shows without the large end of the basis; see :meth:`_Completion.bezout_rank`."""
    return _Completion(Divisors(generators), operators).bezout_rank()


def rank_under(leads: Sequence[Exponents]) -> int | None:
    """The number of monomials that none of these divides; ``None`` if that is infinite."""
    if not all(map(any, leads)):
        return 0
    if not leads or not any(m[0] == sum(m) for m in leads):
        return None
    if len(leads[0]) == 1:
        return min(leads)[0]
    # Between two first exponents that occur, all slices are alike.
    cuts, count = sorted({0, *(m[0] for m in leads)}), 0
    for low, high in pairwise(cuts):
        if (size := rank_under([m[1:] for m in leads if m[0] <= low])) is None:
            return None
        count += size * (high - low)
    return count


class _Completion:
    """The state of Buchberger's algorithm. It takes the least monomial first."""

    def __init__(
        self, divisors: "Divisors", operators: Iterable[Mapping[Exponents, Factored | Flat]]
    ) -> None:
        self.divisors = divisors
        self._given = [
            {m: c if isinstance(c, Factored) else Factored(c) for m, c in operator.items() if c}
            for operator in operators
            if any(operator.values())
        ]
        # The leading monomial of each operator that waits, by its place,
        self._waiting = {i: max(P, key=divisors.order) for i, P in enumerate(self._given)}
        # and the least common multiple of two leading monomials, by these.
        self._pairs: dict[tuple[Exponents, Exponents], Exponents] = {}
        # How many columns the next matrix must have at least; infinite where none is of use.
        is_plain = all(len(m) == len(divisors.generators) for m in self._waiting.values())
        self._columns = FEWEST_COLUMNS if is_plain else inf

    def _next(self) -> Exponents | None:
        monomials = [*self._waiting.values(), *self._pairs.values()]
        return min(monomials, key=self.divisors.order, default=None)

    def degree(self) -> float:
        """That of the next step."""
        return inf if (monomial := self._next()) is None else sum(monomial)

    def step(self) -> bool:
        """Reduce an operator or an S-polynomial. The result says whether its degree fell."""
        monomial, divisors = self._next(), self.divisors
        assert monomial is not None
        # The coefficients swell most on the way to 1, so a short cut is tried as they grow.
        if self._is_everything():
            divisors.add({(0,) * len(monomial): Factored(divisors.ring.one())})
            self._waiting, self._pairs = {}, {}
            return True
        if places := [i for i, m in self._waiting.items() if m == monomial]:
            del self._waiting[places[0]]
            terms = list(self._given[places[0]].items())
        else:
            del self._pairs[pair := next(p for p, m in self._pairs.items() if m == monomial)]
            first, second = (divisors.tail(lead, monomial) for lead in pair)
            terms = [*first.items(), *((m, -c) for m, c in second.items())]
        if not (remainder := divisors.remainder(terms)):
            return False
        self._pair_with(leading(remainder))
        divisors.add(remainder)
        return sum(leading(remainder)) < sum(monomial)

    def _pair_with(self, new: Exponents) -> None:
        """
        Buchberger's chain criterion, installed as in [GM1988]_.

        His product criterion is false here: ``Dx - y`` and ``Dy - x^2`` generate everything.
        """

        def common(other: Exponents) -> Exponents:
            return tuple(map(max, new, other))

        divides, pairs = self.divisors.divides, self._pairs
        old = {p: m for p, m in pairs.items() if not divides(new, m) or m in map(common, p)}
        partners = {
            m: lead
            for lead in self.divisors.leads
            if divides(lead, m := common(lead)) and divides(new, m)
        }
        least = (m for m in partners if not any(k != m and divides(k, m) for k in partners))
        self._pairs = old | {(partners[m], new): m for m in least}

    def bezout_rank(self) -> int | None:
        """
        What is left of the product criterion. It comes first, and may take some steps.

        Let there be as many operators as generators, whose highest forms commute and have no common
        zero. Then the commutators generate the syzygies of these forms. So if they reduce to zero
        and no degree falls up to theirs, none ever does, and the rank is the product of the degrees.
        """
        divisors, count = self.divisors, len(self.divisors.generators)
        monomials = self._waiting.values()
        is_square = len(monomials) == count and all(len(m) == count and any(m) for m in monomials)
        if not is_square or divisors.order is not degrevlex:
            return None
        degrees = [sum(m) for m in monomials]
        forms = [
            {m: c for m, c in operator.items() if sum(m) == degree}
            for operator, degree in zip(self._given, degrees)
        ]
        if not _is_regular(divisors.generators, forms):
            return None
        while self.degree() < sum(sorted(degrees)[-2:]) or self._waiting:
            if self.step():
                return None
        for P, Q in combinations(self._given, 2):
            opposite = ((m, -c) for m, c in divisors.product(Q, P))
            if divisors.remainder([*divisors.product(P, Q), *opposite]):
                return None
        self._columns = inf
        return prod(degrees)

    def _is_everything(self) -> bool:
        """
        Whether the multiples of the operators are proved to span all monomials up to some degree.

        A rank at a point modulo a prime is never too large.
        """
        divisors, width = self.divisors, len(self.divisors.generators)
        if (most := min(isqrt(divisors.size // BYTES_FOR_ENTRY), MOST_COLUMNS)) < self._columns:
            return False
        self._columns = most * 3 // 2
        degree = max(d for d in range(most) if comb(d + width, width) <= most)
        columns = _monomials(width, degree)
        factors = [_monomials(width, degree - max(map(sum, P))) for P in self._given]
        if sum(map(len, factors)) < len(columns):
            return False
        rows = [
            row for P, own in zip(self._given, factors) for row in map(divisors.multiples(P), own)
        ]
        return _rank_at_point(rows, columns, divisors.ring) == len(columns)


def _monomials(width: int, degree: int) -> list[Exponents]:
    """Those up to this degree."""
    choices = combinations_with_replacement(range(width + 1), degree) if degree >= 0 else ()
    return [tuple(map(choice.count, range(width))) for choice in choices]


def _rank_at_point(rows: Sequence[Terms], columns: Sequence[Exponents], ring: FlatRing) -> int:
    def rank(at: Residues) -> int:
        image = cache(lambda p: at.polynomial(p)(at.spare))

        def value(c: Factored) -> int:
            return int(ZZ(prod(image(p) ** e for p, e in c.powers())))

        entries = [value(row[m]) if m in row else 0 for row in rows for m in columns]
        prime = at.form.scalars.characteristic()
        return int(pari.matrix(len(rows), len(columns), entries).Mod(prime).matrank())

    return next(images(nested_ring(ring).base_ring(), rank))


def at_point(rows: Sequence[Mapping[_Key, Factored]]) -> list[dict[_Key, Constant]] | None:
    """The values at one fixed point; ``None`` if that is a pole."""
    entries = [c for row in rows for c in row.values()]
    draw = Random(0).randrange
    point = [c.ring.base_ring()(draw(100, 10**4)) for c in entries[:1] for _ in c.ring.gens()]
    if not all(p(*point) for c in entries for p in c.poles()):
        return None
    return [{m: c.top()(*point) / c.bottom()(*point) for m, c in P.items()} for P in rows]


def _is_regular(generators: Sequence[Generator], forms: Sequence[Terms]) -> bool:
    """Whether the forms are proved to commute, and to have no common zero: one point shows that."""
    if any(d.sigma(c) - c for form in forms for c in form.values() for d in generators):
        return False
    numbers, values = generators[0].variable.base_ring(), at_point(forms)
    symbols: Any = multivariate_ring(numbers, tuple(f"d{i}" for i in range(len(generators))))
    return values is not None and symbols.ideal(list(map(symbols, values))).dimension() == 0


class Divisors:
    """
    Operators to divide by, known by their leading monomials. None of the ``leads`` divides another.

    Their left multiples are kept with reduced tails, so each comes from a short one by one product.
    """

    def __init__(self, generators: Sequence[Generator], order: Order = degrevlex) -> None:
        self.generators, self.order = generators, order
        self.ring = generators[0].variable.parent()
        self.leads: list[Exponents] = []
        self._width, self._one = len(generators), Factored(self.ring.one())
        self._free = Module(lazy_matrices(generators, self._image))
        # By the leading monomials of a divisor and of its multiple.
        self._tails: dict[tuple[Exponents, Exponents], Terms] = {}
        # About the bytes that these take.
        self.size = 0

    def divides(self, first: Exponents, second: Exponents) -> bool:
        return all(map(le, first, second)) and first[self._width :] == second[self._width :]

    def add(self, operator: Terms) -> None:
        """An operator whose leading monomial comes last, and is no multiple of a known one."""
        *lower, (lead, coefficient) = operator.items()
        check_limit(
            "order", sum(lead[: self._width]), "the order of an operator in a Gröbner basis"
        )
        inverse = coefficient**-1
        self._keep(lead, lead, {m: (c * inverse).cancelled() for m, c in lower})
        self.leads = [*(m for m in self.leads if not self.divides(lead, m)), lead]
        check_limit("order", len(self.leads), "the number of operators in a Gröbner basis")

    def reduced(self) -> list[Terms]:
        return [self.tail(m, m) | {m: self._one} for m in sorted(self.leads, key=self.order)]

    def remainder(self, terms: Iterable[tuple[Exponents, Factored]]) -> Terms:
        """Of the sum of these terms, by increasing monomials."""
        # A coefficient is added up only when its monomial is the largest, so it is cancelled once.
        parts, found = defaultdict(list), {}
        for monomial, c in terms:
            parts[monomial].append(c)
        while parts:
            monomial = max(parts, key=self.order)
            if not (c := total(parts.pop(monomial), self.ring)):
                continue
            if (lead := self._divisor(monomial)) is None:
                found[monomial] = c
                continue
            c = -c
            for lower, entry in self.tail(lead, monomial).items():
                _check_product(c.numerator, entry.numerator)
                parts[lower].append(c * entry)
        return dict(reversed(found.items()))

    def tail(self, lead: Exponents, monomial: Exponents) -> Terms:
        """The lower terms of the multiple of a divisor that begins with this monomial, reduced."""
        check_limit("order", sum(monomial) - sum(lead), "the order of a quotient of operators")
        steps = []
        while (lead, monomial) not in self._tails:
            places = [i for i in range(self._width) if monomial[i] > lead[i]]
            known = (i for i in places if (lead, raised(monomial, i, -1)) in self._tails)
            steps.append(next(known, places[0]))
            monomial = raised(monomial, steps[-1], -1)
        tail = self._tails[lead, monomial]
        if any(self._divisor(m) is not None for m in tail):
            tail = self._keep(lead, monomial, self.remainder(tail.items()))
        for place in reversed(steps):
            product = cast(Terms, self._free.apply(self.generators[place], cast(Vector, tail)))
            monomial = raised(monomial, place)
            tail = self._keep(lead, monomial, self.remainder(product.items()))
        return tail

    def product(self, left: Terms, right: Terms) -> list[tuple[Exponents, Factored]]:
        """Terms that add up to it."""
        image = self.multiples(right)
        return [(m, a * c) for k, a in left.items() for m, c in image(k).items()]

    def multiples(self, operator: Terms) -> Callable[[Exponents], Terms]:
        """Its products with monomials on the left."""
        image = self._free.images(self.generators, cast(Vector, operator))
        return cast(Callable[[Exponents], Terms], image)

    def quotient(self) -> tuple[Module, Vector]:
        """For a Gröbner basis: the operators modulo its ideal, on a lazy basis, and the class of 1."""

        def image(generator: Generator, monomial: Hashable) -> Vector:
            return cast(
                Vector, self.remainder(cast(Terms, self._image(generator, monomial)).items())
            )

        one = self.remainder([((0,) * self._width, self._one)])
        return Module(lazy_matrices(self.generators, image)), cast(Vector, one)

    def _divisor(self, monomial: Exponents) -> Exponents | None:
        leads = [lead for lead in self.leads if self.divides(lead, monomial)]
        return min(leads, key=lambda m: ((m, monomial) not in self._tails, -sum(m)), default=None)

    def _keep(self, lead: Exponents, monomial: Exponents, tail: Terms) -> Terms:
        size = self.size + _size(tail) - _size(self._tails.get((lead, monomial), {}))
        check_limit("memory", size, "the estimated size in bytes of a Gröbner basis")
        self._tails[lead, monomial], self.size = tail, size
        return tail

    def _image(self, generator: Generator, key: Hashable) -> Vector:
        return {raised(cast(Exponents, key), self.generators.index(generator)): self._one}


def _size(operator: Terms) -> int:
    return rough_size(c.numerator for c in operator.values())


def _check_product(first: Flat, second: Flat) -> None:
    if (count := first.number_of_terms() * second.number_of_terms()) > limits.terms:
        dense = prod(a + b + 1 for a, b in zip(first.degrees(), second.degrees()))
        check_limit("terms", min(count, dense), "the number of terms in a Gröbner basis")
