"""Solutions of differential equations as formulas, and antiderivatives in named functions."""
