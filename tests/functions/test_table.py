"""Each rule of the table, and of hypergeometric series, against numerical values."""

import pytest
from sage.all import QQ, SR, ComplexField, I, hypergeometric

from ore_extras.algebra.generators import Derivation, Shift
from ore_extras.functions.table import ROWS, SYNONYMS
from ore_extras.reading.meromorphic.reader import read_function

NUMBERS = ComplexField(200)
n, a, b, z = SR.var("n a b z")
POINT = {n: 4, a: QQ(7) / 5, b: QQ(3) / 7, z: QQ(2) / 5}
STEP = QQ(1) / 10**12


def value(formula, point=POINT):
    return NUMBERS(SR(formula).subs(point).n(200))


def close(first, second):
    return abs(first - second) < 1e-15 * (1 + abs(first))


def slope(formula, variable=z):
    ends = [value(formula, POINT | {variable: POINT[variable] + s}) for s in (STEP, -STEP)]
    return (ends[0] - ends[1]) / (2 * STEP)


def operands_of(row):
    operands = [*[n, a, b][: row.arity - 1], z]
    if row.condition:
        operands = {"polylog": [SR(3), z], "harmonic_number": [n, SR(2)], "psi": [SR(2), n]}
        return operands[row.function.name()]
    if row.function.name() in ("arcsec", "arccsc", "arccosh", "arccoth"):
        return [z + 2]
    return operands if row.derivative else [n]


@pytest.mark.parametrize("key", ROWS, ids=str)
def test_row(key):
    row = ROWS[key]
    operands = operands_of(row)

    def moved(place, steps):
        return value(row.function(*(o + steps * (i == place) for i, o in enumerate(operands))))

    assert row.derivative or row.recurrence
    if row.derivative:
        assert close(slope(row.function(*operands)), value(row.derivative(*operands)))
    if row.recurrence:
        *coefficients, right = row.recurrence(*operands)
        left = sum(value(c) * moved(row.index, i) for i, c in enumerate(coefficients))
        assert close(left, value(right))
    for place, (up, down) in row.steps.items():
        assert close(moved(place, 1), value(up(*operands)))
        assert close(moved(place, -1), value(down(*operands)))
    if row.logarithm:
        unit, rule = row.logarithm
        for point in (POINT[z], -3, QQ(1) / 3 - 2 * I, I - 2):
            exponent = value(unit * row.function(z), {z: NUMBERS(point)})
            assert close(exponent.exp(), value(rule(z), {z: NUMBERS(point)}))
    reading = read_function(row.function(*operands), [Shift.named("n"), Derivation.named("z")])
    assert close(value(reading.write(reading.vector)), value(row.function(*operands)))


@pytest.mark.parametrize("name", SYNONYMS)
def test_synonym(name):
    function, rule = SYNONYMS[name]
    operands = [b, a, n][-rule.__code__.co_argcount :]
    assert close(value(function(*operands)), value(rule(*operands)))


@pytest.mark.parametrize(
    "upper, lower",
    [([n + a, b], [a]), ([a - n], [b + 2 * n]), ([], [n + 1]), ([n, 1], [n + 1]),
     ([a - n, 1, b], [b - n, n + 2]), ([a], [])],
    ids=str,
)  # fmt: skip
def test_contiguous_series(upper, lower):
    formula = hypergeometric(upper, lower, z**2)
    reading = read_function(formula, [Shift.named("n"), Derivation.named("z")])
    shift, derivation = reading.generators
    shifted = reading.write(reading.module.apply(shift, reading.vector))
    assert close(value(formula, POINT | {n: 5}), value(shifted))
    assert close(
        slope(formula), value(reading.write(reading.module.apply(derivation, reading.vector)))
    )
