"""The latest result of a request."""

STOPPED = "The work was stopped before it was done."
