"""How long to try. No answer becomes wrong when one of these changes."""

# The random points at which to look for values of integer parameters that meet the assumptions.
SAMPLE_ATTEMPTS = 60
# The sign of a polynomial is tested at so many corners of a polyhedron.
TRIED_CORNERS = 20
