"""
The size of a formula near a point, from its structure.

The variable is put as a function of ``s``, which is positive and tends to 0. Whatever is not proved
raises ``Undecided``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sage.all import QQ, SR, ZZ, I, exp, gamma, pi

from .logarithms import split_logarithms
from .signs import Signs, Undecided, is_zero
from .structure import as_power, is_product, is_sum, name_of, rational_in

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
_RATES = {
    **dict.fromkeys(("bessel_K", "exp_integral_e", "gamma", "airy_ai", "airy_ai_prime"), -1),
    **dict.fromkeys(("bessel_I", "Ei"), 1),
}
# At plus infinity these odd functions have limits.
_LIMITS = {"arctan": pi / 2, "erf": 1, "sin_integral": pi / 2}
# The finite arguments at which these may be infinite, even where Sage leaves them unevaluated.
_SINGULAR = {
    **dict.fromkeys(("hankel1", "hankel2", "spherical_bessel_J", "spherical_bessel_Y", "Ei"), (0,)),
    **dict.fromkeys(("exp_integral_e", "gamma", "gamma_inc_lower", "cos_integral", "log"), (0,)),
    **dict.fromkeys(("cosh_integral", "arcsec", "arccsc", "arcsech", "arccsch"), (0,)),
    **dict.fromkeys(("bessel_J", "bessel_Y", "bessel_I", "bessel_K"), (0,)),
    **dict.fromkeys(("legendre_Q", "arctanh"), (1, -1)),
    **dict.fromkeys(("elliptic_kc", "hypergeometric", "polylog"), (1,)),
    "arccoth": (0, 1, -1),
    "arctan": (I, -I),
    "arccot": (0, I, -I),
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
# These have no branch cut in their argument, given integer indices.
_ENTIRE = {
    *("erf", "erfc", "erfi", "fresnel_sin", "fresnel_cos", "sin_integral", "sinh_integral"),
    *("airy_ai", "airy_bi", "airy_ai_prime", "airy_bi_prime", "bessel_J", "bessel_I", "hermite"),
    *(
        "legendre_P",
        "chebyshev_T",
        "chebyshev_U",
        "laguerre",
        "gen_laguerre",
        "gegenbauer",
        "jacobi_P",
    ),
}
# All other cuts lie on the real axis.
_CUT_ON_IMAGINARY_AXIS = {"arctan", "arccot", "arcsinh", "arccsch"}
# These are analytic at 0 and on the real axis up to 1, or else on the positive axis.
_CUT_FROM_ONE = {"polylog", "dilog", "elliptic_kc", "elliptic_ec", "hypergeometric"}
_CUT_OUTSIDE_UNIT = {"arcsin", "arccos", "arctanh", "legendre_Q"}
_CUT_TO_ZERO = {"log", "Ei", "exp_integral_e", "gamma", "gamma_inc_lower", "bessel_K", "bessel_Y"}


@dataclass(frozen=True)
class Estimate:
    """
    The function is ``exp(polar) * s^power * (leading + o(1))``.

    Without ``leading``, the last factor is only bounded by a power of ``log(s)``. Without ``power`` too,
    by some power of ``s``.
    """

    polar: Any
    power: Any
    leading: Any

    def __mul__(self, other: "Estimate") -> "Estimate":
        power = None if self.power is None or other.power is None else self.power + other.power
        known = self.leading is not None and other.leading is not None
        return Estimate(
            self.polar + other.polar, power, self.leading * other.leading if known else None
        )


def finite(evaluate: Callable[[], Any]) -> Any:
    try:
        value = SR(evaluate())
    except (ValueError, ArithmeticError, RuntimeError, TypeError):
        raise Undecided from None
    if "Infinity" in str(value) or "NaN" in str(value):
        raise Undecided
    return value


def is_rational(formula: Any, x: Any) -> bool:
    if formula.is_symbol() or not formula.has(x):
        return True
    if is_sum(formula) or is_product(formula):
        return all(is_rational(operand, x) for operand in formula.operands())
    power = None if formula.operator() is exp else as_power(formula)
    return bool(power and rational_in(power[1]) in ZZ and is_rational(power[0], x))


_ZERO = SR.zero()


class Neighbourhood:
    """Of a bound for ``x``, on the side of the other bound."""

    def __init__(self, x: Any, bound: Any, other_bound: Any, signs: Signs) -> None:
        self.x, self.bound, self.signs, self.s = x, bound, signs, SR.symbol()
        if bound.is_infinity():
            self.point = (1 if bound.is_positive_infinity() else -1) / self.s
        elif other_bound.is_infinity():
            self.point = bound + (self.s if other_bound.is_positive_infinity() else -self.s)
        else:
            self.point = bound + (other_bound - bound) * self.s

    def leading_term(self, local: Any) -> tuple[Any, Any]:
        """The valuation and the leading coefficient of a fraction in ``s``; ``None`` for zero."""
        ends = []
        for part in (finite(local.numerator), finite(local.denominator)):
            terms = sorted(
                (QQ(e), i, c) for i, (c, e) in enumerate(part.expand().coefficients(self.s))
            )
            if (end := next(((e, c) for e, _, c in terms if not is_zero(c)), None)) is None:
                return None, _ZERO
            ends.append(end)
        return SR(ends[0][0] - ends[1][0]), ends[0][1] / ends[1][1]

    def is_real(self, formula: Any) -> bool:
        """For an algebraic function, on the whole neighbourhood."""
        if not formula.has(self.x):
            return self.signs.is_real(formula)
        if formula.is_symbol():
            return self.signs.is_real(self.point)
        if is_sum(formula) or is_product(formula):
            return all(map(self.is_real, formula.operands()))
        power = None if formula.operator() is exp else as_power(formula)
        if not power or rational_in(power[1]) is None or not self.is_real(power[0]):
            return False
        return (
            rational_in(power[1]) in ZZ or self.signs.sign(self._algebraic(power[0]).leading) == 1
        )

    def estimate(self, formula: Any) -> Estimate:
        if not formula.has(self.x):
            return Estimate(_ZERO, _ZERO, formula)
        if is_rational(formula, self.x):
            power, leading = self.leading_term(finite(lambda: formula.subs({self.x: self.point})))
            if power is None:
                raise Undecided
            return Estimate(_ZERO, power, leading)
        if is_product(formula):
            result = Estimate(_ZERO, _ZERO, SR.one())
            for factor in formula.operands():
                result *= self.estimate(factor)
            return result
        if is_sum(formula):
            return self._of_sum([self._algebraic(term) for term in formula.operands()])
        if formula.operator() is exp:
            pairs, rest = split_logarithms(formula.operands()[0], self._is_moving_logarithm)
            result = self._of_exponential(rest)
            for logarithm, multiplier in pairs:
                result *= self._of_power(logarithm.operands()[0], multiplier)
            return result
        if power := as_power(formula):
            return self._of_power(*power)
        return self._of_function(formula)

    def _is_moving_logarithm(self, formula: Any) -> bool:
        return name_of(formula) == "log" and bool(formula.has(self.x))

    def _algebraic(self, formula: Any) -> Estimate:
        estimate = self.estimate(formula)
        is_plain = estimate.polar.is_trivial_zero() and estimate.leading is not None
        if not is_plain or rational_in(estimate.power) is None:
            raise Undecided
        return estimate

    def _of_sum(self, estimates: list[Estimate]) -> Estimate:
        power = min(QQ(estimate.power) for estimate in estimates)
        leading = sum(e.leading for e in estimates if QQ(e.power) == power)
        if is_zero(leading):
            raise Undecided
        return Estimate(_ZERO, SR(power), leading)

    def _of_power(self, formula: Any, exponent: Any) -> Estimate:
        if exponent.has(self.x):
            raise Undecided
        is_integer, signs = self.signs.is_integer(exponent), self.signs
        base = self.estimate(formula) if is_integer else self._algebraic(formula)
        if base.leading is None and not (rational_in(exponent) or 0) > 0:
            raise Undecided
        # A base that tends to the branch cut must lie on it.
        is_continuous = is_integer or self.is_real(formula) or signs.sign(base.leading) == 1
        if not is_continuous and not signs.is_off_real_axis(base.leading):
            raise Undecided
        power = None if base.power is None else (base.power * exponent).expand()
        leading = None if base.leading is None else base.leading**exponent
        return Estimate(base.polar * exponent, power, leading)

    def _of_exponential(self, exponent: Any) -> Estimate:
        if not is_rational(exponent, self.x):
            inner = self._algebraic(exponent)
            if QQ(inner.power) >= 0:
                return Estimate(_ZERO, _ZERO, exp(0 if QQ(inner.power) else inner.leading))
            if self.is_real(I * exponent):
                return Estimate(_ZERO, _ZERO, None)
            if self.signs.sign(inner.leading) == -1:  # half of the decay hides the later terms
                return Estimate(inner.leading / 2 * self.s**inner.power, None, None)
            raise Undecided
        local, polar = exponent.subs({self.x: self.point}), _ZERO
        while True:
            power, leading = self.leading_term(local - polar)
            if power is None or QQ(power) >= 0:
                return Estimate(polar, _ZERO, exp(0 if power is None or QQ(power) else leading))
            polar += leading * self.s**power

    def _of_function(self, formula: Any) -> Estimate:
        name, (*indices, z) = name_of(formula), formula.operands()
        inner = self._algebraic(z)
        if QQ(inner.power) < 0:
            return self._at_infinity(name, indices, z, inner)
        if QQ(inner.power) > 0 and (name.startswith("bessel") or name == "log"):
            return self._at_zero(name, indices, z, inner)
        point = _ZERO if QQ(inner.power) > 0 else inner.leading
        if name in _LOGARITHMIC and self._is_singular(formula, point):
            return Estimate(_ZERO, _ZERO, None)
        self.check_continuous(formula, point)
        value = finite(lambda: formula.operator()(*indices, point))
        return Estimate(_ZERO, _ZERO, None if is_zero(value) else value)

    def is_entire(self, formula: Any) -> bool:
        """As a function of ``x``."""
        if not formula.has(self.x) or formula.is_symbol():
            return True
        if name_of(formula) not in ("", "exp"):
            return self._is_entire(formula) and self.is_entire(formula.operands()[-1])
        if formula.operator() is not exp and (power := as_power(formula)):
            is_natural = self.signs.is_integer(power[1]) and self.signs.sign(power[1] + 1) == 1
            return is_natural and self.is_entire(power[0])
        return all(map(self.is_entire, formula.operands()))

    def _is_entire(self, formula: Any) -> bool:
        name, operands = name_of(formula), formula.operands()
        if name == "hypergeometric":
            return len(operands[0].operands()) <= len(operands[1].operands())
        return name in _ENTIRE and (len(operands) == 1 or self.signs.is_integer(operands[0]))

    def _is_singular(self, formula: Any, point: Any) -> bool:
        name = name_of(formula)
        if self._is_entire(formula) or (
            name == "polylog" and rational_in(formula.operands()[0]) != 1
        ):
            return False
        if name in _ENTIRE and name not in _SINGULAR:  # with a general degree, not a polynomial
            return name != "hermite" and "laguerre" not in name and is_zero(point + 1)
        return any(is_zero(point - singular) for singular in _SINGULAR.get(name, ()))

    def check_continuous(self, formula: Any, point: Any) -> None:
        """That a function of the table tends to its value at ``point``, as its argument does."""
        name, sign = name_of(formula), self.signs.sign
        if self._is_singular(formula, point):
            raise Undecided
        if self._is_entire(formula) or self.is_real(formula.operands()[-1]):
            return
        if name in _CUT_ON_IMAGINARY_AXIS:
            is_off_cut = sign(point) or (is_zero(point) and name in ("arctan", "arcsinh"))
        else:
            is_off_cut = self.signs.is_off_real_axis(point) or (
                (name in _CUT_TO_ZERO and sign(point) == 1)
                or (name in _CUT_FROM_ONE and sign(1 - point) == 1)
                or (name in _CUT_OUTSIDE_UNIT and sign(1 - point) == sign(1 + point) == 1)
            )
        if not is_off_cut:
            raise Undecided

    def _at_infinity(self, name: str, indices: list[Any], z: Any, inner: Estimate) -> Estimate:
        if name == "log":
            return Estimate(_ZERO, _ZERO, None)
        if not self.is_real(z):
            raise Undecided
        side = self.signs.sign(inner.leading)
        if name in _LIMITS and side:
            return Estimate(_ZERO, _ZERO, SR(side * _LIMITS[name]))
        if name in _RATES and side == 1:
            return self._of_exponential(_RATES[name] * z) * Estimate(_ZERO, None, None)
        if name not in _TEMPERED:
            raise Undecided
        # With a general degree, these grow exponentially.
        if (name == "hermite" or "laguerre" in name) and not (
            self.signs.is_integer(indices[0]) and self.signs.sign(indices[0] + 1) == 1
        ):
            raise Undecided
        return Estimate(_ZERO, -inner.power / 2 if name in ("bessel_J", "bessel_Y") else None, None)

    def _at_zero(self, name: str, indices: list[Any], z: Any, inner: Estimate) -> Estimate:
        if name == "log" or (name in ("bessel_K", "bessel_Y") and is_zero(indices[0])):
            return Estimate(_ZERO, _ZERO, None)
        order, side = indices[0], self.signs.sign(indices[0])
        if name in ("bessel_J", "bessel_I") and self.signs.sign(order + 1) == 1:
            return self._of_power(z / 2, order) * Estimate(_ZERO, _ZERO, 1 / gamma(order + 1))
        if not side or name in ("bessel_J", "bessel_I") or (side < 0 and name != "bessel_K"):
            raise Undecided
        order, scale = side * order, 1 / SR(2) if name == "bessel_K" else -1 / pi
        return self._of_power(z / 2, -order) * Estimate(_ZERO, _ZERO, scale * gamma(order))
