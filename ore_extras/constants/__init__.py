"""The field of constants: what its generators mean, which are related, and what is zero."""
