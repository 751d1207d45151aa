/* Compiles each kernel for several instruction sets, and chooses among them at run time.
 *
 * The choice is a plain branch, so it asks nothing of the loader or of the C library.
 */
#ifndef ORE_EXTRAS_DISPATCH_H
#define ORE_EXTRAS_DISPATCH_H

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#error "ore_extras gives wrong answers with fast math: remove -ffast-math, -Ofast and their kind"
#endif
#if __FLT_EVAL_METHOD__ == 2 || __FLT_EVAL_METHOD__ < 0
#error "ore_extras needs doubles without excess precision: compile with -mfpmath=sse"
#endif

/* A processor that has one of these paths has those before it. */
enum { INTEGER_PATH, FMA_PATH, AVX512_PATH };

/* Each module has its own, and sets it on import. */
static int chosen_path __attribute__((unused)) = INTEGER_PATH;

#define INLINE static inline __attribute__((always_inline, unused))

/* Before a loop whose rounds do not depend on each other. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

INLINE int best_path(void) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("fma")) return INTEGER_PATH;
    return __builtin_cpu_supports("avx512f") ? AVX512_PATH : FMA_PATH;
#elif defined(__FP_FAST_FMA) || defined(__aarch64__) || defined(__powerpc64__) || defined(__s390x__)
    return FMA_PATH;
#else
    return INTEGER_PATH;
#endif
}

/* Any library in the process can change the rounding mode, at any time. */
INLINE int rounds_to_nearest(void) {
    static const volatile double tiny = 0x1p-60;
    return 1 + tiny == 1 - tiny;
}

INLINE int current_path(void) { return rounds_to_nearest() ? chosen_path : INTEGER_PATH; }

#ifdef __x86_64__
#define TARGET(features) __attribute__((target(features)))
#else
#define TARGET(features)
#endif

/* The constant in m.fused leaves only one kind of arithmetic in the inlined body. */
#define VARIANT(suffix, is_fused, type, name, parameters, arguments)          \
    static __attribute__((noinline, unused)) type name##_##suffix parameters { \
        m.fused = is_fused;                                                    \
        return name##_body arguments;                                          \
    }

/* The head of a function with a variant for each path. One parameter must be `modulus m`. */
#define KERNEL(type, name, parameters, arguments)                              \
    INLINE type name##_body parameters;                                        \
    VARIANT(integer, 0, type, name, parameters, arguments)                     \
    TARGET("fma") VARIANT(fma, 1, type, name, parameters, arguments)           \
    TARGET("avx512f") VARIANT(avx512, 1, type, name, parameters, arguments)    \
    INLINE type name parameters {                                              \
        if (m.path == AVX512_PATH) return name##_avx512 arguments;             \
        if (m.path == FMA_PATH) return name##_fma arguments;                   \
        return name##_integer arguments;                                       \
    }                                                                          \
    INLINE type name##_body parameters

#endif
