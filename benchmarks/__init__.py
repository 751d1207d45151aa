"""Families of growing problems, timed beside the peers that can be imported."""
