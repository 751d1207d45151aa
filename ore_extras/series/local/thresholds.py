"""The choice of methods, and how long to try. No answer becomes wrong when one of these changes."""

# The bits of the balls by which solutions are sorted. What they do not tell apart counts as a tie.
SORTING_PRECISION = 512
# Over a number field, series with fewer terms are multiplied and exponentiated term by term.
SHORT_SERIES = 16
