"""The Surface section's state."""
