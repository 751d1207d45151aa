"""Writes powers and logarithms with positive bases, so that they cancel and show no false cut."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from sage.all import SR, I, arctanh, exp, log, pi

from ...constants.keys import key_of
from ...constants.principal import as_principal_power, principal_power
from ...expressions.held import substituted
from ...expressions.nodes import integer_in, is_product, is_sum, multiplicands, name_of, summands
from ...functions.parities import function_parity
from ...protocols import Formula
from ...series.signs import Signs
from ...writing import tidy
from ...writing.leaves import (
    expanded,
    factored,
    leaves_of,
    power_parts,
    shortest,
    whole_power,
    with_leaves,
)
from ...writing.waves import has_imaginary

# For a formula p, a real constant c for which p/c is positive; ``None`` if none is known.
Scale = Callable[[Formula], Formula | None]


def with_positive_bases(formula: Formula, scale: Scale, signs: Signs) -> Formula:
    """An equal formula, in which these are irreducible. It holds where the scales do."""
    if not formula.variables() or formula.is_symbol():
        return formula

    def inner(operand: Formula) -> Formula:
        return with_positive_bases(operand, scale, signs)

    name, operands = name_of(formula), formula.operands()
    if is_sum(formula) or is_product(formula):
        return formula.operator()(*map(inner, operands))
    if name in ("arctanh", "arccoth") and not has_imaginary(z := operands[0]):
        z = z if name == "arctanh" else 1 / z
        return (inner(log(1 + z, hold=True)) - inner(log(1 - z, hold=True))) / 2
    for side in (1, -1) if name in ("arcsin", "arccos") and signs.is_real(operands[0]) else ():
        z = side * operands[0]
        if (c := scale(z - 1)) is not None and signs.is_positive(c):  # on the cut
            angle = side * (pi / 2 - I * log(z + inner((z**2 - 1).sqrt())))
            return angle if name == "arcsin" else pi / 2 - angle
    if power := as_principal_power(formula):
        base, exponent = inner(power[0]), power[1]
        if integer_in(exponent) is not None:
            return base**exponent
        if (found := _positive_factors(base, scale, signs)) is None:
            return formula
        turn, constant, factors = found
        powers = (p ** (m * exponent) for p, m in factors)
        return (exp(I * pi * turn * exponent) * principal_power(constant, exponent)).mul(*powers)
    if name == "log" and len(operands) == 1:
        if (found := _positive_factors(inner(operands[0]), scale, signs)) is None:
            return formula
        turn, constant, factors = found
        return (I * pi * turn + log(constant)).add(*(m * log(p) for p, m in factors))
    return with_parities(formula)


def with_parities(formula: Formula) -> Formula:
    """With one spelling for the argument of an even or odd function, and for its negative."""
    operands = formula.operands()
    if not operands or not formula.variables():
        return formula
    images = [*map(with_parities, operands)]
    parity = function_parity(formula)
    if parity is None:
        return substituted(formula, [*zip(operands, images)])
    z = SR.zero().add(*map(factored, summands(images[-1])))
    texts = {sign: str(expanded(sign * z)) for sign in (1, -1)}
    sign = min(texts, key=lambda s: (texts[s].count("-"), texts[s].startswith("-"), texts[s]))
    return sign**parity * formula.operator()(*images[:-1], sign * z, hold=True)


def radical_parts(formula: Formula) -> tuple[Formula, Formula] | None:
    """For a sum with a square root in one term and no root elsewhere: the others, and that term."""
    own = [
        term
        for term in summands(formula)
        if term.variables() and any(map(power_parts, leaves_of(term)))
    ]
    if not is_sum(formula) or len(own) != 1 or any(map(power_parts, leaves_of(own[0] ** 2))):
        return None
    return formula - own[0], own[0]


def with_conjugates(formula: Formula, signs: Signs) -> Formula:
    """With ``log(p^2 - q) - log(p + sqrt(q))`` for ``log(p - sqrt(q))``, where all are positive."""

    def image(leaf: Formula) -> Formula:
        if name_of(leaf) == "log" and (parts := radical_parts(base := leaf.operands()[0])):
            for p, q in (parts, parts[::-1]):
                if all(map(signs.is_positive, (p, -q, base))):
                    return log(expanded(p**2 - q**2)) - log(p - q)
        return leaf

    return with_leaves(formula, image)


def _positive_factors(
    base: Formula, scale: Scale, signs: Signs
) -> tuple[int, Formula, list[tuple[Formula, int]]] | None:
    """The base is ``(-1)^turn * constant * prod(p^m)``."""
    if has_imaginary(base):
        return None
    constant, factors = SR.one(), []
    for p, m in map(whole_power, multiplicands(factored(base))):
        if (c := scale(p) if p.variables() else p) is None:
            return None
        constant *= c**m
        if (unit := expanded(p / c)).variables():
            # Sage would take a power of a power for one power, which is right for a positive base.
            if power_parts(unit) and scale(unit.operands()[0]) is None:
                return None
            factors.append((unit, m))
    turn = int(signs.is_positive(-constant))
    return turn, constant * (-1) ** turn, factors


def rejoined(formula: Formula, is_positive: Callable[[Formula], bool]) -> Formula:
    """A short formula, with one root or one logarithm for several of positive bases."""
    terms = [_with_joined_powers(term, is_positive) for term in summands(expanded(formula))]
    joined = _with_joined_logarithms(terms, is_positive)
    plain = SR.zero().add(*terms)
    return shortest(tidy(plain), None if joined is None else tidy(joined))


def _with_joined_powers(term: Formula, is_positive: Callable[[Formula], bool]) -> Formula:
    groups, total = defaultdict[Hashable, list[Formula]](list), SR.one()
    for factor in multiplicands(term):
        power = power_parts(factor)
        if power and integer_in(power[1]) is None and is_sum(power[0]) and is_positive(power[0]):
            groups[key_of(power[1])].append(factor)
        else:
            total *= factor
    for powers in groups.values():
        base = expanded(SR.one().mul(*(power.operands()[0] for power in powers)))
        total *= shortest(SR.one().mul(*powers), base ** powers[0].operands()[1])
    return total


def _with_joined_logarithms(
    terms: list[Formula], is_positive: Callable[[Formula], bool]
) -> Formula | None:
    """Those that have one coefficient up to its sign. ``None`` if there are no such."""
    weights, total = dict[Hashable, tuple[Formula, Formula]](), SR.zero()
    for term in terms:
        own = [f for f in multiplicands(term) if name_of(f) == "log" and len(f.operands()) == 1]
        if len(own) == 1 and is_positive(base := own[0].operands()[0]):
            before = weights.get(key_of(base), (base, 0))[1]
            weights[key_of(base)] = base, before + term / own[0]
        else:
            total += term
    groups: list[tuple[Formula, dict[int, Formula]]] = []
    for base, weight in weights.values():
        for other, sides in groups:
            if (sign := integer_in(factored(weight / other))) in (1, -1):
                sides[1 if sign == 1 else -1] *= base
                break
        else:
            if not (weight := factored(weight)).is_trivial_zero():
                groups.append((weight, {1: base, -1: SR.one()}))
    if len(groups) == len(weights):
        return None
    for weight, sides in groups:
        top, bottom = (_short_base(p, is_positive) for p in sides.values())
        inverse = 2 * arctanh(factored((top - bottom) / (top + bottom)), hold=True)
        quotients = {1: (top, bottom), -1: (bottom, top)}.items()
        spellings = [
            s * log(p / q) for s, (p, q) in quotients if p.variables() or not q.variables()
        ]
        is_plain = not expanded(top + bottom).variables()
        total += shortest(*(weight * f for f in spellings + [inverse] * is_plain))
    return total


def _short_base(base: Formula, is_positive: Callable[[Formula], bool]) -> Formula:
    terms = (_with_joined_powers(term, is_positive) for term in summands(expanded(base)))
    return shortest(base, SR.zero().add(*terms))
