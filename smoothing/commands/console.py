"""What the commands print."""

import json
import math
import sys
from typing import Any


def one_line(text: str) -> str:
    """Names from a file may hold line ends, or a terminal's control codes."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def complain(message: str) -> None:
    print(f"smoothing: error: {one_line(message)}", file=sys.stderr)


def progress(message: str) -> None:
    print(one_line(message), file=sys.stderr, flush=True)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: dict[str, Any]) -> None:
    """JSON has no infinity, so it is written as the string "inf"."""
    print(json.dumps(_strict(result), allow_nan=False))
