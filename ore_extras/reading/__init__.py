"""The two interpreters of formulas."""
