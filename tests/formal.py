"""Substitutes formal solutions into their equations exactly, without the engine's transformations."""

from collections import defaultdict

from sage.all import QQ, PolynomialRing, PowerSeriesRing, infinity

from ore_extras.algebra.generators import Derivation, Shift, look_up


def _differential_image(equation, point, y, terms, _):
    """The image of the prefactor times ``{(j, k): c}``, with ``j`` counted from the exponent."""
    image = defaultdict(int)
    for c in map(y.field.include_polynomial, equation.coefficients):
        local = c if point is infinity else c(c.parent().gen() + y.field.include(point))
        for i, a in enumerate(local.list()):
            for (j, k), b in terms.items():
                image[j + (-i if point is infinity else i), k] += a * b
        derived, (step, sign) = defaultdict(int), (1, -1) if point is infinity else (-1, 1)
        for (j, k), b in terms.items():
            derived[j + step, k] += sign * b * (y.exponent + j)
            if k:
                derived[j + step, k - 1] += sign * b * k
            for s, a in y.prefactor.exponential:
                derived[j + step - s, k] -= sign * b * a * s
        terms = derived
    return [j for (j, _), c in image.items() if c]


def _recurrence_image(equation, _, y, terms, order):
    q, field, power = y.ramification, y.field.field, y.prefactor.gamma_power
    size = q * (order + equation.order + 3)
    series = PowerSeriesRing(field, "s", default_prec=size)
    s, log = series.gen(), PolynomialRing(series, "log").gen()

    def exp(small):
        total = term = series.one()
        for k in range(1, size):
            total += (term := (term * small * QQ((1, k))).add_bigoh(size))
        return total.add_bigoh(size)

    def log_of(i):
        return series({q * k: -(QQ(-i) ** k) / k for k in range(1, size)}, size + q)

    first, total = min(j for j, _ in terms), log.parent().zero()
    top = max(c.degree() + i * power for i, c in enumerate(equation.coefficients) if c)
    for i, c in enumerate(map(y.field.include_polynomial, equation.coefficients)):
        if c:
            exponent = sum(map(log_of, range(i)), series.zero()) * power
            exponent -= log_of(i) * (y.exponent + first)
            for d, a in y.prefactor.exponential:
                exponent += (exp(log_of(i) * d) - 1).shift(-int(q * d)) * a
            step, moved = s * exp(log_of(i) * QQ((-1, q))), log - log_of(i)
            parts = (b * step ** int(q * (j - first)) * moved**k for (j, k), b in terms.items())
            own = series(c.list()[::-1]).V(q).shift(int(q * (top - c.degree() - i * power)))
            total += sum(parts) * (own * exp(exponent) * y.prefactor.base**i)
    valuation = min((c.valuation() for c in total.list()), default=size)
    return [first + QQ((min(valuation, size - q), q))]


def assert_solves(equation, point, y, order):
    """The terms cancel up to the first place at which a wrong later term would show."""
    image = look_up(equation.generator, {Derivation: _differential_image, Shift: _recurrence_image})
    q, one = y.ramification, y.field.field.one()
    assert len(y.terms) > q * order
    rows = enumerate(y.terms[: q * order + 1])
    terms = {(QQ((j, q)), k): c for j, row in rows for k, c in enumerate(row) if c}
    offset = min(image(equation, point, y, {(QQ((1, 101)), 0): one}, order)) - QQ((1, 101))
    assert min(image(equation, point, y, terms, order), default=infinity) > offset + order
