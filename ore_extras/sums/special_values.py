"""
Where a sum may differ from its generic value once its parameters are integers.

Each term of the sequence is a finite sum. So it is the limit of the generic term wherever all the
factors of the summand are continuous in the parameters.
"""

from collections.abc import Collection, Iterable

from sage.all import QQ, SR, lcm

from ..constants.values import Constants
from ..expressions.affine import Form
from ..expressions.caveats import NO_CAVEATS, Caveat, Caveats, where_natural
from ..expressions.nodes import brief, names_in
from ..expressions.polyhedra import Conditions, is_empty
from ..fields.polynomials import factor_flat, terms_of
from ..protocols import Flat, FlatFraction, Formula
from ..reading.summands.gammas import matching
from ..reading.summands.products import Product
from ..reading.summands.reader import UndefinedPlace
from .space import Space


def summand_caveats(
    space: Space,
    products: Iterable[Product],
    undefined_places: Iterable[UndefinedPlace],
    conditions: Conditions,
) -> Caveats:
    caveats = NO_CAVEATS
    for p in products:
        classes: dict[FlatFraction, list[tuple[Form, Formula, int]]] = {}
        for gamma in p.gammas:
            if gamma[1].variables():
                classes.setdefault(space.domain.read(gamma[1]), []).append(gamma)
        for gammas in classes.values():
            caveats |= _gamma_caveats(gammas, p.conditions + conditions)
    for undefined in undefined_places:
        if undefined.divisor is not None and names_in(undefined.divisor) - set(space.names):
            caveats |= zero_caveats(
                space.domain.read(undefined.divisor).numerator(),
                space.names,
                undefined.scope.conditions,
                space.constants,
                f"{brief(undefined.formula)} can have a pole",
            )
    return caveats


def _gamma_caveats(gammas: list[tuple[Form, Formula, int]], conditions: Conditions) -> Caveats:
    """For gammas with one rest. A quotient of two is rational, as in ``binomial(m, k)``."""
    rest, caveats = gammas[0][1], NO_CAVEATS
    above, below = ([form for form, _, e in gammas for _ in range(sign * e)] for sign in (1, -1))
    pairs = matching(above, below, lambda a, b: is_empty([*conditions, b - a - 1]))
    above = [form for i, form in enumerate(above) if i not in pairs.values()]
    below = [form for j, form in enumerate(below) if j not in pairs]
    for i, form in enumerate(above):
        partner = below[i : i + 1]
        # A factor that is free of the indices shows its poles in the answer.
        if any(f.slopes for f in (form, *partner)):
            sums = [(-form, -rest), *((f - 1, rest) for f in partner)]
            written = str(form.formula() + rest).replace("_ ", " ").rstrip("_")
            caveats |= where_natural(sums, conditions, f"gamma({written}) can be at a pole")
    if len(below) > len(above):
        cause = f"it is written with gamma({rest}), which can be at a pole"
        caveats |= where_natural([(Form((), -1), -rest)], conditions, cause, is_mild=True)
    return caveats


def zero_caveats(
    polynomial: Flat,
    indices: Collection[str],
    conditions: Conditions,
    constants: Constants,
    cause: str,
) -> Caveats:
    """For the zeros of those factors that have both indices and parameters."""
    caveats = NO_CAVEATS
    if all(str(v) in indices for v in polynomial.variables()):
        return caveats
    for factor, _ in factor_flat(polynomial):
        variables = {str(v) for v in factor.variables()}
        formula = constants.write(factor)
        names = tuple(sorted(names_in(formula).difference(indices)))
        if not names or variables.isdisjoint(indices):
            continue
        terms = list(terms_of(factor))
        is_plain = variables.isdisjoint(constants) and all(c in QQ for _, c in terms)
        if is_plain and factor.total_degree() == 1:
            formula *= lcm([QQ(c).denominator() for _, c in terms])
            slopes = {v: formula.coefficient(SR.symbol(v)) for v in variables.intersection(indices)}
            form = Form.of(slopes)
            rest = (formula - form.formula()).expand()
            caveats |= where_natural([(form, rest), (-form, -rest)], conditions, cause)
        elif is_plain and factor.constant_coefficient() and all(QQ(c) > 0 for _, c in terms):
            # It is positive, unless a variable with an odd exponent is negative.
            own = factor.parent().variable_names()
            for v in {own[i] for exponents, _ in terms for i, e in enumerate(exponents) if e % 2}:
                negative = ~Form.variable(v)
                if not is_empty([*conditions, negative]):
                    caveats |= {Caveat(names, (negative,) if v in names else (), cause)}
        else:
            caveats |= {Caveat(names, (), cause)}
    return caveats
