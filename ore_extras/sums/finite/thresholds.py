"""The numbers that choose between methods for finite sums, or say how long to try."""

# A sum of numbers with at most this many terms is added up without looking for a formula.
ADDED_NUMBERS = 3000
# A sum with parameters is written out up to this many terms.
WRITTEN_TERMS = 6
# One term of a sum that is added up counts as this many against the limit on terms.
COST_OF_A_TERM = 5
# Integers from this size on may be replaced by variables, where the sum has other variables.
LARGE_NUMBER = 200
# A large integer is taken for a multiple of another, up to this factor and this offset.
LARGEST_MULTIPLE = 6
NEARBY = 12
# An exact value is written only up to this many bits.
WRITTEN_BITS = 10**8
# A sequence of sums starts at 0 if its range begins to have terms by this index.
LATE_START = 20
# So often is a region cut back from the points at which a formula fails.
CUTS = 8
# So many directions are tried in which the integer variables may grow.
DIRECTIONS = 6
# Parameters that are meant as integers are tried from 0 to below this.
TRIED_NATURALS = 4
