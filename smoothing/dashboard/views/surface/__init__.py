"""The Surface section."""
