"""The argument of a power series as a formula: its sign, its roots and its angle."""

from typing import cast

from sage.all import CC, QQ, SR, I, arccos, cosh, exp, log, pi, sinh

from ....constants.balls import sample_points
from ....constants.embedded import EmbeddedField
from ....constants.principal import is_off_branch, safe_argument, unwound
from ....constants.radicals import write_factored
from ....constants.values import Constants
from ....errors import UnsupportedError
from ....expressions.nodes import (
    brief,
    integer_in,
    multiplicands,
    name_of,
)
from ....fields.numbers import write_number
from ....fields.polynomials import parameter_names
from ....protocols import Constant, FlatFraction, Formula, Number, Rational
from ....writing.leaves import (
    are_costly,
    expanded,
    factored,
    leaves_of,
    length,
    shortest,
    with_leaves,
)
from ....writing.numbers import is_opaque
from ....writing.roots import plain_root, small_algebraic
from ....writing.waves import has_imaginary, parts_of
from .thresholds import HIGHEST_SPLITTING_DEGREE


def written(home: EmbeddedField, constant: Constant) -> Formula:
    """With radicals for the parts of a number, if it has no short formula of its own."""
    if (lowest := home.lowest(constant))[0].below is None:
        formula = short_fraction(lowest[1], home.constants)
    else:
        formula = home.write(constant)
    if formula.variables():
        return formula
    is_algebraic = home.has_value(constant) and not home.generators_in(constant)
    if is_algebraic and any(map(is_tangled, leaves_of(formula))):
        minimal = (number := home.number(constant)).minpoly()
        if (degree := minimal.degree()) <= HIGHEST_SPLITTING_DEGREE:
            mean = QQ(-minimal[degree - 1] / degree)
            parts = (number - mean).real(), number.imag()
            p, q = (write_number(abs(x)) * x.sign() for x in parts)
            formula = formula if is_opaque(p) or is_opaque(q) else mean + p + I * q
    return with_leaves(formula, plain_root)


def short_fraction(constant: Constant, constants: Constants) -> Formula:
    """In factors, where that is cheap."""
    fraction = cast(FlatFraction, constant)
    if parameter_names(constant.parent()) and are_costly(
        [fraction.numerator(), fraction.denominator()]
    ):
        return constants.write(constant)
    return write_factored(constant, constants)


def is_tangled(leaf: Formula) -> bool:
    """Whether it prints as digits, or has an imaginary number under a root."""
    return is_opaque(leaf) or any(map(has_imaginary, leaf.operands()))


def unit_power(z: Formula, exponent: Formula | Rational) -> Formula:
    """``(1 - z)^exponent``, where that base lies in the right half-plane."""
    base = shortest(1 - z, expanded(1 - z), factored(1 - z))
    inverse = expanded(factored(1 / base))
    if base.variables() and length(inverse) < length(base):
        return right_power(inverse, -exponent)
    return right_power(base, exponent)


def right_power(base: Formula, exponent: Formula | Rational) -> Formula:
    """The principal power of a base in the right half-plane."""
    return (base if integer_in(SR(exponent)) is not None else _without_turns(base)) ** exponent


def _without_turns(base: Formula) -> Formula:
    """Sage takes ``exp(w)^e`` for ``exp(w*e)``, and a variable in ``w`` may be complex."""
    factors = [*multiplicands(base)]
    for i, factor in enumerate(factors):
        if name_of(factor) == "exp" and factor.variables():
            w = safe_argument(factor.operands()[0])
            factors[i] = factor if w.is_real() else cosh(w) + sinh(w)
    return unwound(SR.one().mul(*factors))


def power_of(base: Formula, exponent: Formula) -> Formula:
    """The principal power. It is refused where Sage would rewrite it onto another branch."""
    value = right_power(base, exponent)
    if integer_in(exponent) is None and base.operator() is not None:
        held = exp(exponent * log(base, hold=True), hold=True)
        if any(is_off_branch(value, held, p) for p in sample_points([held])):
            raise UnsupportedError(f"cannot write a principal power of {brief(base)}")
    return value


def turns_of(number: Number) -> Rational | None:
    """The angle over ``2*pi``, in ``[0, 1)``, of a root of unity."""
    period = number.minpoly().is_cyclotomic(certificate=True)
    if not period:
        return None
    return QQ(((CC(number).arg() * period / (2 * CC.pi().real())).round() % period, period))


def angle_of_number(number: Number) -> Formula | None:
    """The angle in ``[0, 2*pi)`` of an element of ``QQbar``, if that is on the unit circle."""
    if abs(abs(complex(number)) - 1) > 1e-9:
        return None
    if (turns := turns_of(number)) is not None:
        return 2 * pi * SR(turns)
    if number.norm() != 1:
        return None
    angle = arccos(write_number(number.real()))
    return angle if number.imag().sign() > 0 else 2 * pi - angle


def angle_of(z: Formula) -> Formula | None:
    """A formula without imaginary numbers for which ``z = exp(I*angle)`` is an identity."""
    angle, rest = SR.zero(), SR.one()
    for factor in multiplicands(z):
        if name_of(factor) != "exp":
            rest *= factor
        elif (parts := parts_of(factor.operands()[0])) and parts[0].is_trivial_zero():
            angle += parts[1]
        else:
            return None
    number = small_algebraic(rest)
    offset = None if number is None else angle_of_number(number)
    return None if offset is None else angle + offset
