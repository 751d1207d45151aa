"""Diagonals and constant terms as integrals over a torus, and their first coefficients."""

from collections.abc import Sequence

from ..fields.factored import Factored
from ..fields.numbers import unused_name
from ..fields.polynomials import constant_field, multivariate_ring, terms_of
from ..invariants import has_rules
from ..protocols import Constant, Flat, FlatRing, Number
from .expansion import Terms, constant_terms_of_powers, diagonal_terms


class Source:
    """
    A series in the variable ``name`` that is made from ``f``, over ``k[variables, parameters]``.

    There are ``size`` variables. The series is the constant term in ``x`` of :meth:`integrand`, which
    is over ``ring = k[x, name, parameters]``; ``x`` has ``count`` entries.
    """

    kind: str
    count: int

    def __init__(self, f: Factored, size: int, name: str) -> None:
        self.f, self.size, self.name = f, size, name
        own = f.numerator.parent()
        parameters = own.variable_names()[size:]
        self._field = constant_field(own.base_ring(), parameters)
        taken = {name, *parameters, *own.base_ring().variable_names()}
        self._names = tuple(unused_name(f"x{i}", taken) for i in range(size)), (name, *parameters)

    @property
    def ring(self) -> FlatRing:
        x, others = self._names
        return multivariate_ring(self.f.numerator.base_ring(), x[: self.count] + others)

    def integrand(self) -> Factored:
        raise NotImplementedError

    def first_terms(self, count: int) -> list[Constant]:
        raise NotImplementedError

    def _terms(self, polynomial: Flat) -> Terms:
        """The terms in the variables, with coefficients among the constants."""
        field, terms = self._field, Terms()
        for exponents, number in terms_of(polynomial):
            key, value = tuple(map(int, exponents[: self.size])), field(number)
            for parameter, exponent in zip(field.gens(), exponents[self.size :]):
                value *= parameter**exponent
            terms[key] = terms.get(key, 0) + value
        return terms

    def _cleared(self, terms: dict[tuple[int, ...], Number]) -> tuple[Flat, list[int]]:
        """A Laurent polynomial times the least monomial that makes it one of ``ring``, and that."""
        shifts = [-min(e[i] for e in terms) if terms else 0 for i in range(self.count)]
        raised = {(*map(sum, zip(e, shifts)), *e[self.count :]): c for e, c in terms.items()}
        return self.ring(raised), shifts

    def _times_monomial(
        self, numerator: Flat, powers: dict[Flat, int], exponents: Sequence[int]
    ) -> Factored:
        for x, exponent in zip(self.ring.gens(), exponents):
            numerator *= x ** max(exponent, 0)
            powers[x] = max(-exponent, 0)
        return Factored.over(numerator, powers.items())


@has_rules
class Diagonal(Source):
    """
    The last variable becomes ``t`` over the product of the others.

    There are at least two, and no pole of ``f`` passes through their origin.
    """

    kind = "diagonal"

    def __init__(self, f: Factored, size: int, name: str) -> None:
        super().__init__(f, size, name)
        self.count = size - 1

    def _check_rules(self) -> None:
        assert self.size >= 2 and all((0,) * self.size in self._terms(q) for q in self.f.poles())

    def integrand(self) -> Factored:
        numerator, shifts = self._substituted(self.f.numerator)
        exponents, powers = [-shift for shift in shifts], {}
        for q, power in self.f.poles().items():
            # Factors that a symmetry exchanges have to be scaled alike.
            unit = min(terms_of(q), key=lambda term: term[0])[1]
            factor, shifts = self._substituted(q / unit)
            numerator, powers[factor] = numerator / unit**power, power
            exponents = [e + power * shift for e, shift in zip(exponents, shifts)]
        return self._times_monomial(numerator, powers, exponents)

    def first_terms(self, count: int) -> list[Constant]:
        scale, factors = self._field.one(), []
        for q, power in self.f.poles().items():
            terms = self._terms(q)
            unit = terms[(0,) * self.size]
            scale *= unit**power
            factors += [{m: c / unit for m, c in terms.items()}] * power
        numerator = {m: c / scale for m, c in self._terms(self.f.numerator).items()}
        return diagonal_terms(numerator, factors, self.size, count, self._field)

    def _substituted(self, polynomial: Flat) -> tuple[Flat, list[int]]:
        last = self.count
        terms = {(*(a - e[last] for a in e[:last]), *e[last:]): c for e, c in terms_of(polynomial)}
        return self._cleared(terms)


@has_rules
class ConstantTerms(Source):
    """The integrand is ``1/(1 - t*f)``. The denominator of ``f`` is one term in the variables."""

    kind = "constant terms"

    def __init__(self, f: Factored, size: int, name: str) -> None:
        super().__init__(f, size, name)
        self.count = size
        self._denominator = f.bottom()

    def _check_rules(self) -> None:
        assert len(self._terms(self._denominator)) == 1

    def integrand(self) -> Factored:
        def with_power(polynomial: Flat, k: int) -> Flat:
            size = self.size
            return self.ring({(*e[:size], k, *e[size:]): c for e, c in terms_of(polynomial)})

        bottom = with_power(self._denominator, 0)
        return Factored(bottom, {bottom - with_power(self.f.numerator, 1): -1})

    def first_terms(self, count: int) -> list[Constant]:
        ((shift, unit),) = self._terms(self._denominator).items()
        polynomial = {
            tuple(a - b for a, b in zip(m, shift)): c / unit
            for m, c in self._terms(self.f.numerator).items()
        }
        return constant_terms_of_powers(polynomial, count, self._field)


SOURCES = {source.kind: source for source in (Diagonal, ConstantTerms)}
