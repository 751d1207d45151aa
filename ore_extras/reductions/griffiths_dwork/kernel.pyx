# cython: boundscheck=False, wraparound=False, cdivision=True
"""A sparse elimination modulo a prime that records its steps, and their replay at many points."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

import numpy as np

from ...modular import Unlucky, check_interrupt

include "../../modular/dispatch.pxi"

cdef extern from "rows.h" nogil:
    enum: LANES
    ctypedef struct modulus:
        double p
    modulus modulus_of(double)
    ctypedef struct Steps:
        int64_t *entry_starts
        int64_t *use_starts
        int64_t *column_starts
        int32_t *pivots
        int32_t *entry_columns
        int32_t *entry_inputs
        int32_t *uses
        int32_t *columns
        double *entry_weights
    int64_t weigh_row(int32_t *, double *, double *, int64_t, int32_t *, double *, modulus)
    void load_row(int32_t *, double *, int64_t, double *, modulus)
    int64_t reduce_row(Steps *, int32_t, double *, double *, int32_t *, int32_t, modulus)
    void take_pivot(Steps *, int32_t, double *, modulus)
    void solve_probes(Steps *, double *, int32_t *, int32_t, double *, modulus)
    int is_new_row(int32_t *, double *, int64_t, double *, double *, int, modulus)
    int replay_steps(
        Steps *, int32_t, int32_t, double *, double *, double *, double *, double *, modulus
    )
    void unwind_steps(Steps *, int32_t, double *, double *, double *, modulus)

BYTES_PER_ENTRY = 8 * LANES


cdef void *address(array):
    return <void *> <size_t> array.__array_interface__["data"][0]


cdef aligned_zeros(Py_ssize_t rows):
    """A matrix with a column for each lane, whose rows start on cache lines."""
    flat = np.zeros(rows * LANES + 8)
    skip = -<size_t> address(flat) % 64 // 8
    return flat[skip : skip + rows * LANES].reshape(rows, LANES)


def grown(array, size):
    if len(array) >= size:
        return array
    larger = np.zeros(max(size, 3 * len(array) // 2), array.dtype)
    larger[: len(array)] = array
    return larger


cdef class Elimination:
    """
    Rows in echelon form. The pivot of a row is its highest column.

    ``check_size`` is called with the number of stored entries whenever that has grown by a half.
    """

    cdef Steps steps
    cdef modulus m
    cdef double *stored
    cdef object values, random, check_size
    cdef double[::1] work
    cdef double[:, ::1] probes
    cdef int32_t[::1] owners
    cdef int64_t room_for_uses, room_for_columns
    cdef readonly object use_starts, column_starts, pivots, uses, columns
    cdef readonly int32_t count, width
    cdef readonly int64_t effort

    def __init__(self, prime, check_size):
        self.m, self.check_size = modulus_of(prime), check_size
        self.random = np.random.default_rng(prime)
        self.use_starts, self.column_starts = np.zeros(1, np.int64), np.zeros(1, np.int64)
        self.pivots = self.uses = self.columns = np.zeros(0, np.int32)
        self.values = self.work = np.zeros(0)
        self.owners, self.probes = np.zeros(0, np.int32), np.zeros((0, LANES))
        self.make_room(0)

    def add_columns(self, count):
        self.width += count
        self.work = np.zeros(self.width)
        self.owners = np.append(self.owners, np.full(count, -1, np.int32))
        fresh = self.random.integers(int(self.m.p), size=(count, LANES))
        self.probes = np.vstack([self.probes, fresh])

    cdef make_room(self, int64_t more):
        """For this many more steps, and for the entries of one."""
        self.use_starts = grown(self.use_starts, self.count + more + 1)
        self.column_starts = grown(self.column_starts, self.count + more + 1)
        self.pivots = grown(self.pivots, self.count + more)
        self.check_size(self.use_starts[self.count] + self.column_starts[self.count])
        self.uses = grown(self.uses, self.use_starts[self.count] + 8 * self.width)
        self.columns = grown(self.columns, self.column_starts[self.count] + 8 * self.width)
        self.values = grown(self.values, len(self.columns))
        self.room_for_uses, self.room_for_columns = len(self.uses), len(self.columns)
        self.steps.use_starts = <int64_t *> address(self.use_starts)
        self.steps.column_starts = <int64_t *> address(self.column_starts)
        self.steps.pivots = <int32_t *> address(self.pivots)
        self.steps.uses = <int32_t *> address(self.uses)
        self.steps.columns = <int32_t *> address(self.columns)
        self.stored = <double *> address(self.values)

    cdef int start_step(self) except -1:
        if (
            self.steps.use_starts[self.count] + self.width > self.room_for_uses
            or self.steps.column_starts[self.count] + self.width > self.room_for_columns
        ):
            self.make_room(0)
        return PyErr_CheckSignals()

    cdef bint finish_step(self) noexcept:
        if self.steps.column_starts[self.count + 1] == self.steps.column_starts[self.count]:
            return False
        take_pivot(&self.steps, self.count, self.stored, self.m)
        self.owners[self.steps.pivots[self.count]] = self.count
        self.count += 1
        return True

    cdef bint keep_as_it_is(self, int32_t *columns, int64_t size, int32_t top) noexcept:
        """Empty the work row, and make it a step unless its entries in column ``top`` cancel."""
        cdef int64_t i, end = self.steps.column_starts[self.count]
        cdef int32_t column
        cdef bint leads = self.work[top] != 0
        for i in range(-1, size):
            column = top if i < 0 else columns[i]
            if leads and self.work[column] != 0:
                self.steps.columns[end], self.stored[end] = column, self.work[column]
                end += 1
            self.work[column] = 0
        self.steps.use_starts[self.count + 1] = self.steps.use_starts[self.count]
        self.steps.column_starts[self.count + 1] = end
        return self.finish_step()

    def add_rows(
        self,
        int32_t[:, ::1] places,
        double[:, ::1] terms,
        double[:, ::1] weights,
        int64_t[:, ::1] rows,
    ):
        """
        Add the independent ones of these rows, and return their indices in the order of the steps.

        A row ``(top, seed, form, own)`` has the entries ``weights[form] * terms[seed]`` in the
        columns ``places[seed]``, of which ``top`` is the highest. ``own`` replaces the last weight.
        Rows that bring a new pivot go first, and stay sparse. Of the others, the dependent
        ones are told by their products with random vectors of the kernel, and are never reduced.
        """
        cdef int64_t index, size, length = places.shape[1]
        cdef int32_t top
        cdef int rank = LANES, stage
        cdef int32_t[::1] columns = np.zeros(length, np.int32)
        cdef double[::1] entries = np.zeros(length)
        cdef double[LANES * LANES] seen
        cdef double *probes = &self.probes[0, 0]
        kept = []
        self.make_room(rows.shape[0])
        for stage in range(2):
            for index in range(rows.shape[0]):
                top = rows[index, 0]
                if stage == 0 and self.owners[top] >= 0:
                    continue
                self.start_step()
                weights[rows[index, 2], length - 1] = rows[index, 3]
                size = weigh_row(
                    &places[rows[index, 1], 0], &terms[rows[index, 1], 0],
                    &weights[rows[index, 2], 0], length, &columns[0], &entries[0], self.m,
                )
                if stage == 0:
                    load_row(&columns[0], &entries[0], size, &self.work[0], self.m)
                    if self.keep_as_it_is(&columns[0], size, top):
                        kept.append(index)
                    continue
                if rank == LANES:
                    rank = 0
                    solve_probes(
                        &self.steps, self.stored, &self.owners[0], self.width, probes, self.m
                    )
                if is_new_row(&columns[0], &entries[0], size, probes, seen, rank, self.m):
                    rank += 1
                    self.reduce(&columns[0], &entries[0], size, top)
                    if self.finish_step():
                        kept.append(index)
        return np.array(kept, dtype=int)

    cdef void reduce(self, int32_t *columns, double *entries, int64_t size, int32_t top) noexcept:
        load_row(columns, entries, size, &self.work[0], self.m)
        self.effort += reduce_row(
            &self.steps, self.count, self.stored, &self.work[0], &self.owners[0], top, self.m
        )

    def add_result(self, int32_t[::1] columns, double[::1] entries):
        """Reduce a row that no other is to use. Returns its step, and the columns that are left."""
        self.make_room(1)
        self.start_step()
        self.reduce(&columns[0], &entries[0], len(columns), self.width - 1)
        self.steps.pivots[self.count] = -1
        self.count += 1
        first, last = self.column_starts[self.count - 1], self.column_starts[self.count]
        return self.count - 1, self.columns[first:last].tolist()

    def needed_for(self, results):
        """Whether each step is one of these, or has a part in one."""
        marks = np.zeros(self.count, np.uint8)
        marks[results] = 1
        cdef unsigned char[::1] needed = marks
        cdef int64_t step, use
        for step in range(self.count - 1, -1, -1):
            if needed[step]:
                for use in range(self.steps.use_starts[step], self.steps.use_starts[step + 1]):
                    needed[self.steps.uses[use]] = 1
        return marks.view(bool)


cdef Steps steps_of(record):
    return Steps(
        <int64_t *> address(record.entry_starts),
        <int64_t *> address(record.use_starts),
        <int64_t *> address(record.column_starts),
        <int32_t *> address(record.pivots),
        <int32_t *> address(record.entry_columns),
        <int32_t *> address(record.entry_inputs),
        <int32_t *> address(record.uses),
        <int32_t *> address(record.columns),
        <double *> address(record.entry_weights),
    )


def replay(record, prime, inputs, bint unwind):
    """
    The stored entries of the results of a record, for each column of ``inputs``.

    With ``unwind`` they are followed, for each result, by the share that each step has in it.
    """
    cdef Steps steps = steps_of(record)
    cdef int32_t count = len(record.pivots), first, last
    cdef int fine
    cdef modulus m = modulus_of(prime)
    arrays = [
        aligned_zeros(size)
        for size in (len(inputs), len(record.columns), record.width)
        + ((len(record.uses), count, count) if unwind else ())
    ]
    cdef double *data[6]
    for i in range(6):
        data[i] = <double *> address(arrays[i]) if i < len(arrays) else NULL
    results = np.flatnonzero(record.pivots < 0) if unwind else ()
    total, skipped = inputs.shape[1], record.column_starts[(record.pivots >= 0).sum()]
    outputs = np.zeros((len(record.columns) - skipped + len(results) * count, total))
    for start in range(0, total, LANES):
        batch = inputs[:, start : start + LANES]
        size, filled = batch.shape[1], len(record.columns) - skipped
        arrays[0][:, size:] = batch[:, :1]
        arrays[0][:, :size] = batch
        for first, last in zip(record.pauses, record.pauses[1:]):
            with nogil:
                fine = replay_steps(
                    &steps, first, last, data[0], data[1], data[2], data[3], data[4], m
                )
            check_interrupt()
            if not fine:
                raise Unlucky
        outputs[:filled, start : start + size] = arrays[1][skipped:, :size]
        for last in results:
            arrays[5][:] = 0
            with nogil:
                unwind_steps(&steps, last, data[3], data[4], data[5], m)
            outputs[filled : filled + count, start : start + size] = arrays[5][:, :size]
            filled += count
            check_interrupt()
    return outputs
