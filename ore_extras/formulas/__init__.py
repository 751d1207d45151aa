"""Takes symbolic expressions apart, and builds them."""
