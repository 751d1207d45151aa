"""The errors of the package. Each is also one of Python's own."""


class OreExtrasError(Exception):
    """
    The base of every error that the package raises.

    EXAMPLES::

        sage: from ore_extras import *
        sage: issubclass(LimitError, OreExtrasError)
        True
    """


class InputError(OreExtrasError, ValueError):
    """
    An argument has a value that makes no sense for the call.

    EXAMPLES::

        sage: from ore_extras import *
        sage: R.<n> = QQ[]; A.<Sn> = OreAlgebra(R)
        sage: A.zero().solve_polynomial()
        Traceback (most recent call last):
        ...
        InputError: the operator is zero...
    """


class DivergenceError(InputError):
    """
    A sum or an integral is proved to diverge.

    EXAMPLES::

        sage: from ore_extras import *
        sage: k = var("k")
        sage: evaluate_sum(1/k, (k, 1, oo))
        Traceback (most recent call last):
        ...
        DivergenceError: the sum over k diverges
    """


class InputTypeError(OreExtrasError, TypeError):
    """
    An argument is the wrong kind of object.

    EXAMPLES::

        sage: from ore_extras import *
        sage: solve_polynomial("Sn - 1")
        Traceback (most recent call last):
        ...
        InputTypeError: expected a recurrence or differential operator...
    """


class PoleError(OreExtrasError, ZeroDivisionError):
    """
    A value is needed at a place where it is infinite or undefined.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, t = var("x t")
        sage: telescope_integral("Dt", t/((x + 1)^2 - x^2 - 2*x - 1), x)
        Traceback (most recent call last):
        ...
        PoleError: ...
    """


class UnsupportedError(OreExtrasError, NotImplementedError):
    """
    The input makes sense, but lies outside what the package can treat.

    EXAMPLES::

        sage: from ore_extras import *
        sage: x, t = var("x t")
        sage: telescope_integral("Dt", tan(t*x), x)
        Traceback (most recent call last):
        ...
        UnsupportedError: tan(t*x) ...
    """


class LimitError(OreExtrasError, ValueError):
    """
    The package gave up at one of its ``limits``. This says nothing about the answer.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, k = var("n k")
        sage: telescope_sum("Sn", binomial(n, k)^(10^6), k)
        Traceback (most recent call last):
        ...
        LimitError: ...limits.exponent...
    """


class NoTelescoperError(OreExtrasError, ValueError):
    """
    The summand provably has no telescoper.

    EXAMPLES::

        sage: from ore_extras import *
        sage: n, k = var("n k")
        sage: telescope_sum("Sn", 1/(n^2 + k^2), k)
        Traceback (most recent call last):
        ...
        NoTelescoperError: no telescoper exists...
    """
