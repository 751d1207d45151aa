# cython: boundscheck=False, wraparound=False, cdivision=True, infer_types=True
"""The inner loop of continuation: it unrolls a recurrence on integers, and sums its terms."""

from array import array

from ...modular.interrupts import check_interrupt

include "gmp.pxi"

# Products of limbs between two looks at Ctrl-C.
cdef double CHUNK = 2e7


cdef class SummingRecurrence:
    """
    ``q(n) * u[n][target] = sum(p(n - lag) * u[n - lag][source])``, on ``width`` integers.

    The sum is over the ``entries``, each of which is ``(lag, target, source, p)``. The polynomials
    are lists of their coefficients in the falling factorials.

    A *window* lists the last ``lags`` vectors in a row, the oldest first. Its *sums* list those of
    ``binomial(n, k) * u[n]`` over the new terms, for each ``k`` below a ``count``.
    """

    cdef readonly long lags, width
    cdef long size, stride
    cdef long[::1] lag, target, source, degree
    cdef Integers coefficients

    def __init__(self, denominator, entries, long lags, long width):
        rows = [(0, 0, 0, denominator), *entries]
        self.lags, self.width, self.size = lags, width, len(rows)
        self.lag = array("l", [row[0] for row in rows])
        self.target = array("l", [row[1] for row in rows])
        self.source = array("l", [row[2] for row in rows])
        self.degree = array("l", [len(row[3]) - 1 for row in rows])
        self.stride = max([len(row[3]) for row in rows])
        self.coefficients = Integers(self.size * self.stride)
        cdef long e, i
        for e in range(self.size):
            if self.degree[e] < 0 or (e and not 0 < self.lag[e] <= lags):
                raise ValueError("a polynomial is empty, or its lag is out of range")
            if not (0 <= self.target[e] < width and 0 <= self.source[e] < width):
                raise ValueError("a coordinate is out of range")
            for i in range(self.degree[e] + 1):
                put(self.coefficients.at + e * self.stride + i, rows[e][3][i])

    def rounded(self, windows, long first, long count):
        """
        Unroll from the index ``first``, rounding towards zero, until all windows are zero.

        The caller knows that this happens. The result is that index, and the sums of each window.
        """
        cdef Integers terms = self._terms(len(windows))
        cdef long c, i
        for c in range(len(windows)):
            for i in range(self.lags * self.width):
                put(self._term(terms, c, i // self.width) + i % self.width, windows[c][i])
        cdef Integers sums = Integers(len(windows) * count * self.width)
        stop = self._unroll(terms, sums, len(windows), count, first, -1)
        return stop, _rows(sums, len(windows))

    def exact(self, long first, long stop, long count):
        """
        What the steps from ``first`` to before ``stop`` make of each window that has only a 1, at
        the start of one vector: the least common denominator, the last windows, and their sums.
        """
        cdef Integers table = self._differences(first, 1), product = Integers(1)
        cdef long c, i
        mpz_set_si(product.at, 1)
        for _ in range(stop - first):
            mpz_mul(product.at, product.at, table.at)
            self._advance(table, 1)
        cdef Integers terms = self._terms(self.lags)
        cdef Integers sums = Integers(self.lags * count * self.width)
        for c in range(self.lags):
            mpz_mul_si(self._term(terms, c, c), product.at, 1)
        self._unroll(terms, sums, self.lags, count, first, stop)
        cdef long length = self.lags * self.width
        cdef Integers windows = Integers(self.lags * length), content = Integers(1)
        for c in range(self.lags):
            for i in range(length):
                term = self._term(terms, c, stop - first + i // self.width)
                mpz_mul_si(windows.at + c * length + i, term + i % self.width, 1)
        # At an ordinary point the terms need one factorial, not as many as the order.
        cdef Integers values
        for values in (product, sums, windows):
            for i in range(values.length):
                mpz_gcd(content.at, content.at, values.at + i)
        for values in (product, sums, windows):
            for i in range(values.length):
                mpz_divexact(values.at + i, values.at + i, content.at)
        return get(product.at), _rows(windows, self.lags), _rows(sums, self.lags)

    cdef Integers _terms(self, long columns):
        return Integers(columns * (self.lags + 1) * self.width)

    cdef inline mpz *_term(self, Integers terms, long column, long place) noexcept:
        """The places count from the start of the first window, around a ring."""
        return terms.at + (column * (self.lags + 1) + place % (self.lags + 1)) * self.width

    cdef Integers _differences(self, long n, long size):
        """The values at ``n`` of the first polynomials, each followed by its differences."""
        cdef Integers table = Integers(size * self.stride)
        cdef long e, i, k
        cdef mpz *row
        for e in range(size):
            row = table.at + e * self.stride
            for k in range(self.degree[e] + 1):
                for i in range(self.degree[e], -1, -1):
                    mpz_mul_si(row + k, row + k, n + k - self.lag[e] - i)
                    mpz_add(row + k, row + k, self.coefficients.at + e * self.stride + i)
            for k in range(self.degree[e]):
                for i in range(self.degree[e], k, -1):
                    mpz_sub(row + i, row + i, row + i - 1)
        return table

    cdef inline void _advance(self, Integers table, long size) noexcept:
        cdef long e, i
        cdef mpz *row
        for e in range(size):
            row = table.at + e * self.stride
            for i in range(self.degree[e]):
                mpz_add(row + i, row + i, row + i + 1)

    cdef long _unroll(
        self, Integers terms, Integers sums, long columns, long count, long first, long stop
    ) except -1:
        """With a ``stop``, the divisions are exact."""
        cdef Integers table = self._differences(first, self.size), weights = Integers(count)
        cdef ternary divide = mpz_tdiv_q if stop < 0 else mpz_divexact
        cdef long n = first, zeros = 0, place, c, e, i, k
        cdef double work = 0
        cdef mpz *new
        cdef mpz *old
        for k in range(count):
            mpz_bin_uiui(weights.at + k, first, k)
        while n < stop if stop >= 0 else zeros < self.lags:
            if table.at.size == 0:
                raise ZeroDivisionError("a singular index")
            place, zeros = n - first + self.lags, zeros + 1
            for c in range(columns):
                new = self._term(terms, c, place)
                for i in range(self.width):
                    new[i].size = 0
                for e in range(1, self.size):
                    old = self._term(terms, c, place - self.lag[e]) + self.source[e]
                    mpz_addmul(new + self.target[e], old, table.at + e * self.stride)
                for i in range(self.width):
                    divide(new + i, new + i, table.at)
                    work += (8.0 + abs(new[i].size)) * abs(table.at.size) * self.size / self.width
                    if new[i].size:
                        zeros = 0
                        for k in range(count):
                            old = sums.at + (c * count + k) * self.width + i
                            mpz_addmul(old, new + i, weights.at + k)
            self._advance(table, self.size)
            for k in range(count - 1, 0, -1):
                mpz_add(weights.at + k, weights.at + k, weights.at + k - 1)
            n += 1
            if work > CHUNK:
                work = 0
                check_interrupt()
        return n


cdef list _rows(Integers values, long count):
    cdef long length = values.length // count if count else 0, c, i
    return [[get(values.at + c * length + i) for i in range(length)] for c in range(count)]
