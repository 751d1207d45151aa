"""The numbers that say how long to try for a sign, a limit or a clear path."""

# The proof of a sign adds up at most so many assumptions, or rewrites a formula so often.
SIGN_DEPTH = 3
# A sign may set in so many indices after the first.
LATEST_START = 64
# A limit is given up after so many expansions, each longer than the last.
MOST_EXPANSIONS = 6
# A limit is tested for zero only if it has fewer terms than this.
ZERO_TEST_TERMS = 200
# So many values of the variables are drawn, in search of some that meet the assumptions.
MOST_DRAWS = 3000
# So many of those are tried for keeping the singular points off a path.
REAL_SAMPLES = 60
# So many of these are also tried off the real axis.
COMPLEX_SAMPLES = 5
# The bisection of a path gives up after so many balls.
MOST_BALLS = 2000
# It also gives up at an interval that is shorter than this.
SHORTEST_INTERVAL = 1e-12
# A generalized series prints its terms until they have taken so many characters.
PRINTED_CHARACTERS = 400
