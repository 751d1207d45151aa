"""The numbers that say how long to try. No answer becomes wrong when one changes."""

# Residues are added up for an even denominator of at most twice this degree.
HIGHEST_HALF_DEGREE = 8
# Two sums of iterated integrals are multiplied if they make at most so many pairs.
MOST_WORDS = 2000
# A root is made rational up to this degree.
HIGHEST_RADICAL = 8
# An infinite range is scaled by the moduli of at most so many singular points.
MOST_SCALES = 2
# A formula may need at most so many further conditions. Each makes later signs slower to find.
MOST_CONDITIONS = 8
