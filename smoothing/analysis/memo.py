"""Work that is repeated only when its inputs change."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Memo(Generic[T]):
    """A pure function that remembers its last result, and no more: results can be large."""

    def __init__(self, function: Callable[..., T]) -> None:
        self._function = function
        self._last: tuple[tuple[Any, ...], T] | None = None

    def __call__(self, *arguments: Any) -> T:
        if self._last is None or self._last[0] != arguments:
            self._last = arguments, self._function(*arguments)
        return self._last[1]

    def remembered(self, *arguments: Any) -> T | None:
        return self._last[1] if self._last is not None and self._last[0] == arguments else None
