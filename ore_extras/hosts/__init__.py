"""The only code that knows ore_algebra or Sage's Ore polynomials."""
