"""How long to look for special solutions. Past these numbers some are missed, and none is wrong."""

# The fibres, and the pairs of fibres, that are tried for a change of variable.
MOST_FIBRES = 600
# The highest degree of the argument of a Gauss function, unless it is a power of a Möbius map.
HIGHEST_GAUSS_DEGREE = 12
# How many multiples of the local orders are tried as the order of a finite dihedral group.
MOST_DIHEDRAL_STEPS = 12
# By how many characters a spelling must be shorter than the usual one, to replace it.
USUAL_SPELLING_BONUS = 6
# The largest integer difference of exponents at which a singular point is tested for logarithms.
WIDEST_APPARENT_GAP = 1000
# The largest difference that is traded for a lighter function and a gauge transformation.
LARGEST_TRADED_DIFFERENCE = 10
# The standard equations for which a gauge transformation is sought.
MOST_GAUGES = 40
# The highest degree of a series that ends and is written out as a polynomial.
HIGHEST_WRITTEN_DEGREE = 12
# The largest integer difference of exponents that a gauge transformation is to bridge.
WIDEST_GAUGE = 100
