"""How hard to try for a simple formula. No answer becomes wrong when one of these changes."""

# Longer products of consecutive factors stay quotients of gamma functions.
LONGEST_PRODUCT = 1000
# A polynomial factor of a term is written unfactored above this degree.
HIGHEST_FACTORED_DEGREE = 500
# Gauss's formula joins gammas at rational offsets up to a slope of this many times their number.
SLOPE_PER_GAMMA = 8
# The moves that are tried for each of the three gammas of a binomial.
MOST_BINOMIAL_MOVES = 8
