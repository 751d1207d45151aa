"""The complete elliptic integrals."""

from sage import all as sage
from sage.all import SR, log, pi

from ..protocols import FormulaLike, Head
from .barnes import gauss_forms
from .behaviour import FROM_ONE, Behaviour, Far, LocalForm, at_most, exact, growth
from .record import SpecialFunction, with_barnes
from .rules import HALF, Rule, series

K, E = sage.elliptic_kc, sage.elliptic_ec


def _complete(
    function: Head, derivative: Rule, power: FormulaLike, near_one: Rule
) -> SpecialFunction:
    """It grows like ``m^power``. ``near_one`` takes ``1 - m`` and ``log(4/sqrt(1 - m))``."""
    forms = (
        exact(0, lambda m: pi / 2 * series([HALF, -power], [1], m)),
        LocalForm(1, lambda m: near_one(1 - m, log(SR(4)) - log(1 - m) / 2) + at_most(1 - m, 2)),
        growth(Far.ANY, power),
    )
    return SpecialFunction(function, derivative=derivative, behaviour=Behaviour(FROM_ONE, forms))


RECORDS = [
    _complete(
        K,
        lambda m: (E(m) - (1 - m) * K(m)) / (2 * m * (1 - m)),
        -HALF,
        lambda c, L: L + c / 4 * (L - 1),
    ),
    _complete(E, lambda m: (E(m) - K(m)) / (2 * m), HALF, lambda c, L: 1 + c / 2 * (L - HALF)),
]
RECORDS = with_barnes(
    RECORDS,
    {
        K: lambda m: [form.times(pi / 2) for form in gauss_forms(HALF, HALF, 1, m)],
        E: lambda m: [form.times(pi / 2) for form in gauss_forms(-HALF, HALF, 1, m)],
    },
)
