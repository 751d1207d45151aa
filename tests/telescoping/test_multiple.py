"""Multiple integrals: known operators, and certificates checked by Sage's own arithmetic."""

import pickle
import random

import pytest
from sage.all import QQ, SR, PolynomialRing, pi, prod, sqrt

from ore_extras import InputError, UnsupportedError, telescope_integral

x, y, z, t, a = SR.var("x y z t a")


def check_certificate(f, variables, result):
    """At a point, since Sage is slow to add large fractions."""
    f, point = SR(f), {v: QQ(17 + 12 * i) / 101 for i, v in enumerate((x, y, z, t, a))}
    rest = -sum(A.diff(SR(v)) for A, v in zip(result.certificate(), variables, strict=True))
    for coefficient in result.telescoper().list():
        rest, f = rest + SR(str(coefficient)) * f, f.diff(t)
    assert rest.subs(point).expand().is_trivial_zero()


@pytest.mark.parametrize(
    "f, variables, coefficients",
    [
        (1 / (x - x**2 - t), [x], "[2, 4*t - 1]"),
        (1 / (x**3 + y**3 + 1 - 3 * t * x * y), [x, y], "[t, 3*t^2, t^3 - 1]"),
        (1 / (x**4 + y**4 + z**4 + 1 + 4 * t * x * y * z), [x, y, z], "[t, 7*t^2, 6*t^3, t^4 - 1]"),
        (1 / (1 - (1 - t**2 * x**2) / ((1 - x**2) * y**2)), [x, y], "[-t, t^2 - 1, t^3 - t]"),
        (1 / (x * y * (1 - t)), [x, y], "[1, t - 1]"),
        (1 / (x - t), [x, y], "[1]"),
        (x * y * t + 1, [x, y], "[1]"),
        (0, [x, y], "[1]"),
    ],
)
def test_known_telescopers(f, variables, coefficients):
    result = telescope_integral("Dt", f, variables)
    assert str(result.telescoper().list()) == coefficients
    assert result.verify()
    check_certificate(f, variables, result)


def test_certificates_bring_no_new_poles():
    """This is the derivative of a fraction with a pole at x = 0, yet it has the period 1/sqrt(t)."""
    result = telescope_integral("Dt", 1 / (x * y + z**2 - t) ** 2, [x, y, z])
    assert str(result.telescoper().list()) == "[1, 2*t]"
    assert all(A.subs(x=0, y=0, z=0, t=1) in QQ for A in result.certificate())


@pytest.mark.parametrize("seed", range(40))
def test_random_integrands(seed):
    generator = random.Random(seed)
    ring = PolynomialRing(QQ, [*"xyz"[: generator.choice([1, 2, 2, 3])], "t"])
    *variables, s = ring.gens()

    def polynomial(size, degree):
        terms = [generator.choice([1, -1, 2, s, 1 + s]) for _ in range(size)]
        terms = [
            c * prod(generator.choices(variables, k=generator.randint(0, degree))) for c in terms
        ]
        return ring(sum(terms)) or ring.one()

    denominators = [
        polynomial(4, 3),
        polynomial(3, 2) * polynomial(2, 2) ** 2,
        polynomial(2, 1) ** 2 + polynomial(2, 1) ** 3 + s * variables[0],
        polynomial(2, 2) * polynomial(2, 2) * polynomial(3, 1),
    ]
    f = polynomial(2, 3) / denominators[seed % 4]
    result = telescope_integral("Dt", f, variables)
    assert result.verify()
    check_certificate(f, variables, result)


@pytest.mark.parametrize("seed", range(20))
def test_one_variable_gives_the_least_order(seed):
    generator = random.Random(seed)

    def polynomial():
        degrees = generator.sample(range(5), generator.randint(1, 3))
        return sum(generator.choice([1, -2, t, 1 + t]) * x**d for d in degrees)

    f = polynomial() / (polynomial() * polynomial() ** 2) + (1 / polynomial()).diff(x)
    listed, single = (telescope_integral("Dt", f, v).telescoper() for v in ([x], x))
    assert listed == single


@pytest.mark.parametrize("constant", [t, a * t, sqrt(2) * t, pi * t])
def test_right_hand_side_for_one_variable(constant):
    result = telescope_integral("Dt", 1 / (1 + constant * x**2), [x])
    assert str(result.telescoper().list()) == "[1, 2*t]"
    assert bool(result.right_hand_side(0, 1) == 1 / (1 + constant))


@pytest.mark.parametrize("constant", [a, sqrt(2), pi, 1 / (a + t)])
def test_constants_and_storing(constant):
    f = 1 / (x * y * (1 - x - y) - t + constant * x**2 * y**2)
    result = pickle.loads(pickle.dumps(telescope_integral("Dt", f, (x, "y"))))
    assert 0 < result.telescoper().order() <= 3
    assert result.verify()
    if constant is a:
        check_certificate(f, [x, y], result)


def test_bad_input():
    for f, variables, text in [
        (1 / (x + t), [x, t], "both"),
        (1 / (x + t), [x, x], "twice"),
        (1 / (x + t), [], "empty"),
    ]:
        with pytest.raises(InputError, match=text):
            telescope_integral("Dt", f, variables)
    with pytest.raises(UnsupportedError, match="infinite rank"):
        telescope_integral("St", 1 / (x + y + t), [x, y])
    with pytest.raises(UnsupportedError, match="single integral"):
        telescope_integral("Dt", 1 / (x + y + t), [x, y]).right_hand_side(0, 1)
