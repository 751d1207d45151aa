"""The table of even and odd functions, against their values."""

import pytest
from sage import all as sage
from sage.all import CC, SR

from ore_extras.functions import parities

z = SR.var("z")
INDEXED = [*parities._OFFSETS, *(n for n in parities._POLYNOMIALS if n != "gegenbauer")]
CASES = [(name, ()) for name in parities._PARITIES if name not in ("sgn", "abs")]
CASES += [(name, (n,)) for name in INDEXED for n in (2, 3)]


@pytest.mark.parametrize(("name", "indices"), CASES)
def test_parity(name, indices):
    function, point = getattr(sage, name), CC(0.3, 0.4)
    parity = parities.function_parity(function(*indices, z, hold=True))
    values = [CC(function(*indices, sign * point)) for sign in (1, -1)]
    assert abs(values[0] - (-1) ** parity * values[1]) < 1e-10
