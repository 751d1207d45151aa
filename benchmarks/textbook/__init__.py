"""Textbook problems, on which right, wrong and missing answers are counted beside Sage's own calls."""
