"""Spares each step of a drag some work that Panel and Bokeh would do for nothing."""

from typing import Any

import panel.custom
from bokeh.server.connection import ServerConnection
from bokeh.settings import settings
from panel.io.document import freeze_doc
from panel.io.state import set_curdoc
from panel.reactive import Reactive

_acknowledge, _with_design = ServerConnection.ok, Reactive._update_properties


def _freeze_for_models(doc: Any, model: Any, properties: dict[str, Any], force: bool = False) -> Any:
    # Panel looks each property up on a model that lacks it, and Bokeh then searches for similar names.
    nested = {name: value for name, value in properties.items() if not isinstance(value, str | int | float)}
    return freeze_doc(doc, model, nested, force)


def _acknowledge_unless_patch(connection: ServerConnection, message: Any) -> Any:
    # No client waits for this reply, whose three frames would go out ahead of the step's own work.
    return None if message.msgtype == "PATCH-DOC" else _acknowledge(connection, message)


def _changed_properties(component: Reactive, *events: Any, doc: Any) -> dict[str, Any]:
    # Panel works out the component's whole design at each change, and uses it only for style sheets.
    changes = {event.name: event.new for event in events}
    if "stylesheets" in changes:
        return _with_design(component, *events, doc=doc)
    return component._process_param_change(changes)


def _change_at_once(
    component: Reactive, doc: Any, ref: str, subpath: str | None, attr: str, old: Any, new: Any
) -> None:
    # Panel would hold a change for 50 ms, and so let a click and the changes around it swap places.
    # This is its route in a notebook: each change is acted on as it arrives, and answered in one message.
    with set_curdoc(doc):
        component._comm_change(doc, ref, None, subpath, attr, old, new)


def take_shortcuts() -> None:
    Reactive._server_change = _change_at_once  # type: ignore[method-assign, assignment]
    ServerConnection.ok = _acknowledge_unless_patch  # type: ignore[method-assign, assignment]
    Reactive._update_properties = _changed_properties  # type: ignore[method-assign, assignment]
    panel.custom.freeze_doc = _freeze_for_models  # type: ignore[assignment]
    settings.compression_level = 0  # floats hardly compress
    # A click on a page that is still loading is put off, and Panel would then run it without the document's
    # lock, under which alone a plot may change.
    Reactive._event_coroutine.lock = True  # type: ignore[attr-defined]
