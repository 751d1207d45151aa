"""Affine forms and their polyhedra, against all the points of a box."""

import random
from itertools import product

import pytest
from sage.all import QQ, SR, sin, sqrt

from ore_extras.expressions.affine import Form, read_form, split_form
from ore_extras.expressions.polyhedra import bounds, irredundant, is_empty, points

j, k = map(Form.variable, "jk")


def test_forms_from_formulas():
    n, a = SR.var("n a")
    form, rest = split_form((3 * n + 1) / 2 + a + sqrt(2), ["n"])
    assert (form.numerator, form.denominator) == (Form.variable("n") * 3 + 1, 2)
    assert (rest - a - sqrt(2)).is_trivial_zero()
    assert read_form((n + 1) ** 2 - n**2 - a / 3) == Form.of({"n": 2, "a": QQ(-1) / 3}, 1)
    assert not any(read_form(f, ["n"]) for f in (a * n, n**2, sin(n), n + a))


def test_emptiness_is_that_of_the_integers():
    assert is_empty([j - k, k - j, j + k - 1, -j - k + 1])
    assert not is_empty([j - k, k - j, j + k - 2, -j - k + 2])


@pytest.mark.parametrize("seed", range(4))
def test_no_point_is_lost(seed):
    draw = random.Random(seed).randint
    box = [dict(zip("jk", point)) for point in product(range(-4, 5), repeat=2)]
    for _ in range(50):
        form, *cuts = (j * draw(-3, 3) + k * draw(-3, 3) + draw(-4, 4) for _ in range(4))
        conditions = [*cuts, j + 4, k + 4, -j + 4, -k + 4]
        inside = [point for point in box if all(c.at(point) >= 0 for c in cuts)]
        assert list(points(irredundant(conditions), ["j", "k"], {})) == inside
        low, high = bounds(conditions, form)
        assert all(low <= form.at(point) <= high for point in inside)
        assert not (inside and is_empty(conditions))
