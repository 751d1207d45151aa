"""The numbers that choose between methods. No answer becomes wrong when one of these changes."""

# So many choices of local types are listed sooner than a sieve is set up.
FEW_CHOICES = 2000
# So many of those that meet Fuchs's relation are solved sooner than that.
FEW_CANDIDATES = 12
# With a polynomial factor that may have a higher degree, there is no sieve.
HIGHEST_SIEVED_DEGREE = 400
# The series of the sieve have so many more terms than a fraction could match by chance.
SPARE_SIEVED_TERMS = 3
# So many primes are asked whether a singular factor stays irreducible over small extensions.
PRIMES_FOR_IRREDUCIBILITY = 20
# Roots without radicals are split into real and imaginary parts up to this degree, which that squares.
HIGHEST_SPLIT_DEGREE = 4
