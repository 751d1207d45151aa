"""The limits of nested sums: multiple zeta values and polylogarithms."""
