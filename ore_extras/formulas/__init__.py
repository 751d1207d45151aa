"""The only code that takes symbolic expressions apart or builds them."""
