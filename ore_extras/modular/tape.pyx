# cython: boundscheck=False, wraparound=False, cdivision=True
"""
Record a computation once, and replay it modulo any prime at any points.

A ``Tape`` notes each operation on its scalars, which stand for rational functions of the inputs.
To decide what is zero it follows their values at two random points, modulo two random primes.
``Recorded`` polynomials over these scalars have the methods of Sage's that the reductions use, so
one piece of code serves for the exact computation and for the recording.
"""

from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.stdint cimport int32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

import numpy

from ..limits import check_limit
from .interrupts import Unlucky, check_interrupt

include "dispatch.pxi"

cdef extern from "replay.h" nogil:
    enum: LANES, INPUT, CONSTANT, MULADD, MULSUB, INVERT, OUTPUT
    ctypedef struct modulus:
        double p
    modulus modulus_of(double)
    double invert(double, modulus)
    double scalar_muladd(double, double, double, modulus)
    int run_program(const int32_t *, long, double *, const double *, const double *, double *,
                    long, long, modulus)

cdef struct Node:
    double values[2]
    int32_t operation, a, b, c, inverse

cdef enum:
    ZERO = 0
    ONE = 1


cdef class Tape:
    """``points`` has the values of the inputs, for each of the two ``primes``."""

    cdef Node *nodes
    cdef long length, capacity
    cdef modulus moduli[2]
    cdef tuple primes
    cdef dict constants
    cdef readonly list inputs

    def __init__(self, primes, points):
        self.primes, self.constants = tuple(primes), {}
        self.moduli[0], self.moduli[1] = modulus_of(primes[0]), modulus_of(primes[1])
        self.constant_node(0, 1)
        self.constant_node(1, 1)
        self.inputs = [
            self.scalar(self.append(INPUT, i, 0, 0, first, second))
            for i, (first, second) in enumerate(zip(*points))
        ]

    def __dealloc__(self):
        PyMem_RawFree(self.nodes)

    def __len__(self):
        return self.length

    cdef int32_t append(self, int operation, int32_t a, int32_t b, int32_t c, double first,
                        double second) except -1:
        cdef Node *node
        if self.length == self.capacity:
            check_limit("memory", 3 * self.length * sizeof(Node),
                        "the size in bytes of the recorded reduction")
            node = <Node *> PyMem_RawRealloc(self.nodes, (2 * self.length + 1024) * sizeof(Node))
            if not node or self.length >= 1 << 30:
                self.nodes = node if node else self.nodes
                raise MemoryError
            self.nodes, self.capacity = node, 2 * self.length + 1024
        if self.length & 0xfffff == 0xfffff:
            check_interrupt()
        node = self.nodes + self.length
        node.values[0], node.values[1] = first, second
        node.operation, node.a, node.b, node.c, node.inverse = operation, a, b, c, ZERO
        self.length += 1
        return self.length - 1

    cdef int32_t constant_node(self, numerator, denominator) except -1:
        key = numerator, denominator
        if key not in self.constants:
            first, second = [_residue(numerator, denominator, p) for p in self.primes]
            self.constants[key] = self.append(CONSTANT, len(self.constants), 0, 0, first, second)
        return self.constants[key]

    cdef int32_t fused(self, int operation, int32_t a, int32_t b, int32_t c) except -1:
        """``c + a*b`` or ``c - a*b``."""
        if a == ZERO or b == ZERO:
            return c
        if operation == MULADD and c == ZERO and (a == ONE or b == ONE):
            return b if a == ONE else a
        cdef double values[2]
        cdef double sign = 1 if operation == MULADD else -1
        cdef int i
        for i in range(2):
            values[i] = scalar_muladd(sign * self.nodes[a].values[i], self.nodes[b].values[i],
                                      self.nodes[c].values[i], self.moduli[i])
        if values[0] == 0 and values[1] == 0:
            return ZERO
        if values[0] == 1 and values[1] == 1:
            return ONE
        return self.append(operation, a, b, c, values[0], values[1])

    cdef int32_t inverse(self, int32_t a) except -1:
        cdef Node node = self.nodes[a]
        if a == ONE:
            return ONE
        if node.values[0] == 0 or node.values[1] == 0:
            raise Unlucky
        if node.inverse == ZERO:
            node.inverse = self.append(INVERT, a, 0, 0, invert(node.values[0], self.moduli[0]),
                                       invert(node.values[1], self.moduli[1]))
            self.nodes[a].inverse = node.inverse
        return node.inverse

    cdef Recorded blank(self, long length):
        cdef Recorded result = Recorded.__new__(Recorded)
        result.tape, result.length = self, length
        result.nodes = <int32_t *> calloc(length + 1, sizeof(int32_t))
        if not result.nodes:
            raise MemoryError
        return result

    cdef Recorded scalar(self, int32_t node):
        cdef Recorded result = self.blank(1)
        result.nodes[0] = node
        return result.trimmed()

    cdef Recorded coerce(self, value):
        if type(value) is Recorded:
            return value
        if type(value) is int:
            return self.scalar(self.constant_node(value, 1))
        return self.scalar(self.constant_node(int(value.numerator()), int(value.denominator())))

    def __call__(self, value):
        """The polynomial for a rational number, or for a list of coefficients."""
        if type(value) is not list:
            return self.coerce(value)
        cdef Recorded result = self.blank(len(value))
        for i, coefficient in enumerate(value):
            result.nodes[i] = self.coerce(coefficient).nodes[0]
        return result.trimmed()

    def compile(self, list scalars):
        """The black box for these scalars. It holds only the operations that they depend on."""
        cdef int32_t[::1] last_use = numpy.zeros(self.length, dtype=numpy.int32)
        cdef int32_t[::1] registers = numpy.empty(self.length, dtype=numpy.int32)
        cdef int32_t[::1] unused = numpy.empty(self.length, dtype=numpy.int32)
        cdef int32_t operands[3]
        cdef long i, j, count, size = len(scalars), used = 0, available = 0
        outputs = [self.coerce(scalar).nodes[0] for scalar in scalars]
        for i in outputs:
            last_use[i] = self.length
        for i in range(self.length - 1, -1, -1):
            if last_use[i]:
                size += 1
                for j in range(_operands(self.nodes + i, operands)):
                    last_use[operands[j]] = max(i, last_use[operands[j]])
        code = numpy.zeros((size, 5), dtype=numpy.int32)
        cdef int32_t[:, ::1] view = code
        size, constants, known = 0, [], list(self.constants)
        for i in range(self.length):
            if not last_use[i]:
                continue
            view[size, 0], view[size, 2] = self.nodes[i].operation, self.nodes[i].a
            if self.nodes[i].operation == CONSTANT:
                view[size, 2] = len(constants)
                constants.append(known[self.nodes[i].a])
            count = _operands(self.nodes + i, operands)
            for j in range(count):
                view[size, 2 + j] = registers[operands[j]]
                if last_use[operands[j]] == i:
                    last_use[operands[j]], unused[available] = 0, registers[operands[j]]
                    available += 1
            if available:
                available -= 1
                registers[i] = unused[available]
            else:
                registers[i] = used
                used += 1
            view[size, 1] = registers[i]
            size += 1
        for j, i in enumerate(outputs):
            view[size + j, 0], view[size + j, 1], view[size + j, 2] = OUTPUT, registers[i], j
        check_limit("memory", code.nbytes + used * LANES * sizeof(double),
                    "the size in bytes of the replay of the reduction")
        return Program(code, used, constants, len(outputs))


cdef int _operands(Node *node, int32_t *operands) noexcept:
    operands[0], operands[1], operands[2] = node.a, node.b, node.c
    return 3 if node.operation in (MULADD, MULSUB) else 1 if node.operation == INVERT else 0


cdef _residue(numerator, denominator, prime):
    if denominator == 1:
        return numerator % prime
    if denominator % prime == 0:
        raise Unlucky
    return numerator * pow(denominator, -1, prime) % prime


cdef class Recorded:
    """A polynomial whose coefficients are scalars of a tape. A scalar is a constant polynomial."""

    cdef Tape tape
    cdef int32_t *nodes
    cdef long length

    def __dealloc__(self):
        free(self.nodes)

    cdef Recorded trimmed(self):
        while self.length and self.nodes[self.length - 1] == ZERO:
            self.length -= 1
        return self

    cdef Recorded part(self, long start, long length):
        """A copy of the coefficients from ``start`` on, padded or cut to this length."""
        cdef Recorded result = self.tape.blank(length)
        if self.length > start:
            memcpy(result.nodes, self.nodes + start,
                   min(length, self.length - start) * sizeof(int32_t))
        return result

    cdef int add_multiple(self, int operation, long offset, int32_t factor, int32_t *nodes,
                          long length) except -1:
        cdef long i
        for i in range(length if factor != ZERO else 0):
            self.nodes[offset + i] = self.tape.fused(
                operation, factor, nodes[i], self.nodes[offset + i])
        return 0

    cdef Recorded plus(self, int operation, Recorded other):
        cdef Recorded result = self.part(0, max(self.length, other.length))
        result.add_multiple(operation, 0, ONE, other.nodes, other.length)
        return result.trimmed()

    def __bool__(self):
        return self.length > 0

    def degree(self):
        return self.length - 1

    def __getitem__(self, long i):
        return self.tape.scalar(self.nodes[i] if 0 <= i < self.length else ZERO)

    def list(self):
        return [self.tape.scalar(self.nodes[i]) for i in range(self.length)]

    def __add__(self, other):
        return self.plus(MULADD, self.tape.coerce(other))

    def __sub__(self, other):
        return self.plus(MULSUB, self.tape.coerce(other))

    def __neg__(self):
        return self.tape.blank(0).plus(MULSUB, self)

    def __mul__(self, other):
        cdef Recorded factor = self.tape.coerce(other)
        cdef Recorded result = self.tape.blank(self.length + factor.length)
        cdef long i
        for i in range(factor.length):
            result.add_multiple(MULADD, i, factor.nodes[i], self.nodes, self.length)
        return result.trimmed()

    def __pow__(self, exponent, _):
        result = self.tape.scalar(ONE)
        for bit in bin(exponent)[2:]:
            result = result * result * self if bit == "1" else result * result
        return result

    def __invert__(self):
        if self.length != 1:
            raise ZeroDivisionError("only a nonzero scalar has an inverse")
        return self.tape.scalar(self.tape.inverse(self.nodes[0]))

    def quo_rem(self, Recorded divisor):
        cdef long k, degree = divisor.length - 1
        if degree < 0:
            raise ZeroDivisionError
        if self.length <= degree:
            return self.tape.blank(0), self
        cdef Recorded work = self.part(0, self.length)
        cdef int32_t inverse = self.tape.inverse(divisor.nodes[degree])
        for k in range(self.length - 1, degree - 1, -1):
            work.nodes[k] = self.tape.fused(MULADD, work.nodes[k], inverse, ZERO)
            work.add_multiple(MULSUB, k - degree, work.nodes[k], divisor.nodes, degree)
        return work.part(degree, self.length - degree), work.part(0, degree).trimmed()

    def __floordiv__(self, divisor):
        return self.quo_rem(divisor)[0]

    def __mod__(self, divisor):
        return self.quo_rem(divisor)[1]

    def derivative(self):
        cdef Recorded result = self.part(1, max(self.length - 1, 0))
        cdef long i
        for i in range(1, result.length):
            result.nodes[i] = self.tape.fused(
                MULADD, result.nodes[i], self.tape.constant_node(i + 1, 1), ZERO)
        return result.trimmed()

    def shift(self, long count):
        """The product with a power of the variable."""
        cdef Recorded result = self.tape.blank(self.length + count)
        memcpy(result.nodes + count, self.nodes, self.length * sizeof(int32_t))
        return result.trimmed()

    def __call__(self, Recorded inner):
        """The composition."""
        cdef Recorded result = self.tape.blank(0), following
        cdef long i, k
        for k in range(self.length - 1, -1, -1):
            following = self.tape.blank(result.length + inner.length + 1)
            following.nodes[0] = self.nodes[k]
            for i in range(inner.length - 1, -1, -1):
                following.add_multiple(MULADD, i, inner.nodes[i], result.nodes, result.length)
            result = following.trimmed()
        return result


class Program:
    """A compiled tape, which is a black box."""

    def __init__(self, code, registers, constants, size):
        self.code, self.registers, self.constants, self.size = code, registers, constants, size
        self._last = None, None

    def __reduce__(self):
        return Program, (self.code, self.registers, self.constants, self.size)

    def __call__(self, prime, const double[:, ::1] points):
        known_prime, residues = self._last
        if known_prime != prime:
            residues = [_residue(top, bottom, prime) for top, bottom in self.constants]
            residues = numpy.array([*residues, 0], dtype=float)
            self._last = prime, residues
        cdef long count = points.shape[1], start = 0, done = 0, length, budget
        out = numpy.empty((self.size, count))
        cdef const int32_t[:, ::1] code = self.code
        cdef const double[::1] constants = residues
        cdef double[:, ::1] outputs = out
        cdef double[::1] work = numpy.empty((self.registers + 1) * LANES)
        # Whole cache lines make the vector loads fast.
        cdef double *registers = <double *> ((<size_t> &work[0] + 63) & ~<size_t> 63)
        cdef modulus m = modulus_of(prime)
        cdef int lucky = 1
        while start < count and code.shape[0]:
            with nogil:
                budget = 4_000_000
                while lucky and budget and start < count:
                    length = min(budget, code.shape[0] - done)
                    lucky = run_program(&code[done, 0], length, registers, &constants[0],
                                        &points[0, start], &outputs[0, start], count,
                                        count - start, m)
                    budget, done = budget - length, done + length
                    if done == code.shape[0]:
                        start, done = start + LANES, 0
            if not lucky:
                raise Unlucky
            check_interrupt()
        return out
