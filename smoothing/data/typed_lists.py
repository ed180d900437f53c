"""Lists and points as people type them, in a field or after a flag."""

import re

from smoothing.errors import InputError

_BRACKETED = r"[(\[]([^()\[\]]*)[)\]]"
# The ways of writing one number that could also be read as a list.
_DECIMAL_COMMA = re.compile(r"[-+−]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACED_THOUSANDS = re.compile(r"(?<![\d.])[-+−]?[1-9]\d{0,2}(\s\d{3})*\s0\d\d(\s\d{3})*(?!\d)")


def list_items(text: str, dates: bool = False) -> list[str]:
    """Split at semicolons, commas and spaces, though a date may hold a space. `50,5` is ambiguous."""
    if whole := re.fullmatch(_BRACKETED, text.strip()):
        text = whole[1]
    if dates:
        return [item.strip() for item in re.split(r"[;,]", text) if item.strip()]
    if spaced := _SPACED_THOUSANDS.search(text):
        raise _which(spaced[0], ["".join(spaced[0].split())], spaced[0].split())
    words = [word.strip(",") for word in re.split(r"[;\s]+", text)]
    for word in words:
        readings = [word.replace(".", "").replace(",", ".")] if _DECIMAL_COMMA.fullmatch(word) else []
        readings += [word.replace(",", "")] if _THOUSANDS.fullmatch(word) else []
        if readings:
            raise _which(word, readings, word.split(","))
    return [item for word in words for item in word.split(",") if item]


def _which(typed: str, as_one: list[str], as_several: list[str]) -> InputError:
    return InputError(
        f"Is “{typed}” one number or {len(as_several)}? "
        f"Write “{'” or “'.join(as_one)}” for one, or “{', '.join(as_several)}” for {len(as_several)}."
    )


def point_items(text: str) -> tuple[str, str]:
    """x and y, with or without brackets. Since there must be two, even `0,5` is plain."""
    whole = re.fullmatch(_BRACKETED, text.strip())
    inside = whole[1] if whole else text
    parts = re.split("[;,]", inside) if re.search("[;,]", inside) else inside.split()
    if len(parts) != 2:
        raise InputError(
            f"Expected x and y with a comma between them, such as 0.2, 0.5, got “{text.strip()[:40]}”."
        )
    return parts[0], parts[1]


def points_items(text: str) -> list[tuple[str, str]]:
    """Each point is in brackets, or else semicolons separate them."""
    bracketed = re.findall(_BRACKETED, text)
    if bracketed and not re.sub(_BRACKETED, "", text).strip(" ,;[]"):
        return [point_items(inside) for inside in bracketed]
    return [point_items(part) for part in text.split(";") if part.strip()]
