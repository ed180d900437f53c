"""The Curve section."""
