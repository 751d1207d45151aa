"""The methods that find the formula of a convergent integral."""
