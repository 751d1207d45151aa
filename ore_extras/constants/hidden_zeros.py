"""
The zeros at integers that constants hide: ``k - c`` has one if ``c`` is an integer in disguise.

A field takes ``arctan(1/2)`` and ``pi`` for independent parameters, and does not see them.
"""

from collections.abc import Collection, Sequence

from sage.all import QQ, SR, lcm

from ..expressions.affine import Form
from ..expressions.polyhedra import Conditions, is_empty
from ..fields.polynomials import factor_flat, is_integer_linear
from ..protocols import Flat, Formula
from .balls import enclosure, sample_points
from .polynomials import root_balls
from .thresholds import PRECISIONS
from .values import Constants
from .zero import zero_test


def may_hide_zero(
    polynomial: Flat, indices: Collection[str], conditions: Conditions, constants: Constants
) -> bool:
    """Whether the constants may give a flat polynomial another zero at indices that meet these."""
    if not constants.possibly_dependent([polynomial]):
        return False
    for factor, _ in factor_flat(polynomial):
        if not constants.possibly_dependent([factor]):
            continue
        present = [v for v in factor.variables() if str(v) in indices]
        if not present:
            if _may_be_zero(constants.write(factor)):
                return True
        elif not is_integer_linear(factor, present) or _may_have_root(
            *_along_its_form(factor, present, constants), conditions
        ):
            return True
    return False


def may_hide_integer(formula: Formula, polynomials: list[Flat], constants: Constants) -> bool:
    """Whether a constant, which is the quotient of these flat polynomials, may be an integer."""
    return bool(constants.possibly_dependent(polynomials)) and _may_have_root(
        Form.variable("z"), [-formula, SR.one()], ()
    )


def _along_its_form(
    factor: Flat, present: list[Flat], constants: Constants
) -> tuple[Form, list[Formula]]:
    """The integer form, and the coefficients of the factor as a polynomial in that."""
    first = present[0]
    slopes = {
        str(v): QQ(factor.derivative(v).lc() / factor.derivative(first).lc()) for v in present
    }
    scale = lcm([slope.denominator() for slope in slopes.values()])
    line = factor.subs(dict.fromkeys(present[1:], factor.parent().zero()))
    return Form.of({v: slope * scale for v, slope in slopes.items()}), [
        constants.write(line.coefficient({first: e})) / scale**e
        for e in range(line.degree(first) + 1)
    ]


def _may_have_root(form: Form, coefficients: Sequence[Formula], conditions: Conditions) -> bool:
    """Among the values of the form. Roots that cannot be located may be anywhere."""
    for place, point in enumerate(sample_points(coefficients)):
        if (roots := root_balls(coefficients, point)) is None and not place:
            return True
        for z in (z for z in roots or () if z.contains_integer()):
            if z.real().rad() > 1 / 4:
                return True
            root = int(z.real().mid().round())
            if not is_empty([*conditions, form - root, -form + root]) and _may_be_zero(
                sum((c * root**e for e, c in enumerate(coefficients)), SR.zero())
            ):
                return True
    return False


def _may_be_zero(constant: Formula) -> bool:
    """A constant of which there are no balls stays generic."""
    has_balls = enclosure(constant, PRECISIONS[0], sample_points([constant])[0]) is not None
    return has_balls and zero_test(constant) is not False
