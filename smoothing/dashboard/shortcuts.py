"""Spares each step of a drag some work that Panel and Bokeh would do for nothing."""

from typing import Any

import panel.custom
from bokeh.settings import settings
from panel.io.document import freeze_doc


def _freeze_for_models(doc: Any, model: Any, properties: dict[str, Any], force: bool = False) -> Any:
    # Panel looks each property up on a model that lacks it, and Bokeh then searches for similar names.
    nested = {name: value for name, value in properties.items() if not isinstance(value, str | int | float)}
    return freeze_doc(doc, model, nested, force)


def take_shortcuts() -> None:
    panel.custom.freeze_doc = _freeze_for_models  # type: ignore[assignment]
    settings.compression_level = 0  # floats hardly compress
