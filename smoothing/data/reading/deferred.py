"""pandas, imported on first use: the first page has no table, and need not wait for it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["pd"]


class _Pandas:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") and name != "__version__":  # tools that inspect a module ask for these
            raise AttributeError(name)
        setattr(self, name, value := getattr(import_module("pandas"), name))
        return value


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = _Pandas()
