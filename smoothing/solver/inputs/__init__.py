"""The caller's values, checked."""
