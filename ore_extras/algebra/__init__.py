"""Ore algebras as plain data: generators, equations, closure, local data and modules."""
