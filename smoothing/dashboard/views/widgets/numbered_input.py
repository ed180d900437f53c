"""Material widgets whose input cannot be lost, or confused with what the server shows.

Bokeh lets both ends write one property, and two writes that cross leave each end with the other's.
Here the browser writes `move` alone, and the server `value` and `heard`. A widget shows the visitor's
last move until the server has heard it, and `value` from then on. See assets/numbered_input.js.
"""

import panel_material_ui as pmui
import param


class NumberedInput(param.Parameterized):
    move = param.List([0, None], doc="How many moves the visitor has made, and the last one's value.")
    heard = param.Integer(0, doc="The number of the last move that `value` takes account of.")


class FloatSlider(pmui.FloatSlider, NumberedInput):  # type: ignore[misc]
    pass


class IntSlider(pmui.IntSlider, NumberedInput):  # type: ignore[misc]
    pass


class RadioButtonGroup(pmui.RadioButtonGroup, NumberedInput):  # type: ignore[misc]
    pass
