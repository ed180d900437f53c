"""What the commands print."""

import codecs
import io
import json
import math
import sys
import unicodedata
from typing import Any

from smoothing.commands.atomic_files import STANDARD_OUTPUT, naming

SPELLINGS = {
    "\N{COMBINING CIRCUMFLEX ACCENT}": "-hat",
    **{"λ": "lambda", "∞": "inf", "√": "sqrt", "±": "+/-", "×": "x"},
    **{"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "°": " deg", "·": "*", "′": "'", "‘": "'", "’": "'"},
    **{"“": '"', "”": '"', "−": "-", "–": "-", "—": "-", "⁻": "^-", "½": "1/2"},
}


def _spelled(letter: str) -> str:
    if letter in SPELLINGS:
        return SPELLINGS[letter]
    base = unicodedata.normalize("NFKD", letter)
    match unicodedata.name(base[0], "").split():
        case ["GREEK", case, "LETTER", name]:
            return name.lower() if case == "SMALL" else name.title()
    plain = "".join(part for part in base if not unicodedata.combining(part))
    return plain if plain and plain.isascii() else letter.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def spell_out_missing_letters() -> None:
    """A legacy console has no λ or σ̂, and gets lambda and sigma-hat."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def say(text: str) -> None:
    with naming(STANDARD_OUTPUT):
        print(text, flush=True)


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
    say(json.dumps(_strict(result), allow_nan=False))
