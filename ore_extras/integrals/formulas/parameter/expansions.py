"""Proved expansions of an integral in its parameter, whose coefficients are simpler integrals."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import combinations, permutations, product
from typing import NamedTuple

from sage.all import QQ, SR, binomial, exp, infinity, log

from ....constants.keys import key_of
from ....constants.principal import as_principal_power
from ....constants.zero import zero_test
from ....expressions.held import substituted
from ....expressions.nodes import (
    integer_in,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    rational_in,
    summands,
)
from ....protocols import Formula, Rational
from ....series.one_sided_limits import Approach
from ....series.signs import UndecidedSign
from ....solutions.fitting.matching import (
    Coefficient,
    LocalData,
    Parts,
    errors_of,
    expansions,
    growth_of,
    is_below,
    terms_in,
)
from ....writing.leaves import expanded, factored, power_parts, whole_power
from .cells import Cell
from .regularity import approaches, first_exponent, require_analytic, weight_of

# The integral of a formula over the range of a cell, if it converges and is found.
Integrate = Callable[[Formula, Cell], Formula | None]
_S, _U = SR.symbol(), SR.symbol()
_NEAR, _FAR = Approach(SR.zero(), SR.one()), Approach(SR(infinity), SR.one())


def arguments_in(formula: Formula) -> Iterator[Formula]:
    """Those of its functions, and the bases of its powers."""
    operands = formula.operands()
    if name_of(formula):
        yield operands[-1]
    elif power_parts(formula) and is_sum(operands[0]):
        yield operands[0]
    for operand in operands:
        yield from arguments_in(operand)


def special_values(f: Formula, t: Formula, cell: Cell) -> list[Formula]:
    """The values of ``t`` at which an argument is zero, or two become one. There ``f`` is simpler."""
    x, found = cell.x, {key_of(SR.zero()): SR.zero()}
    arguments = [*{key_of(z): z for z in arguments_in(f) if z.has(x)}.values()]
    sums = (p + sign * q for p, q in combinations(arguments, 2) for sign in (-1, 1))
    for value in (*arguments, *sums):
        for p, _ in map(whole_power, multiplicands(factored(value))):
            if p.has(t) and not p.has(x):
                found |= {key_of(root): root for root in cell.real_roots(p, t) or []}
    return list(found.values())


def taylor_data(
    f: Formula, t: Formula, approach: Approach, cell: Cell, integrate: Integrate
) -> LocalData:
    """At a point where the integral is analytic."""

    @cache
    def coefficient(k: int) -> Formula | None:
        with suppress(UndecidedSign):
            for parts in expansions(f, t, approach, cell, k + 1):
                if not all(part.is_plain for part in parts):
                    break
                if is_below(SR(k), errors_of(parts), cell):
                    own = (part.series.terms.get((QQ(k), 0), 0) for part in parts)
                    return integrate(SR.zero().add(*own), cell)
        return None

    def term(exponent: Formula, logarithms: int) -> Coefficient | None:
        k = integer_in(exponent)
        return None if logarithms or k is None or k < 0 else partial(coefficient, int(k))

    return LocalData(approach, lambda _: True, term)


class _Convolution(NamedTuple):
    """
    The integral of ``g(x) * h(s * w(x))``, where ``w`` is positive and ``h`` is a formula in ``_U``.

    If ``h(u)`` has the error ``O(u^a)`` at 0, and ``g * w^a`` converges absolutely, then the terms of
    ``h`` give those of the integral with the error ``O(s^a)``. A larger growth of ``h`` at infinity must
    be outweighed by ``g``.
    """

    g: Formula
    h: Formula
    w: Formula
    cell: Cell

    def reach(self) -> list[Formula]:
        """The exponents below which the moments converge. ``UndecidedSign`` if there is no bound."""
        cell, lower, upper = self.cell, list[Formula](), list[Formula]()
        require_analytic(self.g, cell)
        for approach in approaches(cell):
            slope = _valuation(self.w, approach, cell)
            far = next(expansions(self.h, _U, _FAR, cell)) if slope < 0 else []
            fastest = max((degree for sign, degree in self._growths(far) if sign == 1), default=0)
            parts = next(expansions(self.g, cell.x, approach, cell, 2))
            for part, (sign, degree) in zip(parts, self._growths(parts)):
                if sign == 1 or degree < -slope * fastest:
                    raise UndecidedSign
                if sign == 0 and (first := first_exponent(part)) is not None:
                    margin = first + weight_of(approach)
                    for size in self._sizes(far) if slope else [SR.zero()]:
                        cell.require_positive(margin - slope * size)
                    if slope:
                        (lower if slope > 0 else upper).append(-margin / slope)
        near = next(expansions(self.h, _U, _NEAR, cell, 2))
        if any(sign == 1 for sign, _ in self._growths(near)):
            raise UndecidedSign
        for high, low in product([*upper, *self._sizes(near)], lower):
            cell.require_positive(high - low)
        return [*upper, *self._sizes([part for part in near if part.polar])]

    def _growths(self, parts: Parts) -> list[tuple[int, Rational]]:
        return [growth_of(part, self.cell) for part in parts]

    def _sizes(self, parts: Parts) -> list[Formula]:
        """The first exponents of those that neither grow nor decay exponentially."""
        lasting = (part for part, (sign, _) in zip(parts, self._growths(parts)) if not sign)
        return [e for e in map(first_exponent, lasting) if e is not None]

    def moment(self, exponent: Formula, logarithms: int) -> Formula:
        """The integrand of the coefficient of ``s^exponent * log(s)^logarithms``."""
        for parts in expansions(self.h, _U, _NEAR, self.cell, 2):
            parts = [part for part in parts if not part.polar]
            if is_below(exponent, errors_of(parts), self.cell):
                break
        total = SR.zero()
        for e, j, c in (term for part in parts for term in terms_in(part)):
            if j >= logarithms and (e - exponent).expand().is_trivial_zero() and not zero_test(c):
                total += c * binomial(j, logarithms) * log(self.w) ** (j - logarithms)
        return _with_plain_powers(total * self.g * self.w**exponent, self.cell.x)

    def swapped(self) -> "_Convolution":
        """On the half-line, ``s`` can be moved into the other factor if ``w`` is a power of ``x``."""
        x, (lower, upper) = self.cell.x, self.cell.ends
        q = rational_in(factored(x * self.w.derivative(x) / self.w))
        if not q or not (self.w - x**q).is_trivial_zero():
            raise UndecidedSign
        if not lower.is_trivial_zero() or not upper.is_infinity():
            raise UndecidedSign
        h = _with_plain_powers(substituted(x * self.g, [(x, _U ** (-1 / q))]), _U)
        g = _with_plain_powers(substituted(self.h, [(_U, self.w)]), x)
        return _Convolution(g / x, h, 1 / self.w, self.cell)


def _with_plain_powers(formula: Formula, v: Formula) -> Formula:
    """With the powers and logarithms of its powers multiplied out, since ``v`` is positive."""
    p, e = SR.wild(0), SR.wild(1)
    return formula.subs([(v**p) ** e == v ** (p * e), log(v**p) == p * log(v)])


def _valuation(w: Formula, approach: Approach, cell: Cell) -> Rational:
    for parts in expansions(w, cell.x, approach, cell):
        if len(parts) != 1 or not parts[0].is_plain:
            break
        for e, j, c in terms_in(parts[0]):
            if j:
                raise UndecidedSign
            if not cell.is_zero(c):
                return QQ(e)
    raise UndecidedSign


def scaling_data(
    f: Formula, t: Formula, approach: Approach, cell: Cell, integrate: Integrate
) -> Iterator[LocalData]:
    """At a point where the integral may be singular, if ``t`` comes only in ``s * w(x)``."""
    point = SR.zero().add(*(c * _S**e for e, c in approach.point().items()))
    terms: list[_Convolution] = []
    for g, own in _halves(substituted(f, [(t, point)]), cell):
        if (found := _convolutions(g, own)) is None:
            return
        terms += found
    with suppress(UndecidedSign):
        yield _data(terms, approach, integrate)
    with suppress(UndecidedSign):
        yield _data([term.swapped() for term in terms], approach, integrate)


def _halves(f: Formula, cell: Cell) -> list[tuple[Formula, Cell]]:
    """Integrals over positive ``x`` whose sum it is."""
    x, (lower, upper), zero = cell.x, cell.ends, SR.zero()
    mirrored = substituted(f, [(x, -x)])
    if cell.has_inside(zero):
        return [(f, cell.between(zero, upper)), (mirrored, cell.between(zero, -lower))]
    return [
        (f, cell) if cell.compare(upper, zero) == 1 else (mirrored, cell.between(-upper, -lower))
    ]


def _data(terms: list[_Convolution], approach: Approach, integrate: Integrate) -> LocalData:
    bounds = [bound for term in terms for bound in term.reach()]
    known: dict[object, Formula | None] = {}

    def term(exponent: Formula, logarithms: int) -> Coefficient | None:
        moments = [(term.moment(exponent, logarithms), term.cell) for term in terms]

        def coefficient() -> Formula | None:
            if (key := (key_of(exponent), logarithms)) not in known:
                values = [integrate(*moment) for moment in moments]
                known[key] = None if any(v is None for v in values) else SR.zero().add(*values)
            return known[key]

        return None if all(g.is_trivial_zero() for g, _ in moments) else coefficient

    return LocalData(approach, lambda e: is_below(e, bounds, terms[0].cell), term)


def _convolutions(f: Formula, cell: Cell) -> list[_Convolution] | None:
    for w in _scales(f, cell):
        with suppress(UndecidedSign):
            pairs = _separated(_with_plain_powers(substituted(f, [(_S, _U / w)]), cell.x), cell)
            return [_Convolution(g, h, w, cell) for g, h in pairs]
    return None


def _scales(f: Formula, cell: Cell) -> Iterator[Formula]:
    """The positive ``w`` that may serve: from an argument, one of its terms, or a quotient of two."""
    seen = set()
    for z in (z for z in arguments_in(f) if z.has(_S)):
        terms = summands(expanded(z))
        for monomial in map(factored, (z, *terms, *(p / q for p, q in permutations(terms, 2)))):
            degree = rational_in(factored(_S * monomial.derivative(_S) / monomial))
            own = SR.one().mul(*(p for p in multiplicands(monomial) if p.has(cell.x)))
            if degree and not own.has(_S) and cell.is_real(own) and (sign := cell.sign(own)):
                w = cell.plain((sign * own) ** (1 / degree))
                if key_of(w) not in seen:
                    seen.add(key_of(w))
                    yield w


def _separated(f: Formula, cell: Cell) -> list[tuple[Formula, Formula]]:
    """Pairs of a formula without ``_U`` and one without ``x``, whose products add up to ``f``."""
    x, one = cell.x, SR.one()
    if not f.has(_U) or not f.has(x):
        return [(one, f) if f.has(_U) else (f, one)]
    operands = f.operands()
    if is_sum(f) or is_product(f):
        parts = [_separated(operand, cell) for operand in operands]
        if is_product(f):
            return [(one.mul(*gs), one.mul(*hs)) for gs, hs in (zip(*c) for c in product(*parts))]
        # Terms that cancel at an end stay together.
        groups: dict[object, tuple[Formula, Formula]] = {}
        for g, h in (pair for part in parts for pair in part):
            constant = one.mul(*(p for p in multiplicands(g) if not p.has(x)))
            before = groups.get(key := key_of(g / constant), (g, 0))[1]
            groups[key] = g / constant, before + constant * h
        return list(groups.values())
    if name_of(f) == "exp":
        terms = summands(expanded(operands[0]))
        inner = factored(SR.zero().add(*(term for term in terms if term.has(_U))))
        if not inner.has(x):
            return [(exp(SR.zero().add(*(term for term in terms if not term.has(_U)))), exp(inner))]
    elif power := as_principal_power(f):
        if (count := integer_in(power[1]) or 0) > 0:
            total = [(one, one)]
            for _ in range(count):
                total = [(g * p, h * q) for g, h in total for p, q in _separated(power[0], cell)]
            return total
        if not power[1].has(x) and not power[1].has(_U):
            g, h = _in_two_factors(power[0], cell)
            return [(g ** power[1], h ** power[1])]
    elif name_of(f) == "log":
        g, h = _in_two_factors(operands[0], cell)
        return [(one, log(h))] + [(log(g), one)] * g.has(x)
    elif not (image := substituted(f, [(operands[-1], factored(operands[-1]))])).has(x):
        return [(one, image)]
    raise UndecidedSign


def _in_two_factors(base: Formula, cell: Cell) -> tuple[Formula, Formula]:
    """A positive one in ``x``, and one without ``x``."""
    factors = multiplicands(factored(base))
    g = SR.one().mul(*(p for p in factors if p.has(cell.x)))
    if g.has(_U) or not cell.is_real(g) or not (sign := cell.sign(g)):
        raise UndecidedSign
    return sign * g, SR(sign).mul(*(p for p in factors if not p.has(cell.x)))
