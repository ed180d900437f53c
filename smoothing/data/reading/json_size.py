"""Refuse JSON that is past the limits before it is parsed, which takes fifty times its size in memory."""

import numpy as np

from smoothing.data.reading import limits

_CHUNK = 1 << 18
_OTHER = bytes(set(range(256)) - set(b'[]{}",'))
_STEP = bytes(1 if code in b"[{" else 255 if code in b"]}" else 0 for code in range(256))  # 255 is -1
_LEVELS = 1000  # Python parses nothing deeper


def enforce_json_limits(text: str) -> None:
    """Count the items of each list and object, and the records that follow one another at the top."""
    if len(text) < 2 * min(limits.MAX_ROWS, limits.MAX_SHEET_CELLS):
        return
    if "\\" in text:
        text = text.replace("\\\\", "").replace('\\"', "")
    commas = np.zeros(_LEVELS + 1, dtype=np.int64)  # so far, in what is open at each level
    level = records = values = 0
    is_quoted = False
    for at in range(0, len(text), _CHUNK):
        marks = text[at : at + _CHUNK].encode("ascii", "ignore").translate(None, _OTHER)
        # Nearly all strings hold no mark, and go at once.
        pieces = (b'"' * is_quoted + marks).replace(b'""', b"").split(b'"')
        is_quoted = len(pieces) % 2 == 0
        steps = np.frombuffer(b"".join(pieces[::2]).translate(_STEP), np.int8)
        if not steps.size:
            continue
        levels = (level + np.cumsum(steps, dtype=np.int32)).clip(0, _LEVELS)
        is_comma, lowest = steps == 0, min(level, int(levels.min()))
        # What opens and closes within one chunk is too short to matter.
        from_before = is_comma & (levels == np.minimum.accumulate(levels).clip(max=level))
        commas += np.bincount(levels[from_before], minlength=len(commas))
        records += int(np.count_nonzero((levels == 0) & ~is_comma))
        values += int(np.count_nonzero(steps >= 0))
        limits.enforce(max(int(commas.max()) + 1, records), limits.MAX_ROWS, "rows")
        limits.enforce(values, limits.MAX_SHEET_CELLS, "values")
        left_open = is_comma & (levels == np.minimum.accumulate(levels[::-1])[::-1])
        commas[lowest + 1 :] = np.bincount(levels[left_open], minlength=len(commas))[lowest + 1 :]
        level = int(levels[-1])
