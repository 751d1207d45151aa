"""The numbers that choose between methods, or say how long to try."""

# The terms with which the choice among algebraic equations starts. They double until one is left.
FIRST_PRECISION = 4
