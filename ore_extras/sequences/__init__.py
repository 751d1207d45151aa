"""P-recursive sequences as plain data, and their closed forms."""
