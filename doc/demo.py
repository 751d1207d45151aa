"""Some real problems, each with its time. ``make demo`` runs this."""

import random
import time

from sage.all import QQ, SR, bessel_I, bessel_J, bessel_K, bessel_Y, binomial

from ore_extras import (
    OreAlgebra,
    definite_sum,
    diagonal,
    solve_recurrence,
    telescope_integral,
    telescope_sum,
)


def show(title, solve):
    began = time.perf_counter()
    answer = solve()
    print(f"{title}\n    {answer}\n    [{time.perf_counter() - began:.3f} s]\n")


n = QQ["n"].gen()
Sn = OreAlgebra(n.parent(), "Sn").gen()
putnam = Sn**3 - (n + 7) * Sn**2 + 4 * (n + 3) * Sn - 4 * (n + 1)
apery = (n + 2) ** 3 * Sn**2 - (2 * n + 3) * (17 * n**2 + 51 * n + 39) * Sn + (n + 1) ** 3
rising = n * Sn - (n + 1000)

show(f"Hypergeometric solutions of Putnam's {putnam}", putnam.solve_hypergeometric)
show("Its solution 2, 3, 6, 14, 40, ...", lambda: solve_recurrence(putnam, [2, 3, 6]).closed_form())
show("Hypergeometric solutions of Apéry's recurrence: provably none", apery.solve_hypergeometric)
show(
    f"The degree of the polynomial solution of {rising}",
    lambda: rising.solve_polynomial().basis()[0].degree(),
)

n, k, t, x, y, z = SR.var("n k t x y z")
rook = 1 / x / (1 - x / (1 - x) - (t / x) / (1 - t / x))
generator = random.Random(6)
top, bottom = (
    sum(generator.randint(-99, 99) * t**i * x**j for i in range(7) for j in range(7)) for _ in "ab"
)
bessels = x * bessel_J(1, t * x) * bessel_I(1, t * x) * bessel_Y(0, x) * bessel_K(0, x)

show("The integral for rook paths in the plane", lambda: telescope_integral("Dt", rook, x))
show("A dense integrand of bidegree (6, 6)", lambda: telescope_integral("Dt", top / bottom, x))
show(f"The integral of {bessels}", lambda: telescope_integral("Dt", bessels, x))
show("The sum of binomial(n, k)^20", lambda: telescope_sum("Sn", binomial(n, k) ** 20, k))
show(
    "Rook paths in space, as a diagonal",
    lambda: diagonal(1 / (1 - x / (1 - x) - y / (1 - y) - z / (1 - z))).operator(),
)
show(
    "Dixon's sum of (-1)^k*binomial(2*n, n + k)^3",
    lambda: definite_sum((-1) ** k * binomial(2 * n, n + k) ** 3, n, (k, -n, n)).closed_form(),
)
