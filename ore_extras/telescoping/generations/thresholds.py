"""The numbers that say how long to try an ansatz."""

# Up to this degree of its functions, an ansatz is tried even if its forecast is past the limit.
SMALL_DEGREE = 300
