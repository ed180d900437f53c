"""Tells the user's errors from ours. Every folder may import this, and it imports none of them."""


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause and, if there is one, the remedy.

    Only this error is shown to a user as it stands. Any other, NumPy's `ValueError` included, is our fault.
    """


def explain(error: Exception) -> str:
    """What to tell the user about a job that failed."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Try fewer rows, or a simpler model."
    return (
        "Smoothing Lab met an internal error, which is no fault of your data or settings "
        f"({type(error).__name__}: {error}). Other options may avoid it."
    )
