"""The numbers that choose between methods for infinite sums, or say how long to try."""

# This many points are tried to find one that meets the assumptions and the conditions.
SAMPLED_POINTS = 200
# The precision, in bits, at which relations are tested at a point.
POINT_BITS = 128
# Powers, logarithms and harmonic numbers are expanded to this many terms, to see what cancels.
EXPANDED_TERMS = 3
# A formula is compared with its series at this precision in bits.
CHECKED_BITS = 48
# It is not compared if the recurrence of the terms has a larger order times degree.
CHECKED_SIZE = 20
# A rational ratio with more bits is taken out of the equation, into the point.
SIMPLE_RATIO_BITS = 64
# The first number of terms that are added before a tail is bounded.
FIRST_TERMS = 16
# So many terms are added at one precision, which is raised at most so often.
BLOCK_TERMS, BLOCK_ATTEMPTS = 64, 3
# From this order of the recurrence on, a slow series is summed by Stirling's series if it can be, up to
# these bits times the square of the order.
LOWEST_EXPANDED_ORDER, EXPANDED_BITS = 4, 25
# At most this many terms are written out, or series added one by one before a formula is sought.
WRITTEN_TERMS = 12
# So many first terms of an outer sum may be exceptions to the formula of its inner series.
PEELED_TERMS = 2
# A ratio is tried as a root of unity up to this order.
LARGEST_PERIOD = 12
# The bits that are carried beyond those that are asked for.
GUARD_BITS = 32
# An induction on the signs of differences is tried from this far past the last singular index.
INDUCTION_STARTS = (1, 16, 256)
# So many first indices of a sequence of series may need their own proofs of convergence.
LATEST_CONVERGENCE = 32
# Past this order or this size of its exponents, a differential equation is not continued if there is
# another way.
HIGHEST_CONTINUED_ORDER, LARGEST_CONTINUED_EXPONENT = 8, 200
# Terms are added one by one if they fall by a factor e within this many.
SLOWEST_DECAY = 100
# So many small indices are tried as the start of a series that starts late.
EARLIEST_STARTS = 3
# The logarithm or a power of an integer comes from those of its factors. These are sought up to the
# first number, and their values are kept up to the second.
TRIED_DIVISORS, KEPT_VALUES = 200, 20000
# A slow tail is summed by parts from this multiple of the radius of its expansion on.
RADII_BEFORE_TAIL = 3
# The growth of all solutions of a recurrence is bounded at this precision, with so many Taylor terms.
FRAME_BITS, FRAME_TERMS = 256, 4
# If a recurrence of a high order shows no decay within this many terms, they are summed by parts.
LATEST_DECAY = 2000
