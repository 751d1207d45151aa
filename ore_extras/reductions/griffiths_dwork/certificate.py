"""The exact proof of a telescoper: the reduction, with the derivatives that it drops."""

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from math import factorial, prod

from ...algebra.equation import Equation
from ...fields.factored import Factored
from ...fields.polynomials import flatten, nested_ring, terms_of
from ...modular.reconstruction import reconstruct
from ...protocols import Flat, Polynomial
from .box import Box
from .integrand import Configuration, Integrand, Terms, dot
from .learning import Closure, Learner


class Certifier:
    """
    Shows that ``equation`` takes ``f`` to ``sum(x[i] * d/dx[i] C[i])``.

    ``integrand`` is that of ``f``. The reduction is run again without its symmetries; ``level`` is
    where it closed with them. What it finds modulo primes serves only as a witness: :meth:`verify`
    differentiates the fractions themselves.
    """

    def __init__(self, f: Factored, integrand: Integrand, equation: Equation, level: int) -> None:
        self._f, self._integrand, self._level = f, integrand, level
        self._ring = ring = f.numerator.parent()
        self._configuration = Configuration(integrand)
        self._operator = flatten(equation.coefficients)[0]
        self._count = ring.ngens() - integrand.ring.ngens()
        self._variables, self._t = ring.gens()[: self._count], ring.gen(self._count)

    def verify(self) -> bool:
        """Whether the relation holds, in exact arithmetic."""
        if self._witness is None:
            return False
        basis, rows, denominator, parts = self._witness
        targets = [
            Factored.of(self._ring, self._f.powers()),
            *(b.derivative(self._t) for b in basis),
        ]
        for target, row, primitives in zip(targets, rows, parts, strict=True):
            rest = self._combination(row, basis) * self._inverse(denominator)
            exact = (
                primitive.derivative(x) * x for x, primitive in zip(self._variables, primitives)
            )
            if reduce(Factored.plus, exact, rest.plus(-target)):
                return False
        return True

    def primitives(self) -> list[Factored]:
        """The ``C[i]``."""
        if self._witness is None:
            raise ArithmeticError("the telescoper is wrong, by a chance of the random primes")
        _, rows, denominator, (current, *parts) = self._witness
        total = [c * self._constant(self._operator[0]) for c in current]
        inverse = scale = self._inverse(denominator)
        for coefficient, vector in zip(self._operator[1:], self._orbit(rows, denominator)):
            current = [
                c.derivative(self._t) + self._combination(vector, [p[i] for p in parts]) * scale
                for i, c in enumerate(current)
            ]
            total = [a + c * self._constant(coefficient) for a, c in zip(total, current)]
            scale *= inverse
        return total

    @cached_property
    def _witness(
        self,
    ) -> tuple[list[Factored], list[list[Flat]], Flat, list[list[Factored]]] | None:
        """
        A basis; the coordinates of the integrand and of the derivatives of the basis, which the
        equation annihilates; their denominator; and for each of these the ``C[i]`` of what is left.
        """
        configuration = self._configuration
        if not configuration.numerator:
            return [], [[]], configuration.ring.one(), [self._exact_part()]
        learner = Learner(configuration, symmetric=False)
        while True:
            closure = learner.next_closure()
            rows, denominator = self._lift(Box(closure, configuration.ring), len(closure.basis))
            if self._annihilates(rows, denominator):
                break
            # By now the derivatives of all the relations that gave the equation have been seen.
            if learner.level > self._level + len(self._operator):
                return None
        basis = [self._sum([(point, configuration.ring.one())]) for point in closure.basis.tolist()]
        parts = self._dropped_parts(closure)
        parts[0] = [a + b for a, b in zip(parts[0], self._exact_part())]
        return basis, rows, denominator, parts

    def _lift(self, box: Box, length: int) -> tuple[list[list[Flat]], Flat]:
        ring = self._configuration.ring
        values, denominator = reconstruct(box, ring) if length else ([], ring.one())
        return [
            values[i * length : (i + 1) * length] for i in range(box.dimension + 1)
        ], denominator

    def _orbit(self, rows: list[list[Flat]], denominator: Flat) -> Sequence[Sequence[Polynomial]]:
        """The coordinates of the ``k``-th derivatives of the integrand, times ``denominator^(k+1)``."""
        # A second copy of ``Module.orbit``, which neither factors nor cancels. For curves of degree
        # 4 and 5 that is 1.6 to 12 times as fast, and it can be most of the time of a certificate.
        ring, count = denominator.parent(), len(self._operator)
        if ring.ngens() > 1:
            return _derivatives(rows, denominator, count)
        line = nested_ring(ring)
        dense = [[c.univariate_polynomial(line) for c in row] for row in rows]
        return _derivatives(dense, denominator.univariate_polynomial(line), count)

    def _annihilates(self, rows: list[list[Flat]], denominator: Flat) -> bool:
        vectors = self._orbit(rows, denominator)
        if not vectors[0]:
            return True
        ring = vectors[0][0].parent()
        total, scale = [ring.zero()] * len(vectors[0]), ring(denominator)
        for coefficient, vector in zip(map(ring, self._operator), vectors):
            total = [a * scale + coefficient * c for a, c in zip(total, vector)]
        return not any(total)

    def _dropped_parts(self, closure: Closure) -> list[list[Factored]]:
        box = Box(closure, self._configuration.ring, shares=True)
        shares, denominator = self._lift(box, len(closure.seeds))
        inverse, seeds = -self._inverse(denominator), closure.seeds.tolist()
        directions = closure.forms[:, self._configuration.factor_count :].T.tolist()
        return [
            [
                self._sum([(p, w * c) for p, w, c in zip(seeds, weights, row) if w and c]) * inverse
                for weights in directions
            ]
            for row in shares
        ]

    def _exact_part(self) -> list[Factored]:
        configuration = self._configuration
        inverse, first = self._inverse(configuration.scale), configuration.factor_count
        return [
            self._sum([(p, c * form[i] / dot(form, p)) for p, c, form in configuration.exact])
            * inverse
            for i in range(first, first + self._count)
        ]

    def _sum(self, terms: Sequence[tuple[Sequence[int], Flat]]) -> Factored:
        """A combination of the fractions of some points."""
        groups: dict[tuple[int, ...], Terms] = {}
        first = self._configuration.factor_count
        for point, c in terms:
            group, exponents = groups.setdefault(tuple(point[:first]), {}), tuple(point[first:])
            group[exponents] = group.get(exponents, 0) + c
        total = Factored(self._ring.zero())
        for powers in sorted(groups):
            weight = prod(factorial(k - 1) for k in powers)
            total = total.plus(self._laurent(groups[powers]) * self._pole(powers) * weight)
        return total

    def _combination(
        self, coefficients: Sequence[Polynomial], fractions: list[Factored]
    ) -> Factored:
        parts = (f * self._constant(c) for c, f in zip(coefficients, fractions, strict=True))
        return reduce(Factored.plus, parts, Factored(self._ring.zero()))

    def _laurent(self, terms: Mapping[tuple[int, ...], Polynomial]) -> Factored:
        shifts = [max(0, -min(column)) for column in zip(*terms)]
        numerator = {}
        for exponents, c in terms.items():
            raised = [e + s for e, s in zip(exponents, shifts)]
            numerator.update({(*raised, *inner): number for inner, number in terms_of(c)})
        return Factored.over(self._ring(numerator), zip(self._variables, shifts))

    @cached_property
    def _reciprocals(self) -> list[Factored]:
        factors = [self._laurent(factor).powers() for factor in self._integrand.factors]
        return [Factored.of(self._ring, [(p, -k) for p, k in parts]) for parts in factors]

    def _pole(self, powers: tuple[int, ...]) -> Factored:
        result = Factored(self._ring.one())
        for f, k in zip(self._reciprocals, powers):
            result *= Factored(f.numerator**k, {q: k * e for q, e in f.factors.items()})
        return result

    def _constant(self, polynomial: Polynomial) -> Flat:
        return self._laurent({(0,) * self._count: polynomial}).numerator

    def _inverse(self, polynomial: Flat) -> Factored:
        return Factored.of(self._ring, [(self._constant(polynomial), -1)])


def _derivatives(
    rows: Sequence[Sequence[Polynomial]], denominator: Polynomial, count: int
) -> list[Sequence[Polynomial]]:
    t = denominator.parent().gen(0)
    vectors, slope = [rows[0]], denominator.derivative(t)
    for k in range(1, count):
        last = vectors[-1]
        own = [denominator * c.derivative(t) - k * slope * c for c in last]
        vectors.append(
            [sum((a * row[j] for a, row in zip(last, rows[1:])), c) for j, c in enumerate(own)]
        )
    return vectors
