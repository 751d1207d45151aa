"""The choice of methods, and how long to try. No proved answer becomes wrong when one changes."""

# The bits at which two numbers are first compared, and at which angles and paths are chosen.
FIRST_PRECISION, ROUGH_PRECISION = 64, 256
# Past these bits, two transcendental numbers that no known relation makes equal stay undecided.
LAST_PRECISION = 2**14
# The digits that constants have beyond those that are shown, and the fewest that are computed.
SPARE_DIGITS, FEWEST_DIGITS = 3, 15
# A constant is taken for 0 if it holds 0 to this many digits more than were asked for,
# and this many more for each digit of the data of the sequence.
ZERO_DIGITS, DIGITS_PER_DATUM = 300, 3
# The most residue classes that are told apart, and the most without cancellation that get own formulas.
MOST_CLASSES, FEW_CLASSES = 60, 2
# An angle is written as a multiple of pi if that has at most this denominator.
LARGEST_ANGLE_DENOMINATOR = 1000
# Beside a numerical constant, the coefficients of a series stay exact in fields up to this degree.
HIGHEST_WRITTEN_DEGREE = 4
# Several exact terms are added up exactly in fields up to this degree.
HIGHEST_EXACT_DEGREE = 12
# A fit takes one more power of 1/n for this many bits, and starts at this index or later.
BITS_PER_POWER, NEAREST_INDEX = 9, 100
# Past this index a fit doubles the length of its series, at most this often.
FAR_INDEX, MOST_DOUBLINGS = 40000, 3
# The radius of a fitted constant, over the difference between the fits at two indices.
FIT_MARGIN = 4
# Unless a proof is asked for, constants are fitted past this sum of the order and the degree of the
# recurrence, this order of the equation of the generating function, and these bits of an exponent.
LARGEST_QUICK_RECURRENCE, HIGHEST_QUICK_ORDER, QUICK_EXPONENT_BITS = 40, 20, 9
