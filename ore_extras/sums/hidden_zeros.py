"""
Refuses the poles that constants hide: ``1/(k - c)`` has one if ``c`` is an integer in disguise.

The field of a sum takes ``pi`` or ``arctan(1/2)`` for parameters, and does not see them. Constants
of which there are no balls stay generic.
"""

from collections.abc import Collection, Iterator, Mapping

from sage.all import QQ, SR, ComplexField, lcm
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Expression

from ..constants.balls import enclosure, sample_points
from ..constants.domain import as_formula
from ..constants.keys import key_of
from ..constants.zero import zero_test
from ..errors import UnsupportedError
from ..expressions.affine import Form
from ..expressions.nodes import brief
from ..expressions.polyhedra import Conditions, is_empty
from ..fields.polynomials import factor_flat
from ..reading.summands.products import Product
from ..reading.summands.reader import Hazard
from .poles import is_integer_linear
from .space import Space

_BITS = 256


def refuse_hidden_poles(space: Space, products: list[Product], hazards: list[Hazard]) -> None:
    if not (meanings := space.domain.meanings):
        return
    for hazard in hazards:
        if hazard.divisor is not None:
            divisor = space.domain.read(hazard.divisor).numerator()
            question = f"{brief(hazard.formula)} has a pole in the range"
            refuse_hidden_zeros(divisor, space.names, hazard.scope.conditions, meanings, question)
    for rest in {key_of(g[1]): g[1] for p in products for g in p.gammas}.values():
        if not space.domain.read(rest).numerator().is_constant():
            for integer in _near_roots([-rest, SR.one()]):
                _refuse_zero(rest - integer, f"{brief(rest)} is an integer")


def refuse_hidden_zeros(
    polynomial: MPolynomial,
    indices: Collection[str],
    conditions: Conditions,
    meanings: Mapping[str, Expression],
    question: str,
) -> None:
    """For its factors that depend on the indices through at most one integer form."""
    if not any(str(v) in meanings for v in polynomial.variables()):
        return
    for factor, _ in factor_flat(polynomial):
        present = [v for v in factor.variables() if str(v) in indices]
        if not any(str(v) in meanings for v in factor.variables()):
            continue
        if not present:
            _refuse_zero(as_formula(factor, dict(meanings)), question)
        elif is_integer_linear(factor, present):
            form, coefficients = _along_its_form(factor, present, meanings)
            for root in _near_roots(coefficients):
                if not is_empty([*conditions, form - root, -form + root]):
                    _refuse_zero(sum(c * root**e for e, c in enumerate(coefficients)), question)


def _along_its_form(
    factor: MPolynomial, present: list[MPolynomial], meanings: Mapping[str, Expression]
) -> tuple[Form, list[Expression]]:
    """The integer form, and the coefficients of the factor as a polynomial in that."""
    first = present[0]
    slopes = {
        str(v): QQ(factor.derivative(v).lc() / factor.derivative(first).lc()) for v in present
    }
    scale = lcm([slope.denominator() for slope in slopes.values()])
    line = factor.subs(dict.fromkeys(present[1:], factor.parent().zero()))
    return Form.of({v: slope * scale for v, slope in slopes.items()}), [
        as_formula(line.coefficient({first: e}), dict(meanings)) / scale**e
        for e in range(line.degree(first) + 1)
    ]


def _near_roots(coefficients: list[Expression]) -> Iterator[int]:
    """The integers nearest to the roots, at some values of the parameters."""
    point = sample_points(coefficients)[0]
    balls = [enclosure(c, _BITS, point) for c in coefficients]
    if all(ball is not None for ball in balls):
        polynomial = ComplexField(_BITS)["z"]([ball.mid() for ball in balls if ball is not None])
        if polynomial.degree() > 0:
            yield from {int(z.real().round()) for z in polynomial.roots(multiplicities=False)}


def _refuse_zero(constant: Expression, question: str) -> None:
    ball = enclosure(constant, _BITS, sample_points([constant])[0])
    if ball is not None and ball.contains_zero() and zero_test(constant) is not False:
        raise UnsupportedError(
            f"cannot decide whether {question}, since {brief(constant)} may be zero; "
            "write the constant more simply"
        )
