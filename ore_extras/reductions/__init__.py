"""Normal forms modulo derivatives and differences."""
