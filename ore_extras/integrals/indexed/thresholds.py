"""The numbers that say how long to try for a sequence of integrals."""

# So many first integrals may be set apart, where the later ones share a proof that they lack.
MOST_SET_APART = 12
# Up to this far from the start, an index is sought at which the integral diverges.
FARTHEST_DIVERGENCE = 1000
# A range is cut into at most so many half periods of its sines and cosines.
MOST_HALF_PERIODS = 24
# A held integral gives the zero test and its like no more bits than these.
MOST_HELD_BITS = 400
