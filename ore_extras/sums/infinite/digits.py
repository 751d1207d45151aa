"""
Proved digits of a series that is known to converge.

It is the value of the generating function of its terms; on the circle of convergence that is Abel's
theorem. There the solutions without a limit are absent, so the value is one connection coefficient.
"""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from math import log2

from sage.all import QQ, SR, ComplexField

from ...algebra.conversions import generating_equation
from ...analytic.continuation import Location, read_point
from ...analytic.continuation.germs import Germ, are_real, real_part
from ...analytic.continuation.magnitudes import balls_of, most
from ...analytic.continuation.obstacles import BlockedPathError
from ...analytic.data import FunctionData, generators_in
from ...constants.balls import enclosure
from ...constants.embedded import EmbeddedField
from ...constants.policy import independent_domain
from ...errors import LimitError, OreExtrasError, PoleError, UnsupportedError
from ...expressions.affine import read_form
from ...expressions.held import RANGED
from ...expressions.nodes import brief, is_product, is_rational, is_sum, multiplicands, name_of
from ...fields.numbers import unused_name
from ...protocols import Ball, Formula
from ...sequences.data import SequenceData
from .by_parts import by_parts
from .conditions import is_inside, summable_where
from .convergence import convergence_conditions
from .convergent import Enclosure
from .parameters import Parameters
from .rays import Ray
from .sizes import Size, sizes_of
from .slow_factors import Addend, AnalyticFactor, analytic_factor, ball_of
from .stirling import stirling_terms
from .tails import AnalyticSeries, DecayingSeries, UnboundedTail
from .thresholds import (
    EARLIEST_STARTS,
    EXPANDED_BITS,
    GUARD_BITS,
    HIGHEST_CONTINUED_ORDER,
    LARGEST_CONTINUED_EXPONENT,
    LOWEST_EXPANDED_ORDER,
    POINT_BITS,
    SLOWEST_DECAY,
)
from .waves import waves_of

_ONE = SR.one()
# Real at real arguments; those that are branched, for an integer order or a positive argument.
_REAL = ("exp", "sin", "cos", "sinh", "cosh", "factorial", "binomial", "harmonic_number", "psi")
_BRANCHED = {"log", "bessel_J", "bessel_I", "gamma_inc_lower", "spherical_bessel_J"}
_BRANCHED |= {"legendre_P", "laguerre", "hermite", "chebyshev_T", "chebyshev_U"}
# Where a path may turn inside the circle, in multiples of its end.
_DETOURS = (complex(0.5, 0.31), complex(0.47, -0.37), complex(0.57, 0.23))


def total_of(parts: Sequence[Enclosure]) -> Enclosure:
    return lambda bits: sum((balls_of(bits)(part(bits)) for part in parts), balls_of(bits).zero())


def ray_value(ray: Ray) -> Enclosure:
    """It has no parameters, and converges."""
    is_whole = ray.data is not None and all(size.power <= 0 for size in sizes_of(ray.data))
    plain = cache(lambda: (_quicker_value if is_whole else _split_value)(ray))
    slow = cache(lambda: by_parts(ray))

    def value(bits: int) -> Ball:
        with suppress(UnboundedTail):
            return plain()(bits)
        if (parts := slow()) is None:
            raise UnsupportedError(
                f"the sum of {brief(ray.summand)} converges, but no bound on its tail is known, and "
                "so no digits"
            )
        return total_of(parts)(bits)

    k = ray.index
    is_real = _is_real(ray.summand, k, Parameters([str(k)], [k >= ray.start]))
    return (lambda bits: real_part(value(bits))) if is_real else value


def _is_real(formula: Formula, k: Formula, known: Parameters) -> bool:
    if not formula.has(k):
        ball = enclosure(formula, POINT_BITS)
        return ball is not None and ball.imag().is_zero()
    name, operands = name_of(formula), formula.operands()
    if name in RANGED or not all(_is_real(operand, k, known) for operand in operands):
        return False
    if name in _BRANCHED or formula.operator() is operator.pow:
        argument, *order = operands[::-1] if name else operands
        form = read_form(order[0]) if order else None
        is_whole = form is not None and form.denominator == 1
        return is_whole or bool(known.decide(argument >= 0))
    return (
        not operands
        or is_sum(formula)
        or is_product(formula)
        or name in _REAL
        or (name == "gamma" and len(operands) == 1)
    )


def is_hard(data: SequenceData) -> bool:
    """Whether its generating function has an equation of a high order, or large exponents."""
    recurrence = data.terms.least.recurrence
    if recurrence.equation.degree > HIGHEST_CONTINUED_ORDER:
        return True
    equation = recurrence.shifted(recurrence.settled).equation
    numbers = EmbeddedField.of(data.terms.field, data.presentation.constants)
    monic = (c.monic() for c in equation.coefficients if c)
    return any(
        most(numbers.ball(c, POINT_BITS)) > j * log2(LARGEST_CONTINUED_EXPONENT)
        for p in monic
        for j, c in enumerate(reversed(p.list()))
        if j
    )


def _quicker_value(ray: Ray) -> Enclosure:
    """Stirling's series costs more with the digits, and a continuation with the order."""
    assert ray.data is not None
    order, recursive = ray.data.terms.least.recurrence.order, cache(lambda: _recursive_value(ray))
    if order < LOWEST_EXPANDED_ORDER or _is_fast(sizes_of(ray.data)):
        return recursive()
    expanded = cache(lambda: _stirling_parts(ray, Addend(ray.summand)))

    def value(bits: int) -> Ball:
        with suppress(LimitError, UnsupportedError):
            if bits <= EXPANDED_BITS * order**2 and (parts := expanded()):
                return total_of(parts)(bits)
        return recursive()(bits)

    return value


def _recursive_value(ray: Ray) -> Enclosure:
    """Constant factors and ratios are taken out, so that the equations have plain numbers."""
    assert ray.data is not None
    waves = waves_of(ray.summand, ray.index, False)
    is_slow = is_hard(ray.data) and not _is_fast(sizes_of(ray.data))
    if is_slow and (parts := _analytic_parts(ray, Addend(ray.summand))):
        return total_of(parts)
    if is_slow and ray.start > LARGEST_CONTINUED_EXPONENT and (value := _from_earlier(ray)):
        return value
    if len(waves) > 1 or not waves[0][0].is_trivially_equal(1) or ray.data.presentation.constants:
        with suppress(OreExtrasError):
            parts, sizes = [], list[Size]()
            for ratio, cofactor in waves:
                factors = multiplicands(cofactor)
                front = _ONE.mul(*(f for f in factors if not f.variables()))
                data = ray.read(_ONE.mul(*(f for f in factors if f.variables())))
                sizes += [size.times_ratio(ratio) for size in sizes_of(data)]
                parts.append(_scaled(_power_series(data, ratio), front))
            if summable_where(sizes, Parameters()) is not None or len(parts) == 1:
                return total_of(parts)
    return _power_series(ray.data, _ONE)


def _from_earlier(ray: Ray) -> Enclosure | None:
    """The series from a small index, minus its first terms. A late start gives large exponents."""
    for start in range(EARLIEST_STARTS):
        with suppress(PoleError):
            data = (longer := replace(ray, start=start)).read(ray.summand)
            numbers = EmbeddedField.of(data.terms.field, data.presentation.constants)
            whole, head = _recursive_value(longer), data.terms.partial_sums()[ray.start - 1]
            return total_of([whole, partial(numbers.ball, -head)])
    return None


def _scaled(value: Enclosure, front: Formula) -> Enclosure:
    return lambda bits: value(bits) * ball_of(front, bits + GUARD_BITS)


def _is_fast(sizes: list[Size]) -> bool:
    margin = SR(SLOWEST_DECAY) / (SLOWEST_DECAY - 1)
    return is_inside([size.times_ratio(margin) for size in sizes], Parameters())


def is_added(data: SequenceData, ratio: Formula = _ONE) -> bool:
    """Whether its series at this ratio is added term by term."""
    atoms = generators_in(data.terms.least.recurrence.equation.coefficients)
    is_plain = atoms.isdisjoint(data.presentation.constants) and is_hard(data)
    return is_plain and _is_fast([size.times_ratio(ratio) for size in sizes_of(data)])


def _power_series(data: SequenceData, ratio: Formula) -> Enclosure:
    if is_added(data, ratio):
        return DecayingSeries(data, data, ratio=ratio)
    return _PowerSeries(data, ratio)


def _split_value(ray: Ray) -> Enclosure:
    if not any(addend.factors for addend in ray.addends):
        raise UnboundedTail
    parts = list[Enclosure]()
    for addend in ray.addends:
        own = _decaying_parts(ray, addend, _is_fast) if addend.factors else None
        if (own := own or _analytic_parts(ray, addend)) is not None:
            parts += own
        elif not addend.factors and _converges(part := replace(ray, summand=addend.cofactor)):
            parts.append(ray_value(part))
        elif own := _stirling_parts(ray, addend) or _decaying_parts(
            ray, addend, lambda sizes: is_inside(sizes, Parameters())
        ):
            parts += own
        else:
            raise UnboundedTail
    return total_of(parts)


def _decaying_parts(
    ray: Ray, addend: Addend, decays: Callable[[list[Size]], bool]
) -> list[Enclosure] | None:
    for waves in waves_of(addend.cofactor, ray.index, True), [(_ONE, addend.cofactor)]:
        regulars = [ray.read(replace(addend, cofactor=cofactor).regular) for _, cofactor in waves]
        pairs = list(zip(waves, regulars))
        if decays([size.times_ratio(z) for (z, _), data in pairs for size in sizes_of(data)]):
            return [DecayingSeries(ray.read(c), data, addend.factors, z) for (z, c), data in pairs]
    return None


def _analytic_parts(ray: Ray, addend: Addend) -> list[Enclosure] | None:
    """For a cofactor that is rational but for ratios. They may diverge, if the whole does not."""
    k, waves = ray.index, waves_of(addend.cofactor, ray.index, True)
    factors = [factor for factor in addend.factors if isinstance(factor, AnalyticFactor)]
    if len(factors) < len(addend.factors) or not all(is_rational(c, k) for _, c in waves):
        return None
    parts = list[Enclosure]()
    for ratio, cofactor in waves:
        for fraction in [cofactor] if factors else _partial_fractions(cofactor, k):
            if not (rational := analytic_factor(fraction, _ONE, k)).base.is_zero:
                parts.append(_centred(ray, ratio, [*factors, rational]))
    return parts


def _stirling_parts(ray: Ray, addend: Addend) -> list[Enclosure] | None:
    """For a cofactor with harmonic numbers, ``psi`` or quotients of factorials. They may diverge."""
    k, parts = ray.index, list[Enclosure]()
    factors = [factor for factor in addend.factors if isinstance(factor, AnalyticFactor)]
    for ratio, cofactor in waves_of(addend.cofactor, k, True):
        if len(factors) < len(addend.factors) or (terms := stirling_terms(cofactor, k)) is None:
            return None
        for own, fraction, others in terms:
            if not (rational := analytic_factor(fraction, _ONE, k)).base.is_zero:
                parts.append(AnalyticSeries(ray, ratio * own, [*factors, rational, *others]))
    return parts


def _partial_fractions(formula: Formula, k: Formula) -> list[Formula]:
    domain = independent_domain([formula], [str(k)])
    whole, parts = domain.read_nested(formula).partial_fraction_decomposition(False)
    return [domain.write(part) for part in (whole, *parts)]


def _centred(ray: Ray, ratio: Formula, factors: list[AnalyticFactor]) -> Enclosure:
    """With the index counted from among the roots, which moves no constant term if the terms decay."""
    k, scale = ray.index, SR.zero().add(*(factor.scale for factor in factors))
    parts = (part for f in factors for part in (f.base.bottom, f.base.top) if len(part) > 1)
    if (part := next(parts, None)) and ball_of(scale, POINT_BITS).real() < 0:
        shift = (ball_of(part[1], POINT_BITS).real() / (len(part) - 1)).mid().round()
        moved = [analytic_factor(f.base.formula.subs({k: k - shift}), f.power, k) for f in factors]
        if max(f.base.radius for f in moved) < max(f.base.radius for f in factors):
            series = AnalyticSeries(replace(ray, start=ray.start + int(shift)), ratio, moved)
            return lambda bits: series(bits) * ball_of(ratio, bits + POINT_BITS) ** -shift
    return AnalyticSeries(ray, ratio, factors)


def _converges(part: Ray) -> bool:
    try:
        convergence_conditions([part], Parameters())
    except OreExtrasError:
        return False
    return True


class _PowerSeries:
    """The sum of the terms of the ``data`` times the powers of a ``ratio``, which converges."""

    def __init__(self, data: SequenceData, ratio: Formula) -> None:
        self._data, self._terms, self._end = data, data.terms.least, read_point(ratio)
        self._numbers = EmbeddedField.of(self._terms.field, data.presentation.constants)
        self._first = self._terms.recurrence.settled
        self._head = self._terms.values(self._terms.start, self._first)
        self._paths = [[self._end], *([self._turn(share), self._end] for share in _DETOURS)]

    def _turn(self, share: complex) -> Location:
        middle = ComplexField(12)(self._end.ball(64).mid()) * ComplexField(12)(share)
        return Location.gaussian(*(QQ(part.exact_rational()) for part in middle))

    @cached_property
    def _germ(self) -> Germ:
        """Of the generating function of the terms from ``first`` on."""
        terms, first, presentation = self._terms, self._first, self._data.presentation
        name = unused_name("x", terms.field.variable_names())
        equation = generating_equation(terms.recurrence.shifted(first).equation, name)
        return Germ(FunctionData.of(equation, 0, lambda i: terms[first + i], presentation))

    def __call__(self, bits: int) -> Ball:
        field = balls_of(bits + GUARD_BITS)
        z, tail = field(self._end.ball(field.precision())), field(self._tail(bits))
        head = [self._numbers.ball(term, field.precision()) for term in self._head]
        terms = enumerate([*head, tail], self._terms.start)
        return sum((z**index * term for index, term in terms), field.zero())

    def _tail(self, bits: int) -> Ball | int:
        if not self._terms.recurrence.order or not any(self._germ.data.given.values()):
            return 0
        germ = self._germ
        if (point := germ.points.at(self._end)) and not point.is_regular:
            raise UnboundedTail
        while True:
            try:
                route, column = germ.continued(self._paths[0], bits, 1)
                break
            except BlockedPathError:
                # The function is analytic in the disc, whatever its equation does.
                if len(self._paths) == 1:
                    raise
                self._paths = self._paths[1:]
        if route.end:
            pairs = zip(route.end.basis, column)
            column = [c for y, c in pairs if not y.exponent and not y.log_power]
        if not column:
            return 0
        return real_part(column[0]) if germ.is_real and are_real([self._end]) else column[0]
