"""The numbers that say how much evidence a guess needs, and in which steps it is sought."""

# A guess meets so many conditions to spare, and so many last terms keep the pattern of the others.
MARGIN = 3
# From so few terms, every guess is compared with the simpler ones of higher order.
FEW_TERMS = 100
# A search tries a half, a quarter, ... of the terms first, if that leaves at least so many.
SHORTEST_SEARCH = 24
# The search for a smaller order takes so many terms more than twice the size of the known equation.
SPARE_TERMS = 20
# It tries a sixteenth and a quarter of these first, if that leaves at least so many.
SHORTEST_DESCENT = 100
# The residues of the terms are kept for so many primes besides the newest.
KEPT_PRIMES = 7
