"""The values that assumptions allow an integer parameter."""

from sage.all import SR, assume, forget

from ore_extras.expressions.integer_parameters import sample_values

m = SR.var("m")


def test_bounds_may_be_floats():
    try:
        assume(m, "integer")
        assume(m > 1.5, m < 4.5)
        values = {int(point[m]) for point in sample_values(["m"])}
    finally:
        forget()
    assert values == {2, 3, 4}
