"""Decides an identity in a real variable."""

from collections.abc import Sequence
from contextlib import suppress

from sage.all import SR

from ...constants.balls import is_arbitrary
from ...constants.domain import as_formula, refuse_floats
from ...errors import InputError, InputTypeError, UnsupportedError
from ...expressions.held import substituted, unbound_names
from ...expressions.integer_parameters import integers_among
from ...expressions.nodes import as_power, brief, name_of, variable_name
from ...integrals.held import free_names, held_integral, parts_of, with_integrals
from ...objects.function import DFiniteFunction
from ...protocols import Formula
from ...series.one_sided_limits import as_bound
from ...series.signs import Signs
from ...sums.infinite.parameters import Parameters
from ...sums.ranges import bounding_names
from .claims import RealClaim, refuse_special
from .germs import Side, compare_functions, with_functions
from .intervals import OpenInterval, order_of
from .power_series import as_power_series
from .proof import ProofOnLine
from .sides import held_in


def is_interval(given: object) -> bool:
    """Whether it is ``(x, lower, upper)``, and not three variables."""
    if not isinstance(given, tuple | list) or len(given) != 3:
        return False
    try:
        return not all(map(variable_name, given[1:]))
    except InputTypeError:
        return True


def is_plainly_real(side: Formula, x: Formula) -> bool:
    """Whether the variable is in an integral, or in the base of the powers of a series."""

    def has_powers(summand: Formula, k: Formula) -> bool:
        power = as_power(summand)
        is_one = bool(power and power[0].has(x) and power[1].has(k))
        return is_one or any(has_powers(operand, k) for operand in summand.operands())

    return any(
        has_powers(*held.operands()[:2]) if name_of(held) == "sum" else str(x) in free_names(held)
        for held in held_in(side)
    )


def prove_on_line(left: object, right: object, given: object) -> ProofOnLine:
    """For a variable, or for an open interval ``(x, lower, upper)``."""
    variable, *ends = given if isinstance(given, tuple | list) else [given]
    x = SR.symbol(variable_name(variable))
    if integers_among([str(x)]):
        raise InputError(f"{x} is assumed to be an integer; give it without bounds, as an index")
    left, right = (s if isinstance(s, DFiniteFunction) else _read(s) for s in (left, right))
    if isinstance(left, DFiniteFunction) or isinstance(right, DFiniteFunction):
        if ends or any(
            isinstance(f, DFiniteFunction) and f._data.name != str(x) for f in (left, right)
        ):
            raise InputError("a function is compared as a power series; give just its own variable")
        return _of_power_series([left, right], x)
    if ends:
        return RealClaim(left, right, x, _read_interval(x, ends).relations(x)).proof()
    try:
        return RealClaim(left, right, x, None).proof()
    except UnsupportedError:
        # The circle of a power series may depend on the parameters.
        has_series = any(name_of(held) == "sum" for side in (left, right) for held in held_in(side))
        if has_series and not Parameters().concerns([str(x)]):
            with suppress(InputError, UnsupportedError):
                return _of_power_series([left, right], x)
        raise


def _read_interval(x: Formula, ends: Sequence[object]) -> OpenInterval:
    lower, upper = map(as_bound, ends)
    if lower.has(x) or upper.has(x):
        raise InputError(f"the ends of the interval must not depend on {x}")
    if not all(end.is_infinity() or Signs().is_real(end) for end in (lower, upper)):
        raise InputError("the ends of the interval must be real")
    if not (lower.variables() or upper.variables()) and order_of(lower, upper) >= 0:
        raise InputError(f"the interval from {lower} to {upper} is empty")
    return OpenInterval(lower, upper)


def _read(side: object) -> Formula:
    refuse_floats(formula := as_formula(side))
    _refuse_valueless(formula)
    formula = with_integrals(formula, lambda held: held_integral(*parts_of(held)))
    if names := bounding_names(formula):
        raise UnsupportedError(f"{min(names)} is in a bound of a sum; take it for the index")
    return formula


def _refuse_valueless(formula: Formula) -> None:
    if name_of(formula) == "integrate" and len(formula.operands()) < 4:
        raise UnsupportedError(f"{brief(formula)} has no bounds, and so no value; give both")
    if is_arbitrary(formula.operator()):
        raise UnsupportedError(f"{brief(formula)} is an unknown function, which has no values")
    for operand in formula.operands():
        _refuse_valueless(operand)


def _of_power_series(sides: Sequence[Side], x: Formula) -> ProofOnLine:
    names = set[str]()

    def converted(side: Side) -> Side:
        if isinstance(side, DFiniteFunction):
            names.update(side._data.parameters)
            return side
        names.update(unbound_names(side))
        pairs = [(held, SR.symbol()) for held in held_in(side)]
        functions = {str(symbol): as_power_series(held, x)[0] for held, symbol in pairs}
        return with_functions(substituted(side, pairs), functions)

    verdict, centre = compare_functions(*map(converted, sides))
    refuse_special(parameters := sorted(names - {str(x)}))
    return ProofOnLine(str(x), *verdict, (), parameters, centre if verdict.are_equal else None)
