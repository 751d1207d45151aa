"""Computing modulo primes and at points, and lifting the results."""
