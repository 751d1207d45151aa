"""
A telescoping relation for a piece, checked in exact arithmetic.

Products of tables are treated from the longest down, since a shift of one, such as a harmonic
number, leaves only shorter ones behind. Each goes through a cyclic vector (Chyzak 2000), unless it
is hypergeometric.
"""

from itertools import count, product
from typing import Any

from sage.all import matrix, vector

from ..equations.equation import SHIFT, Equation
from ..equations.fields import multivariate_ring, nested_ring, unflatten
from ..formulas.polyhedra import Form
from ..limits import check_limit
from ..solvers.rational import rational_solutions
from .pieces import Body, Monomial, Piece, add_to, reduced, scaled, shifted


def _shape(monomial: Monomial) -> Monomial:
    return tuple(sorted((number, form.linear) for number, form in monomial))


class Telescoper:
    """Finds polynomials ``c[i]`` in ``n``, and ``W``, with ``sum(c[i] F(n + i)) = W(k + 1) - W(k)``."""

    def __init__(self, piece: Piece) -> None:
        self.piece, self.space = piece, piece.space
        self.n, (self.k,) = self.space.index, piece.summed
        self.ratios = {name: piece.ratio(name) for name in (self.n, self.k)}

    def relation(self) -> tuple[list[Any], Body]:
        operator, certificate = [self.space.field.one()], Body()
        remainder = reduced(self.space, self.piece.body)
        while remainder:
            shape = max(map(_shape, remainder), key=lambda shape: (len(shape), shape))
            factor, part = self._leading_relation(shape, _part(remainder, shape))
            remainder = add_to(self._apply(factor, remainder), part.items())
            add_to(remainder, scaled(self._shift(part, self.k), -1))
            if _part(remainder, shape):
                raise RuntimeError("a certificate is wrong; please report this as a bug")
            certificate = add_to(self._apply(factor, certificate), part.items())
            operator = self._compose(factor, operator)
        return operator, certificate

    def _shift(self, body: Body, name: str) -> Body:
        return shifted(self.space, body, name, self.ratios[name])

    def _moved(self, value: Any, name: str, step: int) -> Any:
        return self.space.substituted(value, {name: Form.variable(name) + step}) if step else value

    def _apply(self, operator: list[Any], body: Body) -> Body:
        total: Body = {}
        for i, coefficient in enumerate(operator):
            body = self._shift(body, self.n) if i else body
            add_to(total, scaled(body, coefficient))
        return total

    def _compose(self, left: list[Any], right: list[Any]) -> list[Any]:
        total = [self.space.field.zero()] * (len(left) + len(right) - 1)
        for (i, a), (j, b) in product(enumerate(left), enumerate(right)):
            total[i + j] += a * self._moved(b, self.n, i)
        return total

    def _leading_relation(self, shape: Monomial, body: Body) -> tuple[list[Any], Body]:
        """A relation that is right up to shorter products."""
        ratio = _part(self._shift(body, self.n), shape)
        operator, certificate = self._by_cyclic_vector(shape, body)
        polynomials, denominator = self.space.cleared(operator)
        return list(map(self.space.field, polynomials)), dict(scaled(certificate, denominator))

    def _by_cyclic_vector(self, shape: Monomial, body: Body) -> tuple[list[Any], Body]:
        space, k = self.space, self.k
        orbit, coordinates = self._cyclic(shape, body)
        order = len(orbit)
        last = coordinates(_part(self._shift(orbit[-1], k), shape))
        equation = space.cleared([*(-c for c in last), space.field.one()])[0]
        ring = nested_ring(multivariate_ring(space.domain.numbers, (k, self.n, *space.parameters)))

        def nested(value: Any) -> Any:
            return (
                unflatten(value.numerator(), ring) / unflatten(value.denominator(), ring)
                if value
                else ring.fraction_field().zero()
            )

        weights = [space.field(a) for a in equation]
        adjoint = [
            nested(self._moved(a, k, j)).numerator() for j, a in enumerate(reversed(weights))
        ]
        rows, rights = [], []
        for size in count(1):
            check_limit("order", size - 1, "the order of a telescoper")
            rows.append(coordinates(body))
            rights.append(nested(sum(self._moved(p, k, order - j) for j, p in enumerate(rows[-1]))))
            pairs = rational_solutions(Equation.of(SHIFT, adjoint), rights)
            if pairs and any(pairs[-1][1]):
                break
            body = _part(self._shift(body, self.n), shape)
        y, operator = space.from_nested(pairs[-1][0]), list(map(space.from_nested, pairs[-1][1]))
        # What is left of the operator on the cyclic vector is divisible by S - 1 on the left.
        certificate, quotient = Body(), space.field.zero()
        for j in range(order, 0, -1):
            left = sum(c * row[j] for c, row in zip(operator, rows) if j < order) - y * weights[j]
            quotient = self._moved(quotient + left, k, -1)
            add_to(certificate, scaled(orbit[j - 1], quotient))
        return operator, certificate

    def _cyclic(self, shape: Monomial, body: Body) -> tuple[list[Body], Any]:
        """Shifts in ``k`` of one vector that span all shifts of the body, and coordinates in them."""
        space, k = self.space, self.space.generators[self.k]
        choices = [[(t, form + j) for j in range(space.tables[t].order)] for t, form in shape]
        basis = sorted({tuple(sorted(choice)) for choice in product(*choices)})
        check_limit("order", len(basis), "the order of a product of sequences")

        def row(element: Body) -> Any:
            return vector(space.field, [element.get(monomial, 0) for monomial in basis])

        starts = [{basis[0]: space.field.one()}, body]
        for attempt in count():
            twisted = {m: space.field((k + attempt) ** i) for i, m in enumerate(basis)}
            orbit = [starts[attempt] if attempt < len(starts) else twisted]
            while len(orbit) < len(basis):
                orbit.append(_part(self._shift(orbit[-1], self.k), shape))
            rows = matrix(space.field, [row(element) for element in orbit])
            if rows.rank() == len(basis):
                inverse = ~rows
                return orbit, lambda element: list(row(element) * inverse)
        raise AssertionError


def _part(body: Body, shape: Monomial) -> Body:
    return {monomial: c for monomial, c in body.items() if _shape(monomial) == shape}
