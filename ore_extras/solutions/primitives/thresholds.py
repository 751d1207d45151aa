"""The numbers that say how long to try. No answer becomes wrong when one changes."""

# So many changes of the variable may follow one another.
MOST_SUBSTITUTIONS = 3
# So many square roots may be added to the constants, to split quadratic poles.
MOST_ADDED_ROOTS = 2
# A remainder is compared with the derivatives of at most so many products of named functions.
MOST_PRODUCTS = 250
# Polylogarithms are sought for at most so many finite singular points.
MOST_POLYLOG_POINTS = 4
# A sum is multiplied out up to this power, and so is a multiple angle.
HIGHEST_EXPANDED_POWER = 64
# The bits with which a sign chooses between two spellings.
SPELLING_BITS = 64
