"""The numbers that choose between methods, or say how long to try."""

# An integrand is multiplied out to so many terms at most.
MOST_TERMS = 64
# A higher power of a binomial is not multiplied out.
HIGHEST_EXPANDED_POWER = 8
# The highest power of a logarithm.
HIGHEST_LOGARITHM = 8
# A Barnes integral has at most so many gamma functions, when all have the slope 1 or -1.
MOST_GAMMAS = 24
# So many residues are taken one by one, before the others form a series.
MOST_SINGLE_RESIDUES = 40
# So many poles of a gamma function are excluded one by one, and more by a sine.
MOST_LISTED_POLES = 4
# A formula is tried at the excluded values of so many parameters at once.
MOST_SPECIAL_VALUES = 2
# A function is reduced to a lighter one that is at most so many steps away.
FARTHEST_STEP = 8
# A formula with more hypergeometric series than this is no answer.
MOST_UNNAMED_SERIES = 2
# A Barnes integral with more series of residues than this is not summed.
MOST_SERIES = 4
# Among so many factors of a term at most, pairs are sought that are one known function.
MOST_FACTORS = 4
# A series with a larger parameter stays unnamed.
LARGEST_NAMED_PARAMETER = 64
