"""The Curve section's state."""
