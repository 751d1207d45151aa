"""Creative telescoping: the front doors and the driver."""

__all__: list[str] = []
