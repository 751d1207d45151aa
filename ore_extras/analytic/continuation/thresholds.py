"""The choice of methods, and how long to try. No answer becomes wrong when one of these changes."""

# A series is summed only so far out that its majorant still converges at this multiple of the step,
MARGIN = 1.125
# and the terms of the leading coefficient add up to this share of its first there.
LEADING_SHARE = 0.85
# Solutions may grow by about e to this power in a step; at a high precision, by a share of its bits.
LEAST_GROWTH, GROWTH_PER_BIT = 32, 1 / 32
# The bits of the balls with which a path is planned, and those that they must keep.
PLANNING_BITS, KEPT_BITS = 64, 20
# Two points count as too close to tell apart past these bits, and this multiple of their heights.
SEPARATING_BITS, SEPARATING_HEIGHTS = 8192, 8
# Singular points are located once the steps have shrunk by these bits.
STALLED_BITS = 8
# A path goes through the series at a singular point if it is nearer than they reach, by these bits
# for each degree of the point.
NEAR_BITS = 4
# A point is simple if its denominator has at most these bits more than twice those that it needs.
SIMPLE_BITS = 16
# Bit-burst steps end at this share of the precision; one step in balls does the rest.
BURST_SHARE = 1 / 16
# Binary splitting overtakes fixed point at these bits for each entry of the matrix of a step.
SPLITTING_BITS = 5000
# In other number fields it overtakes balls at these bits, times a power of the integers in a window.
SPLITTING_BITS_IN_A_FIELD, SPLITTING_POWER = 500, 1.25
# The bits of the denominator of a leaf of the splitting; those of a block, over the precision.
LEAF_BITS, BLOCK_SHARE = 2048, 1
# A step counts as this many terms against their limit. From so many on, the rest is estimated.
TERMS_PER_STEP, STEPS_BEFORE_ESTIMATE = 300, 64
# Matrices are multiplied if carrying one solution would lose these bits more than they cost.
MATRIX_BITS = 256
# A divisor that holds zero at this many further bits ends the computation.
HOPELESS_BITS = 2**17
# A value counts as possibly zero only at this many further digits.
ZERO_DIGITS = 300
# It is followed further down, by at most these bits, on a path of few steps where solutions decay.
DECAY_BITS, DECAY_STEPS = 2**15, 256
# The digits of the values of a plot.
PLOT_DIGITS = 6
# It may leave out points that cost too much, within 2 to this power of its spacings of a singular one.
PLOT_GAP_BITS = 3
