"""Formulas as linear combinations of functions, with constant coefficients."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress

from sage.all import SR, cos, exp, log, sin

from ..algebra.generators import Derivation
from ..constants.keys import key_of
from ..constants.zero import zero_test
from ..errors import OreExtrasError
from ..expressions.held import substituted
from ..expressions.nodes import as_power, is_sum, multiplicands, name_of, names_in, summands
from ..protocols import Formula
from ..reading.meromorphic.reader import read_function
from ..writing import tidy
from ..writing.leaves import expanded, factored, length, power_parts, shortest, with_leaves
from ..writing.waves import has_imaginary
from .checking import Masked
from .thresholds import JOINED_LENGTH, MOST_SCALES

# The pairs of a constant and a function, by the key of the function.
LinearForm = dict[Hashable, tuple[Formula, Formula]]


def linear_form(formula: Formula, name: str) -> LinearForm:
    """Only constant factors are multiplied out."""
    form = LinearForm()
    for constant, function in _pairs(formula, name):
        key = key_of(function)
        form[key] = (constant + form[key][0] if key in form else constant), function
    return {key: pair for key, pair in form.items() if not pair[0].is_trivial_zero()}


def _pairs(formula: Formula, name: str) -> Iterator[tuple[Formula, Formula]]:
    for term in summands(formula):
        factors = multiplicands(term)
        constant = SR.one().mul(*(f for f in factors if name not in names_in(f)))
        function = SR.one().mul(*(f for f in factors if name in names_in(f)))
        inner = _pairs(function, name) if is_sum(function) else [(SR.one(), function)]
        yield from ((constant * c, f) for c, f in inner)


def plain_multiple(formula: Formula, name: str) -> Formula:
    """A short multiple by a nonzero constant."""
    pairs = list(linear_form(formula, name).values())
    if len(pairs) == 1:
        return pairs[0][1]
    scales = [c for c, _ in pairs[:MOST_SCALES] if zero_test(c) is False]
    multiples = (SR.zero().add(*(factored(c / scale) * f for c, f in pairs)) for scale in scales)
    return shortest(formula, *multiples)


def without_multiples(formula: Formula, basis: Sequence[Formula], name: str) -> Formula:
    """Less those multiples of the basis that leave it fewer terms."""
    if not basis:
        return formula
    form = given = _opened(formula, name)
    for other in (_opened(y, name) for y in reversed(basis)):
        pivots = [key for key in other if key in form and zero_test(other[key][0]) is False]
        form = min([form, *(_cancelled(form, other, key) for key in pivots[:MOST_SCALES])], key=len)
    return formula if form is given else SR.zero().add(*(c * f for c, f in form.values()))


def single_terms(basis: Sequence[Formula], name: str) -> list[Formula] | None:
    """The functions that independent formulas combine, if they are as many and so span the same."""
    terms = {key: f for y in basis for key, (_, f) in _opened(y, name).items()}
    return sorted(terms.values(), key=str) if len(terms) == len(basis) else None


def _opened(formula: Formula, name: str) -> LinearForm:
    return linear_form(expanded(with_leaves(formula, lambda f: _without_offset(f, name))), name)


def _cancelled(form: LinearForm, other: LinearForm, pivot: Hashable) -> LinearForm:
    ratio, result = form[pivot][0] / other[pivot][0], dict(form)
    for key, (c, function) in other.items():
        rest = expanded((form[key][0] if key in form else 0) - ratio * c)
        result[key] = factored(rest), function
        if key == pivot or zero_test(rest):
            del result[key]
    return result


def exponential(exponent: Formula, x: Formula) -> Formula:
    """With powers for the logarithms. The negative of the exponent gives exactly the reciprocal."""
    powers, rest = [], SR.zero()
    for c, function in linear_form(exponent, str(x)).values():
        if name_of(function) == "log" and function.operands()[0].is_polynomial(x):
            powers.append(function.operands()[0] ** shortest(expanded(c), c))
        else:
            rest += c * function
    return exp(collected(rest, x)).mul(*powers)


def collected(formula: Formula, x: Formula) -> Formula:
    """With one term for each function, or else as one fraction if that is much shorter."""
    pairs = linear_form(formula, str(x)).values()
    total = SR.zero().add(*(shortest(expanded(c), c) * f for c, f in pairs))
    if len(pairs) > 1 and length(joined := factored(total)) < length(total) * JOINED_LENGTH:
        return joined
    return total


def simplified(formula: Formula, x: Formula) -> Formula:
    """The shortest of its spellings, also by the relations that the reader knows."""
    masked = Masked(formula)
    forms = [tidy(expanded(masked.formula))]
    with suppress(OreExtrasError):
        reading = read_function(masked.formula, [Derivation.named(str(x))])
        forms.append(with_waves(reading.write(reading.vector), x))
    return masked.restored(min(forms, key=lambda form: (has_imaginary(form), length(form))))


def with_waves(formula: Formula, x: Formula) -> Formula:
    """Tidied, with ``cos(log(x))`` and ``sin(log(x))`` for ``x^I`` and ``x^-I``."""
    logarithms: dict[Hashable, tuple[Formula, Formula]] = {}
    stem = max(["log", *names_in(formula)], key=len)

    def hidden(leaf: Formula) -> Formula:
        if not ((power := power_parts(leaf)) and power[0].has(x) and has_imaginary(power[1])):
            return leaf
        symbol = SR.symbol(f"{stem}_{len(logarithms)}")
        return exp(power[1] * logarithms.setdefault(key_of(power[0]), (symbol, log(power[0])))[0])

    real = tidy(with_leaves(formula, hidden))
    return with_logarithms(real, [*logarithms.values()], x) if logarithms else real


def with_logarithms(formula: Formula, images: list[tuple[Formula, Formula]], x: Formula) -> Formula:
    """With logarithms for some variables, and powers for their exponentials."""

    def image(leaf: Formula) -> Formula:
        if name_of(leaf) == "exp":
            return exponential(substituted(leaf.operands()[0], images), x)
        return substituted(leaf, images)

    return with_leaves(formula, image)


def _without_offset(leaf: Formula, name: str) -> Formula:
    """A constant is taken out of an exponent or an angle."""
    power, is_wave = as_power(leaf), name_of(leaf) in ("cos", "sin")
    if not is_wave and (not power or name in names_in(power[0])):
        return leaf
    terms = summands(expanded(power[1] if power else leaf.operands()[0]))
    u, c = (
        SR.zero().add(*(t for t in terms if (name in names_in(t)) is kept))
        for kept in (True, False)
    )
    if u.is_trivial_zero() or c.is_trivial_zero():
        return leaf
    if power:
        # Sage would join two exponentials again.
        return leaf if name_of(leaf) == "exp" else power[0] ** u * power[0] ** c
    if name_of(leaf) == "cos":
        return cos(u) * cos(c) - sin(u) * sin(c)
    return sin(u) * cos(c) + cos(u) * sin(c)
