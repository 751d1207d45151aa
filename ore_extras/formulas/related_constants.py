"""
Relations between the constants that act as parameters.

Those that follow from Euler's and Gauss's formulas are used up by rewriting. What is then left of
exponentials, logarithms, powers and gamma values counts as independent, as the conjectures of Schanuel
and Rohrlich have it. Any other constant is *doubtful*.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from sage.all import QQ, SR, ZZ, I, exp, gamma, gcd, pi, prod, sin
from sage.symbolic.function import SymbolicFunction

from .constants import Atom, linear_parts
from .structure import as_power, is_product, is_sum, name_of, names_in, rational_in

# In terms of p = exp(z) and q = exp(-z); for the circular functions, z is I times the argument.
_CIRCULAR = {
    "sin": lambda p, q: (p - q) / (2 * I),
    "cos": lambda p, q: (p + q) / 2,
    "tan": lambda p, q: (p - q) / (p + q) / I,
    "cot": lambda p, q: (p + q) / (p - q) * I,
    "sec": lambda p, q: 2 / (p + q),
    "csc": lambda p, q: 2 * I / (p - q),
}
_IN_EXPONENTIALS = _CIRCULAR | {
    "sinh": lambda p, q: (p - q) / 2,
    "cosh": lambda p, q: (p + q) / 2,
    "tanh": lambda p, q: (p - q) / (p + q),
    "coth": lambda p, q: (p + q) / (p - q),
    "sech": lambda p, q: 2 / (p + q),
    "csch": lambda p, q: 2 / (p - q),
}
_IN_GAMMAS = {
    "binomial": lambda p, q: gamma(p + 1) / (gamma(q + 1) * gamma(p - q + 1)),
    "beta": lambda p, q: gamma(p) * gamma(q) / gamma(p + q),
}


def rewritings(atoms: Collection[Atom]) -> dict[Atom, Any]:
    """Other formulas for those atoms that are related to others."""
    return _exponentials(atoms) | _gamma_quotients(atoms) | _gammas(atoms) if len(atoms) > 1 else {}


def _exponentials(atoms: Collection[Atom]) -> dict[Atom, Any]:
    exponents = {}
    for atom in atoms:
        name = name_of(atom.base)
        if name == "exp" or rational_in(atom.base) == -1:
            exponents[atom] = atom.exponent * (atom.base.operands()[0] if name else I * pi)
        elif name in _IN_EXPONENTIALS and atom.is_plain:
            exponents[atom] = atom.base.operands()[0] * (I if name in _CIRCULAR else 1)
    parts = {atom: dict(linear_parts(z)).keys() - {"I*pi"} for atom, z in exponents.items()}
    counts, found = Counter(text for texts in parts.values() for text in texts), {}
    for atom, z in exponents.items():
        name = name_of(atom.base)
        if name != "exp" and any(counts[text] > 1 for text in parts[atom]):
            p, q = exp(z, hold=True), exp(-z, hold=True)
            found[atom] = _IN_EXPONENTIALS[name](p, q) if name else p
    return found


def _gamma_quotients(atoms: Collection[Atom]) -> dict[Atom, Any]:
    kin = [atom for atom in atoms if atom.is_plain and name_of(atom.base) in ("gamma", *_IN_GAMMAS)]
    return {
        atom: _IN_GAMMAS[name_of(atom.base)](*atom.base.operands())
        for atom in kin
        if len(kin) > 1 and name_of(atom.base) != "gamma"
    }


def _gammas(atoms: Collection[Atom]) -> dict[Atom, Any]:
    """Arguments that are multiples of one another, up to a rational, get the same slope."""
    lines, rationals, found = defaultdict(list), {}, {}
    for atom in atoms:
        if atom.is_plain and name_of(atom.base) == "gamma" and len(atom.base.operands()) == 1:
            z = atom.base.operands()[0]
            if parts := sorted((text, c) for text, (c, _) in linear_parts(z) if text != "1"):
                slope = parts[0][1]
                lines[tuple((text, c / slope) for text, c in parts)].append((atom, z, slope))
            else:
                rationals[QQ(z)] = atom
    for z, atom in rationals.items():
        if 1 - z in rationals and 2 * z > 1:
            found[atom] = pi / (sin(pi * z) * gamma(1 - z))
    for line in lines.values():
        slopes = [slope for _, _, slope in line]
        for atom, z, slope in line:
            if slope < 0 < max(slopes):
                found[atom] = pi / (sin((pi * z).expand()) * gamma(1 - z))
            elif 1 < (size := ZZ(abs(slope) / gcd(slopes))) <= 100:
                scale = (2 * pi) ** ((1 - size) / 2) * size ** (z - QQ((1, 2)))
                found[atom] = scale * prod(gamma((z + j) / size) for j in range(size))
    return found


def _is_polynomial(formula: Any) -> bool:
    """In the variables, pi and I; a variable may also divide."""
    if is_sum(formula) or is_product(formula):
        return all(map(_is_polynomial, formula.operands()))
    if formula.operator() is None:
        return True
    power = None if formula.operator() is exp else as_power(formula)
    return bool(power and power[0].operator() is None and rational_in(power[1]) in ZZ)


def _is_free(constant: Any) -> bool:
    name, operands = name_of(constant), constant.operands()
    if constant.operator() is None or isinstance(constant.operator(), SymbolicFunction):
        return True
    if name in ("exp", *_IN_EXPONENTIALS) or (
        name in ("gamma", *_IN_GAMMAS) and names_in(constant)
    ):
        return all(map(_is_polynomial, operands)) and (name != "gamma" or len(operands) == 1)
    if name == "log":
        return _is_prime(operands[0])
    if power := as_power(constant):
        if rational_in(power[1]) is not None:
            return _is_free(power[0]) and name_of(power[0]) not in _IN_EXPONENTIALS
        return (_is_prime(power[0]) or rational_in(power[0]) == -1) and _is_polynomial(power[1])
    return False


def _is_prime(formula: Any) -> bool:
    """A prime number, a variable or a named constant."""
    if not formula.is_numeric():
        return formula.operator() is None
    return rational_in(formula) in ZZ and ZZ(formula).is_prime()


def doubtful(polynomials: Iterable[Any], meanings: dict[str, Any]) -> list[Any]:
    """The constants in these flat polynomials that may be related in a way that is not known."""
    if all(map(_is_free, meanings.values())):
        return []
    names = sorted({str(v) for p in polynomials for v in p.variables()})
    values = {name: meanings.get(name, SR.symbol(name)) for name in names}
    found: dict[str, Any] = {}
    for name in (name for name in names if not _is_free(values[name])):
        own, power = names_in(values[name]), as_power(values[name])
        is_root = power is not None and rational_in(power[1]) is not None
        for other, value in values.items():
            meets = own & names_in(value) or not (own or names_in(value))
            if other != name and meets and (is_root or other in meanings):
                found |= {name: values[name], other: value}
    return list(found.values())
