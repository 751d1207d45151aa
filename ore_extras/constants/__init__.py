"""Constants that are formulas: their keys, their balls, and whether they are zero."""
