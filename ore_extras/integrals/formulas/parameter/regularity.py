"""
Shrinks a cell until formulas, and integrals, are analytic in the parameters on all of it.

At an end of the range an integrand is a sum of parts ``exp(q) * s^alpha * series``. While the leading
coefficients that this rests on keep their signs, it holds locally uniformly, and may be differentiated.
The integral up to ``s`` then has such an expansion too, and its constant term, the *finite part*, is
analytic in the parameters: an oscillating part decays along a ray beside the axis. So a differential
operator passes under the finite part, which is the integral wherever that converges.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from sage.all import CBF, SR, I

from ....constants.principal import as_principal_power
from ....constants.zero import zero_test
from ....expressions.held import substituted
from ....expressions.nodes import integer_in, is_product, is_sum, multiplicands, name_of, nodes_with
from ....functions.behaviour import NEGATIVE_AXIS, Cut, tempered
from ....functions.lookup import behaviour_of
from ....protocols import Formula
from ....series.expansions import ExponentialPart
from ....series.one_sided_limits import Approach
from ....series.signs import UndecidedSign
from ....solutions.fitting.matching import Parts, errors_of, expansions, growth_of, terms_in
from ....writing.leaves import factored, whole_power
from .cells import Cell

_ZERO = SR.zero()
# The functions without a record that are analytic where their last operand is above a number.
_LEFT_ENDS = {"gamma": 0, "psi": 0, "factorial": -1, "zeta": 1}


def divisors_of(formula: Formula, cell: Cell) -> list[Formula]:
    """Makes it analytic wherever none of these irreducible formulas is zero."""
    if not formula.variables() or formula.is_symbol():
        return []
    operands, name = formula.operands(), name_of(formula)
    if power := as_principal_power(formula):
        base, exponent = power
        if (count := integer_in(exponent)) is not None:
            factors = map(whole_power, multiplicands(factored(base))) if count < 0 else ()
            own = [p for p, m in factors if m > 0 and p.variables() and not _is_power(p)]
            return [*own, *divisors_of(base, cell)]
        _keep_off(base, NEGATIVE_AXIS, [_ZERO], cell)
        operands = [base, exponent]
    elif is_sum(formula) or is_product(formula) or formula.operator() is tuple:
        return [p for operand in operands for p in divisors_of(operand, cell)]
    elif name in _LEFT_ENDS and (
        len(operands) == 1 or (name == "psi" and operands[0].is_numeric())
    ):
        cell.require_positive(operands[-1] - _LEFT_ENDS[name])
    elif name == "abs":
        cell.require_nonzero(operands[0])
    elif name in ("tan", "tanh") or (behaviour := behaviour_of(formula)) is None:
        raise UndecidedSign
    elif behaviour.cut and not behaviour.is_entire(cell, *operands[:-1]):
        _keep_off(operands[-1], behaviour.cut, behaviour.singular_points(), cell)
    if name == "hypergeometric":
        for lower in (b for b in operands[1].operands() if b.variables()):
            cell.require_positive(lower)
    if name == "gamma_inc_lower" and operands[0].variables():
        cell.require_positive(operands[0])
    # A function of a quotient is singular where that is infinite, and may jump there.
    for divisor in (p for operand in operands for p in divisors_of(operand, cell)):
        cell.require_nonzero(divisor)
    return []


def _is_power(factor: Formula) -> bool:
    """Such a factor is not zero where it is analytic."""
    return as_principal_power(factor) is not None or name_of(factor) == "gamma"


def _keep_off(z: Formula, cut: Cut, points: list[Formula], cell: Cell) -> None:
    """The argument may run along the cut, but neither cross it nor meet a singular point."""
    if not z.variables():
        return
    along = z / cut.direction
    if cell.is_real(along) or _is_imaginary(I * along, cell):
        for point in points:
            cell.require_nonzero(z - point)
    elif _is_imaginary(along, cell):
        if cut.may_meet(CBF.zero()):
            cell.require_nonzero(z)
    elif not (cut is NEGATIVE_AXIS and cell.sign(z) == 1) and not cell.sign(I * along):
        raise UndecidedSign


def _is_imaginary(value: Formula, cell: Cell) -> bool:
    real = cell.real_part(value)
    return real is not None and bool(zero_test(real))


def require_analytic(f: Formula, cell: Cell) -> None:
    """Between the ends of the range. A pole must stay in one place, and be removable."""
    x = cell.x
    for divisor in divisors_of(f, cell):
        if not divisor.has(x):
            cell.require_nonzero(divisor)
        elif not cell.sign(divisor) and not cell.sign(I * divisor):
            roots = cell.real_roots(divisor, x) if len(divisor.variables()) == 1 else None
            if roots is None:
                raise UndecidedSign
            for root in filter(cell.has_inside, roots):
                tail_at(f, Approach(root, SR.one()), cell)


def approaches(cell: Cell) -> Iterator[Approach]:
    """To the lower end and to the upper end."""
    for side, end in zip((1, -1), cell.ends):
        yield Approach(end, SR(-side if end.is_infinity() else side))


def weight_of(approach: Approach) -> int:
    """``dx`` is ``s^weight * ds/s``, up to a constant."""
    return -1 if approach.place.is_infinity() else 1


def _lasting_parts(
    f: Formula, x: Formula, approach: Approach, offset: int, cell: Cell
) -> tuple[Parts, Parts]:
    """All parts, and those that do not decay, whose errors times ``s^offset`` tend to 0."""
    for parts in expansions(f, x, approach, cell, 2):
        lasting = [part for part in parts if growth_of(part, cell)[0] >= 0]
        if any(growth_of(part, cell)[0] for part in lasting):
            raise UndecidedSign
        errors = [error + offset for error in errors_of(lasting)]
        if all(cell.sampled_sign(error) == 1 for error in errors):
            for error in errors:
                cell.require_positive(error)
            break
    return parts, lasting


def tail_at(f: Formula, approach: Approach, cell: Cell) -> Parts:
    """Makes the finite part analytic at this end. The parts that do not decay are returned."""
    weight = weight_of(approach)
    if weight < 0 and _decays_beside_waves(f, approach, cell):
        return []
    parts, lasting = _lasting_parts(f, cell.x, approach, weight, cell)
    for part in parts:
        if part.polar:
            cell.require_nonzero(part.polar[min(part.polar)])
        elif (exponent := first_exponent(part)) is not None:
            cell.require_positive(exponent + weight)
    return lasting


def _decays_beside_waves(f: Formula, approach: Approach, cell: Cell) -> bool:
    """An entire ``bessel_J(n, c*x)`` is of exponential type, and so needs no sign of ``c`` then."""
    x, images = cell.x, list[tuple[Formula, Formula]]()
    for wave in (node for node in nodes_with(f, x) if name_of(node) == "bessel_J"):
        order, z = wave.operands()
        if integer_in(order) is not None and cell.is_real(z) and not z.derivative(x).has(x):
            images.append((wave, tempered(x + len(images))))
    if len(f.variables()) == 1 or not images:
        return False
    with suppress(UndecidedSign):
        parts = next(expansions(substituted(f, images), x, approach, cell))
        growths = (growth_of(part, cell) for part in parts)
        if all(sign == -1 and degree >= 1 for sign, degree in growths):
            for part in parts:
                cell.require_nonzero(part.polar[min(part.polar)])
            return True
    return False


def first_exponent(part: ExponentialPart) -> Formula | None:
    """That of its first term that is not proved to be zero, or of its error; ``None`` if it is zero."""
    exponents = (e for e, _, c in terms_in(part) if not zero_test(c))
    return next(chain(exponents, errors_of([part])), None)


def require_smooth(f: Formula, cell: Cell) -> list[Parts]:
    """Makes the finite part analytic. For each end, the parts that do not decay are returned."""
    cell.is_strict = True
    require_analytic(f, cell)
    tails = [tail_at(f, approach, cell) for approach in approaches(cell)]
    cell.is_strict = False
    return tails


def require_convergent(f: Formula, cell: Cell) -> None:
    """Makes the integral converge, if only by its oscillation."""
    require_analytic(f, cell)
    for approach in approaches(cell):
        for part in tail_at(f, approach, cell):
            if part.polar and (exponent := first_exponent(part)) is not None:
                cell.require_positive(exponent + weight_of(approach) - min(part.polar))


def finite_part(formula: Formula, x: Formula, approach: Approach, cell: Cell) -> Formula:
    """The constant term of its expansion."""
    parts = _lasting_parts(formula, x, approach, 0, cell)[1]
    terms = (term for part in parts if part.is_plain for term in terms_in(part))
    return SR.zero().add(*(c for e, j, c in terms if e.is_trivial_zero() and not j))
