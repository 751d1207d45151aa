"""The Taylor coefficients of formulas."""
