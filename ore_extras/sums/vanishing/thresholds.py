"""The numbers that choose between methods for several integer variables, or say how long to try."""

# Between parallel hyperplanes at most this far apart, each one is taken by itself.
THIN = 2
# So many points are tried before a proof is begun.
GLANCED_POINTS = 4
# So many are tried before the question is refused as undecided.
SEARCHED_POINTS = 400
# Such a search goes this far along an unbounded variable.
REACH = 12
# So many claims may be examined for one proof.
CLAIMS = 20000
# Resultants of leading coefficients are taken up to this degree.
ELIMINATED_DEGREE = 100
# A counterexample is first sought this far from the corner of the region.
GLANCED_LEVELS = 3
# A bounded region with at most this many points is taken point by point.
ENUMERATED_POINTS = 60
