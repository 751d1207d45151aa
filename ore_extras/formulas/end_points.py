"""
One-sided limits of D-finite formulas, from the structure of the formula.

The variable is put as ``bound + s`` or ``1/s``, times a direction, with ``s`` positive and small. Each term
gets an estimate. What the estimates and l'Hôpital's rule leave open is an error, and not a guess.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sage.all import QQ, SR, ZZ, I, cos, exp, factorial, gamma, infinity, pi, sin

from ..errors import UnsupportedError
from .domain import as_formula
from .structure import as_power, brief, is_product, is_sum, names_in, rational_in

# At a real argument these grow at most like a power of it.
_TEMPERED = {
    *("log", "arctan", "arccot", "arcsinh", "erf", "sin_integral", "cos_integral", "airy_ai"),
    *(
        "airy_ai_prime",
        "bessel_J",
        "bessel_Y",
        "hankel1",
        "hankel2",
        "spherical_bessel_J",
        "polylog",
        "dilog",
    ),
    *("spherical_bessel_Y", "legendre_P", "chebyshev_T", "chebyshev_U", "hermite", "laguerre"),
    *("gen_laguerre", "gegenbauer", "jacobi_P", "elliptic_kc", "elliptic_ec"),
}
# At plus infinity these are tempered after division by exp(rate * argument).
_RATES = {"bessel_K": -1, "bessel_I": 1, "exp_integral_e": -1, "gamma": -1, "Ei": 1}
# At plus infinity these odd functions have limits.
_LIMITS = {"arctan": pi / 2, "erf": 1, "sin_integral": pi / 2}
# The finite arguments at which these may be infinite, even where Sage leaves them unevaluated.
_SINGULAR = {
    **dict.fromkeys(("hankel1", "hankel2", "spherical_bessel_J", "spherical_bessel_Y", "Ei"), (0,)),
    **dict.fromkeys(("exp_integral_e", "gamma", "gamma_inc_lower", "cos_integral", "log"), (0,)),
    **dict.fromkeys(("cosh_integral", "arcsec", "arccsc", "arcsech", "arccsch", "arccot"), (0,)),
    **dict.fromkeys(("bessel_J", "bessel_Y", "bessel_I", "bessel_K"), (0,)),
    **dict.fromkeys(("legendre_Q", "arctanh"), (1, -1)),
    **dict.fromkeys(("elliptic_kc", "hypergeometric"), (1,)),
    "arccoth": (0, 1, -1),
    "arctan": (I, -I),
}
# There these grow at most like a logarithm.
_LOGARITHMIC = {
    "Ei",
    "cos_integral",
    "cosh_integral",
    "legendre_Q",
    "arctanh",
    "arccoth",
    "elliptic_kc",
}


class _Undecided(Exception):
    pass


@dataclass(frozen=True)
class _Estimate:
    """
    The function is ``exp(polar) * s^power * (leading + o(1))``.

    Without ``leading``, the last factor is only bounded by a power of ``log(s)``. Without ``power`` too,
    by some power of ``s``.
    """

    polar: Any
    power: Any
    leading: Any

    def __mul__(self, other: "_Estimate") -> "_Estimate":
        power = None if self.power is None or other.power is None else self.power + other.power
        known = self.leading is not None and other.leading is not None
        return _Estimate(
            self.polar + other.polar, power, self.leading * other.leading if known else None
        )


def as_bound(bound: Any) -> Any:
    for sign in (1, -1):
        if bound is sign * infinity or (isinstance(bound, float) and bound == sign * float("inf")):
            return SR(sign * infinity)
    return as_formula(bound)


def tidy(formula: Any) -> Any:
    """With circular functions for imaginary exponentials, and like terms collected."""
    wild = SR.wild()
    for found in formula.find(exp(wild)):
        exponent = found.operands()[0].expand()
        real = _without_imaginary_terms(exponent)
        if not (angle := ((exponent - real) / I).expand()).is_trivial_zero():
            angle, sign = (-angle, -1) if str(angle).startswith("-") else (angle, 1)
            formula = formula.subs({found: exp(real) * (cos(angle) + sign * I * sin(angle))})
    expanded = formula.expand()
    return min(formula, expanded, key=lambda candidate: len(str(candidate)))


def _without_imaginary_terms(exponent: Any) -> Any:
    def is_imaginary(term: Any) -> bool:
        factors = term.operands() if is_product(term) else [term]
        return any(f.is_numeric() and f.real_part().is_trivial_zero() for f in factors)

    terms = exponent.operands() if is_sum(exponent) else [exponent]
    return SR.zero().add(*(term for term in terms if not is_imaginary(term)))


def limit_at(
    terms: Sequence[tuple[Any, Any]], x: Any, bound: Any, other_bound: Any, naturals: Sequence[Any]
) -> Any:
    """The limit, from the side of the other bound, of the sum of the (rational, formula) products."""
    total, left = SR.zero(), []
    near = _Neighbourhood(x, bound, other_bound, naturals)
    for rational, formula in terms:
        try:
            total += near.limit(rational * formula)
        except _Undecided:
            left.append((rational, formula))
    try:
        return total + near.joint_limit(left) if left else total
    except _Undecided:
        undecided = sum(rational * formula for rational, formula in left)
        raise UnsupportedError(
            f"the limit of {brief(undecided)} at {x} = {bound} cannot be decided, or is infinite; "
            "state the signs of the variables with assume(), or take the limit of certificate() yourself"
        ) from None


class _Neighbourhood:
    def __init__(self, x: Any, bound: Any, other_bound: Any, naturals: Sequence[Any]) -> None:
        self.x, self.bound, self.naturals, self.s = x, bound, naturals, SR.symbol()
        if bound.is_infinity():
            self.point = (1 if bound.is_positive_infinity() else -1) / self.s
        elif other_bound.is_infinity():
            self.point = bound + (self.s if other_bound.is_positive_infinity() else -self.s)
        else:
            self.point = bound + (other_bound - bound) * self.s

    def sign(self, value: Any) -> int | None:
        """Of the real part, where it can be proved. Variables are real."""
        value = _without_imaginary_terms(SR(value).expand())
        if not names_in(value):
            real = value.real_part()
            return 0 if real.is_trivial_zero() else 1 if real > 0 else -1 if real < 0 else None
        for sign in (1, -1):
            if self._is_positive(sign * value):
                return sign
        return None

    def _is_positive(self, value: Any) -> bool:
        for n in self.naturals:
            slope = rational_in(value.derivative(n))
            if slope is not None and slope > 0 and self.sign(value.subs({n: 0})) == 1:
                return True
        return bool(value > 0)

    def limit(self, formula: Any) -> Any:
        estimate = self.estimate(formula)
        power, leading = self._rational(estimate.polar)
        if power is not None:
            if self.sign(leading) == -1:
                return SR.zero()
            if not _without_imaginary_terms(estimate.polar.expand()).is_trivial_zero():
                raise _Undecided
        if estimate.power is not None and self.sign(estimate.power) == 1:
            return SR.zero()
        if power is None and estimate.leading is not None and estimate.power.is_trivial_zero():
            return estimate.leading
        raise _Undecided

    def joint_limit(self, terms: list[tuple[Any, Any]]) -> Any:
        """By l'Hôpital's rule, for formulas that are analytic at the bound."""
        if self.bound.is_infinity():
            raise _Undecided
        x, order = (
            self.x,
            max(-self._rational(rational.subs({self.x: self.point}))[0] for rational, _ in terms),
        )
        order = max(ZZ(order), 0)
        function = sum(
            ((r * (x - self.bound) ** order).normalize() * f for r, f in terms), SR.zero()
        )
        for _ in range(order):
            if not self._value(function).normalize().is_trivial_zero():
                raise _Undecided
            function = function.derivative(x)
        return self._value(function) / factorial(order)

    def _value(self, formula: Any) -> Any:
        """At the bound, if every part of the formula is finite there."""
        for operand in formula.operands():
            if operand.has(self.x):
                self._value(operand)
        if hasattr(formula.operator(), "name") and formula.operator() is not exp:
            name, point = (
                formula.operator().name(),
                formula.operands()[-1].subs({self.x: self.bound}),
            )
            is_entire = (
                name in ("bessel_J", "bessel_I") and rational_in(formula.operands()[0]) in ZZ
            )
            if not is_entire and any(_is_zero(point - z) for z in _SINGULAR.get(name, ())):
                raise _Undecided
        return _finite(lambda: formula.subs({self.x: self.bound}))

    def _rational(self, local: Any) -> tuple[Any, Any]:
        """The valuation and the leading coefficient of a rational function of ``s``; ``None`` for zero."""
        ends = []
        for part in local.numerator_denominator():
            coefficients = [
                (e, c) for c, e in part.expand().coefficients(self.s) if not _is_zero(c)
            ]
            if not coefficients:
                return None, SR.zero()
            ends.append(min(coefficients, key=lambda pair: QQ(pair[0])))
        return SR(ends[0][0] - ends[1][0]), ends[0][1] / ends[1][1]

    def estimate(self, formula: Any) -> _Estimate:
        zero = SR.zero()
        if not formula.has(self.x):
            return _Estimate(zero, zero, formula)
        if _is_rational(formula, self.x):
            return _Estimate(zero, *self._rational(formula.subs({self.x: self.point})))
        if is_product(formula):
            result = _Estimate(zero, zero, SR.one())
            for factor in formula.operands():
                result *= self.estimate(factor)
            return result
        if is_sum(formula):
            return self._of_sum([self._algebraic(term) for term in formula.operands()])
        if formula.operator() is exp:
            return self._of_exponential(formula.operands()[0])
        if power := as_power(formula):
            return self._of_power(self.estimate(power[0]), power[1])
        return self._of_function(formula)

    def _algebraic(self, formula: Any) -> _Estimate:
        estimate = self.estimate(formula)
        is_plain = estimate.polar.is_trivial_zero() and estimate.leading is not None
        if not is_plain or rational_in(estimate.power) is None:
            raise _Undecided
        return estimate

    def _of_sum(self, estimates: list[_Estimate]) -> _Estimate:
        power = min(QQ(estimate.power) for estimate in estimates)
        leading = sum(e.leading for e in estimates if QQ(e.power) == power)
        if _is_zero(leading):
            raise _Undecided
        return _Estimate(SR.zero(), SR(power), leading)

    def _of_power(self, base: _Estimate, exponent: Any) -> _Estimate:
        number = rational_in(exponent)
        if base.leading is None and not (number in ZZ and number > 0):
            raise _Undecided
        power = None if base.power is None else (base.power * exponent).expand()
        # A base that tends to the branch cut is taken to be real, so it stays on the cut.
        return _Estimate(
            base.polar * exponent, power, None if base.leading is None else base.leading**exponent
        )

    def _of_exponential(self, exponent: Any) -> _Estimate:
        if not _is_rational(exponent, self.x):
            inner = self._algebraic(exponent)
            if QQ(inner.power) >= 0:
                return _Estimate(SR.zero(), SR.zero(), exp(0 if QQ(inner.power) else inner.leading))
            raise _Undecided
        local, polar = exponent.subs({self.x: self.point}), SR.zero()
        while True:
            power, leading = self._rational(local - polar)
            if power is None or QQ(power) >= 0:
                return _Estimate(
                    polar, SR.zero(), exp(0 if power is None or QQ(power) else leading)
                )
            polar += leading * self.s**power

    def _of_function(self, formula: Any) -> _Estimate:
        zero, name, (*indices, z) = SR.zero(), formula.operator().name(), formula.operands()
        inner = self._algebraic(z)
        if QQ(inner.power) < 0:
            if not _without_imaginary_terms(z.expand()).is_trivially_equal(z.expand()):
                raise _Undecided
            side = self.sign(inner.leading)
            if name in _LIMITS and side:
                return _Estimate(zero, zero, SR(side * _LIMITS[name]))
            if name in _RATES and side == 1:
                return self._of_exponential(_RATES[name] * z) * _Estimate(zero, None, None)
            if name not in _TEMPERED:
                raise _Undecided
            power = -inner.power / 2 if name in ("bessel_J", "bessel_Y") else None
            return _Estimate(zero, zero if name == "log" else power, None)
        if QQ(inner.power) > 0 and (name.startswith("bessel") or name == "log"):
            return self._at_zero(name, indices, inner)
        point = zero if QQ(inner.power) > 0 else inner.leading
        if any(_is_zero(point - singular) for singular in _SINGULAR.get(name, ())):
            if name not in _LOGARITHMIC:
                raise _Undecided
            return _Estimate(zero, zero, None)
        value = _finite(lambda: formula.operator()(*indices, point))
        return _Estimate(zero, zero, None if _is_zero(value) else value)

    def _at_zero(self, name: str, indices: list[Any], inner: _Estimate) -> _Estimate:
        zero = SR.zero()
        side = 0 if name == "log" else self.sign(indices[0])
        if name in ("bessel_J", "bessel_I") and (side in (0, 1) or self.sign(indices[0] + 1) == 1):
            order = indices[0]
            return _Estimate(
                zero, inner.power * order, (inner.leading / 2) ** order / gamma(order + 1)
            )
        if side is None or name in ("bessel_J", "bessel_I") or (side < 0 and name != "bessel_K"):
            raise _Undecided
        if side == 0:
            return _Estimate(zero, zero, None)
        order, scale = side * indices[0], 1 / SR(2) if name == "bessel_K" else -1 / pi
        return _Estimate(
            zero, -inner.power * order, scale * gamma(order) * (2 / inner.leading) ** order
        )


def _finite(evaluate: Callable[[], Any]) -> Any:
    try:
        value = SR(evaluate())
    except (ValueError, ArithmeticError, RuntimeError):
        raise _Undecided from None
    if "Infinity" in str(value) or "NaN" in str(value):
        raise _Undecided
    return value


def _is_zero(constant: Any) -> bool:
    constant = SR(constant).normalize()
    return bool(constant.is_trivial_zero() or (not names_in(constant) and constant == 0))


def _is_rational(formula: Any, x: Any) -> bool:
    if formula.is_symbol() or not formula.has(x):
        return True
    if is_sum(formula) or is_product(formula):
        return all(_is_rational(operand, x) for operand in formula.operands())
    power = None if formula.operator() is exp else as_power(formula)
    return bool(power and rational_in(power[1]) in ZZ and _is_rational(power[0], x))
