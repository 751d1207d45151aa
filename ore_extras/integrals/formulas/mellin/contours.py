"""
Barnes integrals of gamma quotients, by Slater's theorem [Sla1966]_ or as one known function.

The variable is ``S``, and the integral is divided by ``2*pi*I``. Each gamma function has the slope
1, -1 or 0 in ``S``. The contour has the poles of slope 1 to its left, and the others to its right.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import TypeAlias

from sage.all import QQ, SR, ZZ, bessel_K, exp, gamma, gcd, harmonic_number, prod, psi

from ....expressions.nodes import integer_in, multiplicands, name_of, rational_in, summands
from ....protocols import Formula, FormulaLike
from ....writing.leaves import factored, leaves_of, length, whole_power, with_leaves
from .demands import Demands, NoTransform, minuses, rational_part
from .quotients import GammaQuotient, Orders, at_zero, multiplied, netted, residue_class
from .series import INDEX, excess_of, series_value, sides, terminates, tricomi
from .thresholds import MOST_GAMMAS, MOST_SINGLE_RESIDUES

S, _GAP = SR.symbol("mellin_s"), SR.symbol("mellin_gap")
# The offsets and the counts of the gamma functions of one slope.
_Side: TypeAlias = list[tuple[Formula, int]]
_Method: TypeAlias = Callable[[GammaQuotient, Orders, Demands], Formula]


def with_unit_slopes(integrand: GammaQuotient, demands: Demands) -> GammaQuotient:
    """One with the same integral. The slopes must have known signs and rational ratios."""
    slopes = [x.coefficient(S) for x, _ in integrand.gammas if x.has(S)]
    unit = slopes[0] * (demands.sign(slopes[0]) or 0)
    ratios = [rational_in(factored(slope / unit)) for slope in slopes]
    if None in ratios:
        raise NoTransform
    step = 1 / (unit * gcd(ratios))
    if sum(abs(ratio or 0) for ratio in ratios) > MOST_GAMMAS * gcd(ratios):
        raise NoTransform
    stretched = integrand.at({S: step * S})
    result = GammaQuotient.of([], [*stretched.powers, (step, 1)])
    for x, count in stretched.gammas:
        slope = ZZ(factored(x.coefficient(S)))
        result *= multiplied(x.subs({S: 0}) + slope * S, int(abs(slope)) or 1, count)
    return result


def _merged(integrand: GammaQuotient) -> GammaQuotient:
    """With fewer gamma functions, if on each side their offsets are evenly spaced modulo 1."""
    sides_of = {slope: integrand.side(S, slope) for slope in (1, -1)}
    for n in (2, 3) if any(_total(g) for side in sides_of.values() for g in _groups(side)) else ():
        parts = [_joined(g, n, slope) for slope, side in sides_of.items() for g in _groups(side, n)]
        if all(parts):
            constant = GammaQuotient.of(integrand.side(S, 0), [*integrand.powers, (n, -1)])
            return _merged(prod(parts, constant).at({S: S / n}))
    return integrand


def _joined(group: _Side, n: int, slope: int) -> GammaQuotient | None:
    """With the slope ``n`` or ``-n``, by the multiplication formula."""
    first = group[0][0]
    counts, x, result = [0] * n, n * (first + slope * S), GammaQuotient.of()
    for offset, count in group:
        whole, j = divmod(int(n * (offset - first).expand()), n)
        if whole > MOST_GAMMAS:
            return None
        counts[j] += count
        for y in (x + j + n * i for i in range(whole)):
            result = result.times([(y + 1, count), (y, -count)], [(n, -count)])
    if len(set(counts)) > 1:
        return None
    return result.times([(x, counts[0])], multiplied(x, n, -counts[0]).powers)


def _groups(side: _Side, n: int = 1) -> list[_Side]:
    """Of the offsets that are equal modulo ``1/n``, each from the least on."""
    groups: dict[Hashable, _Side] = defaultdict(list)
    for offset, count in sorted(side, key=lambda pair: rational_part(pair[0])):
        groups[residue_class((n * offset).expand())].append((offset, count))
    return [*groups.values()]


def _above(side: _Side, sign: int = 1) -> list[Formula]:
    return [offset for offset, count in side for _ in range(sign * count)]


def _total(side: _Side) -> int:
    return sum(count for _, count in side)


def _rising(integrand: GammaQuotient, pole: Formula) -> _Side:
    """A step of ``k`` to the left multiplies it by these rising factorials and a power."""
    left = ((1 - offset - pole, -count) for offset, count in integrand.side(S, 1))
    right = ((offset - pole, count) for offset, count in integrand.side(S, -1))
    return [*netted((c.expand(), count) for c, count in (*left, *right))]


def _argument(integrand: GammaQuotient, demands: Demands) -> Formula:
    """That of the series of residues to the left."""
    return factored((-1) ** (_total(integrand.side(S, 1)) % 2) * integrand.rate(S, demands))


def _turns(integrand: GammaQuotient, demands: Demands) -> list[GammaQuotient]:
    """Itself, and its mirror image unless it has a base of another sign and stands for a series."""
    is_positive = all(demands.sign(base) == 1 for base, e in integrand.powers if e.has(S))
    return [integrand, integrand.at({S: -S})] if is_positive else [integrand]


def closed_quotient(integrand: GammaQuotient, demands: Demands) -> GammaQuotient | None:
    """The integral, if Barnes's first lemma or Gauss's theorem gives it. Parameters are generic."""
    left, right = integrand.side(S, 1), integrand.side(S, -1)
    if _total(left) != _total(right) or integer_in(_argument(integrand, demands)) != 1:
        return None
    turns = _turns(integrand, demands)
    if len(turns) == len(_above(left)) == len(_above(right)) == _total(left) == 2:
        sums = [(a + b, 1) for a, b in product(_above(left), _above(right))]
        constant = GammaQuotient.of(integrand.side(S, 0), integrand.at({S: 0}).powers)
        return constant.times([*sums, (sum(_above(left + right)), -1)])
    for turned in turns:
        if len(poles := _above(turned.side(S, 1))) == 1:
            upper, lower = sides(_rising(turned, -poles[0]))
            if len(upper) == 2:
                (a, b), (c,) = upper, lower
                residue = turned.times([(poles[0] + S, -1)]).at({S: -poles[0]})
                return residue.times([(c, 1), (c - a - b, 1), (c - a, -1), (c - b, -1)])
    return None


def _require_regular(arguments: Iterable[Formula], orders: Orders, demands: Demands) -> None:
    """A pole that a small variable meets at special parameters might not show in the formula."""
    for x in arguments:
        start = at_zero(x, orders)
        if start.variables() and not (x - start).is_trivial_zero():
            demands.require_regular(start)


def regular_value(quotient: GammaQuotient, orders: Orders, demands: Demands) -> Formula:
    _require_regular(_above([*quotient.gammas]), orders, demands)
    return quotient.laurent(orders, demands)


def barnes_value(integrand: GammaQuotient, orders: Orders, demands: Demands) -> Formula:
    """
    The constant terms of these derivatives of the integral.

    If a base is not positive, the contour stands for the series of residues to the left.
    """
    if closed := closed_quotient(integrand, demands):
        return regular_value(closed, orders, demands)
    constants, left, right = (_above(integrand.side(S, slope)) for slope in (0, 1, -1))
    _require_regular([*constants, *(a + b for a, b in product(left, right))], orders, demands)
    head = SR.zero()
    if not any(order for _, order in orders) and not any(_is_pole(x, orders) for x in constants):
        while (offset := _pinching(integrand, orders)) is not None:
            head += _residue(integrand, -offset, orders, demands)
            x = offset + S  # The pole moves to the right side.
            integrand = integrand.times([(x + 1, 1), (x, -1), (-x, 1), (1 - x, -1)], [(-1, 1)])
        integrand, orders = integrand.at({small: 0 for small, _ in orders}), []
    return head + _best_value(_merged(integrand), orders, demands)


def _is_pole(x: Formula, orders: Orders) -> bool:
    return (n := integer_in(at_zero(x, orders))) is not None and n <= 0


def _pinching(integrand: GammaQuotient, orders: Orders) -> Formula | None:
    """The offset of the first pole to the left that meets one to the right."""
    pairs = product(_above(integrand.side(S, 1)), _above(integrand.side(S, -1)))
    depths = [(int(at_zero(a + b, orders)), b) for b, a in pairs if _is_pole(a + b, orders)]
    if any(depth < -MOST_SINGLE_RESIDUES for depth, _ in depths):
        raise NoTransform
    return min(depths, key=lambda pair: pair[0])[1] if depths else None


def _residue(
    integrand: GammaQuotient,
    pole: Formula,
    orders: Orders,
    demands: Demands,
    weight: FormulaLike = 1,
) -> Formula:
    return integrand.at({S: pole + _GAP}).laurent([(_GAP, 0), *orders], demands, _GAP * weight)


def _best_value(integrand: GammaQuotient, orders: Orders, demands: Demands) -> Formula:
    """The first formula that needs no series and no inequality; or else the lightest."""
    found = []
    for method, turned in _methods(integrand, orders, demands):
        own = demands.copy()
        with suppress(NoTransform):
            value = method(turned, orders, own)
            added = own.conditions[len(demands.conditions) :]
            cost = sum("!=" not in str(c) for c in added), "hypergeometric" in str(value)
            found.append(((*cost, value.is_trivial_zero(), length(value)), value, own))
            if not any(cost):
                break
    if not found:
        raise NoTransform
    _, value, own = min(found, key=lambda item: item[0])
    demands.adopt(own)
    return value


def _methods(
    integrand: GammaQuotient, orders: Orders, demands: Demands
) -> Iterator[tuple[_Method, GammaQuotient]]:
    if len(both := _turns(integrand, demands)) == 1:
        yield _residue_sum, integrand
        return
    both = [q for q in both if _total(q.side(S, 1)) >= _total(q.side(S, -1))]
    both.sort(key=lambda q: sum(max(_total(group), 0) for group in _groups(q.side(S, 1))))
    if not orders:
        yield from ((_known_function, q) for q in both if len(_above(both[0].side(S, 1))) > 1)
    yield from ((_residue_sum, q) for q in both)


def _require_below_one(z: Formula, demands: Demands) -> None:
    if not demands.holds(z < 1):
        degree = gcd([whole_power(f)[1] for f in multiplicands(z) if f.variables()])
        is_power = degree and demands.sign(z) == 1
        demands.require_positive(1 - (demands.power(z, 1 / SR(degree)) if is_power else z))


def _residue_sum(integrand: GammaQuotient, orders: Orders, demands: Demands) -> Formula:
    """Slater's theorem. A series starts where all gamma functions have their final orders."""
    left, right = integrand.side(S, 1), integrand.side(S, -1)
    z, total = _argument(integrand, demands), SR.zero()
    chains = [(-_above(group)[0], _total(group)) for group in _groups(left) if _above(group)]
    if _total(left) == _total(right):
        ends = (terminates(_rising(integrand, pole), demands) for pole, _ in chains)
        if integer_in(z) == 1:  # The integral is continuous there if its integrand is integrable.
            demands.require(at_zero(excess_of(_rising(integrand, SR.zero())), orders) > 0)
        elif not (_total(left) and all(ends)):
            _require_below_one(z, demands)
    for pole, order in chains:
        starts = (integer_in(at_zero(c, orders)) for c, _ in _rising(integrand, pole))
        count = max([0, *(1 - int(n) for n in starts if n is not None)])
        if count > MOST_SINGLE_RESIDUES:
            raise NoTransform
        total = total.add(*(_residue(integrand, pole - k, orders, demands) for k in range(count)))
        total += _chain_sum(integrand, pole - count, order, orders, demands)
    return total


def _chain_sum(
    integrand: GammaQuotient, pole: Formula, order: int, orders: Orders, demands: Demands
) -> Formula:
    """The residues at ``pole - k``, which are poles of this order."""
    z, rising = _argument(integrand, demands), _rising(integrand, pole + _GAP)
    starts = [(at_zero(c, [(_GAP, 0), *orders]), n) for c, n in rising]
    drifts = (
        (gamma(c + INDEX) * gamma(start) / (gamma(c) * gamma(start + INDEX))) ** n
        for (c, n), (start, _) in zip(rising, starts)
    )
    parts = [*_weights(_residue(integrand, pole, orders, demands, SR.one().mul(*drifts)))]
    if any("harmonic" in str(weight) or "psi" in str(weight) for _, weight in parts):
        if order == 1 and integer_in(z) != 1:
            value = series_value(_rising(integrand, pole), z, demands)
            leaves = (f for f in leaves_of(value) if any(f.has(small) for small, _ in orders))
            if all(name_of(leaf) in ("", "exp", "sin", "cos", "sinh", "cosh") for leaf in leaves):
                return _residue(integrand, pole, orders, demands, value)
        if _total(rising) or any("psi" in str(weight) for _, weight in parts):
            raise NoTransform
    return SR.zero().add(*(c * series_value(netted(starts), z, demands, w) for c, w in parts))


def _weights(formula: Formula) -> Iterator[tuple[Formula, Formula]]:
    """It as a combination of rational functions of the index and of harmonic numbers."""
    if not formula.has(INDEX):
        yield from [] if formula.is_trivial_zero() else [(formula, SR.one())]
        return
    constant = SR.one().mul(*(f for f in multiplicands(formula) if not f.has(INDEX)))
    pairs = []
    for term in summands(with_leaves(formula / constant, _by_harmonic_numbers).expand()):
        free = SR.one().mul(*(f for f in multiplicands(term) if not f.has(INDEX) and f.operands()))
        pairs.append((free, term / free))
    yield from ((constant * free, weight) for free, weight in netted(pairs))


def _by_harmonic_numbers(leaf: Formula) -> Formula:
    if name_of(leaf) != "psi":
        return leaf
    order, x = (SR.zero(), *leaf.operands())[-2:]
    if not x.has(INDEX):
        return leaf
    steps, m = int(rational_part(x).ceil()) - 1, int(order) + 1
    start, scale = x - steps - INDEX, (-1) ** int(order) * gamma(order + 1)
    between = sum((start + INDEX + j) ** -m for j in range(min(steps, 0), max(steps, 0)))
    whole, double = (harmonic_number(j * INDEX, m) for j in (1, 2))
    known = {QQ.one(): whole, QQ((1, 2)): 2**m * double - whole}.get(rational_in(start))
    first = psi(order, start + INDEX) if known is None else psi(order, start) + scale * known
    return first + scale * (between if steps > 0 else -between)


def _known_function(integrand: GammaQuotient, orders: Orders, demands: Demands) -> Formula:
    """With two series of poles to the left, which may coincide, and a polynomial factor."""
    (left, roots), (right, others) = (_without_polynomial(integrand.side(S, e)) for e in (1, -1))
    above, below, beyond = _above(left), _above(left, -1), _above(right)
    if len(above) != 2 or _above(right, -1) or (below and beyond) or len(below + beyond) > 2:
        raise NoTransform
    first, second = sorted(above, key=lambda c: (len(c.variables()), len(str(c))))
    # The coefficients of the polynomial in the rising factorials of first + S.
    weights = [SR.one()]
    for c, slope in (*((c, 1) for c in roots), *((c, -1) for c in others)):
        kept = (w * (c - slope * (first + j)) for j, w in enumerate(weights))
        weights = [a + slope * b for a, b in zip([*kept, SR.zero()], [SR.zero(), *weights])]
    constant = GammaQuotient.of(integrand.side(S, 0), integrand.at({S: 0}).powers)
    z, total = integrand.rate(S, demands), SR.zero()
    for j, weight in enumerate(weights):
        if not weight.expand().is_trivial_zero():
            scale, value = _of_two_poles(first + j, second, below, beyond, z, demands)
            total += weight * (constant * scale).laurent([], demands) * value
    return total


def _without_polynomial(
    side: _Side,
) -> tuple[_Side, list[Formula]]:
    """What is left of a side, and the offsets of linear factors."""
    pairs = product(_above(side), _above(side, -1))
    gaps = [(int(n), a, b) for a, b in pairs if 0 < (n := integer_in(a - b) or 0) <= MOST_GAMMAS]
    if not gaps:
        return side, []
    n, a, b = min(gaps, key=lambda gap: gap[0])
    rest, roots = _without_polynomial([*netted([*side, (a, -1), (b, 1)])])
    return rest, [*roots, *(b + j for j in range(n))]


def _of_two_poles(
    b: Formula,
    c: Formula,
    below: list[Formula],
    beyond: list[Formula],
    z: Formula,
    demands: Demands,
) -> tuple[GammaQuotient, Formula]:
    """With the offsets ``b``, ``c`` and ``below`` on the left, and those ``beyond`` on the right."""
    if not below + beyond:
        order = min((b - c).expand(), (c - b).expand(), key=minuses)
        value = 2 * bessel_K(order, 2 * demands.power(z, QQ((1, 2))))
        return GammaQuotient.of([], [(z, (b + c) / 2)]), value
    scale = GammaQuotient.of(((a + d, 1) for a, d in product(beyond, (b, c))), [(z, b)])
    upper = [(a + b).expand() for a in beyond] + [(d - c).expand() for d in below]
    if len(upper) == 1:
        return scale, tricomi(upper[0], 1 + b - c, z, demands) * (exp(-z) if below else 1)
    lower = (sum(upper) + c - b).expand()
    if below:
        if demands.holds(z > 1):
            return scale, SR.zero()
        _require_below_one(z, demands)
        scale = scale.times([], [(1 - z, lower - 1)])
    if any(_is_pole(a, []) for a in (*upper, lower)):
        raise NoTransform
    rising = netted([*((a, 1) for a in upper), (lower, -1), (SR.one(), -1)])
    return scale.times([(lower, -1)]), series_value(rising, factored(1 - z), demands)
