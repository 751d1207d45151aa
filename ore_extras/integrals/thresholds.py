"""The numbers that say how long to try for the conditions and the formula of an integral."""

# A method may ask for simpler integrals, and their methods again, to this depth.
NESTED_INTEGRALS = 2
