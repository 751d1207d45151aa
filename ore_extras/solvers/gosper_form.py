"""The Gosper–Petkovšek form of a rational function, from its factors."""

from typing import Any

from ..algebra.local import shift_classes
from ..fields.fraction_free import fraction_free_ring
from ..fields.sizes import check_product
from ..limits import check_limit
from ..protocols import Constant, Nested, NestedFraction


def normal_form(ratio: NestedFraction) -> tuple[Constant, Nested, Nested, Nested]:
    """``(Z, A, B, C)``, in ``K`` and ``K[v]``, for a nonzero element of ``K(v)``."""
    numerator, denominator = ratio.numerator(), ratio.denominator()
    form = fraction_free_ring(numerator.parent())
    a, b = [], []
    c: list[Any] = []
    for q, (zeros, poles) in shift_classes(form, form.lift([numerator, denominator])[0]):
        # Each pole is matched with the nearest zero on its left that is still free.
        waiting: list[int] = []
        for k in sorted({*zeros, *poles}):
            waiting += [k] * zeros.get(k, 0)
            for _ in range(poles.get(k, 0)):
                if not waiting:
                    b.append(form.shift(q, -k))
                    continue
                start = waiting.pop()
                check_limit("dispersion", k - start, "the distance between a zero and a pole")
                check_limit("degree", len(c) + k - start, "the degree of the polynomial C")
                c += [form.shift(q, -j) for j in range(start + 1, k + 1)]
        a += [form.shift(q, -k) for k in waiting]
    check_product(((p, 1) for p in c), "the polynomial C")
    first, second, third = (form.lower(form.product(part)).monic() for part in (a, b, c))
    return numerator.leading_coefficient() / denominator.leading_coefficient(), first, second, third
