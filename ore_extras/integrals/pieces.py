"""Cuts a range at the points where the integrand is singular, jumps or has a kink."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from sage.all import SR, I, exp, infinity, log, pi

from ..constants.balls import enclosure
from ..constants.keys import key_of
from ..constants.principal import as_principal_power, principal_power
from ..constants.thresholds import PRECISIONS
from ..errors import UnsupportedError
from ..expressions.nodes import brief, is_product, is_sum, name_of
from ..functions.behaviour import NEGATIVE_AXIS, Cut
from ..functions.lookup import record_of
from ..protocols import Formula
from ..series.estimates import finite
from ..series.one_sided_limits import tidy
from ..series.signs import UndecidedSign
from ..sums.infinite.formulas.exceptions import arguments_with_poles
from .cases import CaseSigns, Hopeless, NeedsCase
from .conditions import Success
from .kernels import QUOTIENTS, with_operands
from .zeros import OpenRange

# What they are where the argument is negative, and where it is positive.
_STEPS = {"sgn": (-1, 1), "heaviside": (0, 1), "unit_step": (0, 1)}
_WITH_POLES = "gamma", "factorial", "binomial", "beta"
_POLE_AT_ONE = "zeta", "hurwitz_zeta", "elliptic_kc"
_ORIGIN = Cut(((0, 0),))


class _Inside(Exception):
    """The function with this key has these zeros."""

    def __init__(self, key: Hashable, points: list[Formula], is_kink: bool) -> None:
        self.key, self.points, self.is_kink = key, points, is_kink


def analytic_pieces(
    f: Formula, x: Formula, lower: Formula, upper: Formula, signs: CaseSigns
) -> Success:
    """
    A stage. Its formulas are the integrand and the two bounds of each piece in turn.

    Real radicands and arguments of logarithms are positive in them. The rank prefers the cases with
    kinks inside, as a user means them, and with singular points and cuts outside.
    """
    f, lower, upper = map(signs.at, (f, lower, upper))
    whole = OpenRange(x, lower, upper, signs)
    if not all(end.is_infinity() or signs.is_real(end) for end in (lower, upper)):
        raise UndecidedSign
    for end in (lower, upper):
        _Walk(whole, frozenset()).resolved(end)
    if not (direction := whole.compare(upper, lower)):
        return Success()
    if direction < 0:
        f, whole = -f, whole.between(upper, lower)
    formulas, rank = [], 0 if direction > 0 else -1
    pending = [(f, whole, frozenset[Hashable]())]
    while pending:
        g, stretch, cleared = pending.pop()
        walk = _Walk(stretch, cleared)
        try:
            formulas += [walk.resolved(g), stretch.lower, stretch.upper]
            rank -= walk.is_on_cut
        except _Inside as inside:
            rank += len(inside.points) * (1 if inside.is_kink else -1)
            ends = pairwise([stretch.lower, *inside.points, stretch.upper])
            parts = [(g, stretch.between(*pair), walk.cleared | {inside.key}) for pair in ends]
            pending += parts[::-1]
    return Success((), formulas, rank)


def is_analytic(f: Formula, x: Formula, lower: Formula, upper: Formula, signs: CaseSigns) -> bool:
    """Whether that is proved between these bounds, without cases."""
    with suppress(NeedsCase, UndecidedSign, UnsupportedError):
        return len(analytic_pieces(f, x, lower, upper, signs).formulas) == 3
    return False


def triples(formulas: Sequence[Formula]) -> Iterator[tuple[Formula, Formula, Formula]]:
    return zip(formulas[::3], formulas[1::3], formulas[2::3])


class _Walk:
    """From the leaves up, so that each operand is analytic. The ``cleared`` have no zeros."""

    def __init__(self, stretch: OpenRange, cleared: frozenset[Hashable]) -> None:
        self._stretch, self._x, self._signs = stretch, stretch.x, stretch.signs
        self.cleared, self.is_on_cut, self._reals = cleared, False, set[Hashable]()

    def _is_real(self, g: Formula) -> bool:
        if not g.has(self._x) or g.is_symbol():
            return self._signs.is_real(g)
        if is_sum(g) or is_product(g):
            return all(map(self._is_real, g.operands()))
        if (power := as_principal_power(g)) and self._signs.is_integer(power[1]):
            return self._is_real(power[0])
        if name_of(g) == "exp" and self._is_real(g.operands()[0]):
            return True
        # Sage joins the powers of one base.
        if power and ("base", key_of(power[0])) in self._reals:
            return self._is_real(power[1])
        return key_of(g) in self._reals

    def _clear(self, real: Formula, is_kink: bool = False) -> None:
        """Cuts the range at its zeros."""
        if (key := key_of(real)) not in self.cleared:
            if points := self._stretch.zeros(real):
                raise _Inside(key, points, is_kink)
            self.cleared |= {key}

    def _sign(self, real: Formula, is_kink: bool = False) -> int:
        self._clear(real, is_kink)
        if not (sign := self._stretch.sign(real)):
            raise UndecidedSign
        return sign

    def resolved(self, node: Formula) -> Formula:
        if not node.operands() or not node.variables():
            return self._checked_number(node)
        if power := as_principal_power(node):
            return self._power(node, *map(self.resolved, power))
        operands = [*map(self.resolved, node.operands())]
        if is_sum(node) or is_product(node) or node.operator() is tuple:
            return with_operands(node, operands)
        changed = finite(lambda: with_operands(node, operands))
        if name_of(node) == "exp" or not changed.variables():
            return changed
        self._keep_off_poles(changed)
        return self._function(changed) if changed.has(self._x) else self._constant(changed)

    def _checked_number(self, number: Formula) -> Formula:
        """A divisor may be zero in disguise."""
        for operand in number.operands():
            self._checked_number(operand)
        power = as_principal_power(number)
        if power and self._signs.is_zero(power[0]) and self._signs.sign(power[1]) != 1:
            raise Hopeless
        return self._constant(number) if name_of(number) in _POLE_AT_ONE else number

    def _power(self, node: Formula, base: Formula, exponent: Formula) -> Formula:
        signs, x = self._signs, self._x
        old = as_principal_power(node)
        is_same = old and old[0].is_trivially_equal(base) and old[1].is_trivially_equal(exponent)
        node = node if is_same else finite(lambda: principal_power(base, exponent))
        is_whole = not exponent.has(x) and signs.is_integer(exponent)
        if is_whole and signs.known_sign(exponent + 1) == 1:
            return node
        if not base.has(x) and not exponent.has(x):
            is_mild = signs.is_real(exponent) and signs.known_sign(exponent) == 1
            if not is_mild and signs.is_zero(base):
                raise Hopeless
            return node
        if not self._is_real(base):
            self._keep_off(base, _ORIGIN if is_whole else NEGATIVE_AXIS)
        elif is_whole:
            self._clear(base)
        else:
            sign = self._sign(base)
            self._reals.add(("base", key_of(sign * base)))
            if sign < 0:
                self.is_on_cut = True
                return exp(I * pi * exponent) * principal_power(-base, exponent)
        return node

    def _keep_off_poles(self, node: Formula) -> None:
        """Those of gamma and its kin, in the operands that do not vary."""
        signs, name, operands = self._signs, name_of(node), node.operands()
        arguments = operands if name == "beta" else arguments_with_poles(node)
        if name == "binomial" and not signs.is_integer(operands[1]):
            arguments = [operands[0] + 1]
        if name == "hypergeometric" and any(signs.is_natural(-a) for a in operands[0].operands()):
            return
        if any(
            z.variables() and not z.has(self._x) and signs.is_pole_of_gamma(z) for z in arguments
        ):
            raise Hopeless

    def _constant(self, node: Formula) -> Formula:
        """It must not be taken at a singular point."""
        record = record_of(node)
        behaviour, (*indices, z) = record and record.behaviour, node.operands()
        if (name := name_of(node)) in QUOTIENTS:
            self.resolved(QUOTIENTS[name](z))
        elif name in _POLE_AT_ONE and self._signs.is_zero(node.operands()[0] - 1):
            raise Hopeless
        if behaviour and not behaviour.is_entire(self._signs, *indices):
            for point in behaviour.singular_points():
                if self._signs.is_zero(z - point) and enclosure(node, PRECISIONS[0]) is None:
                    raise Hopeless
        return node

    def _function(self, node: Formula) -> Formula:
        name, (*indices, z) = name_of(node), node.operands()
        if name in ("abs", "max", "min", *_STEPS):
            return self._branch(name, node.operands())
        record = record_of(node)
        behaviour = record.behaviour if record and name not in _WITH_POLES else None
        if record and record.condition and not record.condition(*indices, z):
            behaviour = record.behaviour if record.spelled(*indices, z) is not None else None
        if record and not record.behaviour and (equal := record.spelled(*indices, z)) is not None:
            self.resolved(equal)
            return node
        if behaviour is None or any(index.has(self._x) for index in indices):
            raise UnsupportedError(
                f"{brief(node)} is not a known D-finite function of {self._x}, and no standard "
                "substitution makes it one"
            )
        is_real, cut = self._is_real(z), behaviour.cut
        if cut and not (
            (is_real and behaviour.is_real) or behaviour.is_entire(self._signs, *indices)
        ):
            if not self._is_real(along := z / cut.direction):
                self._keep_off(along, cut)
                return node
            for point in behaviour.singular_points():
                self._clear(along - point / cut.direction)
            if any(
                self._is_above(along, a) and not self._is_above(along, b) for a, b in cut.intervals
            ):
                self.is_on_cut = True
                return self._negative_logarithm(z) if name == "log" else node
        numbers = (a for i in indices for a in (i.operands() if i.operator() is tuple else [i]))
        if is_real and "hankel" not in name and all(map(self._signs.is_real, numbers)):
            self._reals.add(key_of(node))
        return node

    def _negative_logarithm(self, z: Formula) -> Formula:
        self._reals.add(key_of(log(-z)))
        return log(-z) + I * pi

    def _is_above(self, real: Formula, level: object) -> bool:
        if level in (infinity, -infinity):
            return bool(level == -infinity)
        return self._sign(real - SR(level)) > 0

    def _branch(self, name: str, operands: list[Formula]) -> Formula:
        """Of a function that is defined by cases."""
        first, *others = operands
        if not all(map(self._is_real, operands)):
            raise UndecidedSign
        for other in others:
            first = first if (self._sign(first - other, True) > 0) == (name == "max") else other
        if others:
            return first
        sign = self._sign(first, True)
        return sign * first if name == "abs" else SR(_STEPS[name][sign > 0])

    def _keep_off(self, z: Formula, cut: Cut) -> None:
        """Cuts the range where this complex function meets these intervals of the real axis."""
        if not z.has(self._x):
            if self._signs.is_zero(z):
                raise Hopeless
            return
        if (key := ("crossing", id(cut), key_of(z))) in self.cleared:
            return
        mirrored = self._conjugate(z)
        real, height = (tidy(g / 2, self._signs) for g in (z + mirrored, I * (mirrored - z)))
        if not self._signs.is_real(real) or not self._signs.is_real(height):
            raise UndecidedSign
        if not height.has(self._x) and self._signs.is_zero(height):
            if cut is not _ORIGIN:
                raise UndecidedSign
            return self._clear(real)
        crossings = self._stretch.zeros(height)
        if points := [p for p in crossings if self._meets(self._stretch.value(real, p), cut)]:
            raise _Inside(key, points, False)

    def _conjugate(self, z: Formula) -> Formula:
        if self._is_real(z):
            return z
        if is_sum(z) or is_product(z):
            return z.operator()(*map(self._conjugate, z.operands()))
        return self._signs.conjugate(z)

    def _meets(self, value: Formula, cut: Cut) -> bool:
        def compare(level: object) -> int:
            return self._stretch.compare(value, SR(level))

        return any(compare(low) >= 0 and compare(high) <= 0 for low, high in cut.intervals)
