"""Local expansions of formulas, and the limits and signs that they show."""
