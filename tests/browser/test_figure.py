"""From a file with no units to a finished figure."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.conftest import Visitor

LABEL = "model.{}[0].axis_label.text"


def test_names_are_set_once_and_the_figure_is_previewed(visit):
    visitor, time = visit(width=1280, height=720), np.linspace(0, 9, 80)
    noisy = np.sin(time) + np.random.default_rng(0).normal(0, 0.05, 80)
    visitor.upload("arm.csv", pd.DataFrame({"Time (s)": time, "Noisy": noisy}).to_csv(index=False))
    expect(visitor.status).to_contain_text("arm.csv")
    visitor.button("Names and units").click()
    expect(visitor.page.get_by_role("textbox", name="x unit")).to_have_value("s")
    for field, text in {"x name": "Delay", "y unit": "rad", "Name of the derivative": "<b>Rate"}.items():
        visitor.type(field, text)
    expect(visitor.page.get_by_role("heading", name="<b>Rate")).to_be_visible()
    assert visitor.model("fit plot", LABEL.format("below")) == "Delay (s)"
    assert visitor.model("derivative plot", LABEL.format("left")) == "dy/dx\n(rad/s)"

    visitor.button("Export").click()
    preview = visitor.page.get_by_role("img", name="Preview of the figure")
    expect(preview).to_be_in_viewport(ratio=1)
    assert preview.bounding_box()["y"] > 56  # clear of the header
    visitor.page.get_by_role("button", name="Enlarge").click()
    dialog = Visitor(visitor.page.get_by_role("dialog", name="Figure"))
    dialog.choose("Figure size", "slide")
    dialog.page.get_by_role("checkbox", name="Panel letters").check()
    dialog.type("y name", "Angle")
    expect(dialog.page.get_by_role("img")).to_have_js_property("naturalHeight", 618)  # 16:9
    visitor.page.keyboard.press("Escape")
    expect(dialog.page).to_have_count(0)
    name, svg = visitor.download("Download SVG")
    texts = {text.strip() for text in ElementTree.fromstring(svg).itertext()}
    assert name == "arm-slide.svg" and {"Angle (rad)", "<b>Rate (rad/s)", "(b)"} <= texts
    assert visitor.download("Download PDF")[1].startswith(b"%PDF")
