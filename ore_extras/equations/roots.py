"""Integer roots of large polynomials, without factoring them."""

from typing import Any

from sage.all import QQ, ZZ, pari

from .fields import integer_roots as roots_by_factoring


def integer_roots(polynomial: Any) -> list[int]:
    """As in ``fields``. All roots are told apart modulo a prime above twice Fujiwara's bound."""
    if polynomial.degree() < 8 or polynomial.base_ring() is not QQ:
        return roots_by_factoring(polynomial)
    integral = polynomial.numerator()
    *lower, leading = coefficients = (integral // integral.content()).list()
    sizes = [(c.nbits() - leading.nbits()) // i for i, c in enumerate(reversed(lower), 1) if c]
    prime = (ZZ(2) ** (max([0, *sizes]) + 4)).next_probable_prime()
    if prime.nbits() > 64:
        return roots_by_factoring(polynomial)
    residues = pari(coefficients).Polrev().polrootsmod(prime).centerlift()
    return sorted(root for root in map(int, residues) if not integral(ZZ(root)))
