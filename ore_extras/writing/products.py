"""Shortens one product. Each rule keeps its value wherever it has one."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import permutations

from sage.all import QQ, SR, ZZ, I, binomial, cos, cosh, cot, coth, exp, prod, sin, sinh, tan, tanh

from ..constants.keys import key_of
from ..expressions.nodes import (
    integer_in,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    rational_in,
    rational_term,
    summands,
)
from ..protocols import Formula, Rational
from .leaves import expanded, factored, power_parts, shortest, whole_power
from .thresholds import LONGEST_RISING_FACTORIAL, SHORTEST_RUN
from .waves import has_imaginary, parts_of

_QUOTIENTS = {
    "sin": (cos, tan),
    "cos": (sin, cot),
    "sinh": (cosh, tanh),
    "cosh": (sinh, coth),
}


def integer_power(base: Formula, exponent: Formula) -> Formula:
    """For an integer exponent. Exponentials and imaginary numbers get their own powers."""
    if has_imaginary(base) and base.variables():
        base = factored(base)
    base = SR.one().mul(*(_balanced(f) ** e for f, e in map(whole_power, multiplicands(base))))
    waves, numbers, rest = (list[Formula]() for _ in range(3))
    for factor in multiplicands(base):
        if name_of(factor) == "exp":
            waves.append(exp(expanded(factor.operands()[0] * exponent)))
        else:
            (rest if factor.variables() else numbers).append(factor)
    groups = [numbers, rest] if any(map(has_imaginary, numbers)) else [numbers + rest]
    return SR.one().mul(*waves, *(SR.one().mul(*group) ** exponent for group in groups))


def _balanced(factor: Formula) -> Formula:
    """``1 + exp(I*x)`` is ``2*cos(x/2)*exp(I*x/2)``, and likewise for a difference."""
    if not is_sum(factor) or len(factor.operands()) != 2 or not has_imaginary(factor):
        return factor
    for first, second in permutations(factor.operands()):
        for sign in (1, -1):
            ratio = sign * second / first
            parts = parts_of(ratio.operands()[0]) if name_of(ratio) == "exp" else None
            if parts and parts[0].is_trivial_zero() and not str(parts[1]).startswith("-"):
                half = parts[1] / 2
                return first * exp(I * half) * 2 * (cos(half) if sign > 0 else -I * sin(half))
    return factor


def short_product(formula: Formula) -> Formula:
    if not is_product(formula) or not any(f.operands() for f in formula.operands()):
        return formula
    bases = [whole_power(factor)[0] for factor in formula.operands()]
    names = [*map(name_of, bases)]
    if any(map(power_parts, bases)):
        formula = shortest(formula, _with_joined_powers(formula))
    if sum(name in _QUOTIENTS for name in names) > 1:
        formula = shortest(formula, _with_joined_waves(formula))
    if sum(name in ("gamma", "factorial") for name in names) > 1:
        formula = shortest(formula, _with_rising_factorials(formula))
    return with_short_runs(formula)


def _with_joined_powers(formula: Formula) -> Formula:
    """Of one base. A rational factor may join those of an integer."""
    exponents: dict[Hashable, list[Formula]] = {}
    number, rest = QQ.one(), []
    for factor in multiplicands(formula):
        inner, times = whole_power(factor)
        power = power_parts(inner)
        if power and power[1].variables():
            exponents.setdefault(key_of(power[0]), [power[0]]).append(power[1] * times)
        elif (rational := rational_in(factor)) is not None:
            number *= rational
        else:
            rest.append(factor)
    for inner, times in map(whole_power, list(rest)):
        if key_of(inner) in exponents:
            exponents[key_of(inner)].append(SR(times))
            rest.append(inner**-times)
    for base, *parts in exponents.values():
        exponent = expanded(SR.zero().add(*parts))
        if rational_in(base) == -1 and number < 0 and _offset(exponent) % 2:
            number, exponent = -number, exponent - _offset(exponent)
        elif (integer_in(base) or 0) > 1 and _offset(exponent):
            steps = min(number.numerator().valuation(ZZ(base)), abs(_offset(exponent)))
            steps -= min(number.denominator().valuation(ZZ(base)), abs(_offset(exponent)))
            number, exponent = number / ZZ(base) ** steps, exponent + steps
        rest.append(base**exponent)
    return SR(number).mul(*rest)


def _offset(formula: Formula) -> int:
    """Its term that is an integer."""
    return int(sum(filter(None, map(integer_in, summands(formula)))))


def _with_joined_waves(formula: Formula) -> Formula:
    """A sine and a cosine of one angle are a tangent, or the sine of the double angle."""
    powers = [whole_power(factor) for factor in multiplicands(formula)]
    exponents = {key_of(base): e for base, e in powers}
    for base, e in powers:
        if e > 0 and name_of(base) in _QUOTIENTS:
            below, quotient = (f(base.operands()[0]) for f in _QUOTIENTS[name_of(base)])
            if exponents.get(key_of(below)) == -e:
                return _with_joined_waves(formula * (quotient * below / base) ** e)
    for base, e in powers:
        if name_of(base) in ("sin", "sinh"):
            (angle,), sine = base.operands(), base.operator()
            cosine = _QUOTIENTS[name_of(base)][0](angle)
            if exponents.get(key_of(cosine)) == e:
                double = sine(expanded(2 * angle)) / 2
                return _with_joined_waves(formula * (double / base / cosine) ** e)
    return formula


def _with_rising_factorials(formula: Formula) -> Formula:
    """For quotients of gammas or of factorials whose arguments differ by a small integer."""
    powers = [whole_power(factor) for factor in multiplicands(formula)]
    gammas = [
        (base, base.operands()[0] + int(name_of(base) == "factorial"), e)
        for base, e in powers
        if name_of(base) in ("gamma", "factorial") and len(base.operands()) == 1
    ]
    for top, above, e in gammas:
        for bottom, below, other in gammas if e > 0 else ():
            steps = integer_in(expanded(above - below)) if other < 0 else None
            if steps is not None and abs(steps) <= LONGEST_RISING_FACTORIAL:
                rising = prod((below + j for j in range(steps)), SR.one())
                rising /= prod((above + j for j in range(-steps)), SR.one())
                return _with_rising_factorials(formula * (rising * bottom / top) ** min(e, -other))
    return formula


def with_short_runs(formula: Formula) -> Formula:
    """With binomials for long runs of linear factors."""
    return (
        formula
        if len(multiplicands(formula)) < SHORTEST_RUN
        else shortest(formula, _with_binomials(formula))
    )


def _with_binomials(formula: Formula) -> Formula:
    """``x*(x - 1)*...*(x - k + 1)`` is ``factorial(k)*binomial(x, k)`` for all ``x``."""
    # By the terms with variables, the exponent of each factor that adds a rational to them.
    lines: dict[Hashable, tuple[Formula, Counter[Rational]]] = {}
    rest = []
    for base, e in map(whole_power, multiplicands(formula)):
        offset = rational_term(base)
        line = base - offset
        if line.variables() and not any(map(name_of, summands(line))):
            lines.setdefault(key_of(line), (line, Counter()))[1][offset] += e
        else:
            rest.append(base**e)
    for line, exponents in lines.values():
        for sign in (1, -1):
            while (run := _longest_run(exponents, sign))[1] >= SHORTEST_RUN:
                top, count = run
                exponents.subtract(dict.fromkeys((top - j for j in range(count)), sign))
                falling = binomial(line + top, count, hold=True) * ZZ(count).factorial()
                rest.append(falling**sign)
        rest += [(line + offset) ** e for offset, e in exponents.items()]
    return SR.one().mul(*rest)


def _longest_run(exponents: Counter[Rational], sign: int) -> tuple[Rational, int]:
    """Its last offset and its length, among the exponents of this sign."""
    counts: dict[Rational, int] = defaultdict(int)
    for offset in sorted(r for r, e in exponents.items() if e * sign > 0):
        counts[offset] = counts[offset - 1] + 1
    return max(counts.items(), key=lambda run: run[1], default=(QQ.zero(), 0))
