"""The numbers that choose between methods, or say how long to try."""

# Values of psi at fractions are related to each other up to this common denominator.
LARGEST_PSI_DENOMINATOR = 120
# A power series with poles at fractions is written with logarithms up to this denominator.
LARGEST_LOGARITHM_DENOMINATOR = 8
# A series with the powers of a root of unity is split into so many values of psi at most.
LONGEST_PERIOD = 12
# The roots of a polynomial become parameters of a series in a field of at most this degree.
HIGHEST_SPLITTING_DEGREE = 4
# A summand is reduced to so many known series at once, the nearest first.
MOST_BASE_SERIES = 8
# A theorem is moved by at most so many steps to parameters at which it holds.
MOST_RAISING_STEPS = 64
# A differential equation is solved up to this order.
HIGHEST_SOLVED_ORDER = 6
# The constants of integration are sought with so many terms beyond the order.
SPARE_TERMS = (2, 8, 32, 128)
# Iterated integrals are written with polylogarithms up to this weight.
HIGHEST_WEIGHT = 4
# Logarithms and arctangents of numbers are added up if their weights are at most this.
HIGHEST_JOINED_POWER = 16
# A pole further than this from the first index stays in the argument of psi.
FARTHEST_MOVED_POLE = 50
# A generating function keeps the exponents of a series that starts at most here.
LATEST_KEPT_START = 8
# A summand is reduced to a known series only if its parameters move by at most so many steps.
FARTHEST_BASE_SERIES = 60
FARTHEST_BASE_SERIES_WITH_VARIABLES = 16
# Rational poles of a rational summand share one value of psi if they are at most this far apart.
FARTHEST_PLAIN_POLE = 1000
