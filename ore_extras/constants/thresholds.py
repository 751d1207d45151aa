"""The choice of methods, and how long to try. No answer becomes wrong when one of these changes."""

# The bits of the balls with which the zero test tries to exclude zero, in turn.
PRECISIONS = (128, 1024, 8192)
# The bits of the balls that locate roots, tell values apart and place a number beside a cut.
FINE_PRECISION = 256
# Without balls, a divisor is refused if its terms cancel to this many digits in floats of these bits.
CANCELLED_DIGITS, FLOAT_PRECISION = 40, 250
# How often the zero test expands the powers of roots of sums.
ROOT_EXPANSIONS = 4
# From this height on, a rational under a logarithm or a power is not split into primes.
UNFACTORED_HEIGHT = 10**40
# From this order on, a root of unity has its order for a bound on its degree, which needs no factoring.
UNFACTORED_ORDER = 10**9
# Gamma values with a larger common denominator count as possibly dependent.
LARGEST_GAMMA_DENOMINATOR = 360
# Past this degree, the field that a relation between gamma values needs costs more than it is worth.
HIGHEST_GAMMA_FIELD_DEGREE = 48
# The most factors into which Gauss's multiplication formula splits a gamma function.
MOST_GAUSS_FACTORS = 100
# The bits at which the isolation of roots starts, and those that a ball has beyond what is asked.
FIRST_ROOT_PRECISION, SPARE_BITS = 64, 32
