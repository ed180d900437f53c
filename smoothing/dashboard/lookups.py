"""Remembers what Bokeh and Panel would work out afresh thousands of times for each page."""

from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from panel_material_ui.base import MaterialComponent


@cache
def remember_lookups() -> None:
    """Each of these depends on a class alone."""
    models: Any = HasProps
    defaults: Any = cache(models._overridden_defaults.__func__)
    models._overridden_defaults = classmethod(defaults)

    descriptors: Any = PropertyDescriptor
    is_unstable, known = descriptors.has_unstable_default, dict[object, bool]()

    def has_unstable_default(descriptor: object, model: HasProps) -> bool:
        if (key := (descriptor, type(model))) not in known:
            known[key] = is_unstable(descriptor, model)
        return known[key]

    descriptors.has_unstable_default = has_unstable_default

    # Each of Material's classes would look on the disk for the one style sheet that they share.
    material: Any = MaterialComponent
    material._bundle_css = material._bundle_css
