"""The choice of methods, and how long to try. No answer becomes wrong when one of these changes."""

# The bits of the balls by which solutions are sorted. What they do not tell apart counts as a tie.
SORTING_PRECISION = 512
# A series prints its terms until they have taken so many characters.
PRINTED_CHARACTERS = 400
