"""Brings a sum of residues into the shape of a table's formula, and finds where it has a value."""

import operator
from itertools import permutations

from sage.all import QQ, SR, factorial, gamma, pi, sgn, sin

from ....constants.keys import key_of
from ....expressions.nodes import (
    integer_in,
    is_product,
    is_sum,
    multiplicands,
    name_of,
    names_in,
    rational_in,
    summands,
)
from ....protocols import Formula
from ....sums.infinite.formulas.circular import sine
from ....sums.infinite.formulas.collecting import collected
from ....sums.infinite.formulas.exceptions import arguments_with_poles
from ....sums.infinite.formulas.inverse_functions import with_joined_inverses
from ....sums.infinite.formulas.polygamma import hurwitz, hurwitz_combination, two_sided_hurwitz
from ....writing import tidy
from ....writing.leaves import expanded, leaves_of, shortest, whole_power, with_leaves
from .demands import Demands, NoTransform
from .quotients import residue_class
from .thresholds import MOST_SINGLE_RESIDUES

_ODD = "sin sinh tan tanh coth arctan arctanh arcsin arcsinh erf erfi sin_integral sinh_integral"
_PARITIES = dict.fromkeys(_ODD.split(), 1) | {"cos": 0, "cosh": 0}
# What is zero where a function is infinite.
_SINGULAR = {
    **dict.fromkeys(("log", "Ei", "exp_integral_e1", "cos_integral"), lambda z: z),
    **dict.fromkeys(("bessel_K", "bessel_Y", "hypergeometric_U", "coth"), lambda z: z),
    **dict.fromkeys(("zeta", "elliptic_kc"), lambda z: z - 1),
    "arctanh": lambda z: z**2 - 1,
    "cot": lambda z: sin(z),
    "tan": lambda z: z.cos(),
}


def shaped(formula: Formula, demands: Demands) -> Formula:
    """An equal formula, as far as both have values. It is required to have one."""
    formula = _with_reduced_psi(formula)
    if formula.variables():
        formula = SR.zero().add(*map(_reflected, summands(collected(formula))))
        formula = _without_moduli(shortest(formula, collected(formula)))
    else:
        formula = with_joined_inverses(formula)
    integers = demands.parameters.integers_in(names_in(formula))
    formula = tidy(formula, integers)
    require_value(formula, demands)
    return formula


def require_value(formula: Formula, demands: Demands) -> None:
    def visit(node: Formula) -> None:
        name, operands = name_of(node), node.operands()
        if node.is_infinity():
            raise NoTransform
        if name in _SINGULAR:
            demands.require_nonzero(_SINGULAR[name](operands[-1]))
        elif name == "hurwitz_zeta":
            demands.require_nonzero(operands[0] - 1)
        elif node.operator() is operator.pow:
            base, exponent = operands
            is_natural = demands.is_integer(exponent) and demands.holds(exponent >= 0)
            if not is_natural and not demands.holds(exponent > 0):
                demands.require_nonzero(base)
        for operand in operands:
            visit(operand)

    for argument in arguments_with_poles(formula):
        demands.require_regular(argument.expand())
    visit(formula)


def _with_reduced_psi(formula: Formula) -> Formula:
    """With one value in each class modulo 1 and up to the sign, and known values at fractions."""
    known: dict[object, Formula] = {}

    def image(leaf: Formula) -> Formula:
        if name_of(leaf) != "psi":
            return leaf
        n, x = (SR.zero(), *leaf.operands())[-2:]
        order, x = int(n) + 1, x.expand()
        scale, number = (-1) ** order * factorial(order - 1), rational_in(x)
        if number is None and (mirror := known.get(_class_of(-x))) is not None:
            rest = image(hurwitz(order, 1 - x) * scale) if mirror is not None else leaf
            return scale * two_sided_hurwitz(order, x) - (-1) ** order * rest
        start = known.setdefault(_class_of(x), x) if number is None else x + 1 - number.ceil()
        if abs(steps := int(x - start)) > MOST_SINGLE_RESIDUES:
            return leaf
        between = sum((start + j) ** -order for j in range(min(steps, 0), max(steps, 0)))
        value = (
            hurwitz(order, start)
            if number is None
            else hurwitz_combination(order, {QQ(start): SR.one()})
        )
        return scale * (value - (between if steps > 0 else -between))

    if not any(name_of(leaf) == "psi" for leaf in leaves_of(formula)):
        return formula
    reduced = expanded(with_leaves(formula, image))
    return shortest(reduced, formula) if formula.variables() else reduced


def _class_of(x: Formula) -> object:
    key, number = residue_class(x)
    return key, number - number.floor()


def _reflected(term: Formula) -> Formula:
    """By Euler's reflection formula, and with Legendre's duplication formula after it."""
    powers = map(whole_power, multiplicands(term))
    gammas = [
        (f.operands()[0], e) for f, e in powers if name_of(f) == "gamma" and len(f.operands()) == 1
    ]
    for (x, e), (y, f) in permutations((pair for pair in gammas if pair[0].variables()), 2):
        total, gap = rational_in((x + y).expand()), rational_in((y - x).expand())
        if total is not None and e * f > 0 and total.is_integer() and _is_first(x, y):
            rising = SR.one().mul(*(1 - x + j for j in range(int(total) - 1)))
            rising /= SR.one().mul(*(y + j for j in range(1 - int(total))))
            ratio = pi * rising / (sine(expanded(pi * x)) * gamma(x) * gamma(y))
            return _reflected(term * ratio ** (1 if e > 0 else -1))
        if gap is not None and e * f > 0 and 2 * gap == 1:
            ratio = (
                2 ** (1 - 2 * x).expand()
                * SR(pi).sqrt()
                * gamma((2 * x).expand())
                / (gamma(x) * gamma(y))
            )
            return _reflected(term * ratio ** (1 if e > 0 else -1))
        if total is not None and e > 0 > f and 2 * total in (1, 3):
            ratio = gamma(y) * gamma(1 - y) * sine(expanded(pi * y)) / pi
            return shortest(term, collected(_reflected_once(term * ratio, x, 1 - y)))
    return term


def _is_first(x: Formula, y: Formula) -> bool:
    return str(x).count("-") <= str(y).count("-")


def _reflected_once(term: Formula, x: Formula, y: Formula) -> Formula:
    x = x if rational_in((y - x).expand()) == QQ((1, 2)) else y
    double = 2 ** (1 - 2 * x).expand() * SR(pi).sqrt() * gamma((2 * x).expand())
    return term * double / (gamma(x) * gamma(x + QQ((1, 2))))


def _without_moduli(formula: Formula) -> Formula:
    """Those of real values, where the formula is even in them. A sign may be left."""
    for modulus in {key_of(m): m for m in formula.find(abs(SR.wild()))}.values():
        (inner,), size = modulus.operands(), SR.symbol("mellin_size")
        plain = formula.subs({modulus: size})
        parity = _parity(plain, size)
        if parity == 0:
            formula = plain.subs({size: inner})
            continue
        terms = []
        for term in summands(plain):
            count = sum(
                e
                for base, e in map(whole_power, multiplicands(term))
                if base.is_trivially_equal(size)
            )
            rest = term / size**count * inner ** (count - count % 2)
            choices = (size, sgn(inner) * inner) if count % 2 else (SR.one(),)
            terms.append(shortest(*((rest * c).subs({size: modulus}) for c in choices)))
        formula = SR.zero().add(*terms)
    return formula


def _parity(formula: Formula, v: Formula) -> int | None:
    if not formula.has(v) or formula.is_symbol():
        return int(bool(formula.has(v)))
    operands, name = formula.operands(), name_of(formula)
    parities = [_parity(operand, v) for operand in operands]
    if None in parities or not any(parities):
        return None if None in parities else 0
    if is_sum(formula) or is_product(formula):
        return parities.count(1) % 2 if is_product(formula) else 1 if all(parities) else None
    if formula.operator() is operator.pow or name in (
        "bessel_J",
        "bessel_I",
        "struve_H",
        "struve_L",
    ):
        n = integer_in(operands[0 if name else 1])
        return None if n is None else int(n + name.startswith("struve")) % 2
    return _PARITIES.get(name)
