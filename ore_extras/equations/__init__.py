"""Equations as plain data: local data, closure properties and conversions."""
