"""Times all four generations of creative telescoping on the same growing problems."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sage.all import binomial, legendre_P, prod

from ore_extras import options, telescope_integral, telescope_sum

from .families import bessel_product, dense_fraction, k, n, t, x
from .measuring import measure

GENERATIONS = {
    "celine": "1G",
    "takayama": "1G",
    "chyzak": "2G",
    "apagodu_zeilberger": "3G",
    "reduction": "4G",
}


class Growing(NamedTuple):
    title: str
    sizes: tuple[int, ...]
    call: Callable[..., Any]
    name: str
    function: Callable[[int], Any]
    variable: Any


def legendre_product(count: int) -> Any:
    return t**k * prod(legendre_P(k, 2 + j) for j in range(count))


FAMILIES = {
    "powers": Growing(
        "Sum of binomial(n,k)^p, by p",
        (4, 8, 12, 16),
        telescope_sum,
        "Sn",
        lambda p: binomial(n, k) ** p,
        k,
    ),
    "dense": Growing(
        "Dense rational integral, by bidegree",
        (2, 4, 6, 8),
        telescope_integral,
        "Dt",
        dense_fraction,
        x,
    ),
    "bessel": Growing(
        "Integral of Bessel functions, by factors",
        (2, 3, 4),
        telescope_integral,
        "Dt",
        bessel_product,
        x,
    ),
    "legendre": Growing(
        "Generating function of Legendre polynomials, by factors",
        (2, 3),
        telescope_sum,
        "Dt",
        legendre_product,
        k,
    ),
}


def prepared(family: Growing, algorithm: str, size: int) -> Callable[[], Any]:
    f = family.function(size)
    return lambda: family.call(family.name, f, family.variable, algorithm).telescoper()


def run_family(family: Growing, arguments: Any) -> None:
    """An algorithm drops out at the first size that it does not finish."""
    print(family.title)
    for algorithm, generation in GENERATIONS.items():
        for size in arguments.sizes or family.sizes:
            contestant = partial(prepared, family, algorithm)
            seconds, _, answer = measure(
                contestant, 1, size, arguments.seconds, arguments.gigabytes
            )
            time = f"{seconds:.3g} s" if seconds else ""
            print(f"    {generation} {algorithm:18} | {size:2} | {time:>9} | {answer}", flush=True)
            if not seconds:
                break


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.generations", description=__doc__)
    parser.add_argument("families", nargs="*", help=f"of {', '.join(FAMILIES)}; by default all")
    parser.add_argument("--sizes", type=int, nargs="+", help="in place of each family's own")
    parser.add_argument("--seconds", type=float, default=1, help="the limit for one run")
    parser.add_argument("--gigabytes", type=float, default=8, help="the limit for one process")
    parser.add_argument("--workers", type=int, default=1, help="the processes of one run")
    arguments = parser.parse_args()
    if unknown := set(arguments.families) - set(FAMILIES):
        parser.error(f"no such family: {', '.join(sorted(unknown))}")
    options.workers, options.progress = arguments.workers, False
    for name in arguments.families or FAMILIES:
        run_family(FAMILIES[name], arguments)


if __name__ == "__main__":
    main()
