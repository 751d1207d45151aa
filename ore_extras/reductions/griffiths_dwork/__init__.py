"""
The Griffiths-Dwork reduction of multiple rational integrals, with the extension of [Lai2016]_.

The reduction is carried out on the torus, and keeps the factors of the denominator apart. A point
``(k, a)`` with every ``k[j] >= 1`` stands for the fraction

    [k, a] = x^a * product of (k[j] - 1)! / q[j]^k[j],

which is integrated against ``dx/x``. Each term ``c * x^m`` of ``q[j]`` gives a *generator*
``g = (e[j], m)``. For every point ``p`` and linear form ``l``, the *relation*

    l(p) * [p] - sum of l(g) * c * [p + g]

is ``sum of l[i] * x[i] * d/dx[i] [p]``, and so is exact. The *level* of a point is ``sum(k)``.

Relations are eliminated level by level, within the cone that the generators span. Where the
hypersurface is singular, some combinations lose their top level: these are Lairez's extra relations,
and each further level deepens them by one. The fractions with a bounded pole at infinity have a
finite-dimensional cohomology, so at some level the derivatives of the integrand close up.
"""
