# Included by each module that computes with residues: chooses its path, and checks its arithmetic.

cdef extern from "arithmetic.h" nogil:
    int chosen_path
    int best_path()
    void sample_products(double *, double, double, double, double)


def _paths():
    """The names of the paths that this processor has, the fastest last."""
    return ["integer", "fma", "avx512"][: best_path() + 1]


def _use_path(name):
    """Compute on this path from now on, if its products are right."""
    global chosen_path
    cdef double products[2]
    chosen_path = _paths().index(name)
    prime, a, b, c = 1125899906842597, 1038495716203841, -987654321987653, 765432198765431
    sample_products(products, a, b, c, prime)
    if not all([abs(x) < prime and (x - (a * b + c) % prime) % prime == 0 for x in products]):
        raise ImportError(
            f"{__name__} multiplies wrongly modulo a prime, so its answers would be wrong. "
            "Build ore_extras again, with a compiler that keeps to IEEE arithmetic (no fast math)."
        )


_use_path(_paths()[best_path()])
