"""Proved expansions of an integral in its parameter, whose coefficients are simpler integrals."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations, permutations, product

from sage.all import SR, exp, log

from ....constants.keys import key_of
from ....constants.principal import as_principal_power, principal_power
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
from ....protocols import Formula
from ....series.estimates import finite
from ....series.one_sided_limits import Approach
from ....series.signs import UndecidedSign
from ....solutions.fitting.matching import (
    Coefficient,
    LocalData,
    errors_of,
    expansions,
    is_below,
    terms_in,
)
from ....writing.leaves import expanded, factored, power_parts, whole_power
from .cells import Cell
from .convolutions import Convolution, Integrate, U, total_of, with_plain_powers
from .regularity import require_smooth
from .thresholds import NEAR_A_POINT

_S = SR.symbol()
_SMALL = Approach(SR.zero(), SR.one())


def nodes_in(formula: Formula) -> Iterator[Formula]:
    """Its functions, and its powers of sums. That of a product counts as one for each factor."""
    operands = formula.operands()
    if name_of(formula):
        yield formula
    elif power := power_parts(formula):
        yield from (p ** power[1] for p in multiplicands(power[0]) if is_sum(p))
    for operand in operands:
        yield from nodes_in(operand)


def split_off(term: Formula, x: Formula) -> tuple[Formula, Formula]:
    """The product of its factors without ``x``, and that of the others."""
    factors = multiplicands(term)
    free, own = ([p for p in factors if p.has(x) == wanted] for wanted in (False, True))
    return SR.one().mul(*free), SR.one().mul(*own)


def _argument(node: Formula) -> Formula:
    return node.operands()[-1 if name_of(node) else 0]


def _kind(node: Formula) -> str:
    """Functions of one kind have simple products at one argument."""
    return {"log": "", "cos": "sin", "cosh": "sinh"}.get(name := name_of(node), name)


def special_values(f: Formula, t: Formula, cell: Cell) -> list[Formula]:
    """Where ``f`` is simpler, since an argument is zero, or two of one kind become one."""
    x, found = cell.x, {key_of(SR.zero()): SR.zero()}
    nodes = [node for node in nodes_in(f) if node.has(x)]
    pairs = ((p, q) for p, q in combinations(nodes, 2) if _kind(p) == _kind(q))
    sums = (_argument(p) + sign * _argument(q) for p, q in pairs for sign in (-1, 1))
    for value in (*map(_argument, nodes), *sums):
        for p, _ in map(whole_power, multiplicands(factored(value))):
            if p.has(t) and not p.has(x):
                found |= {key_of(root): root for root in cell.real_roots(p, t) or []}
    return list(found.values())


def _near(f: Formula, t: Formula, approach: Approach) -> Formula:
    point = SR.zero().add(*(c * _S**e for e, c in approach.point().items()))
    return substituted(f, [(t, point)])


def is_uniform(f: Formula, t: Formula, approach: Approach, cell: Cell) -> bool:
    """
    Whether the integral is a sum of analytic ones at the point, each times a function of ``t``.

    A power must bound each such function, as ``LocalData`` promises.
    """
    x, sample = cell.x, {**cell.sample, str(_S): NEAR_A_POINT}
    splitting, analytic = (Cell(sample, x, cell.ends) for _ in range(2))
    with suppress(UndecidedSign):
        for term in summands(expanded(splitting.plain(_near(f, t, approach)))):
            weight, g = split_off(term, x)
            require_smooth(g, analytic)
            if any(part.polar for part in next(expansions(weight, _S, _SMALL, cell))):
                return False
        # The bases are split for positive s, and the rest holds at 0 too.
        needed = [p for p in splitting.adopted if not (p - _S).is_trivial_zero()]
        for positive in (*needed, *analytic.adopted):
            cell.require_positive(finite(partial(positive.subs, {_S: 0})))
        return True
    return False


def termwise_data(
    f: Formula, t: Formula, approach: Approach, cell: Cell, integrate: Integrate
) -> LocalData:
    """At a point where the expansion of the integrand may be integrated term by term."""

    def term(exponent: Formula, logarithms: int) -> Coefficient | None:
        for parts in expansions(f, t, approach, cell, 2):
            if any(part.polar or SR(part.power).has(cell.x) for part in parts):
                raise UndecidedSign
            if is_below(exponent, errors_of(parts), cell):
                break
        terms = (term for part in parts for term in terms_in(part))
        own = [c for e, j, c in terms if j == logarithms and cell.is_zero(e - exponent)]
        return partial(integrate, SR.zero().add(*own), cell) if own else None

    return LocalData(approach, lambda _: True, term)


def taylor_data(
    f: Formula, t: Formula, approach: Approach, cell: Cell, integrate: Integrate
) -> LocalData:
    """At a point where the integral is analytic. The integrand is expanded only if need be."""
    termwise = termwise_data(f, t, approach, cell, integrate)

    def term(exponent: Formula, logarithms: int) -> Coefficient | None:
        if logarithms or (k := integer_in(exponent)) is None or k < 0:
            return None
        return lambda: (termwise.term(exponent, 0) or SR.zero)()

    return termwise._replace(term=term)


def scaling_data(
    f: Formula, t: Formula, approach: Approach, cell: Cell, integrate: Integrate
) -> LocalData:
    """At a point where the integral may be singular, if ``t`` comes only in ``s * w(x)``."""
    halves = _halves(_near(f, t, approach), cell)
    terms = [term for half in halves for term in _convolutions(*half)]
    bounds = [bound for term in terms for bound in term.reach()]

    def term(exponent: Formula, logarithms: int) -> Coefficient | None:
        parts = [c for term in terms if (c := term.coefficient(exponent, logarithms, integrate))]
        return partial(total_of, parts) if parts else None

    return LocalData(approach, lambda e: is_below(e, bounds, cell), term)


def _halves(f: Formula, cell: Cell) -> list[tuple[Formula, Cell]]:
    """Integrals over positive ``x`` whose sum it is."""
    x, (lower, upper), zero = cell.x, cell.ends, SR.zero()
    mirrored = substituted(f, [(x, -x)])
    if cell.has_inside(zero):
        return [(f, cell.between(zero, upper)), (mirrored, cell.between(zero, -lower))]
    return [
        (f, cell) if cell.compare(upper, zero) == 1 else (mirrored, cell.between(-upper, -lower))
    ]


def _convolutions(f: Formula, cell: Cell) -> list[Convolution]:
    for w in _scales(f, cell):
        with suppress(UndecidedSign):
            pairs = _separated(with_plain_powers(substituted(f, [(_S, U / w)]), cell.x), cell)
            return [Convolution(g, h, w, cell) for g, h in pairs]
    raise UndecidedSign


def _scales(f: Formula, cell: Cell) -> Iterator[Formula]:
    """The positive ``w`` that may serve: from an argument, one of its terms, or a quotient of two."""
    seen = set()
    for z in (z for z in map(_argument, nodes_in(f)) if z.has(_S)):
        terms = summands(expanded(z))
        for monomial in map(factored, (z, *terms, *(p / q for p, q in permutations(terms, 2)))):
            degree = rational_in(factored(_S * monomial.derivative(_S) / monomial))
            own = split_off(monomial, cell.x)[1]
            if degree and not own.has(_S) and cell.is_real(own) and (sign := cell.sign(own)):
                w = cell.plain((sign * own) ** (1 / degree))
                if key_of(w) not in seen:
                    seen.add(key_of(w))
                    yield w


def _separated(f: Formula, cell: Cell) -> list[tuple[Formula, Formula]]:
    """Pairs of a formula without ``U`` and one without ``x``, whose products add up to ``f``."""
    x, one = cell.x, SR.one()
    if not f.has(U) or not f.has(x):
        return [(one, f) if f.has(U) else (f, one)]
    operands = f.operands()
    if is_sum(f) or is_product(f):
        parts = [_separated(operand, cell) for operand in operands]
        if is_product(f):
            return [(one.mul(*gs), one.mul(*hs)) for gs, hs in (zip(*c) for c in product(*parts))]
        # Terms that cancel at an end stay together.
        groups: dict[object, tuple[Formula, Formula]] = {}
        for g, h in (pair for part in parts for pair in part):
            constant = split_off(g, x)[0]
            before = groups.get(key := key_of(g / constant), (g, 0))[1]
            groups[key] = g / constant, before + constant * h
        return list(groups.values())
    if name_of(f) == "exp":
        terms = summands(expanded(operands[0]))
        inner = factored(SR.zero().add(*(term for term in terms if term.has(U))))
        if not inner.has(x):
            return [(exp(SR.zero().add(*(term for term in terms if not term.has(U)))), exp(inner))]
    elif power := as_principal_power(f):
        if (count := integer_in(power[1]) or 0) > 0:
            total = [(one, one)]
            for _ in range(count):
                total = [(g * p, h * q) for g, h in total for p, q in _separated(power[0], cell)]
            return total
        if not power[1].has(x) and not power[1].has(U):
            g, h = _in_two_factors(power[0], cell)
            return [(g ** power[1], principal_power(h, power[1]))]
    elif name_of(f) == "log":
        g, h = _in_two_factors(operands[0], cell)
        return [(one, log(h))] + [(log(g), one)] * g.has(x)
    elif not (image := substituted(f, [(operands[-1], factored(operands[-1]))])).has(x):
        return [(one, image)]
    raise UndecidedSign


def _in_two_factors(base: Formula, cell: Cell) -> tuple[Formula, Formula]:
    """A positive one in ``x``, and one without ``x``."""
    h, g = split_off(factored(base), cell.x)
    if g.has(U) or not cell.is_real(g) or not (sign := cell.sign(g)):
        raise UndecidedSign
    return sign * g, sign * h
