"""Each recorded Mellin transform, against mpmath and against the differential equation."""

import pytest
from mpmath import mp
from numerical import compiled
from sage.all import QQ, SR

from ore_extras import annihilator
from ore_extras.functions.lookup import RECORDS, record_of

x, z = SR.var("x z")
INDICES = [SR(QQ(c)) for c in ("2/7", "3/5", "4/11")]


def forms():
    """Each function at the argument for which the root of a form is ``x``, and that form."""
    for (name, arity), record in RECORDS.items():
        indices = [SR(3)] if name == "polylog" else INDICES[: arity - 1]
        samples = [indices]
        if name == "hypergeometric":
            samples = [[INDICES[:p], INDICES[2:]] for p in (0, 1, 2)]
        for sample in samples if record.barnes else ():
            *operands, _ = record.function(*sample, z, hold=True).operands()
            for i, form in enumerate(record.barnes(*operands, z)):
                start, slope = (form.root.subs({z: 1}) - form.root.diff(z), form.root.diff(z))
                argument = 1 / x if slope.has(z) else (x - start) / slope
                f = record.function(*sample, argument, hold=True)
                assert record_of(f) is record
                yield pytest.param(f, form, id=f"{name}-{len(str(sample))}-{i}")


def number(value):
    return compiled(value)({"pi": mp.pi})


def offsets(form, slope, sign):
    return [number(c) for c, own, n in form.gammas if own == slope for _ in range(sign * n)]


def constant(form):
    return number(form.factor) * mp.gammaprod(offsets(form, 0, 1), offsets(form, 0, -1))


@pytest.mark.parametrize(("f", "form"), list(forms()))
def test_value(f, form):
    upper = [[1 - c for c in offsets(form, -1, 1)], offsets(form, 1, -1)]
    lower = [offsets(form, 1, 1), [1 - c for c in offsets(form, -1, -1)]]
    with mp.workdps(20):
        for root in (mp.mpf(3) / 8, mp.mpf(-3) / 8)[: 1 + form.is_series]:
            found = mp.meijerg(upper, lower, number(form.scale) * root**form.degree)
            found *= constant(form) * mp.power(root, number(form.power))
            assert abs(found - compiled(f)({"x": root})) < 1e-15


@pytest.mark.parametrize(("f", "form"), list(forms()))
def test_recurrence(f, form):
    def transform(s):
        u = (s + number(form.power)) / form.degree
        gammas = (mp.gamma(number(c) + slope * u) ** n for c, slope, n in form.gammas)
        return mp.power(number(form.scale), -u) * mp.fprod(gammas)

    s = mp.mpf(5) / 13
    terms = [
        number(c) * (-1) ** i * mp.ff(s + int(j) - 1, i) * transform(s + int(j) - i)
        for i, p in enumerate(annihilator(f, "Dx").list())
        for c, j in SR(str(p)).expand().coefficients(x)
    ]
    assert abs(sum(terms)) < 1e-10 * max(map(abs, terms))
