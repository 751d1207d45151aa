"""The letters to which a hyperexponential function is reduced, and the names of their integrals."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeAlias

from sage import all as sage
from sage.all import QQ, SR, ZZ, I, exp, log, pi, prod, sqrt

from ...constants.balls import Point, enclosure
from ...constants.radicals import square_root
from ...expressions.nodes import multiplicands, name_of
from ...fields.evaluation import value_at
from ...fields.polynomials import factor, flatten, scale_to_integers, unflatten
from ...protocols import Constant, Formula, Nested, NestedFraction
from ...writing.leaves import expanded, factored, shortest
from ...writing.products import short_product
from ...writing.waves import has_imaginary, parts_of
from .by_parts import ExponentialFactor, Letter, NoPrimitive
from .reader import Reader
from .thresholds import SPELLING_BITS

# A fraction, and the integral of its product with an exponential; ``None`` for a sum over roots.
_Named: TypeAlias = tuple[NestedFraction, Callable[[], Formula] | None]
HALF = QQ((1, 2))


class MissingRoot(NoPrimitive):
    """A pole would split if the constants had the formula in ``args``."""


def all_roots(polynomial: Nested, write: Callable[[Constant], Formula]) -> list[Constant]:
    """All its roots, which must lie in its field."""
    primes = [p for p, _ in factor(polynomial)]
    if wide := next((p for p in primes if p.degree() > 1), None):
        if wide.degree() > 2:
            raise NoPrimitive
        raise MissingRoot(square_root(write(wide[1] ** 2 - 4 * wide[0])))
    return [-p[0] for p in primes]


class Alphabet:
    """Each name holds everywhere. Of several, the one is taken that is real at the ``point``."""

    def __init__(self, reader: Reader, point: Point) -> None:
        self._reader, self._point, self._write = reader, point, reader.constants.write
        self.names: dict[Letter, Callable[[], Formula] | None] = {}
        self._logarithms: dict[Nested, Formula] = {}
        self._x = reader.ring.gen()
        for formula, _, slope in reader.leaves:
            if name_of(formula) == "log" and [*slope] == [(reader.one, ())]:
                p = (own := slope[reader.one, ()]).denominator().monic()
                if own == p.derivative() / p:
                    self._logarithms.setdefault(p, formula)

    def is_negative(self, formula: Formula) -> bool:
        ball = enclosure(formula, SPELLING_BITS, self._point)
        return ball is not None and ball.imag().contains_zero() and ball.real() < 0

    def positive(self, formula: Formula) -> tuple[int, Formula]:
        """A sign, and the formula times it."""
        return (-1, -formula) if self.is_negative(formula) else (1, formula)

    def logarithm(self, prime: Nested) -> Formula:
        """Of some multiple of a monic polynomial; the one in the input, if there is any."""
        if prime not in self._logarithms:
            (flat,) = scale_to_integers(flatten([prime])[0])
            multiple = self._write(unflatten(flat, self._reader.ring))
            if has_imaginary(multiple) and prime[0]:  # as in the polylogarithms at 0
                normed = self._write(prime / prime[0])
                multiple = normed if parts_of(normed) else multiple
            self._logarithms[prime] = log(self.positive(multiple)[1])
        return self._logarithms[prime]

    def letters(self, exponential: ExponentialFactor, fraction: NestedFraction) -> list[Letter]:
        # The core is the exponential times the unit, and has irreducible bases.
        powers: dict[Nested, Constant] = {}
        for base, e in exponential.powers:
            own = self._reader.unit * base
            for sign, part in ((1, own.numerator()), (-1, own.denominator())):
                for p, times in factor(part):
                    powers[p] = sign * times * e + powers.get(p, 0)
        core, extra = ExponentialFactor.of(powers, exponential.exponent)
        poles = [p for p, _ in factor((fraction * extra).denominator())]
        weight = partial(self._reader.write, exponential, ~extra)
        if core.exponent.derivative():
            named = self._with_growth(core, poles, weight)
        elif not core.powers:
            named = self._rational(poles, weight())
        elif all(2 * e == -1 for _, e in exponential.powers) and not core.exponent:
            radicand = prod(p for p, _ in exponential.powers) * extra**2
            named = self._with_root(radicand.numerator(), poles, lambda: 1 / weight())
        else:
            return []
        found = {Letter(exponential, own / extra): name and cache(name) for own, name in named}
        self.names = found | self.names
        return [*found]

    def _rational(self, poles: list[Nested], scale: Formula) -> Iterator[_Named]:
        for p in poles:
            yield p.derivative() / p, partial(lambda p: scale * self.logarithm(p), p)
            if p.degree() == 2:
                z, square = self._write(self._x + p[1] / 2), p[1] ** 2 / 4 - p[0]
                yield (
                    ~p,
                    partial(lambda z, c: -scale * self._arc(~c, z) / self._write(c), z, square),
                )
            elif p.degree() > 2:
                yield from ((self._x**i / p, None) for i in range(p.degree() - 1))

    def _signed_root(self, square: Constant | Formula) -> tuple[int, Formula]:
        """A sign and a ``w`` for which the square is ``sign * w^2``."""
        sign, size = self.positive(self._write(square))
        return sign, self.positive(square_root(size))[1]

    def _arc(self, square: Constant, z: Formula) -> Formula:
        """Its derivative is that of ``z`` over ``1 - square*z^2``."""
        sign, w = self._signed_root(~square)
        z = _reduced(z / w)
        w, z = (-w, _reduced(-z)) if str(z).startswith("-") else (w, z)
        if sign < 0:
            return w * sage.arctan(z)
        return w * sage.arctanh(1 / z if self.is_negative(1 - z**2) else z)

    def _with_root(
        self, radicand: Nested, poles: list[Nested], root: Callable[[], Formula]
    ) -> Iterator[_Named]:
        """A letter for each member ``square*line^2`` of the pencil of the radicand and a pole."""
        if radicand.degree() > 2:
            return
        if radicand.degree() == 2:
            yield self._reader.unit, lambda: self._inverse_sine(radicand, root())
        for p in (p for p in poles if p.degree() <= 2 and radicand % p):
            if p.degree() == 1:
                value = value_at(radicand, -p[0])
                tangent = value + p * value_at(radicand.derivative(), -p[0]) / 2
                pairs = [(~value, tangent if radicand.degree() == 2 else radicand)]
            else:
                c, b, a = (radicand[i] - self._x * p[i] for i in range(3))
                members = (radicand - p * t for t in all_roots(b**2 - 4 * a * c, self._write))
                pairs = [
                    (q[2], self._x + q[1] / (2 * q[2])) if q[2] else (q[0], q**0) for q in members
                ]
            for square, line in pairs:
                slope = line.derivative() * radicand - line * radicand.derivative() / 2
                name = partial(lambda c, top: self._arc(c, self._write(top) / root()), square, line)
                if radicand.degree() == 1 == p.degree():
                    name = partial(lambda c: self._arc(c, root()), square)
                yield slope / (radicand - line**2 * square), name

    def _inverse_sine(self, radicand: Nested, root: Formula) -> Formula:
        """The integral of ``1/root``."""
        line = self._x + radicand[1] / (2 * radicand[2])
        (sign, w), rest = self._signed_root(radicand[2]), (radicand - line**2 * radicand[2])[0]
        z, height = w * self._write(line), self._write(rest)
        is_principal = (root - sqrt(self._write(radicand))).is_trivial_zero()
        if is_principal and not height.variables() and self.is_negative(-height):
            return (sage.arcsinh if sign > 0 else sage.arcsin)(_reduced(z / sqrt(height))) / w
        if sign < 0:
            return sage.arctan(_reduced(z) / root) / w
        return log(self.positive(expanded(z) + root)[1]) / w

    def _with_growth(
        self, core: ExponentialFactor, poles: list[Nested], weight: Callable[[], Formula]
    ) -> Iterator[_Named]:
        exponent, slope = core.exponent, core.exponent.derivative()
        top, bottom = exponent.numerator(), exponent.denominator()
        offsets = [(top // bottom)[0]] if top.degree() <= bottom.degree() else []
        for p in (p for p in poles if bottom % p and not core.powers):
            if (value := top * bottom.inverse_mod(p) % p).degree() <= 0:
                offsets.append(value[0])
            else:
                all_roots(p, self._write)
        monomial = _as_monomial(exponent, [p for p, _ in core.powers])
        for offset in dict.fromkeys([*offsets, monomial[0]] if monomial else offsets):
            if not core.powers:
                z = exponent - offset
                yield slope / z, partial(self._exponential_integral, z, weight)
        if monomial:
            offset, line, n = monomial
            power = next((e for _, e in core.powers), 0 * offset)
            for j in range(abs(n)):
                # The order 1/2 is that of the error function, and 0 that of the letters above.
                if (order := (power + j + 1) / n) in ZZ:
                    continue
                if 2 * order in ZZ:
                    j, order = j - n * int(QQ(order).floor()), order.parent()(HALF)
                u = (self._reader.unit * line) ** (j + 1)
                z = exponent - offset
                yield u * slope / z, partial(self._gamma, order, z, u, weight)

    def _steady(self, z: NestedFraction, weight: Formula) -> Formula:
        """The weight without its factor ``exp(z)``."""
        factors = multiplicands(weight)
        growth = SR.zero().add(*(f.operands()[0] for f in factors if name_of(f) == "exp"))
        rest = (f for f in factors if name_of(f) != "exp")
        return exp((growth - self._write(z)).normalize()).mul(*rest)

    def _exponential_integral(self, z: NestedFraction, weight: Callable[[], Formula]) -> Formula:
        scale, w = self._steady(z, weight()), self._reader.write_fraction(z)
        if (angle := _imaginary_part(w)) is None:
            return scale * sage.Ei(w)
        sign, angle = self.positive(angle)
        return scale * (sage.cos_integral(angle) + sign * I * sage.sin_integral(angle))

    def _gamma(
        self, order: Constant, z: NestedFraction, u: NestedFraction, weight: Callable[[], Formula]
    ) -> Formula:
        """The integral of ``u*weight*z'/z``, where ``u*weight`` varies like ``z^order*exp(z)``."""
        size = self._steady(z, weight()) * self._reader.write_fraction(u)
        w = self._reader.write_fraction(-z)
        if 2 * order != 1:
            a = self._write(order)
            return -short_product(size * w**-a) * sage.gamma_inc(a, w)
        root = SR.one().mul(*(f for f in multiplicands(size) if f.has(self._reader.x)))
        if (rate := (-w / root**2).normalize()).has(self._reader.x):
            raise NoPrimitive
        if (angle := _imaginary_part(rate)) is not None:
            sign, r = self._signed_root(angle)
            t = sqrt(2) * r * root / sqrt(pi)
            value = sqrt(2) * (sage.fresnel_cos(t) + sign * I * sage.fresnel_sin(t))
        else:
            sign, r = self._signed_root(rate)
            value = (sage.erfi if sign > 0 else sage.erf)(_reduced(r * root))
        return size / root * sqrt(pi) * value / r


def _imaginary_part(formula: Formula) -> Formula | None:
    """If it has no real part."""
    parts = parts_of(formula)
    return _reduced(parts[1]) if parts and parts[0].is_trivial_zero() else None


def _as_monomial(
    exponent: NestedFraction, bases: list[Nested]
) -> tuple[Constant, Nested, int] | None:
    """An offset, a line and an ``n`` for which it is ``offset + c*line^n``. No other base may occur."""
    slope = exponent.derivative()
    top, bottom = exponent.numerator(), exponent.denominator()
    primes = {*bases, *(p for p, _ in factor(slope.numerator() * bottom))}
    if len(primes) != 1 or (line := primes.pop()).degree() != 1:
        return None
    n = -bottom.degree() or top.degree()
    if (rest := exponent - slope * line / n).derivative():
        return None
    return rest.numerator()[0], line, n


def _reduced(formula: Formula) -> Formula:
    return shortest(formula, expanded(formula), factored(formula))
