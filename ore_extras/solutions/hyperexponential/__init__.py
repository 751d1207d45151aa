"""The solutions of a differential equation whose logarithmic derivative is a rational function."""
