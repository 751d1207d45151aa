"""The numbers that say how long to try for an identity in a real variable."""

# The bits of the balls that seek a counterexample: at first, and where there is no proof.
GLANCED_BITS, SEARCHED_BITS = 128, 640
# A series or an integral without a formula gets no more than these.
HELD_BITS = 128
# So many values of the parameters are tried at each point.
TRIED_PARAMETERS = 2
# The line is cut into at most so many intervals.
MOST_INTERVALS = 40
# The bits of the values that a disproof shows.
SHOWN_BITS = 40
# The equation of an integral is proved at one over this, and gets at most so many first terms.
NEAR_ZERO, MOST_MOMENTS = 1009, 12
