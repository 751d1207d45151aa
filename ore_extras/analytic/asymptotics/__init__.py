"""The asymptotic expansions of P-recursive sequences."""
