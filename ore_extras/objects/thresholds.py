"""The numbers that choose how the terms of a sequence are computed, and how a function is drawn."""

# A slice with a longer step is computed term by term, without the terms in between.
LONG_STEP = 100
# For a term this far past the last singular index, the least recurrence is found first.
FAR_TERM = 1000
# A graph has so many points by default.
PLOT_POINTS = 200
# The ends of its interval are rounded to rational numbers at this precision.
END_BITS = 48
