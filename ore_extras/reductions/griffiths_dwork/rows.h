/* The inner loops of a sparse elimination modulo a prime: at one point, and at LANES at once.
 *
 * A step loads some entries into a dense work row, subtracts the rows of the earlier steps that it
 * uses, and stores what is left. Its highest column is its pivot, which is not stored; the other
 * entries are divided by minus the pivot, so that using the row is adding a multiple of it. */

#include "arithmetic.h"

typedef struct {
    int64_t *entry_starts, *use_starts, *column_starts; /* by step, with one more at the end */
    int32_t *pivots;                                    /* by step; -1 for a result */
    int32_t *entry_columns, *entry_inputs, *uses, *columns;
    double *entry_weights;
} Steps;

/* The nonzero entries of a relation: its weights times the values of its terms. */
KERNEL(int64_t, weigh_row,
       (const int32_t *places, const double *terms, const double *weights, int64_t count,
        int32_t *columns, double *entries, modulus m),
       (places, terms, weights, count, columns, entries, m)) {
    int64_t size = 0;
    for (int64_t i = 0; i < count; i++) {
        if (weights[i] == 0) continue;
        columns[size] = places[i];
        entries[size++] = mul(weights[i], terms[i], m);
    }
    return size;
}

KERNEL(void, load_row,
       (const int32_t *columns, const double *entries, int64_t size, double *work, modulus m),
       (columns, entries, size, work, m)) {
    for (int64_t i = 0; i < size; i++)
        work[columns[i]] = reduce(entries[i] + work[columns[i]], m);
}

/* Reduce the work row, whose highest column is `top`, and move it to the end of the steps.
 * Returns the number of multiplications. */
KERNEL(int64_t, reduce_row,
       (Steps *steps, int32_t step, double *restrict values, double *restrict work,
        const int32_t *owners, int32_t top, modulus m),
       (steps, step, values, work, owners, top, m)) {
    int64_t use = steps->use_starts[step], end = steps->column_starts[step], effort = 0;
    int32_t *restrict columns = steps->columns;
    for (int32_t column = top; column >= 0; column--) {
        const double value = work[column];
        if (value == 0) continue;
        work[column] = 0;
        const int32_t owner = owners[column];
        if (owner < 0) {
            columns[end] = column;
            values[end++] = value;
            continue;
        }
        steps->uses[use++] = owner;
        const int64_t first = steps->column_starts[owner], last = steps->column_starts[owner + 1];
        INDEPENDENT for (int64_t i = first; i < last; i++)
            work[columns[i]] = muladd(value, values[i], work[columns[i]], m);
        effort += last - first;
    }
    steps->use_starts[step + 1] = use;
    steps->column_starts[step + 1] = end;
    return effort;
}

/* Make the first stored entry of the last step its pivot. */
KERNEL(void, take_pivot, (Steps *steps, int32_t step, double *values, modulus m),
       (steps, step, values, m)) {
    const int64_t first = steps->column_starts[step], last = --steps->column_starts[step + 1];
    const double factor = -invert(values[first], m);
    steps->pivots[step] = steps->columns[first];
    for (int64_t i = first; i < last; i++) {
        steps->columns[i] = steps->columns[i + 1];
        values[i] = mul(factor, values[i + 1], m);
    }
}

/* Fill in the pivot columns of LANES vectors, so that every row vanishes on them. */
KERNEL(void, solve_probes,
       (const Steps *steps, const double *values, const int32_t *owners, int32_t count,
        double *probes, modulus m),
       (steps, values, owners, count, probes, m)) {
    for (int32_t column = 0; column < count; column++) {
        const int32_t owner = owners[column];
        if (owner < 0) continue;
        double sum[LANES] = {0};
        for (int64_t i = steps->column_starts[owner]; i < steps->column_starts[owner + 1]; i++) {
            const double *probe = probes + (int64_t)LANES * steps->columns[i];
            EACH_LANE(lane) sum[lane] = muladd(values[i], probe[lane], sum[lane], m);
        }
        memcpy(probes + (int64_t)LANES * column, sum, sizeof sum);
    }
}

/* Whether a row is independent of those that the probes vanish on, and of the `rank` rows that
 * have passed this test since. Their products with the probes are `seen`, in echelon form. */
KERNEL(int, is_new_row,
       (const int32_t *columns, const double *entries, int64_t size, const double *probes,
        double *seen, int rank, modulus m),
       (columns, entries, size, probes, seen, rank, m)) {
    double sum[LANES] = {0};
    for (int64_t i = 0; i < size; i++) {
        const double *probe = probes + (int64_t)LANES * columns[i];
        EACH_LANE(lane) sum[lane] = muladd(entries[i], probe[lane], sum[lane], m);
    }
    for (int i = 0; i < rank; i++) {
        const double *row = seen + LANES * i, factor = -sum[i];
        EACH_LANE(lane)
            sum[lane] = muladd(factor, row[lane], mul(row[i], sum[lane], m), m);
    }
    memcpy(seen + LANES * rank, sum, sizeof sum);
    return sum[rank] != 0;
}

INLINE void add_product(double *restrict target, const double *restrict factor,
                        const double *restrict source, modulus m) {
    EACH_LANE(lane) target[lane] = muladd(factor[lane], source[lane], target[lane], m);
}

INLINE void take(double *restrict target, double *restrict source) {
    memcpy(target, source, LANES * sizeof(double));
    memset(source, 0, LANES * sizeof(double));
}

/* Run the steps from `first` to before `last`. Returns 0 if a pivot vanishes.
 * Where `factors` is given, the multipliers go there and the divisors to `scales`. */
KERNEL(int, replay_steps,
       (const Steps *steps, int32_t first, int32_t last, const double *inputs, double *values,
        double *work, double *factors, double *scales, modulus m),
       (steps, first, last, inputs, values, work, factors, scales, m)) {
    double factor[LANES];
    for (int32_t step = first; step < last; step++) {
        for (int64_t i = steps->entry_starts[step]; i < steps->entry_starts[step + 1]; i++) {
            EACH_LANE(lane) factor[lane] = steps->entry_weights[i];
            add_product(work + (int64_t)LANES * steps->entry_columns[i], factor,
                         inputs + (int64_t)LANES * steps->entry_inputs[i], m);
        }
        for (int64_t use = steps->use_starts[step]; use < steps->use_starts[step + 1]; use++) {
            const int32_t used = steps->uses[use];
            take(factor, work + (int64_t)LANES * steps->pivots[used]);
            if (factors) memcpy(factors + LANES * use, factor, sizeof factor);
            const int64_t end = steps->column_starts[used + 1];
            for (int64_t i = steps->column_starts[used]; i < end; i++)
                add_product(work + (int64_t)LANES * steps->columns[i], factor, values + LANES * i,
                             m);
        }
        if (steps->pivots[step] < 0) {
            EACH_LANE(lane) factor[lane] = 1;
        } else {
            take(factor, work + (int64_t)LANES * steps->pivots[step]);
            if (!invert_lanes(factor, factor, m)) return 0;
            EACH_LANE(lane) factor[lane] = -factor[lane];
        }
        if (factors) memcpy(scales + (int64_t)LANES * step, factor, sizeof factor);
        for (int64_t i = steps->column_starts[step]; i < steps->column_starts[step + 1]; i++) {
            double *restrict source = work + (int64_t)LANES * steps->columns[i];
            double *restrict target = values + LANES * i;
            EACH_LANE(lane) target[lane] = mul(factor[lane], source[lane], m);
            memset(source, 0, sizeof factor);
        }
    }
    return 1;
}

/* Write the row of step `last` as a combination of the entries that the steps loaded. */
KERNEL(void, unwind_steps,
       (const Steps *steps, int32_t last, const double *factors, const double *scales,
        double *shares, modulus m),
       (steps, last, factors, scales, shares, m)) {
    double share[LANES];
    EACH_LANE(lane) shares[(int64_t)LANES * last + lane] = 1;
    for (int64_t step = last; step >= 0; step--) {
        EACH_LANE(lane) share[lane] =
            mul(shares[LANES * step + lane], scales[LANES * step + lane], m);
        memcpy(shares + LANES * step, share, sizeof share);
        for (int64_t use = steps->use_starts[step]; use < steps->use_starts[step + 1]; use++)
            add_product(shares + (int64_t)LANES * steps->uses[use], share, factors + LANES * use,
                         m);
    }
}
