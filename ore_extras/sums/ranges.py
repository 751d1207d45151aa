"""The ranges of a sum as users give them, and the right call for a wrong one."""

from collections.abc import Sequence

from sage.all import SR
from sage.functions.other import symbolic_sum

from ..constants.domain import as_formula
from ..errors import InputError, InputTypeError
from ..expressions.held import RANGED, unbound_names
from ..expressions.nodes import brief, multiplicands, name_of, names_in, range_text, variable_name
from ..fields.numbers import unused_name
from ..protocols import Formula
from .outcome import Range


def read_ranges(given: Sequence[object], taken: str = "") -> list[Range]:
    """From the outermost in. No index may be called ``taken``."""
    ranges, inner = [_read_range(triple) for triple in given], set[str]()
    for index, lower, upper in reversed(ranges):
        if str(index) in inner or str(index) == taken:
            raise InputError(f"{index} is used as an index twice")
        inner.add(str(index))
        if clash := (names_in(lower) | names_in(upper)) & inner:
            raise InputError(
                f"the bounds of {index} depend on {min(clash)}; give the outermost range first"
            )
    return ranges


def _read_range(triple: object) -> Range:
    if not isinstance(triple, tuple | list) or len(triple) != 3:
        raise InputTypeError(f"a range is a triple (k, lower, upper), not {brief(triple)}")
    return SR.symbol(variable_name(triple[0])), as_formula(triple[1]), as_formula(triple[2])


def held_sum(summand: Formula, ranges: Sequence[Range]) -> Formula:
    for bounds in reversed(ranges):
        summand = symbolic_sum(summand, *bounds, hold=True)
    return summand


def with_inner_series(summand: Formula, ranges: Sequence[Range]) -> tuple[Formula, list[Range]]:
    """A held infinite sum that is a factor of the summand becomes one more range."""
    for factor in multiplicands(summand):
        if name_of(factor) == "sum" and any(end.is_infinity() for end in factor.operands()[2:]):
            term, index, lower, upper = factor.operands()
            if str(index) not in names_in(held_sum(rest := summand / factor, ranges)):
                return with_inner_series(rest * term, [*ranges, (index, lower, upper)])
    return summand, list(ranges)


def names_in_bounds(ranges: Sequence[Range]) -> set[str]:
    """The free variables there, which are integers."""
    return bounding_names(held_sum(SR.one(), ranges))


def bounding_names(formula: Formula) -> set[str]:
    """The free variables in the bounds of the sums and products in it."""
    parts = [bounding_names(operand) for operand in formula.operands()]
    if name_of(formula) in RANGED:
        _, index, lower, upper = formula.operands()
        return parts[0] - {str(index)} | unbound_names(lower) | unbound_names(upper)
    return set().union(*parts)


def is_range(value: object) -> bool:
    return isinstance(value, tuple | list)


def shown_ranges(ranges: Sequence[object]) -> str:
    """As they are typed."""
    return brief(", ".join(range_text(r if isinstance(r, tuple | list) else [r]) for r in ranges))


def check_sequence_call(n: object, ranges: Sequence[object]) -> None:
    """Of ``definite_sum(f, n, *ranges)``."""
    if is_range(n):
        ranges = [n, *ranges]
    elif len(ranges) == 2 and not any(map(is_range, ranges)):
        ranges = [(n, *ranges)]
    else:
        return
    shown = shown_ranges(ranges)
    indices = {str(r[0]) for r in ranges if isinstance(r, tuple | list) and r}
    ends = [end for r in ranges if isinstance(r, tuple | list) for end in r[1:]]
    names = {str(v) for end in ends for v in getattr(end, "variables", tuple)()} - indices
    raise InputTypeError(
        f"for the value, call evaluate_sum(f, {shown}); for a sequence, name its index before the "
        f"ranges, as in definite_sum(f, {min(names, default=unused_name('n', indices))}, {shown})"
    )


def ranges_of_call(arguments: Sequence[object]) -> list[Range]:
    """Of ``evaluate_sum(f, *arguments)``."""
    if len(arguments) == 3 and not any(map(is_range, arguments)):
        return read_ranges([tuple(arguments)])
    if arguments and all(map(is_range, arguments)):
        return read_ranges(arguments)
    if triples := [argument for argument in arguments if is_range(argument)]:
        shown = shown_ranges(triples)
        advice = f"; for a sequence, call definite_sum(f, {brief(arguments[0])}, {shown})"
        raise InputTypeError(
            f"only ranges follow the summand, as in evaluate_sum(f, {shown})"
            + advice * (not is_range(arguments[0]))
        )
    k = brief(arguments[0]) if arguments else "k"
    raise InputTypeError(
        f"give both bounds, as in evaluate_sum(f, ({k}, 0, {unused_name('n', [k])})) or "
        f"evaluate_sum(f, ({k}, 0, oo)); for an antidifference, call gosper(f, {k})"
    )
