"""
Whether a constant is zero: proved so, proved not, or undecided.

Zero is proved by the relations that a ``Domain`` knows, and nonzero by balls or in a field of
rational functions. Variables are generic.
"""

from collections import defaultdict
from operator import pow, sub

from sage.all import QQ, SR, N

from ..errors import LimitError, PoleError
from ..expressions.nodes import as_power, is_product, name_of, number_in, rational_in, summands
from ..fields.polynomials import terms_of
from ..modular.terms import from_terms
from ..protocols import Flat, Formula, FormulaLike
from .balls import enclosure, sample_points
from .domain import Domain, as_formula
from .thresholds import CANCELLED_DIGITS, FLOAT_PRECISION, PRECISIONS, ROOT_EXPANSIONS


def zero_test(constant: FormulaLike) -> bool | None:
    """``True`` if it is proved to be zero, ``False`` if it is proved not to be, and else ``None``."""
    formula = as_formula(constant)
    if formula.is_infinity():
        return None
    if formula.is_numeric():
        return bool(number_in(formula) == 0)
    if _excludes_zero(formula, 0):
        return False
    try:
        if (verdict := _by_relations(formula)) is not None:
            return verdict
    except PoleError:
        return None
    except LimitError:
        pass
    if any(_excludes_zero(formula, attempt) for attempt in range(1, len(PRECISIONS))):
        return False
    return _by_factors(formula)


def seems_zero(formula: Formula) -> bool:
    """For a divisor. Where there are no balls, floats judge: they serve only to refuse."""
    if (verdict := zero_test(formula)) is not None:
        return verdict
    point = sample_points([formula])[0]
    if enclosure(formula, PRECISIONS[0], point) is not None:
        return True
    values = {SR.symbol(name): c for name, c in point.items()}
    try:
        terms = [N(term.subs(values), FLOAT_PRECISION) for term in summands(formula)]
        return bool(abs(sum(terms)) <= sum(map(abs, terms)) / 10**CANCELLED_DIGITS)
    except ZeroDivisionError:
        return True
    except (ArithmeticError, AttributeError, RuntimeError, TypeError, ValueError):
        return False


def _excludes_zero(formula: Formula, attempt: int) -> bool:
    """At the first point, and at each other where it has a value."""
    balls = (enclosure(formula, PRECISIONS[attempt], p) for p in sample_points([formula], attempt))
    first = next(balls)
    if first is None or first.contains_zero():
        return False
    return not any(ball is not None and ball.contains_zero() for ball in balls)


def _by_relations(formula: Formula) -> bool | None:
    # A root of a sum is a parameter like any other, so its powers are expanded until none is left.
    for _ in range(ROOT_EXPANSIONS):
        domain = Domain([formula], reduced=True)
        value = domain.read(formula)
        if not value:
            return True if _has_value(formula) else None
        if not domain.atoms:
            return False
        if not any(map(_is_root, domain.atoms.values())):
            break
        if not _has_value(formula):
            return None
        formula = _with_low_powers(domain, value.numerator())
    return None


def _with_low_powers(domain: Domain, polynomial: Flat) -> Formula:
    """As a combination of the powers of its roots below their indices, such as 1 and ``sqrt(a + 1)``."""
    ring, groups = polynomial.parent(), defaultdict(list)
    atoms = (domain.atoms.get(name) for name in ring.variable_names())
    indices = [
        int(QQ(atom.operands()[1]).denominator()) if atom is not None and _is_radical(atom) else 1
        for atom in atoms
    ]
    for exponents, c in terms_of(polynomial):
        low = tuple(e % index for e, index in zip(exponents, indices))
        groups[low].append((tuple(map(sub, exponents, low)), c))
    parts = (
        domain.write(ring.monomial(*low)) * domain.write(from_terms(ring, terms))
        for low, terms in groups.items()
    )
    return SR.zero().add(*parts)


def _is_radical(atom: Formula) -> bool:
    return atom.operator() is pow and _is_root(atom)


def _is_root(atom: Formula) -> bool:
    power = as_power(atom)
    return bool(power and rational_in(power[1]) is not None and power[0].operands())


def _has_value(formula: Formula) -> bool:
    """Whether each divisor in it is proved not to be zero."""
    power = as_power(formula)
    if power and (rational_in(power[1]) or 0) < 0 and zero_test(power[0]) is not False:
        return False
    return all(map(_has_value, formula.operands()))


def _by_factors(formula: Formula) -> bool | None:
    """For the factors of which there are no balls."""
    if is_product(formula):
        return False if all(zero_test(f) is False for f in formula.operands()) else None
    if name_of(formula) == "exp":
        return False if _has_value(formula) else None
    if (power := as_power(formula)) and zero_test(power[0]) is False:
        return False
    return None
