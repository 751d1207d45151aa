"""The numbers that say how long to try for the conditions and the formula of an integral."""

# A method may ask for simpler integrals, and their methods again, to this depth.
NESTED_INTEGRALS = 2
# One stage of a proof of convergence or divergence is run in at most so many cases.
MOST_CASES = 60
# Of these, so many may go to the border of a region, such as t == 0 for exp(-t*x).
CASES_ON_A_BORDER = 7
# Conditions are ranked by how many of so many points meet them.
WEIGHED_POINTS = 45
# At one of them, a float below this may stand for zero.
TOLERANCE = 1e-9
# The lengths of the expansions at an end, in the order in which they are tried.
SPANS = (1, 2, 4, 8, 16)
# The zeros of a function are sought between those of at most so many derivatives.
MOST_DERIVATIVES = 3
# So many substitutions may follow one another.
MOST_SUBSTITUTIONS = 2
# Of the substitutions for sines and cosines, so many are kept.
CIRCULAR_FORMS = 3
# A formula is checked against so many bits of its integral.
GUARD_BITS = 20
# The quick methods are tried on so many forms of an integral, and the slow ones on so many.
MOST_FORMS, FORMS_FOR_SLOW_METHODS = 6, 2
# From this degree on, Mellin transforms are tried before all methods that need roots.
HIGH_DEGREE = 11
# If a condition holds at less than this share of the sample points, its opposite is tried too.
RARE_SHARE = 0.3
# An integrand is taken term by term only if it has at most so many.
MOST_TERMS = 12
# No other method is tried after a formula of the first length, and no other form after the second.
SHORT_FORMULA, LONG_FORMULA = 16, 70
# Inequalities in more products than this are not combined: their polyhedron may have too many corners.
MOST_UNKNOWN_PRODUCTS = 14
# With more known relations than this, the search for a sign is shallower.
FEW_FACTS = 2
