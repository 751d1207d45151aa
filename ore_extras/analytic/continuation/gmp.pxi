# The integers of the GMP that Sage has loaded.
#
# A build has no headers of it, and a wheel gives the library a name of its own. So its functions are
# looked up through the module of Sage's integers, which links it.

import ctypes

import sage.rings.integer

from libc.stdlib cimport calloc, free

ctypedef struct mpz:
    int allocated
    int size
    void *limbs

ctypedef void (*unary)(mpz *) noexcept nogil
ctypedef void (*ternary)(mpz *, const mpz *, const mpz *) noexcept nogil
ctypedef void (*setter)(mpz *, long) noexcept nogil
ctypedef void (*scaler)(mpz *, const mpz *, long) noexcept nogil
ctypedef void (*chooser)(mpz *, unsigned long, unsigned long) noexcept nogil
ctypedef size_t (*measurer)(const mpz *, int) noexcept nogil
ctypedef void (*importer)(mpz *, size_t, int, size_t, int, size_t, const void *) noexcept nogil
ctypedef void *(*exporter)(void *, size_t *, int, size_t, int, size_t, const mpz *) noexcept nogil

_library = ctypes.CDLL(sage.rings.integer.__file__)


cdef void *function_of(name) except NULL:
    return <void *> <size_t> ctypes.cast(_library["__gmpz_" + name], ctypes.c_void_p).value


cdef unary mpz_init = <unary> function_of("init")
cdef unary mpz_clear = <unary> function_of("clear")
cdef setter mpz_set_si = <setter> function_of("set_si")
cdef scaler mpz_mul_si = <scaler> function_of("mul_si")
cdef chooser mpz_bin_uiui = <chooser> function_of("bin_uiui")
cdef ternary mpz_add = <ternary> function_of("add")
cdef ternary mpz_sub = <ternary> function_of("sub")
cdef ternary mpz_mul = <ternary> function_of("mul")
cdef ternary mpz_addmul = <ternary> function_of("addmul")
cdef ternary mpz_tdiv_q = <ternary> function_of("tdiv_q")
cdef ternary mpz_divexact = <ternary> function_of("divexact")
cdef ternary mpz_gcd = <ternary> function_of("gcd")
cdef measurer mpz_sizeinbase = <measurer> function_of("sizeinbase")
cdef importer mpz_import = <importer> function_of("import")
cdef exporter mpz_export = <exporter> function_of("export")


cdef class Integers:
    """An array of zeros, which frees itself."""

    cdef mpz *at
    cdef long length

    def __cinit__(self, long length):
        self.at = <mpz *> calloc(length + 1, sizeof(mpz))
        if self.at == NULL:
            raise MemoryError
        self.length = length
        for i in range(length):
            mpz_init(self.at + i)

    def __dealloc__(self):
        for i in range(self.length):
            mpz_clear(self.at + i)
        free(self.at)


cdef int put(mpz *target, value) except -1:
    value = int(value)
    cdef size_t words = (value.bit_length() + 63) // 64
    cdef bytes digits = abs(value).to_bytes(8 * words, "little")
    mpz_import(target, words, -1, 8, -1, 0, <const char *> digits)
    if value < 0:
        target.size = -target.size
    return 0


cdef object get(const mpz *source):
    cdef bytearray digits = bytearray((mpz_sizeinbase(source, 2) + 63) // 64 * 8)
    mpz_export(<char *> digits, NULL, -1, 8, -1, 0, source)
    value = int.from_bytes(digits, "little")
    return -value if source.size < 0 else value
