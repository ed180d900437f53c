"""A row of names that each stand over several columns, as "Hip" does over X, Y and Z."""

from itertools import pairwise

from smoothing.data.reading.cells import count_values, kinds_of

_COORDINATES = (("x", "y"), ("x", "y", "z"))


def over_groups(upper: list[str], lower: list[str]) -> list[str]:
    """Names written with no gaps, one to each repeat of a group such as X, Y and one to each other column."""
    is_full = all(upper) and all(lower)
    if not (is_full and 1 < len(upper) < len(lower)) or count_values(kinds_of(upper + lower)):
        return []
    parts = [cell.rstrip("0123456789").lower() for cell in lower]
    start = next((j for j, part in enumerate(parts) if part in parts[j + 1 :]), None)
    if start is not None:
        size = parts.index(parts[start], start + 1) - start
    elif tuple(parts[len(upper) - 1 :]) in _COORDINATES:  # one group, which only its letters give away
        start, size = len(upper) - 1, len(lower) - len(upper) + 1
    else:
        return []
    group, repeats = parts[start : start + size], 1
    while parts[start + repeats * size :][:size] == group:
        repeats += 1
    if len(upper) != len(lower) - repeats * (size - 1):
        return []
    spanning = [name for name in upper[start : start + repeats] for _ in group]
    return [*upper[:start], *spanning, *upper[start + repeats :]]


def spread(upper: list[str], lower: list[str]) -> list[str]:
    """`upper` with each name over all its columns. Empty if it is no such row above `lower`."""
    if names := over_groups(upper, lower):
        return names
    width = max((column + 1 for column, cell in enumerate(lower) if cell), default=0)
    names = upper + [""] * (width - len(upper))
    if any(names[width:]):
        return []
    starts = [j for j in range(width) if names[j] and (not j or names[j] != names[j - 1])]
    groups = [(a, b) for a, b in pairwise([*starts, width]) if b - a > 1 and all(lower[a:b])]
    if not groups or count_values(kinds_of(lower)):
        return []
    parts = [tuple(cell.rstrip("0123456789").lower() for cell in lower[a:b]) for a, b in groups]
    if len(parts) > 1 and parts[-1][: len(parts[-2])] == parts[-2]:  # other columns may follow the last group
        parts[-1] = parts[-2]
        groups[-1] = (groups[-1][0], groups[-1][0] + len(parts[-1]))
    repeated = len(set(parts)) < len(parts)
    interlocked = len(groups) > 1 and any(not lower[j] for j in starts)
    even = len(groups) == len(starts) > 1 and len(set(map(len, parts))) == 1
    inset = groups[0][0] > 0 and (even or all(part in _COORDINATES for part in parts))
    if not (repeated or ((interlocked or inset) and not count_values(kinds_of(upper)))):
        return []
    for a, b in groups:
        names[a:b] = [names[a]] * (b - a)
    return names
