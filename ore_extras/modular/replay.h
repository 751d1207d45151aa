/* Runs a straight-line program at LANES points. */
#include "arithmetic.h"

enum { INPUT, CONSTANT, MULADD, MULSUB, INVERT, OUTPUT };

/* An instruction is five integers: the operation, the target and three operands.
 * Returns 0 on a division by zero. */
KERNEL(int, run_program,
       (const int32_t *code, long length, double *registers, const double *constants,
        const double *inputs, double *outputs, long stride, long points, modulus m),
       (code, length, registers, constants, inputs, outputs, stride, points, m)) {
    for (; length; length--, code += 5) {
        double *target = registers + (long)code[1] * LANES;
        if (code[0] == MULADD || code[0] == MULSUB) {
            const double *a = registers + (long)code[2] * LANES;
            const double *b = registers + (long)code[3] * LANES;
            const double *c = registers + (long)code[4] * LANES;
            if (code[0] == MULADD) EACH_LANE(l) target[l] = muladd(a[l], b[l], c[l], m);
            else EACH_LANE(l) target[l] = muladd(-a[l], b[l], c[l], m);
        } else if (code[0] == CONSTANT) {
            EACH_LANE(l) target[l] = constants[code[2]];
        } else if (code[0] == INPUT) {
            load_lanes(target, inputs + code[2] * stride, points);
        } else if (code[0] == OUTPUT) {
            store_lanes(outputs + code[2] * stride, target, points);
        } else if (!invert_lanes(target, registers + (long)code[2] * LANES, m)) {
            return 0;
        }
    }
    return 1;
}

KERNEL(double, scalar_muladd, (double a, double b, double c, modulus m), (a, b, c, m)) {
    return muladd(a, b, c, m);
}
