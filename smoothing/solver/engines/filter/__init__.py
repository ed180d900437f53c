"""Linear time along a line."""
