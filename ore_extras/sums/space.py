"""The one field in which all the parts of a sum are computed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias

from sage.all import QQ, ZZ, PolynomialRing

from ..constants.policy import independent_domain
from ..constants.values import Constants
from ..expressions.affine import Form
from ..fields.polynomials import constant_field, convert, terms_of, unflatten
from ..protocols import Constant, Flat, FlatFraction, Formula, Nested, NestedRing
from .substitution import substituted

# An element of the field of a space, kept as a number or a polynomial where that is faster.
Lowered: TypeAlias = Constant | Flat
# Coordinates with respect to u(n), u(n + 1), ...; the key None stands for the constant 1.
Coordinates = dict[int | None, FlatFraction]


class TableOfValues(Protocol):
    """What the users of a space need of a ``Table``."""

    start: int
    regular: int
    coefficients: list[FlatFraction]
    source: FlatFraction

    def __getitem__(self, index: int) -> Lowered: ...
    def reduced(self, offset: int) -> Coordinates: ...


class Space:
    """
    ``field`` is ``k(names, parameters)``. The first name is the ``index`` of the sequence.

    ``nested`` is ``K[index]``, for the constants ``K = k(parameters)``.
    """

    def __init__(self, values: Sequence[Formula], names: Sequence[str]) -> None:
        self.domain = independent_domain(values, names)
        self.constants = Constants.of(self.domain)
        self.ring, self.field = self.domain.ring, self.domain.field
        self.names, self.index = tuple(names), names[0]
        self.parameters = self.ring.variable_names()[len(names) :]
        self.generators = dict(zip(self.ring.variable_names(), self.ring.gens()))
        self.nested: NestedRing = PolynomialRing(
            constant_field(self.domain.numbers, self.parameters), self.index
        )
        self.tables: list[TableOfValues] = []
        self._rising: dict[tuple[Lowered, bool], list[Lowered]] = {}

    def polynomial(self, form: Form) -> Flat:
        return self.ring(form.at(self.generators))

    def lowered(self, value: FlatFraction) -> Lowered:
        """An element of ``field`` as a number or a polynomial, if it is one."""
        numerator, denominator = value.numerator(), value.denominator()
        if not denominator.is_constant():
            return value
        quotient = numerator / denominator.constant_coefficient()
        return quotient.constant_coefficient() if quotient.is_constant() else quotient

    def substituted(self, value: FlatFraction, images: Mapping[str, Form]) -> FlatFraction:
        numerator, denominator = value.numerator(), value.denominator()
        if numerator.is_constant() and denominator.is_constant():
            return value
        return self.field(substituted(numerator, images), substituted(denominator, images))

    def evaluated(self, value: FlatFraction, point: Mapping[str, int]) -> Lowered:
        """At integers for all the names that occur. A number, unless there are parameters."""
        numbers = self.domain.numbers
        values: Sequence[Lowered] = [numbers(point.get(name, 0)) for name in self.names]
        if self.parameters:
            values = [*map(self.ring, values), *self.ring.gens()[len(values) :]]
        numerator, denominator = value.numerator(), value.denominator()
        if denominator.is_constant():
            return numerator(*values) / denominator.constant_coefficient()
        return numerator(*values) / denominator(*values)

    def gamma(self, rest: Lowered, integer: int) -> Lowered:
        """``gamma(integer)`` if ``rest`` is zero, and else ``gamma(rest + integer)/gamma(rest)``."""
        if not rest:
            return ZZ(integer - 1).factorial()
        products = self._rising.setdefault((rest, integer < 0), [ZZ.one()])
        while len(products) <= abs(integer):
            step = -len(products) if integer < 0 else len(products) - 1
            products.append(products[-1] * (rest + step))
        return products[integer] if integer >= 0 else ~products[-integer]

    def to_constant(self, value: Lowered | int) -> Constant:
        """A value that is free of the names, in ``K``."""
        fraction = self.field(value)
        top, bottom = fraction.numerator(), fraction.denominator()
        if not self.parameters:
            return top.constant_coefficient() / bottom.constant_coefficient()
        numerator, denominator = self.to_nested([top, bottom])
        return numerator[0] / denominator[0]

    def to_nested(self, polynomials: Iterable[Flat]) -> list[Nested]:
        return [unflatten(p, self.nested) if p else self.nested.zero() for p in polynomials]

    def from_nested(self, value: Nested | Constant) -> FlatFraction:
        return self.field(convert(value, self.ring))

    def cleared(self, values: Sequence[FlatFraction]) -> tuple[list[Flat], Flat]:
        """Elements of ``field`` as polynomials over their common denominator, and that."""
        common = self.ring.one()
        for value in values:
            denominator = value.denominator()
            if not denominator.is_constant():
                common *= denominator // common.gcd(denominator)
        return [self.ring(self.lowered(value * common)) for value in values], common

    def form_of(self, polynomial: Flat) -> Form | None:
        """An integer form with the same zeros, if there is one."""
        if polynomial.total_degree() != 1:
            return None
        names, slopes, leading = polynomial.parent().variable_names(), {}, polynomial.lc()
        for exponents, c in terms_of(polynomial):
            name = names[exponents.index(1)] if any(exponents) else ""
            if c / leading not in QQ or name in self.parameters:
                return None
            slopes[name] = QQ(c / leading)
        constant = slopes.pop("", 0)
        return Form.of(slopes, constant).numerator
