"""How hard to try for a simple formula. No answer becomes wrong when one of these changes."""

# Longer products of consecutive factors stay quotients of gamma functions.
LONGEST_PRODUCT = 1000
# A polynomial factor of a term is written unfactored above this degree.
HIGHEST_FACTORED_DEGREE = 500
# Gauss's formula joins gammas at rational offsets up to a slope of this many times their number.
SLOPE_PER_GAMMA = 8
# The moves that are tried for each of the three gammas of a binomial.
MOST_BINOMIAL_MOVES = 8
# A formula is not multiplied out past so many terms or this degree: as a formula, and in a ring.
LARGEST_EXPANSION, LARGEST_IN_A_RING = (2000, 100), (10**5, 10**4)
# Nor is it factored if its numerator and its denominator have more terms, or a higher degree.
MOST_FACTORED_TERMS, HIGHEST_REARRANGED_DEGREE = 300, 60
# So many consecutive factors may become a binomial.
SHORTEST_RUN = 4
# A quotient of gamma functions is written out up to so many factors.
LONGEST_RISING_FACTORIAL = 4
# Shorter formulas are sought for algebraic numbers up to these degrees.
HIGHEST_RADICAL_DEGREE, HIGHEST_CYCLOTOMIC_DEGREE = 16, 48
# With a higher root of a sum, the field is slow to build and seldom gives a shorter formula.
HIGHEST_DEEP_DEGREE = 8
# An angle is tried as a multiple of pi up to this denominator.
LARGEST_ANGLE_DENOMINATOR = 240
# The bits of the balls that tell signs and suggest angles.
SIGN_PRECISION = 128
# Periodic weights are written with cosines up to this period.
LONGEST_COSINE_PERIOD = 24
# In the choice between formulas, each of these counts as so many more characters.
PENALTIES = {"gamma(": 12, "floor(": 4}
# So does a binomial of half an integer, for which there is one of integers.
PENALTY_OF_HALVES = 8
# So many ways to join the gammas of a term into binomials are tried, and so many are written.
MOST_PAIRINGS, MOST_WRITTEN_SPELLINGS = 6, 4
# A sum over roots counts as so many times its length, against one in radicals.
WEIGHT_OF_ROOT_SUM = 3
# So many times a term is multiplied and divided by a factorial, to give binomials.
MOST_PADDINGS = 3
# Up to this size, the argument of a value of gamma is brought between 0 and 1.
LARGEST_REDUCED_GAMMA = 16
# Values of gamma are related in a field if their common denominator has at most this totient.
HIGHEST_GAMMA_DEGREE = 16
# Roots of unity always get cosines up to the first degree. Past the second, roots are never named.
HIGHEST_COSINE_DEGREE, HIGHEST_NAMED_DEGREE = 4, 8
# Between these degrees, cosines are tried only for weights with so few distinct coordinates.
MOST_DISTINCT_COORDINATES = 2
# The field of an algebraic number is built only if its radicands have at most so many characters.
LONGEST_RADICAND = 30
# Algebraic numbers are compared exactly up to this degree.
HIGHEST_COMPARED_DEGREE = 32
