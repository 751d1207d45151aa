"""
The recurrence that telescoping gives for integrals, with its boundary terms.

The proof of the boundary terms takes some quantities for nonzero; these become conditions. Under them
the integrals are continuous in the real parameters, so it is enough that the divisors of the certificate
are not zero for generic values of those. For integer parameters they must be zero nowhere.
"""

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice

from sage.all import SR

from ...algebra.generators import Derivation, Shift
from ...algebra.modules import Vector
from ...errors import UnsupportedError
from ...expressions.affine import split_form
from ...expressions.nodes import brief, multiplicands, names_in
from ...fields.factored import Factored
from ...fields.polynomials import factor_flat, terms_of
from ...modular.terms import from_terms
from ...protocols import Constant, Flat, Formula, FormulaLike
from ...series.signs import Signs, UndecidedSign
from ...series.thresholds import SIGN_DEPTH
from ...telescoping.boundary import generic_terms
from ...telescoping.problems import FormulaProblem
from ...telescoping.telescopers import least_relation_of
from ...writing.leaves import factored, whole_power
from ..cases import CaseSigns
from ..conditions import simplest
from ..integral import Integral
from .thresholds import MOST_SET_APART


@dataclass(frozen=True, eq=False)
class IndexRelation:
    """
    ``sum(c * u(n + i) for i, c in enumerate(coefficients)) == side`` under the further ``conditions``.

    It holds, and gives its last term, at each natural ``n`` but the ``exceptions``.
    """

    coefficients: list[Formula]
    side: Formula
    exceptions: frozenset[int]
    conditions: tuple[Formula, ...]


class _NotingSigns(Signs):
    """It knows the conditions and the integers of an integral, and notes what it takes for nonzero."""

    def __init__(self, index: Formula, integral: Integral) -> None:
        super().__init__(index)
        self._integers, self.strict = {*integral.integers}, CaseSigns(integral.parameters())
        self.facts, self.nonzero = self.strict.known.facts, list[Formula]()
        self.conditions, self.has_met_weak_sign, self.takes_weak_signs = (
            list[Formula](),
            False,
            False,
        )

    def with_unreal(self, names: set[str]) -> Signs:
        raise UnsupportedError("the boundary terms depend on where the singular points lie")

    def is_integer(self, value: Formula) -> bool:
        return self.strict.is_integer(SR(value))

    def is_never_integer(self, value: Formula) -> bool:
        if (split := split_form(SR(value), self._integers)) is None:
            return False
        scale = split[0].linear.denominator
        return super().is_never_integer((split[1] + split[0].constant) * scale)

    def is_zero(self, value: Formula) -> bool:
        if not (verdict := super().is_zero(value)):
            self.nonzero.append(value)
        return verdict

    def sign(self, value: FormulaLike) -> int | None:
        found, real = super().sign(value), self.real_part(SR(value))
        if (
            not found
            or real is None
            or self.has_index(real)
            or self._sign(real, SIGN_DEPTH) == (found, True)
        ):
            return found
        self.has_met_weak_sign = True
        self.nonzero += [real] * self.takes_weak_signs
        return found if self.takes_weak_signs else None

    def require(self, value: Formula) -> None:
        """That it is not zero: by a condition, or with the index in it, from some index on."""
        n = self.index

        def holds_from(first: int) -> bool:
            later = self.strict.given([n >= first])
            return later.is_real(value) and bool(later.known_sign(value))

        if not value.has(n):
            self.conditions += [operator.ne(value, 0)] * bool(value.variables())
            return
        with suppress(UndecidedSign):
            if names_in(value) == {str(n)}:
                return self.except_zeros(value)
        if not holds_from(MOST_SET_APART):
            raise UnsupportedError(f"the recurrence may fail where {brief(value)} is zero")
        self.exceptions.update(range(next(filter(holds_from, count()))))


def index_relation(integral: Integral, n: Formula) -> IndexRelation:
    """For an integral that converges at each natural ``n``. An error if none is proved."""
    x, bounds = integral.variable, (integral.lower, integral.upper)
    poles = (p for p in _divisors(integral.integrand) if p.has(x))
    if any(place.has(n) for place in (*bounds, *poles)):
        raise UnsupportedError("a bound or a singular point of the integrand depends on the index")
    signs, reals = _NotingSigns(n, integral), integral.names().difference(integral.integers)
    if signs.strict.known.may_be_special(reals):
        raise UnsupportedError(
            "an assumed equation binds the parameters; put it into the integrand"
        )
    problem = FormulaProblem(integral.integrand, Derivation.named(str(x)), Shift.named(str(n)))
    relation = least_relation_of(problem)
    if (antiderivative := relation.antiderivative) is None or not relation.verify():
        raise ArithmeticError("the telescoper has no certificate; please report this as a bug")
    coefficients = [problem.write_rational(c) for c in relation.coefficients]
    if others := set(integral.integers) - {str(n)}:
        for p in _divisors_of(problem, relation.coefficients, antiderivative):
            if names_in(problem.constants.write(p)) & others:
                signs.require(_integer_content(p, problem, {str(n), *others}))
    try:
        signs.except_zeros(coefficients[-1])
    except UndecidedSign:
        raise UnsupportedError(
            f"cannot find the natural zeros of {brief(coefficients[-1])}"
        ) from None
    try:
        side = generic_terms(problem, relation.coefficients, antiderivative, bounds, signs)
    except UnsupportedError:
        if not signs.has_met_weak_sign:
            raise
        signs.takes_weak_signs = True
        side = generic_terms(problem, relation.coefficients, antiderivative, bounds, signs)
    needed = [factor for value in signs.nonzero for factor in _factors(value)]
    needed += [f for f in _divisors(side) if others and names_in(f) <= {str(n), *others}]
    if any(bound.is_infinity() for bound in bounds):
        # An integral that oscillates may jump where the recurrence does not give its last term.
        needed += [factor for factor in _factors(coefficients[-1]) if not factor.has(n)]
    for value in needed:
        signs.require(value)
    if (conditions := simplest(signs.conditions, signs.strict)) is None:
        raise UnsupportedError("the certificate has a pole at the values that are assumed")
    return IndexRelation(coefficients, side, frozenset(signs.exceptions), tuple(conditions))


def _divisors_of(
    problem: FormulaProblem, telescoper: Sequence[Factored], antiderivative: Vector
) -> set[Flat]:
    """The irreducible ones of the relation, and of the rules that prove it."""
    orbit = islice(problem.module.orbit(problem.outer, problem.vector), len(telescoper))
    rows = (row for matrix in problem.module.matrices.values() for row in matrix.values())
    poles = {
        p for vector in (antiderivative, *orbit, *rows) for c in vector.values() for p in c.poles()
    }
    return {p for divisor in (*poles, telescoper[-1].top()) for p, _ in factor_flat(divisor)}


def _factors(value: Formula) -> list[Formula]:
    powers = map(whole_power, multiplicands(factored(value)))
    return [base for base, exponent in powers if exponent > 0]


def _divisors(formula: Formula) -> Iterator[Formula]:
    base, exponent = whole_power(formula)
    if exponent < 0 and base.is_rational_expression():
        yield from _factors(base)
    for operand in formula.operands():
        yield from _divisors(operand)


def _integer_content(prime: Flat, problem: FormulaProblem, integers: set[str]) -> Formula:
    """Its shortest coefficient in the variables that are no integers."""
    ring, constants = prime.parent(), problem.constants
    is_whole = [{*constants.variables_of([v])} <= integers for v in ring.variable_names()]
    groups: dict[object, list[tuple[tuple[int, ...], Constant]]] = {}
    for exponents, c in terms_of(prime):
        own = tuple(e * flag for e, flag in zip(exponents, is_whole))
        groups.setdefault(tuple(map(operator.sub, exponents, own)), []).append((own, c))
    coefficients = (constants.write(from_terms(ring, group)) for group in groups.values())
    return min(coefficients, key=lambda c: (len(c.variables()), len(str(c))))
