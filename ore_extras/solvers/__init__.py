"""Polynomial, rational and hypergeometric solutions."""

from .binomial_basis import BinomialPolynomial
from .hypergeometric.terms import HypergeometricTerm
from .inspection import (
    abramov_denominator,
    binomial_basis_recurrence,
    gosper_petkovsek_form,
    indicial_equation,
    liouville_denominator,
    polynomial_degree_bound,
    to_differential,
    to_recurrence,
)
from .solving import (
    has_polynomial_solution,
    solve_binomial_basis,
    solve_finite_support,
    solve_hypergeometric,
    solve_polynomial,
    solve_rational,
)
from .spaces import SolutionSpace

__all__ = [
    "BinomialPolynomial",
    "HypergeometricTerm",
    "SolutionSpace",
    "abramov_denominator",
    "binomial_basis_recurrence",
    "gosper_petkovsek_form",
    "has_polynomial_solution",
    "indicial_equation",
    "liouville_denominator",
    "polynomial_degree_bound",
    "solve_binomial_basis",
    "solve_finite_support",
    "solve_hypergeometric",
    "solve_polynomial",
    "solve_rational",
    "to_differential",
    "to_recurrence",
]
