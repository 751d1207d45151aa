"""The expansion of each function, at each of its special points, against its values from mpmath."""

import pytest
from mpmath import mp
from numerical import compiled
from sage import all as sage
from sage.all import QQ, SR, I, assuming, exp, infinity, log, pi, sqrt

from ore_extras.functions.lookup import RECORDS, behaviour_of
from ore_extras.series.estimates import Neighbourhood
from ore_extras.series.signs import Signs, UndecidedSign
from ore_extras.series.truncated import Imprecise

n, x, t, a = SR.var("n x t a")
THIRD, INDEX = QQ(1) / 3, 3
INDICES = {1: [()], 2: [(0,), (2,), (-1,), (THIRD,), (n,)], 3: [(n, THIRD), (THIRD, THIRD)]}
INDICES[4] = [(n, THIRD, 2)]


def functions():
    for (name, arity), record in RECORDS.items():
        for indices in INDICES[arity] if record.derivative and not record.wave else []:
            is_degenerate = indices[:1] in [(0,), (-1,)] and not name.startswith(("bessel", "exp"))
            is_degenerate = is_degenerate or (name == "hermite" and indices == (THIRD,))
            if not is_degenerate and (
                not record.condition or record.condition(*map(SR, indices), x)
            ):
                yield record.function(*indices, x, hold=True)
    yield sage.hypergeometric([THIRD, 2 * THIRD], [QQ(7) / 5], x)


def test_each_function_with_a_derivative_has_a_behaviour():
    assert all(record.behaviour for record in RECORDS.values() if record.derivative)


def approaches(function):
    behaviour = behaviour_of(function)
    places = {SR(form.place) for form in behaviour.forms if isinstance(form.place, int)}
    for place in places.union(behaviour.singular_points()):
        yield from ({0: place, 1: SR(side)} for side in (1, -1, -I))
    for place in [-2, THIRD, 2, 2 * I, -I / 2] if behaviour.with_logarithms else [-2, 2]:
        yield from ({0: SR(place), 1: SR(side)} for side in (1, -I))
    # Where a Hankel function decays, mpmath loses it in the difference of two that grow.
    upwards = -I if function.operator().name() == "hankel1" else I
    yield from ({-1: SR(side)} for side in (1, -1, upwards))


def is_within_its_error(function, point, s):
    """``None`` if there is no expansion."""
    signs = Signs(n)
    try:
        parts = Neighbourhood(x, point, signs, 2).expansion(function).parts
    except (UndecidedSign, Imprecise):
        return None
    assert INDEX not in signs.exceptions
    value, errors = SR.zero(), []
    for polar, power, series in parts:
        scale = exp(sum(c * t**e for e, c in polar.items())) * t ** (-9 if power is None else power)
        value += scale * sum(c * t**e * log(t) ** j for (e, j), c in series.terms.items())
        errors += [] if series.order == infinity else [scale * t**series.order]
    values = {"n": mp.mpf(INDEX), "t": s}
    exact = compiled(function)(
        values | {"x": sum(compiled(c)({}) * s**e for e, c in point.items())}
    )
    slack = 2000 * sum(abs(compiled(e)(values)) for e in errors) + mp.mpf(10) ** -30 * abs(exact)
    return bool(abs(exact - compiled(value)(values)) <= abs(slack))


@pytest.mark.parametrize("function", list(functions()), ids=str)
def test_expansions(function):
    with mp.workdps(60):
        found = [
            (point, is_within_its_error(function, point, mp.mpf(10) ** -6))
            for point in approaches(function)
        ]
    assert [point for point, verdict in found if verdict is False] == []
    assert any(verdict for _, verdict in found)


@pytest.mark.parametrize(
    "facts, value, sign",
    [
        ([], t, None),
        ([], t**2 + exp(t), 1),
        ([], t**2 - t + 1, 1),
        ([], (t - 1) ** 2 - t**2 + 2 * t - 1, 0),
        ([], exp(pi * sqrt(SR(163))) - 640320**3 - 744, -1),
        ([], sqrt(t**2) - t, None),
        ([t > 0], t - 1, None),
        ([t > 0, t < 1], 1 - t**2, 1),
        ([t > 0, t < 1], 1 / t - 1, 1),
        ([t > 0, t < 1], sqrt(t) - 1, -1),
        ([t > 1], log(t), 1),
        ([t > 0], 2**t - 1, 1),
        ([t > 0], exp(-t) - 1, -1),
        ([t > 0], 2**t - 3, None),
        ([t > a, a > 0], t, 1),
        ([t > a, a > 0], t**2 - a**2, 1),
        ([t > a], t**2 - a**2, None),
        ([t > pi], t - 3, 1),
        ([t > 0.5], t - THIRD, 1),
        ([t > 0], (I - 2) * t, -1),
    ],
    ids=str,
)
def test_signs(facts, value, sign):
    with assuming(*facts):
        assert Signs().sign(value) == sign


def test_signs_that_set_in_late():
    signs = Signs(n)
    assert signs.sign(2 * n - 5) == 1 and signs.exceptions == {0, 1, 2}
    assert not signs.is_zero((n - 700) * (pi * n - 9 * pi) * (n - t))
    assert signs.exceptions == {0, 1, 2, 9, 700}
