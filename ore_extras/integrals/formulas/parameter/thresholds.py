"""The numbers that say how long to try for a formula from a differential equation."""

from sage.all import QQ

# So many parameters of an integral are tried, and so many ways to bring one in.
MOST_PARAMETERS = 3
MOST_SCALINGS = 2
# An integrand in a space of a larger dimension is not telescoped.
LARGEST_MODULE = 16
# A telescoper of a higher order is not solved.
HIGHEST_ORDER = 5
# Nor is one above this order, if it has singular points outside the field of its constants.
EASY_ORDER = 3
# The sign of a factor is sought by adding up so many known inequalities, before it is adopted.
CELL_SIGN_DEPTH = 2
# The constants are sought with the parameter at its sample value, and at these multiples of that.
SAMPLE_FACTORS = (1, QQ((1, 64)), 64)
# A formula with more characters or conditions is of no use, and slow to simplify.
LONGEST_FORMULA, MOST_CONDITIONS = 3000, 10
# The distance from a point at which the signs near it are sampled.
NEAR_A_POINT = QQ((1, 100003))
