"""Decides identities in one or several integer variables."""

from ..expressions.integer_parameters import integers_among
from ..expressions.nodes import as_index, variable_name
from ..objects.sequence import PRecursiveSequence
from ..objects.sums import read_sequence
from ..sequences.comparison import compare
from ..sequences.parameters import check_differ_at_integers
from .proofs import Proof
from .several_variables import prove_everywhere


def prove_identity(left: object, right: object, n: object, start: object = None) -> Proof:
    """
    Decide whether two formulas or sequences agree for all ``n >= start``.

    Other variables are generic parameters, and the outcome says so where it rests on that. An
    assumption that one is an integer is honoured or refused.

    INPUT:

    - ``left``, ``right`` -- sequences, or formulas that :func:`as_sequence` takes
    - ``n`` -- the index, or a list of several. The linear relations that are assumed between those in a
      list restrict them.
    - ``start`` -- by default 0, or the first index that both sequences have. For a list it is the least
      value of all the variables, or a list with one for each.

    OUTPUT: a :class:`Proof`, which is true or false

    ALGORITHM:

    Each side gets a proved recurrence, and both satisfy a common left multiple of the two. They are
    equal if they agree in the terms that this leaves open [PWZ1996]_.

    With several variables, a recurrence in one of them is proved on the whole region by creative
    telescoping [WZ1992]_. The hyperplanes on which it starts or is singular are identities in fewer
    variables. Where those cannot be found, the answer is an error.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, k, a, b = var("n k a b")
        sage: left = definite_sum(binomial(a, k)*binomial(b, n - k), n, (k, 0, n))
        sage: bool(prove_identity(left, binomial(a + b, n), n))
        True
        sage: left = sum(binomial(n, k)*(1 + binomial(k, 25)), k, 0, n, hold=True)
        sage: prove_identity(left, 2^n, n).counterexample()
        25
        sage: prove_identity((1 + a)^n, 1 + n*a, n)
        False: at n = 2 the left side is a^2 + 2*a + 1 and the right side is 2*a + 1.
        This is for generic a; at special values, such as integers, the identity may hold.
        sage: m = var("m")
        sage: prove_identity(sum(binomial(k, m), k, 0, n, hold=True), binomial(n + 1, m + 1), [n, m])
        True for all n >= 0, m >= 0, by induction on each variable.
        sage: prove_identity(binomial(n + m, m), 1 + n*m, [n, m]).counterexample()
        (2, 2)
    """
    if isinstance(n, list | tuple):
        return prove_everywhere(left, right, n, start)
    name = variable_name(n)
    sequences = [u for u in (left, right) if isinstance(u, PRecursiveSequence)]
    first = max((u._terms.start for u in sequences), default=0)
    first = first if start is None else as_index(start, "start")
    left, right = (read_sequence(side, name, first)._data for side in (left, right))
    left, right = left.beside(right)
    u, v, presentation, caveats = left.terms, right.terms, left.presentation, left.caveats
    found = compare(u, v, presentation, first)
    if isinstance(found, int):
        check_differ_at_integers([(u[found], v[found])], presentation)
        return Proof(name, first, None, 0, {found: (u[found], v[found])}, presentation)
    names = {name for caveat in caveats if not caveat.is_mild for name in caveat.names}
    generic, recurrence = sorted(names.difference(integers_among(names))), found.recurrence
    return Proof(
        name, first, recurrence.equation, recurrence.valid, found.given, presentation, generic
    )
