"""
Writes exponentials as cosines and sines, circular or hyperbolic.

Only Euler's formula is used, so the results hold for complex values of the variables too.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from sage.all import (
    QQ,
    SR,
    I,
    QQbar,
    arccos,
    arctan,
    cos,
    cosh,
    exp,
    gcd,
    log,
    parent,
    pi,
    sin,
    sinh,
)
from sage.rings.number_field.number_field_base import NumberField

from ..constants.atoms import PI, linear_parts
from ..constants.balls import enclosure
from ..constants.keys import GAUSSIAN, key_of
from ..constants.principal import safe_argument
from ..constants.zero import zero_test
from ..expressions.nodes import (
    as_power,
    multiplicands,
    name_of,
    number_in,
    rational_in,
    summands,
)
from ..fields.numbers import embed, write_number
from ..fields.polynomials import terms_of
from ..protocols import Flat, Formula, Number, Rational
from .leaves import (
    Leaves,
    are_costly,
    expanded,
    factored,
    is_small,
    leaves_of,
    shortest,
    whole_power,
    with_leaves,
)
from .numbers import short_constant
from .thresholds import LARGEST_ANGLE_DENOMINATOR, SIGN_PRECISION

# A real and an imaginary part.
Parts = tuple[Formula, Formula]
# The multiples of the angles.
_Frequency = tuple[Rational, ...]


class _NotSplit(Exception):
    """No formula without imaginary numbers is known for the parts."""


def has_imaginary(formula: Formula) -> bool:
    """Whether it shows a number that is not real. Variables do not count."""
    if formula.is_numeric():
        ring = parent(formula.pyobject())
        is_embedded = isinstance(ring, NumberField) and ring.coerce_embedding() is not None
        return (ring is QQbar or is_embedded) and bool(_number(formula).imag())
    power = as_power(formula)
    if power and _is_root(power[1]) and not power[0].variables() and sign_of(power[0]) == -1:
        return True
    return any(map(has_imaginary, formula.operands()))


def _number(formula: Formula) -> Number:
    number = number_in(formula)
    return number if number.parent() in (GAUSSIAN, QQbar) else embed(number)


def _is_root(exponent: Formula) -> bool:
    return (rational := rational_in(exponent)) is not None and not rational.is_integer()


def sign_of(constant: Formula) -> int | None:
    """Of a constant that is proved real and not zero."""
    if (rational := rational_in(constant)) is not None:
        return int(rational.sign()) or None
    ball = None if constant.variables() else enclosure(constant, SIGN_PRECISION)
    if ball is None or not ball.imag().is_zero() or ball.contains_zero():
        return None
    return 1 if ball.real() > 0 else -1


def _is_zero(constant: Formula) -> bool:
    return constant.is_trivial_zero() or zero_test(constant) is True


def parts_of(formula: Formula) -> Parts | None:
    """``(a, b)`` that show no imaginary number, such that the formula is ``a + I*b``."""
    if not has_imaginary(formula):
        return formula, SR.zero()
    try:
        return _Waves(formula, False).parts(False)
    except _NotSplit:
        return None


def _parts(formula: Formula) -> Parts:
    if (found := parts_of(formula)) is None:
        raise _NotSplit
    return found


def real_forms(formula: Formula) -> list[Formula]:
    """Formulas for it that show no imaginary number, if there are any."""
    groups = defaultdict(list)
    for term in summands(formula):
        groups[_angles_below(term) if has_imaginary(term) else None].append(term)
    found = []
    if len(groups) > 1:
        pieces = [real_forms(SR.zero().add(*terms)) for terms in groups.values()]
        found += [SR.zero().add(*(shortest(*forms) for forms in pieces))] if all(pieces) else []
    elif None in groups:
        return [formula]
    if found and len(groups.keys() - {None}) > 1:
        return found
    return found + _forms(formula, False)


def hyperbolic_forms(formula: Formula) -> list[Formula]:
    """Formulas with hyperbolic functions for the exponentials of one that is real."""
    if not formula.has(exp(SR.wild())):
        return []
    count = sum(name_of(leaf) == "exp" for leaf in leaves_of(formula))
    return _forms(formula, True) if count > 1 else []


def _forms(formula: Formula, is_hyperbolic: bool) -> list[Formula]:
    try:
        waves = _Waves(formula, is_hyperbolic)
        real, imaginary = waves.parts(False)
        if not imaginary.is_trivial_zero():
            return []
        if not waves.has_factors():
            return [real]
    except _NotSplit:
        return []
    with suppress(_NotSplit):
        other, imaginary = waves.parts(True)
        if imaginary.is_trivial_zero():
            return [real, other]
    return [real]


def _angles_below(term: Formula) -> Hashable:
    """What the exponentials in its denominator depend on. Conjugate terms agree in that."""
    below = [base for base, e in map(whole_power, multiplicands(term)) if e < 0]
    turns = [leaf for base in below for leaf in leaves_of(base) if name_of(leaf) == "exp"]
    return frozenset(str(v) for leaf in turns for v in leaf.variables() or [1])


def polar(constant: Formula) -> Parts | None:
    """The modulus and the principal argument of a constant, if the signs of its parts are known."""
    if constant.variables() or (parts := parts_of(constant)) is None:
        return None
    real, imaginary = parts
    side, height = (0 if part.is_trivial_zero() else sign_of(part) for part in parts)
    if side is None or height is None or not (side or height):
        return None
    if not height:
        return real * side, SR(pi) * int(side < 0)
    if not side:
        return imaginary * height, SR(pi) * height / 2
    ball = enclosure(constant, SIGN_PRECISION)
    assert ball is not None
    digits = (ball.log().imag() / ball.parent().pi().real()).mid()
    turn = digits.nearby_rational(max_denominator=LARGEST_ANGLE_DENOMINATOR)
    modulus = short_constant(short_constant(real**2 + imaginary**2).sqrt())
    angle = SR(pi) * turn
    if _is_zero(short_constant(imaginary * cos(angle) - real * sin(angle))):
        return modulus, angle
    if side > 0:
        return modulus, height * arctan(short_constant(height * imaginary / real))
    return modulus, height * arccos(short_constant(real / modulus))


@dataclass
class _Angle:
    """The ``symbol`` stands for the exponential of ``step * formula``, times ``I`` if it is circular."""

    formula: Formula
    symbol: Formula
    step: Rational


class _Waves:
    """A formula as a rational function of the exponentials of independent angles."""

    def __init__(self, formula: Formula, is_hyperbolic: bool) -> None:
        self._is_hyperbolic, self._angles = is_hyperbolic, dict[Hashable, _Angle]()
        # Each leaf is a factor times the exponential of an angle.
        distinct = {key_of(leaf): leaf for leaf in leaves_of(formula) if rational_in(leaf) is None}
        self._split = {key: self._factor_and_angle(leaf) for key, leaf in distinct.items()}
        for _, angle in self._split.values():
            for key, (multiple, monomial) in linear_parts(angle):
                known = self._angles.setdefault(key, _Angle(monomial, SR.symbol(), multiple))
                known.step = gcd(known.step, multiple)
        images = {key: self._image(*parts) for key, parts in self._split.items()}
        rational = with_leaves(
            formula, lambda leaf: images[key_of(leaf)] if rational_in(leaf) is None else leaf
        )
        if not is_small(rational, is_sparse=True):
            raise _NotSplit
        self._leaves = Leaves(rational)
        places = {key_of(leaf): i for i, leaf in enumerate(self._leaves.formulas)}
        present = [a for a in self._angles.values() if key_of(a.symbol) in places]
        # The sign of a frequency is that of the angle with the most variables.
        present.sort(key=lambda a: (-len(a.formula.variables()), str(a.formula)))
        self._places = {places[key_of(a.symbol)]: a.formula * a.step for a in present}

    @cached_property
    def _turning_factors(self) -> list[tuple[Flat, int]]:
        """Those of the numerator that hold an exponential, where they are cheap to find."""
        top = self._leaves.value.numerator()
        if not (top and self._places) or are_costly([top]):
            return []
        return [(p, e) for p, e in top.factor() if self._turns(p)]

    def has_factors(self) -> bool:
        return bool(self._turning_factors)

    def _factor_and_angle(self, leaf: Formula) -> Parts:
        if self._is_hyperbolic:
            return (SR.one(), leaf.operands()[0]) if name_of(leaf) == "exp" else (leaf, SR.zero())
        if not has_imaginary(leaf):
            return leaf, SR.zero()
        if leaf.is_numeric():
            number = _number(leaf)
            return write_number(number.real()) + I * write_number(number.imag()), SR.zero()
        if name_of(leaf) == "exp":
            size, angle = _parts(leaf.operands()[0])
            return self._without_phase(exp(size), angle)
        power, operands = as_power(leaf), leaf.operands()
        is_logarithm = name_of(leaf) == "log" and len(operands) == 1
        if not (is_logarithm or (power and not has_imaginary(power[1]))):
            raise _NotSplit
        if (found := polar(operands[0])) is None:
            raise _NotSplit
        if power:
            return self._without_phase(found[0] ** power[1], found[1] * power[1])
        return log(found[0]) + I * found[1], SR.zero()

    @staticmethod
    def _without_phase(factor: Formula, angle: Formula) -> Parts:
        """A root of unity is a number like any other."""
        phase = SR(pi) * dict(linear_parts(angle)).get(PI, (0,))[0]
        return factor * (cos(phase) + I * sin(phase)), angle - phase

    def _image(self, factor: Formula, angle: Formula) -> Formula:
        for key, (multiple, _) in linear_parts(angle):
            factor *= self._angles[key].symbol ** (multiple / self._angles[key].step)
        return factor

    def parts(self, pulls_factors: bool) -> Parts:
        """As sums of waves over a real denominator, or with real factors pulled out of them."""
        value, ring = self._leaves.value, self._leaves.ring
        top, bottom = value.numerator(), value.denominator()
        if are_costly([bottom]):
            raise _NotSplit
        if not top:
            return SR.zero(), SR.zero()
        outside, shift = SR.one(), (QQ.zero(),) * len(self._places)
        factors = [(p, -e) for p, e in bottom.factor()]
        factors += self._turning_factors if pulls_factors else []
        for p, e in factors:
            top, bottom = (top // p**e, bottom) if e > 0 else (top, bottom // p**-e)
        top *= ~QQ(bottom)
        while factors:
            p, e = factors.pop()
            found = self._balanced(p)
            for i, (q, other) in enumerate(factors if found is None else ()):
                if other == e and (found := self._balanced(p * q)):
                    p *= factors.pop(i)[0]
                    break
            if found is None and e > 0:
                top *= p**e
                continue
            if found is None:
                conjugate = self._constant_conjugate(p)
                if (found := self._balanced(p := p * conjugate)) is None or not sign_of(found[0]):
                    raise _NotSplit
                top *= conjugate**-e
            outside *= found[0] ** e
            top *= ring.gen(0) ** (found[1] * e % 4)
            shift = tuple(s + c * e for s, c in zip(shift, self._centre(p)))
        real, imaginary = self._waves(top, shift)
        return _collected(real, outside), _collected(imaginary, outside)

    def _turns(self, polynomial: Flat) -> bool:
        return any(polynomial.degrees()[place] for place in self._places)

    def _constant_conjugate(self, polynomial: Flat) -> Flat:
        """With variables, it could vanish where the formula has a value."""
        leaves = self._leaves
        used = [self._places.get(i, f) for i, f in enumerate(leaves.formulas)]
        if any(d and f.variables() for d, f in zip(polynomial.degrees(), used)):
            raise _NotSplit
        degrees, terms = polynomial.degrees(), {}
        for exponents, c in terms_of(polynomial):
            mirrored = (degrees[i] - e if i in self._places else e for i, e in enumerate(exponents))
            terms[tuple(mirrored)] = c * (-1) ** exponents[0]
        return leaves.ring(terms)

    def _centre(self, polynomial: Flat) -> _Frequency:
        columns = [[e[place] for e in polynomial.exponents()] for place in self._places]
        return tuple(QQ((min(column) + max(column), 2)) for column in columns)

    def _balanced(self, polynomial: Flat) -> tuple[Formula, int] | None:
        """``(f, k)`` if it is ``f * I^k`` times the exponential of its centre."""
        if not (self._turns(polynomial) or polynomial.degrees()[0]):
            return self._leaves.write(polynomial), 0
        real, imaginary = self._waves(polynomial, tuple(-c for c in self._centre(polynomial)))
        kinds = {name_of(wave) == "sinh" for wave, _ in real}
        if bool(real) == bool(imaginary) or len(kinds) > 1:
            return None
        total = SR.zero().add(*(wave * c for wave, c in real or imaginary))
        return total, int(bool(imaginary))

    def _waves(self, polynomial: Flat, shift: _Frequency) -> tuple[list[Parts], list[Parts]]:
        """For each part of the shifted polynomial, its waves with their nonzero coefficients."""
        leaves = self._leaves
        varies = [bool(f.variables()) for f in leaves.formulas]
        # By the part, the frequency, whether it is a sine, and the monomial with variables.
        groups = defaultdict(list)
        for exponents, c in terms_of(polynomial):
            frequency = tuple(exponents[place] + s for place, s in zip(self._places, shift))
            sign = next((1 if f > 0 else -1 for f in frequency if f), 0)
            own = [0 if not i or i in self._places else e for i, e in enumerate(exponents)]
            monomial = tuple(e * flag for e, flag in zip(own, varies))
            constant = SR.one().mul(
                *(f**e for f, e, flag in zip(leaves.formulas, own, varies) if e and not flag)
            )
            for is_sine in (False, True) if sign else (False,):
                quarters = exponents[0] + (is_sine and not self._is_hyperbolic)
                weight = c * (-1) ** (quarters // 2) * (sign if is_sine else 1)
                key = quarters % 2, tuple(f * sign for f in frequency), is_sine
                groups[key, monomial].append(constant * weight)
        coefficients = defaultdict(list)
        for (key, monomial), terms in groups.items():
            constant = short_constant(expanded(SR.zero().add(*terms)))
            if not (_is_zero(constant) if len(terms) > 1 else constant.is_trivial_zero()):
                coefficients[key].append(constant * leaves.write(leaves.ring.monomial(*monomial)))
        found: tuple[list[Parts], list[Parts]] = [], []
        functions = (cosh, sinh) if self._is_hyperbolic else (cos, sin)
        for (part, frequency, is_sine), terms in coefficients.items():
            angle = SR.zero().add(*(f * a for f, a in zip(frequency, self._places.values())))
            if not (total := SR.zero().add(*terms)).is_trivial_zero():
                found[part].append((functions[is_sine](safe_argument(_short(angle))), total))
        return found


def _short(formula: Formula) -> Formula:
    return shortest(formula, factored(formula))


def _collected(waves: Sequence[Parts], outside: Formula) -> Formula:
    """The sum of the waves, times a factor that may cancel against their coefficients."""
    if len(waves) < 2:
        return SR.zero().add(*(wave * _short(c * outside) for wave, c in waves))
    terms = [wave * _short(c) for wave, c in waves]
    together = SR.zero().add(*terms) * outside
    own = {key_of(leaf) for leaf in leaves_of(outside) if not leaf.is_numeric()}
    if any(key_of(leaf) in own for _, c in waves for leaf in leaves_of(c) if not leaf.is_numeric()):
        apart = SR.zero().add(*(wave * _short(c * outside) for wave, c in waves))
    else:
        apart = SR.zero().add(*(term * outside for term in terms))
    return shortest(apart, together, factored(together))
