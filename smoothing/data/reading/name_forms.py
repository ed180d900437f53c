"""The patterns by which a table numbers its series."""

import re
from collections.abc import Iterable


def name_forms(names: Iterable[str]) -> set[str]:
    """One for each kind of numbered name: A1 and H12 share one, and so do “Well 3” and “Well 40”."""
    return {re.sub(r"(\b[A-Za-z])?\d+", "9", name) for name in names if re.search(r"\d", name)}
