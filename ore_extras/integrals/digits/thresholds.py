"""The choice of methods, and how long to try. No answer becomes wrong when one of these changes."""

# The working precision has these bits more than the goal, and is doubled at most so often.
SPARE_BITS, DOUBLINGS = 48, 3
# The errors of the many pieces of a range may add up to these bits more than that of one.
PIECE_BITS = 8
# The evaluations that a quadrature may take, and as many more for the square of its bits.
EVALUATIONS, EVALUATIONS_PER_SQUARE = 100_000, 1
# The greatest number of nodes on a piece. To compute many nodes takes longer than to use them.
LEAST_DEGREE, DEGREE_PER_BIT = 100, 1 / 8
# Where the integrand has no finite ball that is narrower than the range by these bits, a simple
# number within a few bits of it may be a removable singularity. A range is cut at most so often.
TROUBLE_BITS, GUESSING_BITS, CUTS = 14, 7, 40
# The bits of the values at the centre of a wide ball.
WIDE_BITS = 16
# Arb's own enclosures of a special function are good up to this modulus of a wide argument.
SMALL_ARGUMENT = 1
# From these bits on, continuation is quicker than quadrature: with special functions, and without.
SPECIAL_BITS, ELEMENTARY_BITS = 250, 1500
# It is not tried on a formula with more independent parts than this, and not used past this degree.
GREATEST_RANK, GREATEST_DEGREE = 24, 40
# Quadrature gives special functions this multiple of the bits, as so many may cancel in their series.
SPECIAL_SHARE = 5 / 2
# Arb sums a hypergeometric series up to this modulus, where it knows no transformation.
SUMMED_MODULUS = 3 / 4
# A divergent series gets at most this many terms for each unit of its argument.
TERMS_PER_UNIT = 4
# A disc is halved at most so often to get a bound on it.
HALVINGS = 60
# The terms of an expansion at an end: at least these, and these for each bit. Where it converges,
# those past the first so many bits count less.
LEAST_TERMS, TERMS_PER_BIT, CHEAP_BITS, FEWER_TERMS = 12, 1 / 3, 300, 1 / 16
# The powers that are taken of a small quantity which is no power series, and of an exponential one.
# That gets one more for so many terms.
MIXED_POWERS, EXPONENTIAL_POWERS, TERMS_PER_POWER = 8, 3, 12
# Fractional powers become whole by a change of variable up to this index.
RAMIFICATION = 12
# How often an expansion is tried a little nearer to the end, before the steps grow; and with twice
# the terms.
APPROACHES, LENGTHENINGS = 22, 4
# An expansion serves at a distance of at least 2 to the minus this multiple of the bits.
DEEPEST = 12
# An exponential is integrated exactly if a wave is so many times as fast. That takes this multiple
# of the bits, as they may cancel in Arb.
SLOWNESS, SLOW_SHARE = 16, 3
# The rate of decay that is claimed for a function that falls faster than any exponential.
FASTEST_RATE = 10**6
# The special functions whose equations are remembered.
KEPT_EQUATIONS = 256
# A value of the integrand sets the goal only if its logarithm is below this in modulus.
LARGEST_BITS = 2**28
# Taylor coefficients come from an expansion that is valid up to 2 to the minus this power.
TAYLOR_LEVEL = 64
