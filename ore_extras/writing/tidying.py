"""Rewrites a formula as a mathematician writes it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress

from sage.all import SR, cos, euler_phi, exp, factorial, gamma, lcm, log, pi, prod, sin, sinh

from ..constants.atoms import rewritten
from ..constants.domain import Domain, refuse_floats
from ..constants.keys import key_of
from ..errors import LimitError, OreExtrasError
from ..expressions.affine import read_form
from ..expressions.nodes import (
    is_product,
    is_sum,
    multiplicands,
    name_of,
    rational_in,
    summands,
)
from ..protocols import Formula, FormulaLike
from .leaves import expanded, factored, leaves_of, power_parts, shortest, whole_power, with_leaves
from .numbers import short_constant, with_reduced_turns
from .products import integer_power, short_product
from .thresholds import HIGHEST_GAMMA_DEGREE, LARGEST_REDUCED_GAMMA
from .waves import has_imaginary, hyperbolic_forms, real_forms


def tidy(formula: FormulaLike, integers: Collection[str] = ()) -> Formula:
    """
    A short formula that is equal wherever this one has a value, and real if it can be.

    The variables are any complex numbers, but for those that are named in ``integers``.
    """
    given = SR(formula)
    if given.operator() is None or given.is_relational():
        return given
    # A formula with a float in it, without a value or past a limit stays as it is.
    with suppress(OreExtrasError, ZeroDivisionError):
        refuse_floats(given)
        plain = as_real(with_leaves(given, lambda leaf: _plain_leaf(leaf, integers)))
        return shortest(*(_with_short_products(form) for form in _arrangements(plain)))
    return given


def as_real(formula: Formula) -> Formula:
    """Without imaginary numbers if it is real, and with hyperbolic functions if that is shorter."""
    with suppress(LimitError):
        if has_imaginary(formula):
            forms = real_forms(formula) or [with_reduced_turns(formula)]
            if has_imaginary(formula := shortest(*map(_with_short_products, forms))):
                return formula
        return shortest(formula, *map(_with_short_products, hyperbolic_forms(formula)))
    return formula


def with_integer_powers(formula: Formula, integers: Collection[str]) -> Formula:
    """With ``exp(n*x)`` for ``exp(x)^n``."""
    return with_leaves(formula, lambda leaf: _integer_power(leaf, integers))


def _is_integer(formula: Formula, integers: Collection[str]) -> bool:
    form = read_form(formula, integers) if integers else None
    return form is not None and form.denominator == 1


def _integer_power(leaf: Formula, integers: Collection[str]) -> Formula:
    power = power_parts(leaf)
    return integer_power(*power) if power and _is_integer(power[1], integers) else leaf


def _plain_leaf(leaf: Formula, integers: Collection[str]) -> Formula:
    name, operands = name_of(leaf), leaf.operands()
    if name == "gamma" and len(operands) == 1 and _is_natural(operands[0] - 1, integers):
        return factorial(operands[0] - 1)
    if name == "log" and len(operands) == 1 and not leaf.variables():
        return shortest(leaf, log(tidy(operands[0])))
    if name in ("sin", "cos"):
        return without_half_turns(leaf, lambda turns: _is_integer(turns, integers))
    return _integer_power(leaf, integers)


def without_half_turns(wave: Formula, is_integer: Callable[[Formula], bool]) -> Formula:
    """A sine or a cosine, with a sign for the multiples of pi that have integer variables."""
    if not wave.has(pi):
        return wave
    angle, sign = expanded(wave.operands()[0]), SR.one()
    for turns in [term / pi for term in summands(angle) if term.variables()]:
        if is_integer(turns):
            angle -= turns * pi
            sign *= 1 if is_integer(turns / 2) else (-1) ** turns
    is_changed = len(summands(angle)) < len(summands(expanded(wave.operands()[0])))
    return sign * wave.operator()(angle) if is_changed or angle.is_trivial_zero() else wave


def _is_natural(formula: Formula, integers: Collection[str]) -> bool:
    """Sage has no ``1/factorial(-1)``, so an assumption must show it."""
    return _is_integer(formula, integers) and bool((formula + 1).is_positive())


def _as_exponential(formula: Formula) -> Formula:
    """If it is ``cosh(x)`` plus or minus ``sinh(x)``."""
    terms = summands(formula)
    for term in terms if len(terms) == 2 else ():
        for x in term.operands() if name_of(term) == "cosh" else ():
            for sign in (1, -1):
                if (formula - term - sign * sinh(x)).is_trivial_zero():
                    return exp(sign * x)
    return formula


def _with_short_products(formula: Formula) -> Formula:
    if is_sum(formula):
        return _as_exponential(SR.zero().add(*map(_with_short_products, formula.operands())))
    if not is_product(formula):
        return formula
    powers = map(whole_power, formula.operands())
    return short_product(SR.one().mul(*(_with_short_products(base) ** e for base, e in powers)))


def _arrangements(formula: Formula) -> Iterator[Formula]:
    yield formula
    if not formula.variables():
        yield from _constants(formula)
        return
    yield factored(formula)
    yield _by_functions(formula)
    if is_sum(formula):
        yield SR.zero().add(*(shortest(term, factored(term)) for term in formula.operands()))


def _by_functions(formula: Formula) -> Formula:
    """As a sum over the products of functions of the variables, each with a short coefficient."""
    groups: dict[object, tuple[Formula, list[Formula]]] = {}
    for term in summands(expanded(formula)):
        parts = defaultdict(list)
        for factor in multiplicands(term):
            varying = [leaf for leaf in leaves_of(factor) if leaf.variables()]
            parts[all(leaf.is_symbol() for leaf in varying)].append(factor)
        rest = short_product(SR.one().mul(*parts[False]))
        groups.setdefault(key_of(rest), (rest, []))[1].append(SR.one().mul(*parts[True]))
    total = SR.zero()
    for rest, terms in groups.values():
        c = SR.zero().add(*terms)
        total += rest * (shortest(c, factored(c)) if c.variables() else shortest(*_constants(c)))
    return total


def _constants(formula: Formula) -> Iterator[Formula]:
    """A sum of terms comes first: that is how constants are known."""
    plain = short_constant(expanded(with_leaves(formula, _simpler_constant)))
    yield plain
    yield _with_joined_logarithms(plain)
    yield short_constant(formula)
    leaves = leaves_of(plain)
    if any(whole_power(f)[1] < 0 for term in summands(plain) for f in multiplicands(term)):
        yield factored(plain)
    gammas = {key_of(leaf): leaf for leaf in leaves if name_of(leaf) == "gamma"}.values()
    numbers = set(filter(None, (rational_in(leaf.operands()[0]) for leaf in gammas)))
    if euler_phi(lcm([1, *(r.denominator() for r in numbers)])) > HIGHEST_GAMMA_DEGREE:
        pairs = [(r, 1 - r) for r in numbers if 2 * r < 1 and 1 - r in numbers]
        yield plain.subs({gamma(s): pi / (sin(pi * r) * gamma(r)) for r, s in pairs})
    elif len(gammas) > 1:
        domain = Domain([plain], reduced=True)
        related = as_real(domain.write(domain.read(plain)))
        if has_imaginary(plain) or not has_imaginary(related):
            yield short_constant(related)


def _simpler_constant(leaf: Formula) -> Formula:
    """Logarithms of primes, gamma between 0 and 1, and circular functions of small angles."""
    name, operands = name_of(leaf), leaf.operands()
    if name == "gamma" and abs(float(rational_in(operands[0]) or 0)) > LARGEST_REDUCED_GAMMA:
        return leaf
    if name in ("sin", "cos") and rational_in(operands[0] / pi) is not None:
        return {"sin": sin, "cos": cos}[name](operands[0])
    simpler = rewritten(leaf) if name in ("log", "gamma") else None
    return leaf if simpler is None else simpler


def _with_joined_logarithms(formula: Formula) -> Formula:
    """Those of rationals, where they have one coefficient up to its sign."""
    groups, rest = defaultdict(list), []
    for term in summands(formula):
        factors = multiplicands(term)
        weight = prod(filter(None, map(rational_in, factors)))
        leaf = term / weight
        number = rational_in(leaf.operands()[0]) if name_of(leaf) == "log" else None
        if number is not None and number > 0 and len(leaf.operands()) == 1:
            groups[abs(weight)].append(number if weight > 0 else ~number)
        else:
            rest.append(term)
    for weight, numbers in groups.items():
        number = prod(numbers)
        rest.append(weight * log(SR(number)) if number > 1 else -weight * log(SR(~number)))
    return SR.zero().add(*rest)
