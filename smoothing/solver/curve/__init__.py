"""One curve, from the caller's arguments to a `Fit`."""
