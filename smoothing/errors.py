"""Tells the user's errors from ours. Every folder may import this, and it imports none of them."""

import logging
import traceback
from pathlib import Path

INTERNAL = "Smoothing Lab met an internal error"


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause and, if there is one, the remedy.

    Any other `ValueError`, such as NumPy's, is a fault in this package.
    """


def explain(error: Exception) -> str:
    """What to tell the user about a job that failed."""
    if isinstance(error, InputError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Try fewer rows, or a simpler model."
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if Path(frame.filename).is_relative_to(Path(__file__).parent)]
    place = f", in {Path(ours[-1].filename).name}, line {ours[-1].lineno}" if ours else ""
    return (
        f"{INTERNAL} ({type(error).__name__}: {error}{place}). "
        "It is no fault of your data or settings, though other settings may avoid it."
    )


def logged(error: Exception) -> str:
    """The same, and the traceback of an internal error goes to the server's log."""
    if not isinstance(error, InputError):
        logging.getLogger(__name__).error("An internal error", exc_info=error)
    return explain(error)
