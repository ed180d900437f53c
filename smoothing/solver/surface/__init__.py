"""One surface, from the caller's arguments to a `Surface`."""
